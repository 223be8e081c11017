"""A Parquet table past the size of memory, recommended and tuned (target: under 2 GB).

    python -m tests.benchmarks.large [ROWS...] [--engine duckdb|dask] [--scheduler ADDRESS] [--csv]

The default is 100 million rows. Their file takes 1.6 GB, and is generated on the first run.
"""

import argparse
import json
import shutil
import sys
import time
from itertools import pairwise

import recommender
from dashboard.cli.progress import showing_progress
from tests.benchmarks import bench, contender, tables

BYTES_A_ROW = {"parquet": 17, "csv": 110}


def measure(path, options):
    """Runs in a process of its own, so that the peak is that of this work alone."""
    marks = [time.perf_counter()]
    with showing_progress():
        data = recommender.read(path, **options)
        marks.append(time.perf_counter())
        result = recommender.recommend(data)
        ranked = result.to_dict()["recommended"]
        marks.append(time.perf_counter())
        first = result.recommended[0]
        recommender.chart(
            data, first.technique, first.asked_columns, (640, 480), **first.given
        ).figure()
        marks.append(time.perf_counter())
    read, rank, resize = (later - earlier for earlier, later in pairwise(marks))
    engine = data.table.engine.name if hasattr(data.table, "engine") else "memory"
    peak = contender.peak_megabytes()
    print(
        json.dumps(
            [
                f"{data.rows:,}",
                engine,
                len(ranked),
                *(f"{s:.1f}" for s in (read, rank, resize)),
                f"{peak:.0f}",
            ]
        )
    )


def generated(folder, rows, form):
    path = folder / f"mixed-{rows}.{form}"
    folder.mkdir(parents=True, exist_ok=True)
    if not path.exists() and shutil.disk_usage(folder).free < 2 * rows * BYTES_A_ROW[form]:
        sys.exit(f"{folder} lacks room for {rows:,} rows. Name another with --folder.")
    return (tables.write_mixed_csv if form == "csv" else tables.write_mixed_parquet)(path, rows)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("rows", nargs="*", type=int, default=[100_000_000], metavar="ROWS")
    parser.add_argument("--engine", help="by default, whichever the size calls for")
    parser.add_argument("--scheduler", metavar="ADDRESS")
    parser.add_argument("--csv", action="store_true", help="read CSV instead of Parquet")
    parser.add_argument("--measure", nargs=2, help=argparse.SUPPRESS)
    bench.add_folder_argument(parser)
    asked = parser.parse_args()
    if asked.measure:
        return measure(asked.measure[0], json.loads(asked.measure[1]))
    form = "csv" if asked.csv else "parquet"
    options = json.dumps({"engine": asked.engine, "scheduler": asked.scheduler})
    command = [sys.executable, "-m", "tests.benchmarks.large", "--measure"]
    rows = [
        bench.in_new_process(*command, generated(asked.folder, n, form), options)
        for n in asked.rows
    ]
    bench.print_machine()
    headings = ["rows", "engine", "charts", "open s", "recommend s", "resize s", "peak MB"]
    bench.print_table(f"Twelve columns of {form}", headings, rows)


if __name__ == "__main__":
    main()
