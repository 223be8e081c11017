"""Number formats, errors and merged cells in xlsx, xls and ods."""

import struct

import pytest

from recommender import read
from tests.reading.tables import cells, said
from tests.reading.test_formats import saved, workbook, zipped


def xlsx(values, codes):
    book = workbook(
        S=[[], [None, "shop", "v"], *([None, f"s{at}", v] for at, v in enumerate(values))]
    )
    for row, code in enumerate(codes, 3):
        book["S"].cell(row, 3).number_format = code
    return saved(book.save)


@pytest.mark.parametrize(
    ("code", "unit", "shown"),
    [
        ("0.00%", "%", [1.25, -7, 123.4]),
        ("0.0%;[Red]-0.0%", "%", [1.25, -7, 123.4]),
        ('0.0"%"', "%", None),
        ('"£"#,##0.00', "£", None),
        ("#,##0.00\\ [$€-407]", "€", None),
        ('_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)', "$", None),
        ('0.0 "kg"', "kg", None),
        ('$0.0,,"m"', "$", None),
        ('0.0,,"m"', "", None),
        ('0 "k"', "", None),
        ("0.00E+00", "", None),
    ],
)
@pytest.mark.parametrize("decimal", [None, ","])
def test_numbers_are_read_as_shown_with_all_their_digits(code, unit, shown, decimal):
    stored = [0.0125, -0.07, 1.234]
    data = read(xlsx(stored, [code] * 3), decimal=decimal)
    assert (cells(data)["v"], data.column("v").unit) == (shown or stored, unit)


@pytest.mark.parametrize(
    ("stored", "codes", "shown", "unit", "words"),
    [
        ([0.1, 0.2, 0.3], ["0%", "0%", "General"], [10, 20, 30], "%", "plain 0.25"),
        ([0.1, 0.2, 0.3], ["General", "General", "0%"], [0.1, 0.2, 0.3], "", "only a few"),
        ([900, 700, 0.3], ["General", "General", "0%"], [900, 700, 30], "", "other numbers"),
        ([9.5, 7.5, 0.3], ["$0", "£0", "0%"], [9.5, 7.5, 30], "", "mixes units"),
    ],
)
def test_a_column_of_mixed_formats_stays_numbers_and_is_said(stored, codes, shown, unit, words):
    data = read(xlsx(stored, codes))
    assert (cells(data)["v"], data.column("v").unit) == (shown, unit)
    assert said(data, words)


def test_errors_are_missing_and_reported():
    data = read(xlsx([1.5, "#DIV/0!", 2.5, "#REF!"], []))
    assert cells(data)["v"] == [1.5, None, 2.5, None]
    assert said(data, "2 cells with an error (“#DIV/0!” and “#REF!”) counted as missing, first C4")


def test_merged_numbers_are_labels_for_each_row_or_amounts_that_count_once():
    rows = [[101, 2000, "a", 1.5], [None, None, "b", 2.5], [205, 70, "c", 4], [None, None, "d", 8]]
    for names in (["Lane", "Toll", "item", "v"], ["Room code", "Total cost", "item", "v"]):
        book = workbook(S=[names, *rows])
        for span in ("A2:A3", "A4:A5", "B2:B3", "B4:B5"):
            book["S"].merge_cells(span)
        data = read(saved(book.save))
        assert list(map(int, cells(data)[names[0]])) == [101, 101, 205, 205]
        assert cells(data)[names[1]] == [2000, None, 70, None]
        assert said(data, "column A were taken as labels")


def ods(more_rows=()):
    def cell(kind, more="", text=""):
        opening = f'<table:table-cell office:value-type="{kind}" {more}>'
        return f"{opening}<text:p>{text}</text:p></table:table-cell>"

    share = cell("percentage", 'office:value="0.0125"')
    price = cell("currency", 'office:currency="EUR" office:value="2.5"')
    error = cell("string", 'office:string-value="" calcext:value-type="error"', "#DIV/0!")
    rows = [
        (1, cell("string", text="share") + cell("string", text="price")),
        (2, share + price),
        (1, share + error),
        *more_rows,
    ]
    body = "".join(
        f'<table:table-row table:number-rows-repeated="{n}">{row}</table:table-row>'
        for n, row in rows
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f'<office:document-content><table:table table:name="S">{body}'
            "</table:table></office:document-content>",
        }
    )


def xls(more_records=b""):
    def record(kind, layout="", *values):
        body = struct.pack(f"<{layout}", *values)
        return struct.pack("<HH", kind, len(body)) + body

    code = '0.0 "EUR"'
    head = record(0x809, "HH12x", 0x600, 5) + record(0x42, "H", 1200)
    head += record(0x41E, "HHx9s", 164, len(code), code.encode())
    head += b"".join(record(0xE0, "2xH16x", key) for key in (0, 10, 164))
    book = head + record(0x85, "I2xBxc", len(head) + 17, 1, b"S") + record(0x0A)
    book += record(0x809, "HH12x", 0x600, 16)
    for column, name in enumerate((b"share", b"price")):
        book += record(0x204, "HHHHx5s", 0, column, 0, 5, name)
    for row in (1, 2, 3):
        book += record(0x203, "HHHd", row, 0, 1, 0.0125)
        book += (
            record(0x203, "HHHd", row, 1, 2, 2.5)
            if row < 3
            else record(0x205, "HHHBB", 3, 1, 0, 7, 1)
        )
    book += more_records + record(0x0A)
    # The compound file around it: the allocation table, the directory, and eight sectors.
    end, free = 0xFFFFFFFE, 0xFFFFFFFF
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack("<16x5H10x", 62, 3, 0xFFFE, 9, 6)
    header += struct.pack("<117I", 1, 1, 0, 4096, end, 0, end, 0, 0, *[free] * 108)
    table = struct.pack("<128I", end - 1, end, *range(3, 10), end, *[free] * 118)
    entries = b"".join(
        struct.pack(
            "<64sHBx3I36xII4x",
            name.encode("utf-16-le"),
            2 * len(name) + 2,
            kind,
            free,
            free,
            child,
            *place,
        )
        for name, kind, child, place in (
            ("Root Entry", 5, 1, (end, 0)),
            ("Workbook", 2, free, (2, 4096)),
        )
    )
    return header + table + entries.ljust(512, b"\0") + book.ljust(4096, b"\0")


@pytest.mark.parametrize("write", [ods, xls])
def test_the_formats_and_errors_of_other_workbooks(write):
    data = read(write())
    assert cells(data) == {"share": [1.25] * 3, "price": [2.5, 2.5, None]}
    assert [column.unit for column in data.columns] == ["%", "EUR"]
    assert said(data, "“#DIV/0!”) counted as missing, first B4")
