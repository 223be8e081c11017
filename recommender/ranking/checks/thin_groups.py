"""The check for a highest or lowest value that rests on a few rows."""

from collections.abc import Iterator
from itertools import takewhile

import numpy as np

from recommender.data.column import Kind
from recommender.data.column_roles import ColumnRole
from recommender.data.conditions import Condition
from recommender.pipeline.tuning import each_panel
from recommender.plotting import words
from recommender.plotting.comparison import Comparison, Dimension
from recommender.ranking.checks.marks import Caution, Marks
from recommender.semantics.grain import grain_of
from recommender.spec import Change

# How far a thin mark must lie beyond all the others, as a share of their range. A line or a heat
# map has so many marks that some always stray a little.
MARGIN, MARGIN_AMONG_MANY = 0.1, 0.5
# A filter may cost this share of the rows, and name this many values.
MOST_LOST, MOST_NAMED = 0.2, 12


def _named(along: Dimension, slot: int) -> str:
    """A bare number says little without its column."""
    label = words.brief(along.label(slot))
    plain = label[:1].isalpha() or along.column.kind is Kind.TIME
    return label if plain else f"{words.name(along.column)} {label}"


def _trimmed(marks: Marks, along: Dimension, kept: set[int], strays: list[int]) -> Change | None:
    """The filter that cuts off the thin ends of a scale, if the strays lie there."""
    first, last, slots = min(kept), max(kept), along.slots[strays]
    if along.edges is None or np.any((slots > first) & (slots < last)):
        return None
    ends = [(">=", first)] * bool(slots.min() < first) + [("<", last + 1)] * bool(
        slots.max() > last
    )
    column, edges = along.column, along.edges.round(12).tolist()
    cuts = [
        Condition(
            column.name, op, column.label(edges[at]) if column.kind is Kind.TIME else edges[at]
        )
        for op, at in ends
    ]
    return marks.filtered(f"Keep the range of {words.name(column)} that has more rows", *cuts)


def _without(
    marks: Marks, compared: Comparison, along: Dimension, strays: list[int]
) -> Change | None:
    """The filter for the strays' values in one column, and for others that have only thin marks."""
    solid = {*along.slots[~compared.thin].tolist()}
    gone = {*along.slots[strays].tolist()} | {*along.slots.tolist()} - solid
    lost = compared.rows[np.isin(along.slots, [*gone])].sum() / compared.rows.sum()
    values = [along.value(slot) for slot in sorted(gone)]
    if len(solid - gone) < 2 or (gone & solid and lost > MOST_LOST):
        return None
    if along.column.name not in marks.view.names:
        return None
    if None in values:
        return _trimmed(marks, along, solid - gone, strays)
    name, column = along.column.name, marks.data.column(along.column.name)
    if not column.continuous and not gone & solid and (compared.partial or len(gone) > MOST_NAMED):
        # Other thin groups would take the place of those named.
        before = takewhile(lambda one: one.op != "top", marks.data.conditions)
        column = marks.data.unfiltered.where(*before).column(name)
        enough = int(np.count_nonzero(column.frequencies.counts > compared.thin_up_to))
        if 2 <= enough < column.distinct and len(compared.dimensions) == 1:
            text = f"Keep the {enough:,} values of {words.name(column)} that have more rows"
            return marks.filtered(text, Condition(name, "top", enough))
    named = words.listing([_named(along, slot) for slot in sorted(gone)], 3)
    return marks.filtered(f"Leave out {named}", Condition(name, "not in", (*values,)))


def _lists_places(marks: Marks) -> bool:
    """A continent of two countries is complete, and no small sample."""
    grain = grain_of(marks.data.unfiltered)
    return grain is not None and any(key.role is ColumnRole.PLACE for key in grain.keys)


def thin_extreme(marks: Marks) -> Iterator[Caution]:
    """The highest or lowest average or share does not rest on a few rows while others have many."""
    if marks.how not in ("mean", "median", "ratio") and not marks.in_shares:
        return
    panels = marks.tuned.chart.panels
    margin = MARGIN_AMONG_MANY if marks.technique in ("line", "heatmap") else MARGIN
    compared_in = each_panel(marks.tuned.technique.comparison, panels.views)
    for panel, compared in zip(panels.names, compared_in, strict=True):
        if compared is None or not len(strays := compared.strays(margin)) or _lists_places(marks):
            continue
        at = int(strays[0])
        end = "highest" if compared.values[at] > compared.values[~compared.thin].max() else "lowest"
        label = " with ".join(_named(along, along.slots[at]) for along in compared.dimensions)
        where = panel and f" in {words.brief(panel)}"
        changes = (_without(marks, compared, d, strays.tolist()) for d in compared.dimensions)
        yield Caution(
            "thin_extreme",
            f"The {end} {'share' if marks.in_shares else 'value'}{where}, that for "
            f"{label}, rests on only {words.row_noun(marks.data).counted(int(compared.rows[at]))}.",
            next(filter(None, changes), None),
        )
        return
