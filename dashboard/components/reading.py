"""How the file was read: the notes on it, and the controls that overrule each guess."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import html

from dashboard.components import fields, notes
from dashboard.components.elements import button, folded
from dashboard.links import Query
from dashboard.server.file_stacks import STACK_OPTIONS
from recommender import OPTIONS, Dataset, counted

READ = "read."
TABLE_AT = "table-at"
TABLE_IN = "table-in"
# Where and how the server counts is the administrator's choice; the preview has kinds and roles.
_ELSEWHERE = ("engine", "scheduler", "kinds", "roles", "stack", "outlines", "labels", "rows_are")
_OF_HIERARCHIES = ("column", "columns")


def summary(
    data: Dataset, given: Mapping[str, Any], outlines: Mapping[str, str], said: Sequence[str]
) -> html.Details:
    """One line that opens to the routine notes among those `said`, and the options that apply.

    `outlines` names the files that could give the table its regions, by their ids.
    """
    offered = [
        option
        for option in OPTIONS
        if option.name not in (*_ELSEWHERE, "sheet")
        and (option.name in data.options or option.name in given or _applies(option, data))
    ]
    controls = [_control(option, data, given) for option in offered]
    if data.outlines is None or "outlines" in given:
        controls.append(_outlines_control(outlines, given.get("outlines")))
    changed = any(name not in STACK_OPTIONS for name in given)
    undo = undo_button("button small", stacked=True) if changed else None
    routine = notes.routine(said)
    count = html.Span(f" · {counted(len(routine), 'note')}", className="muted") if routine else None
    return folded(
        ["How your file was read", count],
        notes.listed(routine),
        html.Div(controls, className="fields"),
        html.Div(undo) if undo else None,
        style="read-as",
        id="reading-options",
    )


def _outlines_control(files: Mapping[str, str], chosen: str | None) -> Any:
    option = next(option for option in OPTIONS if option.name == "outlines")
    choices = {chosen: "The outlines in this link", **files} if chosen else files
    return fields.select(
        fields.field_id(READ + option.name, "reading"),
        option.label,
        choices.items(),
        chosen,
        description=f"{option.help} Upload it on the start page first.",
        placeholder="Countries, US states and counties",
        clearable=chosen is not None,
    )


def undo_button(style: str, stacked: bool = False) -> html.Button:
    """With `stacked`, files that were dropped together stay together."""
    return button("Undo my changes", "reread", {"reset": True, "stacked": stacked}, style)


def stack_buttons(data: Dataset, given: Mapping[str, Any]) -> html.Div | None:
    offers: list[tuple[str, str, bool | None, str]] = []
    if given.get("stack"):
        offers.append(("Unstack the sheets", "stack", None, ""))
    elif data.stackable:
        offers.append(("Stack the sheets", "stack", True, " primary"))
    if given.get("apart"):
        offers.append(
            (f"Stack the {len(given.get('files', ())) + 1} files", "apart", None, " primary")
        )
    elif given.get("files"):
        offers.append(("Unstack the files", "apart", True, ""))
    buttons = [
        button(text, "reread", {"name": READ + option, "value": value}, f"button small{style}")
        for text, option, value, style in offers
    ]
    return html.Div(buttons, className="stacking") if buttons else None


def sheet_switch(data: Dataset) -> Any:
    if len(data.sheets) < 2:
        return None
    identity = fields.field_id(READ + "sheet", "reading")
    choices = [(sheet, sheet) for sheet in data.sheets]
    if data.stacked and data.options.get("stack"):
        stacked = f"{counted(len(data.stacked), 'sheet')}, stacked"
        return fields.select(
            identity, "Sheet or table", choices, None, placeholder=stacked, size="xs"
        )
    return fields.select(identity, "Sheet or table", choices, data.options.get("sheet"), size="xs")


def table_switch(data: Dataset) -> Any:
    """For tables that stand below each other in one file or sheet."""
    if len(data.header_rows) < 2:
        return None
    choices = [(str(row), f"{name} (row {row})") for row, name in data.header_rows.items()]
    chosen = str(data.options.get("header_row"))
    return fields.select(fields.field_id(TABLE_AT, "reading"), "Table", choices, chosen, size="xs")


def range_switch(data: Dataset) -> Any:
    """For tables that stand side by side."""
    if not data.column_ranges:
        return None
    choices = {letters: f"{name} ({letters})" for letters, name in data.column_ranges.items()}
    if chosen := data.options.get("column_range"):
        choices.setdefault(chosen, chosen)
    identity = fields.field_id(TABLE_IN, "reading")
    more = {"placeholder": "All, read as one", "clearable": True}
    return fields.select(
        identity, "Tables side by side", choices.items(), chosen, size="xs", **more
    )


def second_try(query: Query) -> html.Div:
    """For a file that could not be read: several options may be needed before it can."""
    controls = []
    for option in OPTIONS:
        if option.name in _ELSEWHERE or option.type in _OF_HIERARCHIES:
            continue
        identity, value = fields.field_id(READ + option.name), query.get(READ + option.name)
        if option.choices:
            more = {"placeholder": "Automatic", "clearable": True}
            control = fields.select(identity, option.label, option.choices, value or None, **more)
        else:
            control = fields.text(identity, option.label, value, placeholder="Automatic")
        controls.append(control)
    again = button("Read it again", "reread", {}, "button primary")
    return html.Div(
        [
            html.H2("Tell us how to read it"),
            html.Div(controls, className="fields"),
            html.Div(again),
        ],
        className="stack box second-try",
    )


def _applies(option: Any, data: Dataset) -> bool:
    """Whether an option that was not in effect could still change the reading."""
    if option.name == "column_range":
        return "header_row" in data.options
    if option.name == "date_format":
        return "header_row" in data.options or data.tree is None
    return option.type in _OF_HIERARCHIES and len(data.columns) > 1


def _control(option: Any, data: Dataset, given: Mapping[str, Any]) -> Any:
    identity = fields.field_id(READ + option.name, "reading")
    value = data.options.get(option.name, given.get(option.name))
    more: dict[str, Any] = {"description": option.help, "placeholder": "Automatic"}
    if option.type == "integer":
        return fields.number(identity, option.label, value, min=0, allowDecimal=False, **more)
    if option.type == "columns":
        names = [(column.name, column.name) for column in data.columns]
        return fields.select_many(identity, option.label, names, value or (), **more)
    if option.name in ("date_format", "column_range"):
        # Half a format is no format, so the file is read again only on Enter or on leaving.
        return fields.text(identity, option.label, value or "", debounce=True, **more)
    choices = dict(option.choices)
    if option.type == "column":
        choices = {column.name: column.name for column in data.columns if column.kind == "number"}
    if value is not None:
        choices.setdefault(value, value)
    clearable = option.name in given
    return fields.select(
        identity, option.label, choices.items(), value, clearable=clearable, **more
    )
