"""Filters as text, for `--where` and for links: `region in North,East`, `day >= 2024-01-01`."""

import re
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from recommender import ChartfitError, Condition

MISSING = "missing"
RANKED = ("top", "bottom")
_EXAMPLES = "region in North,East; day >= 2024-01-01; product top 10 by sales; day latest month"
_WORDS = r"not\s+in|not\s+missing|in|between|contains|missing|latest|top|bottom"
_OPERATOR = re.compile(rf"==|!=|<=|>=|[=<>]|(?<=\s)(?:{_WORDS})(?!\S)", re.IGNORECASE)
# A quote inside quotes is doubled, as in CSV and SQL.
_QUOTED = re.compile(r""""(?:[^"]|"")*+"|'(?:[^']|'')*+'""")
_COMMA = re.compile(",")
_SEPARATORS = {
    "in": _COMMA,
    "not in": _COMMA,
    "between": re.compile(r",|\sand\s", re.IGNORECASE),
    **dict.fromkeys(RANKED, re.compile(r",|\sby\s", re.IGNORECASE)),
}
_JOINERS = {"between": " and ", **dict.fromkeys(RANKED, " by ")}


def parse_condition(text: str, names: Collection[str] = ()) -> Condition:
    """The condition that `text` states. With the `names` of the columns, one that holds an
    operator, such as "time in hours", needs no quotes."""
    try:
        column, op, rest = _split(text.strip(), names)
        return Condition.of((column, op, _operand(op, rest.strip())))
    except ChartfitError as error:
        raise ChartfitError(f"The filter {text[:80]!r} cannot be read. {error}") from None


def format_condition(condition: Condition) -> str:
    """The text that `parse_condition` reads back as this very condition."""
    column, op, value = condition
    if isinstance(value, tuple):
        items = [_format_value(item, op) for item in value] or ["()"]
        operand = _JOINERS.get(op, ",").join(filter(None, [items[0], ",".join(items[1:])]))
    else:
        operand = "" if value is None else _format_value(value, op)
    plain = _is_bare(column) and not _OPERATOR.search(f" {column} not")
    name = column if plain and not re.search(r"\snot$", column, re.IGNORECASE) else _quote(column)
    return f"{name} {op} {operand}".rstrip(" ")


def _split(text: str, names: Collection[str]) -> tuple[str, str, str]:
    quoted = _QUOTED.match(text)
    found = list(_OPERATOR.finditer(text, quoted.end() if quoted else 0))
    if not found or not found[0].start():
        raise ChartfitError(f"Write a column, an operator and a value, as in: {_EXAMPLES}.")
    known = (match for match in found if names and text[: match.start()].strip() in names)
    match = next(known, found[0])
    column = text[: match.start()].strip()
    op = " ".join(match[0].lower().split())
    return column if column in names else _unquote(column), op, text[match.end() :]


def _operand(op: str, text: str) -> Any:
    if op in (MISSING, f"not {MISSING}"):
        if text:
            raise ChartfitError(f"Nothing may follow “{op}”.")
        return None
    if not text:
        if op == "latest":
            return None
        raise ChartfitError(f"A value must follow “{op}”.")
    if op not in _SEPARATORS:
        return _parse_value(text)
    if op in ("in", "not in"):
        text = text[1:-1] if text[0] + text[-1] in ("()", "[]") else text
        return [None if item == MISSING else _parse_value(item) for item in _items(text, _COMMA)]
    values = [_parse_value(item) for item in _items(text, _SEPARATORS[op])]
    return values[0] if op in RANKED and len(values) == 1 else values


def _items(text: str, separator: re.Pattern[str]) -> list[str]:
    items, start = [], 0
    while text.strip() and start <= len(text):
        while text[start : start + 1].isspace():
            start += 1
        quoted = _QUOTED.match(text, start)
        cut = separator.search(text, quoted.end() if quoted else start)
        items.append(text[start : cut.start() if cut else None].strip())
        start = cut.end() if cut else len(text) + 1
    if "" in items:
        raise ChartfitError("A value in its list is empty.")
    return items


def _parse_value(text: str) -> Any:
    """A number only where it is spelt as Python would, so that the code 007 stays text."""
    if text in ("true", "false"):
        return text == "true"
    if re.fullmatch(r"-?[0-9][0-9.e+-]{0,400}", text):
        for kind in (int, float):
            with suppress(ValueError):
                if repr(number := kind(text)) == text:
                    return number
    return _unquote(text)


def _format_value(value: Any, op: str) -> str:
    if value is None:
        return MISSING
    if not isinstance(value, str):
        return repr(value).lower()
    splits = op in _SEPARATORS and _SEPARATORS[op].search(f" {value} ")
    plain = _is_bare(value) and not splits and value != MISSING and _parse_value(value) == value
    return value if plain else _quote(value)


def _is_bare(text: str) -> bool:
    return text != "" and text == text.strip() and text[0] not in "\"'(["


def _quote(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _unquote(text: str) -> str:
    if text[0] not in "\"'":
        return text
    if not _QUOTED.fullmatch(text):
        raise ChartfitError(
            f"The quotes in {text[:40]} must enclose a whole name or value. "
            "Double a quote that belongs to it."
        )
    return text[1:-1].replace(text[0] * 2, text[0])
