"""Several keys in the first column, as Eurostat writes them: `freq,unit,geo\\TIME_PERIOD`."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from recommender.formatting import quoted
from recommender.reading.grid.arrow_cells import is_text, texts
from recommender.reading.layout_rules import may_correct
from recommender.reading.notes import Notes, listed
from recommender.reading.raw import unique_names

# What follows the backslash names the other columns' dimension.
_PACKED = re.compile(r"(?P<keys>\w+(?:,\w+)+)(?P<across>\\\w+)?")


def with_keys_unpacked(table: pa.Table, notes: Notes) -> pa.Table:
    """The first column split at its commas, if its name and all its cells have equally many."""
    if table.num_columns < 2 or not (packed := _PACKED.fullmatch(table.column_names[0])):
        return table
    keys = packed["keys"].split(",")
    # "Surname,Name" is one column.
    if not is_text(table.column(0)) or (len(keys) < 3 and not packed["across"]):
        return table
    parts = pc.split_pattern(texts(table.column(0)), ",")
    if pc.list_value_length(parts).unique().to_pylist() != [len(keys)] or not may_correct(since=2):
        return table
    notes.add(f"{quoted(packed[0])} packs several keys, and was split into {listed(keys, 8)}.")
    columns = [pc.list_element(parts, at) for at in range(len(keys))]
    names = unique_names([*keys, *table.column_names[1:]], notes)
    return pa.table([*columns, *table.columns[1:]], names=names)
