"""What a user can say about how a file is read. Each option is declared once, as data."""

import codecs
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from recommender.data.column_roles import ColumnRole
from recommender.errors import ChartfitError
from recommender.reading.column_letters import column_number
from recommender.reading.layout_rules import LAYOUT_RULES
from recommender.style import parse_palette

LONGEST_COLUMN_LABEL, LONGEST_NOUN = 120, 40
KINDS = ("number", "category", "time", "identifier", "text")
SEPARATOR_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " "}
_SPELLINGS = {
    "separator": {**SEPARATOR_NAMES, "\\t": "\t"},
    "decimal": {"point": ".", "dot": ".", "comma": ","},
    "date_order": {"day_first": "dmy", "month_first": "mdy", "year_first": "ymd"},
}


@dataclass(frozen=True)
class Option:
    """One reading option, described well enough to build a flag or a control from it."""

    name: str
    label: str
    help: str
    type: str = (
        "text"  # text, integer, switch, sheet, column, columns, kinds, roles, labels or file
    )
    choices: tuple[tuple[str, str], ...] = ()  # (value, plain label)
    closed: bool = False  # whether the choices are the only values allowed


OPTIONS = (
    Option(
        "encoding",
        "Text encoding",
        "How letters are stored in the file. Change it if accents or scripts look garbled.",
        choices=(
            ("utf-8", "Unicode (UTF-8)"),
            ("utf-16", "Unicode (UTF-16)"),
            ("cp1252", "Western European (Windows-1252, Latin-1)"),
            ("cp1250", "Central European (Windows-1250)"),
            ("cp1251", "Cyrillic (Windows-1251)"),
            ("cp1253", "Greek (Windows-1253)"),
            ("cp1254", "Turkish (Windows-1254)"),
            ("cp1255", "Hebrew (Windows-1255)"),
            ("cp1256", "Arabic (Windows-1256)"),
            ("cp932", "Japanese (Shift-JIS)"),
            ("gb18030", "Simplified Chinese (GB18030)"),
            ("cp950", "Traditional Chinese (Big5)"),
            ("cp949", "Korean (Windows-949)"),
            ("mac-roman", "Western European (old Mac)"),
            ("cp850", "Western European (DOS)"),
        ),
    ),
    Option(
        "separator",
        "Separator",
        "The character between cells: comma, semicolon, tab, pipe, space or any other.",
        choices=tuple((sign, name.title()) for name, sign in SEPARATOR_NAMES.items()),
    ),
    Option(
        "header_row",
        "Header row",
        "The row that holds the column names, counting from 1. Give 0 if there is none.",
        type="integer",
    ),
    Option(
        "sheet",
        "Sheet",
        "The sheet of a workbook, or the table or view of a database, by name or by number from 1.",
        type="sheet",
    ),
    Option(
        "stack",
        "Stack sheets",
        "Read all sheets with the same columns as one table, with a column for their names.",
        type="switch",
    ),
    Option(
        "column_range",
        "Column range",
        "The columns to read, by their letters, such as D:F. For tables that stand side by side.",
    ),
    Option(
        "decimal",
        "Decimal mark",
        "The sign between the whole part of a number and its fraction: point or comma.",
        choices=((".", "Point (1,234.5)"), (",", "Comma (1.234,5)")),
        closed=True,
    ),
    Option(
        "date_order",
        "Date order",
        "How to read a date such as 01/02/03: day first, month first or year first.",
        choices=(
            ("dmy", "Day first (31/12/2024)"),
            ("mdy", "Month first (12/31/2024)"),
            ("ymd", "Year first (24/12/31)"),
        ),
        closed=True,
    ),
    Option(
        "date_format",
        "Date format",
        "How dates are written, if they are not recognised: DDMMYYYY hh:mm, or %d%m%Y %H:%M.",
    ),
    Option(
        "kinds",
        "Column kinds",
        "What a column holds, where the guess is wrong.",
        type="kinds",
        choices=tuple((kind, kind.title()) for kind in KINDS),
        closed=True,
    ),
    Option(
        "roles",
        "Column roles",
        "What a column's values mean, where the guess is wrong.",
        type="roles",
        choices=tuple((role.value, role.label) for role in ColumnRole),
        closed=True,
    ),
    Option(
        "labels",
        "Column labels",
        "What charts call a column. Filters, formulas and values keep its own name.",
        type="labels",
    ),
    Option(
        "rows_are",
        "The rows are",
        "What charts call the rows, in the plural: orders, or both forms, as in mouse/mice.",
    ),
    Option(
        "levels",
        "Hierarchy levels",
        "The columns that form a hierarchy, from the widest level to the narrowest.",
        type="columns",
    ),
    Option(
        "weight",
        "Hierarchy weight",
        "The number column that gives each item of a hierarchy its size.",
        type="column",
    ),
    Option(
        "outlines",
        "Outlines for maps",
        "A GeoJSON file with the regions that a column names, such as districts or sales areas.",
        type="file",
    ),
    Option(
        "engine",
        "Engine",
        "What counts the rows. Files too large for memory go to DuckDB by themselves.",
        choices=(("memory", "In memory"), ("duckdb", "DuckDB"), ("dask", "Dask")),
        closed=True,
    ),
    Option("scheduler", "Dask scheduler", "The address of a Dask scheduler to count on."),
)


