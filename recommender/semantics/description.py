"""What Chartfit takes a table to be, in a few sentences."""

from collections.abc import Iterator, Sequence

from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.data.dataset import Dataset
from recommender.data.labels import is_plural
from recommender.formatting import brief, capitalised, listing, quoted
from recommender.semantics.grain import calendar_key, grain_of
from recommender.semantics.row_nouns import ROW, row_noun
from recommender.semantics.shapes import Meaning, Shape, is_hierarchy
from recommender.semantics.totals import totals_of
from recommender.semantics.units import direction_of, scenarios_of, units_of

# What is said of one column with a role, and of several.
_PHRASES = {
    ColumnRole.AMOUNT: ("adds up", "add up"),
    ColumnRole.LEVEL: (
        "adds up across rows but not over time",
        "add up across rows but not over time",
    ),
    ColumnRole.RUNNING_TOTAL: ("is a running total", "are running totals"),
    ColumnRole.RATE: ("is a rate or price", "are rates or prices"),
    ColumnRole.CODE: ("is a code", "are codes"),
    ColumnRole.COORDINATE: ("is a coordinate", "are coordinates"),
}


def describe(data: Dataset, meaning: Meaning) -> str:
    sentences = filter(None, [_row(data, meaning), _roles(data, meaning), *_traps(data)])
    return " ".join(map(capitalised, sentences))


def _names(columns: Sequence[Column], most: int = 3) -> str:
    return listing([brief(column.phrase) for column in columns], most + 1)


def _row(data: Dataset, meaning: Meaning) -> str:
    shape, keys, clock = meaning.shape, meaning.keys, meaning.clock
    if is_hierarchy(data):
        return "The file is a hierarchy."
    if shape is Shape.PANEL and data.periods:
        return f"Each row is one {_names(keys) or 'series'}, with a column for each period."
    if shape is Shape.SUMMARY and grain_of(data) is None:
        return f"Each row is one {_names(keys)}, and some are listed more than once."
    if shape in (Shape.SERIES, Shape.PANEL, Shape.SUMMARY):
        grain = [*keys, *([clock] if clock and shape is not Shape.SUMMARY else [])]
        return f"There is one row for each {_names(grain, 4)}."
    if shape is Shape.LINKS:
        return f"Each row links a {brief(keys[0].phrase)} to a {brief(keys[1].phrase)}."
    if shape is Shape.CASES and meaning.outcome is not None:
        outcome = brief(meaning.outcome.phrase)
        return f"Each row is one {_noun(data, 'case')}, and {outcome} is what there is to explain."
    if shape is Shape.RECORDS:
        dated = f", dated by {brief(clock.phrase)}" if clock else ""
        dated = ", with its date" if clock and clock.phrase == "date" else dated
        return f"Each row is one {_noun(data, 'record')}{dated}."
    if shape is Shape.SURVEY:
        return "Each row is one person's answers."
    return f"Each row is one {_noun(data, 'observation')}."


def _noun(data: Dataset, otherwise: str) -> str:
    return otherwise if (noun := row_noun(data)) == ROW else noun.one


def _are_several(columns: Sequence[Column]) -> bool:
    return len(columns) > 1 or any(is_plural(column.phrase) for column in columns)


def _roles(data: Dataset, meaning: Meaning) -> str:
    numbers = dict.fromkeys([*meaning.numbers, *data.chartable(Kind.NUMBER)])
    said_as = {} if meaning.clock or calendar_key(data) else {ColumnRole.LEVEL: ColumnRole.AMOUNT}
    clauses = []
    for role, (one, several) in _PHRASES.items():
        own = [
            c for c in numbers if said_as.get(c.role, c.role) is role and c.name not in data.periods
        ]
        clauses += [f"{_names(own)} {several if _are_several(own) else one}"] * bool(own)
    return "; ".join(clauses) + "." * bool(clauses)


def _traps(data: Dataset) -> Iterator[str]:
    for totals in totals_of(data):
        verb = "are totals" if len(totals.values) > 1 else "is a total"
        yield f"{listing([quoted(value, 30) for value in totals.values], 3)} {verb} of other rows."
    for units in units_of(data):
        measured, source = [*map(data.column, units.measured)], data.column(units.column)
        verb = "are" if _are_several(measured) else "is"
        noun = "currency" if units.currency else "unit"
        yield f"{_names(measured, 2)} {verb} in the {noun} that {_names([source])} gives."
    if direction := direction_of(data):
        yield f"{_names([data.column(direction.column)])} tells money in from money out."
    if scenarios := scenarios_of(data):
        versions = listing([quoted(label, 30) for label in scenarios.labels], 4)
        yield f"{versions} are versions of the same figures."
