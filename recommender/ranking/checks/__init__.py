"""Checking a chart for ways to mislead, and repairing it. A check's docstring states its rule."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from recommender.errors import ChartfitError, Interrupted
from recommender.pipeline.output import worded
from recommender.pipeline.tuning import Tuned, tune
from recommender.ranking.checks import (
    aggregates,
    mixtures,
    periods,
    populations,
    reversals,
    thin_groups,
)
from recommender.ranking.checks.marks import Caution, Marks
from recommender.spec import Change

__all__ = ["CHECKS", "Caution", "after_change", "cautions", "repaired"]

Check = Callable[[Marks], Iterator[Caution]]

# These find that the numbers drawn are wrong, the gravest first.
CHECKS: tuple[Check, ...] = (
    aggregates.code_as_number,
    aggregates.coordinate_combined,
    mixtures.totals_among_parts,
    mixtures.total_column_among_parts,
    mixtures.mixed_units,
    mixtures.debits_with_credits,
    mixtures.plan_with_actual,
    aggregates.summed_over_time,
    aggregates.rate_summed,
    periods.unfinished_period,
)
# These judge what right numbers suggest, and so wait until the others find nothing.
READINGS: tuple[Check, ...] = (
    thin_groups.thin_extreme,
    reversals.reversed_trend,
    populations.totals_follow_population,
)
MOST_ROUNDS = 4


def cautions(tuned: Tuned) -> list[Caution]:
    """The ways in which the chart may mislead; usually none."""

    def find() -> tuple[Caution, ...]:
        marks = Marks(tuned)
        if not marks.data.rows or not marks.data.columns:
            return ()
        each = Marks.each(tuned)
        raised = (caution for check in CHECKS for one in each for caution in check(one))
        # One filter may end the same fault in several of a table's columns.
        said: dict[object, Caution] = {}
        for caution in raised:
            filters = caution.change and caution.change.where
            said.setdefault((caution.rule, repr(filters) if filters else caution.text), caution)
        found = tuple(said.values())
        found = found or tuple(caution for check in READINGS for caution in check(marks))
        return tuple(replace(one, text=worded(tuned, one.text)) for one in found)

    facet = tuned.chart.facet
    return list(tuned.view.cached(("cautions", tuned.technique.name, facet and facet.name), find))


def after_change(tuned: Tuned, change: Change | None) -> Tuned | None:
    """The changed chart, screened if this one is; None if the data cannot take the change."""
    try:
        return None if change is None else tune(tuned.chart.changed(change), tuned.screened)
    except Interrupted:
        raise
    except ChartfitError:
        return None


def _repairs(tuned: Tuned, keep_columns: bool) -> Iterator[Tuned]:
    for caution in cautions(tuned):
        for change in (caution.change, caution.otherwise):
            if change is None or (keep_columns and change.facet):
                continue
            if keep_columns and set(tuned.chart.spec.changed(change).columns) != {
                *tuned.view.names
            }:
                continue
            after = after_change(tuned, change)
            if after and (after.verdict == "good" or after.readability >= tuned.readability):
                yield after


def repaired(tuned: Tuned, keep_columns: bool = False) -> Tuned:
    """The chart after the changes of its cautions, as far as they work and leave it readable."""
    for _ in range(MOST_ROUNDS):
        if (after := next(_repairs(tuned, keep_columns), None)) is None:
            break
        tuned = after
    return tuned
