"""The questions that pages put to the library, each run as a job under a key of its own."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from dash import html

import recommender
from dashboard.column_lists import packed, unpacked
from dashboard.components import picks, screens
from dashboard.components.elements import href
from dashboard.components.regions import kept, region
from dashboard.links import CHART, GALLERY, Query, Size, View, format_size
from dashboard.runtime.request import PageRequest, Redirect
from dashboard.server.context import store
from recommender import Change, ChartfitError, Dataset, Recommendation, Result, Setting

TOP = 12
ANY_GOAL = "any"

T = TypeVar("T")


@dataclass(frozen=True)
class DrawnChart:
    """A chart with all that its page needs at once. `key` starts the keys of further jobs."""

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


def dataset(request: PageRequest, ref: str) -> Dataset:
    source = store()
    return request.require(("open", data_key(ref)), lambda: source.open(ref), "Reading your data")


def keep_link_short(request: PageRequest, path: str, data: Dataset, *prefixes: str) -> None:
    """Moves to a shorter address if a control has written a long list of columns into this one."""
    listed = {
        f"{prefix}column": request.query.all(f"{prefix}column") for prefix in prefixes or [""]
    }
    short = {name: list(packed(data, names)) for name, names in listed.items()}
    if short != listed:
        raise Redirect(href(path, request.query.changed(short)))


def ranking_key(request: PageRequest, size: Size) -> tuple[Any, ...]:
    query = request.query
    wanted = query.choice("goal", recommender.Goal, ANY_GOAL)
    goal = None if wanted == ANY_GOAL else wanted
    return "rank", data_key(query.get("data")), tuple(query.all("column")), goal, size


def ranking(request: PageRequest, data: Dataset, size: Size) -> Result:
    key = *_, columns, goal, _ = ranking_key(request, size)
    return request.require(
        key,
        lambda: recommender.recommend(data, unpacked(data, columns) or None, goal, size, TOP),
        "Measuring the charts",
    )


def checked(request: PageRequest, view: View) -> View:
    """The view with a size, and with no setting that its technique does not declare."""
    declared = [setting.name for setting in recommender.get_technique(view.technique).all_settings]
    for name in view.settings:
        if name not in declared:
            raise ChartfitError(
                f"This chart has no setting {name[:40]!r}. Its settings are {', '.join(declared)}."
            )
    return replace(
        view, size=recommender.parse_size(view.size or screens.in_window(request.window))
    )


def misfit(data: Dataset, view: View) -> str | None:
    """What the technique needs, if the view's columns are not that."""
    technique = recommender.get_technique(view.technique)
    columns = [data.column(name) for name in dict.fromkeys(unpacked(data, view.columns))]
    if not columns or technique.arrange(data, columns) is not None:
        return None
    return f"This chart needs {technique.takes}. Change the columns, or the kind of chart."


def chart_of(data: Dataset, view: View) -> Recommendation:
    assert view.size is not None
    columns = unpacked(data, view.columns) or None
    return recommender.chart(data, view.technique, columns, view.size, **view.settings)


def view_key(view: View) -> Hashable:
    return data_key(view.data), view.query()


def drawn(request: PageRequest, view: View) -> DrawnChart:
    view = checked(request, view)
    data, key = dataset(request, view.data), view_key(view)

    def draw() -> DrawnChart:
        chart = chart_of(data, view)
        asked = view.technique, unpacked(data, view.columns) or None, chart.size
        slow = recommender.is_slow(data, *asked, **view.settings)
        figure = chart.figure().to_plotly_json()
        return DrawnChart(
            key, view, chart, figure, chart.controls, chart.alt_text, chart.finding, slow
        )

    return request.require(("draw", key), draw, "Drawing the chart")


def onward(query: Query, view: View) -> tuple[str, str]:
    """The path and query of a view's page, keeping the picks."""
    return CHART, picks.carried(query, view.query())


def destination(query: Query, drawn: DrawnChart, change: Change) -> tuple[str, str]:
    """Where a change to the chart on show leads."""
    if change.columns is not None and change.technique is None:
        size = format_size(change.size or drawn.chart.size)
        columns = packed(drawn.chart.data, change.columns)
        asked = Query().changed({"data": drawn.view.data, "column": columns, "size": size})
        return GALLERY, picks.carried(query, asked)
    return onward(query, drawn.view.after(change).packed(drawn.chart.data))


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
