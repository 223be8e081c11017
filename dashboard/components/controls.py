"""A chart's controls, made from the settings that its technique declares."""

import json
import math
from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import html

from dashboard.components import fields
from dashboard.components.elements import folded, link
from dashboard.links import COLUMN, SETTING, Query, Size, other_technique, spell
from recommender import (
    ChartfitError,
    ChartSpec,
    Dataset,
    Recommendation,
    Setting,
    all_techniques,
    misfit,
)

CURVE, WINDOW = "curve", "window"
FIND = "find."
SLIDER_SIDES = (100, 2400, 10)
STEPS = 100


class Controls:
    """The controls of the chart whose parameters begin with `prefix` in the page's address."""

    def __init__(self, path: str, query: Query, prefix: str = "") -> None:
        self.path, self.query, self.prefix = path, query, prefix

    def subject(self, data: Dataset, spec: ChartSpec) -> list[Any]:
        """Which chart of which columns. `data` has the specification's new columns."""
        names = spec.columns
        shown_as = ChartSpec(spec.technique, spec.encoding)
        able = data.cached(("techniques for", shown_as), lambda: _able_to_show(data, shown_as))
        fitting = [(t.name, t.label) for t in all_techniques() if t.name in (spec.technique, *able)]
        kind, shown = (fields.field_id(self.prefix + n, "change") for n in ("technique", COLUMN))
        choices = [(column.name, column.name) for column in data.columns]
        return [
            fields.select(kind, "Kind of chart", fitting, spec.technique),
            fields.select_many(shown, "Columns", choices, names) if names else None,
        ]

    def settings(self, chart: Recommendation, declared: list[Setting]) -> list[Any]:
        target = chart.definition.threshold.name
        usual = [s for s in declared if not (s.advanced or s.searchable or s.name == target)]
        # The sliders come first, to stay in sight of the curve that answers them.
        parts = [self._control(chart, setting) for setting in usual if has_range(setting)]
        parts += self.size(chart.size)
        parts += [self._control(chart, setting) for setting in declared if setting.name == target]
        parts += [self._control(chart, setting) for setting in usual if not has_range(setting)]
        if rest := [s for s in declared if s.advanced and not s.searchable]:
            parts.append(folded("More settings", *(self._control(chart, s) for s in rest)))
        if chosen := self.query.under(self.prefix + SETTING):
            query = self.query.changed({self.prefix + SETTING + name: None for name in chosen})
            parts.append(link("Reset the settings", self.path, query, "button small"))
        return parts

    def size(self, size: Size) -> list[html.Div]:
        return [
            fields.slider(
                fields.field_id(f"{self.prefix}size.{side}", "side", {self.prefix + CURVE: WINDOW}),
                f"Chart {side}",
                pixels,
                SLIDER_SIDES,
                f"{pixels:,} px",
            )
            for side, pixels in zip(("width", "height"), size, strict=True)
        ]

    def _control(self, chart: Recommendation, setting: Setting) -> Any:
        parameter, value = self.prefix + SETTING + setting.name, chart.params[setting.name]
        label, about = setting.label, {"description": setting.help}
        if setting.type == "bool":
            return fields.switch(parameter, label, bool(value), **about)
        if setting.choices:
            choices = [(json.dumps(choice), words) for choice, words in setting.choices]
            chosen = None if value is None else json.dumps(spell(value))
            identity = fields.field_id(parameter, "quoted")
            return fields.select(identity, label, choices, chosen, **about)
        if setting.type == "text":
            return fields.text(fields.field_id(parameter), label, value or "", **about)
        if not has_range(setting) or value is None:
            whole = setting.type == "int"
            identity = fields.field_id(parameter)
            return fields.number(identity, label, value, allowDecimal=not whole, **about)
        return self._slider(chart, setting, parameter, value)

    def _slider(self, chart: Recommendation, setting: Setting, parameter: str, value: Any) -> Any:
        assert setting.minimum is not None and setting.maximum is not None
        low, high, whole = setting.minimum, setting.maximum, setting.type == "int"
        is_target = setting.name == chart.definition.threshold.name
        shown = f"{value:.0%}" if is_target else setting.show(value if whole else _short(value))
        write, step = "text", setting.step or (1 if whole else _short((high - low) / STEPS, 1))
        if setting.log and low > 0 and high > low:
            write = "whole-power" if whole else "power"
            low, high, value = (math.log10(max(v, low)) for v in (low, high, value))
            step = (high - low) / STEPS
        if high <= low:
            return dmc.Text(f"{setting.label}: {shown}", size="sm")
        identity = fields.field_id(parameter, write, {self.prefix + CURVE: setting.name})
        aside = self._tuning(setting, parameter) if setting.default is None else None
        limits = low, high, step
        return fields.slider(identity, setting.label, value, limits, shown, aside, setting.help)

    def _tuning(self, setting: Setting, parameter: str) -> Any:
        if not self.query.get(parameter):
            return html.Span("automatic", className="tuned")
        query, label = self.query.changed({parameter: None}), f"Make automatic: {setting.label}"
        return link("make automatic", self.path, query, "tuned", aria_label=label)


def has_range(setting: Setting) -> bool:
    return setting.minimum is not None and setting.maximum is not None


def _able_to_show(data: Dataset, spec: ChartSpec) -> list[str]:
    able = []
    for technique in all_techniques():
        with suppress(ChartfitError):
            if misfit(data, spec.changed(other_technique(spec, technique.name))) is None:
                able.append(technique.name)
    return able


def _short(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")
