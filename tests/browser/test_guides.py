"""The controls of reference lines, targets and intervals on a chart's page."""

import pytest

from tests.pipeline.orders import ORDERS

pytestmark = pytest.mark.browser


def test_guides_are_set_on_the_page_and_kept_in_its_address(driver, tmp_path):
    ORDERS.to_csv(path := tmp_path / "orders.csv", index=False)
    page = driver.chart(path, "bar", ["region", "sales"], aggregate="sum")
    assert not page.get_by_text("95% confidence intervals").count()
    driver.chart(path, "bar", ["region", "sales"], aggregate="mean", reference="average")
    graph, target = page.locator(driver.GRAPH), page.get_by_label("Target", exact=True)
    page.get_by_role("switch", name="95% confidence intervals").click()
    graph.locator(".errorbar").first.wait_for(state="attached")
    driver.settle()
    target.fill("123.5")
    graph.get_by_text("Target: 123.5").wait_for()
    driver.settle()
    assert "123.5" in page.url and "intervals" in page.url
    target.fill("")
    graph.get_by_text("Target: 123.5").wait_for(state="detached")
    assert "target" not in driver.settle().url
