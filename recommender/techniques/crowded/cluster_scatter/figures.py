"""The discs, the members of a chosen one, and the rate-distortion curve."""

from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from recommender.data.table import Floats, Ints
from recommender.layouts.clusters.optimise import membership_of, rate_distortion_curve
from recommender.plotting import theme, words
from recommender.plotting.axes import ValueAxis
from recommender.plotting.lettering import escape
from recommender.plotting.plot import Plot
from recommender.plotting.scales import Scale
from recommender.techniques.basic.scatter import channels_of
from recommender.techniques.common.side_panels import curve_figure, curve_traces
from recommender.techniques.crowded.cluster_scatter import discs as geometry
from recommender.techniques.crowded.cluster_scatter.discs import DRAFT, Cells, Discs
from recommender.techniques.view import View

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

FOOTPRINT = "#dfe3e8"
FAINTEST_MEMBER = 0.02
# Past this many, translucent points pile up and would overstate membership: a picture is sent.
MOST_MEMBER_POINTS = 1_500
_OPACITY_STEPS = 32


def selected(view: View, discs: Discs) -> int | None:
    """The index of the chosen cluster, if there still is such a cluster."""
    return view["selected"] - 1 if 0 < view["selected"] <= len(discs.shares) else None


def typical_error(view: View, distortion: float) -> float:
    """The mean distortion as a distance on screen, in pixels."""
    return distortion ** (1 / view["integrality"]) * geometry.unit(view)


def plot(view: View, discs: Discs, all_rows: bool = True) -> Plot:
    encoded, chosen = channels_of(view), selected(view, discs)
    traces, cells, painted = _disc_traces(view, discs, chosen), geometry.cells(view, all_rows), None
    remarks = ["A disc's area shows its share of the rows; grey shows where rows lie."]
    if encoded.size:
        traces.append(_size_rings(view, discs))
        remarks.append(f"The fuller its white ring, the greater {words.name(encoded.size)}.")
    if chosen is not None:
        membership = membership_of(discs.clustering, cells.marks, chosen)
        members = _member_points(view, cells, membership)
        traces, painted = members + traces, None if members else membership
        remarks.append(
            f"Orange: the rows of cluster {chosen + 1}, stronger the more they belong to it."
        )
    backdrop = partial(_backdrop, view, cells, painted)
    key = "footprint", geometry.space(view), all_rows
    image = view.data.cached(key, backdrop) if painted is None else backdrop()
    return Plot(
        traces + encoded.scale_traces(),
        *geometry.plane(view).value_axes,
        legend=encoded.legend,
        colour_bar=encoded.colour_bar,
        remark=" ".join(remarks),
        layout={"images": [image], "dragmode": False},
    )


def curve(view: View, discs: Discs) -> "Figure":
    """Rate against distortion as β varies, for the same number of clusters."""

    def sweep() -> list[tuple[float, float]]:
        marks, counts = geometry.pooled(view, DRAFT)
        spread = np.average(marks.cost(discs.clustering.centres[:1])[0], weights=counts)
        sharp = 8 * geometry.natural_beta(view, DRAFT)
        betas = np.geomspace(min(0.5 / max(spread, 1e-9), sharp), sharp, 14)
        # A β close to the chart's own would only add a kink beside its point.
        betas = betas[np.abs(np.log(betas / view["beta"])) > 0.3]
        sharpest = geometry.discs(view.having(beta=max(view["beta"], sharp / 8)))
        points = rate_distortion_curve(marks, counts, sharpest.clustering.centres, betas)
        return [(typical_error(view, point.distortion), point.rate_bits) for point in points]

    current = typical_error(view, discs.fidelity.distortion), discs.fidelity.rate_bits
    points = view.having(selected=0).cached("rate-distortion curve", sweep)
    errors, rates = zip(*sorted([*points, current]), strict=True)
    x = Scale("Typical distance from row to disc (px)", 0, max(*errors, 1) * 1.05)
    y = Scale("Detail kept (bits a row)", 0, max(*rates, 1) * 1.08)
    traces = curve_traces(errors, rates, current, "%{y:.2f} bits at %{x:.1f} px")
    return curve_figure(view, traces, ValueAxis(x), ValueAxis(y))


