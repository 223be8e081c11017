"""Advice that is true because it was tried: each remedy is measured before it is offered."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from recommender.data.column import Column, Kind
from recommender.errors import ChartfitError, Interrupted
from recommender.pipeline.tuning import Tuned, tune
from recommender.plotting import words
from recommender.progress import detail
from recommender.ranking.checks import after_change, cautions
from recommender.spec import Change, ChartSpec, Size
from recommender.techniques.base import ADVISED_PIXELS

# A remedy that falls short of the threshold is still offered if it gains this much.
WORTHWHILE = 0.05
MOST_ADVISED_PANELS = 12
# Panels of points need a larger window as well, and each size is counted on all rows.
MOST_ROWS_IN_PANELS, PANEL_WINDOWS = 50_000, 2


@dataclass(frozen=True)
class Fix:
    """One piece of advice. `chart(data, spec)` follows it, as does
    `chart(data, technique, columns, size, **params)`."""

    text: str
    change: Change
    technique: str
    columns: tuple[str, ...]
    size: Size
    params: dict[str, Any]
    readability: float
    sufficient: bool
    spec: ChartSpec | None = None

    def to_dict(self) -> dict[str, Any]:
        keys = ("text", "technique", "columns", "size", "params", "readability", "sufficient")
        return {key: getattr(self, key) for key in keys} | {
            "spec": self.spec and self.spec.to_dict()
        }


@dataclass(frozen=True)
class MeasuredCaution:
    """A way in which a chart may mislead, by the name of its `rule`, and the fix if it has one."""

    rule: str
    text: str
    fix: Fix | None


def _wording(tuned: Tuned, change: Change, after: Tuned) -> str:
    if change.text:
        return change.text
    steps = []
    if after.technique is not tuned.technique:
        steps.append(f"switch to the {after.technique.label.lower()}")
    if change.facet and after.chart.facet:
        steps.append(f"give each {words.name(after.chart.facet)} a panel of its own")
    if change.size:
        steps.append(f"make the chart {change.size[0]:,} × {change.size[1]:,} px")
    for setting in after.technique.all_settings:
        if change.settings.get(setting.name) is not None:
            steps.append(f"set “{setting.label}” to {setting.show(after.view[setting.name])}")
    text = words.listing(steps) or "choose other columns"
    return text[0].upper() + text[1:]


def _fix(tuned: Tuned, change: Change, after: Tuned) -> Fix:
    share, sufficient = words.percent(after.readability), after.verdict == "good"
    outcome = f"{share} of it can then be read" + ("" if sufficient else ", still too little")
    return _described(f"{_wording(tuned, change, after)}: {outcome}.", change, after)


def _described(text: str, change: Change, after: Tuned) -> Fix:
    view = after.view
    chart = after.technique.name, view.names, view.size, {**view.settings, **after.chart.arguments}
    return Fix(text, change, *chart, after.readability, after.verdict == "good", after.chart.spec)


def measured_cautions(tuned: Tuned) -> list[MeasuredCaution]:
    """The chart's cautions, each with the first of its changes that the data can take."""

    def fix(change: Change | None) -> Fix | None:
        if change is None or (after := after_change(tuned, change)) is None:
            return None
        share = words.percent(after.readability)
        cost = "" if after.verdict == "good" else f", though only {share} of it can then be read"
        return _described(f"{change.text}{cost}.", change, after)

    return [
        MeasuredCaution(one.rule, one.text, fix(one.change) or fix(one.otherwise))
        for one in cautions(tuned)
    ]


def _remedies(tuned: Tuned) -> Iterator[Change]:
    """The technique's own. A larger panel means a chart that is larger in proportion."""
    panel, (width, height) = tuned.panel, tuned.view.size
    for change in tuned.technique.remedies(panel):
        if change.size and tuned.chart.facet:
            growth = round(change.size[0] / panel.width * 4) / 4
            change = replace(change, size=(round(width * growth), round(height * growth)))
            if width * height * growth**2 > ADVISED_PIXELS:
                continue
        yield change


def _splitter(tuned: Tuned) -> Column | None:
    """The category to give panels to: that of the colours, or else the first with few values."""
    view = tuned.view
    shown = set(view.columns)
    found = view.all("colour") or [c for c in view.data.columns if c not in shown][:50]
    few = (c for c in found if c.kind is Kind.CATEGORY and c.has_at_most(MOST_ADVISED_PANELS))
    return next((column for column in few if column.varies), None)


def _in_panels(tuned: Tuned, enough: Size | None) -> Iterator[Change]:
    """Small multiples, where marks hide each other; also in windows from that which is `enough`."""
    technique, view = tuned.technique, tuned.view
    affordable = technique.combines_rows or view.data.rows <= MOST_ROWS_IN_PANELS
    if not technique.marks_overlap or tuned.chart.facet or not affordable:
        return
    coloured = view.role("colour") is not None
    # Splitting rows that were combined into one mark would make more marks, not fewer.
    if (technique.combines_rows and not coloured) or (column := _splitter(tuned)) is None:
        return
    encoding = {role: names for role, names in view.role_names.items() if role != "colour"}
    tied = [name for role in technique.roles if role.name == "colour" for name in role.settings]
    change = Change(dict.fromkeys(tied), encoding=encoding, facet=column.name)
    yield change
    sizes = [
        c.size for c in technique.larger_windows(view) if enough and c.size and c.size >= enough
    ]
    yield from (replace(change, size=size) for size in sizes[:PANEL_WINDOWS])


def advise(tuned: Tuned) -> list[Fix]:
    """What would make the chart readable, in the technique's order; nothing if it already is."""
    if tuned.verdict == "good" or tuned.screened:
        return []
    best: dict[tuple[Any, ...], Fix] = {}
    for change in _remedies(tuned):
        things = (change.technique, change.columns, bool(change.size), *sorted(change.settings))
        _try(tuned, change, best, things)
    larger = best.get((None, None, True))
    for change in _in_panels(tuned, larger.size if larger and larger.sufficient else None):
        _try(tuned, change, best, ("panels",))
    return list(best.values())


def _try(tuned: Tuned, change: Change, best: dict[tuple[Any, ...], Fix], things: Any) -> None:
    """Keep the change if it is the first to suffice, or the best so far, for those `things`."""
    rival = best.get(things)
    if rival is not None and rival.sufficient:
        return
    detail("Trying what might help")
    try:
        after = tune(tuned.chart.changed(change))
    except Interrupted:
        raise
    except ChartfitError:
        # A remedy that this data cannot take, such as a log axis through zero, is no remedy.
        return
    bar = rival.readability if rival else tuned.readability
    # A larger window is not worth asking for if the chart stays poor, or has to be split too.
    wasted = change.size and (after.verdict == "poor" or change.facet)
    helps = after.readability >= bar + WORTHWHILE and not wasted
    if after.verdict == "good" or helps:
        best[things] = _fix(tuned, change, after)
