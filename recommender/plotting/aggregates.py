"""One number for each group of rows: a count, a sum, an average, and how to name it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.data.quantiles import spreads
from recommender.data.table import Floats, Slotted, Statistic
from recommender.errors import ChartfitError
from recommender.plotting import words
from recommender.semantics.meaning import name_words

AGGREGATES = {
    "mean": "Average",
    "sum": "Total",
    "median": "Median",
    "min": "Lowest",
    "max": "Highest",
    "count": "Number of rows",
}
ROWS = "Number of rows"
_STATISTICS: dict[str, Statistic] = {"mean": "sum", "sum": "sum", "min": "min", "max": "max"}


@dataclass(frozen=True)
class Measure:
    """A number column and how its rows are combined; with no column, the count of rows."""

    column: Column | None
    how: str

    @classmethod
    def of(cls, column: Column | None, how: str | None) -> "Measure":
        """The measure asked for; by default the mean, or the count if there is no column."""
        if column is None:
            if how not in (None, "count"):
                raise ChartfitError(
                    f"The aggregate {how} needs a number column. Add one, or use count."
                )
            return cls(None, "count")
        return cls(column, how or "mean")

    @property
    def stacks(self) -> bool:
        """Whether the values of groups add up to the value of their union."""
        return self.how in ("count", "sum")

    def grid(self, data: Dataset, keys: Sequence[Slotted]) -> tuple[Floats, Floats]:
        """The value of each slot (NaN if it is empty), and the rows that went into it."""
        if self.column is None:
            counts = data.group(keys).dense(keys).astype(float)
            return np.where(counts > 0, counts, np.nan), counts
        name, statistic = self.column.name, _STATISTICS.get(self.how, "sum")
        groups = data.group(keys, [(name, "count"), (name, statistic)])
        counts, values = groups.dense(keys, (name, "count")), groups.dense(keys, (name, statistic))
        if self.how == "mean":
            values = values / np.maximum(counts, 1)
        elif self.how == "count":
            values = counts
        elif self.how == "median":
            for slot, spread in spreads(data, keys, self.column):
                values[slot] = spread.quantiles([0.5])[0]
        return np.where((counts > 0) & np.isfinite(values), values, np.nan), counts

    def title(self, combined: bool = True) -> str:
        """ "Average price"; just "price" where no rows had to be `combined`."""
        if self.column is None or self.how == "count":
            return ROWS
        name, word = words.name(self.column), AGGREGATES[self.how]
        said_already = name_words(word) <= name_words(self.column.name)
        return f"{word} {name}" if combined and not said_already else name

    def axis_title(self, combined: bool = True) -> str:
        title = self.title(combined)
        unit = "" if self.column is None or self.how == "count" else self.column.unit
        return title if unit in title else f"{title} ({unit})"

    def show(self, value: float) -> str:
        if self.column is None or self.how == "count":
            return words.count(round(value), "row")
        return words.amount(value, self.column)


def extremes(title: str, measure: Measure, labels: Sequence[str], values: Floats) -> str:
    """A sentence naming the highest and the lowest of some labelled values."""
    if np.count_nonzero(~np.isnan(values)) < 2:
        return ""
    high, low = int(np.nanargmax(values)), int(np.nanargmin(values))
    if values[high] == values[low]:
        return f"{title} is the same throughout ({measure.show(values[high])})."

    def who(at: int) -> str:
        tied = [words.brief(labels[i]) for i in np.flatnonzero(values == values[at]).tolist()]
        return f"{words.listing(tied, 2)} ({measure.show(values[at])})"

    return f"{title} is highest for {who(high)} and lowest for {who(low)}."


def require_rows(counts: np.ndarray, columns: Sequence[Column]) -> None:
    if not np.sum(counts):
        names = words.listing([repr(column.name) for column in columns])
        raise ChartfitError(f"No row has a value for each of {names}. Choose other columns.")
