"""The first steps: derived columns and filters."""

from collections.abc import Mapping, Sequence

from recommender.data.conditions import Condition
from recommender.data.dataset import Dataset
from recommender.errors import ChartfitError
from recommender.formatting import listing
from recommender.semantics.row_nouns import row_noun


def transformed(data: Dataset, where: Sequence[Condition], derive: Mapping[str, str]) -> Dataset:
    """The dataset with these columns added, and only the rows that meet the conditions."""
    data = data.derive(**derive) if derive else data
    data = data.where(*where) if where else data
    if data.conditions and not data.rows and data.unfiltered.rows:
        raise ChartfitError(f"No row is left: {_culprit(data)}. Remove that filter, or widen it.")
    return data


def _culprit(data: Dataset) -> str:
    """The first condition that leaves nothing, with those before it if it needs their help."""
    whole, conditions = data.unfiltered, data.conditions
    end = next(at for at in range(len(conditions)) if not whole.where(*conditions[: at + 1]).rows)
    said = f"none passes the filter “{whole.describe(conditions[end])}”"
    if not whole.where(conditions[end]).rows:
        return said
    return f"{said} as well as {listing([f'“{whole.describe(c)}”' for c in conditions[:end]])}"


def filter_statement(data: Dataset) -> str:
    """The filters in words, for the figure."""
    if not data.conditions:
        return ""
    rows = f"{data.rows:,} of {row_noun(data).counted(data.unfiltered.rows)}"
    return f"Only {rows}: {'; '.join(map(data.describe, data.conditions))}."


def own_columns(data: Dataset, names: Sequence[str], added: frozenset[str]) -> list[str]:
    """The names, with each column that was `added` for a chart replaced by its sources."""
    found: list[str] = []
    for name in names:
        found += own_columns(data, data.sources(name), added) if name in added else [name]
    return list(dict.fromkeys(found))
