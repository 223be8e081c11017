"""Whole commands on a small file, beside a Python that imports pandas and reads it.

    python -m tests.benchmarks.cold_start [FILE]

The default FILE is the iris table. Bytecode is cached, as it is after an install.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from tests.benchmarks import bench


def seconds(arguments, env):
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], env=env, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def write_iris(path):
    from sklearn.datasets import load_iris

    iris = load_iris(as_frame=True)
    iris.data.assign(species=iris.target_names[iris.target]).to_csv(path, index=False)
    return path


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE")
    parser.add_argument("--repeats", type=int, default=9, help="runs to take the median of")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = asked.file or write_iris(Path(folder, "iris.csv"))
        env = {"PYTHONPYCACHEPREFIX": folder, **os.environ, "PYTHONDONTWRITEBYTECODE": ""}
        commands = {
            "import pandas, read_csv": ["-c", f"import pandas; pandas.read_csv({str(path)!r})"],
            "chartfit recommend": ["-m", "dashboard", "recommend", path],
            "chartfit profile": ["-m", "dashboard", "profile", path],
            "chartfit --help": ["-m", "dashboard", "--help"],
            "import recommender": ["-c", "import recommender"],
        }
        # In turns, so that a busy moment hits all alike. The first turn writes the bytecode.
        turns = [[seconds(c, env) for c in commands.values()] for _ in range(asked.repeats + 1)]
    times = [median(runs) for runs in zip(*turns[1:], strict=True)]
    rows = [(c, f"{t:.2f}", f"{t / times[0]:.2f}") for c, t in zip(commands, times, strict=True)]
    bench.print_machine()
    title = f"{path.name} from a cold start (target: recommend in 1.5 × pandas)"
    bench.print_table(title, ["command", "seconds", "× pandas"], rows)


if __name__ == "__main__":
    main()
