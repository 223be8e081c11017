"""The filters on a board: its own, which are stored, and a viewer's, which are in the link.

A link holds the filters of one dataset as any page does (`data`, `where`, `derive.NAME`), so the
filter editor works on them. Those of the board's other datasets wait in `on.SOURCE`.
"""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from urllib.parse import urlencode

from dashboard.components.forms import EDITOR_PARAMETERS
from dashboard.condition_syntax import format_condition, parse_condition
from dashboard.links import DERIVE, MAX_TRANSFORMS, WHERE, Query, Transform
from dashboard.server.context import store
from recommender import Cancelled, ChartfitError, Condition, Dataset

PARKED, MARK = "on.", "mark"
VIEWERS_PARAMETERS = ("data", WHERE, DERIVE, PARKED, MARK, *EDITOR_PARAMETERS)


def source_of(ref: str) -> str:
    """The same for all readings of one table, whatever kinds and roles its columns were given."""
    options = store().chosen_options(ref)
    table = [options[name] for name in ("sheet", "files", "apart") if name in options]
    return ref.partition(".")[0] + f"-{zlib.crc32(ascii(table).encode()):08x}" * bool(table)


def _in_editor(query: Query) -> str:
    try:
        return source_of(query.get("data"))
    except ChartfitError:
        return ""


def viewers_filters(query: Query, source: str) -> Transform:
    return Transform.parse(
        query if _in_editor(query) == source else Query(query.get(PARKED + source))
    )


def filtering(query: Query, ref: str) -> Query:
    """`query` with the filters of this dataset as those that the editor and the chips act on."""
    source, before = source_of(ref), _in_editor(query)
    if source == before:
        return query
    parked = {PARKED + before: as_text(Transform.parse(query)) or None} if before else {}
    own, rest = viewers_filters(query, source), Query(query.without(*EDITOR_PARAMETERS))
    return Query(own.written(Query(rest.changed({**parked, PARKED + source: None, "data": ref}))))


def as_text(transform: Transform) -> str:
    return urlencode(transform.pairs())


def overridden(own: Transform, viewers: Transform) -> Transform:
    """A viewer's filter on a column takes the place of the board's on that column."""
    taken = {condition.column for condition in viewers.where}
    kept = [condition for condition in own.where if condition.column not in taken]
    return Transform((*kept, *viewers.where), {**own.derive, **viewers.derive})


@dataclass(frozen=True)
class Mark:
    """A click on a mark of one tile, which filters the others."""

    tile: str
    condition: Condition

    @classmethod
    def all_in(cls, query: Query) -> list["Mark"]:
        if len(texts := query.all(MARK)) > MAX_TRANSFORMS:
            raise ChartfitError(f"A link holds at most {MAX_TRANSFORMS} filters.")
        parts = (text.partition(" ") for text in dict.fromkeys(texts))
        return [cls(tile, parse_condition(condition)) for tile, _, condition in parts]

    @staticmethod
    def written(query: Query, marks: Sequence["Mark"]) -> str:
        return query.changed({MARK: [f"{m.tile} {format_condition(m.condition)}" for m in marks]})


def _applies(data: Dataset, transform: Transform) -> bool:
    try:
        _ = transform.apply(data).rows
    except Cancelled:
        raise
    except ChartfitError:
        return False
    return True


def usable(data: Dataset, transform: Transform) -> Transform:
    """`transform` without the steps that this data refuses, as when their column is gone."""
    if _applies(data, transform):
        return transform
    derive: dict[str, str] = {}
    for name, formula in transform.derive.items():
        if _applies(data, Transform((), {**derive, name: formula})):
            derive[name] = formula
    where = (c for c in transform.where if _applies(data, Transform((c,), derive)))
    return Transform(tuple(where), derive)
