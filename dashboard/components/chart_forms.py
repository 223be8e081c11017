"""The editors of one chart: which column plays which role, and its titles."""

from typing import Any

from dash import html

from dashboard.components import fields, forms
from dashboard.components.elements import button
from dashboard.links import ROLE
from recommender import LABELS, Recommendation, RoleChoice

ARRANGE, TITLES, NAMES = "arrange", "titles", "names"
ROWS_ARE, MOST_RENAMED = "rows_are", 24
LABEL_WORDS = {
    "title": "Title",
    "subtitle": "Subtitle",
    "x": "Title of the horizontal axis",
    "y": "Title of the vertical axis",
    "source": "Source of the data",
}

# Each chosen column is an element of the page, and thousands of them stall a browser.
MOST_LISTED = 500


def arrangement(chart: Recommendation) -> list[Any]:
    """Each of these takes effect at once."""
    # A chart of the data's own hierarchy shows no column, so no role is in play.
    roles = chart.roles if any(role.columns for role in chart.roles) else []
    parts = [_role(role) for role in roles if role.columns or role.choices]
    if chart.swap is not None:
        swap = button("Swap horizontal and vertical", "change", {"name": "swap"}, "button small")
        parts.append(html.Div(swap))
    facet = chart.spec.facet
    if names := list(dict.fromkeys([*chart.facet_choices, *filter(None, [facet])])):
        parts.append(
            fields.select(
                fields.field_id("facet", "change"),
                "One panel for each",
                zip(names, names, strict=True),
                facet,
                placeholder="No panels",
                clearable=True,
            )
        )
    return parts or [html.P("This chart has no columns to arrange.", className="muted")]


def _role(role: RoleChoice) -> Any:
    if len(role.columns) > MOST_LISTED:
        return html.P(
            f"{role.label}: {len(role.columns):,} are in the chart, too many to list here. "
            "To show fewer, choose them under the recommendations.",
            className="muted",
        )
    identity = fields.field_id(ROLE + role.name, "change")
    choices = [(name, name) for name in (*role.choices, *role.columns)]
    if role.most != 1:
        return fields.select_many(identity, role.label, choices, role.columns)
    chosen = next(iter(role.columns), None)
    more = {"clearable": not role.required, "placeholder": "None"}
    return fields.select(identity, role.label, choices, chosen, **more)


def titles_form(chart: Recommendation, figure: dict[str, Any]) -> html.Form:
    given, inputs = chart.spec.labels, []
    for name in LABELS:
        placeholder = chart.default_title if name == "title" else None
        if name in ("x", "y"):
            axis = figure["layout"].get(f"{name}axis", {"visible": False})
            if axis.get("visible") is False and name not in given:
                continue
            placeholder = "Automatic"
        # The title of an axis stays with its column when bars lie down.
        turned = {"x": "y", "y": "x"} if chart.params.get("orientation") == "horizontal" else {}
        words = LABEL_WORDS[turned.get(name, name)]
        inputs.append(forms.text(name, words, given.get(name), placeholder=placeholder))
    return forms.form("label", "Apply the titles", *inputs)


def names_form(chart: Recommendation) -> html.Form:
    """Labels for the chart's columns and a word for the rows, which the dataset keeps."""
    data, given = chart.data, chart.data.given
    shown = dict.fromkeys([*chart.columns, *(condition.column for condition in data.conditions)])
    columns = [data.column(name) for name in shown if name not in data.derivations][:MOST_RENAMED]
    inputs = [
        forms.text(
            f"label-{at}", c.name, given.get("labels", {}).get(c.name), placeholder=c.caption
        )
        for at, c in enumerate(columns)
    ]
    rows = forms.text(
        ROWS_ARE, "The rows are", given.get(ROWS_ARE), placeholder="orders, people, …"
    )
    hint = html.P(
        "These hold for every chart of this data. Leave one empty for the automatic name.",
        className="muted",
    )
    named = html.Div([*inputs, rows], className="fields")
    return forms.form("rename", "Apply the names", hint, named, columns=[c.name for c in columns])
