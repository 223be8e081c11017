"""The network of a list of links, limited by nodes that overlap and links that cross."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.table import Ints
from recommender.errors import ChartfitError
from recommender.plotting import words
from recommender.plotting.aggregates import PLAIN
from recommender.plotting.plot import Plot
from recommender.semantics.lexicon import listed
from recommender.semantics.links import can_name_nodes, in_direction, link_list
from recommender.spec import Change
from recommender.techniques.base import Technique
from recommender.techniques.common.clicks import clicked_number
from recommender.techniques.graphs.network import wording
from recommender.techniques.graphs.network.diagram import (
    MOST_CROSSINGS,
    PIXELS_A_CROSSING,
    diagram_of,
)
from recommender.techniques.graphs.network.drawing import colours_help, plot_diagram
from recommender.techniques.graphs.network.graph import ends_of, graph_of, measure_of
from recommender.techniques.graphs.network.matrix import (
    MOST_NODES,
    fitting_nodes,
    links_among,
    matrix_of,
    plot_matrix,
)
from recommender.techniques.graphs.network.tuning import (
    MOST_LINKS,
    decided,
    guessed_links,
    likely_readable,
    measured_links,
)
from recommender.techniques.panels import Panel, TrailPanel
from recommender.techniques.roles import NUMBER, Encoded, Role, Sort
from recommender.techniques.settings import Metric, Setting
from recommender.techniques.view import Goal, Measurement, Proposal, Values, View

NAMES = Sort("a column of names or whole numbers", can_name_nodes)
MOST_OPTIONS = 20


def _is_matrix(view: View) -> bool:
    return view["form"] == "matrix"


def _shown(view: View) -> Ints:
    """The links that are drawn."""
    graph = graph_of(view)
    if _is_matrix(view):
        return links_among(graph, view["nodes"])
    return np.arange(min(view["links"], len(graph.ends)))


def _omitted(view: View) -> str:
    graph, shown = graph_of(view), _shown(view)
    nodes = len(np.unique(graph.ends[shown]))
    return wording.omission(graph, measure_of(view), shown, nodes, _is_matrix(view))


def _measurement(view: View, readability: float, sentence: str, **metrics: Any) -> Measurement:
    """With all that can be said without a layout."""
    graph, shown = graph_of(view), _shown(view)
    share = graph.share(shown)
    metrics |= {"nodes": len(np.unique(graph.ends[shown])), "links": len(shown)}
    metrics["weight_shown"] = share
    notes = (*filter(None, [_omitted(view)]), *graph.notes)
    finding = wording.finding(graph, measure_of(view))
    return Measurement(readability, sentence, metrics, finding, notes, share)


def _measure_diagram(view: View) -> Measurement:
    diagram = diagram_of(view)
    nodes, links = len(diagram.nodes), len(diagram.ends)
    seen, clear = int(diagram.visible.sum()), int(diagram.followable.sum())
    crossings = int(diagram.crossings.sum()) // 2
    of_nodes, of_links = f"all {nodes:,} nodes stand clear", "no links cross"
    if seen < nodes:
        of_nodes = f"{nodes - seen:,} of the {nodes:,} nodes overlap"
    if crossings:
        which = "all" if clear == links else f"{clear:,} of the"
        through = words.count(crossings, "crossing")
        of_links = f"{which} {links:,} links can be followed through {through}"
    first, second = (of_links, of_nodes) if clear / links < seen / nodes else (of_nodes, of_links)
    sentence = f"{first.capitalize()}, and {second}."
    shares = {"visible_nodes": seen / nodes, "followable_links": clear / links}
    return _measurement(view, diagram.readability, sentence, **shares, crossings=crossings)


def _with_colours(view: View) -> View:
    if view["communities"] is not None:
        return view
    plain = _is_matrix(view) or graph_of(view).focus is not None
    return view.having(communities=not plain and colours_help(diagram_of(view)))


def _focusing(name: str | None, text: str) -> Change:
    return Change({"focus": name}, text=words.brief(text, 32))


class Network(Technique):
    name = "network"
    label = "Network"
    takes = "two columns that name the ends of links, and perhaps one number for their weight"
    purpose = "Shows who is linked to whom, which nodes matter most, and the groups that they form."
    limit = "Nodes overlap and links cross, so only the strongest are kept, or a matrix is drawn."
    goals = (Goal.RELATIONSHIP, Goal.GROUPS)
    familiarity = 0.7
    takes_screened = False
    # Each panel would have a layout of its own, and nothing could be compared.
    faceted = False
    roles = (
        Role("source", "From", NAMES, settings=("focus", "directed")),
        Role("target", "To", NAMES, settings=("focus", "directed")),
        Role("weight", "Weight", NUMBER, required=False, settings=("aggregate",)),
    )
    settings = (
        Setting(
            "form",
            "Draw as",
            "choice",
            "A matrix has no crossings, so it holds more links between fewer nodes.",
            choices=(("diagram", "Nodes and links"), ("matrix", "Matrix")),
        ),
        Setting("links", "Links", "int", "The strongest are kept.", None, 1, MOST_LINKS, 1),
        Setting("nodes", "Nodes", "int", "A matrix keeps the strongest.", None, 2, MOST_NODES, 1),
        Setting("directed", "Directed", "bool", "Off, A to B and B to A are one link."),
        Setting("communities", "Colour groups", "bool", "Colours nodes that are closely linked."),
        Setting(
            "aggregate",
            "Combine rows by",
            "choice",
            "How the rows of one link become its weight.",
            choices=tuple((how, PLAIN[how]) for how in ("sum", "mean", "max")),
        ),
        Setting(
            "focus",
            "Go to",
            "text",
            "Shows one node with its neighbours. Clicking a node sets it too.",
            "",
            searchable=True,
        ),
    )
    metrics = (
        Metric(
            "readability",
            "Nodes and links you can read",
            "The lesser of the shares of visible nodes and of links that can be followed. In a "
            "matrix, the share of cells whose row and column have a label with room.",
            "min(visible nodes, links that can be followed).",
        ),
        Metric("visible_nodes", "Visible nodes", "The share of drawn nodes that overlap no other."),
        Metric(
            "followable_links",
            "Links you can follow",
            f"The share of drawn links that at most {MOST_CROSSINGS} others cross, with "
            f"{PIXELS_A_CROSSING} pixels of length for each.",
        ),
        Metric("crossings", "Crossings", "Pairs of drawn links that cross.", format="count"),
        Metric("nodes", "Nodes", "The nodes that are drawn.", format="count"),
        Metric("links", "Links", "The links that are drawn.", format="count"),
        Metric("weight_shown", "Weight shown", "The drawn links' share of the weight of all."),
    )

    def encode(self, data: Dataset, columns: Sequence[Column]) -> Encoded | None:
        # Names come before numbers, which are ends only where there are no others.
        ends = sorted(filter(can_name_nodes, columns), key=lambda column: column.continuous)[:2]
        rest = [column for column in columns if column not in ends]
        if len(ends) < 2 or len(rest) > 1 or any(c.kind is not Kind.NUMBER for c in rest):
            return None
        source, target = in_direction(*sorted(ends, key=list(columns).index))
        return {"source": [source], "target": [target], "weight": rest}

    def conflict(self, data: Dataset, encoded: Encoded) -> str | None:
        columns = [column for own in encoded.values() for column in own]
        twice = len(set(columns)) < len(columns)
        return "The two ends and the weight each need a column of their own." if twice else None

    def choose(self, data: Dataset) -> Proposal:
        if (found := link_list(data.unfiltered)) is not None:
            return Proposal(tuple(data.column(column.name) for column in found.columns), 1.0)
        levels = tuple(map(data.column, () if data.tree is None else data.tree.columns))
        if len(levels) == 2 and all(map(can_name_nodes, levels)):
            return Proposal(levels, 0.3)
        raise ChartfitError(
            f"The technique network needs {self.takes}, and no two columns here seem to name "
            "the same things. Name the columns, or choose another technique."
        )

    def tune(self, view: View) -> Mapping[str, Any]:
        return _with_colours(view.having(**decided(view, measured_links))).settings

    def screen(self, view: View) -> tuple[Mapping[str, Any], Measurement]:
        # Colours stay open, so that a sketch decides them once it has a layout.
        view = view.having(**(settings := decided(view, guessed_links)))
        if _is_matrix(view):
            likely = view["nodes"] <= fitting_nodes(view)
        else:
            likely = likely_readable(graph_of(view), len(_shown(view)))
        sentence = f"Its {words.count(len(_shown(view)), 'link')} can probably "
        sentence += "be read." if likely else "not all be read."
        guess = _measurement(view, view["min_readability"] * (1 if likely else 0.5), sentence)
        return settings, replace(guess, estimated=("readability", *guess.metrics))

    def measure(self, view: View) -> Measurement:
        if not _is_matrix(view):
            return _measure_diagram(view)
        share = matrix_of(view).readability
        said = f"{words.percent(share)} of the cells have labels that can be read"
        return _measurement(view, share, f"In a matrix no links cross, and {said}.")

    def is_slow(self, view: View) -> bool:
        return view.data.rows > 20_000 or (view["links"] or 0) > 500

    def title(self, view: View) -> str:
        graph, measure, (start, end) = graph_of(view), measure_of(view), ends_of(view)
        start_name, end_name = words.name(start), words.name(end)
        subject = f"between {start_name} and {end_name}"
        if graph.focus is not None:
            subject = f"around {words.brief(graph.names[graph.focus])}"
        elif any(column.name.casefold() in listed("range_end") for column in (start, end)):
            # Not "from from to to".
            subject = "of the network"
        elif graph.directed:
            subject = f"from {start_name} to {end_name}"
        if measure.column is None:
            return f"Links {subject}" + ", by number of rows" * graph.weighted
        how = {"mean": "average ", "max": "highest "}.get(measure.how, "") * graph.repeated
        return f"Links {subject}, by {how}{words.name(measure.column)}"

    def plot(self, view: View) -> Plot:
        if _is_matrix(view):
            return plot_matrix(view, _omitted(view))
        return plot_diagram(_with_colours(view), _omitted(view))

    def values(self, view: View) -> Values:
        graph, shown = graph_of(view), _shown(view)
        for column, nodes in zip(ends_of(view), graph.ends[shown].T.tolist(), strict=True):
            yield column.name, np.array([graph.names[node] for node in nodes], object)
        yield measure_of(view).name, graph.weights[shown]

    def remedies(self, view: View) -> Iterable[Change]:
        yield from self.retunings(view)
        if not _is_matrix(view):
            text = "Draw it as a matrix, in which no links cross"
            yield Change({"form": "matrix"}, text=text)
        # Room removes no crossings, and each window that is tried costs a layout.
        few = _is_matrix(view) or (diagram_of(view).crossings <= MOST_CROSSINGS).mean()
        if few >= view["min_readability"]:
            yield from self.larger_windows(view)

    def narrow(self, view: View, setting: Setting) -> Setting:
        graph, matrix = graph_of(view), _is_matrix(view)
        if setting.name in ("links", "nodes"):
            count = len(graph.nodes if setting.name == "nodes" else graph.ends)
            most = max(min(count, setting.maximum or count), view[setting.name])
            used = matrix == (setting.name == "nodes") and most > (setting.minimum or 0)
            return replace(setting, maximum=most, control=used)
        if setting.name == "focus" and view["focus"]:
            return replace(setting, choices=((view["focus"], words.brief(view["focus"], 60)),))
        combined = view.role("weight") is not None and graph.repeated
        used = {"communities": not matrix, "aggregate": combined}.get(setting.name, True)
        return replace(setting, control=used)

    def options(self, view: View, setting: Setting, query: str) -> list[tuple[Any, str]]:
        wanted = query.strip().casefold()
        found = (name for name in graph_of(view).names if wanted in name.casefold())
        return [(name, words.brief(name, 60)) for name in islice(found, MOST_OPTIONS)]

    def click(self, view: View, point: Mapping[str, Any]) -> Change | None:
        """To a node's neighbours, and from the focus back to all. A cell stands for its row."""
        graph = graph_of(view)
        if (node := clicked_number(point, range(len(graph.names)))) is None:
            return None
        return _focusing(None if node == graph.focus else graph.names[node], graph.names[node])

    def panels(self, view: View) -> list[Panel]:
        if (graph := graph_of(view)).focus is None:
            return []
        name = graph.names[graph.focus]
        return [TrailPanel((_focusing(None, "All links"), _focusing(name, name)))]


TECHNIQUE = Network()
