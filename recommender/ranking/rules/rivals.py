"""What is left of some columns' interest beside the rest of their table."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import partial

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.ranking.rule import rule, rules_in
from recommender.semantics.meaning import frequency_column, is_code, is_headline
from recommender.semantics.units import units_of

MOST_COLOURS = 8
# An overview with this many linked columns has earned its place in full.
ENOUGH_LINKED = 6


@dataclass(frozen=True)
class Rival:
    """`echoes` name the columns that nearly repeat others, if better ones could be shown.

    `linked` are the table's columns with a real link, if this is an overview. `follow_ups` are
    the questions that an earlier answer skips.
    """

    data: Dataset
    columns: Sequence[Column]
    echoes: Collection[str] | None = None
    linked: Collection[Column] | None = None
    follow_ups: Collection[Column] = ()
    shows_tree: bool = False
    misses_link: bool = False


def _has_a_better(data: Dataset, column: Column) -> bool:
    headline = data.cached("headline", lambda: any(map(is_headline, data.columns)))
    coded_names = column.sample_distinct > MOST_COLOURS and column.order is None and is_code(column)
    return coded_names or (headline and column.adds_across and not is_headline(column))


@rule("A near-copy yields to its original, a lesser amount to the main one, a code to a name.")
def second_best(rival: Rival) -> int:
    if (echoes := rival.echoes) is None:
        return 0
    data = rival.data
    return sum(
        c.name in echoes or data.cached(("second best", c.name), partial(_has_a_better, data, c))
        for c in rival.columns
    )


@rule("A link of a number in several currencies or units may be only that of the units.")
def link_across_units(rival: Rival) -> bool:
    data, names = rival.data, {column.name for column in rival.columns}
    return rival.echoes is not None and any(
        not names.isdisjoint(units.measured) and data.column(units.column).varies
        for units in units_of(data)
    )


@rule("A question that some rows skip repeats the links of the answer that made them skip it.")
def follow_up(rival: Rival) -> bool:
    return len(rival.columns) > 1 and any(column in rival.follow_ups for column in rival.columns)


@rule("When the file itself is a tree, other charts come second.")
def beside_a_tree(rival: Rival) -> bool:
    tree = rival.data.tree
    return not rival.shows_tree and tree is not None and not tree.incidental


@rule("An overview is worth its unfamiliar looks only as far as its columns are linked.")
def unlinked_overview(rival: Rival) -> float:
    if rival.linked is None:
        return 0
    links = sum(column in rival.linked for column in rival.columns)
    return 1 - min(1, links / min(len(rival.columns), ENOUGH_LINKED)) ** 2


@rule("An overview of a tally or of periods takes them for cases and their features.")
def overview_of_figures(rival: Rival) -> bool:
    if rival.linked is None:
        return False
    periods = sum(column.name in rival.data.periods for column in rival.columns)
    return frequency_column(rival.data) is not None or 2 * periods > len(rival.columns)


@rule("A chart that leads with the third column no longer shows the pair's link.")
def link_out_of_sight(rival: Rival) -> bool:
    return rival.misses_link


RULES = rules_in(globals())
