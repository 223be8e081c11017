"""Column names sized by their number of categories and coloured by entropy, with sparklines.

After section 4.1 of Alsakran et al. (2014).
"""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import compress, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.data.table import Bins
from recommender.errors import ChartfitError
from recommender.metrics.entropy import entropy, mutual_information
from recommender.plotting import theme, words
from recommender.plotting.lettering import escape, label, text_width
from recommender.plotting.plot import ColourBar, Plot, Trace
from recommender.semantics.entropy_words import describe_variety, slot_counts
from recommender.spec import Change
from recommender.techniques.categorical import selection
from recommender.techniques.categorical.base import CategoricalTechnique
from recommender.techniques.categorical.cloud_layout import (
    SMALLEST_READABLE,
    Cloud,
    category_count,
    lay_cloud,
)
from recommender.techniques.common.label_fitting import shortfall
from recommender.techniques.settings import Metric, Setting
from recommender.techniques.view import Goal, Measurement, Proposal, Values, View

_MOST_POINTS = 40
# Under these many bits a column hardly varies, and tells next to nothing about another.
_FLAT, _UNTELLING = 0.3, 0.01
# From grey to saturated, as in the paper; even the palest is dark enough to read.
_RAMP = ("#8d949c", "#3f8fc0", "#1f55a8", "#1b1c5c")
_MEASURES = {
    "entropy": "variety",
    "mutual_information": "shared information",
    "joint_entropy": "varied combinations",
}


def _bits(view: View, columns: Sequence[Column]) -> NDArray:
    if view["measure"] == "entropy":
        return np.array([column.entropy_bits for column in columns])
    anchor = view.data.column(view["anchor"])
    measure = mutual_information if view["measure"] == "mutual_information" else entropy
    pairs = [(anchor.discrete, column.discrete) for column in columns]
    return np.array([measure(view.data.group(keys).dense(keys)) for keys in pairs])


def _cloud(view: View) -> tuple[list[Column], NDArray, Cloud]:
    """The columns shown, the darkest first, with their values and their layout."""
    columns = selection.varied_enough(view, 1)
    values = _bits(view, columns)
    ranked = np.argsort(-values, kind="stable")
    columns, count = [columns[at] for at in ranked], len(columns)

    def crowded(count: int) -> bool:
        fonts = lay_cloud(columns[:count], view.size).fonts
        return np.mean(fonts >= SMALLEST_READABLE) < view["min_readability"]

    if view["fit"] and crowded(count):
        count = max(1, bisect_left(range(1, count), True, key=crowded))
    return columns[:count], values[ranked[:count]], lay_cloud(columns[:count], view.size)


def _frequencies(data: Dataset, column: Column) -> tuple[list[str], NDArray]:
    """A sparkline's labels and row counts: in natural order, or else the commonest first."""
    key = column.discrete
    if isinstance(key, Bins):
        edges = [words.amount(edge, column) for edge in key.edges()]
        labels = [f"{low} to {high}" for low, high in pairwise(edges)]
        return labels + [theme.MISSING_LABEL] * key.missing, slot_counts(data, column)
    key = column.levels(_MOST_POINTS, missing=True)
    return theme.level_labels(column, key), slot_counts(data, column, key)


def _description(data: Dataset, column: Column, labels: list[str], counts: NDArray) -> str:
    kind = "range" if isinstance(column.discrete, Bins) else "value"
    lines = [
        f"{words.count(category_count(column), kind)}, entropy {column.entropy_bits:.2f} bits",
        describe_variety(data, column),
        *(
            f"{words.brief(labels[at])}: {counts[at]:,} ({words.percent(counts[at] / data.rows)})"
            for at in np.argsort(-counts, kind="stable")[:6]
        ),
    ]
    return "<br>".join([f"<b>{label(column.caption, 300, 4)}</b>", *map(escape, lines)])


