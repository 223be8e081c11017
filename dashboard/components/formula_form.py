"""The editor of new columns: two forms that need no syntax, and one for a formula."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import html

import recommender
from dashboard.components import fields, forms
from dashboard.filters import Form, typed, typed_number
from recommender import ChartfitError, Dataset, FormulaMistake, column_reference

NEW_COLUMN = "column"
CALCULATE, DATE_PART, FORMULA = "calculate", "date", "formula"
OPERATIONS = {"/": "÷ divided by", "*": "× times", "+": "+ plus", "-": "− minus"}


def methods(data: Dataset) -> dict[str, str]:
    kinds = {column.kind for column in data.columns}
    offered = {CALCULATE: "Calculate"} if "number" in kinds else {}
    offered |= {DATE_PART: "Part of a date"} if "time" in kinds else {}
    return offered | {FORMULA: "Formula"}


def new_column_form(data: Dataset, method: str) -> html.Form:
    numbers, times = (
        [(c.name, c.name) for c in data.columns if c.kind == kind] for kind in ("number", "time")
    )
    parts: list[Any]
    if method == CALCULATE:
        other = dmc.Autocomplete(
            name="other",
            label="Another column, or a number",
            data=[name for name, _ in numbers],
            placeholder="Choose a column or type a number",
            limit=fields.SHOWN_CHOICES,
            comboboxProps=fields.DROPDOWN,
        )
        operation = forms.select("operation", "Operation", OPERATIONS.items())
        parts = [forms.select("column", "Start with", numbers), operation, other]
    elif method == DATE_PART:
        offered = [(part, part.replace("_", " ").capitalize()) for part in recommender.DATE_PARTS]
        parts = [forms.select("column", "Date", times), forms.select("part", "Part", offered)]
    else:
        examples = [f"{column_reference(name)} / 100" for name, _ in numbers[:1]]
        dates = [name for name, _ in times if not data.column(name).grain]
        examples += [f"weekday({column_reference(name)})" for name in dates[:1]]
        parts = [_formula_field("", examples)]
    name = forms.text("name", "Name of the new column", placeholder="Automatic")
    # A mistake is shown under the last field, which must then be the formula.
    parts = [name, *parts] if method == FORMULA else [*parts, name]
    return forms.form("derive", "Add the column", *parts, how=method)


def edit_form(name: str, formula: str) -> html.Form:
    title = html.P(["The formula of ", html.Strong(name)])
    field = _formula_field(formula, [])
    return forms.form("derive", "Change it", title, field, how=FORMULA, replaces=name)


def _formula_field(formula: str, examples: list[str]) -> Any:
    about = "Put columns in square brackets and join them with + - * / and ( )."
    about += f" For example: {' or '.join(examples)}" if examples else ""
    return forms.text("formula", "Formula", formula, description=about, spellCheck=False)


def from_form(form: Form, names: list[str], derived: Mapping[str, str]) -> tuple[str, str]:
    """The name and the formula that a form asks for. `names` are the columns so far."""
    column = str(form.get("column", ""))
    if form.get("how") == CALCULATE:
        sign, other = typed(form, "operation"), typed(form, "other")
        formula = f"{column_reference(column)} {sign} {_second_operand(other, names)}"
        automatic = f"{column} {OPERATIONS.get(sign, sign)[:1]} {other}"
    elif form.get("how") == DATE_PART:
        part = typed(form, "part")
        formula, automatic = f"{part}({column_reference(column)})", f"{part} of {column}"
    else:
        # Not stripped, so that a mistake's place is its place in the field.
        formula, automatic = str(form.get("formula", "")), f"new column {len(derived) + 1}"
    if (replaces := str(form.get("replaces"))) in derived and "replaces" in form:
        return replaces, formula
    if (name := typed(form, "name") or automatic) in names:
        raise ChartfitError(f"There is a column “{name[:60]}” already. Give this one another name.")
    return name, formula


def reworded(mistake: FormulaMistake, name: str, form: Form) -> ChartfitError:
    """A mistake keeps its place only if it lies in a formula that was typed into this form."""
    if mistake.column != name:
        return ChartfitError(str(mistake))
    if form.get("how") in (CALCULATE, DATE_PART):
        return ChartfitError(f"This cannot be worked out: {mistake.problem}")
    return mistake


def _second_operand(text: str, names: list[str]) -> str:
    if text in names:
        return column_reference(text)
    try:
        return str(typed_number(text))
    except ChartfitError:
        raise ChartfitError("Choose a second column from the list, or type a number.") from None
