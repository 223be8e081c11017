"""What the everyday charts draw, against pandas and numpy."""

import numpy as np
import pandas as pd
import pytest

import recommender
from recommender import ChartfitError, chart


@pytest.fixture(scope="module")
def sales():
    rng, n = np.random.default_rng(0), 3_000
    return pd.DataFrame(
        {
            "day": np.datetime64("2021-01-01") + rng.integers(0, 730, n),
            "region": rng.choice(["North", "South", "East", "West"], n, p=[0.1, 0.2, 0.3, 0.4]),
            "channel": rng.choice(["web", "shop"], n),
            "product": [f"product {at}" for at in rng.zipf(1.4, n) % 200],
            "revenue": rng.gamma(3, 40, n).round(2),
            "price": rng.normal(20, 4, n).round(2),
        }
    )


def drawn_bars(figure):
    (trace,) = figure.data
    upright = trace.orientation == "v"
    labels = (figure.layout.xaxis if upright else figure.layout.yaxis).ticktext
    return dict(zip(labels, trace.y if upright else trace.x, strict=True))


@pytest.mark.parametrize("how", ["sum", "mean", "median", "min", "max", "count"])
def test_bars_are_the_aggregate_in_falling_order(sales, how):
    one = chart(sales, "bar", ["region", "price"], aggregate=how)
    expected = sales.groupby("region").price.agg(how).sort_values(ascending=False)
    bars = drawn_bars(one.figure())
    assert list(bars) == list(expected.index)
    assert list(bars.values()) == pytest.approx(expected.tolist())


def test_amounts_are_summed_and_prices_averaged_and_the_title_says_so(sales):
    assert chart(sales, "bar", ["region", "revenue"]).title == "Total revenue by region"
    assert chart(sales, "bar", ["region", "price"]).title == "Average price by region"


def test_a_long_tail_is_folded_and_nothing_is_lost(sales):
    one = chart(sales, "bar", ["product", "revenue"])
    bars, totals = drawn_bars(one.figure()), sales.groupby("product").revenue.sum()
    assert list(bars)[:-1] == list(totals.nlargest(len(bars) - 1).index)
    assert list(bars)[-1] == "Other"
    assert sum(bars.values()) == pytest.approx(totals.sum())
    assert "“Other” holds" in one.why


def test_a_small_window_gets_fewer_bars_and_too_many_are_unreadable(sales):
    assert chart(sales, "bar", ["product"], (300, 150)).params["bars"] <= 150 / 13
    crowded = chart(sales, "bar", ["product"], bars=120)
    assert crowded.verdict == "poor"
    assert crowded.changed(crowded.fixes[0].change).verdict == "good"


def test_shares_add_up_and_averages_are_not_stacked(sales):
    figure = chart(sales, "bar", ["region", "channel"], mode="share").figure()
    assert sum(np.array(trace.y) for trace in figure.data) == pytest.approx(np.ones(4))
    with pytest.raises(ChartfitError, match="cannot be stacked"):
        chart(sales, "bar", ["region", "channel", "price"], mode="stacked", aggregate="mean")


def test_a_stack_has_no_gaps_where_a_combination_is_absent():
    frame = pd.DataFrame({"a": list("xxxyyz"), "b": list("pqqqrr")})
    figure = chart(frame, "bar", ["a", "b"], mode="stacked").figure()
    assert sum(np.array(trace.y) for trace in figure.data).tolist() == [3, 2, 1]


def test_several_numbers_stand_side_by_side(sales):
    figure = chart(sales, "bar", ["region", "revenue", "price"]).figure()
    means = sales.groupby("region")[["price", "revenue"]].mean()
    for trace in figure.data:
        assert list(trace.y) == pytest.approx(
            means[trace.name.lower()][list(figure.layout.xaxis.ticktext)].tolist()
        )


def test_a_histogram_counts_what_numpy_counts(sales):
    one = chart(sales, "histogram", ["price"])
    (bars,) = one.figure().data
    edges = np.append(bars.x, bars.x[-1] + bars.width[-1])
    assert list(bars.y) == np.histogram(sales.price + 1e-6, edges)[0].tolist()
    assert chart(sales, "histogram", ["price"], **one.params).figure() == one.figure()


def test_one_outlier_does_not_flatten_a_histogram():
    frame = pd.DataFrame({"v": np.append(np.random.default_rng(0).normal(size=999), 1e6)})
    assert chart(frame, "histogram", trim=False).verdict == "poor"
    tuned = chart(frame, "histogram")
    assert tuned.verdict == "good" and "1 million" in tuned.why
    assert sum(tuned.figure().data[0].y) == 1_000


def test_whole_numbers_make_no_stripes():
    frame = pd.DataFrame({"v": np.random.default_rng(0).permutation(np.arange(9_000) % 90)})
    counts = chart(frame, "histogram", ["v"], bins=40).figure().data[0].y
    assert len(set(counts[:-1])) == 1


def test_boxes_are_the_quartiles_and_tukey_whiskers(sales):
    figure = chart(sales, "box", ["region", "revenue"]).figure()
    boxes = figure.data[0]
    for at, region in enumerate(figure.layout.xaxis.ticktext):
        values = sales.revenue[sales.region == region]
        low, middle, high = values.quantile([0.25, 0.5, 0.75])
        assert (boxes.q1[at], boxes.median[at], boxes.q3[at]) == pytest.approx((low, middle, high))
        assert boxes.upperfence[at] == values[values <= high + 1.5 * (high - low)].max()
    assert max(figure.data[1].y) == sales.revenue.max()


