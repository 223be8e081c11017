"""The density map: rows counted in small cells, for more points than a scatterplot can show."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.samples import sample_of
from recommender.data.table import Bins, Groups, Ints
from recommender.plotting import theme, words
from recommender.plotting.aggregates import COUNT, require_rows
from recommender.plotting.axes import ValueAxis, hover_field, log_tick_labels
from recommender.plotting.groups import typed
from recommender.plotting.lettering import escape
from recommender.plotting.plot import ColourBar, Plot
from recommender.plotting.scales import Scale, bulk, even_bins, log_notes, recording_step
from recommender.spec import Change
from recommender.techniques.axes import PLANE, log_setting, narrowed_log, skewed_axes
from recommender.techniques.base import Technique
from recommender.techniques.common.fitting import TRIM
from recommender.techniques.common.glyphs import MIN_VISIBILITY, Plane, merge_ties
from recommender.techniques.common.row_trends import trend_column, trend_guides, with_trends
from recommender.techniques.common.trends import TREND
from recommender.techniques.roles import Encoded
from recommender.techniques.settings import Metric, Setting
from recommender.techniques.view import Goal, Measurement, Values, View

# A cell that holds one lone row must be this wide to be noticed.
SMALLEST = 3
# The bulk of the rows must spread over this many cells to have a shape.
SHAPE_CELLS = 25
BULK = 0.9
# Past this many cells the map is sent as a picture, without hover.
MOST_CELLS = 130_000


@dataclass(frozen=True)
class Grid:
    scales: tuple[Scale, Scale]
    bins: tuple[Bins, Bins]
    cells: Groups
    side: float
    spread: float

    @property
    def readability(self) -> float:
        return min(1.0, self.side / SMALLEST, self.spread)


def _bulk_cells(counts: Ints) -> int:
    """How many of the fullest cells it takes to hold the bulk of the rows."""
    return int(np.searchsorted(np.cumsum(np.sort(counts)[::-1]), BULK * counts.sum())) + 1


def _bins(column: Column, scale: Scale, count: int, trim: bool) -> Bins:
    if scale.log:
        # No narrower than one recording step where the values are, or empty stripes appear.
        if (step := recording_step(column)) and column.varies:
            narrowest = math.log1p(step / float(np.quantile(column.sample_present, 0.01)))
            count = min(count, max(24, int(math.log(scale.high / scale.low) / narrowest)))
        return scale.bins(column.name, count)
    low, high = bulk(column) if trim else (column.low, column.high)
    return even_bins(column, low, high, max(count - 1, 1), round_=False)


def _bulk_of_points(view: View) -> int:
    """How many different points it takes to hold the bulk of the sampled rows."""

    def count() -> int:
        x, y = (sample_of(view.data.table, c.name) for c in (view.x, view.y))
        points = (x.codes * y.distinct + y.codes)[(x.codes >= 0) & (y.codes >= 0)]
        return _bulk_cells(np.unique(points, return_counts=True)[1])

    return view.data.cached(("bulk of points", view.x.name, view.y.name), count)


def _lay_out(view: View) -> Grid:
    x, y = view.x, view.y
    scales = Scale.of(x, view["log_x"]), Scale.of(y, view["log_y"])
    across, up = (
        _bins(column, scale, max(1, side // view["cell"]), view["trim"])
        for column, scale, side in zip((view.x, view.y), scales, view.size, strict=True)
    )
    cells = view.data.group([across, up])
    require_rows(cells.counts, view.columns)
    needed = min(SHAPE_CELLS, (_bulk_of_points(view) + 1) // 2)
    side = min(view.width / across.count, view.height / up.count)
    return Grid(scales, (across, up), cells, side, _bulk_cells(cells.counts) / needed)


def _shaded(view: View) -> tuple[float, float]:
    return 1, max(int(_lay_out(view).cells.counts.max()), 2)


def _trim_note(view: View, grid: Grid) -> str:
    cut = []
    for column, bins in zip((view.x, view.y), grid.bins, strict=True):
        if view["trim"] and not bins.log:
            (low, high), (least, greatest) = bulk(column), view.own_range(column)
            if least < low or greatest > high:
                ends = " to ".join(words.amount(end, column) for end in (least, greatest))
                cut.append(f"{words.name(column)} runs from {ends}")
    return f"Far outliers are gathered at the edge: {words.listing(cut)}." if cut else ""


def too_crowded_for_points(view: View) -> bool:
    """Even a few hundred rows hide each other if they lie along a tight curve."""
    x, y = view.x.sample, view.y.sample
    both = ~np.isnan(x + y)
    if not both.any():
        return False
    across, up = Scale.of(view.x, view["log_x"]), Scale.of(view.y, view["log_y"])
    placed = Plane(across, up, view.size, 1).place(merge_ties(x[both], y[both])[0])
    return placed.readability < MIN_VISIBILITY.default


class Density(Technique):
    name = "density"
    label = "Density map"
    takes = "two number or time columns"
    purpose = "Shows how two numbers go together when there are too many rows for points."
    limit = "Cells must be large enough to show a lone row, and small enough to show a shape."
    goals = (Goal.RELATIONSHIP, Goal.DISTRIBUTION, Goal.GROUPS)
    familiarity = 0.7
    roles = PLANE
    settings = (
        Setting("cell", "Cell size", "int", "Small cells show more.", None, 1, 64, 1, unit="px"),
        log_setting("x"),
        log_setting("y"),
        TRIM,
        TREND,
    )
    metrics = (
        Metric(
            "readability",
            "Shape you can see",
            "Falls when a lone row's cell is under 3 px, or when most rows crowd into a few cells.",
            "min(cell ÷ 3 px, cells that hold 90% of the rows ÷ 25), at most 1.",
        ),
        Metric("fullest_cell", "Rows in the darkest cell", "Counted on all rows.", format="count"),
    )

    def encode(self, data: Dataset, columns: Sequence[Column]) -> Encoded | None:
        return super().encode(data, sorted(columns, key=lambda c: c.kind is not Kind.TIME))

    def prefer(self, view: View) -> Mapping[str, Any]:
        return skewed_axes((view.x, view.y))

    def tune(self, view: View) -> Mapping[str, Any]:
        # About twice as many cells as rows to the power 3/4 keeps the shading smooth.
        area = view.width * view.height
        start = round(min(24, max(4, math.sqrt(area / min(2 * view.data.rows**0.75, 40_000)))))
        cells = (
            [view["cell"]] if view["cell"] else dict.fromkeys([start, max(start // 2, SMALLEST)])
        )
        trims = [False, True] if view["trim"] is None else [view["trim"]]
        best, most = {}, -1.0
        for settings in ({"trim": trim, "cell": cell} for trim in trims for cell in cells):
            if (readability := _lay_out(view.having(**settings)).readability) > most:
                best, most = settings, readability
            if most >= view["min_readability"]:
                break
        return best

    def measure(self, view: View) -> Measurement:
        grid = _lay_out(view)
        rows = int(grid.cells.counts.sum())
        sentence = f"All {rows:,} rows are counted in cells of {view['cell']} px; a lone one shows."
        if grid.spread < 1:
            crowded = words.count(_bulk_cells(grid.cells.counts), "cell")
            sentence = f"Nine rows in ten crowd into {crowded}."
        elif grid.side < SMALLEST:
            sentence = f"A lone row would be hard to notice in a cell of {view['cell']} px."
        notes = (*log_notes(grid.scales), *filter(None, [_trim_note(view, grid)]))
        notes += words.left_out(view.data.rows - rows, view.columns)
        metrics = {"fullest_cell": int(grid.cells.counts.max())}
        measured = Measurement(grid.readability, sentence, metrics, notes=notes)
        return trend_guides(view).added_to(measured)

    def title(self, view: View) -> str:
        rows = words.row_noun(view.data).many
        return f"Number of {rows} by {words.name(view.x)} and {words.name(view.y)}"

    def plot(self, view: View) -> Plot:
        grid = _lay_out(view)
        counts, most = grid.cells.dense(grid.bins).T, view.extent(_shaded)[1]
        with np.errstate(divide="ignore"):
            shade = np.where(counts > 0, np.log10(counts), np.nan).astype(np.float32)
        trace: dict[str, Any] = {"type": "heatmap", "zmin": 0, "zmax": math.log10(most)}
        trace |= {"colorscale": theme.colorscale(theme.RAMP), "hoverongaps": False}
        (across, up), edges, images = grid.scales, [bins.edges() for bins in grid.bins], []
        if counts.size <= MOST_CELLS:
            rows = words.capitalised(words.row_noun(view.data).many)
            hover = f"{hover_field(across, 'x', 4)}<br>{hover_field(up, 'y', 4)}"
            trace |= {"x": across.plotted(edges[0]), "y": up.plotted(edges[1]), "z": shade}
            trace["customdata"] = counts.astype(np.int32)
            trace["hovertemplate"] = f"{hover}<br>{escape(rows)}: %{{customdata:,}}<extra></extra>"
        else:
            pixels = np.nan_to_num(1 + 63 * shade / trace["zmax"]).astype(np.uint8)
            trace["z"] = [[None]]
            images.append(theme.picture(pixels, theme.shades(theme.RAMP, 64)))
        drawn = Plot(
            [trace],
            ValueAxis(across, edges[0][[0, -1]].tolist()),
            ValueAxis(up, edges[1][[0, -1]].tolist()),
            colour_bar=ColourBar(f"{rows} in a cell", log_tick_labels(1, most)),
            remark=_trim_note(view, grid),
            layout={"images": images},
        )
        return with_trends(drawn, view)

    def values(self, view: View) -> Values:
        grid, middles = _lay_out(view), []
        for column, bins, slots in zip((view.x, view.y), grid.bins, grid.cells.keys, strict=True):
            edges = bins.edges()
            middles.append((edges[slots] + edges[slots + 1]) / 2)
            yield column.name, typed(column, middles[-1])
        yield COUNT, grid.cells.counts
        yield from trend_column(view, middles[0])

    def remedies(self, view: View) -> Iterable[Change]:
        if skewed := skewed_axes((view.x, view.y)):
            yield Change(skewed, text="Use a log scale for the skewed numbers")
        yield from super().remedies(view)

    def narrow(self, view: View, setting: Setting) -> Setting:
        if setting.name == "cell":
            return replace(setting, maximum=max(40, view["cell"]))
        return narrowed_log(setting, (view.x, view.y))


TECHNIQUE = Density()
