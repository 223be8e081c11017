"""Where the table lies in a JSON document; and blanks in Newick."""

import json

import pandas as pd
import pytest

from recommender import read
from tests.reading.tables import cells, kinds_of, said

DETAILS = {"title": "Rain", "unit": "mm"}
MONTHS = {f"2020{month:02}": {"rain": month * 1.5, "wind": 0.5} for month in range(1, 7)}


def read_json(document, **options):
    return read(json.dumps(document).encode(), **options)


@pytest.mark.parametrize("extra", [{}, {"children": []}])
def test_flat_records_called_children_are_a_table(extra):
    records = [{"name": f"n{at}", "height": at + 0.5, "mass": at * 2.5, **extra} for at in range(5)]
    for document in ({"children": records}, {"data": {"name": "all", "children": records}}):
        assert cells(read_json(document))["mass"] == [0, 2.5, 5, 7.5, 10]
    assert read_json({"children": records}, weight="mass").tree is not None


def test_a_root_with_named_and_weighed_children_is_a_tree():
    leaves = [{"name": name, "size": 2} for name in "abc"]
    assert read_json({"name": "top", "children": leaves}).rows == 4


@pytest.mark.parametrize(
    "document",
    [
        {"about": DETAILS, "data": MONTHS},
        {"status": "ok", "links": [{"to": "a"}], "result": {"about": DETAILS, "series": MONTHS}},
        {"about": DETAILS, **MONTHS},
        {"about": DETAILS, "data": {key: row["rain"] for key, row in MONTHS.items()}},
        {name: {key: row[name] for key, row in MONTHS.items()} for name in ("rain", "wind")}
        | {"calm": dict.fromkeys(MONTHS, "no")},
    ],
)
def test_entries_keyed_by_period_are_rows(document):
    data = read_json(document)
    assert kinds_of(data)["(key)"] == "time"
    assert data.column("rain" if "rain" in kinds_of(data) else "value").summary.total == 31.5


def test_the_times_by_which_pandas_keys_its_columns_are_kept():
    days = pd.date_range("2024-03-05", periods=3)
    keys = [str(day.value // 10**6) for day in days]
    data = read_json({name: dict.fromkeys(keys, 1.5) for name in ("rain", "wind")})
    assert cells(data)["(key)"] == [str(day.date()) for day in days]


def test_records_keyed_by_name_beside_details():
    towns = {name: {"rain": 1.5, "at": {"x": 1, "y": 2}} for name in ("Oslo", "Rome", "Bern")}
    assert cells(read_json({"about": DETAILS, "towns": towns})) == cells(read_json(towns))


def test_rows_that_are_left_out_are_named():
    assert said(read_json({"a": [{"x": 1.5}] * 3, "b": [{"y": 2.5}] * 2}), "under “b”")


@pytest.mark.parametrize("blank", ["", " ", "\n\t", " [note] "])
def test_blanks_before_a_quoted_newick_label(blank):
    text = f"(a:1,{blank}'b, (c)':2){blank}'it''s: top';"
    assert sorted(read(text.encode()).tree.labels) == ["a", "b, (c)", "it's: top"]
