"""What a user waits for on a very long Parquet file: estimated cards, and then the counted ones.

    python -m tests.benchmarks.estimates [ROWS] [--pictures FOLDER]

The default is 100 million rows. It needs a Chrome or Chromium.
"""

import argparse
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.benchmarks import bench, large
from tests.browser.conftest import find_browser
from tests.dashboard.server.clients import server_process

STAGES = {
    "estimated cards": ".card.estimate",
    "first estimated picture": ".card.estimate img",
    "counted cards": ".card:not(.estimate) .card-link",
    "first counted picture": ".card:not(.estimate) img",
}
CARDS = """() => [...document.querySelectorAll("article.card")].map(card => {
    const {x, y} = card.getBoundingClientRect();
    return [card.querySelector("h3").textContent, Math.round(x), Math.round(y + scrollY)];
})"""
# For the server to load its libraries, as it has by the time that a user picks a file.
WARM_UP_SECONDS = 5


def measure(page, url, name, pictures):
    page.goto(url)
    page.wait_for_function("() => window.Plotly")
    time.sleep(WARM_UP_SECONDS)
    page.get_by_role("link", name=name).first.click()
    start, seconds, cards = time.perf_counter(), {}, {}
    for stage, selector in STAGES.items():
        page.wait_for_selector(selector, state="attached")
        seconds[stage], cards[stage] = time.perf_counter() - start, page.evaluate(CARDS)
        if pictures and "picture" in stage:
            page.wait_for_function("() => !chartfit.drawing()")
            page.screenshot(path=pictures / f"{stage}.png", full_page=True)
    return seconds, cards["first estimated picture"], cards["first counted picture"]


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("rows", nargs="?", type=int, default=100_000_000, metavar="ROWS")
    parser.add_argument("--pictures", type=Path, metavar="FOLDER", help="save screenshots here")
    bench.add_folder_argument(parser)
    asked = parser.parse_args()
    path = large.generated(asked.folder, asked.rows, "parquet")
    with (
        tempfile.TemporaryDirectory() as folder,
        server_process(Path(folder), "--publish", str(path.parent)) as server,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=find_browser(playwright))
        page = browser.new_page(viewport={"width": 1440, "height": 1000})
        page.set_default_timeout(120_000)
        seconds, estimated, counted = measure(page, server.url, path.name, asked.pictures)
    bench.print_machine()
    whole = seconds["counted cards"]
    rows = [[stage, f"{taken:.1f}", f"{taken / whole:.2f}"] for stage, taken in seconds.items()]
    bench.print_table(f"{asked.rows:,} rows, from the click", ["", "seconds", "of counted"], rows)
    print(f"{sum(card in estimated for card in counted)} of {len(counted)} cards kept their place")


if __name__ == "__main__":
    main()
