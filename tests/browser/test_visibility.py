"""The glyphs that a screenshot shows are those that the page says show, or are clear."""

import io

import numpy as np
import pandas as pd
import pytest
from PIL import Image

POINTS = 1058
INK = 0.25
# Makes every mark a faint black, so that a pixel's shade tells how many cover it. None moves.
FAINT_MARKS = """(graph, [selector, ink]) => {
    const marks = [...graph.querySelectorAll(selector)], origin = graph.getBoundingClientRect();
    graph.querySelectorAll("svg > g").forEach(part => part.style.visibility = "hidden");
    return marks.map(mark => {
        const fill = mark.style.fill === "none" ? "none" : "black";
        Object.assign(mark.style, {fill, stroke: "black", fillOpacity: 1, strokeOpacity: 1});
        Object.assign(mark.style, {opacity: ink, visibility: "visible"});
        const box = mark.getBoundingClientRect();
        return [box.x + box.width / 2 - origin.x, box.y + box.height / 2 - origin.y];
    });
}"""


def layers_of_ink(page, graph):
    """How many glyphs cover each pixel of a screenshot. Smoothed edges count as fractions."""
    box = {name: int(value + 0.5) for name, value in graph.bounding_box().items()}
    picture = Image.open(io.BytesIO(page.screenshot(clip=box))).convert("L")
    return np.log(np.maximum(np.asarray(picture), 1) / 255) / np.log(1 - INK)


def own_cover(shape, side, fine=16):
    """How much of each pixel in its box one glyph covers."""
    steps = (np.arange(side * fine) + 0.5) / fine - side / 2
    inside = (np.hypot(*np.meshgrid(steps, steps)) <= side / 2) | (shape == "square") | (side <= 3)
    return inside.reshape(side, fine, side, fine).mean(axis=(1, 3))


def uncovered(layers, centres, shape, side):
    """For each glyph, the share of its pixels that it inks while all others cover under half."""
    own, corners = own_cover(shape, side), np.round(np.array(centres) - side / 2).astype(int)
    boxes = np.array([layers[y : y + side, x : x + side] for x, y in corners])
    return ((boxes >= 0.4) & (boxes - own < 0.5))[:, own >= 0.5].mean(axis=1)


def faint_chart(driver, folder, values, technique, selector, **settings):
    path = folder / "table.csv"
    frame = pd.DataFrame(values).add_prefix("c")
    frame.to_csv(path, index=False)
    page = driver.chart(path, technique, list(frame), (400, 400), **settings)
    graph = page.locator(driver.GRAPH)
    centres = graph.evaluate(FAINT_MARKS, [f".scatterlayer {selector}", INK])
    return layers_of_ink(page, graph), centres


@pytest.mark.parametrize(
    ("technique", "shape", "glyph", "tolerance"),
    [
        ("scatter", "circle", 1, 0.005),
        ("scatter", "square", 5, 0.005),
        ("scatter", "square", 40, 0.005),
        ("scatter", "circle", 7, 0.04),
        ("scatter", "circle", 40, 0.03),
        ("clipped_scatter", "square", 16, 0.005),
    ],
)
def test_the_screenshot_shows_the_reported_shares(
    driver, tmp_path, technique, shape, glyph, tolerance
):
    random, rows = np.random.default_rng(glyph), POINTS if glyph < 16 else 150
    # Even data is not clipped, so every mark is a glyph.
    cloud = random.normal(size=(rows, 2)) if technique == "scatter" else random.random((rows, 2))
    drawn = faint_chart(driver, tmp_path, cloud, technique, ".point", glyph=glyph, shape=shape)
    shares = uncovered(*drawn, shape, glyph)
    assert len(shares) == rows
    assert np.mean(shares > 0) == pytest.approx(driver.metric("visibility"), abs=tolerance)
    assert np.mean(shares >= 0.5) == pytest.approx(driver.metric("clear_share"), abs=tolerance)


@pytest.mark.parametrize("clusters", [20, 400])
def test_the_screenshot_shows_the_reported_share_of_clear_discs(driver, tmp_path, clusters):
    cloud = np.random.default_rng(0).standard_t(4, (1_600, 2))
    layers, centres = faint_chart(
        driver, tmp_path, cloud, "cluster_scatter", ".point", clusters=clusters
    )
    sizes = driver.page.locator(driver.GRAPH).evaluate(
        "graph => [...graph._fullData[0].marker.size]"
    )
    y, x = np.indices(layers.shape) + 0.5
    own = [
        layers[np.hypot(x - a, y - b) <= size / 2]
        for (a, b), size in zip(centres, sizes, strict=True)
    ]
    clear = np.mean([np.mean((pixels > 0.4) & (pixels < 1.5)) >= 0.5 for pixels in own])
    assert clear == pytest.approx(driver.metric("clear_share"), abs=0.06)


@pytest.mark.parametrize("rows", [20, 600])
def test_the_screenshot_shows_the_reported_clutter_of_lines(driver, tmp_path, rows):
    values = np.random.default_rng(0).normal(size=(rows, 4))
    lines = '.js-line[style*="stroke-opacity: 0."]'
    layers, _ = faint_chart(driver, tmp_path, values, "parallel_coordinates", lines, clusters=0)
    shared = np.count_nonzero(layers >= 1.5) / np.count_nonzero(layers >= 0.5)
    assert shared == pytest.approx(driver.metric("clutter"), abs=0.06)
