"""The summary tree: as much of a large hierarchy as a few labelled nodes can tell."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from recommender.layouts.summary.optimum import Part, Summaries
from recommender.layouts.treemap import tile
from recommender.plotting import words
from recommender.plotting.plot import Plot
from recommender.spec import Change
from recommender.techniques.common.clicks import clicked_number
from recommender.techniques.common.side_panels import curve_figure, curve_traces
from recommender.techniques.hierarchy import summary_drawing
from recommender.techniques.hierarchy.base import DRILL_HINT, FOCUS, NODES, WEIGHTED, TreeTechnique
from recommender.techniques.hierarchy.scope import Scope, others_name
from recommender.techniques.panels import FigurePanel, Panel
from recommender.techniques.settings import Metric, Setting
from recommender.techniques.view import Measurement, Values, View

# One pass serves every size up to the first limit; a larger summary takes a pass to the second.
LIMIT, MOST_NODES = 100, 250
# A point of the curve carries its size plus this, to tell it from a node of the drawing.
_ON_CURVE = 1_000
# With fewer nodes than this, a summary gives up detail that a reader could have used.
_TELLING = 30
# A folded node with more than this share of the total hides more than the rest of the chart shows.
_LARGEST_LUMP = 0.5


def _summaries(view: View) -> Summaries:
    scope, objective = Scope.of(view), view["objective"]
    limit = LIMIT if (view["nodes"] or 0) <= LIMIT else MOST_NODES
    question = limit, objective, 0 if objective == "entropy" else view["beta"], scope.weighted
    return scope.cached(("summaries", question), lambda: Summaries(scope.tree, *question))


def _layout(view: View) -> summary_drawing.SummaryLayout:
    def lay_out() -> summary_drawing.SummaryLayout:
        return summary_drawing.lay_out(Scope.of(view), _summaries(view).summary(view["nodes"]))

    return view.having(min_readability=None).cached("summary layout", lay_out)


def _largest_lump(parts: list[Part]) -> Part | None:
    return max((p for p in parts if p.kind != "node"), key=lambda p: p.share, default=None)


def _finding(scope: Scope, parts: list[Part]) -> str:
    """The largest branch is named only if the chart shows it."""
    shown = {int(part.members[0]) for part in parts if part.kind != "others"}
    return scope.finding if scope.largest_branch in {None, *shown} else f"{scope.extent}."


def _curve(view: View) -> FigurePanel:
    found, count = _summaries(view), len(_layout(view).parts)
    entropy = found.values if view["objective"] == "entropy" else found.curve[0]
    sizes = np.arange(1, len(entropy) + 1)
    line, dot = curve_traces(
        sizes, entropy, (count, entropy[count - 1]), "%{x} nodes: %{y:.3f} bits"
    )
    figure = curve_figure(
        view,
        [{**line, "customdata": (sizes + _ON_CURVE).tolist()}, dot],
        {"title": {"text": "Nodes in the summary"}, "rangemode": "tozero"},
        {"title": {"text": "Information (bits)"}, "rangemode": "tozero"},
    )
    reading = (
        "Where the curve flattens, more nodes add little."
        if view["objective"] == "entropy"
        else "This aim seeks a simple summary, so more nodes need not add information."
    )
    caption = (
        f"{reading} The whole hierarchy holds {found.full_entropy:.2f} bits. "
        "Click the curve to choose a size."
    )
    return FigurePanel("What more nodes would add", figure, caption, clickable=True)


class SummaryTree(TreeTechnique):
    name = "summary_tree"
    label = "Summary tree"
    purpose = "Shows the most telling branches of a hierarchy by name, and folds the rest together."
    limit = "Every node needs room for its name, and none may swallow most of the total."
    familiarity = 0.8
    offered_incidentally = False
    settings = (
        FOCUS,
        Setting("nodes", "Nodes", "int", "How many nodes the summary has.", None, 1, MOST_NODES, 1),
        Setting(
            "objective",
            "Aim",
            "choice",
            "Even parts tell the most. The other two seek a simple summary that still shows heavy "
            "items singly, or near their true level.",
            "entropy",
            choices=(
                ("entropy", "Even parts"),
                ("hamming", "Single items"),
                ("depth", "True levels"),
            ),
        ),
        Setting(
            "beta",
            "Faithfulness (β)",
            "float",
            "How much faithfulness counts against simplicity, for the last two aims.",
            10.0,
            0,
            10_000,
            0.5,
        ),
        WEIGHTED,
        Setting(
            "without",
            "Branches left out",
            "text",
            "The numbers of the focus's branches that were set aside to open its “others”.",
            "",
            control=False,
        ),
    )
    metrics = (
        Metric(
            "readability",
            "Summary you can read",
            "The share of the names that can be read, or less if one folded node holds over half "
            "of the total.",
            "The lower of the legible names' share and 2·(1 − the largest folded node's share).",
        ),
        Metric(
            "legible_names",
            "Names you can read",
            "The share of the summary's named nodes that have room for their name.",
        ),
        Metric(
            "largest_fold",
            "Largest folded part",
            "The share of the total in the heaviest folded branch or set of others.",
        ),
        Metric(
            "entropy_bits",
            "Information shown",
            "Higher when the nodes divide the total into more, and more even, parts.",
            "H = −Σ p·log₂ p over the nodes' shares; Karloff and Shirley (2013).",
            format="bits",
        ),
        Metric(
            "distortion",
            "Lost by folding",
            "The share of the total that lies in folded nodes; for the aim “True levels”, how "
            "many levels an item is from the node that stands for it, on average.",
            "Weighted mean Hamming or depth distortion D; Bardera et al. (2017) minimise H + β·D.",
            format="number",
        ),
        NODES,
    )

    def tune(self, view: View) -> Mapping[str, Any]:
        """As many nodes as leave every name readable."""
        if view["nodes"] is not None:
            return {}
        low, high = 1, _summaries(view).limit
        while low < high:
            count = high if high == len(Scope.of(view).tree) else (low + high + 1) // 2
            drawn = _layout(view.having(nodes=count))
            fits = drawn.legible.all() and drawn.pitch >= summary_drawing.ROW
            low, high = (count, high) if fits else (low, count - 1)
        if view["objective"] == "entropy" and low < len(Scope.of(view).tree):
            # A last node that adds nothing is only clutter.
            values = _summaries(view).values
            low -= low > 2 and values[low - 1] <= values[low - 2] + 1e-12
        return {"nodes": int(low)}

    def measure(self, view: View) -> Measurement:
        scope, found, drawn = Scope.of(view), _summaries(view), _layout(view)
        count, nodes, share = len(drawn.parts), len(scope.tree), float(drawn.legible.mean())
        entropy = found.entropy(drawn.parts)
        shown = f"{words.count(count, 'node')} stand{'s' * (count == 1)} for all {nodes:,} items"
        shown = shown if count < nodes else "Every item is shown"
        named = "every name" if share == 1 else f"{words.percent(share)} of the names"
        sentence = f"{shown}, and {named} can be read."
        lump = _largest_lump(drawn.parts)
        folded = min(round(lump.share, 12), 1.0) if lump else 0.0
        if lump and folded > _LARGEST_LUMP:
            merged = lump.kind == "others"
            name = others_name(lump.members) if merged else scope.name(int(lump.members[0]))
            sentence += f" But “{words.brief(name)}” hides {words.percent(folded)} of the total."
        readability = min(share, (1 - folded) / (1 - _LARGEST_LUMP))
        metrics = {
            "legible_names": share,
            "largest_fold": folded,
            "entropy_bits": entropy,
            "distortion": found.distortion(drawn.parts),
            "proven_optimal": found.proven,
            "nodes": nodes,
        }
        unproven = (
            "The hierarchy is too large to try every summary, so this one is not proven optimal."
        )
        notes = () if found.proven else (unproven,)
        detail = min(1, count / min(nodes, _TELLING))
        finding = _finding(scope, drawn.parts)
        return self.measured(
            view, Measurement(readability, sentence, metrics, finding, notes, detail)
        )

    def plot(self, view: View) -> Plot:
        return summary_drawing.plot(Scope.of(view), _layout(view), DRILL_HINT)

    def values(self, view: View) -> Values:
        scope, parts = Scope.of(view), _layout(view).parts
        merged = {at: part.members for at, part in enumerate(parts) if part.kind == "others"}
        nodes = np.array([part.members[0] for part in parts])
        nodes[[*merged]] = scope.tree.parent[nodes[[*merged]]]
        yield from scope.values(nodes, merged)
        yield "drawn as", [summary_drawing.KINDS[part.kind][0] for part in parts]

    def is_slow(self, view: View) -> bool:
        return view["objective"] != "entropy" and len(Scope.of(view).tree) > 2_000

    def remedies(self, view: View) -> Iterable[Change]:
        if view["objective"] != "entropy":
            yield Change({"objective": "entropy"}, text="Divide the total into even parts")
        for change in self.retunings(view):
            yield replace(change, text=f"Use {words.count(change.settings['nodes'], 'node')}")
        yield from self.larger_windows(view)
        lump = _largest_lump(_layout(view).parts)
        if lump and lump.share > _LARGEST_LUMP:
            text, focus = "Switch to the treemap, which merges nothing", view["focus"] or None
            yield Change({"focus": focus}, technique="treemap", text=text, encoding=view.role_names)

    def narrow(self, view: View, setting: Setting) -> Setting:
        if setting.name == "nodes":
            return replace(setting, maximum=max(2, _summaries(view).limit))
        if setting.name == "beta":
            used = view["objective"] != "entropy"
            return replace(setting, control=used, maximum=max(50, view["beta"]))
        return super().narrow(view, setting)

    def going_to(self, view: View, node: int) -> Change:
        change = super().going_to(view, node)
        return replace(change, settings={**change.settings, "without": None})

    def click(self, view: View, point: Mapping[str, Any]) -> Change | None:
        scope, parts = Scope.of(view), _layout(view).parts
        number = clicked_number(point, range(_ON_CURVE + MOST_NODES + 1))
        if number is not None and number > _ON_CURVE:
            return Change({"nodes": number - _ON_CURVE})
        if number is None or number >= len(parts):
            return None
        part, whole = parts[number], scope.names.tree
        members = scope.numbers[part.members]
        if part.kind != "others":
            return (
                None
                if whole.is_leaf[members[0]]
                else super().click(view, {"customdata": int(members[0])})
            )
        parent = int(whole.parent[members[0]])
        shown = whole.origins[np.setdiff1d(whole.children(parent), members)]
        change = self.going_to(view, parent)
        return replace(
            change, settings={**change.settings, "without": " ".join(map(str, shown)) or None}
        )

    def trail(self, view: View) -> list[Change]:
        return super().trail(view) + [Change(text="others")] * bool(Scope.of(view).without)

    def panels(self, view: View) -> list[Panel]:
        return [*super().panels(view), _curve(view)]


TECHNIQUE = SummaryTree()


def fits_a_treemap(view: View) -> bool:
    return tile(Scope.of(view).tree, view.size).share >= view[SummaryTree.threshold.name]
