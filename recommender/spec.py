"""`ChartSpec`, the one description of a chart, and `Change`, a step from one to another."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from recommender.data.conditions import Condition, parse_conditions
from recommender.errors import ChartfitError
from recommender.style import checked_style, written_style

Size = tuple[int, int]
Encoding = Mapping[str, Any]

SHORTEST_SIDE = 10
LONGEST_SIDE = 8_192
MOST_PIXELS = 36_000_000
LONGEST_LABEL = 300
# The role of columns that have none yet: the technique gives them theirs.
COLUMNS = "columns"
LABELS = ("title", "subtitle", "x", "y", "source")


class FrozenMap(Mapping[str, Any]):
    """A mapping that cannot change, and so has a hash."""

    def __init__(self, items: Mapping[str, Any]) -> None:
        self._items = dict(items)

    def __getitem__(self, key: str) -> Any:
        return self._items[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)


@dataclass(frozen=True)
class Change:
    """A step from one chart to another: the result of a click, or a remedy to be tried.

    A setting of None goes back to its default or to tuning, and another technique starts with no
    settings. `columns` with no `technique` opens the best chart for those columns. `encoding` and
    `where` take the place of the old ones, and a `facet` of "" joins the panels. `text` is an
    imperative without a full stop ("Use points of 4 px"); advice words a change that has none.
    """

    settings: Mapping[str, Any] = field(default_factory=dict)
    size: Size | None = None
    technique: str | None = None
    columns: tuple[str, ...] | None = None
    text: str = ""
    encoding: Encoding | None = None
    where: Sequence[Any] | None = None
    facet: str | None = None
    labels: Mapping[str, str | None] = field(default_factory=dict)
    style: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class ChartSpec:
    """A chart, without its data. Settings that it does not name are tuned.

    `encoding` maps each role to its columns, as a tuple. `derive` maps new columns to their
    formulas. `style` may hold `highlight`, `notes`, `line_labels` and `palette`. Only the form is
    checked here; `chart` checks it against the technique and the data.
    """

    technique: str
    encoding: Encoding = field(default_factory=dict)
    where: tuple[Condition, ...] = ()
    derive: Mapping[str, str] = field(default_factory=dict)
    facet: str | None = None
    size: Size | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)
    style: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        encoding = _entries("encoding", self.encoding)
        settings = _entries("settings", self.settings)
        if "aggregate" in encoding:
            settings["aggregate"] = encoding.pop("aggregate")
        roles = {role: column_names(names) for role, names in encoding.items()}
        checked = {
            "technique": str(self.technique),
            "encoding": FrozenMap({role: names for role, names in roles.items() if names}),
            "where": parse_conditions(self.where),
            "derive": FrozenMap({n: str(f) for n, f in _entries("derive", self.derive).items()}),
            "facet": None if self.facet in (None, "") else str(self.facet),
            "size": None if self.size is None else parse_size(self.size),
            "settings": FrozenMap({n: _setting(n, value) for n, value in settings.items()}),
            "labels": FrozenMap(_labels(_entries("labels", self.labels))),
            "style": FrozenMap(checked_style(_entries("style", self.style))),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns in the encoding, each once."""
        return tuple(dict.fromkeys(name for names in self.encoding.values() for name in names))

    def changed(self, change: Change) -> "ChartSpec":
        """The specification that a change leads to."""
        technique, encoding = change.technique or self.technique, self.encoding
        same = technique == self.technique
        if change.encoding is not None:
            encoding = change.encoding
        elif not same or change.columns not in (None, self.columns):
            encoding = {COLUMNS: self.columns if change.columns is None else change.columns}
        # An axis title would be wrong on an axis that shows something else.
        stale = [
            axis
            for axis in ("x", "y")
            if not same or column_names(encoding.get(axis)) != self.encoding.get(axis, ())
        ]
        # A note would be wrong on a mark that stands for something else.
        shown = {name for names in encoding.values() for name in column_names(names)}
        unnoted = {"notes": None} if self.columns and shown != set(self.columns) else {}
        return replace(
            self,
            technique=technique,
            encoding=encoding,
            where=self.where if change.where is None else tuple(change.where),
            facet=self.facet if change.facet is None else change.facet,
            size=change.size or self.size,
            settings={**(self.settings if same else {}), **change.settings},
            labels={**self.labels, **dict.fromkeys(stale, ""), **change.labels},  # type: ignore[dict-item]
            style={**self.style, **unnoted, **change.style},
        )

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON. A role with one column holds its name, and the aggregate joins the roles."""
        settings = dict(self.settings)
        encoding = {
            r: names[0] if len(names) == 1 else [*names] for r, names in self.encoding.items()
        }
        if "aggregate" in settings:
            encoding["aggregate"] = settings.pop("aggregate")
        return {
            "technique": self.technique,
            "encoding": encoding,
            "where": [condition.to_list() for condition in self.where],
            "derive": dict(self.derive),
            "facet": self.facet,
            "size": self.size and list(self.size),
            "settings": settings,
            "labels": dict(self.labels),
            **({"style": written_style(self.style)} if self.style else {}),
        }

    @classmethod
    def from_dict(cls, written: Mapping[str, Any]) -> "ChartSpec":
        """The inverse of `to_dict`. Only `technique` is required."""
        entries, keys = _entries("A specification", written), [f.name for f in fields(cls)]
        if unknown := [key for key in entries if key not in keys]:
            raise ChartfitError(
                f"A specification has no key {unknown[0][:40]!r}. Its keys are {', '.join(keys)}."
            )
        if "technique" not in entries:
            raise ChartfitError("A specification needs a technique, such as bar.")
        return cls(**entries)


def column_names(names: Any) -> tuple[str, ...]:
    """One name or several, each once."""
    try:
        return tuple(dict.fromkeys(map(str, [names] if isinstance(names, str) else names)))
    except TypeError:
        if names is None:
            return ()
        raise ChartfitError(f"columns must be a list of names, not {repr(names)[:80]}.") from None


def _entries(what: str, mapping: Any) -> dict[str, Any]:
    if mapping is not None and not isinstance(mapping, Mapping):
        raise ChartfitError(f"{what} must map names to values, not be {repr(mapping)[:80]}.")
    return {str(name): value for name, value in (mapping or {}).items() if value is not None}


def _setting(name: str, value: Any) -> Any:
    value = value.item() if getattr(value, "shape", None) == () else value
    if isinstance(value, str | int | float):
        return value
    if (number := finite(value)) is None:
        raise ChartfitError(
            f"The setting {name[:40]} must be a single value, not {repr(value)[:80]}."
        )
    return number


def _labels(labels: Mapping[str, Any]) -> dict[str, str]:
    texts = {name: " ".join(str(text).split()) for name, text in labels.items()}
    for name, text in texts.items():
        if name not in LABELS:
            raise ChartfitError(
                f"There is no label {name[:40]!r}. Choose among {', '.join(LABELS)}."
            )
        if len(text) > LONGEST_LABEL:
            raise ChartfitError(f"The label {name} is longer than {LONGEST_LABEL} characters.")
    return {name: text for name, text in texts.items() if text}


def finite(value: Any) -> float | None:
    if isinstance(value, bool):
        return None
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        return None
    return number if math.isfinite(number) else None


def parse_size(size: Sequence[Any] | str) -> Size:
    """A plot area from a pair or from "800x600", refused if it is beyond any screen."""
    try:
        parts = size.lower().replace("×", "x").split("x") if isinstance(size, str) else list(size)
    except TypeError:
        parts = []
    sides = [round(side) for part in parts if (side := finite(part)) is not None]
    if len(parts) != 2 or len(sides) != 2:
        raise ChartfitError(
            f"The size must be a width and a height in pixels, such as 800x600, "
            f"not {repr(size)[:80]}."
        )
    if not fits_a_screen((sides[0], sides[1])):
        raise ChartfitError(
            f"A size of {sides[0]:,g} × {sides[1]:,g} px cannot be drawn. Keep each side between "
            f"{SHORTEST_SIDE} and {LONGEST_SIDE:,} px, and the area within {MOST_PIXELS:,} pixels."
        )
    return sides[0], sides[1]


def fits_a_screen(size: Size) -> bool:
    within = min(size) >= SHORTEST_SIDE and max(size) <= LONGEST_SIDE
    return within and size[0] * size[1] <= MOST_PIXELS
