"""The layers of an area chart: their values at each position, and how they stack."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.table import Exact, Floats, Key
from recommender.errors import ChartfitError
from recommender.plotting import theme, words
from recommender.plotting.aggregates import Measure, require_results, require_rows
from recommender.plotting.groups import Grouping
from recommender.plotting.plot import Legend
from recommender.semantics.grain import grain_of
from recommender.techniques.basic.line.series import is_listed, steps
from recommender.techniques.common.aggregates import measure_of
from recommender.techniques.common.periods import checked_key, coverage
from recommender.techniques.view import View

# Among recorded figures, a step this many times the usual one is a gap.
GAP = 1.5
# Sums and scales of larger values would overflow.
LARGEST = 1e290


@dataclass(frozen=True)
class Layers:
    """`values` has a row for each layer from the bottom up, with NaN where no figure is known.

    `notes` say what "Other" holds. `runs` are the stretches of the positions `x` between gaps,
    and `whole` marks the complete periods.
    """

    x: Floats
    values: Floats
    legend: Legend
    colours: list[str]
    measure: Measure
    rows: int
    notes: tuple[str, ...]
    runs: Sequence[np.ndarray] = ()
    whole: np.ndarray = field(default_factory=lambda: np.empty(0, bool))

    @property
    def named(self) -> list[int]:
        """The layers that stand for one value or column each."""
        pooled = (theme.OTHER, theme.MISSING)
        return [at for at, colour in enumerate(self.colours) if colour not in pooled]

    @property
    def totals(self) -> Floats:
        return np.nansum(self.values, axis=0)

    @property
    def signed(self) -> bool:
        return bool((self.values < 0).any())

    def heights(self, shares: bool) -> Floats:
        """What is drawn: the values, or each as a share of its position's total."""
        values = np.nan_to_num(self.values)
        return values / np.where(self.totals > 0, self.totals, 1) if shares else values


def edges(heights: Floats, sign: int) -> Floats:
    """The borders of the layers from zero outwards, upwards for 1 and downwards for -1."""
    own = sign * np.maximum(sign * heights, 0)
    return np.vstack([np.zeros(heights.shape[1]), own.cumsum(axis=0)])


def _positions(view: View) -> Key:
    if view["unit"] != "exact":
        return checked_key(view.x, view["unit"])
    if (labelled := steps(view)) is not None:
        return labelled.only_named().key
    if not is_listed(view.x):
        raise ChartfitError(
            f"{view.x.name!r} has too many different values to stack at each. Choose a longer "
            "unit, or draw a line."
        )
    return Exact(view.x.name)


def _measure(view: View, column: Column | None) -> Measure:
    return measure_of(view, column, clock=view.x if view.x.kind is Kind.TIME else None)


def is_tabulated(view: View) -> bool:
    """Whether rows are figures recorded for each time, so that a time without any is no zero."""
    if not view.all("y") or view["aggregate"] == "count":
        return False
    grain = grain_of(view.data.unfiltered)
    return bool(view.folded or view["aggregate"] == "last" or (grain and grain.timed))


# The positions that have rows, and for each layer its values and rows there.
_Counted = tuple[np.ndarray, Floats, Floats]


def _by_group(view: View, key: Key, groups: Grouping) -> _Counted:
    found = _measure(view, view.role("y")).by(view.data, [groups.key, key])
    places, at = np.unique(found.keys[1], return_inverse=True)
    values, rows = np.full((2, groups.key.slots, len(places)), np.nan)
    values[found.keys[0], at], rows[found.keys[0], at] = found.values, found.rows
    return places, values, np.nan_to_num(rows)


def _by_column(view: View, key: Key) -> _Counted:
    measures = [_measure(view, column) for column in view.all("y")] or [_measure(view, None)]
    found = [measure.by(view.data, [key]) for measure in measures]
    places = np.unique(np.concatenate([one.keys[0] for one in found]))
    values, rows = np.full((2, len(found), len(places)), np.nan)
    for layer, one in enumerate(found):
        at = np.searchsorted(places, one.keys[0])
        values[layer, at], rows[layer, at] = one.values, one.rows
    return places, values, np.nan_to_num(rows)


def _sizes(values: Floats) -> Floats:
    if (np.abs(values) > LARGEST).any():
        raise ChartfitError("The values are too large to stack. Divide them in a derived column.")
    return np.nansum(np.abs(values), axis=1)


def _of_groups(view: View, key: Key, by: Column, measure: Measure) -> Layers:
    groups = Grouping.leading(view.whole.data, by, view["series"], measure)
    places, values, rows = _by_group(view, key, groups)
    order = groups.order_by(_sizes(_by_group(view.whole, key, groups)[1]), rows.sum(axis=1))
    every, legend, notes = groups.colours, groups.legend(order), groups.notes(view.data)
    colours = [every[slot] for slot in order]
    return Layers(places, values[order], legend, colours, measure, int(rows.sum()), notes)


