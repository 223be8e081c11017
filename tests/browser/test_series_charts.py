"""Layers are as thick as was measured, and the text of tables and tiles is whole and apart."""

import io
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from plotly.offline import get_plotlyjs

from recommender import chart
from recommender.plotting import theme
from tests.techniques.test_table import ORDERS

DRAW = """async (text) => {
    const {data, layout} = JSON.parse(text);
    await Plotly.newPlot("chart", data, layout, {staticPlot: true});
    return [...document.querySelectorAll(".textpoint text")].map(node => {
        const {left, right, top, bottom} = node.getBoundingClientRect();
        return {text: node.textContent, left, right, top, bottom};
    });
}"""


@pytest.fixture(scope="module")
def page(browser):
    page = browser.new_page()
    page.set_content('<body style="margin: 0"><div id="chart"></div>')
    page.add_script_tag(content=get_plotlyjs())
    yield page
    page.close()


def test_the_layers_that_are_called_thin_are_thin(page):
    sizes = {"aa": 200, "bb": 40, "cc": 8, "dd": 1.5, "ee": 1}
    months = pd.date_range("2022-01-01", periods=24, freq="MS")
    frame = pd.DataFrame({"month": months.repeat(5), "shop": [*sizes] * 24})
    frame["sales"] = frame.shop.map(sizes) * np.linspace(0.9, 1, 120)
    one = chart(frame, "area", ["month", "sales", "shop"], (500, 260), series=5)
    figure = one.figure()
    page.evaluate(DRAW, figure.to_json())
    box = {"x": figure.layout.margin.l, "y": figure.layout.margin.t, "width": 500, "height": 260}
    pixels = np.asarray(Image.open(io.BytesIO(page.screenshot(clip=box))).convert("RGB"), int)
    for trace in (trace for trace in figure.data if trace.fill):
        painted = np.abs(pixels - theme.rgb(trace.fillcolor)).max(axis=-1) < 40
        assert (np.median(painted.sum(axis=0)) < 3) == (trace.name in one.legibility)
    assert "2 of the 5" in one.legibility


@pytest.mark.parametrize(
    ("technique", "columns", "size"),
    [
        ("table", list(ORDERS), (340, 300)),
        ("table", list(ORDERS), (521, 300)),
        ("table", ["shop", "sales", "price", "profit"], (900, 500)),
        ("number", ["day", "sales"], (220, 120)),
        ("number", ["day", "sales"], (800, 600)),
    ],
)
def test_all_text_is_drawn_inside_the_figure_and_none_overlaps(page, technique, columns, size):
    figure = chart(ORDERS, technique, columns, size).figure()
    boxes = page.evaluate(DRAW, figure.to_json())
    assert len(boxes) == sum(len(trace.text or ()) for trace in figure.data)
    assert all(0 <= box["left"] < box["right"] <= figure.layout.width for box in boxes)
    for a, b in combinations(boxes, 2):
        across = min(a["right"], b["right"]) - max(a["left"], b["left"])
        down = min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])
        assert across <= 0 or down <= 2, (a, b)
