"""Questions about the answers to a survey."""

from collections.abc import Iterator

from recommender.data.column import Column, Kind
from recommender.ranking.questions.base import MOST_COLOURS, Answer, Subject, question
from recommender.semantics.families import answer_sets
from recommender.semantics.groupings import groups_well
from recommender.semantics.shapes import Shape, is_question
from recommender.semantics.surveys import Battery, batteries

MOST_QUESTIONS, MOST_SETS = 20, 3


def _batteries(table: Subject) -> tuple[Battery, ...]:
    found = batteries(table.data, doubtful=table.meaning.shape is Shape.SURVEY)
    return tuple(battery for battery in found if battery.sure or len(battery.columns) > 1)


def _is_the_subject(table: Subject, battery: Battery) -> bool:
    """Elsewhere, columns of yes and no or of listed things are only traits of the rows."""
    return table.meaning.shape is Shape.SURVEY or battery.form == "scale"


def _other_sets(table: Subject) -> list[tuple[Column, ...]]:
    """Questions that share their answers, where those are on no known scale."""
    shown = {column for battery in _batteries(table) for column in battery.columns}
    fitting = (
        tuple(c for c in own if c.sample_distinct <= MOST_COLOURS and c not in shown)
        for own in answer_sets(table.data)
    )
    return [own[:MOST_QUESTIONS] for own in fitting if len(own) > 1][:MOST_SETS]


@question("How were the questions answered, side by side?", *Shape)
def answers_together(table: Subject) -> Iterator[Answer]:
    own = [battery for battery in _batteries(table) if _is_the_subject(table, battery)]
    yield from (Answer("likert", battery.encoding) for battery in own[: 2 * MOST_SETS])
    for columns in _other_sets(table) if table.meaning.shape is Shape.SURVEY else ():
        yield Answer("bar", {"answers": columns}, settings={"orientation": "horizontal"})


@question("How common is each of these?", *Shape)
def shares_of_traits(table: Subject) -> Iterator[Answer]:
    own = [battery for battery in _batteries(table) if not _is_the_subject(table, battery)]
    return (Answer("likert", battery.encoding) for battery in own[:2])


@question("How was this question answered?", Shape.SURVEY)
def answers(table: Subject) -> Iterator[Answer]:
    sets = [*(battery.columns for battery in _batteries(table)), *_other_sets(table)]
    shown = {column for own in sets for column in own}
    columns = [c for c in table.data.chartable() if c not in shown and c.kind is not Kind.TIME]
    closed = [c for c in columns if groups_well(c) and 3 * c.sample_distinct <= len(c.sample)]
    closed.sort(key=lambda column: not is_question(column))
    return (Answer("bar", {"x": column}) for column in closed[:6])