def _sparkline(cloud: Cloud, at: int, labels: list[str], counts: NDArray, colour: str) -> list[Any]:
    """The line of frequencies over a tinted area, and the categories beneath if they fit."""
    left, width, floor = cloud.lefts[at], cloud.widths[at], cloud.bottoms[at] - cloud.foot
    step = width / len(counts)
    x = (left + step * (np.arange(len(counts)) + 0.5)).round(1).tolist()
    y = (floor - 0.9 * (cloud.spark - cloud.foot) * counts / counts.max()).round(1).tolist()
    plain = {"type": "scatter", "hoverinfo": "skip"}
    area: dict[str, Any] = {
        "x": [left, left, *x, left + width, left + width],
        "y": [floor, y[0], *y, y[-1], floor],
    }
    area |= {"mode": "none", "fill": "toself", "fillcolor": theme.translucent(colour, 0.18)}
    line = {"x": x, "y": y, "mode": "lines+markers", "name": "sparkline"}
    line |= {"line": {"color": colour, "width": 1.3}, "marker": {"size": min(4, step / 2)}}
    traces = [plain | area, plain | line]
    if cloud.foot and max(text_width(text, 9) for text in labels) <= step - 2:
        font = {"size": 9, "color": theme.FAINT}
        foot = {"x": x, "y": [floor + 7] * len(x), "mode": "text", "textfont": font}
        traces.append(plain | foot | {"text": [*map(escape, labels)]})
    return traces


def _traces(view: View) -> list[Trace]:
    columns, values, cloud = _cloud(view)
    top = max(float(values.max()), 0.05)
    colours = ["#" + bytes(row).hex() for row in theme.blend(_RAMP, values / top)]
    spreads = [_frequencies(view.data, column) for column in columns]
    traces = [t for at, c in enumerate(colours) for t in _sparkline(cloud, at, *spreads[at], c)]
    middles = (cloud.lefts + cloud.widths / 2).tolist()
    names = {
        "type": "scatter",
        "name": "names",
        "mode": "text",
        "x": middles,
        "y": (cloud.bottoms - (cloud.heights + cloud.spark) / 2).tolist(),
        "text": ["<br>".join(map(escape, lines)) for lines in cloud.lines],
        "textfont": {"size": np.maximum(cloud.fonts, 1).tolist(), "color": colours},
        "hoverinfo": "skip",
    }
    # Unseen boxes take the pointer and carry the colour bar.
    scale = {
        "color": values.tolist(),
        "cmin": 0,
        "cmax": top,
        "colorscale": theme.colorscale(_RAMP),
    }
    boxes = {
        "type": "bar",
        "name": "columns",
        "x": middles,
        "width": cloud.widths.tolist(),
        "base": (cloud.bottoms - cloud.heights).tolist(),
        "y": cloud.heights.tolist(),
        "marker": {**scale, "opacity": 0, "showscale": True},
        "customdata": [[view.columns.index(column)] for column in columns],
        "hovertext": [
            _description(view.data, c, *s) for c, s in zip(columns, spreads, strict=True)
        ],
        "hovertemplate": "%{hovertext}<extra></extra>",
    }
    return [*traces, names, boxes]


def _darkest(columns: Sequence[Column], values: NDArray) -> tuple[str, bool]:
    """The names of the columns with the highest value, and whether there are several."""
    dark = values >= values.max() - 1e-9
    names = [words.name(column) for column in compress(columns, dark)]
    return words.listing(names), len(names) > 1


def _finding(view: View, columns: list[Column], values: NDArray) -> str:
    if view["measure"] != "entropy":
        return _anchored_finding(view, columns, values)
    if values.max() < _FLAT:
        return "None of these columns varies much."
    names, several = _darkest(columns, values)
    flat = [words.name(column) for column in columns if column.entropy_bits < _FLAT]
    hardly = f"; {words.listing(flat)} hardly {'vary' if len(flat) > 1 else 'varies'}" * bool(flat)
    return f"The most varied {'columns are' if several else 'column is'} {names}{hardly}."


def _anchored_finding(view: View, columns: list[Column], values: NDArray) -> str:
    anchor = view.data.column(view["anchor"])
    others = [at for at, column in enumerate(columns) if column is not anchor]
    if not others:
        return ""
    names, several = _darkest([columns[at] for at in others], values[others])
    about = words.name(anchor)
    if view["measure"] == "joint_entropy":
        return f"The most varied combinations of {about} are with {names}."
    if values[others].max() < _UNTELLING:
        return f"No other column here tells much about {about}."
    # A column tells everything about itself, so where the anchor is drawn it is the darkest.
    lead = f"Apart from {about} itself" if anchor in columns else "Of these columns"
    return f"{lead}, {names} {'tell' if several else 'tells'} most about {about}."


def _sentence(cloud: Cloud) -> str:
    if small := int((cloud.fonts < SMALLEST_READABLE).sum()):
        return (
            f"At this size {small} of the {len(cloud.fonts)} names {'is' if small == 1 else 'are'} "
            f"in small print, down to {cloud.fonts.min():.1f} px."
        )
    if cloud.kept.min() < 1:
        return f"At this size {shortfall(cloud.kept, 'names')}."
    return "All names are large enough to read."


