import io

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from scipy import ndimage

import recommender
from scripts.tree_families import grow

pytestmark = pytest.mark.browser

# The boxes of the filled shapes that the browser holds, in pixels.
SHAPES = """graph => [...graph.querySelectorAll(".js-fill")]
    .flatMap(path => (path.getAttribute("d") || "").split("M").slice(1))
    .map(shape => shape.match(/-?[\\d.]+/g).map(Number))
    .map(at => [Math.abs(at[4] - at[0]), Math.abs(at[5] - at[1])])"""
PLOT_AREA = """graph => {
    const box = graph.getBoundingClientRect(), {l, t, w, h} = graph._fullLayout._size;
    return {x: box.left + l, y: box.top + t, width: w, height: h};
}"""


def saved(tree, folder):
    parents = [tree.labels[above] if above >= 0 else "" for above in tree.parent]
    table = pd.DataFrame({"name": tree.labels, "parent": parents, "size": tree.weights})
    table.to_csv(folder / "tree.csv", index=False)
    return folder / "tree.csv"


def plot_area(driver):
    graph = driver.page.locator(driver.GRAPH)
    graph.scroll_into_view_if_needed()
    return graph.evaluate(PLOT_AREA)


@pytest.mark.parametrize("tiling", ["slice_dice", "squarified"])
def test_the_tiles_in_the_browser_are_the_visible_nodes(driver, tmp_path, tiling):
    tree = grow("folders", 3000, weighted=True)
    page = driver.chart(saved(tree, tmp_path), "treemap", size=(400, 300), tiling=tiling)
    sides = np.array(page.locator(driver.GRAPH).evaluate(SHAPES))
    assert 0.05 < driver.metric("visible_nodes") < 0.95
    assert (sides >= 1).all(axis=1).sum() / 3000 == pytest.approx(driver.metric("visible_nodes"))


@pytest.mark.parametrize(("leaves", "size"), [(6000, (240, 180)), (40_000, (640, 480))])
def test_the_tiles_on_the_screen_are_the_visible_nodes(driver, tmp_path, leaves, size):
    """Counted from a screenshot, for tiles sent as shapes and as one picture."""
    weights = np.append(0, np.random.default_rng(0).uniform(0.1, 1, leaves))
    tree = recommender.Tree([-1] + [0] * leaves, [f"n{n}" for n in range(leaves + 1)], weights)
    page = driver.chart(saved(tree, tmp_path), "treemap", size=size)
    page.add_style_tag(content=".modebar-container {display: none}")
    pixels = np.array(
        Image.open(io.BytesIO(page.screenshot(clip=plot_area(driver)))).convert("RGB")
    )
    _, patches = ndimage.label(np.abs(pixels - pixels[0, 0].astype(int)).sum(axis=2) > 25)
    assert 0.3 < driver.metric("visible_nodes") < 0.95
    assert (patches + 1) / len(tree) == pytest.approx(driver.metric("visible_nodes"), abs=0.01)


@pytest.fixture
def small(tmp_path):
    parent = [-1, 0, 0, 1, 1, 3, 3, 2, 2]
    weights = [0, 0, 0, 0, 5, 4, 3, 2, 1]
    return saved(recommender.Tree(parent, [f"n{n}" for n in range(9)], weights), tmp_path)


def test_a_click_drills_into_a_treemap_and_a_breadcrumb_leads_back(driver, small):
    page = driver.chart(small, "treemap")
    driver.click_at(100, 200)
    assert (driver.query()["set.focus"], driver.metric("nodes")) == (["#1"], 5)
    page.locator("#steering").get_by_text("n0").click()
    driver.settle()
    assert driver.metric("nodes") == 9


def click_until_focused(driver, x, y):
    page = driver.page
    page.mouse.move(x - 2, y, steps=2)
    page.mouse.move(x, y, steps=2)
    page.wait_for_selector(f"{driver.GRAPH} .hovertext")
    page.mouse.click(x, y, delay=150)
    page.wait_for_url("**set.focus=*")
    driver.settle()


def test_a_click_drills_into_a_sunburst(driver, small):
    driver.chart(small, "sunburst")
    area = plot_area(driver)
    click_until_focused(driver, area["x"] + 400 + 130, area["y"] + 300)
    assert (driver.query()["set.focus"], driver.metric("nodes")) == (["#1"], 5)


def test_a_click_brings_a_gyrolayout_node_to_the_centre(driver, small):
    figure = recommender.chart(small, "gyrolayout").figure()
    marked = next(trace for trace in figure.data if trace.name == "nodes")
    at = marked.customdata.index(4)
    page = driver.chart(small, "gyrolayout")
    area = plot_area(driver)
    scene = figure.layout.scene
    scale = 300 * scene.aspectratio.x / np.ptp(scene.xaxis.range)
    across, up = marked.x[at] * scale, marked.z[at] * scale
    click_until_focused(driver, area["x"] + 400 + across, area["y"] + 300 - up)
    assert driver.query()["set.focus"] == ["#4"]
    assert "Your tree" in page.inner_text("#panels")


def test_a_folded_branch_of_a_summary_opens(driver, small):
    traces = recommender.chart(small, "summary_tree", nodes=3).figure().data
    folded = next(trace for trace in traces if trace.name == "Folded branch")
    driver.chart(small, "summary_tree", nodes=3)
    driver.click_at(float(folded.x[0]), float(folded.y[0]))
    assert driver.metric("nodes") in (3, 5)
    assert "set.focus" in driver.query()
