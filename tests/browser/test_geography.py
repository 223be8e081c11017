"""Geographic maps in Chromium. As in every test here, a request that leaves loopback fails."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import recommender
from recommender.semantics import atlas
from recommender.techniques.geographic.choropleth.geometry import lay_out
from tests.browser.test_visibility import FAINT_MARKS, INK, layers_of_ink, uncovered
from tests.dashboard.server.clients import view_of
from tests.outlines import WARDS, wards

# Gives each region's rings and dot a colour that spells its number. Nothing moves.
NUMBERED = """(graph, [fills, dots]) => {
    const colour = number => `rgb(0,${number >> 8},${number & 255})`;
    graph.querySelectorAll("svg > g").forEach(part => part.style.visibility = "hidden");
    const paint = (path, number) => path.setAttribute("style",
        `fill:${colour(number)};stroke:none;visibility:visible;shape-rendering:crispEdges`);
    graph.querySelectorAll(".scatterlayer .js-fill").forEach((fill, at) => {
        const rings = fill.getAttribute("d").split(/(?=M)/), shapes = new Map();
        if (rings.length !== fills[at].length) throw Error(`${rings.length} rings in fill ${at}`);
        rings.forEach((d, n) => shapes.set(fills[at][n], (shapes.get(fills[at][n]) ?? "") + d));
        for (const [number, d] of shapes) {
            const shape = fill.parentNode.appendChild(fill.cloneNode());
            shape.setAttribute("d", d);
            paint(shape, number);
        }
    });
    const points = graph.querySelectorAll(".scatterlayer .point");
    dots.forEach((number, at) => {
        paint(points[at], number);
        Object.assign(points[at].style, {stroke: colour(number), strokeWidth: 0.6});
    });
}"""


@pytest.mark.parametrize(
    ("kind", "size", "dots"),
    [
        (atlas.COUNTRIES, (800, 450), True),
        (atlas.COUNTRIES, (340, 300), False),
        (atlas.COUNTIES, (600, 400), False),
    ],
)
def test_the_screenshot_shows_the_reported_share_of_regions(driver, tmp_path, kind, size, dots):
    codes = [code for code in atlas.listing(kind)["codes"] if code and code != "NA"]
    rates = np.random.default_rng(0).normal(size=len(codes))
    pd.DataFrame({"code": codes, "rate": rates}).to_csv(path := tmp_path / "t.csv", index=False)
    asked = path, "choropleth", ["code", "rate"], size
    page, laid = (
        driver.chart(*asked, dots=dots),
        lay_out(recommender.chart(*asked, dots=dots)._tuned.view),
    )
    owners, graph = laid.frame.rings.owners, page.locator(driver.GRAPH)
    fills = [owners[laid.slots[owners] == slot].tolist() for slot in np.unique(laid.slots[owners])]
    graph.evaluate(NUMBERED, [fills, laid.dots.regions.tolist()])
    box = {name: round(value) for name, value in graph.bounding_box().items()}
    picture = Image.open(io.BytesIO(page.screenshot(clip=box, full_page=False))).convert("RGB")
    red, green, blue = np.asarray(picture, int).T
    areas = np.bincount((256 * green + blue)[red == 0], minlength=len(laid.slots))
    seen = np.mean(areas[laid.slots >= 0] >= 9)
    assert seen == pytest.approx(driver.metric("readability"), abs=0.01)


@pytest.mark.parametrize(("rows", "glyph"), [(1_000, 6), (80, None), (500, None)])
def test_the_screenshot_shows_the_reported_share_of_points(driver, tmp_path, rows, glyph):
    places = np.random.default_rng(0).normal([48, 10], 4, (rows, 2))
    pd.DataFrame(places, columns=["lat", "lon"]).to_csv(path := tmp_path / "t.csv", index=False)
    asked = path, "point_map", ["lat", "lon"], (500, 400)
    tuned = recommender.chart(*asked, glyph=glyph).params
    glyph, shape = tuned["glyph"], tuned["shape"]
    page = driver.chart(*asked, glyph=glyph, shape=shape)
    graph = page.locator(driver.GRAPH)
    centres = graph.evaluate(FAINT_MARKS, [".scatterlayer .point", INK])
    shares = uncovered(layers_of_ink(page, graph), centres, shape, glyph)
    assert np.mean(shares > 0) == pytest.approx(driver.metric("visibility"), abs=0.01)


def test_a_table_is_mapped_on_uploaded_outlines(driver, tmp_path):
    (shapes := tmp_path / "wards.geojson").write_text(json.dumps(wards()))
    pd.DataFrame({"ward": WARDS, "rent": np.arange(6) + 0.5}).to_csv(table := tmp_path / "t.csv")
    driver.open()
    driver.upload(shapes)
    page = driver.gallery(table)
    page.get_by_text("How your file was read").click()
    page.get_by_label("Outlines for maps").first.click()
    page.get_by_role("option", name="wards.geojson").click()
    driver.settle()
    view = view_of(driver.query()["data"][0], "choropleth", ("ward", "rent"), (600, 400))
    driver.open(f"/chart?{view.query()}")
    driver.click_at(470, 100)
    page.get_by_text("Without Mill <b>End</b>").wait_for()
