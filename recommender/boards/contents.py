"""What goes on a board: the table's headline numbers, and the answers to its main questions."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from recommender.data.column import Column
from recommender.data.conditions import Condition
from recommender.data.dataset import Dataset
from recommender.errors import ChartfitError, Interrupted
from recommender.ranking.questions import subjects
from recommender.ranking.questions.base import Subject
from recommender.ranking.recommendation import Recommendation
from recommender.ranking.requests import chart, is_slow, recommend
from recommender.semantics.headline import headline_of
from recommender.semantics.shapes import TABULATED, Shape
from recommender.semantics.units import units_of
from recommender.spec import ChartSpec, Size

NUMBER_SIZE = (280, 100)
MOST_NUMBERS_TRIED, RANKED = 6, 14
# Of the best chart's score, the share that a discovery needs to stand beside the answers.
WORTH_A_TILE = 0.3
ENOUGH_CHARTS, MOST_OF_A_QUESTION = 3, 2


def _number_specs(subject: Subject, data: Dataset) -> Iterator[ChartSpec]:
    """The figures that the table could report, the main one first."""
    rows, meaning, found = subject.data, subject.meaning, headline_of(subject.data)
    where = [condition for condition in rows.conditions if condition not in data.conditions]
    # A table's own total is surer than the sum of its members.
    for total in (total for total in subject.totals if total.grand):
        own = Condition(total.column, "==", total.grand)
        where = [own if c[:2] == (total.column, "not in") else c for c in where]
    derive = {n: f for n, f in rows.derivations.items() if n not in data.derivations}
    tabulated = meaning.shape in TABULATED
    # Events are summed over the range that the charts show; a series is read at its end.
    settings = {} if tabulated else {"scope": "whole"}

    def of(value: Column | None, **more: str) -> ChartSpec:
        encoding = {"x": found.time and found.time.name, "y": value and value.name}
        own = derive if value and value.name in derive else {}
        return ChartSpec("number", encoding, (*where,), own, settings={**settings, **more})

    if rows.periods:
        yield ChartSpec("number", where=(*where,))
        return
    mixed = {
        name
        for units in units_of(rows)
        if rows.column(units.column).varies
        for name in units.measured
    }
    main = meaning.outcome if meaning.shape is Shape.CASES and found.sure else None
    values = [c for c in dict.fromkeys([main, *subject.numbers]) if c and c.name not in mixed]
    leads = meaning.shape in (Shape.RECORDS, Shape.CASES) and found.value is not None
    yield from map(of, values[:leads])
    if not tabulated:
        complete = next((column for column in rows.columns if not column.missing), None)
        if found.time is not None:
            yield of(None)
        elif complete is not None:
            yield of(complete, aggregate="count")
    if meaning.shape is not Shape.SURVEY:
        yield from map(of, values[leads:MOST_NUMBERS_TRIED])
    for key in meaning.keys[:1]:
        spec = of(key, aggregate="distinct")
        # The members are counted without the row that is their total.
        members = [c for c in rows.conditions if c not in data.conditions]
        yield replace(spec, where=(*members,))


def headline_numbers(data: Dataset, most: int, about: str | None = None) -> list[ChartSpec]:
    """Up to `most` figures, without any that would need a warning."""
    subject = subjects(data, data.column(about) if about else None, NUMBER_SIZE)[0]
    kept: list[ChartSpec] = []
    for spec in _number_specs(subject, data):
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
    """What makes the chart again from `data`, at any size."""
    spec = made.spec
    where = tuple(condition for condition in spec.where if condition not in data.conditions)
    derive = {name: text for name, text in spec.derive.items() if name not in data.derivations}
    return replace(spec, where=where, derive=derive, size=None)


def _repeats(made: Recommendation, other: Recommendation) -> bool:
    """Whether a reader would learn from one chart what the other shows."""
    ours, theirs = set(made.columns), set(other.columns)
    if made.title == other.title or (ours == theirs and made.spec.where == other.spec.where):
        return True
    if not (ours and theirs) or min(len(ours), len(theirs)) > 3:
        return bool(ours & theirs) and made.technique == other.technique
    # A total and its split are two answers, unless they are of one question.
    nested = ours < theirs or theirs < ours
    return nested and made.technique == other.technique and made.question == other.question


def main_charts(
    data: Dataset, size: Size, most: int, about: str | None = None
) -> list[Recommendation]:
    """The ranking's best at about a tile's plot area, without repeats, warnings or slow layouts."""
    ranked = recommend(data, size=size, top=max(RANKED, most + 4), about=about).recommended
    ranked = [made for made in ranked if made.technique != "number"]
    sound = [made for made in ranked if not made.warnings and not is_slow(data, made.spec)]
    kept: list[Recommendation] = []
    asked = Counter[str]()
    # Every question is answered before any is answered a third time.
    for limit in (MOST_OF_A_QUESTION, most):
        for made in sound or ranked[:1]:
            if made in kept or any(_repeats(made, other) for other in kept):
                continue
            weak = not made.question and made.score < WORTH_A_TILE * ranked[0].score
            topic = made.question or made.technique
            if asked[topic] < limit and not (weak and len(kept) >= ENOUGH_CHARTS):
                kept.append(made)
                asked[topic] += 1
    return kept[:most]
