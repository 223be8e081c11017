"""Which bars there are, in what order, and where each segment lies."""

from dataclasses import dataclass

import numpy as np

from recommender.data.conditions import Condition
from recommender.data.table import Floats, Ints
from recommender.plotting import theme
from recommender.plotting.lettering import LINE_HEIGHT
from recommender.semantics.stems import lift_stem
from recommender.techniques.categorical.likert.labels import QuestionAxis
from recommender.techniques.categorical.likert.tally import Tally, tally
from recommender.techniques.view import View

FILL, FILL_BELOW_LABEL, THICKEST = 0.76, 0.66, 44
# From the mildest answer to the strongest. Orange and blue differ with any colour blindness.
AGAINST, FOR = ("#f7c68a", "#d47a22", "#6e2a04"), ("#a0cdec", "#3c8cc4", "#0a3266")
NEUTRAL = "#e6e7e9"
# In pixels: for a number beyond the end of a bar, and before the bars of non-answers.
NUMBER_ROOM, GAP, NARROWEST_ASIDE = 36, 12, 30
# Narrower plots have no room for the total of each side.
WIDE = 440


@dataclass(frozen=True)
class Bars:
    """Each bar has an item, a group, and a place on the axis, which bars in colours share.

    `shares` has a column for each step and one for non-answers. `headings` are the places that
    hold a question's text above the bars of its groups. `hidden` counts what has no room.
    """

    tally: Tally
    items: Ints
    groups: Ints
    places: Ints
    shares: Floats
    bases: Floats
    axis: QuestionAxis
    headings: dict[int, str]
    hidden: int
    kept: str

    @property
    def diverging(self) -> bool:
        return self.tally.form == "scale"

    @property
    def of_groups(self) -> bool:
        """Whether there is one item, and a bar for each of its groups."""
        return _of_groups(self.tally)

    @property
    def series(self) -> list[int]:
        """The groups that are told apart by colour."""
        coloured = self.tally.groups is not None and not (self.diverging or self.of_groups)
        return [*dict.fromkeys(self.groups.tolist())] if coloured else []

    @property
    def names(self) -> list[tuple[str, str]]:
        """Each bar's item and group, as far as they tell it from the others."""
        items, groups = self.tally.items, self.tally.groups
        return [
            ("" if self.of_groups else items[item], groups.labels[group] if groups else "")
            for item, group in zip(self.items, self.groups, strict=True)
        ]

    def side(self, side: int) -> Floats:
        """Each bar's share of answers on one side of the scale."""
        return self.shares[:, :-1][:, np.array(self.tally.scale.sides) == side].sum(axis=1)

    @property
    def starts(self) -> Floats:
        """Where each step's segment begins, with the middle of the neutral one at zero."""
        steps = self.shares[:, :-1]
        return steps.cumsum(axis=1) - steps - (self.side(-1) + self.side(0) / 2)[:, None]

    @property
    def label_height(self) -> float:
        return LINE_HEIGHT * max(map(len, self.axis.lines)) if self.axis.above else 0

    @property
    def thickness(self) -> float:
        """Of one bar, in pixels."""
        room = (FILL_BELOW_LABEL if self.axis.above else FILL) * (
            self.axis.pitch - self.label_height
        )
        return min(THICKEST, room / max(len(self.series), 1))

    @property
    def middles(self) -> Floats:
        """Where each bar lies on the axis."""
        series = self.series
        turns = [series.index(g) - (len(series) - 1) / 2 for g in self.groups] if series else 0
        shift = np.array(turns) * self.thickness + self.label_height / 2
        return self.places + shift / self.axis.pitch

    @property
    def colours(self) -> list[str]:
        """Of the steps if the bars diverge, and else of the series."""
        if not self.diverging:
            groups = self.tally.groups
            return [groups.colours[g] for g in self.series] if groups and self.series else []
        sides = self.tally.scale.sides
        against, pro = _shades(AGAINST, sides.count(-1)), _shades(FOR, sides.count(1))
        return [*against[::-1], *[NEUTRAL] * sides.count(0), *pro]


def _shades(ramp: tuple[str, ...], count: int) -> list[str]:
    # A side of one or two steps needs neither the palest shade nor the darkest.
    few = theme.shades(ramp, 9)
    return [[], [few[5]], [few[2], few[6]]][count] if count < 3 else theme.shades(ramp, count)


def _of_groups(found: Tally) -> bool:
    return found.groups is not None and len(found.items) == 1


def _table_order(found: Tally) -> Ints:
    """Groups in their own order, or else as the table first has them."""
    groups = found.groups
    if groups is None:
        return np.zeros(1, np.int64)
    slots = np.arange(groups.key.slots)
    if groups.column.ordered:
        return slots
    seen = groups.key.locate(groups.column.sample).tolist()
    named = dict.fromkeys(slot for slot in (*seen, *slots.tolist()) if 0 <= slot < groups.named)
    return np.array([*named, *slots[groups.named :]], np.int64)


