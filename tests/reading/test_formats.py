"""Encodings, containers, workbooks, JSON, frames, and the limits on all of them."""

import bz2
import datetime
import decimal
import gzip
import io
import json
import lzma
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from PIL import Image

from recommender import ChartfitError, read
from recommender.reading import limits
from tests.reading.tables import cells, kinds_of, said

CSV = "city,day,sales\nOslo,2024-01-05,1.234\nRome,2024-02-11,20.5\nOslo,2024-03-20,\n"
FRAME = pd.read_csv(io.StringIO(CSV), parse_dates=["day"])
WORDS = {
    "cp1252": ["Zürich|São Paulo|Málaga", "Besançon|Orléans", "Tromsø|Århus", "£5 off|10 °C", "é"],
    "cp1250": ["Łódź|Kraków|Gdańsk", "Plzeň|České Budějovice|Třebíč"],
    "cp1254": ["İstanbul|Diyarbakır|Eskişehir"],
    "cp1251": ["Москва|Самара|Новосибирск", "Київ|Львів|Одеса"],
    "koi8-r": ["Москва|Самара|Новосибирск"],
    "cp1253": ["Αθήνα|Θεσσαλονίκη|Πάτρα"],
    "cp1255": ["ירושלים|תל אביב|חיפה"],
    "cp1256": ["القاهرة|الرياض|بيروت"],
    "cp932": ["東京|大阪|札幌", "りんご|バナナ"],
    "euc_jp": ["りんご|バナナ|東京"],
    "gb18030": ["北京|上海|广州|深圳", "男|女"],
    "cp950": ["台北|高雄|新竹|花蓮"],
    "cp949": ["서울|부산|대구", "남|여", "강남구|매출액|합격"],
    "mac-roman": ["Zürich|Besançon|Málaga"],
    "cp850": ["Zürich|Köln|München"],
    **{
        name: ["Zürich|東京"]
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
}


@pytest.mark.parametrize(("encoding", "words"), [(e, w) for e in WORDS for w in WORDS[e]])
def test_encodings_are_found_from_a_few_words(encoding, words):
    text = "name,n\n" + "".join(f"{word},5\n" for word in words.split("|"))
    assert cells(read(text.encode(encoding)))["name"] == words.split("|")


def test_a_guessed_encoding_is_said_and_a_given_one_wins():
    content = "name,n\nMálaga,1\n".encode("cp1252")
    assert said(read(content), "set the encoding")
    assert cells(read(content, encoding="cp1251"))["name"] == ["Mбlaga"]
    with pytest.raises(ChartfitError, match="Line 2 is not valid utf-8"):
        read(content, encoding="utf-8")


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def saved(save, **options):
    content = io.BytesIO()
    save(content, **options)
    return content.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def as_json(**options):
    return FRAME.to_json(date_format="iso", **options).encode()


SOURCES = {
    "gzip": lambda: gzip.compress(CSV.encode()),
    "bzip2": lambda: bz2.compress(CSV.encode()),
    "xz": lambda: lzma.compress(CSV.encode()),
    "zip": lambda: zipped({"a/t.csv": CSV, "README.txt": "hello", "__MACOSX/._t.csv": "x"}),
    "text stream": lambda: io.StringIO(CSV),
    "byte stream": lambda: io.BytesIO(CSV.encode()),
    "Parquet": FRAME.to_parquet,
    "xlsx": lambda: saved(FRAME.to_excel, index=False, startrow=3, startcol=2, engine="openpyxl"),
    "JSON records": lambda: as_json(orient="records"),
    "JSON Lines": lambda: as_json(orient="records", lines=True),
    "JSON columns": lambda: as_json(orient="columns"),
    "JSON split": lambda: as_json(orient="split"),
    "JSON as typed": lambda: b"```json\n// rows\n" + as_json(orient="records")[:-1] + b",]\n```",
    "JSON envelope": lambda: b'{"ok": true, "data": ' + as_json(orient="records") + b"}",
    "pandas": lambda: FRAME,
    "pandas with an index": lambda: FRAME.set_index("city"),
    "Arrow": lambda: pa.table(FRAME),
    "Polars": lambda: pl.from_pandas(FRAME),
    "Polars categories": lambda: pl.from_pandas(FRAME).cast({"city": pl.Categorical}),
}


@pytest.mark.parametrize("form", SOURCES)
def test_every_format_gives_the_same_table(form):
    dataset = read(SOURCES[form]())
    assert cells(dataset) == cells(read(CSV))
    assert kinds_of(dataset) == {"city": "category", "day": "time", "sales": "number"}


def test_the_types_of_a_dataframe():
    frame = pd.DataFrame(
        {
            "size": pd.Categorical(["b", "a"], ["c", "b", "a"], ordered=True),
            "band": pd.cut([1, 7], [0, 5, 10]),
            "flag": [True, False],
            "mixed": [1, "one"],
            "money": [decimal.Decimal("1.50"), None],
            "wait": pd.to_timedelta(["90s", "1h"]),
            "local": pd.to_datetime(["2024-01-01 09:00"] * 2).tz_localize("Asia/Tokyo"),
            "month": pd.period_range("2024-01", periods=2, freq="M"),
            "clock": [datetime.time(9, 30), None],
            "list": [[1], [2, 3]],
            7: [np.inf, 1.0],
        }
    )
    dataset = read(frame)
    first = [values[0] for values in cells(dataset).values()]
    assert first == [
        *("b", "(0, 5]", "true", "1", 1.5, 90, "2024-01-01 09:00", "2024-01", "09:30", "[1]"),
        None,
    ]
    assert dataset.column("size").order == ("b", "a")
    assert said(dataset, "1 infinite value")


def test_nested_and_uneven_json_records():
    records = [{"a": 1, "at": {"x": 2.5}}, {"a": "n/a", "b": "\ud800"}, {"a": 3}]
    assert cells(read(json.dumps(records).encode())) == {
        "a": [1, None, 3],
        "at.x": [2.5, None, None],
        "b": [None, "?", None],
    }


def test_the_first_real_table_opens_and_the_user_can_switch():
    table = [["team", "wins"], ["a", 1.234], ["b", "2,5"], ["c", 3]]
    book = workbook(Front=[["Report"], ["Author", "Ann"]], Blank=[], A=table, B=[["x"], [5]])
    content = saved(book.save)
    dataset = read(content)
    assert (dataset.options["sheet"], dataset.sheets) == ("A", ("Front", "Blank", "A", "B"))
    assert cells(dataset)["wins"] == [1.234, 2.5, 3]
    assert cells(read(content, decimal=","))["wins"] == [1.234, 2.5, 3]
    assert cells(read(content, sheet="b")) == cells(read(content, sheet=4)) == {"x": [5]}
    for sheet, words in (("Blank", "is empty"), ("C", "“Front”, “Blank”")):
        with pytest.raises(ChartfitError, match=words):
            read(content, sheet=sheet)


def test_a_label_merged_over_rows_holds_for_each():
    book = workbook(S=[["region", "n"], ["North", 4], [None, 6], ["South", 9]])
    book["S"].merge_cells("A2:A3")
    assert cells(read(saved(book.save)))["region"] == ["North", "North", "South"]


def scattered():
    book = workbook(S=[["a"], [1]])
    for step in range(1, 17):
        book["S"].cell(65_536 * step, 1_024 * step, 1)
    return saved(book.save)


ODS_BOMB = (
    '<table:table><table:table-row table:number-rows-repeated="1000000">'
    '<table:table-cell table:number-columns-repeated="9000" office:value-type="float"/>'
)
REFUSED = {
    "is empty": lambda: b"",
    "no filled cells": lambda: b" \n,,\n",
    "no rows of data": lambda: b"a,b\n",
    "holds nothing": lambda: b"[]",
    "binary": lambda: np.random.default_rng(0).bytes(5000),
    "PDF": lambda: b"%PDF-1.7 ...",
    "web page": lambda: b"<!DOCTYPE html><p>Sign in",
    "compressed file is damaged": lambda: SOURCES["gzip"]()[:-12],
    "Parquet file is damaged": lambda: FRAME.to_parquet()[:-20],
    "cut short": lambda: SOURCES["xlsx"]()[:-200],
    "seems cut short": lambda: as_json(orient="records")[:-9],
    "open the one table": lambda: zipped({"a.csv": CSV, "b.csv": CSV}),
    "unpacks to more than": lambda: gzip.compress(b"0,0\n" * 1_000_000) * 100,
    "20,000": lambda: b"a," * 30_000 + b"\n" + b"1," * 30_000,
    "longer than the limit": lambda: b'a,b\n1,"' + b"x" * 2_100_000 + b'"\n',
    "nested more than": lambda: b'[{"a":' + b"[" * 100_000,
    "differ so much": lambda: b"a,b\n" + b"1,2\n" * 9_000 + b"1," * 15_000,
    "A sheet spans 1,048,576": scattered,
    "A sheet spans 1,000,000": lambda: zipped({"content.xml": ODS_BOMB}),
    "text in the workbook": lambda: zipped(
        {
            "xl/workbook.xml": "",
            "xl/sharedStrings.xml": f"<sst><si><t>{'x' * 32_000}</t></si></sst>",
            "xl/worksheets/sheet1.xml": '<c t="s"><v>0</v></c>' * 40_000,
        }
    ),
    "no file": lambda: "missing.csv",
    "cannot read a int": lambda: 5,
}


@pytest.mark.parametrize("words", REFUSED)
def test_refusals_name_the_cause(words):
    with pytest.raises(ChartfitError, match=words):
        read(REFUSED[words]())


def test_a_long_label_in_parquet_is_not_copied_into_every_row():
    column = pa.DictionaryArray.from_arrays(np.zeros(20_000, np.int32), ["x" * 10_000])
    content = saved(lambda file: pq.write_table(pa.table({"a": column}), file, store_schema=False))
    assert read(content).table.arrow.nbytes < 200_000


def test_the_limit_on_bytes(monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    with pytest.raises(ChartfitError, match="DuckDB"):
        read(CSV)


def test_an_upload_reaches_no_other_file(tmp_path):
    for number in range(4):
        Image.new("RGB", (8, 8), (60 * number, 0, 0)).save(tmp_path / f"{number}.png")
    table = tmp_path / "stored"
    table.write_text("file,n\n" + "".join(f"{number}.png,5\n" for number in range(4)))
    assert read(table).media is not None
    uploaded = read(table, name="mine.csv")
    assert (uploaded.name, uploaded.media) == ("mine.csv", None)
    assert read(uploaded, kinds={"n": "category"}).media is None
    assert "5" not in str(cells(read(f"path\n{table}\n".encode()))).replace(str(table), "")


@pytest.mark.parametrize("dtype", ["float64", "int64", "Float64", "Int64", "datetime64[ns]"])
def test_a_dataset_does_not_change_with_the_frame_it_was_read_from(dtype):
    frame = pd.DataFrame({"a": pd.Series([150, 7_000, 31, 420]).astype(dtype)})
    data, untouched = read(frame), read(frame.copy())
    frame.loc[0, "a"] = frame.loc[1, "a"]
    assert data.table.arrow.equals(untouched.table.arrow)