@dataclass(frozen=True)
class ReadOptions:
    """The user's overrides. `None` leaves the choice to Chartfit; a given value always wins."""

    encoding: str | None = None
    separator: str | None = None
    header_row: int | None = None
    sheet: str | int | None = None
    decimal: str | None = None
    date_order: str | None = None
    kinds: Mapping[str, str] | None = None
    levels: tuple[str, ...] | None = None
    weight: str | None = None
    engine: str | None = None
    scheduler: str | None = None
    roles: Mapping[str, str] | None = None
    date_format: str | None = None
    # Not among `OPTIONS`: it is for programs that store files, not for a person to choose.
    layout_rules: int | None = None
    stack: bool | None = None
    column_range: str | None = None
    outlines: str | None = None
    labels: Mapping[str, str] | None = None
    rows_are: str | None = None
    # Not among `OPTIONS` either: the colours of charts that name none, such as an organisation's.
    palette: str | None = None

    def __post_init__(self) -> None:
        if self.layout_rules not in (None, *range(1, LAYOUT_RULES + 1)):
            raise ChartfitError(
                f"layout_rules must be a version from 1 to {LAYOUT_RULES}, "
                f"not {self.layout_rules!r}."
            )
        if self.palette is not None:
            object.__setattr__(self, "palette", parse_palette(self.palette))
        for option in OPTIONS:
            value = getattr(self, option.name)
            blank = value is None or (isinstance(value, str | Mapping | list | tuple) and not value)
            object.__setattr__(self, option.name, None if blank else _checked(option, value))

    @classmethod
    def of(cls, **options: Any) -> "ReadOptions":
        """Like the constructor, but an unknown name is a refusal that lists the known ones."""
        known = [field.name for field in fields(cls)]
        for name in options:
            if name not in known:
                raise ChartfitError(
                    f"There is no reading option {name!r}. The options are {', '.join(known)}."
                )
        return cls(**options)

    def given(self) -> dict[str, Any]:
        """The options that are set, as JSON-ready keyword arguments for `read`."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in values.items()
            if value is not None
        }


def _checked(option: Option, value: Any) -> Any:
    """The value in its standard spelling, or a refusal."""
    if option.type in ("kinds", "roles"):
        return _by_column(option, value)
    if option.type == "labels":
        return _labels(value)
    if option.type == "columns":
        names = value if isinstance(value, list | tuple) else [value]
        return tuple(str(name) for name in names)
    if option.type == "integer":
        if not (str(value).isdecimal() and len(str(value)) < 10):
            raise _refusal(option, value, "a row number from 1, or 0 for no header")
        return int(value)
    if option.type == "switch":
        if not isinstance(value, bool):
            raise _refusal(option, value, "True or False")
        return value
    if option.type == "sheet" and isinstance(value, int) and not isinstance(value, bool):
        return value
    if not isinstance(value, str):
        raise _refusal(option, value, "text")
    return _text(option, _SPELLINGS.get(option.name, {}).get(_key(value), value))


def _text(option: Option, value: str) -> str:
    allowed = [choice for choice, _ in option.choices]
    if option.closed and value.lower() not in allowed:
        raise _refusal(option, value, "one of " + ", ".join(map(repr, allowed)))
    if option.name == "separator" and (len(value) != 1 or value in '"\r\n\0'):
        raise _refusal(option, value, f"one character, or one of {', '.join(SEPARATOR_NAMES)}")
    if option.name == "rows_are":
        if len(value) > LONGEST_NOUN:
            raise _refusal(
                option, value[:60], f"a word or two of at most {LONGEST_NOUN} characters"
            )
        return " ".join(value.split())
    if option.name == "column_range":
        ends = re.fullmatch(r"([A-Z]{1,3})(?:[:-]([A-Z]{1,3}))?", value.upper().replace(" ", ""))
        if not ends or column_number(ends[1].encode()) > column_number(
            (ends[2] or ends[1]).encode()
        ):
            raise _refusal(option, value, "the letters of a first and a last column, such as D:F")
        return f"{ends[1]}:{ends[2] or ends[1]}"
    if option.name == "encoding":
        try:
            "a".encode(value)
        except (LookupError, ValueError):
            raise _refusal(option, value, f"an encoding such as {', '.join(allowed[:5])}") from None
        return codecs.lookup(value).name
    return value.lower() if option.closed else value


def _by_column(option: Option, value: Any) -> dict[str, str]:
    allowed = [choice for choice, _ in option.choices]
    if not isinstance(value, Mapping):
        example = '{"zip": "category"}' if option.type == "kinds" else '{"cases": "running_total"}'
        raise ChartfitError(
            f"{option.name} must map column names to {option.name}, such as {example}."
        )
    for column, chosen in value.items():
        if chosen not in allowed:
            raise ChartfitError(
                f"The {option.name[:-1]} of {column!r} must be one of {', '.join(allowed)}, "
                f"not {chosen!r}."
            )
    return {str(column): str(chosen) for column, chosen in value.items()}


def _labels(value: Any) -> dict[str, str]:
    """An empty label leaves the column with the one that is made from its name."""
    if not isinstance(value, Mapping) or not all(isinstance(t, str) for t in value.values()):
        raise ChartfitError('labels must map column names to text, such as {"qty": "Units sold"}.')
    texts = {str(column): " ".join(text.split()) for column, text in value.items()}
    for column, text in texts.items():
        if len(text) > LONGEST_COLUMN_LABEL:
            raise ChartfitError(
                f"The label of {column!r} is longer than {LONGEST_COLUMN_LABEL} characters."
            )
    return texts


def _key(value: str) -> str:
    return value.lower().replace("-", "_")


def _refusal(option: Option, value: Any, wanted: str) -> ChartfitError:
    return ChartfitError(f"{option.name} must be {wanted}, not {value!r}.")
