"""What goes on a board: the table's headline numbers, and the answers to its main questions."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from recommender.boards.periods import is_end_date, up_to_date
from recommender.data.column import Column, Kind
from recommender.data.conditions import Condition
from recommender.data.dataset import Dataset
from recommender.errors import ChartfitError, Interrupted
from recommender.ranking.questions import subjects
from recommender.ranking.questions.base import Subject
from recommender.ranking.questions.records import is_tally
from recommender.ranking.recommendation import Recommendation
from recommender.ranking.requests import chart, is_slow, recommend
from recommender.ranking.variety import OVERVIEW
from recommender.semantics.headline import headline_of
from recommender.semantics.shapes import TABULATED, Shape
from recommender.semantics.units import direction_of
from recommender.spec import ChartSpec, Size

NUMBER_SIZE, TYPICAL_PLOT = (280, 100), (540, 250)
MOST_NUMBERS_TRIED, RANKED = 6, 14
# Of the best chart's score, the share that a discovery needs to stand beside the answers.
WORTH_A_TILE = 0.3
ENOUGH_CHARTS, MOST_OF_A_TOPIC = 4, 2
ONE = "one for each row"


def _is_total(subject: Subject) -> bool:
    """Events and tallies are summed over the charts' range, and a series is read at its end."""
    return subject.meaning.shape not in TABULATED or is_tally(subject)


def _figure(subject: Subject, data: Dataset, value: Column | None, **settings: str) -> ChartSpec:
    rows, time = subject.data, headline_of(subject.data).time
    where = [condition for condition in rows.conditions if condition not in data.conditions]
    # A table's own total is surer than the sum of its members, but is not one of them.
    for total in subject.totals if settings.get("aggregate") != "distinct" else ():
        if total.grand:
            own = Condition(total.column, "==", total.grand)
            where = [own if c[:2] == (total.column, "not in") else c for c in where]
    derive = {n: f for n, f in rows.derivations.items() if n not in data.derivations}
    if rows.periods and value is None:
        return ChartSpec("number", where=(*where,))
    encoding = {"x": time and time.name, "y": value and value.name}
    settings |= {"scope": "whole"} if _is_total(subject) else {}
    return ChartSpec("number", encoding, (*where,), derive, settings=settings)


def _row_count(subject: Subject, data: Dataset) -> Iterator[ChartSpec]:
    """Without a time, the technique needs a column of numbers with no gaps to count."""
    if headline_of(subject.data).time is not None:
        yield _figure(subject, data, None)
        return
    full = (c for c in subject.data.columns if c.kind is Kind.NUMBER and not c.missing)
    spec = _figure(subject, data, column := next(full, None), aggregate="count")
    ones = {ONE: "1", **spec.derive}
    yield spec if column else replace(spec, encoding={"y": ONE}, derive=ones)


def _of_one_number(found: Sequence[Subject], data: Dataset, value: Column) -> Iterator[ChartSpec]:
    """One for each currency or unit, and for each of what comes in and what goes out."""
    for subject in found:
        spec, sides = _figure(subject, data, value), direction_of(subject.data)
        if sides is None or not value.adds_across:
            yield spec
            continue
        for side in (sides.incoming, sides.outgoing):
            yield replace(spec, where=(*spec.where, Condition(sides.column, "==", side)))


def _number_specs(found: Sequence[Subject], data: Dataset) -> Iterator[ChartSpec]:
    """The figures that the table could report, the main one first."""
    subject = found[0]
    meaning, headline = subject.meaning, headline_of(subject.data)
    if subject.data.periods:
        yield _figure(subject, data, None)
    else:
        outcome = meaning.outcome if headline.value is meaning.outcome else None
        numbers, family = subject.numbers, subject.family
        if family and subject.main in family.members:
            # Equals have no order of importance but their size.
            numbers = sorted(family.members, key=lambda column: -column.high)
        values = [column for column in dict.fromkeys([outcome, *numbers]) if column]
        values = [] if meaning.shape is Shape.SURVEY else values[:MOST_NUMBERS_TRIED]
        leading = values[:1] if headline.value is not None or meaning.shape in TABULATED else []
        leading = [] if meaning.shape in (Shape.MEASUREMENTS, Shape.LINKS) else leading
        for value in leading:
            yield from _of_one_number(found, data, value)
        if meaning.shape not in TABULATED:
            # The rows of all units are counted together.
            yield from _row_count(replace(subject, data=data) if found[1:] else subject, data)
        for value in values[len(leading) :]:
            yield from _of_one_number(found[:1], data, value)
    for key in meaning.keys[:1] if meaning.shape is not Shape.LINKS else ():
        yield _figure(subject, data, key, aggregate="distinct")


