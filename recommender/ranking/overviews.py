"""The interest of what techniques propose of their own accord, such as overviews."""

from collections.abc import Sequence

from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.data.dataset import Dataset
from recommender.ranking.candidates import Candidates
from recommender.ranking.interest import Interest
from recommender.ranking.rules import rivals
from recommender.techniques.base import Technique
from recommender.techniques.view import Goal, Proposal

# The overviews that give each number an axis, on which a code has no place.
WITH_AXES = ("parallel_coordinates", "clipped_scatter")


def judge_proposal(
    technique: Technique, data: Dataset, proposal: Proposal, found: Candidates
) -> tuple[Sequence[Column], Interest] | None:
    """The columns worth showing and their interest, or None if too few are left."""
    columns, tree = proposal.columns, technique.goals[0] is Goal.HIERARCHY
    ordinary = len(columns) > 1 and all(column.kind is not Kind.TEXT for column in columns)
    overview = ordinary and not (tree or technique.takes_screened) and data.media is None
    rival = rivals.Rival(data, columns, linked=found.linked if overview else None, shows_tree=tree)
    interest = Interest(proposal.interest, unasked=True).after(rivals.RULES, rival)
    if not overview:
        return columns, interest

    def is_idle(column: Column) -> bool:
        code = column.kind is Kind.NUMBER and column.role is ColumnRole.CODE
        return column in found.copies or (code and technique.name in WITH_AXES)

    named = proposal.settings.values()
    fewer = [c for c in columns if c.chartable and (c.name in named or not is_idle(c))]
    if len(fewer) < len(columns):
        columns = technique.arrange(data, fewer) or ()
    return (columns, interest) if columns else None
