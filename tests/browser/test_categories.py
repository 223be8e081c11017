"""Hover and clicks on the categorical charts, in a real browser."""

import pyarrow as pa
import pyarrow.csv
import pytest

from tests.categorical import linked

pytestmark = pytest.mark.browser

MIDDLE = """(graph, [name, point]) => {
    const trace = graph._fullData.find(trace => trace.name === name);
    const all = trace.customdata.map((_, at) => at)
        .filter(at => !point || String(trace.customdata[at]) === String(point));
    const at = point ? all[Math.floor(all.length / 2)] : 0;
    return [trace.x[at], trace.base[at] + trace.y[at] / 2];
}"""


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
