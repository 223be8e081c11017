"""Cards: a thumbnail that fills in when it is ready, under a link to the full chart."""

from collections.abc import Sequence
from typing import Any

from dash import html

from dashboard.components.elements import attrs, href, link
from dashboard.components.measures import verdict
from dashboard.links import CHART, View
from recommender import Condition, Recommendation

THUMBNAIL = "/thumbnail"


def thumbnail(query: str, alt_text: str) -> html.Div:
    """assets/charts.js fetches the figure and puts its picture here."""
    about = attrs(data_figure=href(THUMBNAIL, query), aria_label=alt_text)
    return html.Div(className="thumbnail", role="img", **about)


def card(
    picture: Any, heading: Any, *more: Any, above: Sequence[Any] = (), style: str = ""
) -> html.Article:
    body = html.Div([*above, html.H3(heading), *more], className="card-body")
    return html.Article([picture, body], className=f"card {style}".strip())


def view_card(view: View, title: str, *more: Any) -> html.Article:
    """A card for any view, without measuring it first."""
    heading = link(title, CHART, view.query(), "card-link")
    # assets/charts.js fills this with the warnings that come with the thumbnail.
    warnings = html.P(className="caution caution-text late", role="note")
    return card(thumbnail(view.query(), f"Preview of {title}"), heading, warnings, *more)


def ranked_card(chart: Recommendation, place: int, source: str, target: str, *more: Any) -> Any:
    """`source` is the query of the thumbnail, and `target` that of the chart page."""
    kind = html.Span(
        [html.Span(place, className="place"), chart.definition.label], className="kind"
    )
    return card(
        thumbnail(source, chart.alt_text),
        link(chart.title, CHART, target, "card-link"),
        *more,
        above=[html.Div([kind, verdict(chart)], className="spread")],
    )


def finding_card(chart: Recommendation, source: str, target: str, *more: Any, best: bool) -> Any:
    """A title and one finding. The verdict is given only where it is not a good one."""
    above: list[Any] = (
        [html.P(chart.question or "The best chart", className="question")] if best else []
    )
    if chart.verdict != "good" or chart.warnings:
        above.append(verdict(chart))
    alt_text, estimated = chart.alt_text, chart.data.estimated_from is not None
    if estimated:
        alt_text = f"Estimated from a sample. {alt_text}"
        above.insert(0, html.Span("Estimate", className="estimate-mark"))
    return card(
        thumbnail(source, alt_text),
        link(chart.title, CHART, target, "card-link"),
        html.P(chart.headline, className="finding"),
        *more,
        html.Span(chart.definition.label, className="technique"),
        above=above,
        style="best " * best + "estimate" * estimated,
    )


def grouped(charts: Sequence[Recommendation], shown: Sequence[Any], others: str) -> html.Div:
    """The cards under their questions, in the order of each one's best; then the `others`."""
    groups: dict[str, list[Any]] = {}
    for chart, one in sorted(zip(charts, shown, strict=True), key=lambda p: not p[0].question):
        groups.setdefault(chart.question or others, []).append(one)
    sections = [
        html.Section(
            [html.H2(question, className="question"), html.Div(own, className="cards")],
            className="group",
            style={"--cards": len(own)},
            **attrs(data_cards=len(own)),
        )
        for question, own in groups.items()
    ]
    return html.Div(sections, className="groups")


def own_filters(chart: Recommendation, asked: Sequence[Condition]) -> html.Ul | None:
    """The filters that a chart has beyond those that the user `asked` for."""
    own = [html.Li(chart.data.describe(one)) for one in chart.spec.where if one not in asked]
    label = attrs(aria_label="Filters of this chart")
    return html.Ul(own, className="own-filters", **label) if own else None


def waiting_card() -> html.Div:
    return html.Div(className="card placeholder")
