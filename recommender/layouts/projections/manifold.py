"""The projections that scikit-learn provides."""

import numpy as np

from recommender.layouts.projections.principal import pca
from recommender.metrics.distances import distance_matrix
from recommender.progress import report

PERPLEXITY = 30
EXACT_TSNE_ROWS = 200
TSNE_COLUMNS = 200
# (exaggeration, iterations). scikit-learn cannot be interrupted, so it runs in stages.
TSNE_STAGES = ((12, 250), (1, 250), (1, 250))


def mds(points: np.ndarray) -> np.ndarray:
    """Metric multidimensional scaling by SMACOF, started from the classical solution."""
    from sklearn.manifold import smacof

    distances = distance_matrix(points)
    scale = distances.max()
    distances /= scale
    places = pca(points) / scale
    stages = 4 if len(points) > 300 else 1
    for stage in range(stages):
        report(stage / stages, "Placing rows with MDS")
        steps = 100 // stages
        places, _, taken = smacof(
            distances, init=places, n_init=1, max_iter=steps, eps=1e-5, return_n_iter=True
        )
        if taken < steps:
            break
    return places * scale


def tsne(points: np.ndarray) -> np.ndarray:
    """t-SNE (van der Maaten and Hinton 2008), started from the principal components."""
    from sklearn.manifold import TSNE

    if points.shape[1] > TSNE_COLUMNS:
        points = pca(points, TSNE_COLUMNS)
    places = pca(points)
    # scikit-learn works in single precision, where very large or small units overflow.
    unit = places[:, 0].std()
    points, places = (points - points.mean(axis=0)) / unit, places / unit * 1e-4
    for stage, (exaggeration, iterations) in enumerate(TSNE_STAGES):
        report(stage / len(TSNE_STAGES), "Placing rows with t-SNE")
        places = TSNE(
            perplexity=min(PERPLEXITY, max(1.5, (len(points) - 1) / 3)),
            early_exaggeration=exaggeration,
            # scikit-learn's own rule without its floor of 50, at which small maps never settle.
            learning_rate=len(points) / exaggeration / 4,
            max_iter=iterations,
            init=places,
            method="exact" if len(points) <= EXACT_TSNE_ROWS else "barnes_hut",
            random_state=0,
        ).fit_transform(points)
    return places.astype(float)
