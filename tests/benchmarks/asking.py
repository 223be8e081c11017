"""How long a question takes to read, and how many typed requests get their chart.

Usage: python -m tests.benchmarks.asking
"""

import os
import time
from pathlib import Path
from statistics import median

import numpy as np

import recommender
from recommender.asking.parsing import parse
from tests.asking import corpus, tables
from tests.benchmarks import bench

QUESTIONS = (
    "average price by region in 2024",
    "top 10 products by slaes",
    "how has profit changed since March, nicely formatted",
    "sales by segment for firm 71234",
)


def frames():
    draw, shop = np.random.default_rng(0), tables.shop(5_000)
    more = {f"Sensor {at} reading": draw.normal(size=len(shop)) for at in range(245)}
    more |= {
        f"Flag {at} status": draw.choice([f"s{at}a", f"s{at}b"], len(shop)) for at in range(240)
    }
    long = tables.shop(200_000)
    long["Customer Name"] = [f"Firm {at % 100_000}" for at in range(len(long))]
    wide = shop.join(type(shop)(more))
    return {"15 columns": shop, "500 columns": wide, "100,000 values": long}


def milliseconds(work, *arguments):
    start = time.perf_counter()
    work(*arguments)
    return 1000 * (time.perf_counter() - start)


def main():
    recommender.ask(tables.shop(100), QUESTIONS[0])
    rows = []
    for name, frame in frames().items():
        data = recommender.read(frame)
        recommender.understand(data)
        first = milliseconds(parse, data, "sales by city")
        read = [milliseconds(parse, data, text) for text in QUESTIONS]
        answered = [milliseconds(recommender.ask, data, text) for text in QUESTIONS]
        times = first, median(read), max(read), median(answered)
        rows.append((name, *(f"{value:.0f}" for value in times)))
    bench.print_machine()
    headings = ["table", "first, with the index", "median", "slowest", "with the chart, median"]
    bench.print_table("Reading a question, in ms (target: about 50)", headings, rows)
    if folder := os.environ.get("CHARTFIT_CORPUS"):
        scores = [corpus.misses(Path(folder) / "questions", steps) for steps in (False, True)]
        right = [f"{len(asked) - len(missed)} of {len(asked)}" for missed, asked in scores]
        bench.print_table("Typed requests that get their chart", ["single", "in steps"], [right])


if __name__ == "__main__":
    main()
