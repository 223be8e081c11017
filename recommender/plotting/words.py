"""Columns and their values in plain words, beside the general words of `formatting`."""

import re
from collections.abc import Sequence

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.labels import is_plural
from recommender.data.labels.vocabulary import CURRENCY_SIGNS
from recommender.formatting import brief, capitalised, listing, number, percent, short_number
from recommender.formatting import counted as count
from recommender.semantics.row_nouns import row_noun, value_noun

__all__ = [
    "agreeing",
    "amount",
    "brief",
    "capitalised",
    "count",
    "left_out",
    "listing",
    "name",
    "names",
    "number",
    "percent",
    "row_noun",
    "sentences",
    "short_number",
    "through",
    "values_of",
    "with_unit",
]

LONGEST_LIST = 64
_OPENING = re.compile(r"(?:^|(?<=[.?] ))\w+")


def amount(value: float, column: Column, digits: int = 3) -> str:
    """A value of a column, with its unit."""
    if column.kind is Kind.TIME:
        return column.shown(value)
    return with_unit(number(value, digits), column.shown_unit)


def is_currency(unit: str) -> bool:
    return bool(unit) and unit in CURRENCY_SIGNS


def with_unit(figure: str, unit: str) -> str:
    """A written number with its unit: "-$5", "5%", "5 kg"."""
    if is_currency(unit):
        return f"{'-' * figure.startswith('-')}{unit}{figure.removeprefix('-')}"
    return figure + " " * (len(unit) > 1 or unit.isalpha()) + unit


def sign(unit: str) -> str:
    """The unit if it is one that every tick and label repeats: money or percent."""
    return unit if is_currency(unit) or unit == "%" else ""


def name(column: Column) -> str:
    """A column's label inside a sentence, in quotes if it is a question, a product or long."""
    gaps = len(column.phrase.split()) - 1
    apart = gaps >= 5 or (gaps >= 3 and not column.phrase[0].islower())
    apart |= " × " in column.phrase
    short = " ".join((column.caption if apart else column.phrase).split())
    if len(short) > 60:
        # Long headers often differ only at their end.
        short = f"{brief(short, 38)} {brief(short[::-1], 22)[::-1].lstrip('…')}"
    return f"“{short}”" if apart else short


def names(columns: Sequence[Column], most: int = 4) -> str:
    """A list of columns for a title, with fewer of them named where the names are long."""
    every = [*map(name, columns)]
    listings = [listing(every, count) for count in range(most, 1, -1)]
    return next((text for text in listings if len(text) <= LONGEST_LIST), listings[-1])


def agreeing(subject: str, verb: str = "is") -> str:
    """The verb, given in the singular, as this subject needs it: "sales are", "profit is"."""
    if not is_plural(subject):
        return verb
    return {"is": "are", "goes": "go"}.get(verb, verb.removesuffix("s"))


def values_of(column: Column, amount: int, which: str = "") -> str:
    """ "12 other countries", or where the label is no such word, "12 other values of size"."""
    if noun := value_noun(column):
        return count(amount, which + noun.one, which + noun.many)
    return f"{count(amount, which + 'value')} of {name(column)}"


def sentences(text: str, *datasets: Dataset) -> str:
    """The text with a capital on each sentence that opens with a column's label.

    One that opens with a value, such as "iris", keeps the value as it is written.
    """

    def opened(found: re.Match[str]) -> str:
        named = any(found[0] in _openings(data) for data in datasets)
        return capitalised(found[0]) if named else found[0]

    return _OPENING.sub(opened, text)


def _openings(data: Dataset) -> frozenset[str]:
    def find() -> frozenset[str]:
        changed = (c.phrase for c in data.columns if c.phrase[:1] != c.caption[:1])
        return frozenset(found[0] for text in changed if (found := _OPENING.match(text)))

    return data.unfiltered.cached("opening words", find)


def through(data: Dataset, x: Column, split: bool = False) -> str:
    """How a title ends whose chart runs along `x`, which is named only if it might be another.

    "By year" gives way to "over time" where the title goes on to say what it is `split` by.
    """
    if x.kind is not Kind.TIME or x.grain == "clock" or has_other_times(data, x):
        return f"by {name(x)}"
    return f"by {x.grain}" if x.grain and not split else "over time"


def has_other_times(data: Dataset, x: Column) -> bool:
    """Whether the table has dates that could be taken for those of `x`."""
    others = (c for c in data.columns if c.name != x.name and c.kind is Kind.TIME)
    return any(c.grain in ("", x.grain) for c in others)


def split_by(along: str, column: Column | None) -> str:
    """`along`, and then the column that has a line or a layer for each value."""
    if column is None:
        return along
    return (
        f"{along} and {name(column)}" if along.startswith("by ") else f"{along}, by {name(column)}"
    )


def left_out(rows: int, columns: Sequence[Column]) -> tuple[str, ...]:
    """The note for rows that a chart cannot place, or no note."""
    if rows <= 0:
        return ()
    gaps = [name(column) for column in columns if column.missing]
    cause = f"no value for {' or '.join(gaps)}" if gaps else "no value that the axes can show"
    verbs = ("has", "is") if rows == 1 else ("have", "are")
    return (f"{count(rows, 'row')} {verbs[0]} {cause} and {verbs[1]} left out.",)
