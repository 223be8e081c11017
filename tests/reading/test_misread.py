"""Small files in the layouts of real exports, each against its model-labelled reading."""

import json
import os
from pathlib import Path

import pandas as pd
import pytest

from recommender import read
from tests.reading.tables import cells, kinds_of, said


def expectations():
    path = Path(os.environ.get("CHARTFIT_CORPUS", "")) / "misread" / "expected.json"
    return json.loads(path.read_text(encoding="utf-8")) if path.is_file() else {}


def cases():
    return [pytest.param(name, expected, id=name) for name, expected in expectations().items()]


def total(dataset, name):
    return pytest.approx(dataset.column(name).summary.total)


@pytest.mark.parametrize(("name", "expected"), cases())
def test_exports_read_as_expected(corpus, name, expected):
    dataset = read(corpus / "misread" / name)
    kinds, values = kinds_of(dataset), cells(dataset)
    assert expected["rows"] in (None, dataset.rows)
    assert expected["columns"] in (None, len(kinds))
    assert expected["kinds"].items() <= kinds.items()
    for column, wanted in expected["sums"].items():
        assert total(dataset, column) == wanted
    for column, choices in expected.get("sum_one_of", {}).items():
        assert total(dataset, column) in choices
    for column, count in expected.get("distinct", {}).items():
        assert len(set(values[column]) - {None}) == count
    for column, ends in expected.get("range", {}).items():
        times = [pd.Timestamp(value) for value in values[column]]
        assert [min(times), max(times)] == [pd.Timestamp(end) for end in ends]
    if "sum_of_some_column" in expected:
        totals = [total(dataset, column) for column, kind in kinds.items() if kind == "number"]
        assert expected["sum_of_some_column"] in totals
    if "some_time_column" in expected:
        assert "time" in kinds.values()
    if "needs_note" in expected:
        left_out = any("Left out" in note and "subtotal" in note for note in dataset.notes)
        assert left_out or said(dataset, expected["needs_note"])
    if "no_note" in expected:
        assert not said(dataset, expected["no_note"])
