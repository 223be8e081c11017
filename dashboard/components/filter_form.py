"""The editor of filters: a column, a way to filter it, and that way's form."""

import json
import math
import re
from dataclasses import dataclass, replace
from typing import Any

import dash_mantine_components as dmc
from dash import html

from dashboard import filters
from dashboard.components import fields, forms
from dashboard.components.elements import attrs
from dashboard.filters import BOTTOM, CONTAINS, LATEST, MISSING, RANGE, TOP, VALUES, Where
from recommender import Column, Dataset, counted

FILTER = "filter"
VALUE_LIST = "/api/values"
LISTED_VALUES = 200
SEARCH_FROM = 12
SLIDER_STEPS = 100
METHODS = {
    VALUES: "Tick values",
    RANGE: "Range",
    TOP: "Top",
    LATEST: "Latest",
    CONTAINS: "Contains",
    MISSING: "Missing",
}
RANKINGS = {"sum": "Total", "mean": "Average", "max": "Highest", "min": "Lowest"}
PERIODS = ("day", "week", "month", "quarter", "year")


@dataclass(frozen=True)
class ColumnFacts:
    """What a column's forms need, counted on the rows that the other filters leave."""

    column: Column
    methods: list[str]
    searchable: bool
    amounts: list[str]

    @classmethod
    def count(cls, data: Dataset, name: str) -> "ColumnFacts":
        column = data.column(name)
        searchable = not (column.continuous or column.has_at_most(SEARCH_FROM))
        amounts = [other.name for other in data.columns if other.kind == "number"]
        return cls(column, filters.methods_for(column), searchable, amounts)


def value_list(data: Dataset, name: str, search: str) -> dict[str, Any]:
    """A column's commonest values, with labels and rows. Those that begin with `search` lead."""
    column = (data.where((name, CONTAINS, search)) if search else data).column(name)
    found = column.frequencies
    counts = dict(zip(found.values, found.counts.tolist(), strict=True))
    start = search.casefold()
    values = sorted(counts, key=lambda v: not column.label(v).casefold().startswith(start))
    values = column.in_order(values[:LISTED_VALUES]) if column.ordered else values[:LISTED_VALUES]
    listed = [[filters.operand(column, v), column.label(v), counts[v]] for v in values]
    listed += [[None, "(missing)", column.missing]] if column.missing else []
    remark = "" if listed else "No value matches."
    if unlisted := column.distinct - len(values):
        remark = f"Search to find {counted(unlisted, 'rarer value')}."
    return {"values": listed, "remark": remark}


def column_choice(names: list[str], chosen: str | None) -> dmc.Select:
    identity = fields.field_id(forms.EDIT_COLUMN, also={forms.EDIT_METHOD: None})
    choices = zip(names, names, strict=True)
    return fields.select(identity, "Column to filter", choices, chosen, placeholder="Choose one")


def method_tabs(facts: ColumnFacts, method: str) -> Any:
    offered = {name: METHODS[name] for name in dict.fromkeys([*facts.methods, method])}
    if facts.column.kind == "time" and facts.column.grain != "clock" and RANGE in offered:
        offered[RANGE] = "Dates"
    return forms.tabs(FILTER, facts.column.name, offered, method)


def filter_form(facts: ColumnFacts, method: str, where: Where, values_at: str) -> html.Form:
    """`values_at` is the address of the column's `value_list`."""
    present = filters.matching(where, facts.column.name, method)
    if method == VALUES:
        parts = _ticks(facts, present, values_at)
    elif method == RANGE:
        parts = _range(facts.column, *filters.bounds(present))
    else:
        parts = _other(facts, method, present)
    return forms.form("filter", "Apply the filter", *parts, column=facts.column.name, how=method)


def _ticks(facts: ColumnFacts, present: Where, values_at: str) -> list[Any]:
    excluding, values = filters.ticked(present)
    modes = {"keep": "Keep", "exclude": "Leave out"}
    search = forms.text("search", "Search the values") if facts.searchable else None
    about = attrs(data_values=values_at, data_ticked=json.dumps(values), aria_label="Values")
    return [
        forms.radios("mode", "Rows with a ticked value", modes, "exclude" if excluding else "keep"),
        search,
        html.Div(className="value-list", role="group", **about),
    ]


