"""What ten times the rows cost each technique, from a read table to the figure's JSON.

    python -m tests.benchmarks.growth [--rows 100000] [TECHNIQUE...]

Time is CPU time. Memory is the peak that Python and numpy allocate, taken in a second run.
"""

import argparse
import time
import tracemalloc

import numpy as np
import pyarrow as pa

import recommender
from tests.benchmarks import bench, tables

# Trees have a node for each row, and are measured at this share of the rows.
TREE_SHARE = 10


def tree_table(rows):
    """Each node hangs from a random earlier one, which gives a height of about e·ln(rows)."""
    random = np.random.default_rng(0)
    parent = (random.random(rows) * np.arange(rows)).astype(np.int64) + 1
    return pa.table(
        {
            "id": np.arange(rows) + 1,
            "parent": pa.array(parent, mask=np.arange(rows) == 0),
            "size": random.lognormal(3, 1, rows).round(),
        }
    )


def draw(data, technique, columns):
    chart = recommender.chart(data, technique, columns)
    return chart.asked_columns or None, len(chart.figure().to_json())


def cost(table, technique, columns):
    """Each run reads the table anew, so that nothing counted before is reused."""
    data = recommender.read(table)
    start = time.process_time()
    _, sent = draw(data, technique, columns)
    seconds = time.process_time() - start
    data = recommender.read(table)
    tracemalloc.start()
    draw(data, technique, columns)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6, sent / 1e6


def grow(technique, small, large):
    # A first run picks the columns, and does the imports.
    columns, _ = draw(recommender.read(small), technique.name, None)
    (time_1, peak_1, _), (time_10, peak_10, sent) = (
        cost(table, technique.name, columns) for table in (small, large)
    )
    return (
        *(technique.name, f"{large.num_rows:,}", f"{time_10:.2f}", f"{time_10 / time_1:.1f}"),
        *(f"{peak_10:.0f}", f"{peak_10 / peak_1:.1f}", f"{sent:.2f}"),
    )


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("techniques", nargs="*", metavar="TECHNIQUE")
    parser.add_argument("--rows", type=int, default=100_000, help="the smaller table's rows")
    asked = parser.parse_args()

    def pair(technique):
        if technique.goals[0] == "hierarchy":
            return [tree_table(asked.rows * times // TREE_SHARE) for times in (1, 10)]
        make = tables.SPECIALISED.get(technique.name, tables.mixed_table)
        return [make(asked.rows * times) for times in (1, 10)]

    rows = [
        grow(technique, *pair(technique))
        for technique in recommender.all_techniques()
        if technique.name in asked.techniques or not asked.techniques
    ]
    bench.print_machine()
    headings = ["technique", "rows", "seconds", "× time", "MB", "× memory", "figure MB"]
    bench.print_table("Against a tenth of the rows (target: about 10 × at most)", headings, rows)


if __name__ == "__main__":
    main()