def ranked(view: View) -> tuple[Ints, Floats]:
    """The items, or the groups of a lone item, that anyone answered: in order, and how many did."""
    whole = tally(view.whole)
    axis = 0 if _of_groups(whole) else 1
    shares, bases = np.nan_to_num(whole.shares(view["base"])), whole.bases(view["base"])
    sizes, sides = bases.sum(axis), np.array([*whole.scale.sides, 0])
    order = _table_order(whole) if _of_groups(whole) else np.arange(len(sizes))
    order = order[sizes[order] > 0]
    if view["sort"] == "share":
        pooled = (shares * bases[..., None]).sum(axis)[order] / sizes[order, None]
        pro, against = (pooled[:, sides == side].sum(axis=1).round(9) for side in (1, -1))
        rest = order >= whole.groups.named if whole.groups and axis == 0 else 0 * order
        order = order[np.lexsort([against, -pro, rest])]
    return order, sizes[order]


def _shown(view: View, found: Tally) -> tuple[Ints, int, str]:
    """Those that have room, how many have none, and which were kept."""
    order, sizes = ranked(view)
    most = view["bars"] or len(order)
    if (hidden := len(order) - most) <= 0:
        return order, 0, ""
    if _of_groups(found) and sizes.max() > 2 * sizes.min():
        return order[np.sort(np.argsort(-sizes, kind="stable")[:most])], hidden, "largest"
    if view["sort"] != "share":
        return order[:most], hidden, "first"
    if found.form != "scale":
        return order[:most], hidden, "highest"
    return np.delete(order, np.arange(hidden) + (most + 1) // 2), hidden, "highest and lowest"


def lay_out(view: View) -> Bars:
    found = tally(view)
    groups, (order, hidden, kept) = found.groups, _shown(view, found)
    labels: list[str] = []
    filters: list[Condition | None] = []
    headings: dict[int, str] = {}
    cells: list[tuple[int, int, int]] = []
    if groups is not None and _of_groups(found):
        stem_free = group_labels(found)[1]
        labels, filters = [stem_free[g] for g in order], [*groups.conditions(order)]
        cells = [(0, group, place) for place, group in enumerate(order)]
    else:
        used = tally(view.whole).bases(view["base"]).sum(axis=0) > 0
        slots = [slot for slot in _table_order(found) if used[slot]]
        for item in order:
            if groups is not None and found.form == "scale":
                headings[len(labels)] = found.items[item]
                cells += [(item, g, len(labels) + 1 + at) for at, g in enumerate(slots)]
                labels += ["", *(groups.labels[slot] for slot in slots)]
                filters += [None, *groups.conditions(slots)]
            else:
                cells += [(item, slot, len(labels)) for slot in slots]
                labels.append(found.items[item])
                filters.append(found.picks[item] if found.picks else None)
    axis = QuestionAxis("", (*labels,), view.size, False, False, (*filters,), view.chart_width)
    axis = axis.fitted() if view.split is None and not headings else axis
    items, slots_, places = np.array(cells, np.int64).reshape(-1, 3).T
    shares = np.nan_to_num(found.shares(view["base"])[items, slots_])
    bases = found.bases(view["base"])[items, slots_]
    extra = hidden + found.unlisted
    return Bars(found, items, slots_, places, shares, bases, axis, headings, extra, kept)


def group_labels(found: Tally) -> tuple[str, list[str]]:
    """The wording that the groups share, as questions in a column do, and each without it."""
    assert found.groups is not None
    labels, named = found.groups.labels, found.groups.named
    stem, own = lift_stem(labels[:named])
    return stem, [*own, *labels[named:]]


@dataclass(frozen=True)
class Span:
    """The ends of the axis of shares, how far the bars reach, and where non-answers begin."""

    low: float
    high: float
    reach: tuple[float, float]
    aside: float | None = None
    totals: bool = False


def _reach(view: View) -> tuple[float, float]:
    bars = lay_out(view)
    if not bars.diverging:
        return 0, float(bars.side(1).max(initial=0))
    half = bars.side(0) / 2
    return -float((bars.side(-1) + half).max()), float((bars.side(1) + half).max())


def _aside(view: View) -> tuple[float, float]:
    return 0, float(lay_out(view).shares[:, -1].max(initial=0))


def span(view: View, bars: Bars) -> Span:
    """The axis that all panels share."""
    low, high = view.extent(_reach)
    length = high - low or 1
    if not bars.diverging:
        return Span(0, length / max(1 - NUMBER_ROOM / view.width, 0.5), (low, high))
    aside = view.extent(_aside)[1]
    totals = view.width >= WIDE and len(bars.tally.scale.steps) > 3
    pad = NUMBER_ROOM if totals else 2
    fixed = 2 * pad + (GAP + NARROWEST_ASIDE) * (aside > 0)
    pixel = (length + aside) / max(view.width - fixed, view.width / 2)
    start = high + (pad + GAP) * pixel if aside else None
    left = low - pad * pixel
    return Span(left, left + max(view.width, 2 * fixed) * pixel, (low, high), start, totals)
