"""Filters, derived columns and panels against the same work in pandas, on each engine.

python -m tests.benchmarks.transforms [ROWS [ENGINE…]]
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import pyarrow.parquet as pq

import recommender
from recommender.data.table import DAY, Bins, Months
from tests.benchmarks.tables import mixed_table

REGIONS = ["North", "East"]


def bars(data):
    return data.group([data.column("product").levels(40)], [("price", "sum")])


def panels(data):
    stores, products = data.column("store").levels(25), data.column("product").levels(40)
    return [data.subset(stores, slot).group([products]) for slot in range(stores.slots)]


def by_day(data):
    low = data.column("date").low
    return data.group([Bins("date", low, low + 1461 * DAY, 1461)])


def pandas_top(frame):
    leaders = frame.groupby("store")["price"].sum().nlargest(10).index
    return frame[frame["store"].isin(leaders)].groupby("product")["price"].sum()


CASES = {
    "filter, then sum by category": (
        lambda data: bars(data.where(("region", "in", REGIONS), ("date", ">=", 2021))),
        lambda frame: (
            frame[frame["region"].isin(REGIONS) & (frame["date"] >= "2021-01-01")]
            .groupby("product")["price"]
            .sum()
        ),
    ),
    "top 10, then sum by category": (
        lambda data: bars(data.where(("store", "top", (10, "price")))),
        pandas_top,
    ),
    "count by derived weekday": (
        lambda data: data.derive(day="weekday(date)").column("day").frequencies,
        lambda frame: frame["date"].dt.day_name().value_counts(),
    ),
    "25 panels of counts": (panels, lambda frame: frame.groupby(["store", "product"]).size()),
    "count by day": (by_day, lambda frame: frame.groupby("date").size()),
    "count by month": (
        lambda data: data.group([Months("date", 600, 48)]),
        lambda frame: frame.groupby(frame["date"].dt.to_period("M")).size(),
    ),
}


def milliseconds(work, subject):
    """The median of five runs, with nothing left over from the one before."""
    times = []
    for _ in range(5):
        if isinstance(subject, recommender.Dataset):
            subject.forget()
        start = time.perf_counter()
        work(subject)
        times.append(time.perf_counter() - start)
    return 1_000 * statistics.median(times)


def main(rows="1000000", *engines):
    table = mixed_table(int(rows))
    frame = table.to_pandas(date_as_object=False)
    with tempfile.TemporaryDirectory() as folder:
        pq.write_table(table, path := Path(folder, "orders.parquet"), row_group_size=125_000)
        for engine in engines or ("memory", "duckdb"):
            data = recommender.read(path, engine=engine)
            for name, (ours, theirs) in CASES.items():
                took, reference = milliseconds(ours, data), milliseconds(theirs, frame)
                print(f"{engine:7}{name:30}{took:7.0f} ms {took / reference:6.2f} × pandas")


if __name__ == "__main__":
    main(*sys.argv[1:])
