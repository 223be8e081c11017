"""Dates that only a format explains."""

from playwright.sync_api import expect


def test_a_typed_format_makes_a_column_times(driver, page, tmp_path):
    rows = "".join(f"2024_03_{day:02},{day * 3}\n" for day in range(1, 29))
    (tmp_path / "log.csv").write_text(f"when,sales\n{rows}")
    driver.gallery(tmp_path / "log.csv")
    page.get_by_text("How your file was read").click()
    field = page.get_by_role("textbox", name="Date format")
    field.press_sequentially("YYYY_MM_DD")
    field.press("Enter")
    expect(page.locator(".read-as")).to_contain_text("dates were read as “YYYY_MM_DD”")
    driver.settle()
    expect(page.locator(".card-link").first).to_contain_text("Sales over time")
