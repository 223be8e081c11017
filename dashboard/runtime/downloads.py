"""The routes for thumbnails, lists of values and downloads. Each answers 202 until it is ready."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import flask
from flask import Flask, Response, jsonify

import recommender
from dashboard.components.cards import THUMBNAIL
from dashboard.components.download_menu import DOCUMENTS
from dashboard.components.filter_form import VALUE_LIST, value_list
from dashboard.components.question_box import COMPLETIONS
from dashboard.components.values import VALUES_FILE
from dashboard.csv_export import frame_csv, rows_csv
from dashboard.links import COLUMN, Query, Transform, View, parse_size
from dashboard.runtime import asking, board_downloads, charts, documents, estimates
from dashboard.runtime.attachments import attachment, file_stem
from dashboard.runtime.jobs import Jobs
from dashboard.runtime.request import PageRequest, Pending
from dashboard.server.context import store
from dashboard.server.store import Entry
from recommender import ChartfitError, Recommendation, RowsPanel

__all__ = ["PASTED", "WARNED_FIGURE", "file_stem", "install"]

# The name that assets/upload.js gives to pasted cells.
PASTED = "Pasted cells.txt"
LONGEST_PASTED_IN_CODE = 2_000_000
WARNED_FIGURE = "/export/figure"


def install(server: Flask, jobs: Jobs) -> None:
    def route(make: Callable[[PageRequest], Response]) -> Callable[[], Response]:
        def respond() -> Response:
            try:
                return make(
                    PageRequest(jobs, Query(flask.request.query_string.decode(errors="replace")))
                )
            except Pending:
                return Response(status=202, headers={"Retry-After": "1"})

        return respond

    routes = {
        THUMBNAIL: _thumbnail,
        WARNED_FIGURE: _figure,
        "/export/html": _page,
        "/export/python": _code,
        "/export/report": _report,
        "/export/rows": _rows,
        VALUES_FILE: _values,
        VALUE_LIST: _value_list,
        COMPLETIONS: asking.completions,
        **documents.routes(DOCUMENTS, documents.shown_or_picked),
        **board_downloads.routes(),
    }
    for path, make in routes.items():
        methods = ["GET", "POST"] if documents.takes_pictures(path) else ["GET"]
        server.add_url_rule(path, path.strip("/"), route(make), methods=methods)


def _thumbnail(request: PageRequest) -> Response:
    """A failure is shown on the card, and is no failure of the page."""

    box = request.query.get("box")

    def draw(chart: Recommendation) -> str:
        return _figure_json(
            chart.thumbnail(parse_size(box) if box else None), warnings=chart.warnings
        )

    try:
        key, find = _ranked(request) if request.query.get("place") else _linked(request)
        text = request.require(("thumbnail", key, box), lambda: draw(find()), "")
    except ChartfitError as refusal:
        return jsonify(error=str(refusal))
    return Response(text, mimetype="application/json")


def _figure(request: PageRequest) -> Response:
    """The figure with its warnings, of which the browser makes a picture."""
    drawn = charts.drawn(request, View.parse(request.query))
    text = request.require(("figure", drawn.key), lambda: _figure_json(drawn.chart.figure()), "")
    return Response(text, mimetype="application/json")


def _figure_json(figure: Any, **more: Any) -> str:
    from plotly.io.json import to_json_plotly

    return to_json_plotly({"figure": figure.to_plotly_json(), **more})


def _ranked(request: PageRequest) -> tuple[Any, Callable[[], Any]]:
    """A chart as ranking left it, which for a slow technique is not yet laid out."""
    size = parse_size(request.query.get("size"))
    if not (stage := estimates.stage_of(request.query)):
        found = charts.ranking(request, size).recommended
    elif estimate := estimates.made(request, size, stage):
        found = estimate.result.recommended
    else:
        raise ChartfitError("There is no estimate of this chart. Reload the page.")
    place = int(request.query.number("place", 0, 0, len(found) - 1))
    return (charts.ranking_key(request, size), stage, place), lambda: found[place]


def _linked(request: PageRequest) -> tuple[Any, Callable[[], Any]]:
    view = charts.checked(request, View.parse(request.query))
    data = charts.dataset(request, view.data)
    return charts.view_key(view), lambda: charts.chart_of(data, view)


def _page(request: PageRequest) -> Response:
    chart = charts.drawn(request, View.parse(request.query)).chart
    return attachment(recommender.to_html(chart), chart.title, "html", "text/html")


def _code(request: PageRequest) -> Response:
    drawn = charts.drawn(request, View.parse(request.query))
    code = _script(drawn.chart, store().entry(drawn.view.data))
    return attachment(code, drawn.chart.title, "py", "text/x-python")


def _script(chart: Recommendation, entry: Entry) -> str:
    """Code that names the user's file, not the server's. If there is none, it brings the data."""
    data = chart.data
    if entry.origin == "example":
        example = entry.ref.partition(".")[0]
        code = recommender.to_code(chart, example)
        code = code.replace(f"read({example!r}", f"read(examples.load({example!r})", 1)
        return code.replace("\n\n", "\nfrom dashboard import examples\n\n", 1)
    if entry.origin == "database":
        hint = "# Ask the administrator for the database's address, and put it below.\n"
        return hint + recommender.to_code(chart, "postgresql://USER@HOST/DATABASE")
    if data.name == PASTED and data.source and entry.size <= LONGEST_PASTED_IN_CODE:
        cells = Path(data.source).read_text("utf-8", "replace")
        return recommender.to_code(chart, cells.rstrip("\n") + "\n")
    if data.files:
        hint = "# Run this in the folder that holds your files, or give their full paths below.\n"
        return hint + recommender.to_code(chart, list(data.files.values()))
    hint = "# Run this in the folder that holds your file, or give its full path below.\n"
    return hint + recommender.to_code(chart, data.name)


def _report(request: PageRequest) -> Response:
    drawn, title = documents.picked(request)
    found = [one.chart for one in drawn]
    return attachment(recommender.report_html(found, title), title, "html", "text/html")


def _rows(request: PageRequest) -> Response:
    drawn = charts.drawn(request, View.parse(request.query))
    panels = request.require(("rows", drawn.key), drawn.chart.panels, "")
    place = int(request.query.number("panel", 0, 0, 1_000))
    if place >= len(panels) or not isinstance(panel := panels[place], RowsPanel):
        raise ChartfitError("This chart lists no such rows. Reload the page and try again.")
    return attachment(rows_csv(drawn.chart.data, panel.positions), panel.title, "csv", "text/csv")


def _values(request: PageRequest) -> Response:
    drawn = charts.drawn(request, View.parse(request.query))
    values = request.require(("all values", drawn.key), drawn.chart.values, "")
    return attachment(frame_csv(values, drawn.chart.warnings), drawn.chart.title, "csv", "text/csv")


def _value_list(request: PageRequest) -> Response:
    query = request.query
    ref, transform = query.get("data"), Transform.parse(query)
    data, name = charts.transformed(request, ref, transform), query.get(COLUMN)
    search = query.get("search").strip()
    key = "value list", charts.rows_key(ref, transform), name, search
    return jsonify(request.require(key, lambda: value_list(data, name, search), ""))
