"""Settings and metrics declared as data. Controls, flags, links and docs all derive from them."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

from recommender.data.column import Kind
from recommender.data.dataset import Dataset
from recommender.errors import ChartfitError
from recommender.spec import (
    LONGEST_SIDE,
    MOST_PIXELS,
    SHORTEST_SIDE,
    Size,
    finite,
    fits_a_screen,
    parse_size,
)

__all__ = [
    "LONGEST_SIDE",
    "MOST_PIXELS",
    "SHORTEST_SIDE",
    "Metric",
    "Setting",
    "Size",
    "fits_a_screen",
    "parse_size",
    "threshold",
]


LONGEST_TEXT = 20_000

_TRUTH = {"true": True, "yes": True, "on": True, "1": True}
_TRUTH |= {"false": False, "no": False, "off": False, "0": False}


@dataclass(frozen=True)
class Setting:
    """One thing that a user may set.

    A `default` of None leaves the value to tuning. `choices` pairs each value with its plain
    label. A "column" takes the name of a column of one of `kinds`, or "" for none; a number whose
    default is "" may be left empty too. A `searchable` setting gets its choices from
    `Technique.options`. Settings without a `control` hold where the user has clicked to;
    `advanced` ones are folded away on the page. One that is `of_rows` points at a row or into a
    layout of the rows, and is dropped when the filters change.
    """

    name: str
    label: str
    type: Literal["int", "float", "bool", "choice", "column", "text"]
    help: str
    default: Any = None
    minimum: float | None = None
    maximum: float | None = None
    step: float | None = None
    log: bool = False
    unit: str = ""
    choices: tuple[tuple[str, str], ...] = ()
    kinds: tuple[Kind, ...] = ()
    searchable: bool = False
    control: bool = True
    advanced: bool = False
    of_rows: bool = False

    def parse(self, value: Any, data: Dataset) -> Any:
        """The value in its declared type. Text from a link or a command line is accepted."""
        if self.type in ("int", "float"):
            return "" if self.default == "" == str(value) else self.number(value)
        text = str(value)
        if self.type == "bool":
            if text.lower() not in _TRUTH:
                raise self._refusal("true or false", value)
            return _TRUTH[text.lower()]
        if self.type == "choice":
            if text not in dict(self.choices):
                raise self._refusal("one of " + ", ".join(dict(self.choices)), value)
            return text
        if self.type == "column" and text:
            column = data.column(text)
            if self.kinds and column.kind not in self.kinds:
                wanted = f"a {' or '.join(self.kinds)} column"
                raise self._refusal(wanted, f"{column.name} ({column.kind})")
            return column.name
        if not isinstance(value, str | Real) or len(text) > LONGEST_TEXT:
            raise self._refusal(f"text of at most {LONGEST_TEXT:,} characters", value)
        return text

    def number(self, value: Any) -> float:
        """The value as a number within the declared range."""
        low = -math.inf if self.minimum is None else self.minimum
        high = math.inf if self.maximum is None else self.maximum
        number = finite(value)
        if number is None or not low <= number <= high or (self.type == "int" and number % 1):
            wanted = "a whole number" if self.type == "int" else "a number"
            if self.maximum is not None:
                wanted += f" from {low:,.10g} to {high:,.10g}"
            elif self.minimum is not None:
                wanted += f" of at least {low:,.10g}"
            raise self._refusal(wanted, value)
        return int(number) if self.type == "int" else number

    def _refusal(self, wanted: str, value: Any) -> ChartfitError:
        return ChartfitError(f"The setting {self.name} must be {wanted}, not {repr(value)[:80]}.")

    def show(self, value: Any) -> str:
        """The value as a sentence would give it."""
        if self.type == "choice":
            return dict(self.choices).get(value, str(value))
        if self.type == "bool":
            return "on" if value else "off"
        text = f"{value:,g}" if self.type in ("int", "float") and value != "" else str(value)
        return f"{text} {self.unit}".strip()


@dataclass(frozen=True)
class Metric:
    """How to present one key of a measurement. A `model` value is a formula's, not a count."""

    name: str
    label: str
    help: str
    formula: str = ""
    format: Literal["share", "bits", "count", "number", "text"] = "share"
    model: bool = False


def threshold(default: float = 0.9, name: str = "min_readability") -> Setting:
    """The setting that says how readable a chart must be to count as good."""
    help = "Chartfit tunes the chart until at least this share of it can be read."
    return Setting(name, "Must be readable", "float", help, default, 0.0, 1.0, 0.01)
