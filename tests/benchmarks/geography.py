"""Times and sizes of geographic maps, beside those of an everyday chart of the same table.

python -m tests.benchmarks.geography
"""

import time

import numpy as np
import pandas as pd

import recommender
from recommender.semantics import atlas
from recommender.semantics.coordinates import coordinate_pair
from recommender.semantics.regions import region_column
from tests.benchmarks.bench import print_machine, print_table

RUNS = 3


def regions(kind, field):
    names = [name for name in atlas.listing(kind)[field] if name]
    return pd.DataFrame(
        {"region": names, "rate": np.random.default_rng(0).lognormal(size=len(names))}
    )


def places(rows):
    random = np.random.default_rng(0)
    towns = random.uniform([-40, -120], [60, 150], (300, 2))
    spots = towns[random.integers(0, 300, rows)] + random.normal(0, 3, (rows, 2))
    return pd.DataFrame(spots, columns=["lat", "lon"])


def timed(table, work):
    """The least processor time on a dataset that has nothing cached, and the work's result."""
    times = []
    for _ in range(RUNS):
        data, start = recommender.read(table), time.process_time()
        result = work(data)
        times.append(time.process_time() - start)
    return min(times), result


def drawn(table, technique, size=(800, 600)):
    columns = list(table)
    return timed(table, lambda d: recommender.chart(d, technique, columns, size).figure().to_json())


def main():
    world, rows = regions(atlas.COUNTRIES, "labels"), []
    cases = [
        ("World", world, "choropleth", "bar", (800, 600)),
        ("World at 1920 × 1080", world, "choropleth", "bar", (1920, 1080)),
        ("US counties", regions(atlas.COUNTIES, "labels"), "choropleth", "bar", (800, 600)),
        ("2,000 points", places(2_000), "point_map", "scatter", (800, 600)),
        ("1,000,000 points", places(1_000_000), "point_map", "density", (800, 600)),
    ]
    for name, table, technique, everyday, size in cases:
        (seconds, figure), usual = drawn(table, technique, size), drawn(table, everyday, size)[0]
        ratio = f"{seconds / usual:.1f} × {everyday}"
        rows.append([name, f"{seconds:.2f} s", ratio, f"{len(figure) / 1e6:.2f} MB"])
    print_machine()
    print_table("Tuned, measured and drawn", ["Map", "Time", "Ratio", "Figure"], rows)
    random = np.random.default_rng(0)
    plain = {f"n{at}": random.integers(0, 900, 100_000) for at in range(10)}
    plain |= {
        f"c{at}": random.choice([f"Item {n}" for n in range(40)], 100_000) for at in range(10)
    }
    seconds = timed(pd.DataFrame(plain), lambda d: (region_column(d), coordinate_pair(d)))[0]
    print(f"\nFinding no places in 100,000 rows of 20 columns: {1000 * seconds:.0f} ms")


if __name__ == "__main__":
    main()
