"""The row of tools above the charts, and the editor that the address says is open."""

from collections.abc import Callable
from typing import Any

from dash import html

from dashboard import filters
from dashboard.components import chart_forms, filter_form, forms, formula_form, style_form
from dashboard.components.chart_forms import ARRANGE, NAMES, TITLES
from dashboard.components.elements import attrs, href
from dashboard.components.filter_form import FILTER, VALUE_LIST, ColumnFacts
from dashboard.components.forms import EDIT, EDIT_COLUMN, EDIT_METHOD
from dashboard.components.formula_form import NEW_COLUMN
from dashboard.components.regions import region
from dashboard.components.style_form import LOOK, NOTE, NOTE_AT
from dashboard.links import COLUMN, Transform
from dashboard.runtime import charts
from dashboard.runtime.charts import DrawnChart
from dashboard.runtime.request import PageRequest
from recommender import Cancelled, ChartfitError

# The words on each tool, and the heading of its editor.
TOOLS = {
    FILTER: ("Filter", "Keep only some rows"),
    NEW_COLUMN: ("New column", "Work out a column"),
    ARRANGE: ("Arrange", "Axes, colour and panels"),
    TITLES: ("Titles", "Your own titles"),
    NAMES: ("Rename", "Your own names"),
    LOOK: ("Colours", "Highlights and colours"),
    NOTE: ("Notes", "Notes on the chart"),
}

# The controls that take effect at once, and the form under them.
Editor = tuple[list[Any], Any]


def frame(place: Callable[[str, str], html.Div]) -> html.Div:
    """Holds the `regions`, which `place` gives by name and style. It is the same on every page."""
    parts = [place("editor-head", "spread"), place("editor-controls", "stack")]
    about = attrs(aria_labelledby="editor-title")
    editor = html.Section([*parts, place("editor-form", "")], className="editor box stack", **about)
    return html.Div([place("tools", "buttons"), editor], className="tools")


def regions(request: PageRequest, drawn: DrawnChart | None = None) -> list[html.Div]:
    """The tools for rows and columns, and with a chart those for the chart too."""
    editors: dict[str, Callable[[], Editor]] = {
        FILTER: lambda: _filter(request),
        NEW_COLUMN: lambda: _new_column(request),
    }
    if drawn is not None:
        editors[ARRANGE] = lambda: (_arrangement(request, drawn), None)
        editors[TITLES] = lambda: ([], chart_forms.titles_form(drawn.chart, drawn.figure))
        editors[NAMES] = lambda: ([], chart_forms.names_form(drawn.chart))
        editors[LOOK] = lambda: _look(request, drawn)
        editors[NOTE] = lambda: _notes(request, drawn)
    opened = request.query.get(EDIT)
    tools = [
        forms.editor_button(
            TOOLS[name][0],
            "" if name == opened else name,
            style=f"button small tool tool-{name}",
            aria_expanded=str(name == opened).lower(),
        )
        for name in editors
    ]
    head: list[Any] = []
    controls: list[Any] = []
    form = None
    if opened in editors:
        close = forms.close_button("×", "chip-remove", aria_label="Close the editor")
        head = [html.H2(TOOLS[opened][1], id="editor-title", tabIndex=-1), close]
        try:
            controls, form = editors[opened]()
        except Cancelled:
            raise
        except ChartfitError as refusal:
            form = html.P(str(refusal), className="notice error")
    return [
        region("tools", *tools),
        region("editor-head", *head),
        region("editor-controls", *controls, inputs=True),
        region("editor-form", form),
    ]


def _filter(request: PageRequest) -> Editor:
    query = request.query
    ref, name, transform = query.get("data"), query.get(EDIT_COLUMN), Transform.parse(query)
    names = transform.names(charts.dataset(request, ref))
    choice = filter_form.column_choice(names, name if name in names else None)
    if name not in names:
        return [choice], None
    others = Transform(filters.context(transform.where, name), transform.derive)
    data = charts.transformed(request, ref, others)
    key = "facts", charts.rows_key(ref, others), name
    facts = request.require(key, lambda: ColumnFacts.count(data, name), "Counting the values")
    in_use = [filters.method_of(c) for c in transform.where if c.column == name]
    offered = in_use + facts.methods
    method = query.get(EDIT_METHOD) if query.get(EDIT_METHOD) in offered else offered[0]
    values_at = href(VALUE_LIST, others.query(ref).changed({COLUMN: name}))
    form = filter_form.filter_form(facts, method, transform.where, values_at)
    return [choice, filter_form.method_tabs(facts, method)], form


def _new_column(request: PageRequest) -> Editor:
    query = request.query
    derive = Transform.parse(query).derive
    if (name := query.get(EDIT_COLUMN)) in derive:
        return [], formula_form.edit_form(name, derive[name])
    data = charts.transformed(request, query.get("data"), Transform(derive=derive))
    methods = formula_form.methods(data)
    method = query.get(EDIT_METHOD) if query.get(EDIT_METHOD) in methods else next(iter(methods))
    return [forms.tabs(NEW_COLUMN, "", methods, method)], formula_form.new_column_form(data, method)


def _arrangement(request: PageRequest, drawn: DrawnChart) -> list[Any]:
    return request.require(
        ("arrangement", drawn.key), lambda: chart_forms.arrangement(drawn.chart), "Opening it"
    )


def _look(request: PageRequest, drawn: DrawnChart) -> Editor:
    chart = drawn.chart
    controls = request.require(
        ("look", drawn.key),
        lambda: style_form.controls(chart, chart.data.given.get("palette")),
        "Opening it",
    )
    return controls, style_form.colours_form(chart)


def _notes(request: PageRequest, drawn: DrawnChart) -> Editor:
    chart, text = drawn.chart, request.query.get(NOTE_AT)
    form = request.require(
        ("note", drawn.key, text),
        lambda: style_form.note_form(chart, style_form.clicked_mark(text)),
        "Opening it",
    )
    return style_form.listed_notes(chart.spec.style.get("notes", ())), form
