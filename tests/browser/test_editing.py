"""Filters, new columns, panels and titles, set up by hand."""

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.dashboard.server import hostile
from tests.dashboard.tables import SHOP


@pytest.fixture
def shop(tmp_path):
    SHOP.to_csv(tmp_path / "shop.csv", index=False)
    return tmp_path / "shop.csv"


def press(driver, name):
    driver.page.get_by_role("button", name=name, exact=True).click()
    driver.settle()


def choose(driver, label, option):
    driver.page.get_by_role("textbox", name=label, exact=True).click()
    driver.page.get_by_role("option", name=option, exact=True).click()
    driver.settle()


def filter_on(driver, column):
    press(driver, "Filter")
    choose(driver, "Column to filter", column)


def download(driver, name):
    with driver.page.expect_download() as waiting:
        driver.page.get_by_role("link", name=name, exact=True).click()
    return waiting.value.path()


def expect_rows(page, kept):
    expect(page.locator(".rows-left")).to_have_text(f"{kept.sum()} of {len(SHOP)} rows")


def test_upload_filter_split_retitle_save_reopen_and_export(driver, page, shop):
    driver.open("/")
    with page.expect_file_chooser() as chooser:
        page.get_by_text("Choose a file").click()
    chooser.value.set_files(shop)
    page.wait_for_url("**/recommendations?*")
    driver.settle()
    for column in ("region", "sales"):
        choose(driver, "Which columns?", column)
        page.keyboard.press("Escape")
        page.locator("h1").click()

    filter_on(driver, "region")
    for region in ("North", "East"):
        page.get_by_role("checkbox", name=f"{region} {(SHOP.region == region).sum()}").check()
    press(driver, "Apply the filter")
    kept = SHOP.region != "West"
    expect_rows(page, kept)
    page.locator(".card", has_text="Bar chart").locator(".card-link").first.click()
    driver.settle()

    press(driver, "Arrange")
    choose(driver, "One panel for each", "channel")
    press(driver, "Titles")
    page.get_by_label("Title", exact=True).fill("Sales outside the West")
    page.get_by_label("Source of the data").fill("The tills")
    press(driver, "Apply the titles")
    press(driver, "Save this view")
    page.get_by_role("dialog").get_by_role("button", name="Save").click()
    driver.settle()

    driver.open("/saved")
    page.get_by_role("link", name="Sales outside the West").click()
    driver.settle()
    expect_rows(page, kept)
    stated = ("Sales outside the West", "The tills", "region is North or East", "shop", "web")
    for words in stated:
        expect(page.locator("main")).to_contain_text(words, ignore_case=True)
    values = pd.read_csv(download(driver, "CSV")).set_index(["channel", "region"]).sales
    expected = SHOP[kept].groupby(["channel", "region"]).sales.sum()
    assert values.to_dict() == pytest.approx(expected.to_dict())
    exported = download(driver, "Web page").read_text("utf-8")
    assert all(words in exported for words in stated)

    page.get_by_role("link", name="All charts for").click()
    driver.settle()
    expect_rows(page, kept)


def test_a_click_on_a_bar_or_a_legend_entry_offers_a_filter(driver, page, shop):
    driver.chart(shop, "bar", ["region", "channel"], (500, 300))
    traces = "graph => graph._fullData.filter(trace => trace.visible === true).length"
    before = page.locator(driver.GRAPH).evaluate(traces)
    page.locator("#chart .legend .traces", has_text="web").locator(".legendtoggle").click()
    expect(page.locator(".offers a")).to_have_text(["Only web", "Without web", "Highlight web"])
    assert page.locator(driver.GRAPH).evaluate(traces) == before
    page.keyboard.press("Escape")
    expect(page.locator(".offers")).to_have_count(0)

    driver.chart(shop, "bar", ["region"], (500, 300))
    box = page.locator("#chart .bars .point").first.bounding_box()
    middle = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(*middle)
    page.wait_for_function(
        "graph => document.querySelector(graph)._hoverdata?.length", arg=driver.GRAPH
    )
    page.mouse.click(*middle)
    page.get_by_role("link", name="Without North").click()
    driver.settle()
    expect_rows(page, SHOP.region != "North")
    page.get_by_role("link", name="Remove the filter").click()
    driver.settle()
    assert "where" not in driver.query()


def test_a_click_highlights_a_bar_and_puts_a_note_on_it(driver, page, shop):
    driver.chart(shop, "bar", ["region"], (500, 300))
    for offer in ("Highlight North", "Add a note here"):
        driver.click_at(0, 1)
        page.get_by_role("link", name=offer).click()
        driver.settle()
    page.get_by_role("textbox", name="Note", exact=True).fill(hostile.hostile("Best"))
    press(driver, "Add the note")
    expect(page.locator("#chart .annotation")).to_contain_text("Best")
    press(driver, "Colours")
    choose(driver, "Colours", "Ocean")
    expect(page.locator("#chart .bars .point path").first).to_have_css("fill", "rgb(8, 128, 128)")
    assert driver.query()["style.highlight"] == ["North"]
    assert page.evaluate("window.ran") is None


def test_a_range_and_a_search_work_by_keyboard(driver, page, shop):
    driver.chart(shop, "histogram", ["profit"], (500, 300))
    filter_on(driver, "sales")
    page.get_by_label("To", exact=True).fill("150")
    expect(page.get_by_role("slider", name="Highest value")).to_have_attribute(
        "aria-valuenow", "150"
    )
    page.get_by_role("slider", name="Lowest value").focus()
    for low in ("11", "12"):
        page.keyboard.press("ArrowRight")
        expect(page.get_by_label("From", exact=True)).to_have_value(low)
    page.get_by_label("To", exact=True).press("Enter")
    driver.settle()
    kept = SHOP.sales.between(12, 150)
    expect_rows(page, kept)
    expect(page.locator(".tool-filter")).to_be_focused()

    filter_on(driver, "product")
    for item in ("item 17", "item 23"):
        page.get_by_label("Search the values").fill(item)
        driver.settle()
        page.get_by_role("checkbox", name=item).press("Space")
    press(driver, "Apply the filter")
    expect_rows(page, kept & SHOP["product"].isin(["item 17", "item 23"]))
    press(driver, "sales is between 12 and 150")
    expect(page.get_by_label("From", exact=True)).to_have_value("12")
    page.keyboard.press("Escape")
    expect(page.locator(".editor")).to_be_hidden()


def test_a_mistake_in_a_formula_is_shown_in_place_and_text_stays_text(driver, page, shop):
    driver.chart(shop, "scatter", ["sales", "profit"], (500, 300))
    press(driver, "New column")
    press(driver, "Formula")
    name, formula = hostile.hostile("margin"), page.get_by_role("textbox", name="Formula")
    page.get_by_label("Name of the new column").fill(name)
    formula.fill("[profit] / / [sales]")
    press(driver, "Add the column")
    expect(page.locator("#form-error")).to_contain_text("at character 12")
    assert formula.evaluate("field => field.selectionStart") == 11
    page.keyboard.press("Delete")
    press(driver, "Add the column")
    assert driver.query()[f"derive.{name}"] == ["[profit] /  [sales]"]

    choose(driver, "Vertical", name)
    press(driver, "Swap horizontal and vertical")
    assert (driver.query()["role.x"], driver.query()["role.y"]) == ([name], ["sales"])
    for place in (".chips", "h1", driver.GRAPH, "#values"):
        expect(page.locator(place)).to_contain_text(hostile.TAG)
    assert page.evaluate("window.ran") is None
    assert page.locator("u, img[onerror], svg a, tspan[style*=underline]").count() == 0