class EntropyCloud(CategoricalTechnique):
    name = "entropy_cloud"
    label = "Entropy cloud"
    fewest = 1
    purpose = "Shows at a glance which columns vary a lot and which hardly at all."
    limit = "With many columns the names get too small to read."
    goals = (Goal.DISTRIBUTION,)
    familiarity = 0.5
    settings = (
        Setting(
            "measure",
            "Colour by",
            "choice",
            "A column's own variety (entropy), or its mutual information or joint entropy with "
            "one chosen column.",
            "entropy",
            choices=(
                ("entropy", "Its own variety"),
                ("mutual_information", "What it tells about one column"),
                ("joint_entropy", "Its variety together with one column"),
            ),
        ),
        Setting("anchor", "Compare with", "column", "The column that all are compared with."),
        selection.MIN_ENTROPY,
        selection.FIT,
    )
    metrics = (
        Metric(
            "readability",
            "Names you can read",
            "The share of names of at least 10 px. Smaller or shortened ones count in part.",
        ),
        Metric("smallest_font", "Smallest name (px)", "Its font size in pixels.", format="number"),
    )

    def propose(self, data: Dataset) -> Iterable[Proposal]:
        columns = [*filter(selection.is_categorical, data.chartable())]
        if len(columns) >= 6:
            interest = 0.15 + 0.25 * selection.categorical_share(data)
            yield Proposal(tuple(columns[: selection.MOST_PROPOSED]), interest, {"fit": True})

    def choose(self, data: Dataset) -> Proposal | None:
        columns = selection.comparable(data)[: self.most]
        return Proposal(tuple(columns), 0.3, {"fit": True}) if columns else None

    def suitability(self, view: View) -> float:
        return float(len(view.columns) >= 4)

    def tune(self, view: View) -> Mapping[str, Any]:
        if view["measure"] == "entropy":
            return {}
        if view["anchor"] == "":
            raise ChartfitError(
                f"The measure {view['measure']} compares each column with one other. "
                "Name that column in the setting anchor."
            )
        return {"anchor": view["anchor"] or selection.likely_outcome(view.data, view.columns).name}

    def measure(self, view: View) -> Measurement:
        columns, values, cloud = _cloud(view)
        return Measurement(
            cloud.readability,
            _sentence(cloud),
            {"smallest_font": cloud.fonts.min()},
            _finding(view, columns, values),
            selection.omissions(view, selection.varied_enough(view, 1), columns),
            detail=(len(columns) / len(view.columns)) ** 0.5,
            columns=tuple(column.name for column in columns),
        )

    def is_slow(self, view: View) -> bool:
        return len(view.columns) * view.data.rows > 5e7

    def title(self, view: View) -> str:
        if view["measure"] == "entropy":
            return "How much each column varies"
        anchor = words.name(view.data.column(view["anchor"]))
        if view["measure"] == "joint_entropy":
            return f"How varied each column's combinations with {anchor} are"
        return f"How much each column tells about {anchor}"

    def plot(self, view: View) -> Plot:
        return Plot.in_pixels(
            view.size,
            _traces(view),
            colour_bar=ColourBar("Bits"),
            remark=f"Darker means more {_MEASURES[view['measure']]}, larger more values. "
            "A line shows how common each value is.",
            margins={"left": 12, "bottom": 12},
            layout={"dragmode": False},
        )

    def values(self, view: View) -> Values:
        columns, bits, _ = _cloud(view)
        yield "column", [column.name for column in columns]
        yield "categories", [*map(category_count, columns)]
        yield "entropy_bits", [column.entropy_bits for column in columns]
        yield f"{view['measure']}_bits", bits

    def remedies(self, view: View) -> Iterable[Change]:
        if not view["fit"]:
            yield Change({"fit": True}, text="Keep only the darkest columns that fit")
        yield from self.larger_windows(view)

    def narrow(self, view: View, setting: Setting) -> Setting:
        if setting.name == "anchor":
            names = dict.fromkeys(filter(None, [*view.names, view["anchor"]]))
            choices = tuple((name, name) for name in names)
            return replace(setting, control=view["measure"] != "entropy", choices=choices)
        return selection.narrow_floor(view, 1) if setting.name == "min_entropy" else setting

    def click(self, view: View, point: Mapping[str, Any]) -> Change | None:
        match point.get("customdata"):
            case [int(at)] if 0 <= at < len(view.columns) and view.columns[at].chartable:
                return Change(columns=(view.names[at],))
        return None


TECHNIQUE = EntropyCloud()
