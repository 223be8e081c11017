from dataclasses import astuple
from unittest.mock import patch

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import recommender
from recommender.data import cells, quantiles
from recommender.data.cache import RESULTS
from recommender.data.expressions import Call, Field
from recommender.data.memory import MemoryTable
from recommender.data.samples import count_different, sample_of
from recommender.data.table import Bins, Edges, Exact, Levels, sample_positions

numbers = st.one_of(st.none(), st.integers(-5, 5).map(float), st.just(np.inf))
rows = st.lists(st.tuples(numbers, numbers, st.sampled_from(["a", "b", "c", None])), min_size=1)


def both(listed):
    x, y, label = zip(*listed, strict=True)
    arrow = pa.table(
        {"x": pa.array(x, "f8"), "y": pa.array(y, "f8"), "c": pa.array(label, "string")}
    )
    return MemoryTable(arrow), arrow.to_pandas().replace(np.inf, np.nan)


@given(rows)
def test_grouped_aggregates_equal_pandas(listed):
    table, frame = both(listed)
    asked = [("y", how) for how in ("count", "sum", "min", "max")]
    groups = table.group([Levels("c", ("b",), other=True), Exact("x")], asked)
    frame = frame.dropna(subset=["c", "x"]).assign(slot=lambda f: (f.c != "b").astype(int))
    expected = frame.groupby(["slot", "x"]).y.agg(["size", "count", "sum", "min", "max"])
    assert list(zip(*groups.keys, strict=True)) == list(expected.index)
    assert groups.counts.tolist() == expected["size"].tolist()
    for aggregate in asked:
        np.testing.assert_array_equal(groups.aggregates[aggregate], expected[aggregate[1]])


KEYS = [
    Levels("c", ("b",)),
    Levels("c", ("c", "a"), other=True, missing=True),
    Levels("x", (1.0, -2.0), missing=True),
    Levels("c", ()),
    Exact("x"),
    Bins("y", -3, 4, 3),
    Bins("x", 1, 5, 2, log=True, missing=True),
    Bins("x", -5, 5, 2**31),
    Edges("y", (0.0,)),
]
STATISTICS = {
    "count": len,
    "sum": sum,
    "min": lambda values: min(values, default=np.nan),
    "max": lambda values: max(values, default=np.nan),
    "distinct": lambda values: len(set(values)),
}


@given(
    rows,
    st.lists(st.sampled_from(KEYS), min_size=1, max_size=3),
    st.sets(st.sampled_from(list(STATISTICS))),
    st.sampled_from([2, 64]),
)
def test_long_tables_are_grouped_as_row_by_row(listed, keys, statistics, block):
    table, frame = both(listed)
    located = [
        frame.x.to_numpy() if isinstance(key, Exact) else key.locate(frame[key.column].to_numpy())
        for key in keys
    ]
    expected = {}
    for value, *slots in zip(frame.y, *located, strict=True):
        pairs = zip(keys, slots, strict=True)
        if all(slot == slot if isinstance(key, Exact) else slot >= 0 for key, slot in pairs):
            expected.setdefault(tuple(slots), []).append(value)
    expected = dict(sorted(expected.items()))
    with patch.multiple(cells, BLOCK=block, LONG=1):
        groups = table.group(keys, [("y", how) for how in statistics])
        summary = table.summary("y")
    assert list(zip(*groups.keys, strict=True)) == list(expected)
    assert groups.counts.tolist() == [*map(len, expected.values())]
    for how in statistics:
        wanted = [STATISTICS[how]([v for v in own if v == v]) for own in expected.values()]
        np.testing.assert_array_equal(groups.aggregates["y", how], wanted)
    np.testing.assert_array_equal(
        astuple(summary), [frame.y.isna().sum(), frame.y.min(), frame.y.max(), frame.y.sum()]
    )


def test_a_fraction_late_in_a_long_column_keeps_its_own_code():
    values = np.append(np.arange(cells.LONG) % 3, 1.5)
    found = MemoryTable(pa.table({"x": values})).group([Exact("x")])
    assert found.keys[0].tolist() == [0, 1, 1.5, 2] and found.counts[2] == 1


def test_derived_columns_of_one_name_keep_their_own_totals(monkeypatch):
    monkeypatch.setattr(cells, "LONG", 1)
    data = recommender.read(pd.DataFrame({"shop": list("abab"), "x": [1.5, 2.5, 3.5, 4.5]}))
    for rows in (data, data.where(("x", ">", 0))):
        for factor in (2, 100):
            derived = rows.derive(more=f"[x] * {factor}")
            groups = derived.group([Levels("shop", ("a", "b"))], [("more", "sum")])
            assert groups.aggregates["more", "sum"].tolist() == [5 * factor, 7 * factor]


@pytest.mark.parametrize("long", [1, cells.LONG])
def test_a_filters_counts_stay_true_when_its_codes_are_forgotten(monkeypatch, long):
    """The cache has room for the count of each value, but not for each row's code."""
    monkeypatch.setattr(cells, "LONG", long)
    monkeypatch.setattr(RESULTS, "limit", 20_000)
    values = np.tile([0.5, 1.5, 2.5, 2.5], 5_000)
    whole = MemoryTable(pa.table({"x": values}))
    part = whole.filter(Call(">", (Field("x"), 1.0)))
    for _ in range(2):
        groups = part.group([Exact("x")])
        assert (groups.keys[0].tolist(), groups.counts.tolist()) == ([1.5, 2.5], [5_000, 10_000])
        assert part.frequencies("x", 5).values == (2.5, 1.5)
        whole.codes("x")


@given(rows)
def test_a_sample_is_described_as_pandas_does(listed):
    table, frame = both(listed)
    for name in "xc":
        sample, values = sample_of(table, name), frame[name].dropna()
        assert sample.present.tolist() == values.tolist()
        assert sample.unique[sample.codes[sample.codes >= 0]].tolist() == values.tolist()
        assert sample.distinct == values.nunique()
    assert sample_of(table, "x").unique.tolist() == sorted(frame.x.dropna().unique())


@given(st.lists(st.integers(0, 9) | st.integers(-(2**40), 2**40)))
def test_different_numbers_are_counted_as_a_set_does(numbers):
    assert count_different(np.array(numbers, np.int64)) == len(set(numbers))


@given(rows)
def test_bins_and_edges_equal_numpy(listed):
    table, frame = both(listed)
    expected = [*np.histogram(frame.x.dropna(), 5, (-5, 5))[0], frame.x.isna().sum()]
    for key in (Bins("x", -5, 5, 5, missing=True), Edges("x", (-3, -1, 1, 3), missing=True)):
        assert table.group([key]).dense([key]).tolist() == expected


@given(rows)
def test_summaries_equal_pandas(listed):
    table, frame = both(listed)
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


@pytest.mark.parametrize(
    "cuts", [(), (0.0,), (-1.0, 0.0, 0.0, 0.5), tuple(np.linspace(-2, 2, 100))]
)
def test_many_values_get_the_slots_between_edges_that_a_few_do(cuts):
    values = np.append(
        np.random.default_rng(0).normal(size=3_000), [np.nan, np.inf, -np.inf, *cuts]
    )
    for key in (Edges("x", cuts), Edges("x", cuts, missing=True)):
        few = [key.locate(part) for part in np.array_split(values, 4)]
        assert np.array_equal(key.locate(values), np.concatenate(few))
