"""Forms that are sent as a whole to an action (see assets/editing.js).

A refusal appears in the form, which stays as it was typed.
"""

import json
from typing import Any

import dash_mantine_components as dmc
from dash import html

from dashboard.components import fields
from dashboard.components.elements import attrs, button

# The parameters of the address that say which editor is open, and on what.
EDIT, EDIT_COLUMN, EDIT_METHOD = "edit", "edit.column", "edit.how"
EDITOR_PARAMETERS = (EDIT, "edit.")


def form(action: str, submit: str, *children: Any, **fixed: Any) -> html.Form:
    """`fixed` is sent along with the named inputs."""
    sent = json.dumps({"action": action, **fixed})
    error = html.P(id="form-error", className="notice error", role="alert")
    buttons = [html.Button(submit, className="button primary"), close_button("Cancel")]
    return html.Form(
        [*children, error, html.Div(buttons, className="buttons form-end")],
        className="stack",
        key=sent,
        **attrs(data_form=sent),
    )


def editor_button(
    children: Any, editor: str, column: str = "", method: str = "", style: str = "", **more: Any
) -> html.Button:
    value = {EDIT: editor, EDIT_COLUMN: column, EDIT_METHOD: method}
    return button(children, "edit", value, style or "button small", **more)


def close_button(words: str, style: str = "button", **more: Any) -> html.Button:
    return editor_button(words, "", style=style, **more)


def tabs(editor: str, column: str, methods: dict[str, str], chosen: str) -> html.Div | None:
    buttons = [
        editor_button(words, editor, column, method, aria_current=method == chosen or None)
        for method, words in methods.items()
    ]
    return html.Div(buttons, className="buttons tabs") if len(buttons) > 1 else None


def text(name: str, label: str, value: Any = None, **more: Any) -> dmc.TextInput:
    shown = "" if value is None else str(value)
    return dmc.TextInput(name=name, label=label, value=shown, autoComplete="off", **more)


def select(
    name: str, label: str, choices: fields.Choices, value: str | None = None, **more: Any
) -> dmc.Select:
    """Without a `value`, the first choice."""
    choices = list(choices)
    return fields.select(None, label, choices, value or choices[0][0], name=name, **more)


def radios(name: str, label: str, choices: dict[str, str], value: str) -> dmc.RadioGroup:
    options = [dmc.Radio(label=words, value=choice) for choice, words in choices.items()]
    return dmc.RadioGroup(
        html.Div(options, className="radios"), name=name, label=label, value=value
    )
