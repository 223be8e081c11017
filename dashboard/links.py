"""Addresses: their parameters, and how a chart's specification is written in them."""

import json
import re
import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any
from urllib.parse import parse_qsl, urlencode

import recommender
from dashboard.column_lists import packed, unpacked
from dashboard.condition_syntax import format_condition, parse_condition
from recommender import Change, ChartfitError, ChartSpec, Condition

if TYPE_CHECKING:
    from recommender import Dataset, Fix, Recommendation

GALLERY, CHART, COMPARE, EXPLORE = "/recommendations", "/chart", "/compare", "/explore"
PLANNER = "/planner"

# Room for a control to name thousands of columns once, before the page packs them.
MAX_QUERY_LENGTH = 500_000
MAX_PARAMETERS = 10_000
# Of filters and new columns together. Each has a chip, whose link repeats all the others.
MAX_TRANSFORMS = 100
# The width that a chart, with its axes and legend, is narrowed to when its page opens.
FIT = "fit"
COLUMN, WHERE, ABOUT = "column", "where", "about"
# Marks a filter or new column that a recommended chart brought, and the user did not ask for.
OWN = "own"
# Parameters that end in a dot begin the names of several.
SETTING, ROLE, DERIVE, LABEL, STYLE = "set.", "role.", "derive.", "label.", "style."
_OF_A_VIEW = ("technique", COLUMN, ROLE, DERIVE, WHERE, "facet", "size", SETTING, LABEL, STYLE)
# The role of the columns that a technique arranges itself.
ANY_ROLE = "columns"
DIVISOR = "per"
_SIZE = re.compile(r"([0-9]{1,12})x([0-9]{1,12})")

Size = tuple[int, int]
Pairs = list[tuple[str, str]]


class Query:
    """The parameters of an address, in order. A name may repeat."""

    def __init__(self, text: str = "") -> None:
        if len(text) > MAX_QUERY_LENGTH or text.count("&") >= MAX_PARAMETERS:
            raise ChartfitError("This link is too long to be one of ours. Start from your data.")
        self.pairs = parse_qsl(text.removeprefix("?"), keep_blank_values=True)

    def get(self, name: str, default: str = "") -> str:
        return next((value for key, value in reversed(self.pairs) if key == name), default)

    def all(self, name: str) -> list[str]:
        return [value for key, value in self.pairs if key == name]

    def under(self, prefix: str) -> dict[str, str]:
        return {
            key.removeprefix(prefix): value for key, value in self.pairs if key.startswith(prefix)
        }

    def number(self, name: str, default: float, low: float, high: float) -> float:
        text = self.get(name)
        try:
            value = float(text) if text else default
        except ValueError:
            value = float("nan")
        if not low <= value <= high:
            raise ChartfitError(
                f"The {name} must be a number from {low:,.12g} to {high:,.12g}, not {text[:40]!r}."
            )
        return value

    def choice(self, name: str, allowed: Iterable[str], default: str = "") -> str:
        value, allowed = self.get(name) or default, list(allowed)
        if value != default and value not in allowed:
            raise ChartfitError(
                f"The {name} must be one of {', '.join(allowed)}, not {value[:40]!r}."
            )
        return value

    def changed(self, changes: Mapping[str, Any]) -> str:
        """The query with these parameters replaced. `None` removes one; a list repeats it."""
        kept = [(key, value) for key, value in self.pairs if key not in changes]
        return urlencode(kept + [item for item in changes.items() if item[1] is not None], True)

    def replaced(self, prefix: str, names: Iterable[str], pairs: Pairs) -> str:
        """The query with `pairs` in place of the parameters `names`, all after `prefix`."""
        whole = [prefix + name for name in names]
        families = tuple(name for name in whole if name.endswith("."))
        kept = [(k, v) for k, v in self.pairs if k not in whole and not k.startswith(families)]
        return urlencode(kept + [(prefix + name, value) for name, value in pairs])

    def without(self, *names: str) -> str:
        return self.replaced("", names, [])

    def text(self) -> str:
        return urlencode(self.pairs)


def _row_settings(technique: str) -> tuple[str, ...]:
    """The settings that a change of filters drops; none for a page without a chart."""
    try:
        return recommender.get_technique(technique).row_settings if technique else ()
    except ChartfitError:
        return ()