def _of_columns(view: View, key: Key, measure: Measure) -> Layers:
    """The columns are counted one by one, since stacking them into one would sample large files."""
    places, values, rows = _by_column(view, key)
    names = [column.caption for column in view.all("y")] or [measure.title()]
    order = np.argsort(-_sizes(_by_column(view.whole, key)[1]), kind="stable")
    named = len(names) if len(names) <= view["series"] else max(view["series"] - 1, 1)
    kept, others = order[:named].tolist(), order[named:]
    labels, colours, layers = [names[at] for at in kept], theme.ranked_colours(kept), values[kept]
    notes: tuple[str, ...] = ()
    if len(others):
        known = ~np.isnan(values[others]).all(axis=0)
        layers = np.vstack([layers, np.where(known, np.nansum(values[others], axis=0), np.nan)])
        taken = theme.OTHER_LABEL.casefold() in map(str.casefold, labels)
        labels.append("All the rest" if taken else theme.OTHER_LABEL)
        colours.append(theme.OTHER)
        notes = (f"“{labels[-1]}” holds {words.listing([words.brief(names[o]) for o in others])}.",)
    most = int(rows.sum(axis=1).max())
    return Layers(places, layers, Legend("", labels), colours, measure, most, notes)


def _runs(x: Floats, drawn: np.ndarray, breaks: bool) -> list[np.ndarray]:
    """Weekends and the years between censuses are usual steps, and so break nothing."""
    at = np.flatnonzero(drawn)
    apart = np.diff(at) > 1
    if breaks and len(at) > 2:
        strides = np.diff(x[at])
        usual = np.quantile(strides, 0.85, method="lower")
        # A series that was once recorded less often has long steps in a row.
        beside = np.maximum(np.append(strides[1:], 0), np.append(0, strides[:-1]))
        apart |= (strides > GAP * usual) & (np.abs(strides / beside - 1) > 0.1)
    return [run for run in np.split(at, np.flatnonzero(apart) + 1) if len(run)]


def lay_out(view: View) -> Layers:
    def count() -> Layers:
        key, by, measure = _positions(view), view.role("colour"), _measure(view, view.role("y"))
        layers = _of_groups(view, key, by, measure) if by else _of_columns(view, key, measure)
        require_rows(np.array([layers.rows]), view.columns)
        require_results(layers.values, measure)
        x, values, shares = layers.x.astype(float), layers.values, view["mode"] == "share"
        if shares and layers.signed:
            raise ChartfitError(
                "Some parts are negative, and so no shares of a whole. Use the mode stacked."
            )
        tabulated = is_tabulated(view)
        if view["unit"] != "exact":
            starts = checked_key(view.x, view["unit"]).edges()[:-1].round()
            # So far the positions are the slots of the periods.
            places = layers.x.astype(np.int64)
            x = starts[places]
            if not tabulated:
                x = starts[places[0] : places[-1] + 1]
                values = np.zeros((len(values), len(x)))
                values[:, places - places[0]] = layers.values
        values = values if tabulated else np.nan_to_num(values)
        drawn = np.nansum(values, axis=0) > 0 if shares else np.ones(len(x), bool)
        whole = np.ones(len(x), bool)
        # A level is as high at any time of its period as the data says.
        if measure.stacks:
            single = view.all("y") if len(view.all("y")) == 1 else ()
            whole = coverage(view.whole.data, view.x, view["unit"], single).holds(x)
        runs = _runs(x, drawn, tabulated and view.x.continuous)
        return replace(layers, x=x, values=values, runs=runs, whole=whole)

    return view.cached("layers", count)


def _across(view: View) -> tuple[float, float]:
    x = lay_out(view).x
    return x[0], x[-1]


def _up(view: View) -> tuple[float, float]:
    shares = view["mode"] == "share"
    heights = lay_out(view).heights(shares)
    low, high = edges(heights, -1).min(), edges(heights, 1).max()
    return (0, 1) if shares or low == high else (1.04 * low, 1.04 * high)


def ranges(view: View) -> tuple[tuple[float, float], tuple[float, float]]:
    """The ranges of the two axes, which all panels share."""
    (left, right), up = view.extent(_across), view.extent(_up)
    return (left, right) if right > left else (left - 1, right + 1), up


def thickness(view: View) -> Floats:
    """Each layer's thickness in pixels in each pixel column, and NaN where it has no value."""
    layers, (across, (low, high)) = lay_out(view), ranges(view)
    columns = np.interp(np.arange(view.width) + 0.5, [0, view.width], across)
    heights = np.abs(layers.heights(view["mode"] == "share")) * view.height / (high - low)
    found = np.full((len(heights), view.width), np.nan)
    for run in layers.runs:
        inside = (columns >= layers.x[run[0]]) & (columns <= layers.x[run[-1]])
        inside[np.abs(columns - layers.x[run[0]]).argmin()] = True
        found[:, inside] = [np.interp(columns[inside], layers.x[run], h[run]) for h in heights]
    return np.where(found > 0, found, np.nan)
