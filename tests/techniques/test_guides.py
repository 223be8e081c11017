"""Trends, reference lines, targets and intervals, against scipy and pandas."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import recommender
from recommender import ChartfitError, number
from recommender.metrics import regression
from recommender.metrics.intervals import wilson_interval
from recommender.techniques.basic.line import series
from tests.pipeline.orders import ORDERS

FRAME = ORDERS.assign(
    won=np.where(ORDERS.profit > 12, "yes", "no"), cost=ORDERS.sales - ORDERS.profit / 2 + 40
)
DATA = recommender.read(FRAME)
LOW, HIGH = " (lower 95% bound)", " (upper 95% bound)"
CHARTS = {
    "bar": (["region", "sales"], {"aggregate": "mean"}),
    "line": (["day", "sales"], {"aggregate": "mean", "unit": "month"}),
    "scatter": (["profit", "sales"], {}),
    "histogram": (["sales"], {}),
    "box": (["region", "sales"], {}),
}


@pytest.fixture(scope="module", params=["memory", "duckdb", "dask"])
def data(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("guides") / "orders.parquet"
    FRAME.to_parquet(path, row_group_size=250)
    return recommender.read(path, engine=request.param)


def chart(technique, **more):
    columns, usual = CHARTS[technique]
    return recommender.chart(DATA, technique, columns, **usual | more)


def labels(drawn):
    return [one.text.replace("<br>", " ") for one in drawn.figure().layout.annotations]


def controls(drawn):
    return {setting.name for setting in drawn.controls}


def student(values):
    values = values.dropna()
    return stats.t.interval(0.95, len(values) - 1, values.mean(), stats.sem(values))


def monthly(values):
    months = pd.date_range("2015-01-01", periods=len(values), freq="MS")
    return recommender.read(pd.DataFrame({"month": months, "level": values}))


def test_straight_trends_equal_scipy_for_each_colour_on_log_axes(data):
    drawn = recommender.chart(
        data, "scatter", ["sales", "cost", "channel"], trend="straight", log_x=True, log_y=True
    )
    for channel, marks in drawn.values().groupby("channel"):
        rows = FRAME[FRAME.channel == channel].dropna(subset=["sales", "cost"])
        fit = stats.linregress(np.log(rows.sales), np.log(rows.cost))
        np.testing.assert_allclose(marks.trend, np.exp(fit.intercept) * marks.sales**fit.slope)
        assert f"rises by {number(100 * (2**fit.slope - 1))}%" in drawn.finding
    assert "with each doubling of sales" in drawn.finding and "chance" not in drawn.finding


def test_a_trend_over_times_and_a_smooth_one_are_alike_on_every_engine(data):
    rows = FRAME.dropna(subset="sales")
    drawn = recommender.chart(data, "density", ["day", "sales"], trend="straight").figure()
    fit = stats.linregress((rows.day - rows.day.min()).dt.total_seconds(), rows.sales)
    assert drawn.data[-1].y[0] == pytest.approx(fit.intercept)
    assert fit.pvalue > 0.05 and "cannot be told from chance" in drawn.layout.title.text
    smooth = [
        recommender.chart(one, "density", ["sales", "cost"], trend="smooth") for one in (data, DATA)
    ]
    np.testing.assert_allclose(*(one.values().trend for one in smooth))


def test_intervals_of_averages_equal_scipy(data):
    bars = recommender.chart(
        data, "bar", ["region", "channel", "sales"], aggregate="mean", intervals=True
    ).values()
    for _, bar in bars.iterrows():
        rows = FRAME[(FRAME.region == bar.region) & (FRAME.channel == bar.channel)]
        assert (bar["sales" + LOW], bar["sales" + HIGH]) == pytest.approx(student(rows.sales))
    line = recommender.chart(
        data, "line", ["day", "sales"], aggregate="mean", unit="month", intervals=True
    )
    expected = [student(own) for _, own in FRAME.sales.groupby(FRAME.day.dt.to_period("M"))]
    np.testing.assert_allclose(line.values()[["sales" + LOW, "sales" + HIGH]], expected)
    low, high = line.figure().layout.yaxis.range
    assert low < np.min(expected) and np.max(expected) < high


@given(st.integers(1, 5000), st.floats(0, 1))
def test_wilson_intervals_equal_scipy(rows, share):
    yes = round(share * rows)
    expected = stats.binomtest(yes, rows).proportion_ci(method="wilson")
    assert np.ravel(wilson_interval(np.array([yes / rows]), rows)) == pytest.approx(expected)


def test_rates_get_wilson_intervals_and_are_compared_by_their_yes():
    drawn = recommender.chart(
        DATA, "bar", ["region", "won"], mode="share", intervals=True, reference="average", target=45
    )
    for _, bar in drawn.values().iterrows():
        test = stats.binomtest(int(bar["count"]), int((FRAME.region == bar.region).sum()))
        assert (bar["share" + LOW], bar["share" + HIGH]) == pytest.approx(
            test.proportion_ci(method="wilson")
        )
    rate = number(100 * (FRAME.won == "yes").mean())
    assert sorted(labels(drawn)) == [f"Overall share of yes: {rate}&#37;", "Target: 45&#37;"]
    assert "The target 45 is read as 45%." in drawn.notes


def test_the_average_of_zeros_and_ones_gets_a_wilson_band():
    frame = FRAME.assign(won=(FRAME.won == "yes") * 1)
    table = recommender.read(frame, kinds={"won": "number"})
    asked = {"aggregate": "mean", "unit": "quarter", "intervals": True}
    found = recommender.chart(table, "line", ["day", "won"], **asked).values()
    tests = [
        stats.binomtest(own.sum(), len(own))
        for _, own in frame.won.groupby(frame.day.dt.to_period("Q"))
    ]
    expected = [test.proportion_ci(method="wilson") for test in tests]
    np.testing.assert_allclose(found[["won" + LOW, "won" + HIGH]], expected)


def test_each_panel_says_when_its_average_is_of_some_lines_only():
    asked = {"aggregate": "mean", "series": 2, "reference": "average", "facet": "channel"}
    drawn = recommender.chart(DATA, "line", ["day", "sales", "region"], **asked)
    assert drawn.finding.count("Average of the rows shown") == 3


def test_large_numbers_keep_their_spread_and_one_row_has_no_interval():
    frame = pd.DataFrame(
        {"site": [*"aaabbbc"], "reading": 1e12 + np.array([1, 2, 4, 3, 3, 3, 9.5])}
    )
    drawn = recommender.chart(frame, "bar", ["site", "reading"], aggregate="mean", intervals=True)
    found = drawn.values().set_index("site")
    widths = found["reading" + HIGH] - found["reading" + LOW]
    assert widths["a"] == pytest.approx(np.ptp(student(pd.Series([1, 2, 4]))), rel=1e-3)
    assert widths["b"] == 0 and np.isnan(widths["c"])
    assert "1 bar rests on one row, and has no interval." in drawn.notes


@pytest.mark.parametrize("technique", ["bar", "line"])
def test_totals_have_no_intervals_and_say_so(technique):
    plain, asked = (chart(technique, aggregate="sum", intervals=on) for on in (False, True))
    assert asked.figure() == plain.figure() and "Use the aggregate mean" in asked.notes[-1]
    assert "intervals" in controls(asked) & controls(chart(technique)) - controls(plain)


@settings(max_examples=20)
@given(st.integers(0, 999), st.integers(3, 60))
def test_the_slope_and_its_p_value_equal_scipy(seed, count):
    x, y = np.random.default_rng(seed).normal(size=(2, count))
    fit, expected = (
        regression.straight_fit(regression.point_sums(x, y, np.ones(count))),
        stats.linregress(x, y),
    )
    assert (fit.slope, fit.p_value(count - 2)) == pytest.approx((expected.slope, expected.pvalue))


@pytest.mark.parametrize(("memory", "most"), [(0, 0.07), (0.7, 0.12)])
def test_noise_is_seldom_taken_for_a_trend(memory, most):
    noise, x = np.random.default_rng(0).normal(size=(60, 400)), np.linspace(0, 1, 60)
    for at in range(1, 60):
        noise[at] += memory * noise[at - 1]
    fits = [regression.straight_fit(regression.point_sums(x, y, np.ones(60))) for y in noise.T]
    chances = [regression.serial_p_value(x, y, fit) for y, fit in zip(noise.T, fits, strict=True)]
    assert np.mean(np.less(chances, 0.05)) < most


def test_growth_along_a_curve_is_no_chance():
    drawn = recommender.chart(
        monthly(1.05 ** np.arange(100)), "line", ["month", "level"], trend="straight"
    )
    assert "rises by" in drawn.finding and "chance" not in drawn.finding


def test_a_smooth_trend_follows_a_bend_despite_a_far_outlier():
    random = np.random.default_rng(0)
    x = np.append(random.uniform(0, 6, 4000), 1e5)
    frame = pd.DataFrame({"a": x, "b": np.sin(x) + random.normal(0, 0.3, len(x))})
    marks = recommender.chart(frame, "scatter", ["a", "b"], trend="smooth", glyph=1).values()
    assert (marks.trend - np.sin(marks.a))[marks.a < 6].abs().max() < 0.2


def test_a_moving_average_evens_out_the_year():
    values = np.arange(60) + 10 * np.sin(np.arange(60) * np.pi / 6)
    table, names = monthly(values), ["month", "level"]
    drawn = recommender.chart(table, "line", names, trend="moving")
    np.testing.assert_allclose(drawn.values().trend, [np.nan] * 6 + [*range(6, 54)] + [np.nan] * 6)
    assert "12-month moving average" in drawn.figure().layout.title.text
    short = recommender.chart(table, "line", names, trend="moving", trend_window=5)
    np.testing.assert_allclose(
        short.values().trend, pd.Series(values).rolling(5, center=True).mean()
    )
    assert (
        "too few"
        in recommender.chart(table, "line", names, trend="moving", trend_window=60).notes[-1]
    )


def test_an_incomplete_period_is_left_out_of_trend_average_and_target():
    days = pd.date_range("2024-01-01", periods=7 * 10 + 2)
    frame = pd.DataFrame({"day": days, "sales": 10.0 + np.arange(len(days)) // 7})
    asked = {"trend": "straight", "reference": "average", "target": 105}
    drawn = recommender.chart(
        frame, "line", ["day", "sales"], unit="week", aggregate="sum", **asked
    )
    assert (
        "rises by 7 per week" in drawn.finding
        and "Average of the complete weeks: 102" in drawn.finding
    )
    assert "5 of the 10 complete weeks reach the target of 105." in drawn.finding


def test_a_series_too_long_to_list_has_an_estimated_trend(monkeypatch):
    monkeypatch.setattr(series, "MOST_LISTED", 50)
    drawn = recommender.chart(
        monthly(np.arange(900) / 6),
        "line",
        ["month", "level"],
        unit="exact",
        aggregate="mean",
        trend="straight",
        reference="median",
    )
    assert "rises by 2 per year" in drawn.finding and "Median of the rows: 74.9" in drawn.finding
    assert any("estimate" in note for note in drawn.notes)


@pytest.mark.parametrize("technique", CHARTS)
def test_the_average_is_that_of_the_rows_drawn(technique):
    rows = FRAME.dropna(subset=CHARTS[technique][0])
    drawn = chart(technique, reference="average")
    assert labels(drawn) == [f"Average of the rows: {number(rows.sales.mean())}"]
    shape = drawn.figure().layout.shapes[-1]
    assert (shape.x0 if shape.xref == "x" else shape.y0) == pytest.approx(rows.sales.mean())


def test_totals_are_compared_with_the_bars_and_the_target_counts_them():
    totals = FRAME.groupby("region").sales.sum()
    drawn = chart("bar", aggregate="sum", reference="median", target=totals.nlargest(3).min())
    assert f"Median of the bars: {number(totals.median())}" in labels(drawn)
    assert "3 of the 4 bars reach the target" in drawn.finding


@pytest.mark.parametrize("facet", [None, "channel"])
@pytest.mark.parametrize("target", [-900, 5000])
@pytest.mark.parametrize("technique", CHARTS)
def test_the_axis_holds_the_target(technique, target, facet):
    layout = chart(technique, target=target, facet=facet).figure().layout
    lines = [shape for shape in layout.shapes if shape.line.dash]
    low, high = layout.xaxis.range if lines[0].xref == "x" else layout.yaxis.range
    assert low < target < high and len(lines) == (3 if facet else 1)


@pytest.mark.parametrize("technique", ["bar", "scatter", "histogram", "box"])
def test_a_far_target_squeezes_the_marks_and_is_measured(technique):
    assert chart(technique, target=1e6).readability < chart(technique).readability - 0.1


def test_lying_bars_have_upright_lines_and_lying_whiskers():
    figure = chart("bar", orientation="horizontal", target=90, intervals=True).figure()
    assert figure.layout.shapes[-1].x0 == 90 and len(figure.data[0].error_x.array) == 4


def test_a_target_on_a_log_axis():
    figure = chart("box", log=True, target=1000).figure()
    assert (figure.layout.shapes[0].y0, figure.layout.annotations[0].y) == (1000, 3)
    assert "log axis" in chart("box", log=True, target=0).notes[-1]


def test_a_trend_lies_above_points_that_are_sent_as_a_picture():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(21_000, 2)), columns=["a", "b"])
    figure = recommender.chart(frame, "scatter", ["a", "b"], glyph=1, trend="straight").figure()
    assert figure.layout.images[0].layer == "below" and figure.data[-1].mode == "lines"


@pytest.mark.parametrize("target", ["high", float("nan"), float("inf"), 1e300])
def test_a_target_must_be_a_number_that_can_be_drawn(target):
    with pytest.raises(ChartfitError, match="target"):
        chart("bar", target=target)


@pytest.mark.parametrize("rows", [1, 2, 3, 5])
@pytest.mark.parametrize("level", [False, True])
def test_tiny_and_level_tables_take_every_guide(rows, level):
    frame = FRAME.dropna().head(rows).assign(**({"sales": 4.5} if level else {}))
    asked = {"trend": "smooth", "reference": "average", "target": 3, "intervals": True}
    for technique, (columns, usual) in CHARTS.items():
        own = {s.name for s in recommender.get_technique(technique).settings} & set(asked)
        drawn = recommender.chart(frame, technique, columns, **usual, **{n: asked[n] for n in own})
        assert "Target: 3" in labels(drawn) and "nan" not in drawn.why and len(drawn.values())


def test_guides_are_in_the_finding_where_nothing_stands_out():
    drawn = recommender.chart(DATA, "scatter", ["day", "sales"], trend="straight", target=200)
    assert "The slope cannot be told from chance." in drawn.finding
    assert drawn.finding.count("the target of 200") == 1
