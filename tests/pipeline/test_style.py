import json

import numpy as np
import pandas as pd
import pytest

import recommender
from dashboard.links import View
from recommender import PALETTES, Change, ChartfitError, ChartSpec
from recommender.metrics.colour_difference import contrast_on_white, told_apart
from recommender.plotting import theme
from recommender.plotting.end_labels import spread
from recommender.plotting.highlights import MUTED

SIZE = (600, 400)
FRAME = pd.DataFrame(
    [
        (day, region, 100.0 * (rank + 1) + at)
        for at, day in enumerate(pd.date_range("2024-01-01", periods=12, freq="MS"))
        for rank, region in enumerate(["North", "South", "East"])
    ],
    columns=["day", "region", "sales"],
)
DATA = recommender.read(FRAME)
STYLE = {
    "highlight": ["South"],
    "notes": [{"at": "2024-03", "text": "<b>Sale</b> & more", "series": "South"}],
    "palette": "#003366,#e87722",
}


def lines(size=SIZE, **style):
    return recommender.chart(DATA, "line", ["day", "sales", "region"], size, style=style)


def bars(**style):
    return recommender.chart(DATA, "bar", ["region", "sales"], SIZE, style=style, aggregate="sum")


def test_a_style_survives_json_links_and_code():
    chart = lines(**STYLE)
    assert ChartSpec.from_dict(json.loads(json.dumps(chart.spec.to_dict()))) == chart.spec
    assert View.parse(View("ref", chart.spec).query()).spec.style == chart.spec.style
    assert chart.arguments["style"] == STYLE
    assert "style" not in lines().spec.to_dict()
    assert "notes" not in chart.spec.changed(Change(columns=("day", "other"))).style


def test_the_plot_area_keeps_its_size():
    layout = lines(**STYLE).figure().layout
    margin = layout.margin
    assert (layout.width - margin.l - margin.r, layout.height - margin.t - margin.b) == SIZE


def test_a_highlight_greys_the_rest():
    colours = {trace.name: trace.line.color for trace in lines(highlight="South").figure().data}
    assert colours["North"] == colours["East"] == MUTED != colours["South"]
    assert bars(highlight="South").figure().data[0].marker.color == (MUTED, theme.MAIN, MUTED)
    lost = bars(highlight="West")
    assert MUTED not in lost.figure().data[0].marker.color
    assert "“West” to highlight" in lost.notes[-1]


def test_a_click_offers_a_highlight_its_end_and_a_note():
    point = {"curveNumber": 0, "x": 1, "y": 5}
    (change,) = bars().highlights_at(point)
    assert change.text == "Highlight South"
    (undo,) = bars().changed(change).highlights_at(point)
    assert not bars().changed(change).changed(undo).spec.style
    at = [trace.name for trace in lines().figure().data].index("East")
    note = lines().note_at({"curveNumber": at, "x": "2024-05-01", "y": 304})
    assert (note.series, note.at[:7]) == ("East", "2024-05")


def test_a_note_points_at_its_value_and_stays_text():
    note = lines(**STYLE).figure().layout.annotations[0]
    assert (note.x[:10], note.y) == ("2024-03-01", 202)
    assert note.text == "&lt;b&gt;Sale&lt;/b&gt; &amp; more"
    (note,) = bars(notes={"at": "North", "text": "Least"}).figure().layout.annotations
    assert (note.x, note.y) == (2, FRAME.sales[FRAME.region == "North"].sum())
    assert "is not shown" in lines(notes={"at": "1999", "text": "Old"}).notes[-1]


def test_lines_are_named_at_their_ends_where_that_fits():
    layout = lines().figure().layout
    assert not layout.showlegend
    assert {a.text: a.y for a in layout.annotations} == {"North": 111, "South": 211, "East": 311}
    assert lines(line_labels="legend").figure().layout.showlegend
    assert lines((300, 200)).figure().layout.showlegend


def test_end_labels_keep_their_order_and_their_distance():
    random = np.random.default_rng(0)
    for _ in range(50):
        wanted = random.uniform(0, 200, random.integers(1, 11))
        rows = spread(wanted, 15, 200)[np.argsort(wanted)]
        assert np.all(np.diff(rows) >= 15 - 1e-9) and 0 <= rows[0] <= rows[-1] <= 200 + 1e-9


@pytest.mark.parametrize("name", PALETTES)
def test_palettes_are_safe(name):
    assert told_apart([*PALETTES[name], theme.OTHER, theme.MISSING]).all()
    assert min(map(contrast_on_white, PALETTES[name])) >= 3
    assert {trace.line.color for trace in lines(palette=name).figure().data} == {
        *PALETTES[name][:3]
    }


def test_colours_that_look_alike_lower_the_readability():
    assert lines(palette=["#cc0000", "#c80404"]).readability < 0.5 < lines().readability
    assert bars(palette=["#cc0000", "#c80404"]).readability == bars().readability
    assert "too pale" in bars(palette="#fefefe").legibility


def test_a_dataset_gives_its_colours_to_charts_that_name_none():
    data = recommender.read(DATA, palette="#036")
    for style, colour in (({}, "#003366"), ({"palette": "standard"}, theme.MAIN)):
        chart = recommender.chart(data, "bar", ["region", "sales"], style=style)
        assert set(chart.figure().data[0].marker.color) == {colour}


@pytest.mark.parametrize(
    "style",
    [{"glow": 1}, {"palette": "red;"}, {"notes": ["x"]}, {"line_labels": 3}, {"highlight": [[1]]}],
)
def test_a_faulty_style_is_refused(style):
    with pytest.raises(ChartfitError):
        ChartSpec("bar", style=style)
