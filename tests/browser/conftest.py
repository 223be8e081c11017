"""A real Chromium, a live server on loopback, and pages that fail a test when they misbehave.

def test_a_chart(driver, page, tmp_path):
    driver.chart(tmp_path / "points.csv", "scatter", ["x", "y"], size=(400, 400), glyph=5)
    page.locator(driver.GRAPH).screenshot()
"""

import os
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from tests.browser.driver import Driver, watch

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
PATIENCE_MS = 90_000
FETCH_SECONDS = 300
WINDOW = {"width": 1440, "height": 1000}


def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)


def _give_up(reason):
    message = f"browser tests cannot run: {reason}"
    if os.environ.get("CI"):
        pytest.fail(message)
    pytest.skip(message)


def find_browser(playwright):
    """The browser in `CHARTFIT_BROWSER`, else one on PATH, else Playwright's own."""
    if chosen := os.environ.get("CHARTFIT_BROWSER"):
        return shutil.which(chosen) or _give_up(f"CHARTFIT_BROWSER={chosen} is not a program")
    for name in BROWSERS:
        if found := shutil.which(name):
            return found
    own = Path(playwright.chromium.executable_path)
    if not own.exists():
        command = [sys.executable, "-m", "playwright", "install", "chromium"]
        with suppress(subprocess.TimeoutExpired):
            subprocess.run(command, capture_output=True, timeout=FETCH_SECONDS, check=False)
    if not own.exists():
        _give_up("no Chrome or Chromium is on PATH or in CHARTFIT_BROWSER, and none could be got")
    return str(own)


@pytest.fixture(scope="session")
def browser():
    try:
        from playwright.sync_api import Error, sync_playwright
    except ImportError:
        _give_up("Playwright is not installed")
    with sync_playwright() as playwright:
        try:
            chromium = playwright.chromium.launch(executable_path=find_browser(playwright))
        except Error as error:
            _give_up(f"the browser does not start: {error.message.splitlines()[0]}")
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def live_server(tmp_path_factory):
    """The address of a dashboard with an empty data directory, without a closing slash."""
    from dashboard.app import serving
    from dashboard.server.settings import Settings

    with serving(Settings(data_dir=tmp_path_factory.mktemp("data"), port=0)) as address:
        yield address.rstrip("/")


def _watched_page(browser, width=WINDOW["width"], height=WINDOW["height"], **options):
    context = browser.new_context(viewport={"width": width, "height": height}, **options)
    context.set_default_timeout(PATIENCE_MS)
    page = context.new_page()
    page.problems = watch(page)
    return page


@pytest.fixture
def new_page(browser):
    """Opens pages, each in a browser profile of its own.

    A console error or a request that leaves loopback fails the test. A test that expects an error
    takes it out of `page.problems`.
    """
    pages = []

    def open_page(*size, **options):
        pages.append(_watched_page(browser, *size, **options))
        return pages[-1]

    yield open_page
    problems = [problem for page in pages for problem in page.problems]
    for page in pages:
        page.context.close()
    assert not problems


@pytest.fixture(scope="session")
def dashboard_tab(browser):
    """Loading Dash and Plotly costs more than most tests do, so they share a tab."""
    page = _watched_page(browser)
    yield page
    page.context.close()


@pytest.fixture
def page(request, new_page):
    """With `driver`, the shared tab as a new user has it. Without, a page of the test's own."""
    if "driver" not in request.fixturenames:
        yield new_page()
        return
    tab = request.getfixturevalue("dashboard_tab")
    tab.context.clear_cookies()
    tab.set_viewport_size(WINDOW)
    tab.problems.clear()
    yield tab
    tab.unroute_all()
    assert not tab.problems


@pytest.fixture
def driver(page, live_server):
    return Driver(page, live_server)
