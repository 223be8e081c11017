"""What every technique for trees does alike: suit, search, breadcrumbs and drilling down."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.tree import Tree
from recommender.plotting import words
from recommender.reading.trees.nesting import in_nesting_order
from recommender.spec import Change, Size
from recommender.techniques.base import Technique
from recommender.techniques.common.clicks import clicked_number
from recommender.techniques.hierarchy.node_names import STEP
from recommender.techniques.hierarchy.scope import Scope
from recommender.techniques.hierarchy.source import (
    NO_TREE,
    are_own_levels,
    find_focus,
    focus_of,
    names_of,
    tree_key,
)
from recommender.techniques.panels import Panel, TrailPanel
from recommender.techniques.roles import ALL_COLUMNS, NUMBER, Encoded, Role
from recommender.techniques.settings import Metric, Setting
from recommender.techniques.view import Goal, Measurement, Proposal, View

FOCUS = Setting(
    "focus",
    "Go to",
    "text",
    "The item to look at, by its name or its path. Clicking an item sets it too.",
    "",
    searchable=True,
)
WEIGHTED = Setting(
    "weighted",
    "Size by weight",
    "bool",
    "Size items by the hierarchy's weight. Off, every end item gets the same room.",
    True,
)
NODES = Metric("nodes", "Items", "All items of the hierarchy in view, groups too.", format="count")

DRILL_HINT = "Click a group to open it."

INCIDENTAL_INTEREST = 0.4
_LONGEST_TRAIL = 9
# Beyond this many rows, only categories can be levels: anything else is a node for each row.
_MOST_ROWS_OF_TEXT = 500_000


def visible_sentence(visible: int, nodes: int, reason: str, where: str = "") -> str:
    if visible == nodes == 1:
        return "Its one item can be seen."
    if visible == nodes:
        return f"All {nodes:,} items{where} can be seen."
    share = words.percent(visible / nodes)
    return f"{visible:,} of the {nodes:,} items{where} ({share}) can be seen; {reason}."


def deepest_readable(levels: int, share: Callable[[int], float], needed: float) -> int:
    """The most levels below `levels` whose `share` is enough, else 1; 0 if there are no fewer."""
    failing = bisect_left(range(2, levels), True, key=lambda kept: share(kept) < needed)
    return min(1 + failing, max(levels - 1, 0))


def are_crossed(view: View) -> bool:
    """Whether its levels are neither the dataset's tree nor nested in each other."""
    levels = view.all("levels")
    if are_own_levels(view.data, levels):
        return False
    return len(levels) < 2 or in_nesting_order(levels) is None


