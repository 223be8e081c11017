"""Cards: a thumbnail that fills in when it is ready, under a link to the full chart."""

from collections.abc import Sequence
from typing import Any

from dash import html

from dashboard.components.elements import attrs, href, link
from dashboard.components.measures import verdict
from dashboard.links import CHART, View
from dashboard.reasons import unwarned
from recommender import Condition, Recommendation

THUMBNAIL = "/thumbnail"


def thumbnail(query: str, alt_text: str) -> html.Div:
    """assets/charts.js fetches the figure and puts its picture here."""
    about = attrs(data_figure=href(THUMBNAIL, query), aria_label=alt_text)
    return html.Div(className="thumbnail", role="img", **about)


def card(picture: Any, heading: Any, *more: Any, above: Sequence[Any] = ()) -> html.Article:
    body = [*above, html.H3(heading), *more]
    return html.Article([picture, html.Div(body, className="card-body")], className="card")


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
    question = html.P(chart.question, className="question") if chart.question else None
    return card(
        thumbnail(source, chart.alt_text),
        link(chart.title, CHART, target, "card-link"),
        *more,
        above=[html.Div([kind, verdict(chart)], className="spread"), question],
    )


def reason(chart: Recommendation) -> html.P:
    """What the chart shows stands out from the small print on how it was set up."""
    why = unwarned(chart)
    lead = chart.finding if chart.finding and why.startswith(chart.finding) else chart.legibility
    rest = html.Span(why.removeprefix(lead), className="small-print")
    return html.P([lead, rest], className="why")


def own_filters(chart: Recommendation, asked: Sequence[Condition]) -> html.Ul | None:
    """The filters that a chart has beyond those that the user `asked` for."""
    own = [html.Li(chart.data.describe(one)) for one in chart.spec.where if one not in asked]
    label = attrs(aria_label="Filters of this chart")
    return html.Ul(own, className="own-filters", **label) if own else None


def waiting_cards(count: int) -> html.Div:
    blank = [html.Div(className="card placeholder") for _ in range(count)]
    return html.Div(blank, className="cards")
