"""The clustered scatterplot (Bardera et al. 2017): soft clusters in the space of the screen."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.layouts.clusters.optimise import belongs_most
from recommender.plotting import words
from recommender.plotting.aggregates import COUNT
from recommender.plotting.groups import typed
from recommender.plotting.plot import Plot
from recommender.plotting.scales import log_notes
from recommender.progress import report
from recommender.spec import Change
from recommender.techniques.axes import log_setting, skewed_axes
from recommender.techniques.base import Technique
from recommender.techniques.basic import scatter
from recommender.techniques.basic.scatter import channels_of
from recommender.techniques.common.row_numbers import unused
from recommender.techniques.common.side_panels import (
    Rows,
    chosen_cluster,
    picked_rows,
    toggled_cluster,
)
from recommender.techniques.crowded.cluster_scatter import discs as geometry
from recommender.techniques.crowded.cluster_scatter import figures
from recommender.techniques.crowded.cluster_scatter.discs import (
    DRAFT,
    FULL,
    MOST_CLUSTERS,
    PREVIEW,
    Budget,
    Discs,
)
from recommender.techniques.panels import ActionsPanel, FigurePanel, Panel
from recommender.techniques.roles import Encoded
from recommender.techniques.settings import Metric, Setting
from recommender.techniques.view import Goal, Measurement, Values, View

# Smaller clusters would be a scatterplot drawn badly.
FEWEST_ROWS_EACH = 4
# The rate at which a chart counts as fully detailed: that of 256 equal clusters.
AMPLE_BITS = 8
# Between counts this close, the luck of the start decides which is readable.
CLOSE_ENOUGH = 0.1
# Discs that keep less of the rows' spread than this no longer show the shape of the cloud.
AMPLE_SPREAD = 0.75


class ClusterScatter(Technique):
    name = "cluster_scatter"
    label = "Clustered scatterplot"
    faceted = False
    takes = scatter.TECHNIQUE.takes
    purpose = "Gathers points that would hide each other into discs whose area shows their share."
    limit = "With many clusters the discs get too small to judge, or cover each other."
    goals = (Goal.GROUPS, Goal.RELATIONSHIP)
    familiarity = 0.5
    roles = scatter.TECHNIQUE.roles
    settings = (
        Setting(
            "clusters",
            "Clusters",
            "int",
            "More clusters follow the rows more closely, but their discs get smaller.",
            None,
            1,
            MOST_CLUSTERS,
            1,
        ),
        Setting(
            "beta",
            "Detail",
            "float",
            "β. Low: rows are shared among many clusters, which melt together. High: each row "
            "belongs to its nearest.",
            None,
            0.1,
            geometry.MOST_BETA,
            log=True,
        ),
        log_setting("x"),
        log_setting("y"),
        next(setting for setting in scatter.TECHNIQUE.settings if setting.name == "third"),
        Setting(
            "channel_weight",
            "Weight of colour and size",
            "float",
            "Points of opposite colour or size count as lying this share of the chart apart.",
            0.25,
            0.01,
            1.0,
            0.01,
            advanced=True,
        ),
        Setting(
            "integrality",
            "How channels combine",
            "float",
            "At 1, differences in place, colour and size add up. At 2 they fuse into one distance.",
            2.0,
            1.0,
            2.0,
            0.1,
            advanced=True,
        ),
        chosen_cluster(MOST_CLUSTERS),
    )
    metrics = (
        Metric(
            "readability",
            "Discs you can read",
            "The lesser of two shares: discs that are at least half clear of others, and rows "
            f"whose disc is at least {geometry.LEGIBLE} px wide. It is lower if the discs are too "
            "few to follow the rows.",
            f"min(clear_share, Σ p(c) over legible discs, spread_kept ÷ {AMPLE_SPREAD}).",
        ),
        Metric(
            "clear_share",
            "Discs at least half clear",
            "The share of discs with at least half of their area to themselves.",
            "Discs that own half of their pixels ÷ all discs, counted pixel by pixel.",
        ),
        Metric(
            "spread_kept",
            "Spread of the rows kept",
            "How much of the rows' spread over the chart the discs still show.",
            "The variance of the discs' places, weighted by p(c), ÷ that of the rows' places.",
        ),
        Metric(
            "clusters_drawn",
            "Discs drawn",
            "Clusters that melt together share a disc.",
            format="count",
        ),
        Metric(
            "rate_bits",
            "Detail kept",
            "How much a row's cluster tells about its place. Each bit halves the doubt.",
            "The mutual information I(X;C) of rows and clusters.",
            "bits",
        ),
        Metric(
            "error_px",
            "Distance from row to disc (px)",
            "How far a typical row lies from the disc that stands for it.",
            "The root of the distortion, in pixels.",
            "number",
        ),
        Metric(
            "distortion",
            "Distortion (share of the area)",
            "The mean squared distance from rows to their discs, as a share of the chart's area.",
            "Σ p(x) p(c|x) Σ wᵢ dᵢⁿ, over the channels in use (Bardera et al. 2017).",
            "number",
        ),
    )

    def encode(self, data: Dataset, columns: Sequence[Column]) -> Encoded | None:
        return scatter.TECHNIQUE.encode(data, columns)

    def prefer(self, view: View) -> Mapping[str, Any]:
        return skewed_axes((view.x, view.y))

    def suitability(self, view: View) -> float:
        x, y = view.x, view.y
        enough = min(x.present, y.present) >= 500
        return float(enough and min(x.sample_distinct, y.sample_distinct) > 12)

    def tune(self, view: View) -> Mapping[str, Any]:
        if view["clusters"] is None:
            view = view.having(clusters=_most_clusters(view))
        return {"clusters": view["clusters"], "beta": _with_beta(view, FULL)["beta"]}

    def screen(self, view: View) -> tuple[Mapping[str, Any], Measurement] | None:
        if view["clusters"] is None:
            guess = min(view.width * view.height // 1_500, view.data.rows // FEWEST_ROWS_EACH, 100)
            view = _step_down(view.having(clusters=max(guess, 1)), PREVIEW, 0.6)
        view = _with_beta(view, PREVIEW)
        measured = _measure(view, geometry.discs(view, PREVIEW))
        return {"clusters": view["clusters"], "beta": view["beta"]}, measured

    def measure(self, view: View) -> Measurement:
        measured = _measure(view, geometry.discs(view))
        missing = view.data.rows - int(geometry.cells(view).counts.sum())
        left_out = words.left_out(missing, [c for c in view.columns if c.continuous])
        return replace(measured, notes=(*left_out, *measured.notes))

    def title(self, view: View) -> str:
        return f"{scatter.TECHNIQUE.title(view)}, in clusters"

    def plot(self, view: View) -> Plot:
        return figures.plot(view, geometry.discs(view))

    def sketch(self, view: View) -> Plot:
        return figures.plot(view, geometry.discs(view, PREVIEW), all_rows=False)

    def values(self, view: View) -> Values:
        """Clusters share rows, so their counts need not be whole."""
        discs = geometry.discs(view)
        yield unused(view.data, "cluster"), np.arange(len(discs.shares)) + 1
        yield from ((c.name, typed(c, values)) for c, values in geometry.centre_values(view, discs))
        yield from channels_of(view).category_cells(geometry.colour_slots(view, discs))
        yield COUNT, discs.shares * discs.rows

    def is_slow(self, view: View) -> bool:
        return view.data.rows > (2_000 if view["clusters"] is None else 500_000)

    def narrow(self, view: View, setting: Setting) -> Setting:
        if setting.name == "clusters":
            return replace(
                setting, maximum=max(min(MOST_CLUSTERS, view.data.rows), view["clusters"])
            )
        if setting.name in ("channel_weight", "integrality"):
            return replace(setting, control=bool(channels_of(view).keys))
        return scatter.TECHNIQUE.narrow(view, setting)

    def remedies(self, view: View) -> Iterable[Change]:
        for change in self.retunings(view):
            if "clusters" in change.settings:
                yield replace(
                    change, text=f"Use {words.count(change.settings['clusters'], 'cluster')}"
                )
            else:
                yield change
        yield from self.larger_windows(view)

    def click(self, view: View, point: Mapping[str, Any]) -> Change | None:
        return toggled_cluster(view, point, MOST_CLUSTERS)

    def panels(self, view: View) -> list[Panel]:
        discs = geometry.discs(view)
        caption = (
            "The rate-distortion curve: more detail brings the discs closer to the rows. The dot "
            "is this chart. Click a disc in the chart to see its rows."
        )
        curve = FigurePanel("Detail against error", figures.curve(view, discs), caption)
        if (chosen := figures.selected(view, discs)) is None:
            return [curve]

        def members(rows: Rows) -> NDArray[np.bool_]:
            slots = np.array([key.locate(rows[key.column]) for key in geometry.keys(view)])
            placed = slots.min(axis=0) >= 0
            marks = geometry.distortion(view, list(slots[:, placed]))
            placed[placed] = belongs_most(discs.clustering, marks, chosen)
            return placed

        clear = Change({"selected": None}, text="Show all clusters")
        return [
            ActionsPanel(f"Cluster {chosen + 1}", (clear,)),
            picked_rows(view, f"Rows that belong most to cluster {chosen + 1}", members),
            curve,
        ]


def _with_beta(view: View, budget: Budget) -> View:
    return view.having(beta=view["beta"] or geometry.natural_beta(view, budget))


def _readable(view: View, budget: Budget) -> bool:
    discs = geometry.discs(_with_beta(view, budget), budget)
    return discs.legibility >= view["min_readability"]


def _step_down(view: View, budget: Budget, factor: float) -> View:
    while view["clusters"] > 1 and not _readable(view, budget):
        view = view.having(clusters=max(int(view["clusters"] * factor), 1))
        factor *= 0.95
    return view


def _most_clusters(view: View) -> int:
    """Bisect on drafts, then make sure of the result on the clusters that will be drawn."""
    cells = geometry.cells(view)
    enough_rows = max(int(cells.counts.sum()) // FEWEST_ROWS_EACH, 2)
    low, high = 1, min(MOST_CLUSTERS, len(cells.counts), enough_rows) + 1
    steps = high.bit_length() + 3
    while high - low > max(1, CLOSE_ENOUGH * low):
        report(1 - (high - low).bit_length() / steps - 2 / steps, "Trying numbers of clusters")
        middle = (low + high) // 2
        fits = _readable(view.having(clusters=middle), DRAFT)
        low, high = (middle, high) if fits else (low, middle)
    report(1 - 2 / steps, "Clustering")
    return _step_down(view.having(clusters=low), FULL, 0.95)["clusters"]


def _measure(view: View, discs: Discs) -> Measurement:
    plane, drawn, counted = geometry.plane(view), len(discs.shares), discs.fidelity
    error = figures.typical_error(view, counted.distortion)
    notes = (*log_notes([plane.x, plane.y]), *channels_of(view).notes)
    if drawn < view["clusters"]:
        notes += (f"Some of the {view['clusters']} clusters coincide, which leaves {drawn}.",)
    if enlarged := np.count_nonzero(discs.diameters <= geometry.SMALLEST):
        notes += (f"{words.count(int(enlarged), 'tiny disc')} had to be enlarged to show at all.",)
    faithful = discs.spread_kept / AMPLE_SPREAD
    if faithful < discs.legibility:
        limit = f"that keeps only {words.percent(discs.spread_kept)} of their spread"
    elif discs.clear_share < discs.legible_share:
        limit = f"{words.percent(discs.clear_share)} of those are at least half clear"
    else:
        limit = f"those large enough to judge hold {words.percent(discs.legible_share)} of the rows"
    centre = [
        f"{words.name(column)} {words.amount(float(values[0]), column, 2)}"
        for column, values in geometry.centre_values(view, discs)[:2]
    ]
    return Measurement(
        min(discs.legibility, faithful),
        f"The rows are gathered into {words.count(drawn, 'disc')}; {limit}.",
        {
            "clear_share": discs.clear_share,
            "spread_kept": discs.spread_kept,
            "rate_bits": counted.rate_bits,
            "distortion": counted.distortion,
            "error_px": error,
            "clusters_drawn": drawn,
        },
        f"The largest cluster holds {words.number(100 * discs.shares[0], 2)}% of the rows, "
        f"around {words.listing(centre)}.",
        notes,
        detail=min(max(counted.rate_bits / AMPLE_BITS, 0.05), 1.0),
    )


TECHNIQUE = ClusterScatter()
