"""What a button or a click on a chart does. Each action gives the address to show next."""

import json
import math
from collections.abc import Callable
from typing import Any

from dashboard.components.elements import href
from dashboard.components.forms import EDIT, EDITOR_PARAMETERS
from dashboard.components.meaning import MEANS, PREVIEW_MEANS, stated
from dashboard.components.preview import KIND
from dashboard.components.reading import READ, TABLE_AT, TABLE_IN
from dashboard.components.style_form import NOTE, NOTE_AT
from dashboard.filters import Form
from dashboard.links import ABOUT, DERIVE, GALLERY, WHERE, Query, View
from dashboard.runtime import charts, edit_actions, saved_actions
from dashboard.runtime.dropped_files import stack_dropped
from dashboard.runtime.edit_actions import OUT_OF_DATE
from dashboard.runtime.jobs import Jobs, unexpected
from dashboard.runtime.messages import parse_request, part
from dashboard.runtime.request import PageRequest, Pending
from dashboard.server.context import store, user
from dashboard.server.file_stacks import STACK_OPTIONS
from recommender import Change, ChartfitError, FormulaMistake, Note, Recommendation

# These change what the columns are, so no choice of columns or rows outlasts them.
_RESHAPING = {"sheet", "separator", "header_row", "encoding", "column_range", "stack", "apart"}
_OF_COLUMNS = ("kinds", "roles", "levels", "weight", "labels", "rows_are")

Action = Callable[[PageRequest, Any], str | None]


def _delete(request: PageRequest, ref: Any) -> str:
    store().delete(str(ref), user())
    return href("/")


def _refresh_table(request: PageRequest, form: Form) -> None:
    table, seen = store().shared_table(form.get("id")), str(form.get("seen"))
    if table is None:
        raise ChartfitError(OUT_OF_DATE)
    # The browser asks again until the work is done, and by then the version is a new one.
    if table.version == seen:
        table.check_refresh()
        key = "refresh", table.id, table.attempts
        request.require(key, lambda: table.refresh(seen), "Reading from the database", reads=True)


def _reading_changes(request: PageRequest, asked: Any) -> dict[str, Any]:
    if not isinstance(asked, dict):
        raise ChartfitError(OUT_OF_DATE)
    if asked.get("reset"):
        kept = STACK_OPTIONS if asked.get("stacked") else ()
        options = store().entry(request.query.get("data")).options
        return {name: None for name in options if name not in kept}
    if "name" not in asked:
        return dict(request.query.under(READ))
    name, value = str(asked["name"]), asked.get("value")
    if name == TABLE_AT:
        return {"header_row": value, **dict.fromkeys(_OF_COLUMNS)}
    if name in (TABLE_IN, READ + "column_range"):
        return {"column_range": value or None, **dict.fromkeys((*_OF_COLUMNS, "header_row"))}
    if (name, value) in ((READ + "stack", None), (READ + "apart", True)):
        # Some of a stack's columns are not in its first part.
        return {name.removeprefix(READ): value, **dict.fromkeys(_OF_COLUMNS)}
    if name.startswith(KIND):
        return {"kinds": {name.removeprefix(KIND): value}}
    if name.startswith((MEANS, PREVIEW_MEANS)):
        return {"roles": {name.partition(".")[2]: value}}
    return {name.removeprefix(READ): None if value in ("", []) else value}


def _reread(request: PageRequest, asked: Any) -> str:
    query, source, owner = request.query, store(), user()
    ref, changes = query.get("data"), _reading_changes(request, asked)
    if "sheet" in changes and len(changes) == 1:
        # What was said of one sheet's columns is not true of another's.
        changes |= dict.fromkeys((*_OF_COLUMNS, "header_row", "column_range", "stack"))
    key = "reread", charts.data_key(ref), owner, json.dumps(changes, sort_keys=True)
    ref = request.require(
        key, lambda: source.reread(ref, owner, **changes), "Reading your data again", reads=True
    )
    before, after = (stated(source.entry(one).options) for one in (query.get("data"), ref))
    if "roles" not in changes and (dropped := [name for name in before if name not in after]):
        names = ", ".join(dropped)
        request.done = f"The meaning that you gave no longer fits {names}, so it is guessed again."
    reshaped = ["column", ABOUT, "from", WHERE, DERIVE, *EDITOR_PARAMETERS] * bool(
        _RESHAPING & set(changes)
    )
    return href(GALLERY, Query(query.without(READ, *reshaped)).changed({"data": ref}))


