"""From the sentence on a table to a warning and its fix."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.test_editing import choose, press
from tests.dashboard.tables import TRADE


def test_correct_a_role_name_a_column_remove_a_repair_and_fix_it(driver, page, tmp_path):
    TRADE.to_csv(tmp_path / "trade.csv", index=False)
    driver.open("/")
    with page.expect_file_chooser() as chooser:
        page.get_by_text("Choose a file").click()
    chooser.value.set_files(tmp_path / "trade.csv")
    page.wait_for_url("**/recommendations?*")
    driver.settle()
    sentence, first = page.locator(".sentence"), page.locator(".card-link").first
    expect(sentence).to_contain_text("one row for each land and year")
    expect(first).to_contain_text("exports", ignore_case=True)
    guessed = sentence.inner_text()

    page.get_by_text("Correct what a column means").click()
    page.locator("#roles").get_by_role("textbox", name="Meaning of exports").click()
    page.get_by_role("option", name="A code that names a group").click()
    driver.settle()
    expect(sentence).to_contain_text("exports are codes", ignore_case=True)
    expect(first).to_contain_text("staff", ignore_case=True)
    page.locator("#roles").get_by_text("Back to the guess").click()
    driver.settle()
    expect(sentence).to_have_text(guessed)
    expect(first).to_contain_text("exports", ignore_case=True)

    choose(driver, "The column I care about", "staff")
    expect(first).to_contain_text("staff", ignore_case=True)
    first.click()
    driver.settle()
    page.locator("a.back").click()
    driver.settle()
    assert driver.query().keys() == {"data", "about"}
    page.get_by_role("link", name="Back to the guess").click()
    driver.settle()

    repaired = page.locator(".card", has_text="land is not World").filter(has_text="Bar chart")
    repaired.first.locator(".card-link").click()
    driver.settle()
    expect(page.locator(".verdict")).to_have_text("Easy to read")
    page.get_by_role("link", name="Remove the filter land is not World").click()
    driver.settle()
    expect(page.locator(".caution")).to_contain_text("World")
    expect(page.locator(".verdict")).to_have_text("May mislead")
    findings = Axe().run(page).response["violations"]
    assert not [one["id"] for one in findings if one["impact"] in ("serious", "critical")]
    with page.expect_download() as waiting:
        press(driver, "SVG")
    assert "Warning: " in waiting.value.path().read_text("utf-8")

    page.get_by_role("link", name="Fix it").click()
    driver.settle()
    expect(page.locator(".caution")).to_have_count(0)
    expect(page.locator("#chips")).to_contain_text("land is not World")
    expect(page.locator(f"{driver.GRAPH} .barlayer .point")).to_have_count(TRADE.land.nunique() - 1)