@dataclass(frozen=True)
class Transform:
    """The new columns and the filters in an address. They travel from page to page."""

    where: tuple[Condition, ...] = ()
    derive: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def parse(cls, query: Query, prefix: str = "") -> "Transform":
        where, derive = query.all(prefix + WHERE), query.under(prefix + DERIVE)
        if len(where) + len(derive) > MAX_TRANSFORMS:
            raise ChartfitError(f"A link holds at most {MAX_TRANSFORMS} filters and new columns.")
        return cls(tuple(dict.fromkeys(map(parse_condition, where))), derive)

    def __bool__(self) -> bool:
        return bool(self.where or self.derive)

    def pairs(self) -> Pairs:
        formulas = [(DERIVE + name, formula) for name, formula in self.derive.items()]
        return formulas + [(WHERE, format_condition(condition)) for condition in self.where]

    def query(self, ref: str) -> Query:
        """The query of the recommendations for these rows of a dataset."""
        return Query(urlencode([("data", ref), *self.pairs()]))

    def written(self, query: Query, prefix: str = "") -> str:
        """`query` with this in place of the filters and new columns that it has."""
        stale = []
        if query.all(prefix + WHERE) != [*map(format_condition, self.where)]:
            stale = [SETTING + name for name in _row_settings(query.get(prefix + "technique"))]
        return query.replaced(prefix, (WHERE, DERIVE, *stale), self.pairs())

    def marks(self) -> list[str]:
        """A short name for each of the `pairs`, which does not depend on its position."""
        return [f"{zlib.crc32(ascii(pair).encode()):08x}" for pair in self.pairs()]

    def unmarked(self, marks: Sequence[str]) -> "Transform":
        """Without the steps that have these marks, except new columns that the rest may use."""
        steps = zip([*self.derive, *self.where], self.marks(), strict=True)
        kept = [step for step, mark in steps if mark not in marks]
        where = tuple(step for step in kept if isinstance(step, Condition))
        used = [text for step in where for text in (step.column, str(step.value))]
        for name, formula in reversed([*self.derive.items()]):
            if name in kept or any(name in text for text in used):
                kept.append(name)
                used.append(formula)
        return Transform(where, {name: text for name, text in self.derive.items() if name in kept})

    def names(self, data: "Dataset") -> list[str]:
        """The columns of `data`, then the new ones."""
        return list(dict.fromkeys([*(column.name for column in data.columns), *self.derive]))

    def packed(self, data: "Dataset", columns: Sequence[str]) -> tuple[str, ...]:
        return packed(self.names(data), columns)

    def unpacked(self, data: "Dataset", columns: Sequence[str]) -> list[str]:
        return unpacked(self.names(data), columns)

    def apply(self, data: "Dataset") -> "Dataset":
        return data.derive(**self.derive).where(*self.where)


