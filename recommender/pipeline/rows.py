"""The first steps: derived columns and filters, and folding several columns into one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from recommender.data.column import Column
from recommender.data.conditions import Condition
from recommender.data.dataset import Dataset
from recommender.data.melt import melt
from recommender.errors import ChartfitError
from recommender.formatting import counted, listing
from recommender.semantics.grain import clock_of
from recommender.techniques.view import Fold, View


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
    rows = f"{data.rows:,} of {counted(data.unfiltered.rows, 'row')}"
    return f"Only {rows}: {'; '.join(map(data.describe, data.conditions))}."


def own_columns(data: Dataset, names: Sequence[str], added: frozenset[str]) -> list[str]:
    """The names, with each column that was `added` for a chart replaced by its sources."""
    found: list[str] = []
    for name in names:
        found += own_columns(data, data.sources(name), added) if name in added else [name]
    return list(dict.fromkeys(found))


def folded(view: View, fold: Fold, facet: Column | None) -> View:
    """The view on the long form of its data, in which the fold's columns are one."""
    clock = clock_of(view.data) if view.settings.get("aggregate") == "last" else None
    others = {role: own for role, own in view.encoding.items() if own != fold.columns}
    kept = [*(c for own in others.values() for c in own), *filter(None, [facet, clock])]

    long = melt(view.data, [*dict.fromkeys(kept)], fold.columns, fold.key, fold.marks, fold.name)
    key, value = long.columns[:2]
    encoding = {role: tuple(long.column(c.name) for c in own) for role, own in others.items()}
    encoding |= {fold.key_role: (key,), fold.into: (value,)}
    columns = tuple(column for own in encoding.values() for column in own)
    return replace(view, data=long, columns=columns, encoding=encoding, folded=fold.columns)
