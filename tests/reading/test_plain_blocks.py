"""An irregular file reads alike whether or not Arrow splits its plain stretches."""

import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender import ChartfitError, read
from recommender.reading.grid import table
from recommender.reading.text import delimited, plain_blocks
from recommender.reading.text.dialects import Dialect

SIGNS = [
    "a",
    "é",
    ",",
    ",",
    '"',
    '""',
    '"a,b"',
    " ",
    "\t",
    "\n",
    "\r\n",
    "\r",
    "\0",
    "\ufeff",
    "\\",
]


@settings(max_examples=100)
@given(st.lists(st.sampled_from(SIGNS), max_size=8).map("".join), st.booleans())
def test_what_arrow_splits_the_csv_module_splits_alike(text, strict):
    dialect, text = Dialect(",", strict=strict), f"{text}\n"
    for width in range(4):
        if (cells := plain_blocks.plain_cells(text.encode(), dialect, width)) is not None:
            rows = [list(row.values()) for row in cells.to_pylist()]
            assert rows == list(dialect.rows(io.StringIO(text, newline="")))


def rows(first, end="\n"):
    return "".join(f'{at},"shop, {at % 3}",{at / 8}{end}' for at in range(first, first + 60))


def outcome(text, options):
    try:
        data = read(f"order,shop,price\n{text}".encode(), name="orders.csv", **options)
    except ChartfitError as error:
        return str(error)
    return data.table.arrow.to_pydict(), data.notes, data.options, data.header_rows


ODD = [
    "7,short\n",
    "7,a,1,long\n",
    "\n\n",
    '7,"two\nlines\n1,2,3\n4,5,6\n",1\n',
    '7,"stray"mark,1\n',
    '7,"never closed,1\n',
    "\nyear,town,size\n",
]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        *((rows(0) + odd + rows(60), {}) for odd in ODD),
        (rows(0) + rows(60, ",more\r\n") + "7,cut", {}),
        (rows(0) + "7,cut", {"header_row": 0}),
        (rows(0) + ODD[1] + rows(60), {"column_range": "B:C"}),
        (rows(0, ",x\n") + rows(60), {"column_range": "D:E"}),
    ],
    ids=range(len(ODD) + 4),
)
def test_values_notes_and_errors_are_those_of_reading_every_row(text, options, monkeypatch):
    def watched(*arguments):
        split.append(plain_blocks.plain_cells(*arguments))
        return split[-1]

    for module in (table, delimited):
        monkeypatch.setattr(module, "HEAD_ROWS", 20)
    split, by_row = [], outcome(text, options)
    monkeypatch.setattr(plain_blocks, "BLOCK_BYTES", 50)
    monkeypatch.setattr(delimited, "plain_cells", watched)
    assert outcome(text, options) == by_row
    assert any(cells is not None for cells in split)
