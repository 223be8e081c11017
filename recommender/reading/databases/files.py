"""A table or view of an SQLite or DuckDB file. The file is untrusted, and is never written to."""

import sqlite3
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import pyarrow as pa

from recommender.errors import ChartfitError
from recommender.formatting import quoted
from recommender.reading import limits
from recommender.reading.databases.rows import fetch, unreadable, within_limits
from recommender.reading.databases.table_names import identifier
from recommender.reading.isolation import Reply, on_disk, read_isolated
from recommender.reading.notes import Notes, listed
from recommender.reading.options import ReadOptions
from recommender.reading.raw import RawTable
from recommender.reading.sources import Source, named_part

_DUCKDB_SETTINGS: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "allow_community_extensions": False,
    "allow_persistent_secrets": False,
    "temp_directory": "",
    "threads": 2,
}
# Types that would reach Arrow as bytes or as a triple, or would lose or gain digits.
_DUCKDB_CONVERSIONS = {
    **dict.fromkeys(("HUGEINT", "UHUGEINT", "BIGNUM", "BIT"), "{0}::VARCHAR"),
    "FLOAT": "{0}::VARCHAR::DOUBLE",
    "INTERVAL": "(epoch({0}) * 1e6)::BIGINT",
}
# A search index or R-tree keeps its workings in tables named after it, with these endings.
_SHADOW_ENDINGS = (
    *("config", "content", "data", "docsize", "idx", "segdir", "segments", "stat"),
    *("node", "parent", "rowid"),
)
_IN_USE = "Another program is writing to the database. Close it there, or open a copy."


def read_database(source: Source, form: str, options: ReadOptions) -> RawTable:
    """`sheet` chooses the table or view. Without it, the table with the most rows opens."""
    with on_disk(source) as path:
        table, facts = read_isolated(
            read_sqlite if form == "sqlite" else read_duckdb,
            "database",
            source.size,
            path=str(path),
            wanted=options.sheet,
            most_bytes=limits.database_bytes(source.size),
        )
    name, names, notes = facts["name"], facts["names"], Notes()
    others = [other for other in names if other != name]
    if not table.num_rows:
        way_out = f"Choose another: {listed(others, 12)}." if others else "Check the export."
        raise ChartfitError(f"The table {quoted(name)} is empty. {way_out}")
    if others and options.sheet is None:
        notes.add(f"Opened the table {quoted(name)}. The database also has {listed(others)}.")
    return replace(RawTable.of_arrow(table, notes), options={"sheet": name}, sheets=tuple(names))


def read_sqlite(path: str, wanted: str | int | None, most_bytes: int) -> Reply:
    """Runs isolated. SQLite's SQL reaches no file unless extensions are switched on."""
    with closing(sqlite3.connect(_read_only_uri(Path(path)), uri=True)) as database:
        database.text_factory = lambda text: text.decode(errors="replace")
        try:
            for setting in ("cell_size_check=ON", "temp_store=MEMORY"):
                database.execute(f"PRAGMA {setting}")
            found = database.execute(
                "SELECT name, type, rootpage FROM sqlite_master WHERE type IN ('table', 'view') "
                "AND name NOT GLOB 'sqlite_*' ORDER BY type, name"
            ).fetchall()
        except sqlite3.OperationalError as error:
            if "is locked" in str(error):
                raise ChartfitError(_IN_USE) from error
            raise
        virtual = [name for name, kind, page in found if kind == "table" and not page]
        shadows = {f"{name}_{ending}" for name in virtual for ending in _SHADOW_ENDINGS}
        tables = {
            name: identifier(name)
            for name, kind, page in found
            if kind == "table" and page and name not in shadows
        }
        names = [name for name, *_ in found if name not in shadows]
        name = _choose(names, tables, wanted, database.execute)
        try:
            table = fetch(database.execute(f"SELECT * FROM {identifier(name)}"), most_bytes)
        except sqlite3.Error as error:
            raise unreadable(name, error) from error
    return table, {"name": name, "names": names}


def _read_only_uri(path: Path) -> str:
    """Even read-only, SQLite would create a missing write-ahead log beside the file."""
    with path.open("rb") as file:
        logged = file.read(20)[18:] == b"\2\2"
    at_rest = logged and not Path(f"{path}-wal").exists()
    return f"{path.as_uri()}?mode=ro" + "&immutable=1" * at_rest


def read_duckdb(path: str, wanted: str | int | None, most_bytes: int) -> Reply:
    """Runs isolated, with DuckDB's access to files, extensions and the network locked."""
    import duckdb

    try:
        # The prefix keeps DuckDB from choosing a reader by the file's suffix.
        database = duckdb.connect(f"duckdb:{path}", read_only=True, config=_DUCKDB_SETTINGS)
    except duckdb.Error as error:
        if "lock on file" in str(error):
            raise ChartfitError(_IN_USE) from error
        # A server's paths are not for its users.
        raise ValueError(str(error).replace(path, Path(path).name)) from error
    with closing(database):
        # Last, since DuckDB refuses some of the other settings once these are in force.
        database.execute("SET enable_external_access = false; SET lock_configuration = true")
        found = database.execute(
            "SELECT database_name, schema_name, table_name, 0 FROM system.main.duckdb_tables() "
            "WHERE NOT internal UNION ALL "
            "SELECT database_name, schema_name, view_name, 1 FROM system.main.duckdb_views() "
            "WHERE NOT internal ORDER BY 4, 2, 3"
        ).fetchall()
        every, tables = {}, {}
        for catalog, schema, own, is_view in found:
            name = own if schema == "main" else f"{schema}.{own}"
            every[name] = ".".join(map(identifier, (catalog, schema, own)))
            if not is_view:
                tables[name] = every[name]
        name = _choose(list(every), tables, wanted, database.execute)
        try:
            rows = database.sql(f"SELECT * FROM {every[name]}")
            own_names, types = rows.columns, list(map(str, rows.types))
            converted = (
                f"{_DUCKDB_CONVERSIONS.get(kind, '{0}').format(f'#{at}')} AS {identifier(own)}"
                for at, (own, kind) in enumerate(zip(own_names, types, strict=True), 1)
            )
            stream = pa.RecordBatchReader.from_stream(rows.select(", ".join(converted)))
            table = pa.Table.from_batches(within_limits(stream, most_bytes), stream.schema)
        except (duckdb.Error, pa.ArrowException, OSError) as error:
            if "Out of Memory" in str(error):
                raise MemoryError from error
            raise unreadable(name, error) from error
    # DuckDB sorts an enum in the order in which its labels were declared.
    fields = [
        field.with_type(pa.dictionary(pa.int32(), pa.string(), ordered=True))
        if pa.types.is_dictionary(field.type)
        else field.with_type(pa.duration("us") if kind == "INTERVAL" else field.type)
        for field, kind in zip(table.schema, types, strict=True)
    ]
    return table.cast(pa.schema(fields)), {"name": name, "names": list(every)}


def _choose(
    names: list[str],
    tables: Mapping[str, str],
    wanted: str | int | None,
    execute: Callable[[str], Any],
) -> str:
    """No view is run unasked while a stored table has rows."""
    if not names:
        raise ChartfitError("The database has no tables or views. Check the export.")
    if wanted is not None:
        return named_part(wanted, names, "table or view", "database")
    rows = {n: execute(f"SELECT count(*) FROM {sql}").fetchall()[0][0] for n, sql in tables.items()}
    return max(names, key=lambda name: rows.get(name, 0.5))
