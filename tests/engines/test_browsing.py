"""Pages of rows, searched and sorted, equal those of pandas on every engine."""

import numpy as np
import pandas as pd
import pytest

import recommender
from recommender.data import browsing

ROWS = 600
_random = np.random.default_rng(3)
FRAME = pd.DataFrame(
    {
        "row": np.arange(ROWS) + 5000,
        "price": np.where(_random.random(ROWS) < 0.1, np.nan, _random.normal(size=ROWS).round(1)),
        "town": _random.choice(["Oslo", "bergen", "Tromsø", "Åre", None], ROWS),
        "code": [f"k{value:04}x" for value in _random.integers(0, 900, ROWS)],
        "day": pd.Timestamp("2024-01-01") + pd.to_timedelta(_random.integers(0, 90, ROWS), "D"),
    }
)


@pytest.fixture(scope="module", params=["memory", "duckdb", "dask"])
def data(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("rows") / "rows.parquet"
    FRAME.to_parquet(path, row_group_size=250)
    return recommender.read(path, engine=request.param)


@pytest.fixture(autouse=True)
def as_if_large(monkeypatch):
    monkeypatch.setattr(browsing, "SORTED_AT_ONCE", 300)
    monkeypatch.setattr(browsing, "PIVOT_SAMPLE", 150)
    monkeypatch.setattr(browsing, "ORDERED_LABELS", 10)


def numbers(page):
    return [int(row["row"]) for row in page.rows]


@pytest.mark.parametrize("name", ["price", "town", "code", "day"])
def test_a_sorted_page_is_that_of_a_stable_sort(data, name):
    key = (lambda texts: texts.str.casefold()) if name == "town" else None
    for first, count, descending in ((0, 7, True), (90, 200, False), (470, 100, True)):
        page = recommender.browse(data, first, count, name, descending)
        expected = FRAME.sort_values(name, ascending=not descending, kind="stable", key=key)
        assert numbers(page) == expected.row[first : first + count].tolist()


def test_each_word_is_sought_in_texts_numbers_and_dates(data):
    oslo = FRAME.town == "Oslo"
    for search, found in {
        "OSL": oslo,
        "oslo 2024-02": oslo & (FRAME.day.dt.month == 2),
        "-0.5": FRAME.price == -0.5,
        "'%_": FRAME.row < 0,
    }.items():
        page = recommender.browse(data, count=ROWS, sort="row", descending=True, search=search)
        assert numbers(page) == FRAME.row[found].tolist()[::-1] and page.total == found.sum()


def test_a_page_beyond_the_end_is_the_last_of_the_filtered_rows(data):
    kept = FRAME[FRAME.price > 0].sort_values("price", ascending=False, kind="stable")
    rows = data.derive(less="0 - [price]").where(("price", ">", 0))
    page = recommender.browse(rows, 10**6, 7, "less")
    assert numbers(page) == kept.row[(len(kept) - 1) // 7 * 7 :].tolist()
    with pytest.raises(recommender.ChartfitError, match="starts at row 0"):
        recommender.browse(data, -1)
