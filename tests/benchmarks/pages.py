"""What a user waits for on a million rows: the gallery, a slider move and a filter.

Run as `python -m tests.benchmarks.pages [ROWS]`. It needs a Chrome or Chromium.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import pyarrow.csv
from playwright.sync_api import sync_playwright

from tests.benchmarks.tables import mixed_table
from tests.browser.conftest import find_browser
from tests.browser.driver import Driver
from tests.dashboard.server.clients import SocketClient, ask, server_process, view_of

MOVES = 9
# From the key press to the frame after plotly has drawn, and the request in between.
WATCH_A_MOVE = """selector => {
    window.move = new Promise(done => document.addEventListener("keydown", () => {
        const start = performance.now();
        performance.clearResourceTimings();
        const graph = document.querySelector(selector);
        graph.once("plotly_afterplot", () => requestAnimationFrame(() => {
            const [request] = performance.getEntriesByType("resource");
            done([request.responseStart - request.requestStart, performance.now() - start,
                  request.decodedBodySize]);
        }));
    }, {once: true, capture: true}));
}"""


def gallery_seconds(driver, path):
    page = driver.open("/")
    page.wait_for_function("() => window.Plotly")
    with page.expect_file_chooser() as chooser:
        page.get_by_text("Choose a file").click()
    chooser.value.set_files(path)
    page.wait_for_url("**/recommendations?*")
    start, marks = time.perf_counter(), {}
    for label, selector in (("cards", ".card-link"), ("first thumbnail", ".thumbnail img")):
        page.wait_for_selector(selector, state="attached")
        marks[label] = time.perf_counter() - start
    driver.settle()
    return marks | {"everything": time.perf_counter() - start}


def slider_medians(driver, view, slider):
    page = driver.open(f"/chart?{view.query()}")
    page.get_by_role("slider", name=slider).focus()
    moves = []
    for _ in range(MOVES):
        page.evaluate(WATCH_A_MOVE, driver.GRAPH)
        page.keyboard.press("ArrowRight")
        moves.append(page.evaluate("() => window.move"))
        driver.settle()
    return [statistics.median(column) for column in zip(*moves, strict=True)]


def filter_medians(url, ref, technique, columns):
    """Milliseconds until the server has a chart: at a new size, and under a new filter."""
    client, medians = SocketClient(url), []
    for filtered in (False, True):
        times = []
        for move in range(MOVES):
            where = [(columns[0], ">", move / 10 - 1)] if filtered else []
            view = view_of(ref, technique, columns, (800 + 10 * move, 600), where=where)
            start = time.perf_counter()
            while (response := ask(client, f"/chart?{view.query()}")).get("working"):
                pass
            assert "refusal" not in response, response["refusal"]
            times.append(1000 * (time.perf_counter() - start))
        medians.append(statistics.median(times))
    return medians


def main(rows):
    table = mixed_table(rows)
    numbers = tuple(field.name for field in table.schema if field.type == "double")[:2]
    with (
        tempfile.TemporaryDirectory() as folder,
        server_process(Path(folder, "data")) as server,
        sync_playwright() as playwright,
    ):
        pyarrow.csv.write_csv(table, path := Path(folder, "mixed.csv"))
        browser = playwright.chromium.launch(executable_path=find_browser(playwright))
        driver = Driver(browser.new_page(viewport={"width": 1440, "height": 1000}), server.url)
        driver.page.set_default_timeout(120_000)
        print(f"{rows:,} rows; seconds after the upload ended")
        for label, seconds in gallery_seconds(driver, path).items():
            print(f"  {label:<34}{seconds:8.2f}")
        ref = driver.query()["data"][0]
        print(f"median of {MOVES} moves{'server ms':>27}{'repaint ms':>12}{'kB':>8}")
        for technique, slider in (("scatter", "Point size"), ("density", "Chart width")):
            view = view_of(ref, technique, numbers, (800, 600))
            answer, repaint, size = slider_medians(driver, view, slider)
            print(f"  {f'{technique}, {slider}':<34}{answer:8.0f}{repaint:12.0f}{size / 1e3:8.0f}")
        print(f"median of {MOVES} requests{'resize ms':>24}{'filter ms':>12}{'ratio':>8}")
        for technique, columns in (("histogram", numbers[:1]), ("density", numbers)):
            resized, filtered = filter_medians(server.url, ref, technique, columns)
            print(f"  {technique:<34}{resized:8.0f}{filtered:12.0f}{filtered / resized:8.1f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
