"""The controls that page, sort and search the preview's rows. Their state is in the address."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from dash import html

import recommender
from dashboard.components import fields
from dashboard.components.elements import attrs, link
from dashboard.links import Query
from recommender import Dataset, RowPage

FIRST, SORT, ORDER, SEARCH = "rows.from", "rows.sort", "rows.order", "rows.search"
RISING, FALLING = "ascending", "descending"
ROWS = 10
LONGEST_SEARCH = 200


@dataclass(frozen=True)
class Browsing:
    first: int
    sort: str | None
    order: str
    search: str

    @classmethod
    def parse(cls, query: Query, data: Dataset) -> "Browsing":
        """Sorting by a column that has since been removed is dropped."""
        sort = query.get(SORT)
        return cls(
            int(query.number(FIRST, 0, 0, 10**15)),
            sort if any(column.name == sort for column in data.columns) else None,
            query.choice(ORDER, (RISING, FALLING), RISING),
            query.get(SEARCH)[:LONGEST_SEARCH],
        )

    def page(self, data: Dataset, names: Sequence[str]) -> RowPage:
        falling = self.order == FALLING
        return recommender.browse(data, self.first, ROWS, self.sort, falling, self.search, names)

    def search_box(self) -> Any:
        return fields.text(
            fields.field_id(SEARCH, also={FIRST: None}),
            None,
            self.search,
            placeholder="Search all rows",
            inputProps={"maxLength": LONGEST_SEARCH, "aria-label": "Search all rows"},
        )

    def heading(self, name: str, path: str, query: Query) -> html.Th:
        """A column's name. Pressing it sorts upwards, then downwards, then as in the file."""
        now = self.order if name == self.sort else None
        then = {None: RISING, RISING: FALLING}.get(now)
        target = query.changed({SORT: then and name, ORDER: then, FIRST: None})
        hint = f"Sort {then}" if then else "Back to the order of the file"
        press = link(name, path, target, "sort", aria_description=hint)
        return html.Th(press, scope="col", **attrs(aria_sort=now))

    def pager(self, page: RowPage, path: str, query: Query) -> html.Nav:
        """A step that leads nowhere stays a link, so that it keeps the keyboard's focus."""
        end, last = page.first + len(page.rows), max(page.total - 1, 0) // ROWS * ROWS
        steps = {
            "First": 0,
            "Previous": max(page.first - ROWS, 0),
            "Next": end if end < page.total else page.first,
            "Last": max(last, page.first),
        }
        links = [
            link(
                words,
                path,
                query.changed({FIRST: start or None}),
                "button small",
                aria_label=f"{words} rows",
                aria_disabled="true" if start == page.first else None,
            )
            for words, start in steps.items()
        ]
        where = f"Rows {page.first + 1:,} to {end:,} of {page.total:,}" if page.total else "No rows"
        if self.search.strip():
            where += f" with “{self.search.strip()}”"
        status = html.Span(where, className="muted", role="status")
        return html.Nav([*links, status], className="buttons", **attrs(aria_label="Pages of rows"))
