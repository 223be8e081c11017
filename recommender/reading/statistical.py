"""SPSS, Stata and SAS files, with their value labels and question texts."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from recommender.errors import ChartfitError
from recommender.formatting import quoted
from recommender.reading import limits
from recommender.reading.isolation import Reply, on_disk, read_isolated
from recommender.reading.notes import Notes, listed
from recommender.reading.options import ReadOptions
from recommender.reading.raw import RawTable, tidy_name
from recommender.reading.sources import Source
from recommender.reading.statistical_dates import as_dates

# By the name that pyreadstat has for each format.
PROGRAMS = {"sav": "SPSS", "por": "SPSS", "dta": "Stata", "sas7bdat": "SAS", "xport": "SAS"}
_TRANSPORT_RECORD_BYTES = 80

Code = float | str


def read_statistical(source: Source, form: str, options: ReadOptions) -> RawTable:
    limits.check_bytes(source.size, limits.FILE_BYTES)
    with on_disk(source) as path:
        table, facts = read_isolated(
            read_variables,
            f"{PROGRAMS[form]} file",
            source.size,
            path=str(path),
            form=form,
            encoding=options.encoding,
            catalog=_catalog(source) if PROGRAMS[form] == "SAS" else None,
        )
    notes, columns = Notes(), []
    names = _names(table.column_names, facts["questions"], notes)
    for variable, name, column in zip(table.column_names, names, table.columns, strict=True):
        column = _without_missing(name, column, facts["missing"].get(variable, ()), notes)
        labels = dict(facts["labels"].get(variable, ()))
        if labels and (options.kinds or {}).get(name) != "number":
            column = _labelled(name, column, labels, notes)
        columns.append(column)
    return RawTable.of_arrow(pa.table(columns, names=names), notes)


def _catalog(source: Source) -> str | None:
    """SAS keeps value labels in a second file. What lies beside an upload is not its author's."""
    path = source.content
    if not isinstance(path, Path) or path.name != source.name:
        return None
    beside = (path.with_suffix(".sas7bcat"), path.with_name("formats.sas7bcat"))
    return next((str(found.absolute()) for found in beside if found.is_file()), None)


def read_variables(path: str, form: str, encoding: str | None, catalog: str | None) -> Reply:
    """Runs isolated: the stored codes, and what the file says about them."""
    import pyreadstat

    if form == "xport" and Path(path).stat().st_size % _TRANSPORT_RECORD_BYTES:
        raise ValueError("its last record is incomplete")
    settings: dict[str, Any] = {"user_missing": True} if form == "sav" else {}
    if encoding and form != "por":
        settings["encoding"] = encoding
    try:
        cells, about = getattr(pyreadstat, f"read_{form}")(path, output_format="dict", **settings)
    except (pyreadstat.ReadstatError, UnicodeError) as error:
        if not isinstance(error, UnicodeError) and "encoding" not in str(error):
            raise
        raise ChartfitError(
            f"The text in the {PROGRAMS[form]} file is damaged or in another encoding. "
            "Give the encoding, such as cp1252 or utf-8."
        ) from error
    labels = about.variable_value_labels
    if catalog:
        with limits.refusing_damage("SAS catalog beside the file"):
            formats = pyreadstat.read_sas7bcat(catalog, **settings)[1].value_labels
        labels = {name: formats.get(used, {}) for name, used in about.variable_to_label.items()}
    shown = about.original_variable_types
    table = pa.table(
        {
            name: as_dates(pa.array(column, from_pandas=True), PROGRAMS[form], shown.get(name))
            for name, column in cells.items()
        }
    )
    limits.check_shape(table.num_rows, table.num_columns)
    limits.check_bytes(table.nbytes, limits.FILE_BYTES, "The table")
    return table, {
        "questions": about.column_names_to_labels,
        "labels": {
            name: [pair for pair in pairs.items() if isinstance(pair[0], int | float | str)]
            for name, pairs in labels.items()
        },
        "missing": {
            name: [(r["lo"], r["hi"]) for r in ranges if isinstance(r["lo"], int | float | str)]
            for name, ranges in about.missing_ranges.items()
        },
    }


def _names(
    variables: Sequence[str], questions: Mapping[str, str | None], notes: Notes
) -> list[str]:
    """A chart should say what was asked, not “q12”. A shared text keeps the variable's name."""
    texts = [tidy_name(questions.get(variable) or "") or variable for variable in variables]
    uses = Counter(texts)
    names = [
        text if uses[text] == 1 or text == variable else f"{text} ({variable})"
        for variable, text in zip(variables, texts, strict=True)
    ]
    if renamed := [pair for pair in zip(variables, names, strict=True) if pair[0] != pair[1]]:
        variable, name = map(quoted, renamed[0])
        notes.add(f"Columns are named by their labels in the file, such as {name} for {variable}.")
    return names


def _fits(code: Code, column: pa.ChunkedArray) -> bool:
    if isinstance(code, str):
        return pa.types.is_string(column.type)
    return pa.types.is_integer(column.type) or pa.types.is_floating(column.type)


def _without_missing(
    name: str, column: pa.ChunkedArray, ranges: Sequence[Sequence[Code]], notes: Notes
) -> pa.ChunkedArray:
    """SPSS declares codes such as 99 for “no answer”."""
    found = False
    for low, high in ranges:
        if _fits(low, column):
            inside = pc.and_(pc.greater_equal(column, low), pc.less_equal(column, high))
            found |= bool(pc.any(inside).as_py())
            column = pc.if_else(inside, None, column)
    if found:
        notes.about(name, "codes that the file declares as missing were counted as missing.")
    return column


def _labelled(
    name: str, column: pa.ChunkedArray, labels: Mapping[Code, str], notes: Notes
) -> pa.ChunkedArray:
    """Categories in the order of their codes, unless the labels only annotate a few amounts."""
    labels = {c: text.strip() for c, text in labels.items() if _fits(c, column) and text.strip()}
    present = column.drop_null().unique().to_pylist()
    codes = sorted(code for code in present if code != "" or code in labels)
    known = [code for code in codes if code in labels]
    if not known:
        return column
    if 2 * len(known) <= len(codes) and not pa.types.is_string(column.type):
        meanings = listed(f"{_written(code)} = {labels[code]}" for code in known)
        notes.about(name, f"kept as numbers, since only some values have labels: {meanings}.")
        return column
    texts = [labels.get(code) or _written(code) for code in codes]
    places = {text: at for at, text in enumerate(dict.fromkeys(texts))}
    positions = pc.index_in(column, pa.array(codes, column.type)).combine_chunks()
    indices = pa.array([places[text] for text in texts], pa.int32()).take(positions)
    notes.about(name, "codes are shown by their labels. Set the kind to number for the codes.")
    return pa.chunked_array([pa.DictionaryArray.from_arrays(indices, list(places), ordered=True)])


def _written(code: Code) -> str:
    return code if isinstance(code, str) else f"{code:.15g}"
