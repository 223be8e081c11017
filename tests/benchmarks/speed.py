"""From a CSV path to ten recommendations, beside pandas and the peers.

    python -m tests.benchmarks.speed [--lux PYTHON] [--draco PYTHON]

Each peer needs an environment of its own:

    pip install lux-api==0.5.1 pandas==1.5.3 numpy==1.26.4 altair==4.2.2
    pip install draco==2.0.1 clingo==5.7.1
"""

import argparse
import sys
from statistics import median

from tests.benchmarks import bench, contender, tables


def race(path, pythons, repeats, warm_up):
    """Each tool in a fresh process, in turns, so that a busy moment hits all of them alike."""
    runs = {tool: [] for tool in pythons}
    for turn in range(repeats):
        for tool, python in pythons.items():
            if turn == 0 or python == sys.executable:
                runs[tool].append(
                    bench.in_new_process(python, contender.__file__, tool, path, warm_up)
                )
    middle = {
        tool: {key: median(run[key] for run in done) for key in done[0]}
        for tool, done in runs.items()
    }
    baseline = middle["pandas.read_csv"]["wall"]
    rows = [
        (
            tool,
            f"{m['wall']:.2f}",
            f"{m['wall'] / baseline:.2f}",
            f"{m['cpu']:.2f}",
            f"{m['peak']:.0f}",
        )
        for tool, m in middle.items()
    ]
    title = f"{path.name}: {middle['Chartfit']['found']:.0f} charts (target: 2.5 × pandas, 600 MB)"
    bench.print_table(title, ["tool", "seconds", "× pandas", "CPU seconds", "peak MB"], rows)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--lux", metavar="PYTHON", help="the interpreter that has Lux")
    parser.add_argument("--draco", metavar="PYTHON", help="the interpreter that has Draco")
    parser.add_argument("--repeats", type=int, default=5, help="runs to take the median of")
    bench.add_folder_argument(parser)
    asked = parser.parse_args()
    asked.folder.mkdir(parents=True, exist_ok=True)
    mixed = tables.write_mixed_csv(asked.folder / "mixed-1000000.csv", 1_000_000)
    flights = tables.write_flights_csv(asked.folder / "flights.csv")
    warm_up = tables.write_mixed_csv(asked.folder / "mixed-2000.csv", 2_000)
    tools = ["pandas.read_csv", "Arrow's reader", "Chartfit's reader", "Chartfit"]
    pythons = dict.fromkeys(tools, sys.executable)
    pythons |= {tool: path for tool, path in (("Draco", asked.draco), ("Lux", asked.lux)) if path}
    bench.print_machine()
    for path in (mixed, flights):
        race(path, pythons, asked.repeats, warm_up)


if __name__ == "__main__":
    main()
