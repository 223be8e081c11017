"""The actions of the editors. Each gives the address with the change made."""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from dashboard import filters
from dashboard.components import formula_form
from dashboard.components.chart_forms import ARRANGE, ROWS_ARE
from dashboard.components.controls import CURVE, FIND
from dashboard.components.elements import href
from dashboard.components.forms import EDIT, EDITOR_PARAMETERS
from dashboard.filters import Form
from dashboard.links import (
    ABOUT,
    CHART,
    COLUMN,
    ROLE,
    STYLE,
    Query,
    Transform,
    View,
    other_technique,
)
from dashboard.runtime import charts
from dashboard.runtime.request import PageRequest
from dashboard.server.context import store, user
from recommender import (
    LABELS,
    PALETTES,
    Change,
    ChartfitError,
    ChartSpec,
    Condition,
    Dataset,
    FormulaMistake,
    Note,
    Recommendation,
)

OUT_OF_DATE = "This page is out of date. Reload it and try again."
PREFIXES = ("", "a.", "b.")


def _closed(request: PageRequest, query: str) -> str:
    if request.path == CHART:
        drawn = charts.drawn_or_reason(request, View.parse(request.query))
        query = charts.kept_in_window(request, drawn, query)
    return href(request.path, Query(query).without(*EDITOR_PARAMETERS))


def _filter(request: PageRequest, form: Form) -> str:
    ref, old = request.query.get("data"), Transform.parse(request.query)
    column = charts.transformed(request, ref, replace(old, where=())).column(form.get("column", ""))
    method = str(form.get("how"))
    conditions = filters.from_form(column, method, form)
    new = replace(old, where=filters.replaced(old.where, column.name, method, conditions))
    if not conditions and new == old:
        raise ChartfitError("Nothing is chosen yet, so there is no filter to apply.")
    if not charts.transformed(request, ref, new).rows:
        together = " together with the other filters" * (len(new.where) > 1)
        raise ChartfitError(f"No row would remain with this{together}. Choose something wider.")
    return _closed(request, new.written(request.query))


def _derive(request: PageRequest, form: Form) -> str:
    ref, old = request.query.get("data"), Transform.parse(request.query)
    names = old.names(charts.dataset(request, ref))
    name, formula = formula_form.from_form(form, names, old.derive)
    new = replace(old, derive={**old.derive, name: formula})
    try:
        data = charts.transformed(request, ref, replace(new, where=()))
    except FormulaMistake as mistake:
        raise formula_form.reworded(mistake, name, form) from None
    key = "derived", charts.rows_key(ref, new), name
    notes = request.require(key, lambda: data.derivation_notes([name]), "Working out the column")
    query = Query(new.written(request.query)).without(*EDITOR_PARAMETERS)
    if name not in old.derive:
        request.done = " ".join([f"Added “{name}”. Use it like any other column.", *notes])
        query = Query(query).changed({EDIT: ARRANGE if request.path == CHART else None})
    return href(request.path, query)


def _underive(request: PageRequest, form: Form) -> str:
    """What rests on the column goes with it: formulas, filters, and its place in the chart."""
    query, prefix, name = request.query, _prefix(form), str(form.get("name"))
    ref, old = query.get("data"), Transform.parse(query, prefix)
    data = charts.dataset(request, ref)
    key = "underive", charts.rows_key(ref, old), name
    derive = request.require(key, lambda: _formulas_without(data, old, name), "Removing it")
    gone = old.derive.keys() - derive.keys() - {column.name for column in data.columns}
    if others := sorted(gone - {name}):
        request.done = f"Also removed, for depending on it: {', '.join(others)}."
    where = tuple(c for c in old.where if gone.isdisjoint(_columns_of(c)))
    if not query.get(prefix + "technique"):
        chosen = [c for c in old.unpacked(data, query.all(COLUMN)) if c not in gone]
        about = [name for name in query.all(ABOUT) if name not in gone]
        shorter = Query(query.changed({COLUMN: chosen, ABOUT: about}))
        return _closed(request, Transform(where, derive).written(shorter))
    view = View.parse(query, prefix).unpacked(data)
    spec = view.spec
    change = Change(
        {setting: None for setting, value in spec.settings.items() if value in gone},
        columns=tuple(column for column in spec.columns if column not in gone),
        where=where,
        facet="" if spec.facet in gone else None,
    )
    view = View(ref, replace(spec.changed(change), derive=derive)).packed(data)
    return _closed(request, view.written(query, prefix))


def _formulas_without(data: Dataset, transform: Transform, name: str) -> dict[str, str]:
    kept: dict[str, str] = {}
    for other, formula in transform.derive.items():
        with suppress(ChartfitError):
            if other != name:
                data.derive(**kept, **{other: formula})
                kept[other] = formula
    return kept


