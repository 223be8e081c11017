"""From a long table's path to ten charts: the time a row, the peak memory, and the baselines.

    python -m tests.benchmarks.large 1000000 10000000 100000000 --csv
    python -m tests.benchmarks.large 20000000 --engine duckdb --workers 2

The time a row should at most double from the first size on. A CSV file is also timed in
`pandas.read_csv`, where that fits in memory, and in DuckDB's plain conversion to Parquet, of which
opening it on DuckDB should take about twice. Imports are not timed.

The default is 100 million rows of Parquet. Their file takes 1.6 GB, and as CSV 8 GB. Files are
generated on the first run.
"""

import argparse
import json
import shutil
import sys
import tempfile
import time
from contextlib import ExitStack
from itertools import pairwise

import recommender
from dashboard.cli.progress import showing_progress
from recommender.processes.memory import free_memory
from tests.benchmarks import bench, contender, tables

BYTES_A_ROW = {"parquet": 17, "csv": 110}
# pandas is tried where this many times the file's bytes are free.
PANDAS_ROOM = 5


def chartfit(path, workers=0, **options):
    with ExitStack() as stack:
        if workers:
            from tests.engines.conftest import local_cluster

            cluster = stack.enter_context(local_cluster(workers))
            options = {"scheduler": cluster.scheduler_address}
        found = _ten_charts(path, options)
        if options["scheduler"]:
            found["workers"] = _peak_of_workers(options["scheduler"])
    return found


def _ten_charts(path, options):
    # A tiny table pulls in the modules that are imported on first use, on the workers too.
    recommender.recommend(recommender.read(tables.mixed_table(200), **options)).to_dict()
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
    return {
        "engine": data.table.engine.name if hasattr(data.table, "engine") else "memory",
        "charts": len(ranked),
        "open": read,
        "rank": rank,
        "resize": resize,
        "peak": contender.peak_megabytes(),
    }


def _peak_of_workers(address):
    from distributed import Client

    with Client(address, set_as_default=False) as client:
        return sum(client.run(contender.peak_megabytes).values())


def read_csv(path):
    import pandas

    start = time.perf_counter()
    pandas.read_csv(path)
    return time.perf_counter() - start


def plain_conversion(path):
    import duckdb

    with tempfile.TemporaryDirectory() as folder, duckdb.connect() as connection:
        connection.execute("SET enable_progress_bar = false")
        start = time.perf_counter()
        connection.read_csv(path).write_parquet(f"{folder}/table.parquet")
        return time.perf_counter() - start


def timed(function, path, **options):
    """In a process of its own, so that the peak is that of this work alone."""
    call = json.dumps([function.__name__, str(path), options])
    return bench.in_new_process(sys.executable, "-m", "tests.benchmarks.large", "--measure", call)


def generated(folder, rows, form):
    path = folder / f"mixed-{rows}.{form}"
    folder.mkdir(parents=True, exist_ok=True)
    if not path.exists() and shutil.disk_usage(folder).free < 2 * rows * BYTES_A_ROW[form]:
        sys.exit(f"{folder} lacks room for {rows:,} rows. Name another with --folder.")
    return (tables.write_mixed_csv if form == "csv" else tables.write_mixed_parquet)(path, rows)


def baselines(path):
    fits = PANDAS_ROOM * path.stat().st_size < free_memory()
    return timed(read_csv, path) if fits else None, timed(plain_conversion, path)


def against(found, pandas, conversion):
    return {
        "read_csv s": f"{pandas:.2f}" if pandas else "-",
        "charts ÷ read_csv": f"{(found['open'] + found['rank']) / pandas:.1f}" if pandas else "-",
        "conversion s": f"{conversion:.2f}",
        "open ÷ conversion": f"{found['open'] / conversion:.1f}",
    }


def compare(asked):
    form = "csv" if asked.csv else "parquet"
    setups = [{"engine": asked.engine, "scheduler": asked.scheduler}]
    setups += [{"workers": asked.workers}] if asked.workers else []
    lines, first = [], {}
    for rows in asked.rows:
        path = generated(asked.folder, rows, form)
        others = baselines(path) if asked.csv else None
        for at, setup in enumerate(setups):
            found = timed(chartfit, path, **setup)
            a_row = 1e6 * (found["open"] + found["rank"]) / rows
            line = {"rows": f"{rows:,}", "engine": found["engine"], "charts": found["charts"]}
            line |= {f"{step} s": f"{found[step]:.2f}" for step in ("open", "rank", "resize")}
            line["µs a row"] = f"{a_row:.2f}"
            line["÷ first size"] = f"{a_row / first.setdefault(at, a_row):.2f}"
            line["peak MB"] = f"{found['peak']:.0f}"
            if asked.workers or asked.scheduler:
                line["with workers MB"] = f"{found['peak'] + found.get('workers', 0):.0f}"
            lines.append(line | (against(found, *others) if others else {}))
    bench.print_machine()
    bench.print_table(f"Twelve columns of {form}", list(lines[0]), map(dict.values, lines))


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("rows", nargs="*", type=int, default=[100_000_000], metavar="ROWS")
    parser.add_argument("--engine", help="by default, whichever the free memory calls for")
    parser.add_argument("--scheduler", metavar="ADDRESS")
    parser.add_argument(
        "--workers", type=int, help="also time Dask on this many workers, started on loopback"
    )
    parser.add_argument("--csv", action="store_true", help="read CSV instead of Parquet")
    parser.add_argument("--measure", type=json.loads, help=argparse.SUPPRESS)
    bench.add_folder_argument(parser)
    asked = parser.parse_args()
    if not asked.measure:
        return compare(asked)
    name, path, options = asked.measure
    functions = {function.__name__: function for function in (chartfit, read_csv, plain_conversion)}
    print(json.dumps(functions[name](path, **options)))


if __name__ == "__main__":
    main()
