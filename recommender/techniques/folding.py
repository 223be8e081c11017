"""Folding several columns of a view into one."""

from dataclasses import replace

from recommender.data.column import Column
from recommender.data.melt import melt
from recommender.semantics.grain import clock_of
from recommender.techniques.view import Fold, View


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
