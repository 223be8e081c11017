"""The Gyrolayout, limited by the nodes that cover each other or shrink away at the rim."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from recommender.data.tree import Floats, Nodes
from recommender.layouts.hyperbolic.gyrolayout import TESSELLATIONS, gyrolayout
from recommender.plotting import words
from recommender.plotting.plot import Plot
from recommender.spec import Change
from recommender.techniques.common.clicks import clicked_number
from recommender.techniques.hierarchy import ball_drawing
from recommender.techniques.hierarchy.ball import MOST_DOTS, MOST_LINKED, Ball, best_turn
from recommender.techniques.hierarchy.base import FOCUS, NODES, TreeTechnique, deepest_readable
from recommender.techniques.hierarchy.prediction import plan_gyrolayout
from recommender.techniques.hierarchy.scope import Scope, branch_colours
from recommender.techniques.hierarchy.source import focus_of, names_of, tree_key
from recommender.techniques.panels import FigurePanel, Panel
from recommender.techniques.roles import Role
from recommender.techniques.settings import Metric, Setting
from recommender.techniques.view import Goal, Measurement, Values, View

MOST_DETAIL = 10_000_000
LONGEST_STEM = 3


def _opening(view: View) -> int:
    """The first centre: past a short stem, from which the whole tree would lie to one side."""
    tree = names_of(view).tree
    node = tree.root
    for _ in range(LONGEST_STEM):
        if tree.child_counts[node] == 1:
            node = int(tree.children(node)[0])
    return node if tree.child_counts[node] > 1 else tree.root


def _centre(view: View) -> int:
    return focus_of(view) if view["focus"] else _opening(view)


def _seen(view: View, tessellations: int) -> tuple[Floats, Nodes]:
    """The view from the centre. The side is chosen once, so that refocusing turns nothing."""
    tree, opening = names_of(view).tree, _opening(view)
    key = "gyrolayout", tree_key(view), tessellations

    def look(focus: int) -> tuple[Floats, Nodes]:
        layout = view.data.cached(key, lambda: gyrolayout(tree, tessellations))
        return view.data.cached((*key, focus), lambda: layout.seen_from(focus, opening))

    def choose_side() -> Floats:
        return best_turn(look(opening)[0], branch_colours(tree, tree.leaf_counts))

    points, links = look(_centre(view))
    return points @ view.data.cached((*key, "side"), choose_side).T, links


def _ball(view: View, tessellations: int = TESSELLATIONS) -> Ball:
    detail = view["detail"] or MOST_DETAIL
    close_up = _centre(view) != _opening(view)
    return Ball(_whole(view), *_seen(view, tessellations), view.size, detail, close_up)


def _sentence(ball: Ball) -> str:
    """How readable the drawn nodes are, and apart from that, how much of the tree they are."""
    nodes, drawn = len(ball.links), len(ball.drawn)
    if nodes == 1:
        return "Its one item can be seen."
    items = f"{words.count(drawn, 'item')}{' drawn' * (drawn < nodes)}"
    sentence = f"{'All' if drawn > 1 else 'The'} {items} can be told apart."
    if ball.distinct < drawn:
        sentence = (
            f"{ball.distinct:,} of the {items} ({words.percent(ball.distinct / drawn)}) have a "
            "pixel of their own; the rest overlap until you turn or zoom the ball."
        )
    if ball.lost_neighbours:
        lost = f"{words.count(ball.lost_neighbours, 'item')} next to the centre would be too small"
        sentence = f"{lost} to draw. {sentence}" if drawn > 1 else f"{lost} to draw."
    if drawn == nodes:
        return sentence
    near = ball.links <= ball.detail
    causes = ["collapsed"] * (not near.all()) + ["too near the rim"] * int(drawn < near.sum())
    return (
        f"{sentence} The chart shows {words.percent(drawn / nodes)} of the tree; the rest is "
        f"{' or '.join(causes)}."
    )


def _whole(view: View) -> Scope:
    """The whole tree with equal items: a focus moves the viewpoint here, and hides nothing."""
    return Scope.of(view.having(focus="", weighted=False))


class Gyrolayout(TreeTechnique):
    name = "gyrolayout"
    label = "Gyrolayout"
    purpose = "Shows a hierarchy as a 3D tree in a ball that magnifies whatever is at its centre."
    limit = "Items far from the centre shrink below a pixel, and crowds cover each other."
    goals = (Goal.HIERARCHY,)
    familiarity = 0.35
    offered_incidentally = False
    settings = (
        replace(
            FOCUS, help="The item at the centre, by its name or path. Clicking one sets it too."
        ),
        Setting(
            "detail",
            "Level of detail",
            "int",
            "How many links away from the centre items are drawn. Beyond, branches are collapsed.",
            None,
            1,
            MOST_DETAIL,
            1,
        ),
    )
    metrics = (
        Metric(
            "readability",
            "Items you can tell apart",
            "The share of the drawn items that have a pixel which no other item covers, before "
            "you turn or zoom the ball. Collapsed items do not count against it; undrawn ones "
            "next to the centre do.",
            "Nodes with a pixel of their own, at their drawn sizes ÷ nodes drawn or next to the "
            "centre.",
        ),
        Metric(
            "visible_nodes",
            "Share of the tree shown",
            "The share of all items that are at least a pixel across and not collapsed.",
            "0.0282·√(1 − |x|²)·H/2 ≥ 1, after Urribarri (2014).",
        ),
        Metric(
            "predicted",
            "Formula's guess",
            "Whether a tree of this size and height is usually seen whole (complete) or not "
            "(partial) from its top, at 1,000 px. The count decides.",
            "Logistic regression on ln(nodes) and ln(height).",
            format="text",
            model=True,
        ),
        NODES,
    )

    def suitability(self, view: View) -> float:
        # It shows structure only, so a number that was asked for would go unseen.
        return 0.0 if view.role("size") else super().suitability(view)

    def offered_roles(self, view: View) -> Sequence[Role]:
        return [role for role in self.roles if role.name in ("levels", *view.encoding)]

    def tune(self, view: View) -> Mapping[str, Any]:
        """As in the thesis, it opens with nothing collapsed. Advice says how far to collapse."""
        return {"detail": max(1, int(_seen(view, TESSELLATIONS)[1].max()))}

    def screen(self, view: View) -> tuple[Mapping[str, Any], Measurement] | None:
        """Equal-area bands stand in for the Voronoi cells."""
        ball = _ball(view, tessellations=0)
        return {"detail": max(1, int(ball.links.max()))}, self._count(view, ball)

    def measure(self, view: View) -> Measurement:
        return self._count(view, _ball(view))

    def _count(self, view: View, ball: Ball) -> Measurement:
        tree, visible = ball.scope.tree, int(ball.visible.sum())
        nodes = len(tree)
        notes = []
        if visible > MOST_LINKED:
            notes.append(f"Only the {MOST_LINKED:,} most prominent items are drawn with links.")
        if visible > MOST_LINKED + MOST_DOTS:
            notes.append(f"Of the others, the {MOST_DOTS:,} most prominent are drawn as dots.")
        metrics = {
            "visible_nodes": visible / nodes,
            "predicted": plan_gyrolayout(nodes, tree.height).predicted,
            "nodes": nodes,
        }
        room = min(1, min(view.size) ** 2 / 400 / nodes)
        detail = (room * visible / nodes) ** 0.5 * (0.5 if tree.weight_name else 1)
        told = _sentence(ball), metrics, ball.scope.finding, tuple(notes)
        return self.measured(view, Measurement(ball.clear_share, *told, detail))

    def title(self, view: View) -> str:
        names, focus = names_of(view), _centre(view)
        centre = "" if focus == _opening(view) else f", around {words.brief(names.name(focus))}"
        return _whole(view).title + centre

    def plot(self, view: View) -> Plot:
        return ball_drawing.plot(_ball(view))

    def sketch(self, view: View) -> Plot:
        return ball_drawing.flat_plot(_ball(view, tessellations=0))

    def values(self, view: View) -> Values:
        ball = _ball(view)
        nodes = ball.drawn
        return [*ball.scope.values(nodes), ("links from the centre", ball.links[nodes])]

    def is_slow(self, view: View) -> bool:
        done = view.data.is_cached(("gyrolayout", tree_key(view), TESSELLATIONS))
        return not done and len(names_of(view).tree) > 20_000

    def remedies(self, view: View) -> Iterable[Change]:
        ball = _ball(view)
        deepest = int(ball.links[ball.drawn].max())
        needed = view[self.threshold.name]
        if links := deepest_readable(
            deepest, lambda n: replace(ball, detail=n).clear_share, needed
        ):
            text = f"Collapse what is more than {words.count(links, 'link')} from the centre"
            yield Change({"detail": links}, text=text)
        yield from self.larger_windows(view)
        yield self.summary_instead(view)

    def narrow(self, view: View, setting: Setting) -> Setting:
        if setting.name == "detail":
            tree = names_of(view).tree
            furthest = tree.height + int(tree.depth[_centre(view)])
            return replace(setting, maximum=max(2, furthest, view["detail"]))
        return super().narrow(view, setting)

    def going_to(self, view: View, node: int) -> Change:
        focus = None if node == _opening(view) else names_of(view).reference(node)
        return replace(super().going_to(view, node), settings={"focus": focus})

    def trail(self, view: View) -> list[Change]:
        return super().trail(view.having(focus=names_of(view).reference(_centre(view))))

    def click(self, view: View, point: Mapping[str, Any]) -> Change | None:
        node = clicked_number(point, range(len(names_of(view).tree)))
        return None if node in (None, _centre(view)) else self.going_to(view, node or 0)

    def panels(self, view: View) -> list[Panel]:
        tree = names_of(view).tree
        plan = plan_gyrolayout(len(tree), tree.height)
        caption = f"{plan.sentence} {plan.caption}"
        return [
            *super().panels(view),
            FigurePanel("Will it be seen whole?", plan.figure(), caption),
        ]


TECHNIQUE = Gyrolayout()
