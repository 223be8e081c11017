"""A long list of columns, some at a time."""

from dataclasses import dataclass

from dash import html

from dashboard.components.elements import link
from dashboard.links import Query


@dataclass(frozen=True)
class Pages:
    """`parameter` holds the position of the first column on show."""

    parameter: str
    size: int

    def first(self, query: Query, count: int) -> int:
        first = int(query.number(self.parameter, 0, 0, 10**9))
        return first if first < count else 0

    def pager(self, count: int, first: int, path: str, query: Query) -> html.Div | None:
        if count <= self.size:
            return None
        last = min(first + self.size, count)
        steps = (
            ("Previous columns", max(first - self.size, 0), first > 0),
            ("Next columns", last, last < count),
        )
        links = [
            link(label, path, query.changed({self.parameter: start}), "button small")
            for label, start, possible in steps
            if possible
        ]
        where = html.Span(f"Columns {first + 1:,} to {last:,} of {count:,}", className="muted")
        return html.Div([where, *links], className="buttons")
