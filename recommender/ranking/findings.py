"""A relation put into one sentence that is computed and true."""

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.plotting import words
from recommender.plotting.groups import Grouping
from recommender.ranking.relations import Relation
from recommender.semantics.groupings import groups_well

SUGGESTIVE, FEW_ROWS = 2.5, 200
_STRENGTHS = ((0.85, "very strong"), (0.6, "strong"), (0.35, "moderate"), (0.0, "weak"))
_CYCLES = {"month": "the time of year", "day of the week": "the day of the week"}


def _standout(data: Dataset, x: Column, y: Column) -> str:
    """The combination that most exceeds what chance would give, counted on all rows."""
    a, b = Grouping.of(x, 40), Grouping.of(y, 40)
    table = data.group([a.key, b.key]).dense([a.key, b.key])
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
    surprise = (table * np.log(table.clip(1) / expected.clip(1e-9)))[: a.named, : b.named]
    i, j = np.unravel_index(surprise.argmax(), surprise.shape)
    here, overall = table[i, j] / max(table[i].sum(), 1), table[:, j].sum() / table.sum()
    return (
        f"Where {words.name(x)} is {words.brief(a.labels[i])}, {words.name(y)} is "
        f"{words.brief(b.labels[j])} in {words.percent(here)} of the {words.row_noun(data).many}, "
        f"against {words.percent(overall)} overall."
    )


def _claim(found: Relation) -> str:
    x, y, shape = words.name(found.x), words.name(found.y), found.link.shape
    if found.cycle:
        return f"{y} varies with {_CYCLES.get(found.cycle, 'the time of day')}"
    if found.x.kind is Kind.TIME:
        return {
            "rises": f"{y} tends to rise over time",
            "falls": f"{y} tends to fall over time",
            "spread": f"The spread of {y} changes over time",
        }.get(shape, f"{y} changes over time")
    steady = shape in ("rises", "falls")
    if not found.x.continuous or (groups_well(found.x) and not steady):
        return f"{'The spread of ' * (shape in ('spread', 'pattern'))}{y} differs by {x}"
    return {
        "rises": f"{y} tends to be higher where {x} is higher",
        "falls": f"{y} tends to be lower where {x} is higher",
        "curve": f"{y} changes with {x}, but not steadily",
        "spread": f"The spread of {y} changes with {x}",
    }.get(shape, f"{x} and {y} form a pattern that is no simple rise or fall")


def describe(data: Dataset, found: Relation) -> str:
    if found.trivial is not None:
        return found.trivial.sentence
    if not found.real:
        x, y = words.name(found.x), words.name(found.y)
        if found.link.z > SUGGESTIVE and data.rows < FEW_ROWS:
            return f"Nothing is certain: in so few rows, {x} and {y} may look linked by chance."
        return f"Nothing stands out between {x} and {y} beyond what chance could give."
    if not found.x.continuous and not found.y.continuous:
        return _standout(data, found.x, found.y)
    strength = next(word for least, word in _STRENGTHS if found.strength >= least)
    return f"{_claim(found)}: a {strength} link."
