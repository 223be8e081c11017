"""The raw tables of several parts as one, so that types are decided over all their rows."""

from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc

from recommender.reading import limits
from recommender.reading.column_matching import ColumnKey, column_keys
from recommender.reading.grid.arrow_cells import is_text
from recommender.reading.notes import Notes, listed
from recommender.reading.raw import RawTable
from recommender.reading.stacking.decimal_marks import with_one_decimal_mark
from recommender.reading.stacking.parts import Part
from recommender.reading.values.texts import as_text


def concatenate(parts: Sequence[Part], lead: Part, decimal: str | None, notes: Notes) -> RawTable:
    """The columns are spelled and ordered as in `lead`. `decimal` is the mark that was given."""
    names = _all_names([lead, *parts])
    rows = sum(part.raw.table.num_rows for part in parts)
    limits.check_shape(rows, len(names))
    limits.check_padding(sum(p.raw.table.num_rows * (len(names) - len(p.names)) for p in parts))
    if decimal is None and lead.file:
        parts = with_one_decimal_mark(parts, notes)
    spellings = [dict(zip(column_keys(part.names), part.names, strict=True)) for part in parts]
    stack, columns = RawTable(lead.raw.table, notes, dict(lead.raw.options)), []
    for key, name in names.items():
        own = [(part, known.get(key)) for part, known in zip(parts, spellings, strict=True)]
        if lacking := [part.label for part, spelled in own if spelled is None]:
            notes.about(name, f"not in {listed(lacking)}, so empty in those rows.")
        if others := {spelled: None for _, spelled in own if spelled not in (None, name)}:
            notes.about(name, f"also written {listed(map(str, others))}.")
        _describe(stack, name, [(part.raw, spelled) for part, spelled in own if spelled])
        columns.append(_joined([(part.raw, spelled) for part, spelled in own], decimal or "."))
    stack.table = pa.table(columns, names=list(names.values()))
    stack.markers = set().union(*(part.raw.markers for part in parts))
    for part in parts:
        for sentence in part.raw.notes:
            notes.about(part.label, sentence)
    return stack


def _all_names(parts: Sequence[Part]) -> dict[ColumnKey, str]:
    """A column that the first part lacks follows the one that it follows in its own part."""
    order: list[ColumnKey] = []
    names: dict[ColumnKey, str] = {}
    taken: set[str] = set()
    for part in parts:
        before = None
        for key, name in zip(column_keys(part.names), part.names, strict=True):
            if key not in names:
                last = order[-1] if order else None
                at = len(order) if before == last else order.index(before) + 1 if before else 0
                order.insert(at, key)
                while name in taken:
                    name += " (2)"
                taken.add(name)
                names[key] = name
            before = key
    return {key: names[key] for key in order}


def _describe(stack: RawTable, name: str, own: Sequence[tuple[RawTable, str]]) -> None:
    """What the sources declare of a column holds for the stack where they agree."""
    units = list(dict.fromkeys(raw.units[n] for raw, n in own if n in raw.units))
    if len(units) > 1:
        stack.notes.about(name, f"the units differ ({listed(units)}), and were not converted.")
    elif units:
        stack.units[name] = units[0]
    if len(grains := {raw.grains.get(n, "") for raw, n in own}) == 1 and any(grains):
        stack.grains[name] = grains.pop()
    if all(n in raw.categories for raw, n in own):
        orders = [raw.categories[n] or () for raw, n in own]
        merged = tuple(dict.fromkeys(label for order in orders for label in order))
        stack.categories[name] = merged if all(orders) else None


def _joined(own: Sequence[tuple[RawTable, str | None]], decimal: str) -> pa.ChunkedArray:
    """One column of all parts: in their common type if they have one, and otherwise as text."""
    filled = {
        at: raw.table[name]
        for at, (raw, name) in enumerate(own)
        if name and raw.table[name].null_count < raw.table.num_rows
    }
    types = {column.type for column in filled.values()}
    kind = pa.string()
    if len(types) == 1 and not any(map(is_text, filled.values())):
        kind = types.pop()
    elif types and all(map(pa.types.is_timestamp, types)):
        kind = pa.timestamp("us")
    elif types and all(map(_fits_a_float, filled.values())):
        kind = pa.float64() if any(map(pa.types.is_floating, types)) else pa.int64()
    chunks = []
    for at, (raw, name) in enumerate(own):
        if at not in filled:
            chunks.append(pa.nulls(raw.table.num_rows, kind))
        elif kind == pa.string():
            chunks += _written(filled[at], raw.grains.get(str(name)), decimal).chunks
        else:
            chunks += filled[at].cast(kind, safe=False).chunks
    return pa.chunked_array(chunks, kind)


def _fits_a_float(column: pa.ChunkedArray) -> bool:
    if pa.types.is_integer(column.type):
        return all(abs(end.as_py()) <= 2**53 for end in pc.min_max(column).values())
    return bool(pa.types.is_floating(column.type))


def _written(column: pa.ChunkedArray, grain: str | None, decimal: str) -> pa.ChunkedArray:
    """Typed values as text that can be read in one way only."""
    text = as_text(column).cast(pa.string())
    if pa.types.is_timestamp(column.type):
        spare = r"^\S+ |\.0+$" if grain == "clock" else r" 00:00:00(\.0+)?$|\.0+$"
        return pc.replace_substring_regex(text, spare, "")
    if pa.types.is_floating(column.type):
        # 1.234 could be taken for a thousand and more; 1.2340 cannot.
        text = pc.replace_substring_regex(text, r"(\.[0-9]{3})$", r"\10")
        return pc.replace_substring(text, ".", decimal)
    return text
