"""The editor of a chart's look: what is highlighted, its colours, and the notes on its marks."""

import json
from collections.abc import Sequence
from typing import Any

from dash import html

from dashboard.components import fields, forms
from dashboard.components.elements import button
from dashboard.links import STYLE
from recommender import PALETTES, Note, Recommendation

LOOK, NOTE = "look", "note"
# The parameter of the address that holds the mark which a new note is for.
NOTE_AT = "edit.at"


def controls(chart: Recommendation, house: str | None) -> list[Any]:
    """Each of these takes effect at once. `house` holds the organisation's colours, if any."""
    style, parts = chart.spec.style, list[Any]()
    chosen, able = style.get("highlight", ()), chart.style_choices
    if choices := {**dict(zip(chosen, chosen, strict=True)), **dict([*able.series, *able.bars])}:
        more = {"description": "The rest turn grey.", "placeholder": "Choose"}
        parts.append(
            fields.select_many(_id("highlight"), "Highlight", choices.items(), chosen, **more)
        )
    palettes = {name: name.capitalize() for name in PALETTES}
    palettes |= {house: "Our organisation's"} if house and house not in palettes else {}
    palette = style.get("palette") or house or next(iter(PALETTES))
    palettes.setdefault(palette, "Your own")
    parts.append(fields.select(_id("palette"), "Colours", palettes.items(), palette))
    if able.names_lines:
        ways = {"ends": "At their ends, where they fit", "legend": "In a legend"}
        way = style.get("line_labels", "ends")
        parts.append(fields.select(_id("line_labels"), "Names of the lines", ways.items(), way))
    return parts


def _id(name: str) -> dict[str, str]:
    return fields.field_id(STYLE + name, "change")


def colours_form(chart: Recommendation) -> html.Form:
    palette = chart.spec.style.get("palette", "")
    own = forms.text(
        "colours",
        "Or your own colours",
        palette.replace(",", ", ") if palette not in PALETTES else "",
        placeholder="#003366, #e87722",
        description="Colours that look alike lower the readability.",
    )
    return forms.form("colours", "Apply the colours", own)


def listed_notes(notes: Sequence[Note]) -> list[Any]:
    def row(at: int, note: Note) -> html.Div:
        said = f"Remove the note {note.text}"
        remove = button("Remove", "unnote", {"place": at}, "button small", aria_label=said)
        return html.Div([html.Span(f"{_mark(note)}: {note.text}"), remove], className="spread")

    return [row(at, note) for at, note in enumerate(notes)]


def _mark(note: Note) -> str:
    return ", ".join(filter(None, [note.panel, note.series, note.at, note.y]))


def clicked_mark(text: str) -> dict[str, str]:
    """The mark in `NOTE_AT`; nothing if that is not as a click writes it."""
    try:
        mark = json.loads(text)
    except (ValueError, RecursionError):
        return {}
    if not isinstance(mark, dict) or "at" not in mark:
        return {}
    return {key: str(mark[key]) for key in Note._fields if key in mark and key != "text"}


def note_form(chart: Recommendation, mark: dict[str, str]) -> html.Form | html.P:
    """For the mark that was clicked, or else with the fields that name one."""
    text, able = forms.text("text", "Note"), chart.style_choices
    if not able.note_fields:
        return html.P(
            "A note needs a chart with two axes. Titles offers a subtitle.", className="muted"
        )
    if mark:
        where = html.P(f"At {_mark(Note(text='', **mark))}", className="muted")
        return forms.form("note", "Add the note", where, text, **mark)
    about = "A label, a number, or a date such as 2024-03. Or click a mark in the chart."
    inputs = [forms.text("at", "Where", description=about)]
    if "y" in able.note_fields:
        inputs.append(forms.text("y", "Where on the vertical axis"))
    elif able.series:
        inputs.append(forms.select("series", "On", able.series))
    return forms.form("note", "Add the note", *inputs, text)
