"""SPSS, Stata and SAS files."""

from datetime import date

import pandas as pd
import pyreadstat
import pytest

from recommender import ChartfitError, read
from tests.reading.tables import cells, said

ANSWERS = pd.DataFrame(
    {
        "Q1": [3.0, 1, 2, 9, None, 1],
        "Q2": [20.0, 31, 47, 99, 52, 64],
        "Q3": [1.5, 2, 3, 4, 5, 6],
        "DAY": [date(2024, 3, day) for day in range(11, 17)],
    }
)
QUESTIONS = {"Q1": "How was the soup?", "Q2": "Age", "Q3": "Age"}
LABELS = {"Q1": {2: "Warm", 1: "Tepid", 3: "Boiling", 9: "Refused"}, "Q2": {99: "Refused"}}


def written(folder, form, **details):
    write = getattr(pyreadstat, f"write_{form}")
    write(ANSWERS, str(path := folder / "survey"), column_labels=QUESTIONS, **details)
    return path


@pytest.mark.parametrize("form", ["sav", "por", "dta", "xport"])
def test_questions_name_the_columns_and_a_cut_file_is_refused(tmp_path, form):
    data = read(path := written(tmp_path, form))
    assert list(cells(data)) == ["How was the soup?", "Age (Q2)", "Age (Q3)", "DAY"]
    assert cells(data)["Age (Q3)"] == ANSWERS["Q3"].tolist()
    assert data.column("DAY").kind == "time"
    with pytest.raises(ChartfitError, match="damaged"):
        read(path.read_bytes()[:555])


@pytest.mark.parametrize(("form", "details"), [("sav", {"compress": True}), ("dta", {})])
def test_labels_are_in_the_order_of_their_codes(tmp_path, form, details):
    data = read(written(tmp_path, form, variable_value_labels=LABELS, **details))
    soup = QUESTIONS["Q1"]
    assert cells(data)[soup] == ["Boiling", "Tepid", "Warm", "Refused", None, "Tepid"]
    assert data.column(soup).order == ("Tepid", "Warm", "Boiling", "Refused")
    assert data.column("Age (Q2)").kind == "number"
    assert said(data, "99 = Refused")
    assert cells(read(data, kinds={soup: "number"}))[soup] == [3, 1, 2, 9, None, 1]


def test_declared_codes_are_missing(tmp_path):
    missing = {"Q1": [9], "Q2": [{"lo": 97, "hi": 99}]}
    data = read(written(tmp_path, "sav", variable_value_labels=LABELS, missing_ranges=missing))
    assert data.column(QUESTIONS["Q1"]).order == ("Tepid", "Warm", "Boiling")
    assert cells(data)["Age (Q2)"] == [20, 31, 47, None, 52, 64]
    assert said(data, "declares as missing")


@pytest.mark.parametrize(
    ("form", "counts"),
    [
        (
            "dta",
            {
                "%tm": (661, "2015-02-01"),
                "%tq": (-1, "1959-10-01"),
                "%th": (111, "2015-07-01"),
                "%tw": (2861, "2015-01-08"),
                "%tdMon_CCYY": (366, "1961-01-01"),
                "%9.0g": (661, "661"),
            },
        ),
        ("xport", {"MONNAME3.": (12054, "1993-01-01"), "YYQ6.": (91, "1960-04-01")}),
        ("sav", {"MOYR8": (86_400 * 18, "1582-11-01")}),
    ],
)
def test_counts_with_a_date_format_are_dates(tmp_path, form, counts):
    formats = {f"v{at}": shown for at, shown in enumerate(counts)}
    frame = pd.DataFrame({name: [counts[shown][0], None] for name, shown in formats.items()})
    path = tmp_path / "panel"
    getattr(pyreadstat, f"write_{form}")(frame.assign(n=[1, 2]), str(path), variable_format=formats)
    found = cells(read(path))
    for name, shown in formats.items():
        first, second = found[name]
        assert (str(first), second) == (counts[shown][1], None)
