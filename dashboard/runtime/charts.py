"""Datasets, rankings and charts for the pages, each made by a job under a key of its own."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from dash import html

import recommender
from dashboard.components import cautions, picks, screens
from dashboard.components.elements import href
from dashboard.components.regions import kept, region
from dashboard.links import (
    ABOUT,
    CHART,
    COLUMN,
    FIT,
    GALLERY,
    Query,
    Size,
    Transform,
    View,
    format_size,
)
from dashboard.runtime.request import PageRequest, Redirect
from dashboard.server.context import store
from recommender import (
    Cancelled,
    Change,
    ChartfitError,
    Condition,
    Dataset,
    MeasuredCaution,
    Recommendation,
    Result,
    Setting,
)

TOP = 12
ANY_GOAL = "any"

T = TypeVar("T")


@dataclass(frozen=True)
class DrawnChart:
    """A chart with all that its page needs at once. `key` starts the keys of further jobs.

    The `figure` has no title, filters or warnings, which are for the page to show.
    """

    key: Hashable
    view: View
    chart: Recommendation
    figure: dict[str, Any]
    controls: list[Setting]
    alt_text: str
    finding: str
    slow: bool


def data_key(ref: str) -> Hashable:
    return ref, store().version(ref)


def rows_key(ref: str, transform: Transform) -> Hashable:
    return data_key(ref), tuple(transform.pairs())


def view_key(view: View) -> Hashable:
    return data_key(view.data), view.query()


def opening_key(ref: str) -> Hashable:
    return "open", data_key(ref)


def dataset(request: PageRequest, ref: str) -> Dataset:
    """The dataset as it was read."""
    source, key = store(), opening_key(ref)
    return request.require(key, lambda: source.open(ref), "Reading your data", reads=True)


def transformed(request: PageRequest, ref: str, transform: Transform) -> Dataset:
    """The dataset with new columns and filters, and its rows counted."""
    data = dataset(request, ref)

    def apply() -> Dataset:
        result = transform.apply(data)
        _ = result.rows
        return result

    key = "rows", rows_key(ref, transform)
    return request.require(key, apply, "Choosing the rows") if transform else data


def _attempt(request: PageRequest, ref: str, transform: Transform) -> Dataset | None:
    try:
        return transformed(request, ref, transform)
    except Cancelled:
        raise
    except ChartfitError:
        return None


def transformed_if_possible(request: PageRequest, ref: str, transform: Transform) -> Dataset:
    """For a page that tells of a failure itself, and still shows the filters that caused it."""
    for attempt in (transform, replace(transform, where=())):
        if (data := _attempt(request, ref, attempt)) is not None:
            return data
    return dataset(request, ref)


def failing_step(request: PageRequest, ref: str, transform: Transform) -> Condition | str | None:
    """The first new column, by name, or filter that cannot be applied or that leaves no row."""
    formulas = list(transform.derive.items())
    for count, (name, _) in enumerate(formulas, 1):
        if _attempt(request, ref, Transform(derive=dict(formulas[:count]))) is None:
            return name
    for count in range(len(transform.where) + 1):
        data = _attempt(request, ref, replace(transform, where=transform.where[:count]))
        if data is None or not data.rows:
            return transform.where[count - 1] if count else None
    return None


def keep_link_short(request: PageRequest, path: str, data: Dataset, *prefixes: str) -> None:
    """Moves to a shorter address if this one has a long list of columns."""
    query, short = request.query, {}
    for prefix in prefixes or [""]:
        names = query.all(prefix + COLUMN)
        if (packed := list(Transform.parse(query, prefix).packed(data, names))) != names:
            short[prefix + COLUMN] = packed
    if short:
        raise Redirect(href(path, query.changed(short)))


def ranking_key(request: PageRequest, size: Size) -> tuple[Any, ...]:
    query = request.query
    wanted = query.choice("goal", recommender.Goal, ANY_GOAL)
    goal = None if wanted == ANY_GOAL else wanted
    rows = rows_key(query.get("data"), Transform.parse(query))
    return "rank", rows, query.get(ABOUT) or None, tuple(query.all(COLUMN)), goal, size


def ranker(request: PageRequest, size: Size) -> Callable[[Dataset], Result]:
    """The ranking that the request asks for, as the work of a job."""
    *_, about, columns, goal, _ = ranking_key(request, size)
    transform = Transform.parse(request.query)

    def rank(data: Dataset) -> Result:
        names = transform.unpacked(data, columns) or None
        result = recommender.recommend(
            data, names, goal, size, TOP, transform.where, transform.derive, about
        )
        # Measured here, so that no request has to wait for the fixes or the finding on a card.
        _ = [(chart.cautions, chart.headline) for chart in result.recommended]
        return result

    return rank


def ranking(request: PageRequest, size: Size) -> Result:
    key, rank = ranking_key(request, size), ranker(request, size)
    data = dataset(request, request.query.get("data"))
    return request.require(key, lambda: rank(data), "Measuring the charts")


def checked(request: PageRequest, view: View) -> View:
    """The view with a size, and with no setting that its technique does not declare."""
    technique = recommender.get_technique(view.spec.technique)
    declared = [setting.name for setting in technique.all_settings]
    for name in view.spec.settings:
        if name not in declared:
            raise ChartfitError(
                f"This chart has no setting {name[:40]!r}. Its settings are {', '.join(declared)}."
            )
    return view if view.spec.size else view.changed(Change(size=screens.in_window(request.window)))


def misfit(request: PageRequest, view: View) -> str | None:
    """What the technique needs, if the view's columns are not that."""
    # The job makes the rows, which the library then finds in its cache.
    transformed(request, view.data, view.transform)
    data = dataset(request, view.data)
    return recommender.misfit(data, view.unpacked(data).spec)


