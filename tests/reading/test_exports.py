"""Files as particular programs, banks and statistics offices write them."""

import io
import json
import struct
import zipfile

import openpyxl
import pandas as pd
import pytest

from recommender import ChartfitError, read
from recommender.reading.text import json_lines, json_records
from tests.reading.tables import cells, kinds_of, said

PEOPLE = {"name": ["Ann", "O'Neil", "Cy"], "city": ["Rome, IT", "Oslo", "Bern"], "v": [1.5, 2, 4]}
FORMS = {
    "single quotes": "'name','city','v'\n'Ann','Rome, IT',1.5\n'O''Neil','Oslo',2\n'Cy','Bern','4'",
    "quoted rows": '"name,city,v"\n"Ann,""Rome, IT"",1.5"\n"O\'Neil,Oslo,2"\n"Cy,Bern,4"\n',
    "some quoted rows": 'name,city,v\n"Ann,""Rome, IT"",1.5"\nO\'Neil,Oslo,2\nCy,Bern,4\n',
    "psql": "name|city|v\n----+----+-\nAnn|Rome, IT|1.5\nO'Neil|Oslo|2\nCy|Bern|4\n(3 rows)\n",
    "sqlcmd": "name;city;v\n----;----;-\nAnn;Rome, IT;1.5\nO'Neil;Oslo;2\nCy;Bern;4\n",
    "tags": "name;city;v\n#name;#loc;#value\nAnn;Rome, IT;1.5\nO'Neil;Oslo;2\nCy;Bern;4\n",
    "paged JSON": json.dumps([{"page": 1}, pd.DataFrame(PEOPLE).to_dict("records")]),
    "JSON columns": json.dumps({"status": "ok", "hourly": PEOPLE}),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_one_table(form):
    assert cells(read(FORMS[form].encode())) == PEOPLE


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('"Last, First"\n"Li, Bo"\n"Ng, Al"\n', {"Last, First": ["Li, Bo", "Ng, Al"]}),
        ("k\tv\n['a', 'b', 'c']\t5\n", {"k": ["['a', 'b', 'c']"], "v": [5]}),
        ("zip,v\n'02134,5\n'10001,7\n", {"zip": ["02134", "10001"], "v": [5, 7]}),
        ("# x y\n1.5 2.5\n3.5 4.5\n", {"x": [1.5, 3.5], "y": [2.5, 4.5]}),
        ("k,v,w\nA,n/a,n/a\nB,3,4\nC,5,1\n", {"k": [*"ABC"], "v": [None, 3, 5], "w": [None, 4, 1]}),
        (
            "firm,v\nShell,38\nBP,24\nTotal,21\n",
            {"firm": ["Shell", "BP", "Total"], "v": [38, 24, 21]},
        ),
        ("fund,1M,3M\nA,2%,3%\nB,1%,5%\n", {"fund": ["A", "B"], "1M": [2, 1], "3M": [3, 5]}),
        (
            "q,1,2,3,4\nA,9,5,7,1\nB,8,2,6,3\n",
            {"q": ["A", "B"], "1": [9, 8], "2": [5, 2], "3": [7, 6], "4": [1, 3]},
        ),
        (
            "Price,Close,High\nTicker,AB,AB\nDate,,\n2024-01-02,1.5,2\n2024-01-03,2.5,3\n",
            {"Date": ["2024-01-02", "2024-01-03"], "Close": [1.5, 2.5], "High": [2, 3]},
        ),
    ],
)
def test_layouts(text, expected):
    assert cells(read(text)) == expected


def test_details_between_the_names_and_a_series_are_skipped():
    rows = "".join(f"{year} Q1,{year % 7}.5\n" for year in range(2000, 2016))
    dataset = read(f"CDID,ABMI\nPreUnit,\nRelease date,30-09-2024\nNext release,soon\n{rows}")
    assert (dataset.rows, kinds_of(dataset)) == (16, {"CDID": "time", "ABMI": "number"})


def test_a_grouped_pandas_table_keeps_the_name_of_its_index():
    frame = pd.DataFrame(PEOPLE).assign(w=[7, 8, 3]).groupby("name")[["v", "w"]].agg(["min", "max"])
    found = cells(read(frame.to_csv()))
    assert list(found) == ["name", "v min", "v max", "w min", "w max"]
    assert found["name"] == ["Ann", "Cy", "O'Neil"]


@pytest.mark.parametrize(
    ("index", "kind"),
    [([0, 1, 2], "identifier"), ([3, 17, 22], "identifier"), ([10, 20, 30], "number")],
)
def test_an_unnamed_index_is_not_averaged_unless_it_is_a_scale(index, kind):
    assert kinds_of(read(pd.DataFrame(PEOPLE, index).to_csv()))["Column 1"] == kind


