"""Soft clusters and the clipping window on a million points.

Run with `python -m tests.benchmarks.crowded_charts`.
"""

import resource
import time

import numpy as np
import pandas as pd

import recommender
from recommender.layouts.clipping.window import Axis
from recommender.layouts.clusters.assignment import Soft
from recommender.layouts.clusters.channels import position
from recommender.layouts.clusters.distortion import Distortion
from recommender.layouts.clusters.optimise import fidelity, optimise
from recommender.techniques.crowded.cluster_scatter import discs

ROWS, COMPARED_ROWS, CLUSTERS, SIZE = 1_000_000, 50_000, 100, (800, 600)


def points(kind, rows):
    random = np.random.default_rng(0)
    values = random.normal(size=(rows, 2))
    if kind == "mixture":
        values += random.normal(0, 6, (8, 2))[random.integers(0, 8, rows)]
    elif kind == "skewed":
        values = np.exp(0.6 * values)
    elif kind == "heavy-tailed":
        values = random.standard_t(2, (rows, 2))
    return pd.DataFrame(values, columns=["x", "y"])


def timed(work):
    start = time.process_time()
    result = work()
    return result, time.process_time() - start


def excess_distortion(kind):
    """Distortion on the rows: clusters of cells against clusters of rows, from the same start."""
    frame = points(kind, COMPARED_ROWS)
    view = recommender.chart(frame, "cluster_scatter", size=SIZE, clusters=CLUSTERS)._view
    room = np.array(SIZE) - discs.plane(view).glyph
    pixels = ((frame - frame.min()) / (frame.max() - frame.min()))[list(view.names)] * room
    rows, ones = Distortion((position(pixels / discs.unit(view)),)), np.ones(len(frame))
    start = discs.seeds(view, discs.FULL).centres
    on_rows = optimise(rows, ones, start, Soft(view["beta"]), rounds=discs.FULL.rounds)
    on_cells = discs.discs(view).clustering
    return fidelity(on_cells, rows, ones).distortion / fidelity(on_rows, rows, ones).distortion - 1


def chart_seconds(kind, technique, **settings):
    data = recommender.read(points(kind, ROWS))
    return timed(lambda: recommender.chart(data, technique, ["x", "y"], SIZE, **settings))[1]


def main():
    print(f"{CLUSTERS} soft clusters   CPU s, {ROWS:,} rows   excess at {COMPARED_ROWS:,} rows")
    for kind in ("normal", "mixture", "skewed"):
        seconds = chart_seconds(kind, "cluster_scatter", clusters=CLUSTERS)
        print(f"{kind:<19} {seconds:21.2f} {excess_distortion(kind):+23.2%}")
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MiB")

    print(f"\nclipping, {ROWS:,} rows   CPU s, exact windows of both axes   CPU s, whole chart")
    for kind in ("normal", "heavy-tailed"):
        axes = points(kind, ROWS).to_numpy().T
        _, exact = timed(lambda axes=axes: [Axis.of(values).best_window(0.01) for values in axes])
        print(f"{kind:<24} {exact:35.2f} {chart_seconds(kind, 'clipped_scatter'):20.2f}")


if __name__ == "__main__":
    main()
