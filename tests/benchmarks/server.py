"""A team on one server: one very large upload, then many users moving sliders.

For heavy files and heavy charts beside one such user, see `tests.benchmarks.neighbours`.

python -m tests.benchmarks.server [--users 20] [--seconds 120] [--rows 100000] [--upload-mb 500]
"""

import argparse
import gzip
import io
import json
import random
import statistics
import subprocess
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import psutil
import pyarrow.csv

from tests.benchmarks.tables import mixed_table
from tests.dashboard.server.clients import (
    CALLBACKS,
    SocketClient,
    callback_body,
    server_process,
    upload,
)

HEADERS = {"Content-Type": "application/json", "Accept-Encoding": "gzip"}
# The pause of assets/navigation.js before it asks for what an answer left unfinished.
POLL_SECONDS = 0.12
# Each user has one chart open and moves one of its sliders.
SLIDERS = (
    ("technique=scatter&column=price&column=distance&size=800x600&set.glyph={}", range(1, 21)),
    ("technique=scatter&column=distance&column=delay&size={}x600", range(300, 1200, 10)),
    ("technique=density&column=distance&column=delay&size={}x600", range(300, 1200, 10)),
    ("technique=histogram&column=price&size={}x600", range(300, 1200, 10)),
    ("technique=line&column=date&column=price&size={}x600", range(300, 1200, 10)),
)


class User:
    """Asks as the page's script does, including for the curve that follows each move."""

    def __init__(self, url, number, rows):
        self.client, self.tab, self.shown = SocketClient(url), f"tab-{number}", {}
        self.random = random.Random(number)
        self.query, self.positions = SLIDERS[number % len(SLIDERS)]
        table = io.BytesIO()
        pyarrow.csv.write_csv(mixed_table(rows, first_id=number * rows), table)
        self.ref = upload(self.client, table.getvalue())
        self.waits, self.errors = [], []
        self.move(until=time.monotonic() + 60)
        self.waits.clear()

    def move(self, until):
        """Times the move until its chart is there, then collects the rest until the next move."""
        search = f"?data={self.ref}&{self.query.format(self.random.choice(self.positions))}"
        started = time.perf_counter()
        answer = self.ask(search, settled=False)
        while answer.get("working"):
            time.sleep(POLL_SECONDS)
            answer = self.ask(search, settled=False)
        self.waits.append(time.perf_counter() - started)
        while answer.get("again") and time.monotonic() + POLL_SECONDS < until:
            time.sleep(POLL_SECONDS)
            answer = self.ask(search, settled=True)

    def ask(self, search, settled):
        request = {"path": "/chart", "search": search, "tab": self.tab, "serial": 1}
        request |= {"shown": self.shown, "window": [1440, 1000], "settled": settled}
        body = callback_body("request", "response", request)
        response = self.client.post(CALLBACKS, data=body, headers=HEADERS)
        if response.status_code != 200:
            self.errors.append(f"status {response.status_code}")
            return {}
        packed = response.headers["Content-Encoding"] == "gzip"
        text = gzip.decompress(response.data) if packed else response.data
        answer = json.loads(text)["response"]["response"]["data"]
        if "refusal" in answer:
            self.errors.append(answer["refusal"])
        if "regions" in answer and not answer.get("working"):
            self.shown |= {part["id"]: part["digest"] for part in answer["regions"]}
            self.shown |= {"page": answer["frame"]["digest"]} if "frame" in answer else {}
        return answer

    def work(self, seconds):
        start = time.monotonic() + self.random.random()
        for second in range(seconds):
            if time.monotonic() > start + seconds:
                break
            time.sleep(max(0, start + second - time.monotonic()))
            self.move(until=start + second + 1)


def resident_megabytes(process):
    total = 0
    for one in (process, *process.children(recursive=True)):
        with suppress(psutil.Error):
            total += one.memory_info().rss
    return total / 1e6


@contextmanager
def memory_samples(process):
    """A list that gains the megabytes of the process and its children twenty times a second."""
    samples, done = [resident_megabytes(process)], threading.Event()

    def sample():
        while not done.wait(0.05):
            samples.append(resident_megabytes(process))

    thread = threading.Thread(target=sample)
    thread.start()
    try:
        yield samples
    finally:
        done.set()
        thread.join()


def sliders(url, process, options):
    users = [User(url, number, options.rows) for number in range(options.users)]
    cpu = sum(process.cpu_times()[:2])
    with memory_samples(process) as memory, ThreadPoolExecutor(len(users)) as pool:
        list(pool.map(lambda user: user.work(options.seconds), users))
    waits = [wait for user in users for wait in user.waits]
    errors = [error for user in users for error in user.errors]
    quantiles = statistics.quantiles(waits, n=100, method="inclusive")
    quarters = [memory[n * len(memory) // 4 : (n + 1) * len(memory) // 4] for n in range(4)]
    show("moves answered", f"{len(waits):,} of {options.users * options.seconds:,}")
    show("errors", f"{len(errors)} {errors[0] if errors else ''}")
    show(
        "median, 95%, slowest", f"{quantiles[49]:.3f} s, {quantiles[94]:.3f} s, {max(waits):.3f} s"
    )
    show("within 0.5 s", f"{sum(wait <= 0.5 for wait in waits) / len(waits):.1%}")
    show("server CPU a move", f"{(sum(process.cpu_times()[:2]) - cpu) / len(waits) * 1000:.0f} ms")
    show("peak memory by quarter", ", ".join(f"{max(part):.0f} MB" for part in quarters))


def large_upload(url, process, megabytes):
    chunks = (b"1,2\n" * 250_000 for _ in range(megabytes))
    length = {"Content-Length": str(megabytes * 10**6)}
    started = time.perf_counter()
    with memory_samples(process) as memory:
        answer = SocketClient(url).put("/api/upload?name=large.csv", data=chunks, headers=length)
    took, growth = time.perf_counter() - started, max(memory) - memory[0]
    show(f"{megabytes} MB upload", f"{answer.status_code} in {took:.1f} s, memory +{growth:.0f} MB")


def show(name, value):
    print(f"{name:<24}{value}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("users", 20), ("seconds", 120), ("rows", 100_000), ("upload-mb", 500)):
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as folder,
        server_process(folder, log=subprocess.DEVNULL) as server,
    ):
        process = psutil.Process(server.pid)
        large_upload(server.url, process, options.upload_mb)
        sliders(server.url, process, options)


if __name__ == "__main__":
    main()
