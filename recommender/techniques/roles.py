"""Roles: the named parts that columns play in a chart, declared as data."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from recommender.data.column import Column, Kind
from recommender.spec import COLUMNS

# The columns in each role.
Encoded = Mapping[str, Sequence[Column]]


@dataclass(frozen=True)
class Sort:
    """The columns that a role accepts. `wording` completes "It needs …"."""

    wording: str
    accepts: Callable[[Column], bool]


ANY = Sort("a column", lambda column: True)
NUMBER = Sort("a number column", lambda column: column.kind is Kind.NUMBER)
SCALE = Sort("a number or time column", lambda column: column.continuous)
CATEGORY = Sort("a category column", lambda column: not column.continuous)


@dataclass(frozen=True)
class Role:
    """A part such as "x", "y", "colour" or "size", played by up to `most` columns.

    `settings` names those that are about its column, and go back to tuning when that changes.
    The rows of a `combined` role are aggregated.
    """

    name: str
    label: str
    sort: Sort = ANY
    required: bool = True
    most: int = 1
    settings: tuple[str, ...] = ()
    combined: bool = False


# The one role of a technique that shows many columns alike, and orders them itself.
ALL_COLUMNS = Role(COLUMNS, "Columns", most=100_000)


def fill(roles: Sequence[Role], columns: Sequence[Column]) -> dict[str, list[Column]] | None:
    """Each column in the first role that accepts it and has room; None if one finds no such."""
    filled: dict[str, list[Column]] = {role.name: [] for role in roles}
    for column in columns:
        free = [r for r in roles if len(filled[r.name]) < r.most and r.sort.accepts(column)]
        if not free:
            return None
        filled[free[0].name].append(column)
    return filled if all(filled[role.name] for role in roles if role.required) else None
