import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import recommender
from recommender.formatting import number
from recommender.plotting.grid import Grid
from tests.pipeline.orders import ORDERS

DATA = recommender.read(ORDERS)
SIZE = (700, 500)
CHARTS = {
    "bar": ["region", "sales"],
    "line": ["day", "sales", "region"],
    "scatter": ["sales", "profit", "region"],
    "histogram": ["sales"],
    "box": ["region", "sales"],
    "heatmap": ["region", "customer"],
    "pie": ["region", "sales"],
    "density": ["sales", "profit"],
}


def axes(figure, letter):
    return [figure.layout[name] for name in figure.layout if name.startswith(f"{letter}axis")]


@given(st.integers(1, 25), st.integers(500, 2000), st.integers(400, 1200))
def test_panels_are_whole_pixels_and_do_not_overlap(count, width, height):
    grid = Grid.fitted((width, height), count)
    covered = np.zeros((width, height), int)
    for at in range(count):
        pixels = np.array(grid.domain(at)) * [[width], [height]]
        np.testing.assert_allclose(pixels, pixels.round(), atol=1e-6)
        (left, right), (bottom, top) = pixels.round().astype(int)
        covered[left:right, bottom:top] += 1
    assert covered.max() == 1 and covered.sum() == count * grid.panel[0] * grid.panel[1]


def test_the_grid_follows_the_window():
    assert [Grid.fitted(size, 4).columns for size in ((1200, 250), (700, 500), (280, 800))] == [
        4,
        2,
        1,
    ]


@pytest.mark.parametrize("technique", CHARTS)
def test_panels_share_their_scales_and_their_legend(technique):
    chart = recommender.chart(DATA, technique, CHARTS[technique], SIZE, facet="channel")
    figure, each = chart.figure(), chart.metrics["panel_readability"]
    assert list(each) == ["phone", "shop", "web"] and chart.readability == min(each.values())
    assert set(each) <= {note.text for note in figure.layout.annotations}
    for letter in "xy":
        shared = {(axis.range, axis.ticktext) for axis in axes(figure, letter)}
        assert len(axes(figure, letter)) == 3 and len(shared) == 1
    listed = [trace.name for trace in figure.data if trace.showlegend]
    assert len(listed) == len(set(listed))
    shades = [trace for trace in figure.data if trace.type == "heatmap"]
    assert len({(trace.zmin, trace.zmax) for trace in shades}) <= 1
    assert sum(trace.showscale is not False for trace in shades) == bool(shades)
    assert set(chart.values().channel) == set(each) and chart.columns[-1] == "channel"


def test_the_shared_axis_holds_every_panels_bars():
    chart = recommender.chart(DATA, "histogram", ["sales"], SIZE, facet="channel")
    assert chart.figure().layout.yaxis.range[1] == pytest.approx(
        1.05 * chart.values()["count"].max()
    )


def test_each_panel_is_counted_at_its_own_size_on_the_shared_scales():
    chart = recommender.chart(DATA, "scatter", ["sales", "profit"], SIZE, facet="channel", glyph=9)
    layout, found = chart.figure().layout, chart.metrics["panel_readability"]
    size = np.round([np.ptp(layout.xaxis.domain) * SIZE[0], np.ptp(layout.yaxis.domain) * SIZE[1]])
    both = ORDERS[["sales", "profit"]]
    corners = np.floor((both - both.min()) / (both.max() - both.min()) * (size - 9) + 0.5).dropna()
    for channel, points in corners.astype(int).groupby(ORDERS.channel):
        cover = np.zeros(size.astype(int), int)
        boxes = [np.s_[x : x + 9, y : y + 9] for x, y in points.to_numpy()]
        for box in boxes:
            cover[box] += 1
        assert found[channel] == np.mean([(cover[box] == 1).any() for box in boxes]) < 1


def test_tuning_serves_the_worst_panel_even_if_it_is_not_the_fullest():
    random = np.random.default_rng(0)
    points = np.vstack([random.uniform(0, 100, (150, 2)), random.uniform(40, 60, (120, 2))])
    frame = pd.DataFrame(points, columns=["a", "b"]).assign(group=["wide"] * 150 + ["tight"] * 120)
    chart = recommender.chart(frame, "scatter", ["a", "b"], SIZE, facet="group")
    larger = chart.changed(recommender.Change({"glyph": chart.params["glyph"] + 1}))
    assert chart.verdict == "good" and "tight" in larger.legibility
    assert larger.metrics["clear_share"] < 0.75 <= chart.metrics["clear_share"]


