"""One number for each group of rows: how it is counted, and how it is named."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.statistics import Combined, combine, latest, ratio
from recommender.data.table import Floats, Key, Slotted
from recommender.errors import ChartfitError, NoValues
from recommender.plotting import words
from recommender.plotting.axes import unit_ticks
from recommender.semantics.lexicon import mentions
from recommender.semantics.meaning import name_words
from recommender.semantics.row_nouns import ROW, Noun, value_noun

ROWS = "Number of rows"
# The name of the column of row counts in a chart's values.
COUNT = "count"
# These describe the rows of a group, and so show how a number depends on the groups.
PLAIN = {
    "mean": "Average",
    "sum": "Total",
    "median": "Median",
    "min": "Lowest",
    "max": "Highest",
    "count": ROWS,
}
# These compare each step of an ordered axis with the steps before it.
STEPWISE = {"running_total": "Running total", "change": "Change from the previous period"}
AGGREGATES = {
    **PLAIN,
    "last": "Latest",
    "distinct": "Number of different values",
    "ratio": "Ratio of two totals",
    "share": "Share of the total",
    **STEPWISE,
}
# A name with one of these has said how it is combined.
_SYNONYMS = {"sum": ("totals", "tot", "sum"), "mean": ("avg", "mean")}


@dataclass(frozen=True)
class Measure:
    """A column and how its rows are combined; with no column, the rows are counted.

    A ratio is divided by the total of `per`, and a share by `total`. `clock` says which rows are
    the last. `step` is the statistic of each period, whose change is taken. `noun` names the rows.
    """

    column: Column | None
    how: str
    per: Column | None = None
    total: float = 1.0
    clock: Column | None = None
    step: str = "sum"
    noun: Noun = ROW

    def __post_init__(self) -> None:
        how, column = self.how, self.column
        if column is None and how not in ("count", "share", *STEPWISE):
            wanted = "column" if how == "distinct" else "number column"
            raise ChartfitError(f"The aggregate {how} needs a {wanted}. Add one, or use count.")
        if column is not None and column.kind is not Kind.NUMBER and how != "distinct":
            raise ChartfitError(
                f"The aggregate {how} needs a number column, and {column.name!r} is of the kind "
                f"{column.kind}. Its different values can be counted with the aggregate distinct."
            )
        if (how == "ratio") != (self.per is not None):
            raise ChartfitError(
                "A ratio takes the aggregate ratio, and a second number column in the role per "
                "to divide by. Give both, or neither."
            )
        if how == "share" and column is not None and (column.low < 0 or not self.total > 0):
            raise ChartfitError(
                f"{column.name!r} has negative values or only zeros, which are no shares of a "
                "whole. Use the aggregate sum."
            )

    @property
    def statistic(self) -> str:
        """What is counted in each group, before shares, running totals or changes are taken."""
        if self.how not in ("share", *STEPWISE):
            return self.how
        return "count" if self.column is None else self.step

    @property
    def stacks(self) -> bool:
        """Whether the values of groups add up to the value of their union."""
        return self.statistic in ("count", "sum")

    @property
    def in_percent(self) -> bool:
        """A share, or a ratio of like things, such as profit to sales."""
        if self.per is None or self.column is None:
            return self.how == "share"
        margin = mentions(self.column.name, "profit") and mentions(self.per.name, "headline")
        return margin or self.column.unit == self.per.unit != ""

    @property
    def whole(self) -> bool:
        return self.statistic in ("count", "distinct") and not self.in_percent

    def by(self, data: Dataset, keys: Sequence[Key]) -> Combined:
        """The value of each occupied group; for a stepwise measure, that of each step alone."""
        if self.column is not None and self.per is not None:
            return ratio(data, keys, self.column, self.per)
        if self.column is not None and self.statistic == "last":
            return latest(data, keys, self.column, self.clock, self.column.adds_across)
        found = combine(data, keys, self.column, self.statistic)
        return replace(found, values=found.values / self.total) if self.how == "share" else found

    def grid(self, data: Dataset, keys: Sequence[Slotted]) -> tuple[Floats, Floats]:
        """As `by`, with an axis for each key: values (NaN if empty), and the rows behind them."""
        found = self.by(data, keys)
        values, rows = np.full((2, *(key.slots for key in keys)), np.nan)
        values[found.keys], rows[found.keys] = found.values, found.rows
        return values, np.nan_to_num(rows)

    def stepped(self, values: Floats) -> Floats:
        """The running totals or changes down the first axis; any other values as they are."""
        if self.how not in STEPWISE:
            return values
        begun = np.cumsum(~np.isnan(values), axis=0) > 0
        steps = np.where(begun, np.nan_to_num(values), np.nan) if self.stacks else values
        if self.how == "change":
            return np.diff(steps, axis=0, prepend=np.nan)
        return np.where(begun, np.nancumsum(steps, axis=0), np.nan)

    def title(self, combined: bool = True, name: str = "") -> str:
        """ "Average price"; just "price" where no rows had to be `combined`.

        `name` stands in for the column's, as when there are several.
        """
        if self.how == "count":
            return f"Number of {self.noun.many}"
        if self.how == "distinct" and self.column and (counted := value_noun(self.column)):
            name = name or counted.many
        name = name or (self.noun.many if self.column is None else words.name(self.column))
        if self.per is not None:
            return f"{name} {'as a share of' if self.in_percent else 'per'} {words.name(self.per)}"
        if self.how == "change":
            of = (
                "the number of "
                if self.column is None
                else "average " * bool(self.step == "mean" and combined)
            )
            return f"Change in {of}{name}"
        phrases = {"distinct": "Number of different", "running_total": "Running total of"}
        total = " all" if self.column is None else " total" * ("total" not in name_words(name))
        phrases["share"] = f"Share of{total}"
        if self.how == "running_total" and name.startswith("total"):
            return f"Running {name}"
        if self.how in phrases:
            return f"{phrases[self.how]} {name}"
        word = AGGREGATES[self.how]
        said = not name_words(name).isdisjoint({word.lower(), *_SYNONYMS.get(self.how, ())})
        return f"{word} {name}" if combined and not said else name

    @property
    def _in_own_unit(self) -> bool:
        return self.column is not None and self.how not in ("count", "distinct", "ratio", "share")

    @property
    def unit(self) -> str:
        """That of its values. Money for each of something is still money."""
        if self.column is None or self.in_percent:
            return ""
        own = self.column.shown_unit
        priced = self.per is not None and words.is_currency(own) and not self.per.shown_unit
        return own if self._in_own_unit or priced else ""

    def axis_title(self, combined: bool = True) -> str:
        title, unit, column = self.title(combined), self.unit, self.column
        if column is not None and title == words.name(column):
            return column.title
        title = title if column and title.startswith(column.caption) else words.capitalised(title)
        if column is not None and unit and unit == column.naming.unit:
            if column.phrase.endswith(")"):
                return title
            unit = column.naming.stated or unit
        stated = unit in title if words.sign(unit) else unit in re.split(r"[ ()]", title)
        return title if stated or not unit else f"{title} ({unit})"

    @property
    def ticks(self) -> dict[str, Any]:
        """Plotly's options for an axis or colour bar of these values."""
        return {"tickformat": ".1~%"} if self.in_percent else unit_ticks(self.unit)

    @property
    def name(self) -> str:
        """The name of its column in a chart's values."""
        return COUNT if self.column is None else self.column.name

    def show(self, value: float) -> str:
        if self.column is not None and self._in_own_unit:
            return words.amount(value, self.column)
        if self.statistic == "count" and not self.in_percent:
            return self.noun.counted(round(value))
        return (
            self.short(value)
            if self.in_percent
            else words.with_unit(words.number(value), self.unit)
        )

    def short(self, value: float) -> str:
        """The value for a tight label; nothing if there is none."""
        if value != value:
            return ""
        if self.in_percent:
            return f"{words.number(100 * value)}%"
        return words.with_unit(words.short_number(value), words.sign(self.unit))

    @property
    def notes(self) -> tuple[str, ...]:
        """What the name of the aggregate leaves open."""
        if self.column is None:
            return ()
        if self.per is not None:
            name, per = words.name(self.column), words.name(self.per)
            return (f"The total of {name} is divided by that of {per}, over rows that have both.",)
        if self.how != "last":
            return ()
        if self.clock is None:
            return ("The table has no dates, so the latest value is the last one in the file.",)
        merged = "added up" if self.column.adds_across else "averaged"
        return (f"Latest goes by {words.name(self.clock)}; rows that share it are {merged}.",)


def require_rows(counts: np.ndarray, columns: Sequence[Column]) -> None:
    if not np.sum(counts):
        names = words.listing([repr(column.name) for column in columns])
        raise NoValues(f"No row has a value for each of {names}. Choose other columns.")


def require_results(values: Floats, measure: Measure) -> None:
    if np.isnan(values).all():
        causes = {"change": "A change needs two periods", "ratio": "Every total to divide by is 0"}
        cause = causes.get(measure.how, "The values are too large to combine")
        raise NoValues(f"{cause}, so there is nothing to draw. Choose another aggregate.")
