"""The Gyrolayout, limited by the nodes that shrink away towards the rim of the ball."""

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
from recommender.techniques.hierarchy.ball_drawing import MOST_DOTS, MOST_LINKED, Ball
from recommender.techniques.hierarchy.base import FOCUS, NODES, TreeTechnique, visible_sentence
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
    tree, focus = names_of(view).tree, _centre(view)
    key = "gyrolayout", tree_key(view), tessellations

    def look() -> tuple[Floats, Nodes]:
        layout = view.data.cached(key, lambda: gyrolayout(tree, tessellations))
        points, links = layout.seen_from(focus)
        return ball_drawing.turned_to_viewer(points, branch_colours(tree, tree.leaf_counts)), links

    return view.data.cached((*key, focus), look)


def _ball(view: View, tessellations: int = TESSELLATIONS) -> Ball:
    detail = view["detail"] or MOST_DETAIL
    close_up = _centre(view) != _opening(view)
    return Ball(_whole(view), *_seen(view, tessellations), view.size, detail, close_up)


def _whole(view: View) -> Scope:
    """The whole tree with equal items: a focus moves the viewpoint here, and hides nothing."""
    return Scope.of(view.having(focus="", weighted=False))


class Gyrolayout(TreeTechnique):
    name = "gyrolayout"
    label = "Gyrolayout"
    purpose = "Shows a hierarchy as a 3D tree in a ball that magnifies whatever is at its centre."
    limit = "Items far from the centre shrink below a pixel, and crowds fall on the same spot."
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
            "The share of all items that are visible and, before you turn the ball, on a pixel "
            "of their own.",
            "Different pixels under the visible nodes' centres ÷ nodes.",
        ),
        Metric(
            "visible_nodes",
            "Items you can see",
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
        return {"detail": max(1, int(_seen(view, TESSELLATIONS)[1].max()))}

    def screen(self, view: View) -> tuple[Mapping[str, Any], Measurement] | None:
        """Equal-area bands stand in for the Voronoi cells."""
        ball = _ball(view, tessellations=0)
        return {"detail": max(1, int(ball.links.max()))}, self._count(view, ball)

    def measure(self, view: View) -> Measurement:
        return self._count(view, _ball(view))

    def _count(self, view: View, ball: Ball) -> Measurement:
        tree, visible = ball.scope.tree, int(ball.visible.sum())
        nodes, collapsed = len(tree), ball.detail < ball.links.max()
        reason = "the rest are " + "collapsed or " * int(collapsed) + "too near the rim"
        sentence = visible_sentence(visible, nodes, reason)
        if ball.distinct < 0.95 * visible:
            crowded = words.percent(1 - ball.distinct / visible)
            sentence += f" But {crowded} of those fall on the same spot as another."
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
        detail = min(1, (min(view.size) ** 2 / 400 / nodes) ** 0.5) * (
            0.5 if tree.weight_name else 1
        )
        finding = _whole(view).finding
        return self.measured(
            view,
            Measurement(ball.distinct / nodes, sentence, metrics, finding, tuple(notes), detail),
        )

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
        nodes = ball.ranked[: MOST_LINKED + MOST_DOTS]
        return [*ball.scope.values(nodes), ("links from the centre", ball.links[nodes])]

    def is_slow(self, view: View) -> bool:
        done = view.data.is_cached(("gyrolayout", tree_key(view), TESSELLATIONS))
        return not done and len(names_of(view).tree) > 20_000

    def remedies(self, view: View) -> Iterable[Change]:
        yield from self.retunings(view)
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
