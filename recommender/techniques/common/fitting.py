"""Fitting groups into the room: the settings for it, and the numbers of groups to try."""

from collections.abc import Callable, Sequence

from recommender.data.column import Column
from recommender.techniques.settings import Setting

ORIENTATION = Setting(
    "orientation",
    "Direction",
    "choice",
    "Lying down leaves more room for long labels.",
    choices=(("vertical", "Upright"), ("horizontal", "Lying down")),
)
TRIM = Setting(
    "trim",
    "Set far outliers aside",
    "bool",
    "Zooms in on the bulk of the values, so that a few extreme ones do not squeeze the rest.",
)


def most_that_fit(counts: Sequence[int], *demands: Callable[[int], bool]) -> int:
    """The first of falling `counts` that meets the first demand that any meets, or the last."""
    tried = dict.fromkeys(counts)
    return next((count for meets in demands for count in tried if meets(count)), counts[-1])


def group_counts(column: Column, most: int, fitting: int) -> list[int]:
    """Numbers of groups to try: all of them if they might fit, else falling from `most`."""
    everything = [max(column.distinct, 2)] if column.has_at_most(fitting) else []
    start = min(most, fitting, *everything)
    return everything + [n for n in (start, 20, 15, 12, 10, 8, 6, 4, 3) if 2 <= n <= start] + [2]
