"""The stacked area chart, limited by layers that are too thin to see."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.plotting import theme, words
from recommender.plotting.groups import own_names, typed
from recommender.plotting.periods import period_count, period_label
from recommender.plotting.plot import Plot
from recommender.semantics.grain import is_regular
from recommender.semantics.meaning import is_calendar_category, is_sequence
from recommender.semantics.parts import parts_of
from recommender.semantics.shapes import meaning_of
from recommender.spec import Change
from recommender.techniques.base import Technique
from recommender.techniques.basic import line
from recommender.techniques.basic.area import drawing
from recommender.techniques.basic.area.layers import (
    Layers,
    edges,
    is_tabulated,
    lay_out,
    thickness,
)
from recommender.techniques.basic.line.series import is_listed, steps
from recommender.techniques.basic.line.wide import fold_periods, is_wide, row_label
from recommender.techniques.common.aggregates import (
    AGGREGATE,
    natural_aggregate,
    several_conflict,
    value_role,
)
from recommender.techniques.common.fitting import most_that_fit
from recommender.techniques.common.limits import Limit, colour_limit, tightest
from recommender.techniques.common.periods import (
    MOST_PERIODS,
    narrowed_unit,
    own_unit,
    unit_setting,
    units_for,
)
from recommender.techniques.roles import CATEGORY, NUMBER, Encoded, Role, Sort
from recommender.techniques.settings import Metric, Setting
from recommender.techniques.view import Fold, Goal, Measurement, Proposal, Values, View

MOST_TUNED_LAYERS, MOST_COLUMNS = 8, 300
# A layer is seen if it is this many pixels thick along this share of its length.
THINNEST, ENOUGH_OF_IT = 3, 0.25
PIXELS_A_PERIOD = 6
# Rows of events for each layer and period, below which the outline is mostly noise.
STEADY_ROWS = 12
ORDERED = Sort("a time, number or ordered column", lambda column: column.ordered)


def _runs_like_time(column: Column) -> bool:
    return column.kind is Kind.TIME or is_sequence(column) or is_calendar_category(column)


def _unit(view: View) -> str:
    """The finest period that gives a calm outline. Only amounts and levels are merged in time."""
    x = view.x
    if x.kind is not Kind.TIME or not x.varies:
        return "exact"
    most, tabulated = view.width / PIXELS_A_PERIOD, is_tabulated(view)
    if tabulated and is_listed(x):
        amounts = view["aggregate"] == "sum" and all(c.adds_across for c in view.all("y"))
        # Months hold four weeks or five, so monthly sums of weekly figures would zigzag.
        room = view.width / 2 if own_unit(x) == "week" or x.grain == "year" else most
        if x.sample_distinct <= room or not amounts:
            regular = is_regular(x) and own_unit(x) in units_for(x)
            return own_unit(x) or "exact" if regular else "exact"
    layers = view["series"] if view.role("colour") else 1
    most = most if tabulated else min(most, max(view.data.rows / layers / STEADY_ROWS, 12))
    units = [unit for unit in units_for(x) if period_count(x, unit) >= 3]
    if own_unit(x) == "week":
        units = [unit for unit in units if unit != "month"]
    return next((u for u in units if period_count(x, u) <= most), units[-1] if units else "exact")


def _aggregate(view: View) -> str:
    values = view.all("y")
    if not values:
        return "count"
    levels = all(natural_aggregate(view.data, column) == "last" for column in values)
    return "last" if levels and view.x.kind is Kind.TIME else "sum"


def _seen(view: View) -> np.ndarray:
    """Which layers can be seen. One that is zero throughout has nothing to show."""
    pixels = thickness(view)
    return (pixels >= THINNEST).sum(axis=1) >= ENOUGH_OF_IT * (~np.isnan(pixels)).sum(axis=1)


def _seen_share(seen: np.ndarray) -> float:
    """Among several layers one thin one is simply the least, and "Other" would hide a larger."""
    return min((int(seen.sum()) + (len(seen) > 2)) / len(seen), 1.0)


def _limit(view: View) -> Limit:
    layers, seen = lay_out(view), _seen(view)
    count, points = len(seen), len(layers.x)
    sentence = f"{'The area is' if count == 1 else f'All {count} layers are'} thick enough to see."
    if thin := [words.brief(layers.legend.labels[at]) for at in np.flatnonzero(~seen).tolist()]:
        sentence = (
            f"{len(thin)} of the {count} layers ({words.listing(thin, 3)}) "
            f"{'is' if len(thin) == 1 else 'are'} mostly under {THINNEST} px thick."
        )
    # More periods than pixels do no harm while the outline is calm.
    outline = edges(layers.heights(view["mode"] == "share"), 1)
    travel = np.abs(np.diff(outline)).sum(axis=1).max() / (outline.max() or 1)
    calm = max(view.width / 2 / points, view.width / 20 / max(travel, 1))
    return tightest(
        Limit(_seen_share(seen), sentence),
        Limit(min(calm, 1.0), f"The outline of {points:,} points jumps too fast to follow."),
        Limit(float(points > 1), "There is only one point in time, and an area needs two."),
        colour_limit(layers.colours),
    )


def _subject(view: View, layers: Layers) -> str:
    names = words.names(view.all("y"), 3)
    if layers.measure.how == "count":
        return layers.measure.title()
    return replace(layers.measure, how="sum").title(layers.measure.how == "sum", names)


def _place(view: View, x: float) -> str:
    positions = steps(view)
    return positions.labels[int(x)] if positions else period_label(view.x, x, view["unit"])


def _finding(view: View, layers: Layers) -> str:
    drawn = np.concatenate([np.empty(0, int), *layers.runs])
    whole = drawn[layers.whole[drawn]]
    if len(whole) < 2:
        return ""
    ends, totals, said = whole[[0, -1]], layers.totals, []
    first, last = (_place(view, x) for x in layers.x[ends])
    if view["mode"] != "share":
        start, end = map(layers.measure.show, totals[ends])
        net = "net " * layers.signed
        said.append(f"The {net}total goes from {start} ({first}) to {end} ({last}).")
    if len(layers.colours) > 1 and layers.named and not layers.signed and totals[ends].all():
        shares = layers.heights(True)[:, ends]
        top = max(layers.named, key=lambda at: shares[at, 1])
        before, after = map(words.percent, shares[top])
        said.append(
            f"The share of {words.brief(layers.legend.labels[top])}, the largest part at the end, "
            f"goes from {before} ({first}) to {after} ({last})."
        )
    return " ".join(said)


def _remarks(view: View, layers: Layers) -> tuple[str, ...]:
    """What a reader of the figure alone must know."""
    said = []
    if not layers.whole.all():
        said.append(f"A pale end is a {view['unit']} that the data covers only in part.")
    if layers.signed and len(layers.colours) > 1:
        said.append("Negative parts hang below zero, and the black line is the net total.")
    if len(layers.runs) > 1:
        said.append("A gap is a time without figures.")
    known = ~np.isnan(layers.values)
    lacking = np.flatnonzero((np.maximum.accumulate(known, axis=1) & ~known).any(axis=1))
    if len(lacking):
        names = words.listing([words.brief(layers.legend.labels[at]) for at in lacking.tolist()], 3)
        said.append(f"Where a figure is missing ({names}), the total is without it.")
    return tuple(said)


class Area(Technique):
    name = "area"
    label = "Area chart"
    takes = "one time column, with amounts that add up or one amount and one category"
    purpose = "Shows how a total and its parts change over time."
    limit = "Small parts become layers too thin to see; they share “Other”."
    goals = (Goal.COMPOSITION, Goal.TREND)
    familiarity = 0.9
    takes_screened = False
    combines_rows = True
    roles = (
        Role("x", "Horizontal", ORDERED, required=False, settings=("unit",)),
        replace(value_role("y", "Amounts", most=MOST_COLUMNS), sort=NUMBER),
        Role("colour", "A layer for each", CATEGORY, required=False, settings=("series",)),
        Role("periods", "Periods", NUMBER, required=False, most=MOST_PERIODS),
    )
    settings = (
        unit_setting("One point for each", "Longer units give a calmer outline.", "Value"),
        replace(
            AGGREGATE,
            help="Amounts are added up. A level, such as a population, is taken at its latest.",
            choices=tuple(c for c in AGGREGATE.choices if c[0] in ("sum", "count", "last")),
        ),
        Setting(
            "series", "Layers", "int", "The rest share “Other”.", None, 2, len(theme.PALETTE), 1
        ),
        Setting(
            "mode",
            "Layers as",
            "choice",
            "Shares show how the mix changes, and hide how the total does.",
            "stacked",
            choices=(("stacked", "Amounts"), ("share", "Shares")),
        ),
    )
    metrics = (
        Metric(
            "readability",
            "Layers you can see",
            "The share of the layers that are thick enough to see. It also falls when the outline "
            "is a scribble, or when colours look alike.",
            "The least of: layers at least 3 px thick along a quarter of their length ÷ all "
            "layers, with one thin one allowed among three or more; "
            "pixels for each point ÷ 2, unless the outline is calm; distinct colours ÷ "
            "all colours.",
        ),
        Metric("shown_share", "Outside “Other”", "How much of the whole is in named layers."),
    )

    def encode(self, data: Dataset, columns: Sequence[Column]) -> Encoded | None:
        if is_wide(data, columns):
            return line.TECHNIQUE.encode(data, columns)
        along = [column for column in columns if _runs_like_time(column)]
        if not along:
            return None
        x = min(along, key=lambda column: column.kind is not Kind.TIME)
        values = [c for c in columns if c is not x and c.kind is Kind.NUMBER]
        by = [c for c in columns if c is not x and not c.continuous]
        fits = len(values) + len(by) + 1 == len(columns) and len(values) <= MOST_COLUMNS
        alone = not by or (len(by) == 1 and len(values) <= 1)
        return {"x": [x], "y": values, "colour": by} if fits and alone else None

    def conflict(self, data: Dataset, encoded: Encoded) -> str | None:
        if periods := encoded.get("periods"):
            alone = not (encoded.get("x") or encoded.get("y")) and is_wide(data, periods)
            return None if alone else "It needs three or more columns named after periods."
        if not encoded.get("x"):
            return f"It needs {ORDERED.wording} for its horizontal axis."
        return several_conflict(encoded) if len(encoded.get("y", ())) > 1 else None

    def fold(self, view: View) -> Fold | None:
        return fold_periods(view.data, periods) if (periods := view.all("periods")) else None

    def offered_roles(self, view: View) -> Sequence[Role]:
        return self.roles[-2:] if view.all("periods") else self.roles[:-1]

    def choose(self, data: Dataset) -> Proposal | None:
        periods = [c for c in data.columns if c.name in data.periods and c.present]
        if is_wide(data, periods):
            return Proposal((*filter(None, [row_label(data)]), *periods), 1.0)
        if (parts := parts_of(data)) is not None:
            return Proposal(parts.columns, 0.8)
        meaning = meaning_of(data)
        amounts = [column for column in meaning.numbers if column.adds_across]
        return Proposal((meaning.clock, amounts[0]), 0.3) if meaning.clock and amounts else None

    def suitability(self, view: View) -> float:
        numbers = (*view.all("y"), *view.all("periods"))
        timed = not view.role("x") or _runs_like_time(view.x)
        return float(timed and all(column.adds_across for column in numbers))

    def tune(self, view: View) -> Mapping[str, Any]:
        by = view.role("colour")
        most = max(min(by.distinct if by else len(view.all("y")), MOST_TUNED_LAYERS), 2)
        counts = [view["series"]] if view["series"] else range(most, 1, -1)
        view = view.having(aggregate=view["aggregate"] or _aggregate(view), series=counts[0])
        view = view.having(unit=view["unit"] or _unit(view))

        def readable(count: int) -> bool:
            return _limit(view.having(series=count)).readability >= view["min_readability"]

        def visible(count: int) -> bool:
            return _seen_share(_seen(view.having(series=count))) >= view["min_readability"]

        return view.having(series=most_that_fit(counts, readable, visible)).settings

    def measure(self, view: View) -> Measurement:
        layers = lay_out(view)
        notes = _remarks(view, layers) + layers.notes
        if unsure := [words.name(c) for c in view.all("y") if not c.adds_across]:
            notes += (f"Stacking takes {words.listing(unsure, 3)} to add up to a total.",)
        if not view.folded and len(view.all("y")) < 2:
            placing = [view.x, *view.all("y")]
            notes += words.left_out(view.data.rows - layers.rows, placing)
        sizes, colours = np.nansum(np.abs(layers.values), axis=1), np.array(layers.colours)
        shown = 1 - float(sizes[colours == theme.OTHER].sum() / (sizes.sum() or 1))
        metrics, finding = {"shown_share": shown}, _finding(view, layers)
        return Measurement(*_limit(view), metrics, finding, notes, max(shown, 0.5))

    def title(self, view: View) -> str:
        layers, by, unit = lay_out(view), view.role("colour"), view["unit"]
        along = f"{'at the end of each' if layers.measure.how == 'last' else 'per'} {unit}"
        if unit in ("exact", view.x.grain):
            along = words.through(view.data, view.x, by is not None)
        split = f", split by {words.name(by)}" if by else ""
        return f"{_subject(view, layers)} {along}{split}" + ", as shares" * (
            view["mode"] == "share"
        )

    def plot(self, view: View) -> Plot:
        layers = lay_out(view)
        name = layers.measure.axis_title(layers.measure.how == "sum")
        if len(view.all("y")) > 1:
            units = {column.shown_unit for column in view.all("y")}
            name = f"Total ({units.pop()})" if len(units) == 1 and any(units) else "Total"
        name = "Share of the total" if view["mode"] == "share" else name
        return drawing.plot(view, name, " ".join(_remarks(view, layers)))

    def values(self, view: View) -> Values:
        layers, positions, by = lay_out(view), steps(view), view.role("colour")
        layer, at = np.nonzero(~np.isnan(layers.values))
        x, several = layers.x[at], len(view.all("y")) > 1
        yield view.x.name, positions.cells(x.astype(int)) if positions else typed(view.x, x)
        if by or several:
            own = own_names(view.all("y"), None) if several else {}
            names = np.array([own.get(label, label) for label in layers.legend.labels], object)
            yield by.name if by else "column", names[layer]
        yield "value" if several else layers.measure.name, layers.values[layer, at]
        if view["mode"] == "share":
            yield "share", layers.heights(True)[layer, at]

    def remedies(self, view: View) -> Iterable[Change]:
        yield from self.retunings(view)
        if view["mode"] != "share" and not lay_out(view).signed:
            yield Change({"mode": "share"}, text="Show the layers as shares")
        yield from self.larger_windows(view)
        yield Change(technique="line")

    def narrow(self, view: View, setting: Setting) -> Setting:
        if setting.name == "unit":
            return narrowed_unit(setting, view.role("x"), view["unit"])
        parts = view.role("colour") is not None or len(view.all("y")) > 1
        shown = {"series": parts, "mode": parts, "aggregate": bool(view.all("y"))}
        return replace(setting, control=shown.get(setting.name, True))


TECHNIQUE = Area()
