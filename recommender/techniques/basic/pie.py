"""The pie chart, for a few parts of a whole. It is limited by its thinnest slices."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.table import Floats, Ints
from recommender.errors import ChartfitError, NoValues
from recommender.plotting import theme, words
from recommender.plotting.aggregates import Measure, require_rows
from recommender.plotting.comparison import keeps_only_the_top
from recommender.plotting.groups import Grouping
from recommender.plotting.lettering import escape, shorten
from recommender.plotting.plot import Plot
from recommender.semantics.groupings import is_grouping
from recommender.semantics.meaning import adds_up_over_rows
from recommender.spec import Change
from recommender.techniques.base import Technique
from recommender.techniques.common.aggregates import (
    GROUPING,
)
from recommender.techniques.common.limits import Limit, colour_limit, tightest
from recommender.techniques.roles import NUMBER, Encoded, Role
from recommender.techniques.settings import Metric, Setting
from recommender.techniques.view import Goal, Measurement, Values, View

MOST_SLICES = 6
# The width that a slice needs, two thirds of the way out, to carry its percentage.
LABEL_ARC = 22


@dataclass(frozen=True)
class Slices:
    groups: Grouping
    measure: Measure
    order: Ints
    values: Floats
    rows: int
    radius: float

    @property
    def shares(self) -> Floats:
        return self.values / self.values.sum()

    @property
    def labels(self) -> list[str]:
        return [self.groups.labels[at] for at in self.order]

    @property
    def wide_enough(self) -> np.ndarray:
        return self.shares * 2 * math.pi * self.radius * 2 / 3 >= LABEL_ARC

    @property
    def named_share(self) -> float:
        other = (self.order == self.groups.named) & self.groups.folded
        return float(1 - self.shares[other].sum())

    @property
    def colours(self) -> list[str]:
        return np.array(self.groups.colours)[self.order].tolist()

    @property
    def limit(self) -> Limit:
        """A pie that is mostly "Other" shows no parts, however wide its slices."""
        count, thin = len(self.order), int(np.count_nonzero(~self.wide_enough))
        width = f"Even the thinnest slice, {words.percent(self.shares.min())}, can carry its label."
        if thin:
            width = f"{thin} of the {words.count(count, 'slice')} would be too thin for a label."
        other = f"“Other” would take {words.percent(1 - self.named_share)} of the pie."
        return tightest(
            Limit(1 - thin / count, width),
            Limit(self.named_share / 0.7, other),
            colour_limit(self.colours),
        )


def _lay_out(view: View) -> Slices:
    (column,), value = view.all("colour"), view.role("size")
    if value is not None and value.low < 0:
        raise ChartfitError(
            f"A pie shows parts of a whole, but {value.name!r} has negative values. Use bar."
        )
    measure = (
        Measure(value, "sum") if value else Measure(None, "count", noun=words.row_noun(view.data))
    )
    groups = Grouping.leading(view.whole.data, column, view["slices"], measure)
    values, rows = measure.grid(view.data, [groups.key])
    require_rows(rows, view.columns)
    values = np.nan_to_num(values)
    if not values.any():
        raise NoValues(f"All of {measure.name!r} is zero, so it has no parts. Use bar.")
    order = groups.order_by(np.nan_to_num(measure.grid(view.whole.data, [groups.key])[0]), values)
    return Slices(groups, measure, order, values[order], int(rows.sum()), min(view.size) / 2)


class Pie(Technique):
    name = "pie"
    label = "Pie chart"
    takes = "one category column, and perhaps one number column that adds up"
    purpose = "Shows a few parts of a whole."
    limit = "Thin slices cannot carry a label, and more than six cannot be compared."
    goals = (Goal.COMPOSITION,)
    familiarity = 1.0
    combines_rows = True
    roles = (
        Role("colour", "A slice for each", GROUPING, settings=("slices",)),
        Role("size", "Size of the slices", NUMBER, required=False),
    )
    settings = (Setting("slices", "Slices", "int", "The rest share “Other”.", None, 2, 10, 1),)
    metrics = (
        Metric(
            "readability",
            "Slices you can read",
            "The share of slices wide enough for their label. It also falls when “Other” takes "
            "more than 3 parts in 10, or when colours look alike.",
            "min(slices with a 22 px arc ÷ all slices, share outside “Other” ÷ 0.7, distinct "
            "colours ÷ all colours).",
        ),
    )

    def encode(self, data: Dataset, columns: Sequence[Column]) -> Encoded | None:
        ordered = sorted(columns, key=lambda column: column.kind is Kind.NUMBER)
        return super().encode(data, ordered) if ordered and is_grouping(ordered[0]) else None

    def suitability(self, view: View) -> float:
        (column,), value = view.all("colour"), view.all("size")
        if column.continuous or not 2 <= column.sample_distinct <= MOST_SLICES:
            return 0.0
        if value:
            whole = view.data.rows <= MOST_SLICES and round(value[0].summary.total, 1) in (1, 100)
            if not value[0].low >= 0 or not (adds_up_over_rows(view.data, value[0]) or whole):
                return 0.0
        return 1.0

    def tune(self, view: View) -> Mapping[str, Any]:
        most = max(2, min(MOST_SLICES, view.all("colour")[0].distinct))
        scores = {n: _lay_out(view.having(slices=n)).limit.readability for n in range(most, 1, -1)}
        return {"slices": max(scores, key=lambda n: min(scores[n], view["min_readability"]))}

    def measure(self, view: View) -> Measurement:
        slices = _lay_out(view)
        shares = np.where(slices.order < slices.groups.named, slices.shares, 0)
        top = [words.brief(slices.labels[at]) for at in np.flatnonzero(shares == shares.max())]
        largest = "largest named part" if slices.shares.max() > shares.max() else "largest part"
        part = f"is the {largest}, with" if len(top) == 1 else "each have"
        whole = "those shown" if keeps_only_the_top(view.data) else "the whole"
        finding = f"{words.listing(top, 3)} {part} {words.percent(shares.max())} of {whole}."
        left_out = words.left_out(view.data.rows - slices.rows, view.all("size"))
        notes = slices.groups.notes(view.data) + left_out
        return Measurement(*slices.limit, {}, finding, notes, slices.named_share)

    def title(self, view: View) -> str:
        value = view.role("size")
        whole = words.name(value) if value else words.row_noun(view.data).many
        return f"Share of {whole} by {words.name(*view.all('colour'))}"

    def plot(self, view: View) -> Plot:
        slices = _lay_out(view)
        names = [theme.legend_name(label) for label in slices.labels]
        # Plotly merges slices with equal labels, which cutting to fit can bring about.
        names = [name + "\u200b" * names[:at].count(name) for at, name in enumerate(names)]
        parts = list(zip(slices.labels, slices.values, slices.shares, strict=True))
        trace = {
            "type": "pie",
            "labels": names,
            "values": slices.values,
            "sort": False,
            "direction": "clockwise",
            "marker": {
                "colors": slices.colours,
                "line": {"color": "white", "width": 1.5},
            },
            "text": [
                words.percent(share) if wide else ""
                for share, wide in zip(slices.shares, slices.wide_enough, strict=True)
            ],
            "textinfo": "text",
            "textposition": "inside",
            "textfont": {"size": 14, "color": [*map(theme.ink_on, slices.colours)]},
            "hovertext": [
                escape(f"{shorten(label, 420)}: {slices.measure.show(value)} ({share:.1%})")
                for label, value, share in parts
            ],
            "hovertemplate": "%{hovertext}<extra></extra>",
        }
        return Plot([trace], legend=slices.groups.legend(slices.order))

    def values(self, view: View) -> Values:
        slices = _lay_out(view)
        yield slices.groups.column.name, slices.groups.cells(slices.order)
        yield slices.measure.name, slices.values
        yield "share", slices.shares

    def remedies(self, view: View) -> Iterable[Change]:
        yield from super().remedies(view)
        yield Change(technique="bar")


TECHNIQUE = Pie()
