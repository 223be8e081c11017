"""From the settings of parallel sets to their diagram, and the search for settings that fit."""

import json
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from recommender.data.column import Column
from recommender.errors import ChartfitError
from recommender.plotting.lettering import text_width
from recommender.techniques.categorical import selection
from recommender.techniques.categorical.parallel_sets.axis import axis_of
from recommender.techniques.categorical.parallel_sets.chain import Ordering, build_chain
from recommender.techniques.categorical.parallel_sets.clutter import STEEP
from recommender.techniques.categorical.parallel_sets.diagram import Diagram
from recommender.techniques.view import View

TUNING_ROWS = 20_000
# More axes than this are tiring to follow, however wide the screen.
MOST_TUNED_AXES = 12
_AXIS_ROOM, _CATEGORY_ROOM = (110, 200), 30
_CATEGORY_STEPS = (20, 16, 12, 9, 7, 5, 4, 3, 2)
# What tuning on a sample keeps in hand, so that all rows meet the threshold too.
_SAMPLE_MARGIN = 0.005
# To become readable, tuning folds no more than this share of any column's rows.
_MOST_FOLDED = 0.15


def anchor_of(view: View) -> Column | None:
    return view.data.column(view["anchor"]) if view["anchor"] else None


def passing_columns(view: View) -> list[Column]:
    return selection.varied_enough(view, 2, anchor_of(view))


def shown_columns(view: View) -> list[Column]:
    """The columns that get an axis: the anchor, then the rest in file order."""
    anchor, columns = anchor_of(view), selection.in_file_order(view.data, passing_columns(view))
    if len(columns) > view["axes"]:
        columns = selection.in_file_order(view.data, _most_telling(view, columns))
    return sorted(columns, key=lambda column: column is not anchor)


def _most_telling(view: View, columns: list[Column]) -> list[Column]:
    """Add one column at a time: what tells about the anchor, or goes with one already chosen."""
    links, anchor = selection.screened(view.data, columns), anchor_of(view)
    chosen = [columns.index(anchor) if anchor else int(selection.linkage(links).argmax())]
    merit = links.explained[:, chosen[0]] + 1e-3 * np.minimum(links.entropies, 1)
    while len(chosen) < view["axes"]:
        gain = merit + 0.1 * links.strength[chosen].max(axis=0)
        gain[chosen] = -1
        chosen.append(int(gain.argmax()))
    return [columns[at] for at in chosen]


def sequence_of(view: View) -> list[Column]:
    """The columns that the `sequence` setting names."""
    text = view["sequence"].strip()
    try:
        names = json.loads(text) if text.startswith("[") else text.split(",") if text else []
    except (ValueError, RecursionError):
        raise ChartfitError(
            'The setting sequence must list column names, as a,b,c or as ["a", "b", "c"].'
        ) from None
    return [view.data.column(name) for name in names]


def _by_hand(view: View, columns: list[Column]) -> tuple[int, ...]:
    wanted = dict.fromkeys([anchor_of(view), *sequence_of(view), *view.columns])
    return tuple(columns.index(column) for column in wanted if column in columns)


def diagram_of(view: View, rows: int | None = None) -> Diagram:
    """The diagram of a tuned view, counted on all rows or on a sample of so many."""
    data, columns = view.data, shown_columns(view)
    ordering = Ordering(
        view["order"], bool(view["anchor"]), view["sort_categories"], view["free_order"]
    )
    if view["order"] == "manual":
        ordering = replace(ordering, manual=_by_hand(view, columns))
    most = view["categories"]
    axes = [data.cached(("axis", c.name, most), partial(axis_of, c, most)) for c in columns]
    counted = min(rows or data.rows, data.rows)
    question = ("chain", tuple(axis.key for axis in axes), ordering, counted)
    chain = data.cached(question, lambda: build_chain(data, axes, ordering, counted))
    return Diagram(chain, view.size, view["spacing"] == "joint_entropy")


def folded_share(column: Column, most: int) -> float:
    """The share of the column's values that fall in "Other"."""
    if column.continuous or column.has_at_most(most):
        return 0.0
    return 1 - int(column.frequencies.counts[: most - 1].sum()) / column.present


def fitting_settings(view: View) -> dict[str, Any]:
    """The most axes, and for those the most categories, that meet the threshold."""
    wanted = view["min_readability"] + _SAMPLE_MARGIN * (view.data.rows > TUNING_ROWS)
    tried: list[tuple[dict[str, Any], float]] = []
    counts = _axis_counts(view)
    for axes in counts:
        steps = [view["categories"]]
        if view["categories"] is None:
            steps = _category_counts(view, shown_columns(view.having(axes=axes)))
        for categories in steps:
            option = {"axes": axes, "categories": categories}
            if len(counts) == len(steps) == 1:
                return option
            diagram = diagram_of(view.having(**option), TUNING_ROWS)
            if diagram.readability >= wanted:
                return option
            tried.append((option, diagram.readability))
            # Folding makes ribbons fewer and wider, but no less steep.
            if diagram.clutter.cause == STEEP and diagram.clutter.traceable < diagram.label_room:
                break
    # A sacrifice that gains next to nothing is not worth making.
    best = max(readability for _, readability in tried)
    return next(option for option, readability in tried if readability >= best - 0.02)


def _axis_counts(view: View) -> range | list[int]:
    """A threshold that the user gave decides alone which axes show."""
    passing = passing_columns(view)
    if view["axes"] is not None or not view["fit"] or "min_entropy" in view.given:
        return [view["axes"] or len(passing)]
    varying = sum(column.varies or column.missing > 0 for column in passing)
    # Names that are sentences need room to stand on three lines.
    needed = np.quantile([text_width(column.title) / 3 for column in passing], 0.75)
    room = min(MOST_TUNED_AXES, max(3, int(view.width / np.clip(needed, *_AXIS_ROOM)) + 1))
    return range(max(2, min(varying, room)), 1, -1)


def _category_counts(view: View, columns: list[Column]) -> list[int]:
    room = max(3, min(_CATEGORY_STEPS[0], view.height // _CATEGORY_ROOM))
    counts = [c.distinct if not c.continuous or c.has_at_most(room) else 5 for c in columns]
    most = max(2, min(room, max(counts)))
    return [most] + [
        step
        for step in _CATEGORY_STEPS
        if step < most and max(folded_share(c, step) for c in columns) <= _MOST_FOLDED
    ]
