"""The numbers behind a chart, as a table of its first rows."""

from typing import Any, NamedTuple

from dash import html

from dashboard.components.elements import download, scroller, table
from dashboard.components.preview import cell
from dashboard.csv_export import frame_rows
from recommender import Recommendation, counted, number

VALUES_FILE = "/export/values"
LISTED_ROWS = 50
LISTED_COLUMNS = 30
DIGITS = 6


class FirstRows(NamedTuple):
    header: list[str]
    rows: list[list[Any]]
    shape: tuple[int, int]


def first_rows(chart: Recommendation) -> FirstRows:
    values = chart.values()
    head = values.iloc[:LISTED_ROWS, :LISTED_COLUMNS]
    return FirstRows([str(name) for name in head.columns], list(frame_rows(head)), values.shape)


def values_table(first: FirstRows, view_query: str) -> list[Any]:
    count, width = first.shape
    extent = f"The first {len(first.rows)} of " * (len(first.rows) < count) + counted(count, "row")
    extent += f", and the first {LISTED_COLUMNS} of {width:,} columns" * (width > LISTED_COLUMNS)
    rows = [[_cell(value) for value in row] for row in first.rows]
    everything = download("Download them all (CSV)", VALUES_FILE, view_query, "button small")
    return [
        scroller(table(first.header, rows, "rows"), "The values in the chart", "framed short"),
        html.Div([html.Span(extent, className="muted"), everything], className="spread"),
    ]


def _cell(value: Any) -> Any:
    if type(value) is int:
        # Four digits go without a comma, since they may be a year.
        return f"{value:,}" if abs(value) >= 10_000 else str(value)
    return number(value, DIGITS) if isinstance(value, float) else cell(value)
