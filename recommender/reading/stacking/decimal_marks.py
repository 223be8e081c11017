"""Files that were saved in different countries each keep the meaning of their numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from recommender.data.caveats import Caveat
from recommender.formatting import quoted
from recommender.reading.grid.arrow_cells import is_text
from recommender.reading.notes import Notes
from recommender.reading.options import ReadOptions
from recommender.reading.stacking.parts import Part
from recommender.reading.values.conventions import Conventions
from recommender.reading.values.hints import hints_of
from recommender.reading.values.numbers import OTHER_MARK, WrittenNumbers
from recommender.reading.values.parsing import examine
from recommender.reading.values.texts import Texts, spread_sample


def with_one_decimal_mark(parts: Sequence[Part], notes: Notes) -> Sequence[Part]:
    """The parts with a decimal point and no grouping, unless they are all written alike.

    A file that proves no mark follows those with its separator, or else is read as it is alone.
    """
    numbers = [_written_numbers(part.raw.table) for part in parts]
    separators = [part.raw.options.get("separator") for part in parts]
    alone = [
        Conventions.of(own.values(), (), _floats(part.raw.table), separator, ReadOptions())
        for part, own, separator in zip(parts, numbers, separators, strict=True)
    ]
    proven = [(s, c.decimal) for s, c in zip(separators, alone, strict=True) if c.decimal]
    in_use = {mark for _, mark in proven}
    in_use |= {column.decimal for own in numbers for column in own.values() if column.decimal}
    if len(in_use) < 2 and len(set(separators)) < 2:
        return parts
    marks = []
    for part, own, separator, conventions in zip(parts, numbers, separators, alone, strict=True):
        of_peers = {mark for other, mark in proven if other == separator}
        if conventions.decimal is None and len(of_peers) == 1:
            conventions = replace(conventions, decimal=of_peers.pop())
        marks.append(_marks(part.label, own, conventions, notes))
    if len(in_use) == 1 and all(in_use.issuperset(own.values()) for own in marks):
        return parts
    return [_with_points(part, own, notes) for part, own in zip(parts, marks, strict=True)]


def _marks(
    label: str, numbers: Mapping[str, WrittenNumbers], conventions: Conventions, notes: Notes
) -> dict[str, str]:
    """The decimal mark of each column. Whole numbers in a file that shows no mark need none."""
    marks = {}
    for name, written in numbers.items():
        mark, guessed = conventions.decimal_of(written)
        if guessed or conventions.decimal:
            marks[name] = mark
        if guessed:
            taken = "comma" if mark == "," else "point"
            notes.about(
                label,
                Caveat(
                    f"Numbers such as {quoted(written.ambiguous[0].as_py())} can be read in two "
                    f"ways. Its decimal mark was taken to be a {taken}."
                ),
            )
    return marks


def _with_points(part: Part, marks: Mapping[str, str], notes: Notes) -> Part:
    table = part.raw.table
    for name, mark in marks.items():
        text = table[name].cast(pa.string())
        text = pc.replace_substring_regex(text, rf"([0-9])[{OTHER_MARK[mark]}]([0-9])", r"\1\2")
        # 1.234 could be taken for a thousand and more; 1.2340 cannot.
        text = pc.replace_substring_regex(text, rf"[{mark}]([0-9]{{3}})\b", r".\10")
        text = pc.replace_substring(text, mark, ".")
        table = table.set_column(table.column_names.index(name), name, text)
    if "," in marks.values():
        notes.about(part.label, "Its numbers were read with a decimal comma.")
    return replace(part, raw=replace(part.raw, table=table))


def _floats(table: pa.Table) -> int:
    return sum(map(pa.types.is_floating, table.schema.types))


def _written_numbers(table: pa.Table) -> dict[str, WrittenNumbers]:
    """The columns of text that hold numbers."""
    found = {}
    for name, column in zip(table.column_names, table.columns, strict=True):
        if is_text(column):
            sample = pa.chunked_array([spread_sample(column).cast(pa.string())])
            if numbers := examine(
                name, Texts.of(sample, name), hints_of(name), None, Notes()
            ).as_numbers:
                found[name] = numbers
    return found
