import io
import json

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from plotly.offline import get_plotlyjs
from scipy import ndimage, signal

import recommender
from recommender.plotting import theme
from recommender.techniques.hierarchy.scope import tint
from scripts.tree_families import grow
from tests.techniques.test_hierarchies import dataset, named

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
DRAW = f"""async ({{data, layout}}) => {{
    const graph = document.body.appendChild(document.createElement("div"));
    await Plotly.newPlot(graph, data, layout, {{displayModeBar: false}});
    await new Promise(requestAnimationFrame);
    return ({PLOT_AREA})(graph);
}}"""
ERASE = """() => {
    const graph = document.querySelector(".js-plotly-plot");
    Plotly.purge(graph);
    graph.remove();
}"""
# The distance in pixels between the first two names of a 3D chart.
NAMES_APART = """graph => {
    const [a, b] = [...graph.querySelectorAll(".annotation-text")].map(name => {
        const {x, y, width} = name.getBoundingClientRect();
        return [x + width / 2, y];
    });
    return Math.hypot(a[0] - b[0], a[1] - b[1]);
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


def picture_of(page, figure):
    """The plot area as Chromium draws it, on a page that has Plotly."""
    area = page.evaluate(DRAW, json.loads(figure.to_json()))
    shot = page.screenshot(clip=area)
    page.evaluate(ERASE)
    return np.array(Image.open(io.BytesIO(shot)).convert("RGB")).astype(int)


@pytest.fixture(scope="module")
def canvas(browser):
    page = browser.new_page()
    page.add_script_tag(content=get_plotlyjs())
    page.add_style_tag(
        content="path {shape-rendering: crispEdges} .barlayer path {shape-rendering: auto}"
    )
    yield page
    page.close()


@pytest.mark.parametrize(
    ("nodes", "gap", "least"),
    [(300, 0, 1), (3000, 0, 1), (30_000, 0, 1), (3000, 0, 20), (60, 10, 1)],
)
def test_the_tiles_told_apart_are_the_separate_patches_on_the_screen(canvas, nodes, gap, least):
    weights = np.append(0, np.random.default_rng(0).lognormal(0, 1.2, nodes - 1))
    data = named([-1] + [0] * (nodes - 1), weights)
    chart = recommender.chart(data, "treemap", size=(400, 300), gap=gap, min_tile=least)
    pixels = picture_of(
        canvas, chart.figure().update_traces(visible=False, selector={"mode": "text"})
    )
    faces = [(pixels == theme.rgb(tint(at, 0.55))).all(axis=2) for at in range(len(theme.PALETTE))]
    patches = sum(ndimage.label(face)[1] for face in faces)
    assert patches + 1 == round(chart.readability * nodes)


@pytest.mark.parametrize(("leaves", "depth"), [(100, 1), (500, 1), (400, 2)])
def test_the_arcs_told_apart_are_parted_by_lines_on_the_screen(canvas, leaves, depth):
    data = named([-1] + [0] * (depth - 1) + [depth - 1] * leaves, np.arange(leaves + depth) + 0.0)
    chart = recommender.chart(data, "sunburst", size=(400, 400), depth=depth)
    figure = chart.figure().update_layout(annotations=[{"visible": False}] * 200)
    arcs = figure.update_traces(marker={"color": "black"}).data[0]
    radius, angle = arcs.base[-1] + arcs.r[-1] / 2, np.linspace(0, 2 * np.pi, 8000)
    grey = picture_of(canvas, figure)[..., 0].astype(float)
    around = [199.5 - radius * np.cos(angle), 199.5 + radius * np.sin(angle)]
    lines, _ = signal.find_peaks(ndimage.map_coordinates(grey, around, order=1), prominence=40)
    # An outlined arc also marks the edges of the slivers beside it.
    assert 0.95 <= (len(lines) + depth) / (chart.readability * len(data.tree)) <= 1.25


@pytest.mark.parametrize(("nodes", "detail"), [(3500, 2), (3500, None)])
def test_the_nodes_told_apart_show_whichever_is_in_front(browser, nodes, detail):
    """Each node gets a colour of its own, and the depths are reversed for a second picture."""
    page = browser.new_page(device_scale_factor=2)
    page.add_script_tag(content=get_plotlyjs())
    chart = recommender.chart(
        dataset(grow("flat", nodes)),
        "gyrolayout",
        size=(400, 400),
        **{"detail": detail} if detail else {},
    )
    figure = chart.figure()
    figure.data = [trace for trace in figure.data if trace.name == "nodes"]
    figure.layout.scene.annotations = []
    counts = [len(trace.x) for trace in figure.data]
    colours = np.random.default_rng(0).choice(2**24 - 1, sum(counts), replace=False)
    for trace, own in zip(figure.data, np.split(colours, np.cumsum(counts)), strict=False):
        trace.marker.color = [f"#{colour:06x}" for colour in own]
    seen = np.ones(len(colours), dtype=bool)
    for _ in range(2):
        seen &= np.isin(colours, picture_of(page, figure) @ (2**16, 2**8, 1))
        figure.for_each_trace(lambda trace: trace.update(y=-trace.y))
    page.close()
    # A node that is covered all over can still be in front here and behind there.
    assert 0.85 * seen.mean() <= chart.readability <= seen.mean() + 0.02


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


def test_a_gyrolayout_follows_a_click_drops_its_tooltip_and_zooms(driver, small):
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
    page.wait_for_selector(f"{driver.GRAPH} .hovertext", state="detached")

    graph = page.locator(driver.GRAPH)
    before = graph.evaluate(NAMES_APART)
    for _ in range(2):
        page.mouse.wheel(0, -120)
    grown = f"([graph, before]) => ({NAMES_APART})(graph) > 1.15 * before"
    page.wait_for_function(grown, arg=[graph.element_handle(), before])


def test_a_folded_branch_of_a_summary_opens(driver, small):
    traces = recommender.chart(small, "summary_tree", nodes=3).figure().data
    folded = next(trace for trace in traces if trace.name == "Folded branch")
    driver.chart(small, "summary_tree", nodes=3)
    driver.click_at(float(folded.x[0]), float(folded.y[0]))
    assert driver.metric("nodes") in (3, 5)
    assert "set.focus" in driver.query()
