"""Questions about cases with an outcome."""

from collections.abc import Iterator

from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.data.conditions import Condition
from recommender.metrics.dependence import required_z
from recommender.ranking.questions.base import (
    BANDS,
    MOST_BARS,
    MOST_COLOURS,
    Answer,
    Subject,
    question,
)
from recommender.ranking.questions.groups import Groups, merit_as_a_driver
from recommender.ranking.relations import relation
from recommender.semantics.arithmetic import identities
from recommender.semantics.groupings import groups_well
from recommender.semantics.lexicon import mentions
from recommender.semantics.shapes import Shape
from recommender.semantics.units import units_of

MOST_TRIED, MOST_DRIVERS = 60, 5
# A driver that is this closely linked to a better one would show the same again.
REDUNDANT = 0.85
FEW_GROUPS, ROWS_A_GROUP = 12, 5
COMMONEST = 12


def _drivers(table: Subject, outcome: Column) -> list[Column]:
    """What the outcome depends on, the strongest first. Failing that, the main groups."""
    data = table.data
    computed = {
        name for found in identities(data) if outcome.name in found.names for name in found.names
    }
    for units in units_of(data):
        computed |= {units.column, *units.measured}
    columns = [
        column
        for column in data.chartable()[:MOST_TRIED]
        if column is not outcome and column.name not in computed
        if column.role is not ColumnRole.COORDINATE
        if column.continuous or ROWS_A_GROUP * column.sample_distinct <= len(column.sample)
    ]

    def strength(column: Column) -> float:
        link = relation(data, column, outcome)
        copy = link.trivial is not None and link.trivial.rule != "fixed_by"
        # The chart shows the numbers and claims no link, so the evidence for one pair will do.
        real = link.real or link.link.z >= required_z(1)
        return (
            0.0
            if copy or not real
            else link.link.strength * merit_as_a_driver(Groups.of(data, column))
        )

    kept: list[Column] = []
    for column in sorted(filter(strength, columns), key=strength, reverse=True):
        if len(kept) < MOST_DRIVERS and all(
            relation(data, column, c).strength < REDUNDANT for c in kept
        ):
            kept.append(column)
    usual = [c for c in table.categories(None) if c in columns and c.has_at_most(FEW_GROUPS)]
    return kept + [column for column in usual if column not in kept][: max(2 - len(kept), 0)]


@question("What makes the outcome more likely?", Shape.CASES, Shape.RECORDS)
def outcome_rate(table: Subject) -> Iterator[Answer]:
    outcome = table.meaning.outcome
    if outcome is None or outcome.continuous or outcome.sample_distinct > MOST_COLOURS:
        return
    for driver in _drivers(table, outcome)[: None if table.meaning.shape is Shape.CASES else 1]:
        bands = {} if groups_well(driver) else {"bars": BANDS}
        yield Answer("bar", {"x": driver, "colour": outcome}, settings={"mode": "share", **bands})


@question("How common is each outcome?", Shape.CASES)
def outcome_overall(table: Subject) -> Iterator[Answer]:
    if (outcome := table.meaning.outcome) is not None and not outcome.continuous:
        yield Answer("bar", {"x": outcome})


@question("What does the outcome depend on?", Shape.CASES)
def outcome_by_driver(table: Subject) -> Iterator[Answer]:
    outcome = table.meaning.outcome
    if outcome is None or not outcome.continuous:
        return
    low, middle, high = outcome.sample_deciles[1::4]
    skewed = high - middle > 1.3 * (middle - low) or mentions(outcome.name, "price")
    typical = {"aggregate": "median" if skewed else "mean"}
    for driver in _drivers(table, outcome):
        axes = {"x": driver, "y": outcome}
        if driver.kind is Kind.TIME and driver.sample_distinct > FEW_GROUPS:
            yield Answer("line", axes, settings={"aggregate": "mean"})
        elif driver.kind is Kind.NUMBER and not groups_well(driver):
            yield table.points(driver, outcome)
        else:
            # The extremes of many groups would rest on a few rows each.
            common = Condition(driver.name, "top", COMMONEST)
            many = not driver.ordered and not driver.has_at_most(MOST_BARS)
            yield Answer("bar", axes, [common] * many, typical)


@question("Which values are usual?", Shape.CASES)
def outcome_spread(table: Subject) -> Iterator[Answer]:
    if (outcome := table.meaning.outcome) is not None and outcome.continuous:
        yield Answer("bar" if groups_well(outcome) else "histogram", {"x": outcome})
