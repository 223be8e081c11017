"""What the everyday charts say of their marks is what a screenshot shows."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from plotly.offline import get_plotlyjs

from recommender import PALETTE, chart
from recommender.plotting import theme

SIZE = (600, 360)
DRAW = """async (text) => {
    const {data, layout} = JSON.parse(text);
    await Plotly.newPlot("chart", data, layout, {staticPlot: true});
    document.querySelectorAll(".gridlayer, .zerolinelayer, .bartext").forEach(l => l.remove());
}"""


@pytest.fixture(scope="module")
def pixels(browser):
    """Gives the red, green and blue of a chart's plot area, without its grid."""
    page = browser.new_page()
    page.set_content('<body style="margin: 0"><div id="chart"></div>')
    page.add_script_tag(content=get_plotlyjs())

    def of(one):
        figure = one.figure()
        page.evaluate(DRAW, figure.to_json())
        edge = figure.layout.margin
        box = {"x": edge.l, "y": edge.t, "width": SIZE[0], "height": SIZE[1]}
        return np.asarray(Image.open(io.BytesIO(page.screenshot(clip=box))).convert("RGB"), int)

    yield of
    page.close()


def painted(picture, colour, within=40):
    return np.abs(picture - theme.rgb(colour)).max(axis=-1) <= within


def said(one, pattern):
    return int(re.search(pattern, one.legibility)[1])


@pytest.mark.parametrize("orientation", ["vertical", "horizontal"])
@pytest.mark.parametrize(("bars", "power"), [(2, 3), (24, 1), (24, 3)])
def test_bars_are_as_short_as_is_said(pixels, orientation, bars, power):
    frame = pd.DataFrame({"shop": [*"abcdefghijklmnopqrstuvwx"[:bars]]})
    frame["sales"] = 1e4 / np.arange(1, bars + 1) ** power
    one = chart(frame, "bar", ["shop", "sales"], SIZE, bars=bars, orientation=orientation)
    ink = painted(pixels(one), theme.MAIN, 110).sum(axis=int(orientation == "horizontal"))
    lengths = ink[((np.arange(bars) + 0.5) * len(ink) / bars).astype(int)]
    if lengths.min() >= 3:
        assert said(one, r"shortest is (\d+) px") == pytest.approx(lengths.min(), abs=1)
    else:
        assert said(one, r"(\d+) of the") == pytest.approx((lengths < 3).sum(), abs=1)


@pytest.mark.parametrize("shared", [0.2, 0.8])
def test_a_line_is_as_hidden_as_is_said(pixels, shared):
    step = np.linspace(0, 1, 101)
    frame = pd.DataFrame({"step": step, "under": 5 + step})
    frame["over"] = frame.under + 6 * (step - shared).clip(0)
    one = chart(frame, "line", encoding={"x": "step", "y": ["under", "over"]}, size=SIZE)
    picture = pixels(one)
    under, over = (painted(picture, colour).any(axis=0).sum() for colour in PALETTE[:2])
    assert said(one, r"(\d+)%") / 100 == pytest.approx(1 - under / over, abs=0.03)


@pytest.mark.parametrize("cell", [3, 24])
def test_a_lone_row_shows_in_a_density_map(pixels, cell):
    rows = [*np.random.default_rng(0).normal(size=(20_000, 2)), (8, 8)]
    frame = pd.DataFrame(rows, columns=["width", "depth"])
    one = chart(frame, "density", list(frame), SIZE, cell=cell, trim=False)
    assert "a lone one shows" in one.legibility
    assert painted(pixels(one)[:60, -60:], theme.RAMP[0], 8).sum() >= (cell - 1) ** 2
