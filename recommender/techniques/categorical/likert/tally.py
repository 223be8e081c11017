"""Counting answers, in whichever form the table holds them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from recommender.data.column import Column
from recommender.data.conditions import Condition
from recommender.data.dataset import Dataset
from recommender.data.expressions import Field, all_of, call
from recommender.data.table import Aggregate, Floats, Levels, Slotted
from recommender.errors import ChartfitError, NoValues
from recommender.formatting import listing, quoted
from recommender.plotting.groups import Grouping
from recommender.semantics.answers import (
    MOST_STEPS,
    YES_NO,
    AnswerScale,
    find_scale,
    is_blank,
    is_non_answer,
    scale_of_steps,
    truth_of,
)
from recommender.semantics.choices import Separator, separator_of
from recommender.semantics.stems import lift_stem
from recommender.semantics.surveys import (
    MOST_QUESTIONS,
    Form,
    form_of,
    headed_answers,
    labels_of,
    shared_scale,
)
from recommender.techniques.view import View

# The last two slots of a question's counts, after those of its steps.
ASIDE, BLANK = -2, -1
MOST_COLOURS, MOST_RANGES = 8, 12
# A click filters by a choice if at most so many different cells list it.
MOST_CLICKED_CELLS = 64
# Rounded percentages add up to 100 within so many points.
ROUNDING = 2.5


@dataclass(frozen=True)
class Tally:
    """`counts` has an axis for the items, one for the groups, and one for the answers.

    An item is a question, a check box or a choice, and `picks` are the filters for those who said
    yes to each. If the counts are shares already, `given` is what stands for everyone.
    `unlisted` counts the choices that are too rare to be items.
    """

    form: Form
    scale: AnswerScale
    items: tuple[str, ...]
    counts: Floats
    stem: str = ""
    groups: Grouping | None = None
    picks: tuple[Condition | None, ...] = ()
    given: Floats | None = None
    of_people: bool = True
    unlisted: int = 0
    notes: tuple[str, ...] = ()

    def bases(self, base: str) -> Floats:
        """What the shares of each item and group are taken of."""
        if self.given is not None and base != "decided":
            return self.given
        end = {"decided": ASIDE, "answered": BLANK, "everyone": None}[base]
        return self.counts[..., :end].sum(axis=-1)

    def shares(self, base: str) -> Floats:
        """The share of each step, and last that of the non-answers; NaN where nobody answered."""
        parts = self.counts[..., :BLANK].copy()
        parts[..., -1] *= base != "decided"
        if base == "everyone" and self.form == "scale":
            parts[..., -1] += self.counts[..., BLANK]
        bases = self.bases(base)[..., None]
        return parts / np.where(bases > 0, bases, np.nan)


def tally(view: View) -> Tally:
    def count() -> Tally:
        answers, counts = view.all("answers"), view.all("counts")
        form = form_of(view.data, answers) if answers and not view["scale"] else None
        if form == "choices" and not counts:
            return _choices(view)
        if form == "boxes" and not counts:
            return _boxes(view)
        return _ratings(view) if answers else _table(view)

    key = "tally", tuple(view.role_names.items()), view["scale"], view["reverse"]
    found = view.data.cached(key, count)
    if not found.counts[..., :BLANK].any():
        raise NoValues("None of these rows holds an answer. Choose other columns or filters.")
    return found


def _groups(view: View, coloured: bool) -> Grouping | None:
    if (by := view.role("by")) is None:
        return None
    most = MOST_COLOURS if coloured else MOST_RANGES if by.continuous else MOST_QUESTIONS
    return Grouping.of(by, most)


def _grid(
    data: Dataset, groups: Grouping | None, key: Slotted, total: Aggregate | None = None
) -> Floats:
    """Rows, or a total, for each group and each slot of `key`."""
    keys = [groups.key, key] if groups else [key]
    grid = data.group(keys, [total] if total else []).dense(keys, total)
    return grid.reshape(-1, key.slots).astype(float)


def _everyone(column: Column) -> Levels:
    """Two slots: the rows that have a value, and those that have none."""
    return Levels(column.name, (), other=True, missing=True)


def _set_scale(view: View, labels: Sequence[str], found: AnswerScale | None) -> AnswerScale:
    """The scale that was found, unless the settings give or turn it."""
    if written := view["scale"]:
        steps = [step.strip() for step in written.split(";" if ";" in written else ",")]
        steps = [*dict.fromkeys(filter(None, steps))]
        found = scale_of_steps(steps, labels)
        found = found if found.places and 2 <= len(steps) <= MOST_STEPS else None
    if found is None:
        raise ChartfitError(
            f"The answers {listing([quoted(x, 30) for x in labels], 6) or 'here'} lie on no one "
            f"scale. Choose questions that share one, or list its 2 to {MOST_STEPS} steps in the "
            "setting scale, the lowest first: “Bad; Fine; Good”."
        )
    return found.reversed() if view["reverse"] else found


def _slot(scale: AnswerScale, label: str) -> int:
    return scale.places.get(label, BLANK if is_blank(label) else ASIDE)


def _form(scale: AnswerScale) -> Form:
    return "yes" if scale.basis == "yes" else "scale"


def _refuse_negatives(columns: Sequence[Column]) -> None:
    for column in columns:
        if column.low < 0:
            raise ChartfitError(
                f"{quoted(column.name)} has negative values, so it holds no counts or percentages "
                "of answers. Choose another column, or filter those rows out."
            )


def _ratings(view: View) -> Tally:
    """Columns of answers, with a row for each respondent or else with their counts."""
    answers, weights = view.all("answers"), view.all("counts")
    _refuse_negatives(weights)
    values = {column: column.unfiltered.frequencies.values for column in answers}
    labels = [[column.label(value) for value in values[column]] for column in answers]
    every = [*dict.fromkeys(label for own in labels for label in own)]
    scale = _set_scale(view, every, shared_scale(answers, labels) or shared_scale(answers))
    scale = replace(scale, aside=tuple(x for x in every if _slot(scale, x) == ASIDE))
    named = weights if len(weights) > 1 else answers
    groups = _groups(view, _form(scale) == "yes" and len(named) > 1)
    counts = np.zeros((len(named), groups.key.slots if groups else 1, len(scale.steps) + 2))
    picks = []
    for at in range(len(named)):
        column, own = answers[at % len(answers)], labels[at % len(answers)]
        total: Aggregate | None = (weights[at].name, "sum") if weights else None
        grid = _grid(view.data, groups, Levels(column.name, values[column], True, True), total)
        slots = [*(_slot(scale, label) for label in own), ASIDE, BLANK]
        np.add.at(counts[at].T, slots, grid.T)
        yes = tuple(v for v, slot in zip(values[column], slots, strict=False) if slot == 1)
        picks.append(Condition(column.name, "in", yes) if yes and not weights else None)
    stem, items = lift_stem([column.caption for column in named])
    totals = counts.sum(axis=-1)
    percentages = bool(weights) and np.allclose(totals[totals > 0], 100, atol=ROUNDING)
    of_people = all(column.whole and column.unit != "%" for column in weights) and not percentages
    clicks = tuple(picks) if scale.basis == "yes" else ()
    return Tally(_form(scale), scale, (*items,), counts, stem, groups, clicks, of_people=of_people)


def _whole(columns: Sequence[Column]) -> float | None:
    """100 if the columns hold percentages, 1 if fractions, and None if counts."""
    totals = np.nansum([column.unfiltered.sample for column in columns], axis=0)
    totals = totals[totals > 0]
    if not len(totals) or totals.max() > 100 + ROUNDING:
        return None
    broken = not all(column.unfiltered.whole for column in columns)
    if broken and totals.max() <= 1 + ROUNDING / 100:
        return 1
    marked = all("%" in column.unit + column.name for column in columns)
    return 100 if marked or totals.min() >= (80 if broken else 100 - ROUNDING) else None


def _table(view: View) -> Tally:
    """A column of counts or percentages for each answer."""
    columns = view.all("counts")
    _refuse_negatives(columns)
    labels = headed_answers(columns)
    steps = [label for label in labels if not is_non_answer(label)]
    listed = scale_of_steps(steps, labels) if 2 <= len(steps) <= MOST_STEPS else None
    scale, groups = _set_scale(view, labels, find_scale([labels]) or listed), _groups(view, False)
    counts = np.zeros((1, groups.key.slots if groups else 1, len(scale.steps) + 2))
    rows = np.zeros(counts.shape[:2])
    for column, label in zip(columns, labels, strict=True):
        key = _everyone(column)
        sums = _grid(view.data, groups, key, (column.name, "sum"))
        counts[0, :, _slot(scale, label)] += sums[:, 0]
        rows = np.maximum(rows, _grid(view.data, groups, key)[:, 0])
    found = Tally(_form(scale), scale, ("All",), counts, groups=groups)
    if (whole := _whole(columns)) is None:
        return replace(found, of_people=all(column.whole for column in columns))
    notes = ["Percentages of rows that share a bar are averaged."] * bool(rows.max() > 1)
    if np.any(counts.sum(axis=-1) < rows * whole * (1 - ROUNDING / 100)):
        notes.append("Some of the percentages add to less than 100%, and are drawn as given.")
    return replace(found, given=rows * whole, of_people=False, notes=(*notes,))


def _ticks(chosen: Floats, answered: Floats, rows: Floats) -> Floats:
    """The counts of no, yes, non-answers and blanks."""
    none = np.zeros_like(chosen)
    return np.stack([answered - chosen, chosen, none, none + rows - answered], axis=-1)


def _boxes(view: View) -> Tally:
    """A column for each check box. Whoever ticked none is taken to have skipped the question."""
    columns, data = view.all("answers"), view.data
    groups = _groups(view, len(columns) > 1)
    grids = np.array([_grid(data, groups, _everyone(column)) for column in columns])
    rows = answered = grids[0].sum(axis=1)
    if len(columns) > 1:
        skipped = data.table.filter(all_of(*(call("missing", Field(c.name)) for c in columns)))
        if groups is None:
            answered = rows - skipped.rows
        elif skipped.rows:
            answered = rows - skipped.group([groups.key]).dense([groups.key])
    stem, items = lift_stem([column.caption for column in columns])
    picks: list[Condition | None] = []
    for at, column in enumerate(columns):
        marks = labels_of(column)
        picks.append(Condition(column.name, "in", (*marks,)) if len(marks) == 1 else None)
        if len(marks) == 1 and not stem and not truth_of(marks[0]) and len(columns) > 1:
            items[at] = marks[0]
    counts = _ticks(grids[..., 0], answered, rows)
    return Tally("boxes", YES_NO, (*items,), counts, stem, groups, (*picks,))


def _chosen(data: Dataset, name: str, separator: Separator) -> tuple[dict[str, float], float]:
    """How many rows list each choice, and how many list any. Each different cell is split once."""

    def count() -> tuple[dict[str, float], float]:
        cells = data.table.frequencies(name, max(data.rows, 1))
        owners, codes, choices = separator.split([*map(str, cells.values)])
        # A choice that a cell lists twice counts once.
        pairs = np.sort(owners * len(choices) + codes)
        owners, codes = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], max(len(choices), 1))
        times = np.bincount(codes, cells.counts[owners], len(choices))
        answered = cells.counts[owners[np.diff(owners, prepend=-1) > 0]].sum()
        return dict(zip(choices, times.tolist(), strict=True)), float(answered)

    return data.cached(("chosen", name), count)


def _choices(view: View) -> Tally:
    """One column whose cells list several choices."""
    column, data, groups = view.all("answers")[0], view.data, _groups(view, True)
    separator = separator_of(data, column)
    assert separator is not None
    overall = _chosen(view.whole.data, column.name, separator)[0]
    items = sorted(overall, key=lambda choice: (-overall[choice], choice))[:MOST_QUESTIONS]
    parts = [data.subset(groups.key, at) for at in range(groups.key.slots)] if groups else [data]
    found = [_chosen(part, column.name, separator) for part in parts]
    chosen = np.array([[times.get(item, 0.0) for times, _ in found] for item in items])
    answered, rows = np.array([n for _, n in found]), np.array([part.rows for part in parts], float)
    counts = _ticks(chosen.reshape(len(items), len(parts)), answered, rows)
    picks = _listing_cells(column, separator, items)
    rest = len(overall) - len(items)
    return Tally("choices", YES_NO, (*items,), counts, column.caption, groups, picks, unlisted=rest)


def _listing_cells(
    column: Column, separator: Separator, items: Sequence[str]
) -> tuple[Condition | None, ...]:
    if not column.has_at_most(8 * MOST_CLICKED_CELLS):
        return ()
    cells = [*map(str, column.frequencies.values)]
    owners, codes, choices = separator.split(cells)
    holding = {choice: [cells[o] for o in owners[codes == at]] for at, choice in enumerate(choices)}
    return tuple(
        Condition(column.name, "in", (*own,)) if 0 < len(own) <= MOST_CLICKED_CELLS else None
        for own in (holding.get(item, []) for item in items)
    )
