"""Form controls that are bound to parameters of the address (see assets/controls.js).

`also` says what else changes with a control: a parameter is set, or with `None`, every parameter
that begins with that name is removed.
"""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import html

# Longer lists of choices are searched by typing, and only this many are shown at a time.
MANY_CHOICES = 12
SHOWN_CHOICES = 100
DROPDOWN: Any = {"keepMounted": False, "shadow": "md"}

Also = Mapping[str, str | None] | None
Choices = Iterable[tuple[str, str]]


def field_id(parameter: str, write: str = "text", also: Also = None) -> dict[str, str]:
    return {"field": parameter, "write": write, "also": json.dumps(also or {})}


def select(
    identity: dict[str, str] | None,
    label: str | None,
    choices: Choices,
    value: str | None,
    **more: Any,
) -> dmc.Select:
    data = _data(choices)
    more = {
        "searchable": len(data) > MANY_CHOICES,
        "allowDeselect": False,
        **_shared(label),
        **more,
    }
    more |= {"id": identity} if identity else {}
    return dmc.Select(label=label, data=data, value=value, **more)


def select_many(
    identity: dict[str, str], label: str, choices: Choices, values: Iterable[str], **more: Any
) -> dmc.MultiSelect:
    return dmc.MultiSelect(
        id=identity,
        label=label,
        data=_data(choices),
        value=list(dict.fromkeys(values)),
        searchable=True,
        clearable=True,
        hidePickedOptions=True,
        **_shared(label),
        **more,
    )


def number(identity: dict[str, str], label: str, value: float | None, **more: Any) -> Any:
    shown = "" if value is None else value
    return dmc.NumberInput(
        id=identity, label=label, value=shown, debounce=800, hideControls=True, **more
    )


def text(identity: dict[str, str], label: str | None, value: str, **more: Any) -> dmc.TextInput:
    return dmc.TextInput(id=identity, label=label, value=value, **{"debounce": 500, **more})


def switch(parameter: str, label: str, checked: bool, **more: Any) -> dmc.Switch:
    identity = {"switch": parameter, "write": "text", "also": "{}"}
    return dmc.Switch(id=identity, label=label, checked=checked, **more)


def slider(
    identity: dict[str, str],
    label: str,
    value: float,
    limits: tuple[float, float, float],
    shown: str,
    aside: Any = None,
    description: str = "",
) -> html.Div:
    """A slider under its label and its value in words. `limits` is (lowest, highest, step)."""
    low, high, step = limits
    head = [html.Span(label, className="field-label"), aside, html.Span(shown, className="value")]
    track = dmc.Slider(
        id=identity,
        value=value,
        min=min(low, value),
        max=max(high, value),
        step=step,
        updatemode="drag",
        thumbLabel=label,
        label=None,
        size="sm",
        thumbSize=18,
    )
    note = html.P(description, className="field-help") if description else None
    return html.Div([html.Div(head, className="field-head"), track, note], className="slider")


def _data(choices: Choices) -> list[Any]:
    return [{"value": value, "label": label} for value, label in dict(choices).items()]


def _shared(label: str | None) -> dict[str, Any]:
    return {
        "limit": SHOWN_CHOICES,
        "nothingFoundMessage": "Nothing matches",
        "clearButtonProps": {"aria-label": f"Clear {label or 'the choice'}"},
        "comboboxProps": DROPDOWN,
    }
