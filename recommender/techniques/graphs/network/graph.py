"""The links of a view, counted once: repeats merged, and the strongest first."""

from dataclasses import dataclass, replace

import numpy as np

from recommender.data.column import Column
from recommender.data.table import Aggregate, Floats, Ints, Levels
from recommender.errors import NoValues
from recommender.plotting import words
from recommender.plotting.aggregates import Measure, require_rows
from recommender.properties import cached_property
from recommender.semantics.links import are_named_ends, is_strength, stated_direction
from recommender.techniques.view import View

# Of each column; links of rarer names are left out.
MOST_NAMES = 250_000
# Fewer links may all run in alphabetical order by chance.
FEWEST_SORTED = 10


@dataclass(frozen=True)
class _Pairs:
    """Different pairs of nodes, with the sum and the greatest of the weights in their `rows`."""

    names: list[str]
    ends: Ints
    rows: Floats
    total: Floats
    most: Floats
    notes: tuple[str, ...] = ()

    def keys(self, ends: Ints) -> Ints:
        return ends[:, 0] * len(self.names) + ends[:, 1]

    def only(self, kept: np.ndarray) -> "_Pairs":
        rows, total, most = self.rows[kept], self.total[kept], self.most[kept]
        return replace(self, ends=self.ends[kept], rows=rows, total=total, most=most)

    def merged(self, ends: Ints) -> "_Pairs":
        """One pair for all that have the same `ends`."""
        _, first, pair = np.unique(self.keys(ends), return_index=True, return_inverse=True)
        np.maximum.at(most := self.most[first], pair, self.most)
        rows, total = (np.bincount(pair, part).astype(float) for part in (self.rows, self.total))
        return replace(self, ends=ends[first], rows=rows, total=total, most=most)

    def reverses(self) -> Ints:
        """For each pair the one that runs the other way, or -1. They must have been `merged`."""
        keys, wanted = self.keys(self.ends), self.keys(self.ends[:, ::-1])
        found = keys.searchsorted(wanted).clip(max=len(keys) - 1)
        return np.where(keys[found] == wanted, found, -1)

    def is_mirrored(self) -> bool:
        """Whether every link is listed again in reverse, as in a symmetric matrix."""
        back = self.reverses()
        return bool((back >= 0).all() and np.allclose(self.total, self.total[back], 1e-9, 0))


@dataclass(frozen=True)
class Graph:
    """Nodes are numbered from the strongest, and links listed from the strongest.

    A node's `strength` adds up the sizes of its links' weights, and `degree` counts its
    neighbours. With a `focus` there are only its links and then those among its neighbours, but
    strength and degree are still those of the whole network. It is `weighted` if its links
    differ in weight, and `repeated` if some have several rows.
    """

    names: list[str]
    strength: Floats
    degree: Ints
    ends: Ints
    weights: Floats
    directed: bool
    weighted: bool
    repeated: bool
    notes: tuple[str, ...]
    focus: int | None = None

    @cached_property
    def nodes(self) -> Ints:
        return np.unique(self.ends)

    def share(self, links: np.ndarray | slice) -> float:
        """The part of all weight that these links hold."""
        return float(np.abs(self.weights[links]).sum() / np.abs(self.weights).sum())

    def find(self, name: str) -> int | None:
        if name in self.names:
            return self.names.index(name)
        wanted = name.strip().casefold()
        return next((at for at, own in enumerate(self.names) if own.casefold() == wanted), None)


def ends_of(view: View) -> tuple[Column, Column]:
    return view.all("source")[0], view.all("target")[0]


def measure_of(view: View) -> Measure:
    """How the rows of one link become its weight."""
    if (weight := view.role("weight")) is None:
        return Measure(None, "count")
    return Measure(weight, view["aggregate"] or ("sum" if is_strength(weight) else "mean"))


def is_directed(view: View) -> bool:
    """As set; else as a column states it; else as the links and the names of their ends suggest."""
    for known in (view["directed"], stated_direction(view.data)):
        if known is not None:
            return known
    # A filter must not change what the links mean.
    whole = replace(view, data=view.data.unfiltered)
    return whole.data.cached(("directed", view.names), lambda: _seems_directed(whole))


def _seems_directed(view: View) -> bool:
    pairs, (start, end) = _pairs(view), ends_of(view)
    named = are_named_ends(start, end) or are_named_ends(end, start)
    if (pairs.reverses() >= 0).any():
        tabulated = view.role("weight") is not None and pairs.rows.max() == 1
        return not pairs.is_mirrored() and (named or tabulated)
    # Programs write each undirected link once, with its ends in order.
    labels = np.array([n.zfill(20) if n.isdecimal() else n for n in pairs.names], object)
    rising = np.less(*labels[pairs.ends[:10_000].T])
    chained = np.intersect1d(*pairs.ends.T).size > 0
    return named and not (chained and len(rising) >= FEWEST_SORTED and np.ptp(rising + 0) == 0)


def _pairs(view: View) -> _Pairs:
    return view.data.cached(("link pairs", view.names), lambda: _count(view))


