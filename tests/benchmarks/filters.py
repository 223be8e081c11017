"""A filter that was not asked before, on a million rows, beside the same numbers from pandas.

Usage: python -m tests.benchmarks.filters
"""

import time
from statistics import median

import recommender
from tests.benchmarks import bench, tables

ROWS, TURNS = 1_000_000, 5
CHARTS = {
    "bar": (["product", "cost"], {}, lambda f: f.groupby("product").cost.sum()),
    "line": (["date", "cost"], {}, lambda f: f.resample("MS", on="date").cost.sum()),
    "histogram": (["delay"], {}, lambda f: f.delay.value_counts(bins=60)),
    "density": (
        ["distance", "delay"],
        {},
        lambda f: f[["distance", "delay"]].round().value_counts(),
    ),
    "bar in panels": (
        ["product", "cost"],
        {"facet": "channel"},
        lambda f: f.groupby(["channel", "product"]).cost.sum(),
    ),
}


def milliseconds(work, *arguments):
    start = time.perf_counter()
    work(*arguments)
    return 1000 * (time.perf_counter() - start)


def with_chartfit(data, name, least):
    columns, more, _ = CHARTS[name]
    where = [("region", "in", ["North", "East", "West"]), ("price", ">", least)]
    chart = recommender.chart(data, name.split()[0], columns, where=where, **more)
    assert chart.figure().to_json() and chart.legibility


def with_pandas(frame, name, least):
    CHARTS[name][2](frame[frame.region.isin(["North", "East", "West"]) & (frame.price > least)])


def main():
    table = tables.mixed_table(ROWS)
    data, frame, rows = recommender.read(table), table.to_pandas(date_as_object=False), []
    for at, name in enumerate(CHARTS):
        with_chartfit(data, name, 0)
        bounds = [5 + at + turn / 10 for turn in range(TURNS)]
        ours = median(milliseconds(with_chartfit, data, name, least) for least in bounds)
        theirs = median(milliseconds(with_pandas, frame, name, least) for least in bounds)
        rows.append((name, f"{ours:.0f}", f"{theirs:.0f}", f"{ours / theirs:.1f}"))
    bench.print_machine()
    title = "Filter, tune, measure and draw (target: 150 ms)"
    bench.print_table(title, ["chart", "ms", "pandas, numbers only", "ratio"], rows)


if __name__ == "__main__":
    main()
