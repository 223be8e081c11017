"""Speed of the multilevel map on 100,000 × 50, and quality against the xHiPP paper's best.

python -m tests.benchmarks.maps [speed|quality]; quality needs CHARTFIT_CORPUS.
"""

import os
import resource
import sys
import time
from pathlib import Path

import numpy as np
import pyarrow as pa

import recommender

MEASURES = ("neighborhood_preservation", "neighborhood_hit", "silhouette")
# The best value of each measure in Tables I to IV of Dias and Minghim.
PAPER = {
    "iris": (0.7494, 0.9483, 0.5562),
    "wine": (0.6154, 0.6634, 0.1907),
    "banknote": (0.6346, 0.9195, 0.1945),
    "corel1000": (0.5541, 0.7762, 0.3177),
}


def clustered_table(rows, columns=50):
    random = np.random.default_rng(0)
    kind = random.integers(10, size=rows)
    numbers = {
        f"x{n}": random.normal(size=10)[kind] + random.normal(size=rows) for n in range(columns)
    }
    return pa.table({**numbers, "label": np.array(list("abcdefghij"))[kind]})


def reference_map(corpus, name, technique="hierarchical_projection", **settings):
    """A map of one of the paper's tables, unstandardised; its last column is the label."""
    data = recommender.read(Path(corpus, "reference", f"{name}.csv"))
    *columns, label = (column.name for column in data.columns if column.name != "image")
    return recommender.chart(data, technique, columns, label=label, standardize=False, **settings)


def _shown(make):
    """The chart, and the seconds (clock, processor) until it and its panels are ready to send."""
    clock, processor = time.perf_counter(), time.process_time()
    chart = make()
    size = len(chart.figure().to_json())
    chart.panels()
    return chart, time.perf_counter() - clock, time.process_time() - processor, size


def speed():
    print(f"{'rows':>8} {'step':<18} {'seconds':>8} {'processor':>10} {'figure kB':>10}")
    for rows in (100_000, 10_000):
        data = recommender.read(clustered_table(rows))
        step, change = "top level", None
        chart, *cost = _shown(lambda data=data: recommender.chart(data, "hierarchical_projection"))
        while True:
            print(f"{rows:>8,} {step:<18} {cost[0]:>8.2f} {cost[1]:>10.2f} {cost[2] / 1e3:>10.0f}")
            change = chart.click({"customdata": chart.figure().data[0].customdata[0]})
            if not change.settings.get("focus"):
                break
            step = f"open group {change.settings['focus']}"
            chart, *cost = _shown(lambda chart=chart, change=change: chart.changed(change))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(f"Peak memory: {peak / (2**20 if sys.platform == 'darwin' else 2**10):,.0f} MB")
    print("Targets at 100,000 rows: top level about 5 s, a group 0.5 s, 1,500 MB.")
    print("The first top level includes importing scikit-learn and plotly.\n")


def quality(corpus):
    """The paper measures before overlap is removed, which is what the flat map draws."""
    print(f"{'table':<10} {'best map':<36} {'preservation':<15} {'hit':<15} silhouette (paper)")
    for name, paper in PAPER.items():
        for technique in ("projection", "hierarchical_projection"):
            best = reference_map(corpus, name, technique).explore(20)[0]
            way = " ".join(best.params[setting] for setting in best.definition.explored)
            pairs = zip(MEASURES, paper, strict=True)
            found = [f"{best.metrics[measure]:.3f} ({own:.3f})  " for measure, own in pairs]
            if (kept := best.metrics.get("group_layout")) is not None:
                found.append(f"group_layout {kept:.2f}")
            print(f"{name:<10} {way:<36}", *found)


if __name__ == "__main__":
    parts = sys.argv[1:] or ["speed", "quality"]
    if "speed" in parts:
        speed()
    if "quality" in parts and os.environ.get("CHARTFIT_CORPUS"):
        quality(os.environ["CHARTFIT_CORPUS"])
