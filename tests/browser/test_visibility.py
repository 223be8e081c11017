"""The glyphs that a screenshot shows are those that the page says are visible."""

import io

import numpy as np
import pandas as pd
import pytest
from PIL import Image

POINTS = 1058
INK = 0.25
# Makes every glyph a faint black, so that a pixel's shade tells how many cover it. None moves.
FAINT_GLYPHS = """(graph, ink) => {
    graph.querySelectorAll(".gridlayer, .xlines-above, .ylines-above").forEach(l => l.remove());
    const origin = graph.getBoundingClientRect();
    return [...graph.querySelectorAll(".scatterlayer .point")].map(glyph => {
        Object.assign(glyph.style, {fill: "black", fillOpacity: ink, opacity: 1});
        const box = glyph.getBoundingClientRect();
        return [box.left - origin.left, box.top - origin.top];
    });
}"""


def layers_of_ink(page, graph):
    """How many glyphs cover each pixel of a screenshot. Smoothed edges count as fractions."""
    box = {name: round(value) for name, value in graph.bounding_box().items()}
    picture = Image.open(io.BytesIO(page.screenshot(clip=box))).convert("L")
    return np.log(np.maximum(np.asarray(picture), 1) / 255) / np.log(1 - INK)


def own_cover(shape, side, fine=16):
    """How much of each pixel in its box one glyph covers."""
    steps = (np.arange(side * fine) + 0.5) / fine - side / 2
    inside = (np.hypot(*np.meshgrid(steps, steps)) <= side / 2) | (shape == "square")
    return inside.reshape(side, fine, side, fine).mean(axis=(1, 3))


def share_seen(layers, corners, shape, side):
    """The share of glyphs that cover most of some pixel, while all others cover less than half."""
    own = own_cover(shape, side)
    boxes = np.array([layers[y : y + side, x : x + side] for x, y in np.round(corners).astype(int)])
    return ((own >= 0.5) & (boxes >= 0.4) & (boxes - own < 0.5)).any(axis=(1, 2)).mean()


@pytest.mark.parametrize(
    ("shape", "glyph", "tolerance"),
    [("square", 5, 0.005), ("square", 16, 0.005), ("circle", 6, 0.03), ("circle", 14, 0.03)],
)
def test_the_screenshot_shows_the_reported_visibility(driver, tmp_path, shape, glyph, tolerance):
    path = tmp_path / "cloud.csv"
    cloud = np.random.default_rng(glyph).normal(size=(POINTS, 2))
    pd.DataFrame(cloud, columns=["x", "y"]).to_csv(path, index=False)
    page = driver.chart(path, "scatter", ["x", "y"], (400, 400), glyph=glyph, shape=shape)
    graph = page.locator(driver.GRAPH)
    corners = graph.evaluate(FAINT_GLYPHS, INK)
    assert len(corners) == POINTS
    counted = share_seen(layers_of_ink(page, graph), corners, shape, glyph)
    print(f"{shape} of {glyph} px: {counted:.4f} seen, {driver.metric('visibility'):.4f} reported")
    assert counted == pytest.approx(driver.metric("visibility"), abs=tolerance)
