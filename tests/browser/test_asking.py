"""The box for typed questions, from the recommendations to a refined chart."""

import pytest
from playwright.sync_api import expect

from tests.asking import tables

BOX = "input[name=ask]"


@pytest.fixture(scope="module")
def orders(tmp_path_factory):
    path = tmp_path_factory.mktemp("asking") / "orders.csv"
    tables.shop(600).to_csv(path, index=False)
    return path


def ask(driver, text):
    driver.page.fill(BOX, text)
    driver.page.press(BOX, "Enter")
    return driver.settle()


def test_a_question_opens_its_chart_and_further_words_refine_it(driver, page, orders):
    driver.gallery(orders)
    ask(driver, "average price by region in 2024, nicely")
    expect(page.locator("h1")).to_have_text("Average unit price by region")
    expect(page.locator("#chips")).to_contain_text("order date is in 2024")
    expect(page.locator("#interpretation mark")).to_have_text("nicely")
    expect(page.locator(BOX)).to_have_value("")
    ask(driver, "only toys")
    assert driver.query()["where"] == ['Order Date == "2024"', "Category == Toys"]
    page.get_by_label("Remove the filter category is Toys").click()
    expect(driver.settle().locator("#interpretation")).to_be_empty()
    page.locator("a.back").click()
    assert "where" not in driver.settle().url


def test_a_question_without_an_answer_stays_in_the_box_beside_three_with_one(driver, page, orders):
    driver.gallery(orders)
    ask(driver, "<img src=x> by region")
    expect(page.locator("#interpretation [role=alert]")).to_contain_text("“<img src=x> by region”")
    expect(page.locator(BOX)).to_have_value("<img src=x> by region")
    expect(page.locator("#interpretation a")).to_have_count(3)
    page.locator("#interpretation a").first.click()
    expect(driver.settle().locator(driver.GRAPH)).to_be_visible()


def test_other_meanings_and_a_better_chart_are_one_click_away(driver, page, orders):
    driver.gallery(orders)
    ask(driver, "pie of office sales by customer")
    before = driver.query()["where"]
    page.locator("#interpretation a.button").click()
    driver.settle()
    assert driver.query()["where"] != before and driver.query()["technique"] == ["pie"]
    page.locator("#other-answers .card-link").click()
    driver.settle()
    assert driver.query()["technique"] == ["bar"]


def test_typing_suggests_columns_and_values(driver, page, orders):
    driver.gallery(orders)
    page.locator(BOX).press_sequentially("profit by seg")
    expect(page.get_by_role("option")).to_have_text(["Segmentcolumn"])
    for key in ("ArrowDown", "Enter"):
        page.press(BOX, key)
    page.locator(BOX).press_sequentially("in lee")
    page.get_by_role("option", name="Leeds").click()
    expect(page.locator(BOX)).to_have_value("profit by Segment in Leeds ")
    page.press(BOX, "Enter")
    driver.settle()
    assert driver.query()["where"] == ["City == Leeds"]
