"""Columns and their values in plain words, beside the general words of `formatting`."""

from collections.abc import Sequence

from recommender.data.column import Column, Kind
from recommender.formatting import brief, listing, number, percent, short_number
from recommender.formatting import counted as count

__all__ = [
    "amount",
    "brief",
    "count",
    "left_out",
    "listing",
    "name",
    "number",
    "percent",
    "short_number",
]


def amount(value: float, column: Column, digits: int = 3) -> str:
    """A value of a column, with its unit."""
    if column.kind is Kind.TIME:
        return column.label(value)
    if column.is_money:
        return f"{'-' if value < 0 else ''}{column.unit}{number(abs(value), digits)}"
    gap = " " if len(column.unit) > 1 else ""
    return f"{number(value, digits)}{gap}{column.unit}"


def name(column: Column) -> str:
    """A column's name inside a sentence, in quotes if it is a phrase of its own."""
    short = " ".join(column.name.split())
    if len(short) > 60:
        # Long headers often differ only at their end.
        short = f"{brief(short, 38)} {brief(short[::-1], 22)[::-1].lstrip('…')}"
    return f"“{short}”" if short.count(" ") >= 3 else short


def left_out(rows: int, columns: Sequence[Column]) -> tuple[str, ...]:
    """The note for rows that a chart cannot place, or no note."""
    if rows <= 0:
        return ()
    gaps = [name(column) for column in columns if column.missing]
    cause = f"no value for {' or '.join(gaps)}" if gaps else "no value that the axes can show"
    verbs = ("has", "is") if rows == 1 else ("have", "are")
    return (f"{count(rows, 'row')} {verbs[0]} {cause} and {verbs[1]} left out.",)
