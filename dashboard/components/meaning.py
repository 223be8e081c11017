"""What Chartfit takes the table to be, and the controls that correct it."""

from collections.abc import Mapping
from typing import Any

from dash import html

from dashboard.components import fields, paging
from dashboard.components.elements import attrs, button, folded, link
from dashboard.links import ABOUT, GALLERY, Query
from recommender import ROLES_OF_KIND, ColumnRole, Dataset, Understanding

# A column has one control under the sentence and one in the preview, and ids must differ.
MEANS, PREVIEW_MEANS = "means.", "preview-means."
PAGES = paging.Pages("roles-from", 24)


def corrections(roles: html.Div) -> html.Details:
    """The fold lies outside the region, so that it stays open while roles are corrected."""
    return folded("Correct what a column means", roles, id="correct-roles")


def sentence(understood: Understanding) -> html.P:
    return html.P(understood.sentence, className="sentence", role="status")


def estimating(data: Dataset) -> html.P:
    """Stands where the sentence will, so that nothing moves when the counted charts come."""
    words = (
        f" from a sample of {data.estimated_from:,} rows. "
        f"The counted charts will replace them once all {data.rows:,} are in."
    )
    parts: list[Any] = [html.Strong("These charts are estimates"), words]
    return html.P(parts, className="sentence estimating", role="status")


def about_choice(data: Dataset, guess: str | None, query: Query) -> list[Any]:
    """`data` has the page's new columns."""
    chosen = query.get(ABOUT) or None
    choice = fields.select(
        fields.field_id(ABOUT),
        "The column I care about",
        [(column.name, column.name) for column in data.columns],
        chosen,
        placeholder=f"Our guess: {guess}" if guess else "Choose one",
        size="xs",
    )
    back = link("Back to the guess", GALLERY, query.without(ABOUT), "undo") if chosen else None
    return [choice, back]


def role_choices(data: Dataset, understood: Understanding, query: Query) -> list[Any]:
    """A control for each column of the file that can have more than one role."""
    columns = [column for column in data.columns if len(ROLES_OF_KIND[column.kind]) > 1]
    first = PAGES.first(query, len(columns))
    controls = [
        role_choice(data, MEANS, column.name, understood.roles[column.name], column.name)
        for column in columns[first : first + PAGES.size]
    ]
    kinds = html.A("change its kind", href="#data")
    hint: list[Any] = [
        "A choice applies at once. If a column is missing, or lacks its meaning, ",
        kinds,
        ".",
    ]
    return [
        html.Div(controls, className="fields"),
        PAGES.pager(len(columns), first, GALLERY, query),
        html.P(hint, className="muted"),
    ]


def role_choice(
    data: Dataset, prefix: str, name: str, role: str, label: str | None, **more: Any
) -> Any:
    """The roles that a column's kind allows; and the way back, if the user has stated one."""
    roles = dict.fromkeys([*ROLES_OF_KIND[data.column(name).kind], ColumnRole(role)])
    if len(roles) == 1 or name in data.derivations:
        return ColumnRole(role).label
    choice = fields.select(
        fields.field_id(prefix + name, "reading"),
        label,
        [(one.value, one.label) for one in roles],
        str(role),
        comboboxProps={**fields.DROPDOWN, "width": "max-content", "position": "bottom-start"},
        maxDropdownHeight=320,
        **attrs(aria_label=f"Meaning of {name}"),
        **more,
    )
    undo, said = {"name": prefix + name, "value": None}, f"Back to the guess for {name}"
    back = button("Back to the guess", "reread", undo, "undo", aria_label=said)
    return html.Div([choice, back if name in stated(data.given) else None])


def stated(options: Mapping[str, Any]) -> Mapping[str, str]:
    """The roles that the user has given, among a dataset's reading options."""
    return options.get("roles", {})
