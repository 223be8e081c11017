"""Picking a database's table, and refreshing it."""

from dashboard.app import serving
from dashboard.server import databases
from dashboard.server.settings import DatabaseSetting, Settings
from recommender import PostgresAddress
from tests.browser.driver import Driver


def test_a_refresh_redraws_the_page_with_the_new_rows(new_page, postgres, tmp_path, monkeypatch):
    monkeypatch.setattr(databases, "REFRESH_SECONDS", 0)
    postgres.sql("SET ROLE clerk; CREATE TABLE sales.today AS TABLE orders LIMIT 20")
    shop = DatabaseSetting("shop", PostgresAddress(postgres.address))
    with serving(Settings(data_dir=tmp_path, port=0, databases=(shop,))) as address:
        driver = Driver(page := new_page(), address)
        driver.open()
        page.get_by_role("link", name="sales.today").click()
        page.get_by_text("20 rows · 2 columns").wait_for()
        driver.settle()
        postgres.sql("INSERT INTO sales.today VALUES ('South', 7)")
        with page.expect_request(lambda request: "/thumbnail?" in request.url):
            page.get_by_role("button", name="Refresh").click()
        page.get_by_text("21 rows · 2 columns").wait_for()
        driver.settle()
        assert "Read from the database shop on" in page.locator("#freshness").inner_text()
