"""Typed questions: the job that answers one, and the way from the box to the chart's page."""

from dataclasses import asdict
from typing import Any

from dash import html
from flask import Response, jsonify

import recommender
from dashboard.components import cards, picks, question_box, screens
from dashboard.components.elements import href, link
from dashboard.components.measures import verdict
from dashboard.components.question_box import ASK, ASKED, ASKED_ON, Asker
from dashboard.components.regions import region
from dashboard.links import (
    CHART,
    FIT,
    GALLERY,
    OWN,
    Query,
    Size,
    Transform,
    View,
    format_size,
    parse_size,
)
from dashboard.runtime import charts
from dashboard.runtime.charts import DrawnChart
from dashboard.runtime.request import PageRequest, Redirect
from dashboard.server.context import store
from recommender import AskResult, Dataset, Recommendation


def _answer(request: PageRequest, text: str, on: Query) -> AskResult:
    """`on` is the query of a chart to refine, or of rows and a size."""
    ref = request.query.get("data")
    data, transform = charts.dataset(request, ref), Transform.parse(on)

    def ask() -> AskResult:
        if on.get("technique"):
            return recommender.ask(data, text, chart=View.parse(on).unpacked(data).spec)
        size = parse_size(on.get("size"))
        return recommender.ask(data, text, size, None, transform.where, transform.derive)

    key = "ask", charts.data_key(ref), text, on.text()
    return request.require(key, ask, "Reading your question")


def _opening(request: PageRequest, chart: Recommendation, room: int | None, **asked: str) -> str:
    view = View.of(request.query.get("data"), chart)
    marks = {OWN: picks.own_marks(request.query, view), FIT: room}
    told = {ASKED: asked["text"], ASKED_ON: asked["on"]}
    return picks.carried(request.query, Query(view.query()).changed(marks | told))


def _follow(request: PageRequest, path: str, here: str, room: int | None) -> None:
    """Moves on from a question to its answer, or else to where the refusal is shown."""
    query = request.query
    if not (text := query.get(ASK).strip()):
        return
    on = query.get(ASKED_ON) or here
    if charts_ := _answer(request, text, Query(on)).recommended:
        raise Redirect(href(CHART, _opening(request, charts_[0], room, text=text, on=on)))
    raise Redirect(href(path, query.changed({ASK: None, ASKED: text, ASKED_ON: here})))


def _asker(request: PageRequest, path: str, on: str) -> Asker:
    def ask(words: str, question: str) -> Any:
        query = request.query.changed({ASK: question, ASKED: None, ASKED_ON: on})
        return link(words, path, query, "button small")

    return ask


def _box(request: PageRequest, here: str, refused: str = "") -> html.Div:
    ref, view = request.query.get("data"), Query(here)
    rows = Transform(derive=Transform.parse(view).derive).query(ref).text()
    # A new key empties the box once its question is answered.
    key = request.query.get(ASKED) + request.query.get(ASKED_ON)
    return region("question", question_box.box(rows, refused, bool(view.get("technique")), key))


def on_the_gallery(
    request: PageRequest, data: Dataset, size: Size, room: int | None
) -> list[html.Div]:
    query, ref = request.query, request.query.get("data")
    here = Transform.parse(query).query(ref).changed({"size": format_size(size)})
    _follow(request, GALLERY, here, room)
    ask, text = _asker(request, GALLERY, here), query.get(ASKED)
    if text and query.get(ASKED_ON) == here:
        reading = _answer(request, text, Query(here)).interpretation
        if reading.refusal:
            shown = region("interpretation", *question_box.refusal(reading, ask))
            return [_box(request, here, text), shown]
    if data.estimated_from:
        # The estimate's job has found them, so they cannot arrive late and push the cards down.
        shown = region("interpretation", question_box.examples(recommender.suggest(data), ask))
        return [_box(request, here), shown]
    reader = store().reader
    examples = charts.deferred_region(
        request,
        "interpretation",
        ("suggest", charts.data_key(ref)),
        # Example questions are not worth the tally of every column of a very long table.
        lambda: recommender.suggest(reader.estimate(data) or data),
        lambda questions: question_box.examples(questions, ask),
        eager=True,
    )
    return [_box(request, here), examples]


def on_a_chart(request: PageRequest, drawn: DrawnChart) -> list[html.Div]:
    """How a question was read is shown for as long as the chart is one of its answers."""
    query, here, room = request.query, drawn.view.query(), screens.stage(request.window)
    _follow(request, CHART, here, room)
    text, on = query.get(ASKED), query.get(ASKED_ON)
    if not (text and on):
        return [_box(request, here)]
    result = _answer(request, text, Query(on))
    reading = result.interpretation
    if reading.refusal and on == here:
        afresh = drawn.view.transform.unmarked(query.all(OWN)).query(drawn.view.data)
        ask = _asker(request, CHART, afresh.changed({"size": format_size(drawn.chart.size)}))
        return [
            _box(request, here, text),
            region("interpretation", *question_box.refusal(reading, ask)),
        ]
    others = [one for one in result.recommended if not _is_shown(one, drawn)]
    if len(others) == len(result.recommended):
        return [_box(request, here)]
    told = question_box.understood(reading, drawn.chart, _asker(request, CHART, on))
    shown = [_card(request, one, room, text, on) for one in others]
    better = drawn.chart.verdict != "good" and any(one.verdict == "good" for one in others)
    heading = html.H2("Easier to read" if better else "Other answers")
    listed = [heading, html.Div(shown, className="cards")] if shown else []
    return [_box(request, here), region("interpretation", *told), region("other-answers", *listed)]


def _is_shown(chart: Recommendation, drawn: DrawnChart) -> bool:
    """Whatever its size, since a page narrows a chart to fit."""
    one, other = (Query(View.of("", c).query()).without("size") for c in (chart, drawn.chart))
    return one == other


def _card(request: PageRequest, chart: Recommendation, room: int, text: str, on: str) -> Any:
    view = View.of(request.query.get("data"), chart)
    heading = link(
        chart.title, CHART, _opening(request, chart, room, text=text, on=on), "card-link"
    )
    kind = html.Div(
        [html.Span(chart.definition.label, className="kind"), verdict(chart)], className="spread"
    )
    return cards.card(cards.thumbnail(view.query(), chart.title), heading, above=[kind])


def completions(request: PageRequest) -> Response:
    query, ref = request.query, request.query.get("data")
    transform, text = Transform.parse(query), query.get("text")
    data = charts.transformed(request, ref, transform)
    key = "complete", charts.rows_key(ref, transform), text
    found = request.require(key, lambda: recommender.complete(data, text), "")
    return jsonify(completions=[*map(asdict, found)])