def chart_of(data: Dataset, view: View) -> Recommendation:
    return recommender.chart(data, view.unpacked(data).spec)


def drawn(request: PageRequest, view: View) -> DrawnChart:
    view = checked(request, view)
    data, key = dataset(request, view.data), view_key(view)

    def draw() -> DrawnChart:
        chart = chart_of(data, view)
        slow = recommender.is_slow(data, chart.spec)
        figure = chart.plotly_json(warnings=False, title=False)
        return DrawnChart(
            key, view, chart, figure, chart.controls, chart.alt_text, chart.finding, slow
        )

    return request.require(("draw", key), draw, "Drawing the chart")


def drawn_or_reason(request: PageRequest, view: View) -> DrawnChart | str:
    """The chart, or why there is none while the user is changing its columns or its rows."""
    try:
        return misfit(request, view) or drawn(request, view)
    except Cancelled:
        raise
    except ChartfitError as refusal:
        if not (view.transform or view.spec.facet):
            raise
        request.refusal = str(refusal)
        return request.refusal


def cautions_of(request: PageRequest, drawn: DrawnChart) -> list[MeasuredCaution]:
    """The warnings at once, and their fixes when those have been measured."""
    chart, measured = drawn.chart, None
    if chart.warnings:
        with suppress(ChartfitError):
            key = "cautions", drawn.key
            measured = request.defer(key, lambda: chart.cautions, eager=not request.sliding)
    return measured or cautions.unmeasured(chart)


def kept_in_window(request: PageRequest, drawn: DrawnChart | str, query: str) -> str:
    """`query`, such that a new legend or longer labels cannot push a chart out of its box."""
    room = screens.stage(request.window)
    fits = not isinstance(drawn, str) and drawn.figure["layout"]["width"] <= room
    return Query(query).changed({FIT: room}) if fits else query


def onward(query: Query, view: View) -> tuple[str, str]:
    """The path and query of a view's page, keeping the picks."""
    return CHART, picks.onward(query, view)


def destination(query: Query, drawn: DrawnChart, change: Change) -> tuple[str, str]:
    """Where a change to the chart on show leads."""
    chart, ref = drawn.chart, drawn.view.data
    if change.columns is not None and change.technique is None:
        transform = drawn.view.transform
        size = format_size(change.size or chart.size)
        asked = {COLUMN: transform.packed(chart.data, change.columns), "size": size}
        return GALLERY, picks.carried(query, transform.query(ref).changed(asked))
    return onward(query, View(ref, chart.spec.changed(change)).packed(chart.data))


def deferred_region(
    request: PageRequest,
    name: str,
    key: Hashable,
    work: Callable[[], T],
    show: Callable[[T], Any],
    meanwhile: Any = None,
    style: str = "",
    eager: bool = False,
    inputs: bool = False,
) -> html.Div:
    """A region that the page does not wait for. Its failure is a remark, not the page's."""
    try:
        result = request.defer(key, work, eager)
    except ChartfitError as refusal:
        return region(name, html.P(str(refusal), className="muted"), className=style, inputs=inputs)
    if result is None:
        return kept(name, *filter(None, [meanwhile]), className=style, inputs=inputs)
    shown = show(result)
    return region(
        name, *(shown if isinstance(shown, list) else [shown]), className=style, inputs=inputs
    )