def _places(view: View, pixels: np.ndarray) -> dict[str, Any]:
    plane = geometry.plane(view)
    return {
        "type": "scatter",
        "mode": "markers",
        "x": plane.x.plotted(plane.value_at(0, pixels[:, 0])),
        "y": plane.y.plotted(plane.value_at(1, pixels[:, 1])),
        "cliponaxis": False,
        "showlegend": False,
    }


def _hover_texts(view: View, discs: Discs, slots: Ints) -> list[str]:
    encoded, values, texts = channels_of(view), geometry.centre_values(view, discs), []
    for at, share in enumerate(discs.shares):
        rows = words.count(round(share * discs.rows), "row")
        lines = [f"Cluster {at + 1}: {words.number(100 * share, 2)}%, about {rows}"]
        for column, centre in values:
            lines.append(
                f"{words.brief(column.caption)}: around {words.amount(centre[at], column)}"
            )
        lines += [f"Mostly {words.brief(encoded.names[slots[at]])}"] if encoded.names else []
        texts.append("<br>".join(map(escape, lines)))
    return texts


def _disc_traces(view: View, discs: Discs, chosen: int | None) -> list[dict[str, Any]]:
    """One trace, the largest disc lowest so that none is buried; then the legend's entries."""
    encoded, slots = channels_of(view), geometry.colour_slots(view, discs)
    colours, count = encoded.colours, len(slots)
    fills = [theme.translucent(colours[s], 0.8 if chosen is None else 0.18) for s in slots]
    edges = ["white"] * count
    if chosen is not None:
        edges = [theme.translucent(colours[slot], 0.35) for slot in slots]
        fills[chosen], edges[chosen] = "rgba(255,255,255,0)", theme.INK
    widths = np.where(np.arange(count) == chosen, 2, 0.5 * (discs.diameters > 5))
    marker = {"size": discs.diameters, "color": fills, "opacity": 1}
    trace = {
        **_places(view, discs.centres),
        "name": "Clusters",
        "marker": {**marker, "line": {"color": edges, "width": widths}},
        "customdata": [[at + 1] for at in range(count)],
        "hovertext": _hover_texts(view, discs, slots),
        "hovertemplate": "%{hovertext}<extra></extra>",
    }
    return [trace, *(encoded.legend_traces() if encoded.names else [])]


def _size_rings(view: View, discs: Discs) -> dict[str, Any]:
    """A disc's own area is taken by its share, so the size column fills a part of it."""
    sizes = 0.85 * discs.diameters * np.sqrt(geometry.areas(discs))
    marker = {"symbol": "circle-open", "size": sizes, "color": "white", "line": {"width": 1}}
    return {**_places(view, discs.centres), "marker": marker, "hoverinfo": "skip"}


def _pixels(view: View, cells: Cells) -> Ints:
    """The pixel at the middle of each cell."""
    return np.column_stack(cells.slots[:2]) + geometry.plane(view).glyph // 2


def _backdrop(view: View, cells: Cells, membership: Floats | None) -> dict[str, Any]:
    """Every row in grey, so that none far from a disc is lost; members in orange over it."""
    across, up = _pixels(view, cells).T
    paint = np.zeros((view.height, view.width), np.uint8)
    for right, above in product((-1, 0, 1), repeat=2):
        paint[up + above, across + right] = 1
    if membership is not None:
        levels = (1 + np.round(membership * _OPACITY_STEPS)).astype(np.uint8)
        for right, above in product((0, 1), repeat=2):
            np.maximum.at(paint, (up + above, across + right), levels)
    # Over the grey, a paler shade is the same as a lower opacity.
    shades = theme.shades((FOOTPRINT, theme.ACCENT), _OPACITY_STEPS + 1)
    return theme.picture(paint, shades) | {"layer": "below"}


def _member_points(view: View, cells: Cells, membership: Floats) -> list[dict[str, Any]]:
    """Points with p(c|x) as their opacity; none if there are too many for that."""
    kept = np.flatnonzero(membership >= min(FAINTEST_MEMBER, membership.max() / 2))
    if len(kept) > MOST_MEMBER_POINTS:
        return []
    size = 6 if len(kept) <= 100 else 3 if len(kept) <= 500 else 2
    marker = {
        "size": size,
        "color": theme.ACCENT,
        "opacity": membership[kept],
        "line": {"width": 0},
    }
    trace = {"name": "Members", "marker": marker, "hoverinfo": "skip"}
    return [_places(view, _pixels(view, cells)[kept] + 0.5) | trace]
