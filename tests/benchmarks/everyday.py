"""How often the charts that people want are among the first, on real tables.

Usage: CHARTFIT_CORPUS=... python -m tests.benchmarks.everyday [--misses]
"""

import os
import sys
from pathlib import Path

from tests.benchmarks import bench
from tests.ranking import everyday


def main():
    folder = Path(os.environ["CHARTFIT_CORPUS"], "everyday")
    places = everyday.places_of_wanted(folder)
    rows = [(name, " ".join(f"{place:g}" for place in own)) for name, own in places.items()]
    bench.print_table("The place of each wanted chart", ["table", "places"], rows)
    rated = everyday.places_of_rated(folder)
    counts = {
        "Tables with a wanted chart in the first three": [min(p) <= 3 for p in places.values()],
        "Wanted charts in the first ten": [p <= 10 for own in places.values() for p in own],
        "Web tables with a well-rated chart in the first three": [p <= 3 for p in rated.values()],
    }
    rows = [(name, f"{sum(hits)} of {len(hits)}") for name, hits in counts.items()]
    bench.print_table("In all", ["check", "result"], rows)
    if "--misses" in sys.argv:
        print("Missed lines:", [line for line, place in rated.items() if place > 3])


if __name__ == "__main__":
    main()
