"""Brushes: ranges on some axes, from a dragged box to the rows within them."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recommender.data.column import Column
from recommender.data.table import Edges
from recommender.errors import ChartfitError
from recommender.plotting import words
from recommender.spec import Change
from recommender.techniques.crowded.parallel_coordinates.lines import axes, span
from recommender.techniques.view import View

Brush = dict[str, tuple[float, float]]


def brushes(view: View) -> Brush:
    """The ranges in force. A brush outlives its axis when the user changes the columns."""
    shown = {column.name for column in view.all("axes")}
    return {name: ends for name, ends in _parsed(view).items() if name in shown}


def idle_notes(view: View) -> tuple[str, ...]:
    idle = [words.brief(name) for name in _parsed(view) if name not in brushes(view)]
    return (f"The brush on {words.listing(idle)} is ignored: it has no axis here.",) * bool(idle)


def _parsed(view: View) -> Brush:
    """The `brush` setting: for some axes, the least and the greatest value to keep."""
    try:
        given = json.loads(view["brush"] or "{}")
        ranges = {name: (float(low), float(high)) for name, (low, high) in given.items()}
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError):
        ranges = None
    if ranges is None or not all(-math.inf < a <= b < math.inf for a, b in ranges.values()):
        raise ChartfitError(
            'The setting brush must give ranges by column, such as {"price": [10, 20]}, '
            f"not {view['brush'][:80]!r}."
        )
    known = {column.name for column in view.data.columns}
    if strangers := [name for name in ranges if name not in known]:
        raise ChartfitError(
            f"The setting brush names {strangers[0][:80]!r}, but there is no such column. "
            f"Choose among {words.listing([repr(name) for name in view.names], 12)}."
        )
    return ranges


def within(brush: Brush, rows: Mapping[str, NDArray[Any]]) -> NDArray[np.bool_]:
    kept = [(rows[name] >= low) & (rows[name] <= high) for name, (low, high) in brush.items()]
    return np.logical_and.reduce(kept)


def count_within(view: View, brush: Brush) -> int:
    """How many of all rows are complete and pass through every brush."""
    keys = [
        Edges(column.name, (low, float(np.nextafter(high, np.inf))))
        for column in view.all("axes")
        if column.name in brush or column.missing
        for low, high in [brush.get(column.name, (column.low, column.high))]
    ]
    if not keys:
        return view.data.rows
    groups = view.data.group(keys)
    return int(groups.counts[np.all(np.array(groups.keys) == 1, axis=0)].sum())


def dragged(view: View, box: Mapping[str, Sequence[float]]) -> Change | None:
    """The brushes after a box was dragged over one or more axes."""
    try:
        (left, right), (foot, head) = (sorted(map(float, box[side])) for side in "xy")
    except (KeyError, TypeError, ValueError, OverflowError):
        return _brushing({}) if not box and view["brush"] else None
    if not all(map(math.isfinite, (left, right, foot, head))):
        return None
    columns, brush = axes(view)[0], brushes(view)
    # A drag cannot leave the plot, so a box that comes close to an axis counts as on it.
    away = np.abs(np.arange(len(columns)) - np.clip(np.arange(len(columns)), left, right))
    for at in np.flatnonzero(away <= max(away.min(), 0.05)):
        brush[columns[at].name] = _values_between(columns[at], foot, head)
    return _brushing(brush)


def clearings(view: View) -> list[Change]:
    """For each brush, the change that removes it."""
    brush = brushes(view)
    return [
        _brushing({n: r for n, r in brush.items() if n != name}, _clearing(view, name, *ends))
        for name, ends in brush.items()
    ]


def _brushing(brush: Brush, text: str = "") -> Change:
    return Change({"brush": json.dumps(brush, ensure_ascii=False) if brush else None}, text=text)


def _clearing(view: View, name: str, low: float, high: float) -> str:
    column = view.data.column(name)
    ends = [words.amount(min(max(end, column.low), column.high), column) for end in (low, high)]
    return f"Clear {words.name(column)}: {ends[0]} to {ends[1]}"


def _values_between(column: Column, foot: float, head: float) -> tuple[float, float]:
    """Heights as values, rounded outward to a thousandth of the axis so that links stay short."""
    low, high = span(column)
    digits = 3 - math.floor(math.log10(high - low))
    ends = [0.0 if end < 0.01 else 1.0 if end > 0.99 else end for end in (foot, head)]
    least, most = (low + end * (high - low) for end in ends)
    return round(least - 10.0**-digits, digits), round(most + 10.0**-digits, digits)