def headline_numbers(data: Dataset, most: int, about: str | None = None) -> list[ChartSpec]:
    """Up to `most` figures, without any that would need a warning."""
    found = subjects(data, data.column(about) if about else None, NUMBER_SIZE)
    kept: list[ChartSpec] = []
    for spec in _number_specs(found, data):
        if len(kept) == most:
            break
        try:
            made = chart(data, replace(spec, size=NUMBER_SIZE))
            if not made.warnings:
                kept.append(own_spec(made, data))
        except Interrupted:
            raise
        except ChartfitError:
            continue
    return kept


def own_spec(made: Recommendation, data: Dataset) -> ChartSpec:
    """What makes the chart again from `data`, at any size and when it has newer rows."""
    spec = made.spec
    # The ranking ends some charts before an unfinished period. That date would never move on.
    where = tuple(c for c in spec.where if not (c in data.conditions or is_end_date(c, made.data)))
    derive = {name: text for name, text in spec.derive.items() if name not in data.derivations}
    return replace(spec, where=where, derive=derive, size=None)


def _is_current(made: Recommendation, data: Dataset) -> bool:
    """A chart of some earlier period would turn into another as soon as it was on a board."""
    spec = own_spec(made, data)
    return up_to_date(data, spec) == spec


def _variables(made: Recommendation) -> set[str]:
    """Its columns, of which all the periods of a wide table count as one."""
    periods = made.spec.encoding.get("periods", ())
    return set(made.columns) - set(periods[1:])


def _repeats(made: Recommendation, other: Recommendation) -> bool:
    """Whether a reader would learn from one chart what the other shows."""
    ours, theirs = _variables(made), _variables(other)
    if made.title == other.title or (ours == theirs and made.spec.where == other.spec.where):
        return True
    if not (ours and theirs) or min(len(ours), len(theirs)) > OVERVIEW:
        return bool(ours & theirs) and made.technique == other.technique
    # A total and its split are two answers, unless they are of one question.
    nested = ours < theirs or theirs < ours
    return nested and made.technique == other.technique and made.question == other.question


def main_charts(
    data: Dataset, size: Size, most: int, about: str | None = None
) -> list[Recommendation]:
    """The ranking's best at about a tile's plot area, without repeats, warnings or slow layouts."""
    ranked = recommend(data, size=size, top=max(RANKED, most + 4), about=about).recommended
    ranked = [made for made in ranked if made.technique != "number" and _is_current(made, data)]
    sound = [made for made in ranked if not made.warnings and not is_slow(data, made.spec)]
    kept: list[Recommendation] = []
    asked = Counter[str]()
    # No question is answered, and no category compared, a third time before the others have been.
    for limit, wanted in ((MOST_OF_A_TOPIC, most), (most, ENOUGH_CHARTS)):
        for made in sound or ranked[:1]:
            if len(kept) >= wanted or made in kept or any(_repeats(made, other) for other in kept):
                continue
            # An overview of many columns is for exploring, and says little at a glance.
            faint = made.score < WORTH_A_TILE * ranked[0].score or len(made.columns) > OVERVIEW
            weak = faint and not made.question
            groups = [
                n for n in made.spec.encoding.get("x", ()) if not made.data.column(n).continuous
            ]
            topics = [made.question or made.technique, *groups]
            if all(asked[t] < limit for t in topics) and not (weak and len(kept) >= ENOUGH_CHARTS):
                kept.append(made)
                asked.update(topics)
    return kept[:most]


def tile_choices(data: Dataset) -> list[tuple[str, ChartSpec]]:
    """Headline numbers and recommended charts that could be added to a board, with their titles."""
    numbers = [chart(data, spec) for spec in headline_numbers(data, MOST_NUMBERS_TRIED)]
    charts = recommend(data, size=TYPICAL_PLOT, top=RANKED).recommended
    charts = [made for made in charts if _is_current(made, data)]
    return list({made.title: own_spec(made, data) for made in (*numbers, *charts)}.items())
