"""What a map has to show, counted on a few hundred rows without laying anything out."""

import re
from dataclasses import replace

import numpy as np

from recommender.data.column import Column, Kind
from recommender.errors import ChartfitError, Interrupted
from recommender.plotting import words
from recommender.techniques.projections.columns import can_label, names_media
from recommender.techniques.projections.layout import PREVIEW_ROWS, MapLayout

# Neighbours must close this much of the gap from chance to certainty for the label to follow them.
TELLING = 0.2
_LONGEST_TEXT = 2_000


def preview(layout: MapLayout, noun: str) -> str:
    """A sentence on why these rows are worth a map; empty if the sample cannot tell."""
    data = layout.data
    texts = [c for c in layout.columns if c.kind is Kind.TEXT and not names_media(data, c)]
    # The gallery's preview is made from the same rows, so it finds their features ready.
    small = replace(layout, limit=PREVIEW_ROWS)
    try:
        said = small.cached(
            ("preview", layout.label),
            lambda: _vocabulary(small, texts[0]) if texts else _likeness(small, noun),
        )
    except Interrupted:
        raise
    except ChartfitError:
        return ""
    if said and data.rows > PREVIEW_ROWS:
        said = f"in a sample of {PREVIEW_ROWS} {noun}s, {said}"
    return f"{said[0].upper()}{said[1:]}." if said else ""


def _vocabulary(layout: MapLayout, column: Column) -> str:
    cells = layout.data.sample([column.name], layout.limit)[1][column.name]
    texts = [cell[:_LONGEST_TEXT].lower() for cell in cells if isinstance(cell, str)]
    if not (used := [word for text in texts for word in re.findall(r"\w+", text)]):
        return ""
    return (
        f"the texts of {words.name(column)} average {words.number(len(used) / len(texts), 2)} "
        f"words out of {len(set(used)):,} different ones; those that share words will lie together"
    )


def _likeness(layout: MapLayout, noun: str) -> str:
    points = layout.features.points
    if not points.any():
        return f"all {noun}s are equal in these columns"
    return _label_agreement(layout, noun) or (
        f"two directions hold {words.percent(_flatness(points))} of how the {noun}s differ"
        + f" in {len(layout.columns):,} columns" * (len(layout.columns) > 1)
    )


def _flatness(centred: np.ndarray) -> float:
    """The share of the variance in the first two principal components."""
    narrow = centred if centred.shape[1] <= len(centred) else centred.T
    variances = np.linalg.eigvalsh(narrow.T @ narrow)
    return round(float(variances[-2:].sum() / variances.sum()), 9)


def _label_agreement(layout: MapLayout, noun: str) -> str:
    """How often a row's nearest neighbour carries its label, if clearly more than by chance."""
    if not layout.label or not can_label(layout.data, label := layout.data.column(layout.label)):
        return ""
    known = layout.labels.codes >= 0
    points, codes = layout.features.points[known], layout.labels.codes[known]
    if len(codes) < 2 or label in layout.columns:
        return ""
    distances = (points**2).sum(axis=1) - 2 * points @ points.T
    np.fill_diagonal(distances, np.inf)
    same, counts = float(np.mean(codes[distances.argmin(axis=1)] == codes)), np.bincount(codes)
    chance = float(counts @ (counts - 1) / (len(codes) * (len(codes) - 1)))
    if same - chance <= TELLING * (1 - chance):
        return ""
    return (
        f"{words.percent(same)} of {noun}s share their {words.name(label)} with the {noun} "
        f"most like them, against {words.percent(chance)} by chance"
    )
