"""The check that a map of totals is not just a map of where people live."""

from collections.abc import Iterator

import numpy as np

from recommender.data.column import Column
from recommender.data.conditions import Condition
from recommender.plotting import words
from recommender.ranking.checks.marks import SUMS, Caution, Marks
from recommender.semantics.grain import clock_of, grain_of
from recommender.semantics.lexicon import has_word
from recommender.semantics.regions import OWN, population_column
from recommender.spec import Change
from recommender.techniques.basic.line.wide import subject_of_periods

# Below this rank correlation with the table's own population, the totals show something else.
FOLLOWS = 0.4
FEWEST_ROWS = 8


def _follows(number: Column, people: Column) -> bool:
    both = np.array([number.sample, people.sample])
    both = both[:, ~np.isnan(both).any(axis=0)]
    if both.shape[1] < FEWEST_ROWS or not np.ptp(both, axis=1).all():
        return True
    ranks = [np.sort(values).searchsorted(values) for values in both]
    return bool(np.corrcoef(ranks[0], ranks[1])[0, 1] >= FOLLOWS)


def _per_person(marks: Marks, number: Column, people: Column) -> Change | None:
    """Only where a row has its own population: one that is repeated would be added up too."""
    clock, grain = clock_of(marks.data), grain_of(marks.data)
    dated = clock is not None and clock.varies and marks.pools(number, clock)
    if marks.pools(number) and not (dated and grain and grain.timed):
        return None
    text = f"Divide by {words.name(people)}"
    change = marks.recast(text, {"per": [people.name]}, aggregate="ratio", spacing=None)
    if clock is None or not dated or marks.how != "last":
        return change
    latest = [*marks.data.conditions, Condition(clock.name, "latest")]
    text += f", for the latest {words.name(clock)}"
    return Change(change.settings, text=text, encoding=change.encoding, where=latest)


def totals_follow_population(marks: Marks) -> Iterator[Caution]:
    """Regions are coloured by rates, since more people make for more of nearly everything."""
    if marks.technique != "choropleth" or marks.view.role("per"):
        return
    number, people = next(iter(marks.values), None), population_column(marks.data)
    # A user's own outlines may be fields or rooms, where nobody lives.
    if marks.setting("regions") == OWN and people is None:
        return
    if number is None:
        if marks.how not in ("count", "share") or not marks.pools(None):
            return
        name = f"the number of {words.row_noun(marks.data).many}"
    else:
        name = words.name(number)
        if number.name in marks.data.periods:
            name = subject_of_periods(marks.data.unfiltered, [number])
        alone = marks.how == "last" or not marks.pools(number)
        total = number.adds_across if alone else marks.how in SUMS
        if not total or has_word(name, "people") or (people and not _follows(number, people)):
            return
    text = f"A map of totals mostly shows where people live. Compare {name} per inhabitant instead."
    change = _per_person(marks, number, people) if number and people else None
    yield Caution("totals_follow_population", text, change)