def test_a_heat_map_is_the_cross_table(sales):
    figure = chart(sales, "heatmap", ["channel", "region"]).figure()
    expected = pd.crosstab(sales.region, sales.channel)
    rows, columns = list(figure.layout.yaxis.ticktext), list(figure.layout.xaxis.ticktext)
    np.testing.assert_array_equal(figure.data[0].z, expected.loc[rows, columns])


def test_a_pie_takes_only_a_few_parts_of_a_whole(sales):
    (pie,) = chart(sales, "pie", ["region"]).figure().data
    assert dict(zip(pie.labels, pie.values, strict=True)) == sales.region.value_counts().to_dict()
    for columns in (["product"], ["region", "price"]):
        assert "pie" not in [
            one.technique for one in recommender.recommend(sales, columns).recommended
        ]
    with pytest.raises(ChartfitError, match="negative"):
        chart(sales.assign(revenue=sales.revenue - 100), "pie", ["region", "revenue"])


@pytest.mark.parametrize(("unit", "rule"), [("week", "W-SUN"), ("month", "M"), ("quarter", "Q")])
def test_a_line_sums_by_calendar_period(sales, unit, rule):
    one = chart(sales, "line", ["day", "revenue"], unit=unit)
    expected = sales.groupby(sales.day.dt.to_period(rule).dt.start_time).revenue.sum()
    traces = one.figure().data
    drawn = np.fmax.reduce([np.array(trace.y) for trace in traces])
    assert list(pd.to_datetime(traces[-1].x)) == list(expected.index)
    assert drawn == pytest.approx(expected.to_numpy())
    assert f"Total revenue per {unit}" in one.title


@pytest.mark.parametrize("rows", [20_000, 200_000])
@pytest.mark.parametrize("noise", [0.01, 3])
def test_a_long_line_keeps_its_peak_and_its_dip(rows, noise):
    values = np.random.default_rng(0).normal(size=rows) * noise + np.sin(np.arange(rows) / 2e3)
    values[[777, 9_999]] = 19.5, -18.5
    frame = pd.DataFrame({"at": pd.date_range("2020", periods=rows, freq="min"), "level": values})
    traces = chart(frame, "line", ["at", "level"]).figure().data
    drawn = np.concatenate([trace.y for trace in traces])
    assert (np.nanmax(drawn), np.nanmin(drawn)) == (19.5, -18.5)
    assert len(drawn) <= 3 * 800


@pytest.mark.parametrize(
    ("how", "days", "dotted"), [("sum", 100, True), ("mean", 100, False), ("mean", 92, True)]
)
def test_a_month_that_is_barely_covered_is_dotted(how, days, dotted):
    frame = pd.DataFrame({"day": pd.date_range("2021", periods=days), "v": np.arange(days) % 7 / 2})
    figure = chart(frame, "line", ["day", "v"], unit="month", aggregate=how).figure()
    assert any(trace.line.dash == "dot" for trace in figure.data) == dotted


def test_lines_that_hide_each_other_are_unreadable():
    years = np.repeat(np.arange(1990, 2020), 4)
    frame = pd.DataFrame({"year": years, "who": list("abcd") * 30, "level": years * 1.5})
    assert chart(frame, "line", ["year", "level", "who"], series=4).readability == 0
    apart = frame.assign(level=frame.level + np.tile([0, 10, 20, 30], 30))
    assert chart(apart, "line", ["year", "level", "who"], series=4).readability == 1


def test_a_wide_table_of_years_is_drawn_as_a_trend():
    frame = pd.DataFrame({"land": ["A", "B"], "2019": [1.5, 5], "2020": [2, 6], "2021": [4, 9]})
    first = recommender.recommend(frame).recommended[0]
    assert first.technique == "line"
    assert {t.name: list(t.y) for t in first.figure().data} == {"A": [1.5, 2, 4], "B": [5, 6, 9]}


def test_a_density_map_counts_all_rows_and_shows_a_lone_one():
    points = np.vstack([np.random.default_rng(0).normal(size=(50_000, 2)), [9, 9]])
    one = chart(pd.DataFrame(points, columns=["x", "y"]), "density", ["x", "y"], (400, 400))
    (cells,) = one.figure().data
    np.testing.assert_array_equal(
        cells.customdata, np.histogram2d(*(points * (1 - 1e-12)).T, [cells.x, cells.y])[0].T
    )
    assert cells.customdata.sum() == 50_001 and cells.z[-1, -1] == 0
    assert one.params["cell"] >= 3


def test_axes_are_linear_unless_recommend_says_otherwise():
    frame = pd.DataFrame(np.random.default_rng(0).lognormal(0, 1.5, (500, 2)), columns=["x", "y"])
    assert chart(frame, "scatter").figure().layout.xaxis.type == "linear"
    first = recommender.recommend(frame, ["x", "y"]).recommended[0]
    assert first.figure().layout.xaxis.type == "log" and "log scale" in first.why


def test_missing_values_are_reported(sales):
    gappy = sales.assign(price=sales.price.mask(sales.index < 7))
    for technique, columns in (("scatter", ["revenue"]), ("box", ["region"]), ("line", ["day"])):
        assert "7 rows have no value for price" in chart(gappy, technique, [*columns, "price"]).why