class TreeTechnique(Technique):
    faceted = False
    takes = "a hierarchy, or columns for its levels and perhaps one number for its sizes"
    takes_screened = False
    goals: ClassVar[tuple[Goal, ...]] = (Goal.HIERARCHY, Goal.COMPOSITION)
    # Without levels it shows the dataset's own tree.
    roles = (
        Role(
            "levels", "Levels", required=False, most=ALL_COLUMNS.most, settings=("focus", "without")
        ),
        Role("size", "Size", NUMBER, required=False),
    )
    # Whether it can also show categories that only cross each other.
    shows_crossed = False
    # Whether to propose it for a tree that was only found inside an ordinary table.
    offered_incidentally = True

    def encode(self, data: Dataset, columns: Sequence[Column]) -> Encoded | None:
        if data.tree is not None and {c.name for c in columns} >= set(data.tree.columns) != set():
            levels = [data.column(name) for name in data.tree.columns]
        else:
            levels = [column for column in columns if not column.continuous]
            if (columns and not levels) or self.conflict(data, {"levels": levels}):
                return None
            levels = in_nesting_order(levels) or levels
        rest = [column for column in columns if column not in levels]
        fits = len(rest) <= 1 and all(map(NUMBER.accepts, rest))
        return {"levels": levels, "size": rest} if fits else None

    def conflict(self, data: Dataset, encoded: Encoded) -> str | None:
        levels = encoded.get("levels", ())
        if are_own_levels(data, levels):
            return None
        if data.rows > _MOST_ROWS_OF_TEXT and any(c.kind is not Kind.CATEGORY for c in levels):
            return f"Beyond {_MOST_ROWS_OF_TEXT:,} rows, only categories can be levels."
        return None if levels else NO_TREE

    def propose(self, data: Dataset) -> Iterable[Proposal]:
        if data.tree is None:
            return
        if not data.tree.incidental:
            yield Proposal((), 1.0)
        elif self.offered_incidentally and data.tree.height > 1:
            yield Proposal((), INCIDENTAL_INTEREST)

    def choose(self, data: Dataset) -> Proposal | None:
        return next(iter(self.propose(data)), None if data.tree is None else Proposal((), 0.3))

    def suitability(self, view: View) -> float:
        size = view.role("size")
        if size is not None and size.low < 0 and not are_own_levels(view.data, view.all("levels")):
            return 0.0
        return float(self.shows_crossed or not are_crossed(view))

    def title(self, view: View) -> str:
        return Scope.of(view).title

    def tree(self, view: View) -> Tree:
        return names_of(view).tree

    def measured(self, view: View, measurement: Measurement) -> Measurement:
        """The measurement with what all trees report: their columns and their repairs."""
        notes = (*measurement.notes, *names_of(view).notes, *filter(None, [find_focus(view)[1]]))
        if view.all("levels") or view.data.tree is None:
            return replace(measurement, notes=notes)
        columns = (*view.data.tree.columns, *filter(None, [tree_key(view)[1]]))
        return replace(measurement, columns=columns, notes=notes)

    def helpful_windows(self, view: View, share: Callable[[Size], float]) -> Iterator[Change]:
        """Larger windows; only the largest if even that, by `share`, is not enough."""
        windows = list(self.larger_windows(view))
        enough = windows and share(windows[-1].size or view.size) >= view[self.threshold.name]
        yield from windows if enough else windows[-1:]

    def summary_instead(self, view: View) -> Change:
        text = "Switch to the summary tree, which folds small branches together"
        focus = {"focus": view["focus"] or None}
        return Change(focus, technique="summary_tree", text=text, encoding=view.role_names)

    def narrow(self, view: View, setting: Setting) -> Setting:
        if setting.name == "weighted":
            return replace(setting, control=names_of(view).tree.weight_name is not None)
        if setting.name == "focus" and view["focus"]:
            label = words.brief(names_of(view).name(focus_of(view)), 60)
            return replace(setting, choices=((view["focus"], label),))
        return setting

    def options(self, view: View, setting: Setting, query: str) -> list[tuple[Any, str]]:
        names = names_of(view)

        def label(node: int) -> str:
            *above, name = (words.brief(step, 50) for step in names.path(node))
            return f"{name} (in {STEP.join(above[-2:])})" if above else name

        return [(names.reference(node), label(node)) for node in names.search(query)]

    def going_to(self, view: View, node: int) -> Change:
        names = names_of(view)
        focus = None if node == names.tree.root else names.reference(node)
        return Change({"focus": focus}, text=words.brief(names.name(node), 32))

    def click(self, view: View, point: Mapping[str, Any]) -> Change | None:
        """Into a group; from an end item, one level towards it; from the focus, back up."""
        tree, focus = names_of(view).tree, focus_of(view)
        if (node := clicked_number(point, range(len(tree)))) is None:
            return None
        line = tree.lineage(node)
        if node == focus:
            return self.going_to(view, line[-2]) if len(line) > 1 else None
        if not tree.is_leaf[node]:
            return self.going_to(view, node)
        # Levels that hold nothing else would change nothing on the screen.
        smaller = [step for step in line[:-1] if tree.leaf_counts[step] < tree.leaf_counts[focus]]
        return self.going_to(view, smaller[0]) if smaller else None

    def trail(self, view: View) -> list[Change]:
        line = names_of(view).tree.lineage(focus_of(view))
        if len(line) <= _LONGEST_TRAIL:
            return [self.going_to(view, node) for node in line]
        skipped = replace(self.going_to(view, line[2 - _LONGEST_TRAIL - 1]), text="…")
        last = [self.going_to(view, node) for node in line[2 - _LONGEST_TRAIL :]]
        return [self.going_to(view, line[0]), skipped, *last]

    def panels(self, view: View) -> list[Panel]:
        return [TrailPanel(tuple(self.trail(view)))]
