"""The box for a typed question (see assets/asking.js), and how the question was read."""

from collections.abc import Callable, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html

from dashboard.components.elements import attrs, href
from dashboard.links import Query
from dashboard.reasons import reading_of
from recommender import LONGEST_QUESTION, Interpretation, Recommendation

COMPLETIONS = "/api/completions"
# `ask` is a question that waits for its answer. `asked` is one that has had it, and `asked.on`
# the query of the rows or the chart that it was put to.
ASK, ASKED, ASKED_ON = "ask", "asked", "asked.on"

# Makes a link, with these words, that asks this question.
Asker = Callable[[str, str], Any]


def frame(place: Callable[..., html.Div]) -> html.Section:
    parts = [place("question"), place("interpretation", "interpretation")]
    return html.Section(parts, className="asking", **attrs(aria_label="Ask in your own words"))


def box(rows: str, text: str, refines: bool, key: str) -> html.Form:
    """`rows` is the query of the dataset whose columns and values are suggested."""
    label = (
        "Change this chart in your own words" if refines else "Ask for a chart in your own words"
    )
    hint = "only …, as a line, per month" if refines else "a number, by a group or over time"
    combobox = {"role": "combobox", "maxLength": LONGEST_QUESTION, "enterKeyHint": "go"}
    combobox |= attrs(aria_label=label, aria_controls="completions", aria_expanded="false")
    field = dmc.TextInput(
        name=ASK,
        value=text[:LONGEST_QUESTION],
        placeholder=f"{label}: {hint}",
        autoComplete="off",
        size="sm" if refines else "md",
        inputProps={**combobox, "aria-autocomplete": "list"},
    )
    listed = html.Ul(
        id="completions", role="listbox", hidden=True, **attrs(aria_label="Suggestions")
    )
    send = html.Button("Change" if refines else "Ask", className="button primary")
    return html.Form(
        [html.Div([field, listed], className="question-field"), send],
        className="question-form",
        key=key,
        **attrs(data_completions=href(COMPLETIONS, Query(rows).text())),
    )


def examples(questions: Sequence[str], ask: Asker, lead: str = "For example:") -> html.Div | None:
    links = [ask(question, question) for question in questions]
    return (
        html.Div([html.Span(lead, className="muted"), *links], className="buttons")
        if links
        else None
    )


def refusal(reading: Interpretation, ask: Asker) -> list[Any]:
    message = html.P(f"No chart for “{reading.text}”. {reading.refusal}", role="alert")
    parts = [message, examples(reading.suggestions, ask, "This table can answer:")]
    return [html.Div(parts, className="notice stack")]


def understood(reading: Interpretation, chart: Recommendation, ask: Asker) -> list[Any]:
    """The filters are the page's own chips. The other parts lead to their controls."""
    parts = [
        html.Li(html.A(words, href="#subject", className="chip-text"), className="chip column")
        for words in reading_of(chart, filters=False)
    ]
    read = [html.Span(f"“{reading.text}” was read as"), html.Ul(parts, className="chips")]
    lines: list[Any] = [html.Div(read, className="chip-row")]
    if reading.unused:
        words = [html.Mark(one) for one in reading.unused]
        lines.append(html.Div(["Words that were not used:", *words], className="chip-row"))
    if reading.remarks:
        lines.append(html.P(" ".join(reading.remarks), className="muted"))
    for words_ in dict.fromkeys(one.words for one in reading.alternatives):
        own = [ask(o.meaning, o.question) for o in reading.alternatives if o.words == words_]
        lines.append(html.Div([f"“{words_}” may also mean", *own], className="buttons"))
    return [html.Div(lines, className="stack", role="status")]
