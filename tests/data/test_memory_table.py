import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import recommender
from recommender.data import quantiles
from recommender.data.memory import MemoryTable
from recommender.data.table import Bins, Edges, Exact, Levels, sample_positions

numbers = st.one_of(st.none(), st.integers(-5, 5).map(float), st.just(np.inf))
rows = st.lists(st.tuples(numbers, numbers, st.sampled_from(["a", "b", "c", None])), min_size=1)


def both(cells):
    x, y, label = zip(*cells, strict=True)
    arrow = pa.table(
        {"x": pa.array(x, "f8"), "y": pa.array(y, "f8"), "c": pa.array(label, "string")}
    )
    return MemoryTable(arrow), arrow.to_pandas().replace(np.inf, np.nan)


@given(rows)
def test_grouped_aggregates_equal_pandas(cells):
    table, frame = both(cells)
    asked = [("y", how) for how in ("count", "sum", "min", "max")]
    groups = table.group([Levels("c", ("b",), other=True), Exact("x")], asked)
    frame = frame.dropna(subset=["c", "x"]).assign(slot=lambda f: (f.c != "b").astype(int))
    expected = frame.groupby(["slot", "x"]).y.agg(["size", "count", "sum", "min", "max"])
    assert list(zip(*groups.keys, strict=True)) == list(expected.index)
    assert groups.counts.tolist() == expected["size"].tolist()
    for aggregate in asked:
        np.testing.assert_array_equal(groups.aggregates[aggregate], expected[aggregate[1]])


@given(rows)
def test_bins_and_edges_equal_numpy(cells):
    table, frame = both(cells)
    expected = [*np.histogram(frame.x.dropna(), 5, (-5, 5))[0], frame.x.isna().sum()]
    for key in (Bins("x", -5, 5, 5, missing=True), Edges("x", (-3, -1, 1, 3), missing=True)):
        assert table.group([key]).dense([key]).tolist() == expected


@given(rows)
def test_summaries_equal_pandas(cells):
    table, frame = both(cells)
    assert table.summary("x").missing == frame.x.isna().sum()
    assert table.summary("x").total == frame.x.sum()
    assert table.distinct("x") == frame.x.nunique()
    top = table.frequencies("c", 2)
    expected = sorted(frame.c.value_counts().items(), key=lambda item: (-item[1], item[0]))[:2]
    assert list(zip(top.values, top.counts, strict=True)) == expected


def test_a_decimal_on_a_bin_edge_starts_that_bin():
    assert Bins("", 0, 1, 10).locate(np.arange(10) / 10).tolist() == list(range(10))


def test_small_samples_lie_inside_larger_ones():
    assert set(sample_positions(10**6, 500)) < set(sample_positions(10**6, 5_000))


def test_entropy_counts_missing_as_a_value():
    data = recommender.read(pd.DataFrame({"c": ["a"] * 5 + ["b"] * 2 + [None] * 3}))
    assert data.column("c").entropy_bits == pytest.approx(stats.entropy([5, 2, 3], base=2))


@pytest.mark.parametrize("count", [1_001, 150_000])
@pytest.mark.parametrize("draw", ["normal", "lognormal", "standard_cauchy"])
def test_quantiles_from_counts_equal_numpy(count, draw):
    values = getattr(np.random.default_rng(0), draw)(size=count)
    data = recommender.read(pd.DataFrame({"v": values}))
    ((_, spread),) = quantiles.spreads(data, [], data.column("v"))
    shares = [0, 0.25, 0.5, 0.75, 1]
    found = spread.quantiles(shares)
    if count <= quantiles.EXACT_ROWS:
        assert found == pytest.approx(np.quantile(values, shares))
    assert [np.mean(values <= value) for value in found] == pytest.approx(shares, abs=1e-3)