@pytest.mark.parametrize(("facet", "panels"), [("customer", 25), ("day", 7), ("profit", None)])
def test_no_row_is_lost_when_there_are_too_many_values(facet, panels):
    chart = recommender.chart(DATA, "bar", ["channel"], (1200, 800), facet=facet)
    assert chart.values()["count"].sum() == len(ORDERS)
    assert len(chart.metrics["panel_readability"]) == panels or panels is None


def test_a_panel_without_values_stays_empty_and_is_named():
    frame = ORDERS.assign(sales=ORDERS.sales.mask(ORDERS.channel == "web"))
    for technique in ("bar", "line", "scatter", "histogram", "box", "pie", "density"):
        chart = recommender.chart(frame, technique, CHARTS[technique], SIZE, facet="channel")
        assert "web has nothing to draw." in chart.notes
        assert "No values" in [note.text for note in chart.figure().layout.annotations]


def test_folded_columns_can_be_split_and_filtered():
    chart = recommender.chart(
        DATA, "bar", ["region", "sales", "profit"], facet="channel", where=[("sales", ">", 50)]
    )
    found = chart.values().set_index(["channel", "region", "column"]).iloc[:, 0]
    expected = ORDERS[ORDERS.sales > 50].groupby(["channel", "region"])[["sales", "profit"]].sum()
    assert found.to_dict() == pytest.approx(expected.stack().to_dict())
    assert chart.columns == ["region", "sales", "profit", "channel"]


def test_panels_are_offered_for_lines_that_hide_each_other_and_the_advice_is_true():
    days = pd.date_range("2024-01-01", periods=60)
    wave = np.sin(np.arange(60) / 9)
    lines = [
        pd.DataFrame({"day": days, "level": wave + n / 500, "well": f"w{n}"}) for n in range(4)
    ]
    data = recommender.read(pd.concat(lines, ignore_index=True))
    chart = recommender.chart(data, "line", ["day", "level", "well"], series=4)
    (fix,) = [fix for fix in chart.fixes if fix.spec.facet == "well"]
    assert chart.verdict != "good" and fix.sufficient and "a panel of its own" in fix.text
    followed = recommender.chart(data, fix.technique, fix.columns, fix.size, **fix.params)
    assert followed.readability == recommender.chart(data, fix.spec).readability == fix.readability


def test_a_technique_without_panels_says_so():
    with pytest.raises(recommender.ChartfitError, match="cannot be split into panels"):
        recommender.chart(DATA, "entropy_cloud", facet="channel")


@pytest.mark.parametrize(
    ("technique", "columns"),
    [("box", ["sales"]), ("histogram", ["sales"]), ("density", ["sales", "profit"])],
)
def test_an_outlier_is_told_of_its_own_panel_only(technique, columns):
    frame = ORDERS.dropna().reset_index(drop=True)
    frame.loc[:1, ["channel", "sales"]] = [["web", 90_000], ["shop", 50_000]]
    notes = recommender.chart(frame, technique, columns, facet="channel", trim=True).notes
    told = {end: [n.split(":")[0] for n in notes if end in n] for end in ("90,000", "50,000")}
    assert told == {"90,000": ["web"], "50,000": ["shop"]}


def test_the_values_in_other_are_counted_in_each_panel():
    chart = recommender.chart(DATA, "bar", ["customer"], facet="channel", bars=5)
    named = set(chart.values().customer) - {"Other"}
    for channel, rows in ORDERS.groupby("channel"):
        rest = len(set(rows.customer.dropna()) - named)
        assert f"{channel}: “Other” holds {rest} other customers." in chart.notes


@pytest.mark.parametrize("facet", ["country", "continent"])
def test_a_panel_without_any_of_the_largest_lines_shows_its_own_largest(facet):
    rows = [
        (y, f"c{n}", "ABC"[n // 4], n * 10 + y % 3) for n in range(12) for y in range(2000, 2009)
    ]
    frame = pd.DataFrame(rows, columns=["year", "country", "continent", "score"])
    chart = recommender.chart(frame, "line", ["year", "score", "country"], facet=facet, series=2)
    expected = set(frame.country) if facet == "country" else {"c11", "c10", "c7", "c3"}
    assert set(chart.values().country) == expected
    assert {trace.name for trace in chart.figure().data} == expected


@pytest.mark.parametrize(
    ("technique", "how"),
    [("bar", "sum"), ("line", "sum"), ("box", "median"), ("histogram", "median")],
)
def test_the_finding_names_the_highest_and_the_lowest_panel(technique, how):
    summed = {"aggregate": how} if how == "sum" else {}
    finding = recommender.chart(
        DATA, technique, CHARTS[technique], facet="channel", **summed
    ).finding
    each = ORDERS.groupby("channel").sales.agg(how)
    high, low = f"{each.idxmax()} ({number(each.max())})", f"{each.idxmin()} ({number(each.min())})"
    assert f"highest for {high} and lowest for {low}." in finding
