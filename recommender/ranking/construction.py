"""What ties two columns together by the way their table was made, read from the values."""

from collections import defaultdict
from functools import partial

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.data.dataset import Dataset
from recommender.data.table import Floats, Ints
from recommender.semantics.arithmetic import identities
from recommender.semantics.families import Family, family_of
from recommender.semantics.grain import clock_of
from recommender.semantics.samples import coded
from recommender.semantics.shapes import Shape, meaning_of

# A number follows time from this rank correlation on.
TREND = 0.7
# A lookup leaves this share of the wrong guesses that are made without it, or has no exception
# for the values that make up this share of the rows.
STRAY, SETTLED = 0.1, 0.7
# The most values of a column that decides whether a question is put, and the fewest rows it skips.
MOST_ANSWERS, FEWEST_SKIPPED = 12, 10


def correlation(x: Floats, y: Floats) -> float:
    both = ~np.isnan(x + y)
    if (rows := np.count_nonzero(both)) < 3:
        return 0.0
    if rows < len(both):
        x, y = x[both], y[both]
    with np.errstate(all="ignore"):
        x, y = x - x.mean(), y - y.mean()
        found = float(x @ y / np.sqrt(x @ x) / np.sqrt(y @ y))
    return min(max(found, -1.0), 1.0) if found == found else 0.0


def determines(a: Ints, b: Ints) -> bool:
    """Whether equal codes in `a` go with equal codes in `b`, often enough to be no accident."""
    if not (both := (a >= 0) & (b >= 0)).all():
        a, b = a[both], b[both]
    if not len(a):
        return False
    last = np.full(a.max() + 1, -1)
    last[a] = b
    # Chance would bring fewer clashes than there are rows.
    if (clashes := np.count_nonzero(last[a] != b)) > 0.005 * len(a):
        return False
    repeats = len(a) - np.count_nonzero(last >= 0)
    chance_clashes = repeats * (1 - ((np.bincount(b) / len(b)) ** 2).sum())
    return bool(chance_clashes >= 4 and clashes <= 0.005 * chance_clashes)


def nearly_determines(a: Ints, b: Ints) -> bool:
    """Whether `a` tells `b` but for a few stray rows, or but for a few of its own values."""
    both = (a >= 0) & (b >= 0)
    if not both.any():
        return False
    a, b, width = a[both], b[both], b.max() + 1
    cells, counts = np.unique(a * width + b, return_counts=True)
    right = np.zeros(a.max() + 1, np.int64)
    np.maximum.at(right, cells // width, counts)
    # The first row of each value is always guessed right, and proves nothing.
    blind = (len(a) - np.count_nonzero(right)) * (1 - np.bincount(b).max() / len(b))
    wrong, sizes = len(a) - right.sum(), np.bincount(a)
    settled = sizes[right == sizes].sum() >= SETTLED * len(a)
    return bool(blind >= 20 and wrong <= (1 - SETTLED if settled else STRAY) * blind)


def skipped_together(data: Dataset, gate: Column, answer: Column) -> bool:
    """Whether one value of `gate` marks just the rows in which `answer` has one stock value.

    That is a label or a gap in a category, and zero in a number.
    """
    gates, answers = coded(data, gate), coded(data, answer)
    if gate.continuous or len(gates.counts) > MOST_ANSWERS or len(answers.counts) < 2:
        return False
    if answer.continuous:
        stock = (answer.sample == 0).astype(np.int64)
    elif len(answers.counts) <= MOST_ANSWERS:
        stock = answers.codes + 1
    else:
        return False
    width, height = stock.max() + 1, len(gates.counts) + 1
    table = np.bincount((gates.codes + 1) * width + stock, minlength=height * width)
    table = table.reshape(height, width)
    either = table.sum(axis=0) + table.sum(axis=1)[:, None] - table
    alone = (table >= FEWEST_SKIPPED) & (table >= 0.99 * either)
    # Gaps in the gate skip nothing, and a number's other values are no stock answer.
    return bool(alone[1:, int(answer.continuous) :].any())


def ingredients(data: Dataset) -> dict[str, set[str]]:
    """For each column, those that a sum or product ties it to, also by way of others."""

    def size(name: str) -> float:
        return float(np.abs(data.column(name).sample_present).mean())

    def find() -> dict[str, set[str]]:
        held: dict[str, set[str]] = defaultdict(set)
        alongside = []
        for identity in identities(data):
            held[identity.result] |= set(identity.terms)
            # In a ledger the terms of a sum all grow with the size of the record.
            if identity.form == "sum" and meaning_of(data).shape is Shape.RECORDS:
                alongside.append(set(identity.terms))
            # A multiple, or the bulk of a sum, follows whatever the result follows.
            if identity.form == "sum" or len(identity.terms) == 1:
                bulk = max(identity.terms, key=size)
                if len(identity.terms) == 1 or size(bulk) > 0.75 * size(identity.result):
                    held[bulk].add(identity.result)
        for between in list(held):
            for own in held.values():
                if between in own:
                    own |= held[between]
        for terms in alongside:
            for term in terms:
                held[term] |= terms
        return dict(held)

    return data.cached("ingredients", find)


def follow_time(data: Dataset, a: Column, b: Column) -> bool:
    """Whether both numbers are running totals, or both rise or fall with the table's clock."""
    if a.kind is not Kind.NUMBER or b.kind is not Kind.NUMBER:
        return False
    if a.role is b.role is ColumnRole.RUNNING_TOTAL:
        return True
    clock = clock_of(data)
    if clock is None or clock in (a, b):
        return False
    if clock.kind is not Kind.TIME and meaning_of(data).clock is None:
        return False

    def follows(column: Column) -> bool:
        return abs(correlation(coded(data, clock).ranks, coded(data, column).ranks)) > TREND

    return all(data.cached(("follows time", c.name), partial(follows, c)) for c in (a, b))


def step_together(data: Dataset, a: Column, b: Column) -> bool:
    """Whether their changes from one time to the next go together, as a mere trend's do not."""
    if (clock := clock_of(data)) is None or ColumnRole.RUNNING_TOTAL in (a.role, b.role):
        return False
    order = np.argsort(clock.sample, kind="stable")
    steps = [np.diff(column.sample[order]) for column in (a, b)]
    return abs(correlation(*steps)) > max(0.5, 3 / len(order) ** 0.5)


def are_siblings(data: Dataset, a: Column, b: Column) -> bool:
    """Whether they are different members of one family, however alike their values."""

    def find() -> Family | None:
        meaning = meaning_of(data)
        family = family_of(data, sorted(meaning.numbers, key=data.place))
        if family is None or family.kinship in ("shares", "parts"):
            return family
        # Two like columns may be one quantity in two units, and so may a case's measurements.
        tabulated = meaning.shape in (Shape.SERIES, Shape.PANEL, Shape.SUMMARY)
        return family if tabulated and len(family.members) > 2 else None

    family = data.cached("siblings", find)
    return family is not None and a in family.members and b in family.members
