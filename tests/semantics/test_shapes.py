"""A table's shape and grain, and the sentence that tells them."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import recommender
from recommender.data import samples
from recommender.data.estimates import SampledTable
from recommender.data.memory import MemoryTable
from recommender.data.samples import count_different
from recommender.semantics import grain as grain_module
from tests.semantics import tables

SHAPES = [
    (tables.orders, "records", ()),
    (tables.daily_orders, "records", ()),
    (tables.adverts, "records", ()),
    (tables.customers, "cases", ()),
    (tables.houses, "cases", ()),
    (tables.series, "series", ("Year",)),
    (tables.panel, "panel", ("Land", "Year")),
    (tables.running, "panel", ("b", "a")),
    (tables.summary, "summary", ("Park",)),
    (tables.crossed, "summary", ("Line", "Way")),
    (tables.survey, "survey", ()),
    (tables.links, "links", ("a", "b")),
    (tables.flowers, "measurements", ()),
]


@pytest.mark.parametrize(("table", "shape", "grain"), SHAPES)
@settings(max_examples=4)
@given(seed=st.integers(0, 1_000), draw=st.data())
def test_shape_and_grain_hold_in_any_order_of_columns(table, shape, grain, seed, draw):
    frame = table(seed=seed)
    found = recommender.understand(frame[draw.draw(st.permutations(list(frame)))])
    assert (found.shape, set(found.grain)) == (shape, set(grain))
    if grain:
        assert not frame.duplicated(list(found.grain)).any()


def test_a_row_number_and_a_subject_number_are_no_links():
    frame = tables.flowers(60).assign(row=range(1, 61), id=[at // 3 + 1 for at in range(60)])
    assert recommender.understand(frame).shape == "measurements"


def test_a_column_for_each_year_is_a_panel():
    wide = tables.panel().pivot(index="Land", columns="Year", values="Population").reset_index()
    found = recommender.understand(wide.rename(columns=str))
    assert (found.shape, found.grain) == ("panel", ("Land",))


def test_the_sentence_names_what_adds_up_and_what_does_not():
    assert recommender.understand(tables.orders()).sentence == (
        "Each row is one record, dated by order date. Sales, profit and quantity add up; "
        "unit price and discount are rates or prices."
    )


@pytest.mark.parametrize(
    ("frame", "about"),
    [
        (tables.orders(), "Sales"),
        (tables.customers(), "Churn"),
        (tables.houses(), "Price"),
        (tables.panel(), "Literacy rate"),
        (tables.flowers(), None),
        (tables.series(), None),
    ],
)
def test_the_column_that_a_table_is_about(frame, about):
    assert recommender.understand(frame).about == about


@pytest.mark.parametrize(
    ("frame", "about"),
    [
        (tables.orders(), "Profit"),
        (tables.orders(), "Discount"),
        (tables.customers(), "Plan"),
        (tables.panel(), "Population"),
        (tables.flowers(), "width"),
        (tables.series(), "Beech"),
    ],
)
def test_the_user_names_the_column_they_care_about(frame, about):
    result = recommender.recommend(frame, about=about)
    assert result.understanding.about == about
    assert all(about in chart.columns for chart in result.recommended[:2])
    assert json.loads(json.dumps(result.to_dict()))["understanding"]["about"] == about


def test_an_unknown_column_to_care_about_is_named():
    with pytest.raises(recommender.ChartfitError, match="Salez"):
        recommender.recommend(tables.orders(), about="Salez")


def test_a_single_row_has_no_shape_of_its_own():
    assert recommender.understand(pd.DataFrame({"a": [1], "b": [None]})).shape == "measurements"


@pytest.mark.parametrize("estimated", [False, True])
@pytest.mark.parametrize("is_panel", [False, True])
def test_a_long_table_has_a_grain_only_if_its_rows_do_not_repeat(monkeypatch, is_panel, estimated):
    """The usual sample is made too small to meet a repeat, as it is among 100 million rows."""
    monkeypatch.setattr(grain_module, "MOST_CELLS", 1)
    monkeypatch.setattr(grain_module, "NESTED_SAMPLE", 1)
    monkeypatch.setattr(samples, "SAMPLE_ROWS", 100)
    random = np.random.default_rng(2)
    cell = random.choice(40_000, 30_000, replace=not is_panel)
    keys = {
        name: [f"{name} {at}" for at in cell // 20**place % 20]
        for place, name in enumerate(["shop", "item", "maker"])
    }
    data = recommender.read(pd.DataFrame({**keys, "size": np.array([*"SMLXY"])[cell // 8_000]}))
    assert count_different(grain_module.cells(data, data.columns)) == 100
    if estimated:
        data = data.on_table(SampledTable(MemoryTable(data.table.arrow[:2_000]), data.rows))
    assert (grain_module.grain_of(data) is not None) == is_panel