def _count(view: View) -> _Pairs:
    data, columns, weight = view.data, ends_of(view), view.role("weight")
    keys = [Levels(c.name, data.table.frequencies(c.name, MOST_NAMES).values) for c in columns]
    asked: list[Aggregate] = []
    if weight is not None:
        asked = [(weight.name, "count"), (weight.name, "sum"), (weight.name, "max")]
    groups = data.group(keys, asked)
    rows, total, most = [groups.aggregates[one] for one in asked] or [
        groups.counts.astype(float)
    ] * 3
    require_rows(rows, view.columns)
    labels = [list(map(c.label, key.values)) for c, key in zip(columns, keys, strict=True)]
    names = sorted({*labels[0], *labels[1]})
    number = {name: at for at, name in enumerate(names)}
    numbers = [np.array([number[name] for name in own]) for own in labels]
    ends = np.column_stack([own[slots] for own, slots in zip(numbers, groups.keys, strict=True)])
    lost, loops = data.rows - int(rows.sum()), ends[:, 0] == ends[:, 1]
    notes = words.left_out(lost, view.columns)
    if lost and any(len(key.values) == MOST_NAMES for key in keys):
        rare = f"a gap, or a name beyond the {MOST_NAMES:,} commonest of its column"
        notes = (f"Left out: {words.count(lost, 'row')} with {rare}.",)
    if looped := int(rows[loops].sum()):
        notes += (f"Left out: {words.count(looped, 'row')} with the same name at both ends.",)
    pairs = _Pairs(names, ends, rows, total, most, notes).only((rows > 0) & ~loops)
    if not len(pairs.ends):
        raise NoValues("Every row links a name to itself, so there are no links to draw.")
    return pairs.merged(pairs.ends)


def _merge(pairs: _Pairs, directed: bool, measure: Measure) -> tuple[_Pairs, tuple[str, ...]]:
    notes = pairs.notes
    if not directed and pairs.is_mirrored():
        pairs = pairs.only(pairs.ends[:, 0] < pairs.ends[:, 1])
        notes += ("Every link is listed in both directions, and is counted once.",)
    elif both := int((pairs.reverses() >= 0).sum()) // 2:
        fate = "each direction has its own link" if directed else "the two make one link"
        verb = "is" if both == 1 else "are"
        notes += (f"{words.count(both, 'pair')} {verb} listed in both directions; {fate}.",)
        pairs = pairs if directed else pairs.merged(np.sort(pairs.ends, axis=1))
    if repeated := int((pairs.rows > 1).sum()):
        how = {"count": "number", "sum": "total", "mean": "average", "max": "highest value"}
        verb = "has" if repeated == 1 else "have"
        said = f"{words.count(repeated, 'link')} {verb} several rows"
        notes += (f"{said}; the weight of a link is their {how[measure.how]}.",)
    return pairs, notes


def _build(view: View, directed: bool, measure: Measure) -> Graph:
    pairs, notes = _merge(_pairs(view), directed, measure)
    weights = {"mean": pairs.total / pairs.rows, "max": pairs.most}.get(measure.how, pairs.total)
    if not (usable := np.isfinite(weights) & (weights != 0)).any():
        raise NoValues("Every link has a weight of zero. Choose another weight, or none.")
    if unusable := int((~usable).sum()):
        notes += (f"Left out: {words.count(unusable, 'link')} with a weight of zero.",)
    ends, weights, count = pairs.ends[usable], weights[usable], len(pairs.names)
    sizes = np.abs(weights)
    strength = np.bincount(ends.ravel(), sizes.repeat(2), count).astype(float)
    neighbours = np.divmod(np.unique(pairs.keys(np.sort(ends, axis=1))), count)
    degree = np.bincount(np.concatenate(neighbours), minlength=count)
    nodes = np.argsort(-_rounded(strength), kind="stable")[: np.count_nonzero(degree)]
    number = np.zeros(count, np.int64)
    number[nodes] = np.arange(len(nodes))
    ends = number[ends]
    # Of equal links, those between the strongest nodes come first.
    links = np.lexsort([ends.min(axis=1), ends.max(axis=1), -_rounded(sizes)])
    names = [pairs.names[node] for node in nodes.tolist()]
    weighted, repeated = bool(np.ptp(weights) > 0), bool(pairs.rows.max() > 1)
    return Graph(
        names,
        strength[nodes],
        degree[nodes],
        ends[links],
        weights[links],
        directed,
        weighted,
        repeated,
        notes,
    )


def _rounded(sizes: Floats) -> np.ndarray:
    """Engines add in different orders, and the last digits must not decide a tie."""
    return (sizes / sizes.max()).astype(np.float32)


def _around(graph: Graph, name: str) -> Graph:
    if (focus := graph.find(name)) is None:
        note = f"No link of “{words.brief(name)}” is in these rows, so the whole network is shown."
        return replace(graph, notes=(note, *graph.notes))
    own = (graph.ends == focus).any(axis=1)
    among = np.isin(graph.ends, graph.ends[own]).all(axis=1) & ~own
    links = np.append(np.flatnonzero(own), np.flatnonzero(among))
    return replace(graph, ends=graph.ends[links], weights=graph.weights[links], focus=focus)


def graph_key(view: View) -> tuple[object, ...]:
    """All that decides `graph_of(view)` on one dataset."""
    return view.names, is_directed(view), measure_of(view).how, view["focus"]


def graph_of(view: View) -> Graph:
    def build() -> Graph:
        if view["focus"]:
            return _around(graph_of(view.having(focus="")), view["focus"])
        return _build(view, is_directed(view), measure_of(view))

    return view.data.cached(("graph", graph_key(view)), build)
