"""The reasons that ranking gives for a map, against scikit-learn."""

import numpy as np
import pandas as pd
from sklearn.datasets import load_wine
from sklearn.decomposition import PCA
from sklearn.neighbors import NearestNeighbors
from sklearn.preprocessing import scale

import recommender


def reason(frame):
    found = recommender.recommend(frame, goal="groups").recommended
    return next(chart.finding for chart in found if chart.technique.endswith("projection"))


def test_a_label_that_follows_the_features_is_the_reason():
    numbers, classes = (part.to_numpy() for part in load_wine(return_X_y=True, as_frame=True))
    nearest = NearestNeighbors(n_neighbors=1).fit(scale(numbers)).kneighbors()[1][:, 0]
    same = (classes[:, None] == classes)[~np.eye(len(classes), dtype=bool)]
    frame = pd.DataFrame(numbers).add_prefix("x").assign(kind=np.array(list("abc"))[classes])
    assert reason(frame) == (
        f"{np.mean(classes[nearest] == classes):.0%} of rows share their kind with the row most "
        f"like them, against {same.mean():.0%} by chance."
    )


def test_a_label_that_is_noise_gives_way_to_the_variance_in_a_plane():
    numbers = load_wine().data
    frame = pd.DataFrame(numbers).add_prefix("x")
    frame["kind"] = np.random.default_rng(0).choice(list("abc"), len(frame))
    share = PCA(2).fit(scale(numbers)).explained_variance_ratio_.sum()
    assert reason(frame) == f"Two directions hold {share:.0%} of how the rows differ in 13 columns."


def test_texts_are_counted_on_a_sample_that_is_named():
    random, vocabulary = np.random.default_rng(0), [f"word{letter}" for letter in "abcdefghijkl"]
    texts = [" ".join(random.choice(vocabulary, 9)) for _ in range(900)]
    said = reason(pd.DataFrame({"review": texts}))
    assert said.startswith("In a sample of 500 texts,")
    assert "average 9 words out of 12 different ones" in said


def test_long_names_that_begin_alike_stay_apart_in_a_groups_summary():
    frame = pd.DataFrame(load_wine().data).add_prefix("Expression of gene in the liver sample ")
    panels = recommender.chart(frame, "projection", method="pca").panels()
    spread = next(panel for panel in panels if panel.title == "How the values are spread")
    names = spread.figure.layout.yaxis.ticktext
    assert len(set(names)) == len(names) > 1
