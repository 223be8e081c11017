"""Several people on one server, each in a browser of their own."""

from playwright.sync_api import expect

from dashboard.app import serving
from dashboard.server.settings import Settings
from tests.browser.driver import Driver
from tests.dashboard.server import hostile
from tests.dashboard.server.clients import TABLE
from tests.dashboard.server.nginx import nginx_before


def table_file(folder, name):
    (folder / name).write_bytes(TABLE)
    return folder / name


def answer_dialog(driver, submit, name):
    dialog = driver.page.get_by_role("dialog")
    dialog.get_by_label("Name", exact=True).fill(name)
    dialog.get_by_role("button", name=submit).click()
    driver.settle()


def test_two_browsers_at_once_do_not_affect_each_other(new_page, live_server, tmp_path):
    ada, bob = Driver(new_page(), live_server), Driver(new_page(1000, 700), live_server)
    ada.chart(table_file(tmp_path, "adas.csv"), "scatter", ["height", "weight"], (90, 90), glyph=20)
    crowded, link = ada.metric("visibility"), ada.page.url

    bob.open(link.removeprefix(live_server))
    assert bob.metric("visibility") == crowded < 1
    bob.page.get_by_role("slider", name="Point size").press("Home")
    bob.page.wait_for_url(lambda url: "set.glyph=20" not in url)
    bob.settle()
    assert bob.metric("visibility") > crowded

    ada.page.reload()
    ada.settle()
    assert (ada.page.url, ada.metric("visibility")) == (link, crowded)
    bob.upload(table_file(tmp_path, "bobs.csv"))
    for driver, own, other in ((ada, "adas.csv", "bobs.csv"), (bob, "bobs.csv", "adas.csv")):
        listed = driver.open("/saved").inner_text("main")
        assert own in listed and other not in listed


def test_sign_in_upload_save_and_share_a_board_behind_nginx(new_page, tmp_path):
    def sign_in(driver, path):
        driver.page.goto(driver.address + path)
        driver.page.get_by_label("Password").fill("sesame")
        driver.page.get_by_role("button", name="Sign in").click()
        driver.page.locator("#page h1").wait_for()
        driver.settle()
        assert "401" in driver.page.problems.pop(0)

    settings = Settings(
        data_dir=tmp_path / "data", port=0, url_prefix="/chartfit", password="sesame"
    )
    with serving(settings) as url, nginx_before(url, tmp_path / "nginx") as proxy:
        ada, bob = Driver(new_page(), proxy), Driver(new_page(), proxy)
        sign_in(ada, "/")
        with ada.page.expect_file_chooser() as chooser:
            ada.page.get_by_role("button", name="Choose a file").click()
        chooser.value.set_files(table_file(tmp_path, "people.csv"))
        expect(ada.page.locator("#keep-key")).to_contain_text("if cookies are cleared")
        ada.settle()
        ada.page.get_by_role("button", name="Copy my key").click()
        expect(ada.page.locator("#keep-key")).to_have_count(0)
        ada.page.locator(".cards a[href*='/chartfit/chart?']").first.click()
        ada.settle()
        readability = ada.metric("readability")

        ada.page.get_by_role("button", name="Save this view").click()
        ada.page.get_by_label("Pin on").select_option(label="A new board…")
        ada.page.get_by_label("Name of the new board").fill("Weekly")
        answer_dialog(ada, "Save", "First look")
        ada.page.get_by_role("link", name="Saved").click()
        ada.page.get_by_role("button", name="Rename First look").click()
        answer_dialog(ada, "Rename", "Second look")
        board = ada.page.get_by_role("link", name="Weekly").get_attribute("href")

        expect(ada.page.locator("#keep-key")).to_have_count(0)

        sign_in(bob, board.removeprefix("/chartfit") + "&long=" + "%2F" * 4_000)
        expect(bob.page.locator(".pin .main-svg").first).to_be_visible()
        expect(bob.page.get_by_role("link", name="Edit")).to_have_count(0)
        bob.page.get_by_role("link", name="Second look").click()
        bob.settle()
        assert bob.metric("readability") == readability

        ada.page.once("dialog", lambda dialog: dialog.accept())
        ada.page.get_by_role("button", name="Delete Weekly").click()
        assert "Weekly" not in ada.settle().inner_text("main")
        ada.page.get_by_role("button", name="Sign out").click()
        dialog = ada.page.get_by_role("dialog")
        key = dialog.locator("code").inner_text()
        other_tab = Driver(ada.page.context.new_page(), proxy).open("/saved")
        dialog.get_by_role("button", name="Sign out").click()
        other_tab.get_by_label("Password").wait_for()
        ada.page.get_by_label("Password").fill("sesame")
        ada.page.get_by_text("Get your work back").click()
        ada.page.get_by_label("Personal key").fill(key)
        ada.page.get_by_role("button", name="Sign in").click()
        ada.page.locator("#page h1").wait_for()
        expect(ada.settle().locator("main")).to_contain_text("people.csv")
        ada.open("/saved").locator("summary").click()
        for driver in (ada, bob):
            driver.page.close()


def test_hostile_text_stays_text_on_every_page_and_in_an_export(driver, page, tmp_path):
    def check(*shown):
        assert page.evaluate("window.ran") is None
        assert page.locator("u, img[onerror], svg a, tspan[style*=underline]").count() == 0
        for place in shown:
            expect(page.locator(place).first).to_contain_text(hostile.TAG)

    file = tmp_path / hostile.FILE_NAME
    file.write_bytes(hostile.as_csv(hostile.table()))
    driver.gallery(file)
    check("h1", ".card")
    driver.chart(file, "scatter", map(hostile.hostile, ("n0", "n1", "top")))
    check("h1", driver.GRAPH)
    with page.expect_download() as download:
        page.locator("a[href*='/export/html']").dispatch_event("click")
    download.value.save_as(tmp_path / "chart.html")

    page.get_by_role("button", name="Save this view").click()
    page.get_by_label("Pin on").select_option(label="A new board…")
    page.get_by_label("Name of the new board").fill(hostile.hostile("board"))
    answer_dialog(driver, "Save", hostile.hostile("view"))
    driver.open("/")
    check(".files")
    driver.open("/saved")
    page.locator("#views [data-ask]").first.click()
    check("#views", "#boards", "#uploads", "dialog h2", "dialog select")
    page.keyboard.press("Escape")
    page.locator("#boards a").click()
    driver.settle()
    check("h1", ".pin")
    page.goto((tmp_path / "chart.html").as_uri())
    check(".js-plotly-plot")
