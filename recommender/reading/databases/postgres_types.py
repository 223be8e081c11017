"""Each PostgreSQL type as one that can be charted.

The server converts, as the driver gives `money` in cents, overflows on `infinity`, and passes
types that it does not know as bytes.
"""

import json
from contextlib import suppress
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from recommender.reading.databases.postgres_session import Session

# The year 20000 stands in for whatever no calendar holds, and is then noted and counted as missing.
_MOMENT = (
    "CASE WHEN {0} < '0001-01-01' OR {0} >= '10000-01-01' THEN '20000-01-01' "
    "ELSE {0}::timestamp END"
)
_CONVERSIONS = {
    **dict.fromkeys(("bool", "int2", "int4", "int8", "float8"), "{0}"),
    "float4": "{0}::text::float8",  # Directly, 0.1 would become 0.10000000149.
    "money": "{0}::numeric::float8",
    **dict.fromkeys(("date", "timestamp", "timestamptz"), _MOMENT),
    **dict.fromkeys(("time", "timetz"), "{0}::time"),
    "interval": "extract(epoch FROM {0})::float8",
    "bytea": "octet_length({0}) || ' bytes'",
    **dict.fromkeys(("array", "record"), "to_json({0})::text"),
    "pair": "replace({0}::text, ',', ', ')",  # (1,2) is an accountant's -1.2 in much of Europe.
    "inet": "abbrev({0})",
}
# Follows each domain to the type that it is built on.
_BASE_TYPES = """
WITH RECURSIVE chain(place, type) AS (
    SELECT place, type::oid
    FROM (SELECT ARRAY[{types}] AS types FROM (SELECT) one LEFT JOIN {rows} ON true) found,
        unnest(types) WITH ORDINALITY AS listed(type, place)
    UNION ALL
    SELECT place, typbasetype FROM chain JOIN pg_catalog.pg_type t ON t.oid = type AND typtype = 'd'
)
SELECT CASE WHEN typcategory = 'A' THEN 'array' WHEN typtype = 'e' THEN 'enum'
        WHEN typtype = 'c' THEN 'record' WHEN typcategory IN ('G', 'R') THEN 'pair'
        WHEN typnamespace = 'pg_catalog'::regnamespace THEN typname::text ELSE 'other' END,
    (SELECT json_agg(enumlabel ORDER BY enumsortorder)::text FROM pg_catalog.pg_enum
        WHERE enumtypid = t.oid)
FROM chain JOIN pg_catalog.pg_type t ON t.oid = type AND typtype <> 'd' ORDER BY place
"""


@dataclass(frozen=True)
class ColumnType:
    name: str
    labels: tuple[str, ...] = ()

    def sql(self, column: str) -> str:
        return _CONVERSIONS.get(self.name, "{0}::text").format(column)

    def finished(self, column: pa.ChunkedArray) -> pa.ChunkedArray | pa.Array:
        if self.name == "enum":
            labels = pa.array(self.labels, pa.string())
            places = pc.index_in(column, labels).combine_chunks()
            return pa.DictionaryArray.from_arrays(places, labels, ordered=True)
        return _numbers(column) if self.name == "numeric" else column


def column_types(session: Session, no_rows: str, columns: list[str]) -> list[ColumnType]:
    """The types of `columns` in `no_rows`, an empty subquery."""
    types = ", ".join(f"pg_typeof({column})" for column in columns)
    found = session.rows(_BASE_TYPES.format(types=types, rows=no_rows))
    return [ColumnType(name, tuple(json.loads(labels or "[]"))) for name, labels in found]


def _numbers(digits: pa.ChunkedArray) -> pa.ChunkedArray:
    """Whole numbers keep every digit, as they may be codes: past 64 bits, by staying text."""
    whole = pc.all(pc.match_substring_regex(digits, r"^-?\d+$")).as_py()
    with suppress(pa.ArrowInvalid):
        return digits.cast(pa.int64() if whole else pa.float64())
    return digits
