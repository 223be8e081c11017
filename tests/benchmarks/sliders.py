"""Every slider of every technique on a million rows, from the page's request to the response.

    python -m tests.benchmarks.sliders [TECHNIQUE ...] [--rows 1000000] [--all]

A chart is opened in the dashboard, and each slider is moved to values across its range that it has
not had. A move lasts until the server has sent the new chart, compressed, with all else that the
response waits for. Nothing is computed in between, so no move finds its result in a cache.
"""

import argparse
import gzip
import json
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import numpy as np

import recommender
from dashboard.app import create_app
from dashboard.components.controls import has_range
from dashboard.links import View
from dashboard.runtime.scheduler import shorten_collections, switch_threads_often
from dashboard.server.context import services
from dashboard.server.settings import Settings
from recommender import Change
from tests.benchmarks import bench, tables
from tests.dashboard.server.clients import CALLBACKS, callback_body

HEADERS = {"Content-Type": "application/json", "Accept-Encoding": "gzip"}
# Where along its track a slider is put, in this order.
STOPS = (0.5, 0.1, 0.7, 0.3, 0.9)
SIZES = {
    "width": [(width, 600) for width in (810, 500, 1100, 650, 1400)],
    "height": [(800, height) for height in (610, 400, 800, 500, 1000)],
}
TREES = ("treemap", "sunburst", "gyrolayout", "summary_tree")
TABLES = tables.SPECIALISED | dict.fromkeys(TREES, tables.levels_table)


@dataclass(frozen=True)
class Move:
    milliseconds: float
    processor: float
    sent: int


class Tab:
    """Asks for charts as the page's script does while a slider is being moved."""

    def __init__(self, client):
        self.client, self.shown = client, {}

    def show(self, view):
        clock, processor = time.perf_counter(), time.process_time()
        while True:
            request = {"path": "/chart", "search": f"?{view.query()}", "tab": "sliders"}
            request |= {"shown": self.shown, "window": [1440, 1000], "sliding": True}
            body = callback_body("request", "response", request)
            response = self.client.post(CALLBACKS, data=body, headers=HEADERS)
            took = 1000 * (time.perf_counter() - clock), 1000 * (time.process_time() - processor)
            text = gzip.decompress(response.data) if response.content_encoding else response.data
            answer = json.loads(text)["response"]["response"]["data"]
            assert not {"refusal", "redirect"} & set(answer), answer.get("refusal", answer)
            if not answer.get("working"):
                break
        self.shown |= {part["id"]: part["digest"] for part in answer["regions"]}
        self.shown |= {"page": answer["frame"]["digest"]} if "frame" in answer else {}
        # What the response did not wait for must not be charged to the next move.
        for thread in threading.enumerate():
            if thread.name == "chartfit-job":
                thread.join()
        return Move(*took, len(text))


def stops(setting, current):
    """New values along the setting's slider."""
    low, high = setting.minimum, setting.maximum
    if setting.log and low > 0:
        values = low * (high / low) ** np.array(STOPS)
    else:
        values = low + (high - low) * np.array(STOPS)
    rounded = [round(v) if setting.type == "int" else float(f"{v:.3g}") for v in values.tolist()]
    return [value for value in dict.fromkeys(rounded) if value != current]


def changes(chart):
    """The moves of each slider that the chart's page has."""
    moves = {side: [Change(size=size) for size in sizes] for side, sizes in SIZES.items()}
    for setting in chart.controls:
        current = chart.params[setting.name]
        if has_range(setting) and current is not None and setting.maximum > setting.minimum:
            moves[setting.name] = [Change({setting.name: v}) for v in stops(setting, current)]
    return moves


def slide(tab, ref, data, technique):
    """The seconds that the chart takes to open, and the moves of each of its sliders."""
    start = time.perf_counter()
    columns = [column.name for column in data.columns] if technique in TREES else None
    chart = recommender.chart(data, technique, columns)
    tab.show(view := View.of(ref, chart))
    opening = time.perf_counter() - start
    return opening, {
        name: [tab.show(view.changed(change)) for change in each]
        for name, each in changes(chart).items()
        if each
    }


def typical(moves):
    return median(move.milliseconds for move in moves)


def row(technique, opening, name, moves, baseline):
    return (
        technique,
        f"{opening:.2f}",
        name,
        f"{typical(moves):.0f}",
        f"{typical(moves) / baseline:.1f}",
        f"{median(move.processor for move in moves):.0f}",
        f"{max(move.milliseconds for move in moves):.0f}",
        f"{max(move.sent for move in moves) / 1e6:.2f}",
    )


def measure(techniques, rows, every_slider, folder):
    switch_threads_often()
    server = create_app(Settings(data_dir=Path(folder))).server
    shorten_collections()
    store, tab, lines = services(server).store, Tab(server.test_client()), []

    def dataset(make, count):
        ref = f"{make.__name__}-{count}".replace("_", "-")
        store.provide(ref, ref, lambda: make(count))
        return ref, store.open(ref)

    # The least that a move can cost: the page around a small chart of a small table.
    baseline = typical(slide(tab, *dataset(tables.mixed_table, 100), "pie")[1]["width"])
    for technique in techniques:
        table = TABLES.get(technique, tables.mixed_table)
        opening, sliders = slide(tab, *dataset(table, rows), technique)
        names = sliders if every_slider else [max(sliders, key=lambda n: typical(sliders[n]))]
        lines += [row(technique, opening, name, sliders[name], baseline) for name in names]
    headings = ["technique", "open s", "slider" if every_slider else "slowest slider", "median ms"]
    headings += ["× page", "CPU ms", "worst ms", "response MB"]
    title = f"Sliders on {rows:,} rows (target: 100 ms; the page alone takes {baseline:.0f} ms)"
    bench.print_table(title, headings, lines)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("techniques", nargs="*", help="by default, all")
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--all", action="store_true", help="list each slider, not just the slowest")
    asked = parser.parse_args()
    techniques = asked.techniques or [technique.name for technique in recommender.all_techniques()]
    bench.print_machine()
    with tempfile.TemporaryDirectory() as folder:
        measure(techniques, asked.rows, asked.all, folder)


if __name__ == "__main__":
    main()
