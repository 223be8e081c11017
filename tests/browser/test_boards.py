"""Dashboards, from an upload to a colleague's screen."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from pptx import Presentation

from tests.boards.shop import as_csv, orders
from tests.browser.driver import Driver
from tests.browser.text_boxes import text_faults
from tests.dashboard.server.clients import CALLBACKS, callback_body

TABLE = orders()


def make_dashboard(driver, tmp_path):
    (file := tmp_path / "orders.csv").write_bytes(as_csv(TABLE))
    page = driver.open("/")
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Choose a file").click()
    chooser.value.set_files(file)
    page.get_by_role("button", name="Make a dashboard").click()
    page.wait_for_url("**/board?id=*")
    return driver.settle()


def press(driver, role, name):
    driver.page.get_by_role(role, name=name).first.press("Enter")
    driver.settle()


def shows_rows(page, count):
    """Whether a headline number is this count of rows."""
    return page.locator(f".tile-plot[aria-label*=') is {count:,}.']").count() == 1


def serious_findings(page):
    found = Axe().run(page).response["violations"]
    return [
        (f["id"], f["nodes"][0]["html"][:200])
        for f in found
        if f["impact"] in ("serious", "critical")
    ]


def order_of(page):
    return page.locator(".pin").evaluate_all("pins => pins.map(pin => pin.id)")


def test_make_a_dashboard_filter_by_a_click_and_share_it(driver, new_page, tmp_path):
    page = make_dashboard(driver, tmp_path)
    plain = page.url
    assert shows_rows(page, len(TABLE)) and text_faults(page) == []

    bars = page.locator(".tile-plot:has(.bars)").filter(has_text="North").first
    driver.GRAPH = f"[data-tile='{bars.get_attribute('data-tile')}']"
    driver.click_at(0, 1000)
    north = TABLE.region == "North"
    assert shows_rows(page, north.sum()) and bars.locator(".bars .point").count() == 4
    assert text_faults(page) == [] and serious_findings(page) == []

    bob = Driver(new_page(390, 844), driver.address)
    bob.open(page.url.removeprefix(driver.address))
    assert shows_rows(bob.page, north.sum()) and text_faults(bob.page) == []
    lefts = bob.page.locator(".tile").evaluate_all(
        "all => all.map(t => t.getBoundingClientRect().x)"
    )
    assert len(set(lefts)) == 1
    expect(bob.page.get_by_role("link", name="Edit")).to_have_count(0)
    press(bob, "link", "Date range")
    bob.page.get_by_label("From", exact=True).fill("2024-01-01")
    press(bob, "button", "Apply the filter")
    assert shows_rows(bob.page, (north & (TABLE.day >= "2024")).sum())

    page.evaluate("chartfit.refresh()")
    assert shows_rows(driver.settle(), north.sum())
    page.get_by_text("Download", exact=True).click()
    with page.expect_download() as download:
        page.get_by_role("link", name="PowerPoint").click()
    shapes = Presentation(download.value.path()).slides[0].shapes
    texts = " ".join(shape.text_frame.text for shape in shapes if shape.has_text_frame)
    assert "is North" in texts and any(shape.has_chart for shape in shapes)

    driver.click_at(0, 1000)
    assert page.url == plain and shows_rows(page, len(TABLE))


def test_arrange_by_keyboard_and_pointer_then_replace_the_file_on_a_wall(driver, tmp_path):
    page = make_dashboard(driver, tmp_path)
    press(driver, "link", "Edit")
    first, second, third, *rest = order_of(page)
    press(driver, "button", "Move later")
    page.keyboard.press("Enter")
    assert order_of(driver.settle()) == [second, third, first, *rest]
    page.locator(f"#{first} .tile-grip").drag_to(page.locator(f"#{second}"))
    assert order_of(driver.settle()) == [first, second, third, *rest]

    last = page.locator(f"#{rest[-1]}")
    last.locator(".tile-corner").hover()
    corner = last.locator(".tile-corner").bounding_box()
    page.mouse.down()
    page.mouse.move(corner["x"] - 900, corner["y"] - 190)
    page.mouse.up()
    expect(driver.settle().locator(f"#{rest[-1]}")).to_contain_text("Too small")
    assert text_faults(page) == [] and serious_findings(page) == []
    last.get_by_role("button", name="Enlarge").press("Enter")
    assert "Too small" not in driver.settle().inner_text(f"#{rest[-1]}")

    press(driver, "button", "Add a note")
    page.get_by_label("Text", exact=True).fill("<u>Draft</u> figures")
    page.get_by_role("dialog").get_by_role("button", name="Add").click()
    expect(page.locator(".pin").last).to_contain_text("<u>Draft</u> figures")
    press(driver, "link", "Done")

    (file := tmp_path / "next.csv").write_bytes(as_csv(orders(950, 1)))
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Replace orders.csv").click()
    chooser.value.set_files(file)
    expect(page.locator("#toast")).to_contain_text("was replaced", timeout=60_000)
    assert shows_rows(driver.settle(), 950)

    old = page.locator("[data-replace]").get_attribute("data-replace")
    driver.open(page.url.removeprefix(driver.address) + "&wall=1")
    expect(page.locator(".site-head")).to_be_hidden()
    assert text_faults(page) == []
    # The file changes behind the display's back, and it is told to look every second.
    file.write_bytes(as_csv(orders(970, 2)))
    message = {"name": "replace_upload", "value": {"id": old, "by": driver.upload(file)}}
    body = callback_body("action", "outcome", {**message, "path": "/saved"})
    headers = {"Content-Type": "application/json", "Origin": driver.address}
    assert page.request.post(driver.address + CALLBACKS, data=body, headers=headers).ok
    page.locator(".board").evaluate("board => board.dataset.every = 1")
    page.locator(".tile-plot[aria-label*=') is 970.']").wait_for()
    driver.open("/saved")
