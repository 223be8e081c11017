"""The filters and new columns in force, as chips that can be opened or removed."""

from dataclasses import replace
from typing import Any

from dash import html

from dashboard.components import forms
from dashboard.components.elements import attrs, button, link
from dashboard.components.filter_form import FILTER
from dashboard.components.formula_form import FORMULA, NEW_COLUMN
from dashboard.filters import method_of
from dashboard.links import Query, Transform
from recommender import Condition, Dataset, counted


class Chips:
    """The chips of a page, or of the chart whose parameters begin with `prefix` on it."""

    def __init__(self, path: str, query: Query, data: Dataset, prefix: str = "") -> None:
        """`data` has the filters and new columns applied, as far as they can be."""
        self.path, self.query, self.data, self.prefix = path, query, data, prefix
        self.transform = Transform.parse(query, prefix)

    def row(self) -> list[Any]:
        where = self.transform.where
        chips = [self._filter(condition) for condition in where]
        chips += [self._column(*derived) for derived in self.transform.derive.items()]
        if not chips:
            return []
        parts: list[Any] = [
            html.Ul(chips, className="chips", **attrs(aria_label="Filters and new columns"))
        ]
        if self.data.conditions:
            rows = f"{self.data.rows:,} of {counted(self.data.unfiltered.rows, 'row')}"
            parts.insert(0, html.Strong(rows, className="rows-left", role="status"))
        if len(where) > 1:
            parts.append(self._removal("Remove all filters", *where, style="button quiet small"))
        return parts

    def way_out(self, failing: Condition | str | None) -> list[Any]:
        """For a page with nothing to show: removes what fails, or else the last filter."""
        if isinstance(failing, str):
            return [button("Remove that column", "underive", {"name": failing}, "button primary")]
        if not (where := self.transform.where):
            return []
        words = "Remove that filter" if failing else "Remove the last filter"
        return [self._removal(words, failing or where[-1], style="button primary")]

    def _removal(self, words: str, *conditions: Condition, style: str, **more: Any) -> html.A:
        kept = tuple(c for c in self.transform.where if c not in conditions)
        query = replace(self.transform, where=kept).written(self.query, self.prefix)
        return link(words, self.path, query, style, **more)

    def _filter(self, condition: Condition) -> html.Li:
        words = self.data.describe(condition)
        label = f"Remove the filter {words}"
        remove = self._removal("×", condition, style="chip-remove", aria_label=label)
        return self._chip(words, remove, FILTER, condition.column, method_of(condition))

    def _column(self, name: str, formula: str) -> html.Li:
        value, label = {"name": name, "prefix": self.prefix}, f"Remove the column {name}"
        remove = button("×", "underive", value, "chip-remove", aria_label=label)
        return self._chip(f"{name} = {formula}", remove, NEW_COLUMN, name, FORMULA)

    def _chip(self, words: str, remove: Any, editor: str, column: str, method: str) -> html.Li:
        text: Any = html.Span(words, className="chip-text")
        if not self.prefix:
            text = forms.editor_button(words, editor, column, method, "chip-text")
        return html.Li([text, remove], className=f"chip {editor}", title=words)
