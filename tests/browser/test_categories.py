"""Hover and clicks on the categorical charts, in a real browser."""

import base64
import io

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pytest
from PIL import Image

from tests.categorical import drifting, linked

pytestmark = pytest.mark.browser

MIDDLE = """(graph, [name, point]) => {
    const trace = graph._fullData.find(trace => trace.name === name);
    const all = trace.customdata.map((_, at) => at)
        .filter(at => !point || String(trace.customdata[at]) === String(point));
    const at = point ? all[Math.floor(all.length / 2)] : 0;
    return [trace.x[at], trace.base[at] + trace.y[at] / 2];
}"""

INK = 0.25
# Paints the page's ribbons in a faint black, so that a pixel's shade tells how many cover it.
FAINT_RIBBONS = """(graph, ink) => {
    const plot = graph.querySelector(".scatterlayer"), copies = [];
    for (const trace of plot.querySelectorAll(".trace")) {
        if (trace.__data__[0].trace.name !== "ribbons") continue;
        for (const fill of trace.querySelectorAll(".js-fill"))
            copies.push(...fill.getAttribute("d").split(/(?=M)/));
    }
    const {xaxis, yaxis} = graph._fullLayout, canvas = document.createElement("canvas");
    [canvas.width, canvas.height] = [3 * xaxis._length, 3 * yaxis._length];
    const pen = canvas.getContext("2d");
    pen.scale(3, 3);
    pen.fillStyle = `rgba(0, 0, 0, ${ink})`;
    copies.forEach(outline => pen.fill(new Path2D(outline)));
    return canvas.toDataURL().split(",")[1];
}"""
NAME_BOXES = """(graph, selector) => [...graph.querySelectorAll(selector)].map(text => {
    const {left, top, right, bottom} = text.getBoundingClientRect();
    return [left, top, right, bottom];
})"""


@pytest.fixture
def survey(tmp_path):
    path = tmp_path / "survey.csv"
    pyarrow.csv.write_csv(pa.table(linked(400, [2, 3, 4, 3, 5], seed=2)), path)
    return path


def middle(driver, name, point=None):
    return driver.page.locator(driver.GRAPH).evaluate(MIDDLE, [name, point])


def test_parallel_sets_label_every_axis_and_highlight_what_is_clicked(driver, survey):
    page = driver.chart(survey, "parallel_sets", anchor="c0")
    graph = page.locator(driver.GRAPH)
    assert graph.locator(".textpoint text").count() == 2 + 3 + 4 + 3 + 5
    assert driver.metric("crossings") < driver.metric("crossings_before")

    driver.click_at(*middle(driver, "categories", [2, 0]))
    assert "Highlighted:" in graph.text_content()
    assert driver.query()["set.highlight"][0].count(":") == 1

    driver.click_at(*middle(driver, "strands"))
    assert driver.query()["set.highlight"][0].count(":") == 2

    page.get_by_text("Clear the highlight").click()
    driver.settle()
    assert "Highlighted:" not in graph.text_content()


def test_a_click_on_the_entropy_curve_filters_the_axes(driver, survey):
    page = driver.chart(survey, "parallel_sets", anchor="c0")
    driver.GRAPH, chart = "#panels .js-plotly-plot", driver.GRAPH
    driver.click_at(1, page.locator(driver.GRAPH).evaluate("graph => graph._fullData[0].y[1]"))
    assert page.locator(f"{chart} .annotation").count() == 3


def test_a_cell_of_the_matrix_opens_its_pair(driver, survey):
    page = driver.chart(survey, "association_matrix", order="file")
    driver.click_at(1, 3)
    assert "association_matrix" not in page.url
    text = page.locator(driver.GRAPH).text_content()
    assert [name for name in ("c0", "c1", "c2", "c3", "c4") if name in text] == ["c1", "c3"]


def test_a_name_in_the_cloud_opens_its_column(driver, survey):
    page = driver.chart(survey, "entropy_cloud")
    driver.click_at(*middle(driver, "columns", [2]))
    assert "entropy_cloud" not in page.url
    assert "c2" in page.locator(driver.GRAPH).text_content()


@pytest.mark.parametrize(
    ("axes", "categories", "noise", "untangled"),
    [(2, 2, 0.1, True), (3, 8, 1, True), (12, 3, 0.5, False)],
)
def test_the_pixels_show_the_reported_overlap(driver, tmp_path, axes, categories, noise, untangled):
    path, columns = tmp_path / "drift.csv", drifting(axes, categories, noise)
    pyarrow.csv.write_csv(pa.table(columns), path)
    settings = {"categories": categories, "sort_categories": untangled, "spacing": "even"}
    page = driver.chart(path, "parallel_sets", columns, order="file", **settings)
    painted = base64.b64decode(page.locator(driver.GRAPH).evaluate(FAINT_RIBBONS, INK))
    alpha = np.asarray(Image.open(io.BytesIO(painted)))[..., 3] / 256
    layers = np.round(np.log(1 - alpha) / np.log(1 - INK))
    seen = layers[layers > 1].sum() / layers.sum()
    assert seen == pytest.approx(driver.metric("overlap"), abs=0.02)


@pytest.mark.parametrize(
    ("technique", "count", "selector"),
    [("association_matrix", 23, ".ytick text"), ("entropy_cloud", 40, ".textpoint text")],
)
def test_the_names_of_a_full_chart_stay_apart(driver, tmp_path, technique, count, selector):
    path, columns = tmp_path / "wide.csv", linked(100, [3] * count)
    pyarrow.csv.write_csv(pa.table({f"question {n}": c for n, c in columns.items()}), path)
    page = driver.chart(path, technique, size=(500, 300))
    boxes = np.array(page.locator(driver.GRAPH).evaluate(NAME_BOXES, selector))
    starts, ends = boxes[:, :2], boxes[:, 2:]
    shared = np.minimum(ends[:, None], ends) - np.maximum(starts[:, None], starts)
    assert driver.metric("readability") == 1 and (ends - starts)[:, 1].min() >= 10
    assert (shared > 0.5).all(axis=2).sum() == len(boxes) == count