def _follow(
    request: PageRequest, ask: Callable[[Recommendation], Change | None], asked: Any
) -> str | None:
    drawn = charts.drawn(request, View.parse(request.query))
    key = "point", drawn.key, json.dumps(asked, sort_keys=True)
    change = request.require(key, lambda: ask(drawn.chart), "Opening it")
    if change is None:
        return None
    if change.columns is not None and change.technique is None:
        best = request.require(
            ("best", key), lambda: drawn.chart.changed(change), "Choosing a chart"
        )
        return href(*charts.onward(request.query, View.of(drawn.view.data, best)))
    return href(*charts.destination(request.query, drawn, change))


def _click(request: PageRequest, point: Any) -> str | None:
    if not isinstance(point, dict):
        raise ChartfitError(OUT_OF_DATE)
    if not point.get("legend") and (address := _follow(request, lambda c: c.click(point), point)):
        return address
    if point.get("graph", "chart") == "chart":
        drawn = charts.drawn(request, View.parse(request.query))
        key = "offers", drawn.key, json.dumps(point, sort_keys=True)
        changes, note = request.require(key, lambda: _offers(drawn.chart, point), "Opening it")
        for change in changes:
            path, query = charts.destination(request.query, drawn, change)
            target = href(path, charts.kept_in_window(request, drawn, query))
            request.offers.append({"text": change.text, "href": target})
        if note is not None:
            query = request.query.changed({EDIT: NOTE, NOTE_AT: json.dumps(note.to_dict())})
            request.offers.append({"text": "Add a note here", "href": href(request.path, query)})
    return None


def _offers(chart: Recommendation, point: dict[str, Any]) -> tuple[list[Change], Note | None]:
    return [*chart.filters_at(point), *chart.highlights_at(point)], chart.note_at(point)


def _brush(request: PageRequest, box: Any) -> str | None:
    if not isinstance(box, dict) or not all(map(_is_range, box.values())):
        raise ChartfitError("That selection cannot be used. Drag a box inside the chart.")
    return _follow(request, lambda chart: chart.brush(box), ["brush", box])


def _is_range(ends: Any) -> bool:
    pair = isinstance(ends, list) and len(ends) == 2
    return pair and all(type(end) in (int, float) and -math.inf < end < math.inf for end in ends)


def _with_form(action: Callable[[PageRequest, Form], str | None]) -> Action:
    return lambda request, value: action(request, value if isinstance(value, dict) else {})


ACTIONS: dict[str, Action] = {
    "delete": _delete,
    "reread": _reread,
    "refresh_table": _with_form(_refresh_table),
    "stack": stack_dropped,
    "click": _click,
    "brush": _brush,
    **{n: _with_form(act) for n, act in (saved_actions.ACTIONS | edit_actions.ACTIONS).items()},
}


def perform(jobs: Jobs, action: Any) -> dict[str, Any]:
    request, name = parse_request(jobs, action), part(action, "name", str)
    search = part(action, "search", str, "")
    reply: dict[str, Any] = {"serial": part(action, "serial", int, 0)}
    try:
        if name not in ACTIONS:
            raise ChartfitError(OUT_OF_DATE)
        request.query = Query(search)
        reply["go"] = ACTIONS[name](request, action.get("value"))
    except Pending:
        reply["progress"] = request.progress
    except FormulaMistake as mistake:
        reply |= {"refusal": str(mistake), "place": mistake.place}
    except Exception as error:
        reply["refusal"] = str(error if isinstance(error, ChartfitError) else unexpected(error))
    return reply | {"done": request.done, "offers": request.offers}