def _range(column: Column, low: Any, high: Any) -> list[Any]:
    ends = list(zip(("low", "high"), ("From", "To"), (low, high), strict=True))
    least, most = (column.label(end) if column.present else "" for end in (column.low, column.high))
    extent = html.P(f"The values run from {least} to {most}.", className="field-help")
    if column.kind == "time" and column.grain != "year":
        kind = {"type": "time" if column.grain == "clock" else "date"}
        # A picker that is left empty opens on today, which may be far from the data.
        starts = [column.low, column.high] if low is None and high is None else [low, high]
        inputs = [
            forms.text(name, label, _for_picker(column, start), inputProps=kind)
            for (name, label, _), start in zip(ends, starts, strict=True)
        ]
        return [html.Div(inputs, className="pair"), extent]
    inputs = [
        forms.text(name, label, value, id={"range": name}, placeholder=end)
        for (name, label, value), end in zip(ends, (least, most), strict=True)
    ]
    slider = None
    if column.kind == "time" and column.varies:
        slider = _slider(int(least), int(most), True, low, high)
    elif column.continuous and column.varies and math.isfinite(column.high - column.low):
        slider = _slider(column.low, column.high, column.whole, low, high)
    return [slider, html.Div(inputs, className="pair"), extent]


def _for_picker(column: Column, value: Any) -> str:
    """A browser's picker takes a whole date or a time of day."""
    if isinstance(value, float) and math.isfinite(value):
        value = (column if column.grain == "clock" else replace(column, grain="")).label(value)
    found = re.match(r"\d{4}-\d\d-\d\d|\d\d:\d\d(:\d\d)?", str(value))
    return found[0] if found else ""


def _slider(least: float, most: float, whole: bool, low: Any, high: Any) -> dmc.RangeSlider:
    """It moves in round steps. assets/editing.js keeps it in step with the two fields."""
    digits = -math.floor(math.log10((most - least) / SLIDER_STEPS))
    digits = min(digits, 0) if whole else digits
    step = 10.0**-digits
    ends = [
        round(fit(end / step) * step, digits)
        for fit, end in ((math.floor, least), (math.ceil, most))
    ]
    value = [
        min(max(float(given), ends[0]), ends[1])
        if re.fullmatch(r"-?\d+(\.\d+)?", str(given))
        else end
        for given, end in zip((low, high), ends, strict=True)
    ]
    return dmc.RangeSlider(
        id={"range": "slider"},
        value=value,
        min=ends[0],
        max=ends[1],
        step=step,
        precision=max(digits, 0),
        minRange=0,
        updatemode="drag",
        label=None,
        thumbFromLabel="Lowest value",
        thumbToLabel="Highest value",
        size="sm",
        thumbSize=18,
    )


def _other(facts: ColumnFacts, method: str, present: Where) -> list[Any]:
    column, value = facts.column, present[-1].value if present else None
    if method == CONTAINS:
        return [forms.text("text", "Keep the rows that contain", value)]
    if method == MISSING:
        modes = {"present": f"Leave out ({column.missing:,})", MISSING: "Keep only those"}
        chosen = MISSING if present and present[-1].op == MISSING else "present"
        return [forms.radios("mode", "Rows without a value", modes, chosen)]
    if method == LATEST:
        first = PERIODS.index(column.grain) if column.grain in PERIODS else 0
        periods = {period: f"The latest {period}" for period in PERIODS[first:]}
        about = "It moves on when newer rows are added to the data."
        chosen = value if value in periods else PERIODS[first]
        return [
            forms.radios("period", "Keep", periods, chosen),
            html.P(about, className="field-help"),
        ]
    count, by, how = (*value, "", "")[:3] if isinstance(value, tuple) else (value or 10, "", "")
    ends = {TOP: "The highest", BOTTOM: "The lowest"}
    end = forms.radios("end", "Keep", ends, present[-1].op if present else TOP)
    if column.kind == "number" and not by:
        return [end, forms.text("count", "How many rows to keep", count)]
    numbers = [(name, name) for name in facts.amounts]
    more = {"placeholder": "Number of rows", "clearable": True, "name": "by"}
    ranked = [
        fields.select(None, "Ranked by", numbers, by or None, **more),
        forms.select("how_ranked", "Its rows combined as", RANKINGS.items(), how),
    ]
    return [end, forms.text("count", "How many values to keep", count), *ranked * bool(numbers)]