@dataclass(frozen=True)
class View:
    """What a link to a chart holds: a dataset's ref and a specification.

    Settings come back from a link as text, which their declarations parse. A long list of columns
    may be in its packed form.
    """

    data: str
    spec: ChartSpec

    @classmethod
    def parse(cls, query: str | Query, prefix: str = "") -> "View":
        """The view in a query. With a prefix, one of several views of the same dataset."""
        query = Query(query) if isinstance(query, str) else query
        if not (query.get("data") and query.get(prefix + "technique")):
            raise ChartfitError("This link does not name a dataset and a chart. Copy it whole.")
        encoding: dict[str, list[str]] = {}
        for name, value in query.pairs:
            if name == prefix + COLUMN:
                encoding.setdefault(ANY_ROLE, []).append(value)
            elif name.startswith(prefix + ROLE):
                encoding.setdefault(name.removeprefix(prefix + ROLE), []).append(value)
        size, transform = query.get(prefix + "size"), Transform.parse(query, prefix)
        spec = ChartSpec(
            query.get(prefix + "technique"),
            encoding,
            transform.where,
            transform.derive,
            query.get(prefix + "facet"),
            parse_size(size) if size else None,
            query.under(prefix + SETTING),
            query.under(prefix + LABEL),
            _parse_style(query, prefix + STYLE),
        )
        return cls(query.get("data"), spec)

    @classmethod
    def of(cls, ref: str, chart: "Recommendation") -> "View":
        """The view that makes `chart` again, from the dataset that `ref` names."""
        return cls(ref, chart.spec).packed(chart.data)

    def fixed(self, fix: "Fix") -> "View":
        """The very chart that was measured for a piece of advice."""
        assert fix.spec is not None
        return View(self.data, fix.spec)

    @property
    def transform(self) -> Transform:
        return Transform(self.spec.where, self.spec.derive)

    def changed(self, change: Change) -> "View":
        spec = self.spec.changed(change)
        if spec.where != self.spec.where:
            spec = spec.changed(Change(dict.fromkeys(_row_settings(spec.technique))))
        return View(self.data, spec)

    def packed(self, data: "Dataset") -> "View":
        """The view with each long list of columns in its short form."""
        return self._recoded(lambda names: self.transform.packed(data, names))

    def unpacked(self, data: "Dataset") -> "View":
        return self._recoded(lambda names: self.transform.unpacked(data, names))

    def _recoded(self, recode: Callable[[Sequence[str]], Sequence[str]]) -> "View":
        encoding = {role: recode(names) for role, names in self.spec.encoding.items()}
        return View(self.data, replace(self.spec, encoding=encoding))

    def query(self) -> str:
        return urlencode([("data", self.data), *self.pairs()])

    def pairs(self, prefix: str = "") -> Pairs:
        spec, pairs = self.spec, [("technique", self.spec.technique)]
        for role, names in spec.encoding.items():
            pairs += [(COLUMN if role == ANY_ROLE else ROLE + role, name) for name in names]
        pairs += self.transform.pairs()
        pairs += [("facet", spec.facet)] if spec.facet else []
        pairs += [("size", format_size(spec.size))] if spec.size else []
        pairs += [(SETTING + name, spell(value)) for name, value in sorted(spec.settings.items())]
        pairs += [(LABEL + name, text) for name, text in sorted(spec.labels.items())]
        pairs += [(STYLE + name, text) for name, text in _style_pairs(spec.style)]
        return [(prefix + name, value) for name, value in pairs]

    def written(self, query: Query, prefix: str = "") -> str:
        """`query` with this view in place of the one that it has."""
        return query.replaced(prefix, _OF_A_VIEW, self.pairs())


def _parse_style(query: Query, prefix: str) -> dict[str, Any]:
    try:
        notes = [json.loads(note) for note in query.all(prefix + "notes")]
    except (ValueError, RecursionError):
        raise ChartfitError("A note in this link is cut short. Copy the link whole.") from None
    return {**query.under(prefix), "highlight": query.all(prefix + "highlight"), "notes": notes}


def _style_pairs(style: Mapping[str, Any]) -> Pairs:
    """A parameter is repeated for each highlight and each note."""
    notes = (json.dumps(note.to_dict(), ensure_ascii=False) for note in style.get("notes", ()))
    pairs = [("highlight", key) for key in style.get("highlight", ())]
    pairs += [("notes", note) for note in notes]
    return pairs + [(name, text) for name, text in sorted(style.items()) if isinstance(text, str)]


def other_technique(spec: ChartSpec, name: str) -> Change:
    """The same columns in another technique. A ratio stays one where that can divide too."""
    technique = recommender.get_technique(name)
    change = Change(technique=technique.name, facet=None if technique.faceted else "")
    divisor = spec.encoding.get(DIVISOR)
    if not divisor or name == spec.technique or all(r.name != DIVISOR for r in technique.roles):
        return change
    others = [column for column in spec.columns if column not in divisor]
    encoding = {ANY_ROLE: others, DIVISOR: divisor}
    return replace(change, encoding=encoding, settings={"aggregate": "ratio"})


def parse_size(text: str) -> Size:
    if not (match := _SIZE.fullmatch(text)):
        raise ChartfitError(f"A size is written like 800x600, not {text[:40]!r}.")
    return int(match[1]), int(match[2])


def format_size(size: Size) -> str:
    return f"{size[0]}x{size[1]}"


def spell(value: Any) -> str:
    """A setting as the text that its declaration parses back to the same value."""
    return str(value).lower() if isinstance(value, bool) else str(value)
