"""The multilevel map of xHiPP: groups of similar rows as nested circles that open on a click."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from recommender.data.tree import Tree
from recommender.layouts.hipp.circles import GROUP_FILL
from recommender.layouts.hipp.clustering import CLUSTERINGS, sturges
from recommender.plotting import words
from recommender.plotting.plot import Plot
from recommender.spec import Change, Size
from recommender.techniques.common.clicks import carried
from recommender.techniques.panels import ActionsPanel, FigurePanel, Panel, TrailPanel
from recommender.techniques.projections import (
    attributes,
    base,
    circles,
    faithfulness,
    group_treemap,
    summaries,
)
from recommender.techniques.projections.base import MapTechnique
from recommender.techniques.projections.layout import PREVIEW_ROWS, MapLayout
from recommender.techniques.projections.search import Picture
from recommender.techniques.settings import Metric, Setting
from recommender.techniques.view import Measurement, Values, View

# The rank correlations from which the circles' distances are called true, and a rough guide.
FAITHFUL, ROUGH = 0.8, 0.5


def _focus(view: View) -> int:
    """The opened group. Other settings make other groups, so it may have to be one further out."""
    hierarchy, group = MapLayout.of(view).placement.hierarchy, 0
    steps = view["focus"].split(".")
    for depth in range(1, len(steps) + 1):
        if not (found := hierarchy.find(".".join(steps[:depth]))):
            break
        group = found
    return group


def _opening(address: str, text: str = "") -> Change:
    return Change({"focus": address or None, "row": None}, text=text)


def _sentence(share: float, top: circles.Family, things: str) -> str:
    small = words.percent(1 - share).capitalize()
    if not top.groups:
        if share == 1:
            return f"All {things}s are large enough to see and click, and none overlap."
        return f"{small} of the {things}s are drawn too small to click."
    if share == 1:
        return "All groups are large enough to read and click, and none overlap."
    return f"{small} of the {things}s lie in groups too small to read."


def _hint(layout: MapLayout, top: circles.Family) -> str:
    """How to read the map; it claims no more of the distances than was measured."""
    things, kept = base.noun(layout), faithfulness.arrangement(layout, top)
    if kept is None:
        claim = ""
    elif kept >= FAITHFUL:
        claim = f"; similar {'groups' if top.groups else 'ones'} lie close"
    elif kept >= ROUGH:
        claim = "; distances are only a rough guide"
    else:
        claim = "; distances say little here"
    where = f"{layout.placement.hierarchy.name(top.parent)}. " * bool(top.parent)
    if top.groups:
        return f"{where}Area shows the number of {things}s{claim}. Click to open one."
    return f"{where}Each circle is one {things}{claim}. Click one to inspect it."


class HierarchicalProjection(MapTechnique):
    name = "hierarchical_projection"
    label = "Map of groups"
    purpose = "Sorts rows with many columns, texts, images or sounds into groups that you can open."
    limit = "Circles become too small to see and click when the window is small."
    familiarity = 0.45
    suits_many_rows = True
    explored = ("method", "clustering", "order")
    settings = (
        *base.SETTINGS,
        Setting(
            "clustering",
            "Find groups by",
            "choice",
            "k-means is fastest; k-medoids minds outliers less; agglomerative joins the nearest.",
            "kmeans",
            choices=tuple((name, each.title) for name, each in CLUSTERINGS.items()),
        ),
        Setting(
            "order",
            "Order of the steps",
            "choice",
            "Groups found first use all columns. Groups found afterwards follow the flat map.",
            choices=(("cluster_first", "Find groups first"), ("project_first", "Project first")),
        ),
        Setting(
            "groups",
            "Number of groups",
            "int",
            "At the top level, and at most inside a group. Unless set, Sturges' rule decides.",
            minimum=2,
            maximum=100,
            step=1,
        ),
        Setting(
            "focus",
            "Opened group",
            "text",
            "Its address, such as 3.1.",
            "",
            control=False,
            of_rows=True,
        ),
        base.ROW,
    )
    metrics = (
        Metric(
            "readability",
            "Rows in circles large enough",
            "The share of the opened group's rows whose group is at least 24 px wide, which leaves "
            "room beside its number; among single rows, of those at least 4 px wide.",
        ),
        Metric(
            "group_layout",
            "Similar groups lie close",
            "1 if the more two groups differ, the farther apart they are drawn; near 0 if their "
            "places say nothing. It takes three groups.",
            "Spearman's correlation of the distances between the outermost circles' centres with "
            "those between the groups' means in the data.",
            "number",
        ),
        *base.METRICS,
        Metric("nodes", "Groups at all levels", "Nodes of the hierarchy.", format="count"),
        Metric("height", "Levels of groups", "The height of the hierarchy.", format="count"),
        Metric(
            "visible_nodes",
            "Groups seen in the treemap",
            "The share of all groups that are large enough for a tile in the linked treemap.",
        ),
    )

    def defaults(self, view: View) -> dict[str, Any]:
        chosen = super().defaults(view)
        if view["order"] == "cluster_first":
            chosen["method"] = "pca"
        # t-SNE is at its best, and its quickest, when it sees all rows at once.
        tsne = (view["method"] or chosen["method"]) == "tsne"
        order = "project_first" if tsne else "cluster_first"
        return {**chosen, "order": order, "groups": sturges(base.mapped_rows(view))}

    def quickest(self, view: View) -> dict[str, Any]:
        groups = min(view["groups"], sturges(PREVIEW_ROWS))
        quick = {"method": "pca", "order": "cluster_first", "clustering": "agglomerative"}
        return {**quick, "groups": groups, "focus": ""}

    def screen(self, view: View) -> tuple[Mapping[str, Any], Measurement]:
        view = self.decided(view)
        # Keeping their distances leaves the circles about half of the area they were first given.
        width = min(view.size) * math.sqrt(GROUP_FILL / 2 / view["groups"])
        share = min(1.0, width / (1.25 * circles.LEAST_GROUP_WIDTH))
        sentence = f"Its {view['groups']} groups should be about {width:.0f} px wide each."
        estimate = base.unmeasured(view, share, sentence, 1.0)
        return view.settings, replace(estimate, metrics={**estimate.metrics, "group_layout": None})

    def tree(self, view: View) -> Tree:
        """The hierarchy of groups."""
        return group_treemap.tile_groups(MapLayout.of(view)).tree

    def measure(self, view: View) -> Measurement:
        layout, focus = MapLayout.of(view), _focus(view)
        hierarchy, things = layout.placement.hierarchy, base.noun(layout)
        top = circles.outermost(layout, focus, view.size)
        share, total = circles.readable_share(layout, top), int(hierarchy.size[focus])
        notes = []
        if hierarchy.address(focus) != view["focus"]:
            asked = words.brief(view["focus"])
            notes.append(f"There is no group {asked} with these settings.")
        if len(top.rows) < total:
            notes.append(f"These {total:,} rows are all equal; {len(top.rows):,} are drawn.")
        whole = hierarchy.name(focus) if focus else "The map"
        finding = f"{whole} holds {words.count(total, things)}."
        if top.groups:
            where = f" of {hierarchy.name(focus).lower()}" * bool(focus)
            finding = f"The {total:,} {things}s{where} fall into {len(top)} groups."
        alone = faithfulness.rows_drawn([top, *circles.inner(layout, top)]) == len(top.rows)
        if not alone:
            notes.append(
                f"{things.capitalize()}s without a circle of their own are measured at the centre "
                "of the smallest circle that holds them."
            )
        kept = {"group_layout": faithfulness.arrangement(layout, top) if top.groups else None}
        drawn = Measurement(share, _sentence(share, top, things), kept, finding, (*notes,))
        measured = base.with_quality(layout, faithfulness.drawn_quality(layout, top), drawn, alone)
        found = group_treemap.tile_groups(layout)
        shape = {"nodes": len(found.tree), "height": found.tree.height}
        metrics = {**measured.metrics, **shape, "visible_nodes": found.tiles.share}
        return replace(measured, metrics=metrics)

    def picture(self, layout: MapLayout, size: Size) -> Picture:
        top = circles.outermost(layout, 0, size)
        found = faithfulness.drawn_quality(layout, top)
        # Maps that differ only inside their outermost circles look the same.
        places = faithfulness.row_places(layout, [top])[top.rows.argsort()]
        return Picture(found.overall if found else 0.0, places)

    def title(self, view: View) -> str:
        return f"Groups of {base.subject(MapLayout.of(view))}"

    def plot(self, view: View) -> Plot:
        layout = MapLayout.of(view)
        top = circles.outermost(layout, _focus(view), view.size)
        options = {
            "images": circles.icons(layout, top),
            "annotations": circles.captions(layout, top),
            "dragmode": False,
            "modebar": {"remove": ["select", "lasso"]},
        }
        traces = circles.traces(layout, top, view["row"])
        remark = base.caption(view, lambda: _hint(layout, top))
        legend = layout.labels.legend and replace(layout.labels.legend, toggles=False)
        return Plot.in_pixels(
            view.size, traces, upward=True, legend=legend, remark=remark, layout=options
        )

    def values(self, view: View) -> Values:
        layout = MapLayout.of(view)
        return circles.values(layout, circles.outermost(layout, _focus(view), view.size))

    def remedies(self, view: View) -> Iterable[Change]:
        return self.larger_windows(view)

    def narrow(self, view: View, setting: Setting) -> Setting:
        if setting.name == "groups":
            return replace(setting, maximum=max(view["groups"], min(30, view.data.rows)))
        return super().narrow(view, setting)

    def click(self, view: View, point: Mapping[str, Any]) -> Change | None:
        target = carried(point)
        if not isinstance(target, str):
            return base.choose_row(view, point)
        known = MapLayout.of(view).placement.hierarchy.find(target) is not None
        return _opening(target) if known else None

    def panels(self, view: View) -> list[Panel]:
        layout, focus = MapLayout.of(view), _focus(view)
        hierarchy, features = layout.placement.hierarchy, layout.features
        trail = [_opening(hierarchy.address(g), hierarchy.name(g)) for g in hierarchy.path(focus)]
        mix = ", striped by its mix of colours" * bool(layout.labels.entries)
        caption = f"Each tile is a group{mix}. Click one to open it."
        *summary, rows = summaries.group_panels(
            layout,
            hierarchy.rows(focus),
            hierarchy.name(focus).lower().replace("all rows", "the map"),
        )
        panels: list[Panel] = [
            TrailPanel(tuple(trail)),
            *summaries.row_panels(layout, view["row"]),
            FigurePanel(
                "All groups", group_treemap.treemap_figure(layout, focus), caption, clickable=True
            ),
            *summary,
        ]
        if children := hierarchy.children(focus):
            if features.attributes:
                inside = {hierarchy.address(group): hierarchy.rows(group) for group in children}
                panels.append(attributes.comparison_panel(features, inside))
            buttons = tuple(self._button(layout, group) for group in children)
            panels.append(ActionsPanel("Open a group", buttons))
        return [*panels, rows]

    def _button(self, layout: MapLayout, group: int) -> Change:
        """The way in for the keyboard, and to groups too small to click."""
        hierarchy = layout.placement.hierarchy
        address, told = hierarchy.address(group), words.brief(circles.describe_group(layout, group))
        size = words.count(int(hierarchy.size[group]), base.noun(layout))
        return _opening(address, f"{address} · {told} ({size})" if told else f"{address} · {size}")


TECHNIQUE = HierarchicalProjection()
