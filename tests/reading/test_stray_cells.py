"""A cell far from the table costs nothing, and the user is told that it was left out."""

import struct

import pytest

from recommender import read
from recommender.reading.workbooks.cells import Sheet
from tests.reading.tables import cells, said
from tests.reading.test_exports import xlsb
from tests.reading.test_formats import saved, workbook
from tests.reading.test_workbook_cells import ods, xls

ROWS = [["shop", "sales"], *([f"shop {at}", at + 0.5] for at in range(30))]


def xlsx_with(row=None, column=None):
    book = workbook(S=ROWS)
    if row is not None:
        book["S"].cell(row + 1, column + 1, "oops")
    return saved(book.save)


def xlsb_with(row=None, column=None):
    rows = {at: dict(enumerate(values)) for at, values in enumerate(ROWS)}
    if row is not None:
        rows.setdefault(row, {})[column] = "oops"
    return xlsb(rows)


def ods_with(row=None, column=None):
    if row is None:
        return ods()
    gap = f'<table:table-cell table:number-columns-repeated="{column}"/>'
    stray = '<table:table-cell office:value-type="string"><text:p>x</text:p></table:table-cell>'
    return ods([(row - 4, "<table:table-cell/>"), (1, gap + stray)])


def xls_with(row=None, column=None):
    return xls(b"" if row is None else struct.pack("<5Hd", 0x203, 14, row, column, 0, 7.0))


@pytest.fixture
def loaded(monkeypatch):
    """The size of each rectangle that the parser built."""
    sizes, load = [], Sheet.load

    def counting(book, name, decimal):
        sheet = book.get_sheet_by_name(name)
        sizes.append(sheet.height * sheet.width)
        return load(book, name, decimal)

    monkeypatch.setattr(Sheet, "load", counting)
    return sizes


@pytest.mark.parametrize(
    ("write", "row", "column", "place"),
    [
        *((write, 1_048_575, 25, "Z1048576") for write in (xlsx_with, xlsb_with, ods_with)),
        *((write, 1_048_575, 16_383, "XFD1048576") for write in (xlsx_with, xlsb_with, ods_with)),
        (xlsx_with, 1_048_575, 0, "A1048576"),
        (xlsx_with, 3, 16_383, "XFD4"),
        (xls_with, 65_535, 255, "IV65536"),
    ],
)
def test_a_stray_cell_is_left_out_before_the_sheet_is_loaded(loaded, write, row, column, place):
    data = read(write(row, column))
    assert max(loaded) <= 62
    assert cells(data) == cells(read(write()))
    assert said(data, f"Left out 1 cell far from the table, at {place}.")


def test_only_the_sheet_with_the_stray_cell_mentions_it():
    book = workbook(S=ROWS, T=ROWS)
    book["T"]["XFD1048576"] = 1
    content = saved(book.save)
    assert not said(read(content), "far from")
    assert said(read(content, sheet="T"), "far from")
    assert read(content, stack=True).rows == 60


def test_a_second_block_of_rows_is_no_stray():
    book = workbook(S=ROWS)
    for at, (shop, sales) in enumerate(ROWS[1:], 120_000):
        book["S"].cell(at, 1, f"new {shop}")
        book["S"].cell(at, 2, sales)
    assert read(saved(book.save)).rows == 60
