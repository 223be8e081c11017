"""Screening and measuring a network, against counting its pairs with pandas.

python -m tests.benchmarks.networks
"""

import time

import networkx as nx
import numpy as np

import recommender
from recommender.pipeline.chart import Chart
from recommender.pipeline.tuning import tune

SPEC = recommender.ChartSpec(
    "network", {"columns": ["source", "target", "weight"]}, size=(800, 600)
)


def links(graph, weighted=True):
    frame = nx.to_pandas_edgelist(nx.convert_node_labels_to_integers(graph))
    frame = "n" + frame[["source", "target"]].astype(str)
    return frame.assign(weight=np.random.default_rng(0).zipf(2, len(frame)) if weighted else 1)


def seconds(work, *arguments):
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def main():
    hubs = nx.barabasi_albert_graph(20_000, 5, seed=0)
    dense = links(nx.gnm_random_graph(500, 100_000, seed=0))
    tables = {
        "Les Misérables": links(nx.les_miserables_graph()),
        "100,000 links, 20,000 nodes": links(hubs),
        "the same, unweighted": links(hubs, weighted=False),
        "100,000 links, 500 nodes": dense,
        "the same in 1,000,000 rows": dense.sample(1_000_000, replace=True, random_state=0),
        "a grid of 300 nodes": links(nx.grid_2d_graph(15, 20), weighted=False),
    }
    # Leaves the imports out of the timings.
    recommender.chart(tables["Les Misérables"], "network").figure()
    for name, frame in tables.items():
        pandas = seconds(lambda rows: rows.groupby(["source", "target"]).weight.sum(), frame)
        screen, measure = (
            seconds(tune, Chart.of(recommender.read(frame), SPEC), screening)
            for screening in (True, False)
        )
        print(
            f"{name}: screen {screen:.2f}, measure {measure:.2f} s, {measure / pandas:.0f}× pandas"
        )


if __name__ == "__main__":
    main()
