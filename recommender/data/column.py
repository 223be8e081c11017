"""A column: its kind, what the file said about it, and statistics counted when first needed."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from recommender.data.column_roles import ROLES_OF_KIND, ColumnRole
from recommender.data.labels import Naming, plain_naming
from recommender.data.labels.vocabulary import CURRENCY_SIGNS
from recommender.data.samples import Sample, sample_of
from recommender.data.table import (
    Bins,
    Frequencies,
    Levels,
    Slotted,
    Summary,
    Table,
    Value,
)
from recommender.properties import cached_property

LISTED_VALUES = 1_000
# Numbers and times with more different values than this are binned for their entropy.
UNBINNED_VALUES = 32
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


class Kind(StrEnum):
    NUMBER = "number"
    CATEGORY = "category"
    TIME = "time"
    IDENTIFIER = "identifier"
    TEXT = "text"


def _natural(label: str) -> list[Any]:
    """Sorts "item 2" before "item 10"."""
    parts = re.split(r"([0-9]{1,18})", label.casefold())
    return [int(part) if at % 2 else part for at, part in enumerate(parts)]


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a table.

    Numbers and times must be stored as such; the other kinds may be stored as text or numbers.
    `order` lists the categories if they have a natural order. `unit` is a sign such as "%" or
    "£". `grain` is "year", "quarter" or "month" for times that name a whole period, and "clock"
    for times of day. `origin` is the same column before any filter. `find_role` works out
    its role when that is first needed, and `find_naming` its label. `aliases` holds the labels of
    values that are themselves the names of columns.
    """

    name: str
    kind: Kind
    table: Table = field(repr=False)
    order: tuple[str, ...] | None = None
    unit: str = ""
    grain: str = ""
    origin: "Column | None" = field(default=None, repr=False)
    find_role: Callable[[], ColumnRole] | None = field(default=None, repr=False)
    find_naming: Callable[[], Naming] | None = field(default=None, repr=False)
    aliases: Mapping[str, str] = field(default_factory=dict, repr=False)

    # A cached result that mentions a column does not own its table.
    shared: ClassVar[bool] = True

    @property
    def unfiltered(self) -> "Column":
        """The column with all its rows, from which colours are assigned."""
        return self if self.origin is None else self.origin

    @cached_property
    def role(self) -> ColumnRole:
        """What its values mean: an amount, a rate, a code and so on."""
        role, possible = self.find_role and self.find_role(), ROLES_OF_KIND[self.kind]
        return role if role is not None and role in possible else possible[0]

    @property
    def adds_across(self) -> bool:
        """Whether the values of one moment can be added up, as those of several towns can."""
        return self.role in (ColumnRole.AMOUNT, ColumnRole.LEVEL, ColumnRole.RUNNING_TOTAL)

    @cached_property
    def summary(self) -> Summary:
        return self.table.summary(self.name)

    @property
    def missing(self) -> int:
        return self.summary.missing

    @property
    def present(self) -> int:
        return self.table.rows - self.missing

    @property
    def low(self) -> float:
        return self.summary.low

    @property
    def high(self) -> float:
        return self.summary.high

    @property
    def continuous(self) -> bool:
        """Whether the values lie on a scale: numbers and times."""
        return self.kind in (Kind.NUMBER, Kind.TIME)

    @cached_property
    def distinct(self) -> int:
        return self.table.distinct(self.name)

    @cached_property
    def frequencies(self) -> Frequencies:
        """The commonest values, up to `LISTED_VALUES` of them."""
        return self.table.frequencies(self.name, LISTED_VALUES)

    @cached_property
    def sampled(self) -> Sample:
        return sample_of(self.table, self.name)

    @cached_property
    def sample(self) -> NDArray[Any]:
        """The values in the seeded sample, whose rows are the same for every column."""
        return self.sampled.values

    @cached_property
    def sample_present(self) -> NDArray[Any]:
        """The sample without its missing values."""
        return self.sampled.present

    @cached_property
    def sample_distinct(self) -> int:
        return self.sampled.distinct

    @cached_property
    def sample_deciles(self) -> list[float]:
        """The sample's eleven deciles, from its least value to its greatest."""
        return np.quantile(self.sample_present, np.linspace(0, 1, 11)).tolist()

    @cached_property
    def whole(self) -> bool:
        """Whether it holds whole numbers only, judged by the sample."""
        values = self.sample_present
        return self.kind is Kind.NUMBER and bool(np.all(values == np.round(values)))

    def has_at_most(self, values: int) -> bool:
        """Whether there are at most so many different values; quick when there are far more."""
        return self.sample_distinct <= values and self.distinct <= values

    @property
    def varies(self) -> bool:
        if self.sample_distinct > 1:
            return True
        return self.high > self.low if self.continuous else self.distinct > 1

    @property
    def chartable(self) -> bool:
        """Whether it may be charted unasked: not an identifier, free text, constant or empty."""
        return self.kind not in (Kind.IDENTIFIER, Kind.TEXT) and self.varies

    @property
    def ordered(self) -> bool:
        """Whether its values have an order of their own that charts must keep."""
        return self.continuous or self.order is not None

    @property
    def is_money(self) -> bool:
        return bool(self.unit) and self.unit in CURRENCY_SIGNS

    @cached_property
    def naming(self) -> Naming:
        if self.find_naming is None:
            return plain_naming(self.name, self.kind is Kind.NUMBER and not self.unit)
        return self.find_naming()

    @property
    def caption(self) -> str:
        """Its label where that stands alone, such as "Body mass (g)". Not escaped."""
        return self.naming.caption

    @property
    def phrase(self) -> str:
        """Its label inside a sentence, such as "body mass". Not escaped."""
        return self.naming.phrase

    @property
    def shown_unit(self) -> str:
        """The unit that its cells state, or else its name."""
        return self.unit or self.naming.unit

    @property
    def title(self) -> str:
        """The caption with the unit of its cells, for an axis. Not escaped."""
        stated = self.unit in self.caption or self.unit == self.naming.unit
        return self.caption if stated else f"{self.caption} ({self.unit})"

    def shown(self, value: Value) -> str:
        """One value as a chart shows it, which for a date is not how a filter takes it."""
        if isinstance(value, str):
            return self.aliases.get(value, value)
        return date_words(value, self.grain) if self.kind is Kind.TIME else self.label(value)

    def label(self, value: Value) -> str:
        """One value as a person would write it. Not escaped."""
        if isinstance(value, str):
            return value
        if self.kind is Kind.TIME:
            return time_label(value, self.grain)
        return f"{value:.0f}" if value == round(value) and abs(value) < 1e18 else f"{value:.10g}"

    def in_order(self, values: list[Value]) -> list[Value]:
        """`values` in the natural order if there is one, else rising or alphabetical."""
        rank = {label: at for at, label in enumerate(self.order or ())}
        return sorted(
            values,
            key=lambda v: (
                rank.get(self.label(v), len(rank)),
                _natural(v) if type(v) is str else v,
            ),
        )

    def levels(self, most: int, missing: bool = False) -> Levels:
        """At most `most` slots for the values, the rarest sharing the last as "other".

        Ordered columns keep their order; the rest come commonest first. With `missing`, missing
        values, if there are any, get a further slot.
        """
        folded = not self.has_at_most(min(most, LISTED_VALUES))
        values = list(self.frequencies.values[: max(most - 1, 1) if folded else most])
        values = self.in_order(values) if self.ordered else values
        return Levels(self.name, tuple(values), folded, missing and self.missing > 0)

    @cached_property
    def discrete(self) -> Slotted:
        """The slots for entropy: the values, or Sturges' equal bins; missing has its own."""
        if self.continuous and not self.has_at_most(UNBINNED_VALUES):
            count = math.ceil(math.log2(self.present)) + 1
            return Bins(self.name, self.low, self.high, count, missing=self.missing > 0)
        return self.levels(LISTED_VALUES, missing=True)

    @cached_property
    def entropy_bits(self) -> float:
        """Shannon entropy, with missing as a value of its own and numbers in bins."""
        if self.continuous and isinstance(self.discrete, Bins):
            times = self.table.group([self.discrete]).counts
            values = np.ones_like(times)
        elif self.distinct == self.present:
            times, values = np.array([1, self.missing]), np.array([self.present, 1])
        else:
            times, values = self.table.spectrum(self.name)
            times, values = np.append(times, self.missing), np.append(values, 1)
        shares = times[times > 0] / max(self.table.rows, 1)
        return abs(float(values[times > 0] @ (shares * np.log2(shares))))

    def to_dict(self) -> dict[str, Any]:
        described: dict[str, Any] = {
            "name": self.name,
            "label": self.caption,
            "kind": str(self.kind),
            "role": str(self.role),
            "missing": self.missing,
            "distinct": self.distinct,
            "entropy_bits": self.entropy_bits,
        }
        if self.kind is Kind.NUMBER:
            total = self.summary.total
            described["sum"] = total if math.isfinite(total) else None
        return described


def time_label(milliseconds: float, grain: str = "") -> str:
    """A time in ISO order, no finer than its grain and without a trailing midnight."""
    text = str(np.datetime64(round(milliseconds), "ms").astype("datetime64[s]"))
    date, clock = text.split("T")
    year, month, _ = date.rsplit("-", 2)
    if grain == "year":
        return str(int(year))
    if grain == "quarter":
        return f"{year} Q{(int(month) + 2) // 3}"
    if grain == "month":
        return f"{year}-{month}"
    clock = clock.removesuffix(":00")
    if grain == "clock":
        return clock
    return date if clock == "00:00" else f"{date} {clock}"


def date_words(milliseconds: float, grain: str = "") -> str:
    """A time as a sentence gives it: "5 Mar 2024", "Mar 2024", "Q1 2024"."""
    label = time_label(milliseconds, grain)
    if grain in ("year", "clock"):
        return label
    if grain == "quarter":
        return " ".join(label.split()[::-1])
    date, _, clock = time_label(milliseconds).partition(" ")
    year, month, day = date.rsplit("-", 2)
    named = f"{MONTHS[int(month) - 1]} {int(year)}"
    return named if grain == "month" else f"{int(day)} {named} {clock}".rstrip()
