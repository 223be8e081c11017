"""Which columns are worth comparing by. Each rule judges the sizes of a column's groups."""

from dataclasses import dataclass

import numpy as np

from recommender.data.column import Column
from recommender.data.column_roles import ColumnRole
from recommender.data.dataset import Dataset
from recommender.data.table import Floats
from recommender.ranking.rule import apply, rule, rules_in
from recommender.semantics.lexicon import has_word
from recommender.semantics.samples import coded

AT_A_GLANCE, ON_A_PAGE, LOPSIDED = 15, 60, 0.9


@dataclass(frozen=True)
class Groups:
    column: Column
    sizes: Floats

    @classmethod
    def of(cls, data: Dataset, column: Column, amount: Column | None = None) -> "Groups":
        """Sized by the amount, or else by their rows."""
        amounts = None if amount is None else np.abs(np.nan_to_num(amount.sample))
        return cls(column, np.bincount(coded(data, column).codes + 1, amounts)[1:].astype(float))


@rule("Dozens of groups cannot be taken in at a glance.")
def dozens_of_groups(groups: Groups) -> int:
    count = 0 if groups.column.continuous else len(groups.sizes)
    return (count > AT_A_GLANCE) + 2 * (count > ON_A_PAGE)


@rule("Where one group holds nearly everything, the others are too small to compare.")
def lopsided_groups(groups: Groups) -> bool:
    return bool(groups.sizes.max() > LOPSIDED * groups.sizes.sum())


@rule("Two groups say little of where a total comes from.")
def two_groups(groups: Groups) -> bool:
    return len(groups.sizes) == 2


@rule("Groups of one size say little of where a total comes from.")
def even_groups(groups: Groups) -> float:
    return max(1 - float(groups.sizes.std() / (groups.sizes.mean() or 1)), 0)


@rule("Groups with names are easier to read than groups with codes.")
def coded_groups(groups: Groups) -> bool:
    return groups.column.role is ColumnRole.CODE


@rule("A total is first asked for by what was sold, by whom, or where.")
def side_groups(groups: Groups) -> bool:
    return groups.column.role is not ColumnRole.PLACE and not has_word(
        groups.column.name, "business"
    )


RULES = rules_in(globals())


def merit_for_a_total(groups: Groups) -> float:
    return apply(RULES, groups)[0]


def merit_as_a_driver(groups: Groups) -> float:
    return apply((dozens_of_groups, lopsided_groups), groups)[0]