def _columns_of(condition: Condition) -> list[str]:
    ranked_by = (
        condition.value[1:]
        if condition.op == filters.TOP and type(condition.value) is tuple
        else ()
    )
    return [condition.column, *ranked_by]


def _label(request: PageRequest, form: Form) -> str:
    labels = {name: filters.typed(form, name) for name in LABELS}
    view = View.parse(request.query).changed(Change(labels=labels))
    return _closed(request, view.written(request.query))


def _rename(request: PageRequest, form: Form) -> str:
    """The names are reading options, so the chart moves to the dataset that has them."""
    ref, source, owner = request.query.get("data"), store(), user()
    names = enumerate(_names(form.get("columns")))
    labels = {name: filters.typed(form, f"label-{at}") or None for at, name in names}
    changes = {"labels": labels, ROWS_ARE: filters.typed(form, ROWS_ARE) or None}
    key = "reread", charts.data_key(ref), owner, json.dumps(changes, sort_keys=True)
    ref = request.require(key, lambda: source.reread(ref, owner, **changes), "Renaming")
    return _closed(request, request.query.changed({"data": ref}))


def _restyled(request: PageRequest, **style: Any) -> str:
    view = View.parse(request.query).changed(Change(style=style))
    return view.written(request.query)


def _colours(request: PageRequest, form: Form) -> str:
    own = filters.typed(form, "colours")
    named = View.parse(request.query).spec.style.get("palette") in PALETTES
    return _closed(request, _restyled(request, **{} if named and not own else {"palette": own}))


def _note(request: PageRequest, form: Form) -> str:
    view = View.parse(request.query)
    note = {key: filters.typed(form, key) for key in Note._fields}
    change = Change(style={"notes": [*view.spec.style.get("notes", ()), note]})
    before, after = (charts.drawn(request, one).chart for one in (view, view.changed(change)))
    if lost := [said for said in after.notes if said not in before.notes]:
        raise ChartfitError(f"{lost[0]} Write it as the data does, or click the mark.")
    return _closed(request, view.changed(change).written(request.query))


def _unnote(request: PageRequest, form: Form) -> str:
    notes = View.parse(request.query).spec.style.get("notes", ())
    kept = [note for at, note in enumerate(notes) if at != form.get("place")]
    return href(request.path, _restyled(request, notes=kept))


def _change(request: PageRequest, form: Form) -> str:
    """A control that names a part of the specification, after the prefix of its chart."""
    query, name, value = request.query, str(form.get("name")), form.get("value")
    prefix = next(prefix for prefix in reversed(PREFIXES) if name.startswith(prefix))
    name, names = name.removeprefix(prefix), _names(value)
    data = charts.dataset(request, query.get("data"))
    view = View.parse(query, prefix).unpacked(data)
    if name in ("technique", COLUMN):
        change = _other_subject(view.spec, name, names)
        query = Query(query.without(prefix + CURVE, FIND))
    else:
        drawn = charts.drawn(request, view.packed(data))
        view, change = View(view.data, drawn.chart.spec), _rearranged(drawn.chart, name, names)
        # A choice that cannot be drawn is refused here, so that the editor stays open.
        charts.drawn(request, view.changed(change).packed(data))
        if not prefix:
            query = Query(charts.kept_in_window(request, drawn, query.text()))
    return href(request.path, view.changed(change).packed(data).written(query, prefix))


def _other_subject(spec: ChartSpec, name: str, names: list[str]) -> Change:
    if name == COLUMN:
        # The settings were chosen for the old columns.
        facet = "" if spec.facet in names else None
        return Change(dict.fromkeys(spec.settings), columns=tuple(names), facet=facet)
    return other_technique(spec, names[0] if names else spec.technique)


def _rearranged(chart: Recommendation, name: str, names: list[str]) -> Change:
    if name.startswith(ROLE):
        return chart.with_role(name.removeprefix(ROLE), names)
    if (key := name.removeprefix(STYLE)) != name:
        return Change(style={key: names if key == "highlight" else next(iter(names), None)})
    if name == "facet":
        return Change(facet=names[0] if names else "")
    if name != "swap" or chart.swap is None:
        raise ChartfitError(OUT_OF_DATE)
    return chart.swap


def _names(value: Any) -> list[str]:
    return [str(name) for name in (value if isinstance(value, list) else [value]) if name]


def _prefix(form: Form) -> str:
    if (prefix := form.get("prefix", "")) not in PREFIXES:
        raise ChartfitError(OUT_OF_DATE)
    return prefix


ACTIONS: dict[str, Callable[[PageRequest, Form], str | None]] = {
    "filter": _filter,
    "derive": _derive,
    "underive": _underive,
    "label": _label,
    "rename": _rename,
    "colours": _colours,
    "note": _note,
    "unnote": _unnote,
    "change": _change,
}
