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
    wanted = [place for own in places.values() for place in own]
    print(f"\nA wanted chart in the first three: {sum(min(p) <= 3 for p in places.values())} of {len(places)}")
    print(f"Wanted charts in the first ten: {sum(place <= 10 for place in wanted)} of {len(wanted)}")
    rated = everyday.places_of_rated(folder)
    print(f"A chart rated 4 or more in the first three: {sum(p <= 3 for p in rated.values())} of {len(rated)}")
    if "--misses" in sys.argv:
        print("Missed lines:", [line for line, place in rated.items() if place > 3])


if __name__ == "__main__":
    main()
