"""The check for a trend that reverses within every group (Simpson's paradox)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.table import Floats, Ints
from recommender.plotting import words
from recommender.ranking.checks.marks import Caution, Marks
from recommender.semantics.meaning import frequency_column
from recommender.spec import Change

MOST_GROUPS, MOST_CANDIDATES = 12, 30
# Groups of fewer rows are passed over, if the others hold this share of all.
FEWEST_ROWS, COVERED = 8, 0.9
# In standard errors. Two bars claim a difference however slight; a cloud must show its slope.
CLEAR, CLEAR_IN_BARS = 3.0, 1.3
VISIBLE = 0.15
# How surely the groups must differ in both columns, which noise never does.
CONFOUNDED = 4.5


@dataclass(frozen=True)
class _Trend:
    """The columns whose link a chart shows. With `two_groups` it is the gap between two bars."""

    x: Column
    y: Column
    two_groups: bool = False
    weights: Column | None = None


def _trend(marks: Marks) -> _Trend | None:
    x, y, colour = (marks.view.role(role) for role in ("x", "y", "colour"))
    if x is None or len(marks.view.all("y")) > 1:
        return None
    if not marks.how:
        return _Trend(x, y) if y else None
    pair = x.sample_distinct == 2
    if marks.in_shares and colour and pair and colour.sample_distinct == 2:
        tallied = y is None or y is frequency_column(marks.data)
        return _Trend(x, colour, True, y) if tallied else None
    if y is None or marks.how not in ("mean", "median") or marks.technique == "heatmap":
        return None
    return _Trend(x, y, pair) if pair or (marks.technique == "line" and x.continuous) else None


def _ranks(codes: Ints) -> Floats:
    """Ranks, so that no outlier and no log axis decides the direction."""
    counts = np.bincount(codes)
    return (counts.cumsum() - counts / 2)[codes]


def _centred(values: Floats, groups: Ints, weights: Floats) -> Floats:
    means = np.bincount(groups, values * weights) / np.bincount(groups, weights).clip(1e-300)
    return values - means[groups]


def _link(x: Floats, y: Floats, weights: Floats) -> tuple[float, float]:
    """The correlation of centred values, and how many standard errors it is from none."""
    spread = np.sqrt((weights @ x**2) * (weights @ y**2))
    r = float(weights @ (x * y) / spread) if spread > 0 else 0.0
    return r, r * float(np.sqrt(max(weights.sum() - 3, 0)))


def _differs(whole: Floats, within: Floats, weights: Floats, groups: int) -> bool:
    """Whether the groups explain more of a column than chance would."""
    explained = weights.sum() * (1 - (weights @ within**2) / (weights @ whole**2))
    return bool(np.sqrt(max(explained, 0)) - np.sqrt(groups - 1) >= CONFOUNDED - 1)


def _reverses(
    x: Floats, y: Floats, weights: Floats, groups: Ints, sign: float, clear: float
) -> bool:
    inner_x, inner_y = _centred(x, groups, weights), _centred(y, groups, weights)
    if -sign * _link(inner_x, inner_y, weights)[1] < clear:
        return False
    sizes, slopes = np.bincount(groups, weights), np.bincount(groups, weights * inner_x * inner_y)
    # A slope needs a few rows on either side of the group's middle.
    sides = np.minimum(*(np.bincount(groups, weights * (way * inner_x > 1e-9)) for way in (1, -1)))
    judged = (sizes >= FEWEST_ROWS) & (sides >= FEWEST_ROWS / 2)
    if judged.sum() < 2 or sizes[judged].sum() < COVERED * sizes.sum():
        return False
    count = int(np.count_nonzero(sizes))
    confounded = _differs(x, inner_x, weights, count) and _differs(y, inner_y, weights, count)
    return confounded and bool(np.all(sign * slopes[judged] < 0))


def _sentence(trend: _Trend, by: Column, sign: float) -> str:
    x, y, name = map(words.name, (trend.x, trend.y, by))
    if trend.two_groups:
        return f"The gap in {y} by {x} is the other way round within every {name}."
    overall, within = ("rises", "falls") if sign > 0 else ("falls", "rises")
    along = "over time" if trend.x.kind is Kind.TIME else f"with {x}"
    return f"{y} {overall} {along} overall, but {within} within every {name}."


def _split(marks: Marks, by: Column) -> Change | None:
    name = words.name(by)
    if marks.can_colour_by(by):
        return marks.recast(f"Colour by {name}", {"colour": [by.name]})
    if marks.tuned.technique.faceted and not marks.tuned.chart.facet:
        return Change(facet=by.name, text=f"Give each {name} a panel of its own")
    return None


def reversed_trend(marks: Marks) -> Iterator[Caution]:
    """A trend is not shown alone if it runs the other way within every group."""
    if (trend := _trend(marks)) is None:
        return
    data = marks.data
    across, up = trend.x.sampled.codes, trend.y.sampled.codes
    weights = np.ones(len(up)) if trend.weights is None else np.nan_to_num(trend.weights.sample)
    known = (across >= 0) & (up >= 0) & (weights > 0)
    if not known.any():
        return
    # Averages are judged as they are drawn.
    y = trend.y.sample[known] if marks.how == "mean" else _ranks(up[known])
    weights, together = weights[known], np.zeros(known.sum(), np.int64)
    x, y = (
        _centred(values / (np.abs(values).max() or 1), together, weights)
        for values in (_ranks(across[known]), y)
    )
    r, z = _link(x, y, weights)
    clear, sign = CLEAR_IN_BARS if trend.two_groups else CLEAR, float(np.sign(r))
    if abs(z) < clear or (abs(r) < VISIBLE and not trend.two_groups):
        return
    for shown in marks.apart:
        if shown not in (trend.x, trend.y) and shown.sample_distinct <= MOST_GROUPS**2:
            groups = marks.codes(shown)[known] + 1
            inner_x, inner_y = _centred(x, groups, weights), _centred(y, groups, weights)
            # The chart's own colours or panels already show that the trend does not hold.
            if sign * _link(inner_x, inner_y, weights)[1] < clear:
                return
    drawn = (*marks.view.columns, *marks.apart)
    others = [c for c in data.chartable(Kind.CATEGORY)[:MOST_CANDIDATES] if c not in drawn]
    for by in sorted(others, key=lambda column: column.sample_distinct):
        if by.sample_distinct <= MOST_GROUPS:
            groups = by.sampled.codes[known] + 1
            if _reverses(x, y, weights, groups, sign, clear):
                yield Caution("reversed_trend", _sentence(trend, by, sign), _split(marks, by))
                return