def test_files_joined_from_two_encodings():
    content = "city,v\nZürich,1\n".encode() + "Köln,2\nMálaga,5\n".encode("cp1252")
    assert cells(read(content))["city"] == ["Zürich", "Köln", "Málaga"]


def test_a_file_cut_within_a_character():
    dataset = read("v,city\n1,Zürich\n2,Malmö".encode()[:-1])
    assert cells(dataset)["city"] == ["Zürich", "Malm"]
    assert said(dataset, "cut short")


def test_a_web_table_saved_as_xls():
    page = (
        "<html><table><tr><td>Bank</table><table><tr><th>who<th>Betrag"
        "<tr><td rowspan=2>A &amp; <b>B</b><td>1.200,50<tr><td>-3,00</table></html>"
    )
    assert cells(read(page.encode(), name="t.xls")) == {
        "who": ["A & B"] * 2,
        "Betrag": [1200.5, -3],
    }
    with pytest.raises(ChartfitError, match="web page"):
        read(b"<html><p>Sign in", name="t.xls")


def xlsx(rows, formats=()):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for place, code in formats:
        book.active[place].number_format = code
    book.save(saved)
    return saved.getvalue()


def test_zeros_that_only_a_cell_format_shows_are_kept():
    rows = [[], [None, "place", "v"], [None, 2134, 5], [None, 10001, 7]]
    content = xlsx(rows, [("B3", "00000"), ("B4", "00000"), ("C3", "0.00")])
    assert cells(read(content)) == {"place": ["02134", "10001"], "v": [5, 7]}


def test_a_csv_that_was_opened_as_one_column():
    assert (
        cells(
            read(xlsx([[line] for line in pd.DataFrame(PEOPLE).to_csv(index=False).splitlines()]))
        )
        == PEOPLE
    )


def xlsb(rows):
    """The least that makes a binary workbook, from {row: {column: value}}."""

    def record(kind, body=b""):
        opening = bytes([kind]) if kind < 128 else bytes([kind % 128 + 128, kind // 128])
        return opening + bytes([len(body)]) + body

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    sheet = record(148, struct.pack("<4I", 0, 2, 0, 1)) + record(145)
    for row, values in rows.items():
        sheet += record(0, struct.pack("<I", row) + bytes(13))
        for column, value in values.items():
            kind, body = (6, text(value)) if type(value) is str else (5, struct.pack("<d", value))
            sheet += record(kind, struct.pack("<2I", column, 0) + body)
    book = record(156, struct.pack("<2I", 0, 1) + text("rId1") + text("Data")) + record(144)
    link = '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>'
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr("xl/workbook.bin", book + record(132))
        archive.writestr("xl/_rels/workbook.bin.rels", link)
        archive.writestr("xl/worksheets/sheet1.bin", sheet + record(146))
    return saved.getvalue()


def test_binary_workbooks_are_read_and_measured_first():
    rows = {0: {0: "city", 1: "v"}, 1: {0: "Zürich", 1: 1.234}, 2: {0: "Oslo", 1: 7}}
    assert cells(read(xlsb(rows))) == {"city": ["Zürich", "Oslo"], "v": [1.234, 7]}
    with pytest.raises(ChartfitError, match="4,001 rows and 8,001 columns"):
        read(xlsb(rows | {200 * step: {400 * step: 1} for step in range(1, 21)}))


def lines_of_json(odd=None):
    rows = [
        {"k": n % 9, "x": n / 8, "at": f"2024-01-02T0{n % 9}:00:00+01:00", "in": {"g": f"g{n % 5}"}}
        for n in range(6_000)
    ]
    rows[2_500] |= odd or {}
    return "".join(json.dumps(row) + "\n" for row in rows).encode()


def test_regular_json_lines_are_parsed_by_arrow(monkeypatch):
    monkeypatch.delattr(json_records, "_documents")
    assert read(lines_of_json()).rows == 6_000


@pytest.mark.parametrize("odd", [{}, {"k": 1.5}, {"x": "n/a"}, {"new": 1}, {"in": None}])
def test_json_lines_read_alike_on_both_paths(monkeypatch, odd):
    fast = read(lines_of_json(odd))
    monkeypatch.setattr(json_lines, "SMALL_BYTES", 10**9)
    slow = cells(read(lines_of_json(odd)))
    assert cells(fast) == {name: values for name, values in slow.items() if any(values)}


def test_long_whole_numbers_in_json_keep_every_digit():
    codes = [1234567890123456789, 1234567890123456790]
    dataset = read(json.dumps([{"post": code, "mass": code * 1e9} for code in codes]).encode())
    assert cells(dataset)["post"] == list(map(str, codes))
    assert kinds_of(dataset) == {"post": "identifier", "mass": "number"}
