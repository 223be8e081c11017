"""A chart's verdict and metrics in plain words, and the panel that explains how they come about."""

from collections.abc import Collection
from typing import Any

from dash import html

from dashboard.components.elements import attrs, folded, href
from recommender import Metric, Recommendation, number, percent

VERDICTS = {"good": "Easy to read", "fair": "Partly readable", "poor": "Hard to read"}
MISLEADING = "May mislead"
SCORE_PARTS = {
    "suitability": "Suits these kinds of column",
    "readability": "Readable enough at this size",
    "detail": "Keeps the detail",
    "interest": "Reveals something",
    "familiarity": "Familiar to most readers",
    "goal": "Matches what you want to see",
    "variety": "Adds to the charts above it",
}
# The picture for a metric, by a word in its name, and what the picture shows.
PICTURES = {
    "visibility": ("overlap", "Blue points own at least one pixel; the orange one is covered."),
    "visible_nodes": ("tiles", "Large tiles show; the smallest shrink to less than a pixel."),
    "predicted": ("divide", "A line divides the trees that fit from those that do not."),
    "crossings": ("crossings", "The same ribbons, crossing and then untangled."),
    "clipped": ("clipped", "Far-out points move to the border so that the rest can spread out."),
    "information_gain": ("clipped", "Zooming in spreads the points over more of the chart."),
    "mutual": ("shared", "Two columns as circles: the overlap is what one tells of the other."),
    "distortion": ("distortion", "Each row lies some way from the mark that stands for it."),
    "bits": ("variety", "One value dominating gives few bits; an even spread gives many."),
    "stress": ("stress", "Distances in the data against the same distances on the map."),
    "neighborhood": ("neighbours", "A row and its nearest neighbours, most of them like it."),
    "silhouette": ("groups", "Groups that are tight and far apart score well."),
}
COUNTED = ("tally", "A plain count.")


def format_metric(metric: Metric, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float):
        return str(value).replace("_", " ")
    if metric.format == "share":
        return percent(value)
    if metric.format == "bits":
        return f"{value:.2f} bits"
    return f"{value:,.0f}" if metric.format == "count" else number(value)


def verdict(chart: Recommendation) -> html.Span:
    words = VERDICTS[chart.verdict]
    if chart.warnings:
        words = MISLEADING if chart.verdict == "good" else f"{words}, {MISLEADING.lower()}"
    return html.Span(words, className=f"verdict {_tone(chart)}")


def _tone(chart: Recommendation) -> str:
    """A chart that may mislead is never shown in green."""
    return "fair" if chart.warnings and chart.verdict == "good" else chart.verdict


def meter(share: float, threshold: float, tone: str) -> html.Div:
    return html.Div(
        [
            html.Span(className=f"filled {tone}", style={"width": f"{share:.1%}"}),
            html.Span(className="target", style={"left": f"{threshold:.1%}"}),
        ],
        className="meter",
    )


def headline(chart: Recommendation) -> list[Any]:
    """The one number that decides, against its target."""
    metric = next(metric for metric, _ in chart.described_metrics if metric.name == "readability")
    share = html.Strong(percent(chart.readability), className="big", **_mark("readability", chart))
    about = " (estimate)" if "readability" in chart.estimated else ""
    return [
        html.Div([share, verdict(chart)], className="spread"),
        meter(chart.readability, chart.threshold, _tone(chart)),
        html.Div(
            [html.Span(metric.label + about), html.Span(f"Target {percent(chart.threshold)}")],
            className="meter-labels",
        ),
    ]


def qualified(chart: Recommendation, metric: Metric) -> str:
    """The label, saying so if the value was not counted on all rows."""
    if metric.model:
        return metric.label if "formula" in metric.label.lower() else f"{metric.label}, by formula"
    return f"{metric.label} (estimate)" if metric.name in chart.estimated else metric.label


def plain_then_technical(chart: Recommendation) -> list[Any]:
    """Shares and counts speak for themselves. Bits and bare numbers wait behind a fold."""
    metrics = [metric for metric, value in chart.described_metrics if isinstance(value, float)]
    technical = {metric.name for metric in metrics if metric.format not in ("share", "count")}
    more = metric_list(chart, technical)
    plain = metric_list(chart, chart.metrics.keys() - technical)
    return [plain, None if more is None else folded("Technical measures", more, style="minor")]


def by_panel(chart: Recommendation) -> html.Details | None:
    """How readable each panel is, for a chart that has several."""
    shares = chart.metrics.get("panel_readability") or {}
    items = [html.Div([html.Dt(name), html.Dd(percent(share))]) for name, share in shares.items()]
    listed = html.Dl(items, className="metrics")
    return folded("How readable is each panel?", listed, style="minor") if items else None


def metric_list(chart: Recommendation, names: Collection[str] | None = None) -> html.Dl | None:
    items = [
        html.Div(
            [
                html.Dt(qualified(chart, m)),
                html.Dd(format_metric(m, value), **_mark(m.name, chart)),
            ],
            title=m.help,
        )
        for m, value in chart.described_metrics
        if m.name != "readability" and (names is None or m.name in names)
    ]
    return html.Dl(items, className="metrics") if items else None


def explanations(chart: Recommendation) -> list[Any]:
    return [_explanation(metric, value) for metric, value in chart.described_metrics]


def score_parts(parts: dict[str, float], score: float) -> list[Any]:
    rows = [
        html.Div(
            [
                html.Span(SCORE_PARTS.get(name, name.replace("_", " ").capitalize())),
                html.Meter(value=f"{value:.2f}", min=0, max=1, **attrs(aria_hidden="true")),
                html.Span(percent(value)),
            ],
            className="score-part",
        )
        for name, value in parts.items()
    ]
    total = (
        f"Together they make a score of {percent(score)}. One weak part is enough to sink a chart."
    )
    return [*rows, html.P(total, className="muted")]


def _mark(name: str, chart: Recommendation) -> dict[str, Any]:
    return attrs(data_metric=name, data_value=str(chart.metrics[name]))


def _explanation(metric: Metric, value: Any) -> html.Div:
    formula = html.P([html.Code(metric.name), " ", metric.formula], className="muted")
    words = [html.H3(metric.label), html.P(metric.help), folded("The technical side", formula)]
    return html.Div([_picture(metric, value), html.Div(words)], className="explanation")


def _picture(metric: Metric, value: Any) -> html.Figure:
    known = next((shown for word, shown in PICTURES.items() if word in metric.name), None)
    if metric.model and metric.format == "share":
        known = ("formula", "A formula's curve, from sizes alone.")
    if known is None and metric.format == "share" and isinstance(value, int | float):
        # Ten by ten dots, filled row by row.
        rows, rest = divmod(round(value * 100), 10)
        dots = html.Div(className="hundred", style={"--rows": rows, "--rest": rest})
        return html.Figure([dots, html.Figcaption(f"In this chart: {percent(value)}.")])
    name, caption = known or COUNTED
    picture = html.Img(src=href(f"/assets/measures/{name}.svg"), alt="")
    return html.Figure([picture, html.Figcaption(caption)])
