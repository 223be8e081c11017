"""One user moves a slider while another uploads heavy files, and while others draw heavy charts.

python -m tests.benchmarks.neighbours [--seconds 40] [--read-memory-mb 2000] [--cap-mb 3000] [CASE]

A case ends with its last page, or after `--seconds`, when it is cancelled. The exit status is 1 if
under 95% of a case's moves were answered within 0.5 s, or the server and its workers passed the
cap on memory.
"""

import argparse
import io
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import openpyxl
import pandas as pd
import psutil

from tests.benchmarks.server import POLL_SECONDS, User, memory_samples
from tests.dashboard.server.clients import SocketClient, ask, server_process, upload

MOVE_EVERY_SECONDS = 0.25
FEWEST_MOVES = 8
PROMPT_SECONDS, PROMPT_SHARE = 0.5, 0.95
HEAVY_USERS = 8


def wide_csv():
    values = np.random.default_rng(0).integers(0, 100, (20, 20_000))
    lines = [[f"c{n}" for n in range(20_000)], *values.astype(str).tolist()]
    return "wide.csv", "\n".join(map(",".join, lines)).encode()


def stray_cell():
    book, stored = openpyxl.Workbook(), io.BytesIO()
    for row in [("day", "sales"), *((n, n * 7 % 23) for n in range(30))]:
        book.active.append(row)
    book.active["Z1048576"] = "x"
    book.save(stored)
    return "stray.xlsx", stored.getvalue()


def json_records(megabytes):
    record = '{{"id": {0}, "town": "town {1}", "price": {2}.5, "note": "delivered on time"}}'
    block = ",".join(record.format(n, n % 50, n * 7 % 991) for n in range(10_000)).encode()
    return "records.json", b"[%b]" % b",".join([block] * (megabytes * 10**6 // len(block)))


def numbers(rows, columns):
    values = np.random.default_rng(0).normal(size=(rows, columns)).round(3)
    return pd.DataFrame(values).add_prefix("c").to_csv(index=False).encode()


def tree(nodes):
    parents = (np.random.default_rng(0).random(nodes) * np.arange(nodes)).astype(int)
    rows = (f"n{node},n{parent}" for node, parent in enumerate(parents.tolist()) if node)
    return "\n".join(["id,parent", "n0,", *rows]).encode()


def file_case(make):
    def prepare(client):
        name, content = make()
        return [lambda: f"/recommendations?data={upload(client, content, name)}"]

    return prepare


def heavy_charts(client):
    """Each user has a dataset of their own, so that no work is shared."""
    points = numbers(5_000, 8)
    columns = "&".join(f"column=c{n}" for n in range(8))
    work = (
        (points, f"/chart?technique=projection&{columns}&set.method=tsne"),
        (points, f"/explore?technique=hierarchical_projection&{columns}"),
        (tree(100_000), "/chart?technique=gyrolayout"),
        (numbers(200, 1_000), "/recommendations?goal=any"),
    )
    addresses = [
        f"{address}&data={upload(client, content)}"
        for content, address in (work[user % len(work)] for user in range(HEAVY_USERS))
    ]
    return [lambda address=address: address for address in addresses]


CASES = {
    "nothing": lambda client: [],
    "wide": file_case(wide_csv),
    "stray-cell": file_case(stray_cell),
    "json-258": file_case(lambda: json_records(258)),
    "json-320": file_case(lambda: json_records(320)),
    "charts": heavy_charts,
}


def visit(url, address_of, seconds):
    """Waits for the whole page as a browser does, and tells how that ended."""
    client, address = SocketClient(url), address_of()
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        answer = ask(client, address, settled=True)
        address = answer.get("redirect", address)
        if not answer.get("again") and "redirect" not in answer:
            return "refused" if "problem-sign" in str(answer) else "shown"
        time.sleep(POLL_SECONDS)
    ask(client, address, cancel=True)
    return "cancelled"


def measure(name, url, process, user, options):
    visits = CASES[name](SocketClient(url))
    user.waits.clear()
    started = time.monotonic()
    with memory_samples(process) as memory, ThreadPoolExecutor(HEAVY_USERS) as pool:
        running = [pool.submit(visit, url, address, options.seconds) for address in visits]
        while len(user.waits) < FEWEST_MOVES or not all(one.done() for one in running):
            due = time.monotonic() + MOVE_EVERY_SECONDS
            user.move(until=due)
            time.sleep(max(0, due - time.monotonic()))
    waits, outcomes = user.waits, dict.fromkeys(one.result() for one in running)
    prompt = sum(wait <= PROMPT_SECONDS for wait in waits) / len(waits)
    high = statistics.quantiles(waits, n=20, method="inclusive")[-1]
    took = time.monotonic() - started
    print(
        f"{name:<11}{took:>6.1f} s{len(waits):>7}{prompt:>14.0%}{high:>7.2f} s"
        f"{max(waits):>7.2f} s{max(memory):>7,.0f} MB  {'; '.join(outcomes)}",
        flush=True,
    )
    return prompt >= PROMPT_SHARE and max(memory) <= options.cap_mb


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    defaults = {"seconds": 40, "rows": 100_000, "read-memory-mb": 2_000, "cap-mb": 3_000}
    for name, default in defaults.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    if unknown := set(options.cases) - set(CASES):
        parser.error(f"no such case: {', '.join(unknown)}")
    limit = "--read-memory", f"{options.read_memory_mb}MB"
    with (
        tempfile.TemporaryDirectory() as folder,
        server_process(folder, *limit, log=subprocess.DEVNULL) as server,
    ):
        process, user = psutil.Process(server.pid), User(server.url, 1, options.rows)
        print("case           took  moves  within 0.5 s      95%  slowest    memory  outcome")
        met = [measure(name, server.url, process, user, options) for name in options.cases or CASES]
    print(f"errors for the slider's user: {len(user.errors)}; cap: {options.cap_mb:,} MB")
    sys.exit(0 if all(met) and not user.errors else 1)


if __name__ == "__main__":
    main()
