"""Clicks, brushes and hovers on the charts that rescue crowded data."""

import json

import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.browser


@pytest.fixture
def groups(tmp_path):
    """Three tight groups of 300, 200 and 100 rows."""
    centres = np.repeat([[0, 0, 20], [20, 0, 0], [10, 20, 10]], [300, 200, 100], axis=0)
    values = centres + np.random.default_rng(0).normal(size=(600, 3))
    pd.DataFrame(values, columns=list("xyz")).to_csv(tmp_path / "groups.csv", index=False)
    return tmp_path / "groups.csv"


def on_screen(driver, x, y):
    graph = driver.page.locator(driver.GRAPH)
    graph.scroll_into_view_if_needed()
    return graph.evaluate(
        """(graph, [x, y]) => {
            const {xaxis, yaxis} = graph._fullLayout, box = graph.getBoundingClientRect();
            return [box.left + xaxis._offset + xaxis.d2p(x),
                    box.top + yaxis._offset + yaxis.d2p(y)];
        }""",
        [x, y],
    )


def drag(driver, start, end):
    before, mouse = driver.page.url, driver.page.mouse
    start, end = on_screen(driver, *start), on_screen(driver, *end)
    mouse.move(*start)
    mouse.down()
    mouse.move(*end, steps=6)
    mouse.up()
    driver.page.wait_for_function("before => location.href !== before", arg=before)
    driver.settle()


def test_a_click_on_a_disc_lists_its_rows(driver, groups):
    page = driver.chart(groups, "cluster_scatter", ["x", "y"], (500, 400), clusters=3)
    driver.click_at(10, 20)
    page.get_by_text("Rows that belong most to cluster 3").wait_for()
    assert driver.query()["set.selected"] == ["3"]
    assert "100 rows" in page.inner_text("#panels")


@pytest.mark.parametrize("clusters", [0, 3])
def test_dragging_over_axes_brushes_rows(driver, groups, clusters):
    settings = {"clusters": clusters, "order": "given"}
    page = driver.chart(groups, "parallel_coordinates", list("xyz"), (500, 400), **settings)
    drag(driver, (0.85, 0.5), (1.15, 0.001))
    assert driver.metric("brushed_rows") == 500
    drag(driver, (1.8, 0.6), (2.05, 1.05))
    assert driver.metric("brushed_rows") == 300
    assert list(json.loads(driver.query()["set.brush"][0])) == ["y", "z"]
    page.get_by_text("Show all rows").click()
    page.get_by_text("Pick out rows").wait_for()
    assert "set.brush" not in driver.query()


def test_a_click_on_a_median_lists_its_rows(driver, groups):
    page = driver.chart(groups, "parallel_coordinates", list("xyz"), (500, 400), clusters=3)
    height = page.locator(driver.GRAPH).evaluate("g => g.data.filter(t => t.customdata)[2].y[1]")
    driver.click_at(1, height)
    page.get_by_text("Rows picked out").first.wait_for()
    assert "100 rows" in page.inner_text("#panels")


def test_an_arrow_tells_its_true_values(driver, tmp_path):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(500, 2)), columns=["x", "y"])
    frame.loc[0] = [4321.5, -876.25]
    frame.to_csv(tmp_path / "wild.csv", index=False)
    page = driver.chart(tmp_path / "wild.csv", "clipped_scatter", ["x", "y"], (500, 400))
    place = page.locator(driver.GRAPH).evaluate(
        "g => { const t = g._fullData.at(-1); return [t.x.at(-1), t.y.at(-1)] }"
    )
    page.mouse.move(*on_screen(driver, *place), steps=1)
    label = page.locator(f"{driver.GRAPH} .hovertext", has_text="Beyond the axes")
    assert "4,321.5" in label.text_content()
    assert "Before zooming" in page.inner_text("#panels")
