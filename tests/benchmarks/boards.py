"""Dashboards in a browser.

python -m tests.benchmarks.boards speed            eight tiles on a million rows
python -m tests.benchmarks.boards look OUT FILE…   pictures at three widths, and faulty text
"""

import statistics
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

import recommender
from dashboard.links import Query, View
from tests.boards.shop import REGIONS, orders
from tests.browser.conftest import find_browser
from tests.browser.driver import GO, Driver
from tests.browser.text_boxes import text_faults
from tests.dashboard.server.clients import SocketClient, act, finished, server_process, upload

ROWS = 1_000_000
CHARTS = [
    recommender.ChartSpec(technique, {"columns": columns})
    for technique, *columns in map(str.split, (
        "number day sales", "number day profit", "number day", "line day sales",
        "line day sales channel", "bar region sales", "bar product sales", "bar channel profit",
    ))
]  # fmt: skip
WINDOWS = ((1440, 900), (820, 1100), (390, 844))
IDLE = "() => chartfit.idle()"


@contextmanager
def session():
    """A server in a process of its own, a user of it, and a tab."""
    with (
        tempfile.TemporaryDirectory() as folder,
        server_process(folder) as server,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=find_browser(playwright))
        page = browser.new_page(viewport=dict(zip(("width", "height"), WINDOWS[0], strict=True)))
        page.set_default_timeout(180_000)
        driver = Driver(page, server.url)
        driver.open("/saved")
        yield SocketClient(server.url), driver
        browser.close()


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def fitting(data, where=()):
    """The processor time for all tiles, which other work on the machine does not lengthen."""
    start = time.process_time()
    for spec in CHARTS:
        box = (0, 0, 337, 148) if spec.technique == "number" else (0, 0, 686, 348)
        recommender.fit_tile(data, spec, box, where).to_json()
    return time.process_time() - start


def speed():
    fitting(recommender.read(orders()))
    data, north = recommender.read(orders(ROWS)), [recommender.Condition("region", "==", "North")]
    print(f"processor time to fit the tiles      {fitting(data):5.2f} s")
    print(f"the same after a new filter          {fitting(data, north):5.2f} s")
    content = orders(ROWS).to_parquet()
    with session() as (client, driver):

        def show(address):
            driver.page.evaluate(GO, driver.address + address)
            driver.page.wait_for_function(IDLE)
            assert driver.page.locator(".tile-plot .main-svg:first-child").count() == len(CHARTS)

        def board_of(ref):
            """Eight tiles, pinned by hand, so that nothing about them has been computed yet."""
            act(client, "new_board", {"name": ref})
            address = f"/board?id={client.get('/api/boards').json[0]['id']}"
            for spec in CHARTS:
                act(client, "add_chart", {"query": View(ref, spec).query()}, address)
            return address

        # The first board pays for the imports of a new process, and is not counted.
        show(board_of(upload(client, orders().to_parquet(), "small.parquet")))
        ref = upload(client, content, "orders.parquet")
        address = board_of(ref)
        first = seconds(lambda: show(address))
        filters = [Query().changed({"data": ref, "where": f"region in {r}"}) for r in REGIONS]
        filtered = [seconds(lambda own=own: show(f"{address}&{own}")) for own in filters[:2]]
        server = [
            seconds(lambda own=own: finished(client, f"{address}&{own}", window=WINDOWS[0]))
            for own in filters[2:]
        ]
        driver.open("/saved")
        again = seconds(lambda: show(address))
        gallery = f"/recommendations?data={upload(client, content, 'orders.parquet')}"
        making = seconds(lambda: act(client, "make_board", None, gallery))
    print(f"first appearance, file not yet read  {first:5.2f} s")
    print(f"again, for another viewer            {again:5.2f} s")
    print(f"after a new filter                   {statistics.mean(filtered):5.2f} s", end="")
    print(f"  ({statistics.mean(filtered) / first:.2f} of the first appearance)")
    print(f"  of which on the server             {statistics.mean(server):5.2f} s")
    print(f"making a dashboard, file not read    {making:5.2f} s")


def look(out, *files):
    Path(out).mkdir(exist_ok=True)
    faults = tiles = 0
    with session() as (client, driver):
        for file in map(Path, files):
            ref = upload(client, file.read_bytes(), file.name)
            outcome = act(client, "make_board", None, f"/recommendations?data={ref}")
            if "refusal" in outcome:
                print(f"{file.name}: {outcome['refusal']}")
                continue
            for width, height in WINDOWS:
                driver.open("/nowhere").set_viewport_size({"width": width, "height": height})
                page = driver.open(outcome["go"])
                page.screenshot(path=Path(out, f"{file.stem}-{width}.png"), full_page=True)
                found = text_faults(page)
                found += page.locator(".tile-problem, .tile-text").all_inner_texts()
                faults, tiles = faults + len(found), tiles + page.locator(".tile").count()
                print(
                    *(f"{file.name} at {width}: {fault!r}\n" for fault in found[:5]),
                    sep="",
                    end="",
                    flush=True,
                )
    print(f"{faults} faults in {tiles} tiles")


if __name__ == "__main__":
    {"speed": speed, "look": look}[sys.argv[1]](*sys.argv[2:])
