"""Native charts against pandas, and against the colours of the figure."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pptx.enum.chart import XL_CHART_TYPE as KIND

import recommender
from recommender.export.documents.native.number_formats import Notation, format_showing
from recommender.formatting import short_number
from tests.export.files import cached, cells_at, charts_on, embedded, native, orders, slides, words

FRAME = orders()
DATA = recommender.read(FRAME)


def chart(technique, *columns, **more):
    return recommender.chart(DATA, technique, list(columns), **more)


@pytest.mark.parametrize(
    ("mode", "orientation", "kind"),
    [
        ("grouped", "vertical", KIND.COLUMN_CLUSTERED),
        ("grouped", "horizontal", KIND.BAR_CLUSTERED),
        ("stacked", "vertical", KIND.COLUMN_STACKED),
        ("share", "horizontal", KIND.BAR_STACKED),
    ],
)
def test_bars_keep_their_numbers_order_and_colours(mode, orientation, kind):
    roles = {"x": "region", "colour": "channel", "y": "sales"}
    one = recommender.chart(
        DATA, "bar", encoding=roles, aggregate="sum", mode=mode, orientation=orientation
    )
    made, totals = native(one), FRAME.pivot_table("sales", "region", "channel", "sum")
    totals = totals.div(totals.sum(axis=1), axis=0) if mode == "share" else totals
    labels = list(made.plots[0].categories)
    assert made.chart_type == kind and labels == list(one.values()["region"].unique())
    assert made.category_axis.reverse_order == (orientation == "horizontal")
    for series, trace in zip(made.series, one.figure().data, strict=True):
        assert series.values == pytest.approx(totals[series.name][labels].tolist())
        assert f"#{series.format.fill.fore_color.rgb}".lower() == trace.marker.color
    assert ("%" in made.value_axis.tick_labels.number_format) == (mode == "share")
    # Office refuses such a file.
    assert mode == "grouped" or b"outEnd" not in made.part.blob


@pytest.mark.parametrize("orientation", ["vertical", "horizontal"])
def test_a_target_is_a_labelled_line(orientation):
    made = native(chart("bar", "region", "sales", target=35_000, orientation=orientation))
    level = made.series[-1]
    assert "35,000" in level.name and set(level.values) == {35_000}
    assert len(made.element.xpath("//c:trendline")) == 1


def test_lines_stand_on_a_date_axis_and_read_their_workbook():
    made = native(chart("line", "day", "sales", "channel", unit="month", aggregate="sum"))
    totals = FRAME.pivot_table("sales", FRAME["day"].dt.month, "channel", "sum")
    assert made.element.xpath("//c:dateAx/c:baseTimeUnit/@val") == ["months"]
    book = embedded(made)
    for series, reference in zip(made.series, made.element.xpath("//c:val//c:f"), strict=True):
        assert series.values == pytest.approx(totals[series.name].tolist())
        assert cells_at(book, reference.text) == pytest.approx(series.values)
    months = cells_at(book, made.element.xpath("//c:cat//c:f")[0].text)
    assert months == list(pd.date_range("2023-01-01", periods=12, freq="MS"))


def test_years_before_the_calendar_are_numbers():
    frame = pd.DataFrame({"year": range(1850, 1950), "tonnes": np.arange(100) ** 1.5})
    made = native(recommender.chart(frame, "line", ["year", "tonnes"], unit="exact"))
    assert cached(made.element, "//c:xVal") == list(range(1850, 1950))


def test_areas_and_pies():
    made = native(chart("area", "day", "sales", "channel", unit="month", aggregate="sum"))
    totals = FRAME.pivot_table("sales", FRAME["day"].dt.month, "channel", "sum")
    assert made.chart_type == KIND.AREA_STACKED and len(made.series) == 2
    for series in made.series:
        assert series.values == pytest.approx(totals[series.name].tolist())
    plot = native(chart("pie", "region", "sales")).plots[0]
    slices = dict(zip(plot.categories, plot.series[0].values, strict=True))
    assert slices == pytest.approx(FRAME.groupby("region")["sales"].sum().to_dict())


def test_points_are_exact_and_not_on_the_pixel_grid():
    made = native(
        recommender.chart(DATA, "scatter", encoding={"x": "sales", "y": "cost", "colour": "region"})
    )
    assert len(made.series) == 4
    for series, element in zip(made.series, made.element.xpath("//c:ser"), strict=True):
        rows = FRAME[FRAME["region"] == series.name]
        points = zip(cached(element, "c:xVal"), cached(element, "c:yVal"), strict=True)
        assert sorted(points) == sorted(zip(rows["sales"], rows["cost"], strict=True))


def test_bubbles_have_the_values_as_sizes():
    frame = FRAME[:30].assign(weight=np.arange(30) + 0.5)
    roles = {"x": "sales", "y": "cost", "size": "weight"}
    made = native(recommender.chart(frame, "scatter", encoding=roles))
    found = zip(*(cached(made.element, f"//c:{p}") for p in ("xVal", "bubbleSize")), strict=True)
    assert made.chart_type == KIND.BUBBLE
    assert dict(found) == pytest.approx(dict(zip(frame["sales"], frame["weight"], strict=True)))


def test_a_histogram_is_gapless_and_says_what_it_leaves_out():
    one = chart("histogram", "cost", reference="average")
    (slide,) = slides(one)
    plot = charts_on(slide)[0].plots[0]
    assert plot.gap_width == 0 and list(plot.series[0].values) == one.values()["count"].tolist()
    assert "its line is not drawn here" in words(slide)


def test_answers_keep_their_shares_and_meet_in_the_middle():
    steps = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]
    random = np.random.default_rng(3)
    frame = pd.DataFrame({name: random.choice(steps, 90) for name in ("Fast", "Fair", "Kind")})
    plot = native(recommender.chart(frame, "likert", list(frame))).plots[0]
    parts = np.array([series.values for series in plot.series])
    assert [series.name for series in plot.series][1:6] == steps
    for at, question in enumerate(plot.categories):
        assert parts[1:6, at] == pytest.approx(frame[question].value_counts()[steps] / 90)
    assert np.ptp(parts[:3].sum(axis=0) + parts[3] / 2) < 1e-9


def test_prices_are_a_stock_chart():
    close = 50 + np.random.default_rng(1).normal(size=30).cumsum()
    frame = pd.DataFrame({"open": close + 0.5, "high": close + 1, "low": close - 1, "close": close})
    one = recommender.chart(
        frame.assign(date=pd.date_range("2024-01-01", periods=30)), "candlestick"
    )
    found = [cached(ser, "c:val") for ser in native(one).element.xpath("//c:stockChart/c:ser")]
    assert np.allclose(found, frame.T)


def test_numbers_are_text_and_tables_are_tables():
    total = recommender.chart(FRAME[["sales"]].round(), "number", ["sales"], aggregate="sum")
    number, table = slides([total, chart("table", "region", "sales")])
    assert f"{FRAME['sales'].round().sum():,.0f}" in words(number).split("\n")
    (grid,) = (shape.table for shape in table.shapes if shape.has_table)
    shown = {
        row.cells[0].text: float(row.cells[1].text.replace(",", "")) for row in [*grid.rows][1:]
    }
    assert shown == pytest.approx(FRAME.groupby("region")["sales"].sum().to_dict(), abs=0.5)


def test_a_headline_has_its_history_in_money():
    frame = FRAME[["day"]].assign(sales=FRAME["sales"].map("${:.2f}".format))
    made = native(recommender.chart(frame, "number", ["day", "sales"]))
    totals = FRAME.groupby(FRAME["day"].dt.month)["sales"].sum()
    assert made.series[0].values == pytest.approx(totals.tolist())
    bars = native(
        recommender.chart(frame.assign(region=FRAME["region"]), "bar", ["region", "sales"])
    )
    assert bars.value_axis.tick_labels.number_format.startswith('"$"')


def test_a_style_reaches_the_native_chart():
    notes = [{"at": "East", "text": "New shop"}]
    style = {"highlight": ["North"], "palette": "#aa0044", "notes": notes}
    one = chart("bar", "region", "channel", "sales", mode="grouped", style=style)
    made = native(one)
    drawn = [trace for trace in one.figure().data if trace.type == "bar"]
    for element, trace in zip(made.element.xpath("//c:ser"), drawn, strict=True):
        colours = element.xpath("c:spPr/a:solidFill/a:srgbClr/@val") * len(trace.x)
        for point in element.xpath("c:dPt"):
            colours[point.idx.val] = point.xpath(".//a:srgbClr/@val")[0]
        assert [f"#{colour.lower()}" for colour in colours] == list(trace.marker.color)
    (at,) = made.element.xpath("//c:dLbl[.//a:t[contains(., 'New shop')]]/c:idx/@val")
    assert made.plots[0].categories[int(at)] == "East"


def test_panels_are_charts_on_one_scale():
    found = charts_on(slides(chart("bar", "channel", "sales", facet="region", aggregate="sum"))[0])
    assert len(found) == 4 and len({made.value_axis.maximum_scale for made in found}) == 1
    for made in found:
        rows = FRAME[FRAME["region"] == made.chart_title.text_frame.text]
        totals = rows.groupby("channel")["sales"].sum()[list(made.plots[0].categories)]
        assert made.series[0].values == pytest.approx(totals.tolist())


@pytest.mark.parametrize(
    ("value", "text", "form"),
    [
        (12_345, "$12.3k", '"$"0.0,"k"'),
        (0.254, "25%", "0%"),
        (25.4, "25%", '0"%"'),
        (-1234, "-1,234 kg", '#,##0" kg"'),
        (0.001, "under 1%", None),
    ],
)
def test_a_label_gives_its_format(value, text, form):
    assert format_showing(value, text) == form


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.floats(1e-4, 1e14))
def test_every_short_number_stays_linked(value):
    assert format_showing(value, short_number(value))


def test_ticks_keep_their_unit():
    assert Notation("€").ticks(500_000, 3e6) == '"€"#,##0.0,,"M";-"€"#,##0.0,,"M";"€"0'
