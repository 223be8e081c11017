"""A tile: its chart, tuned and measured at the plot area that its box really leaves."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from recommender.boards import marks
from recommender.boards.filters import under_filters
from recommender.boards.grid import COLUMNS, GAP, ROW, Box, TileSpec, reflowed, span
from recommender.boards.periods import is_end_date
from recommender.data.conditions import Condition, parse_conditions
from recommender.data.dataset import Dataset
from recommender.errors import ChartfitError, Interrupted
from recommender.pipeline import output
from recommender.plotting.axes import LabelAxis
from recommender.plotting.canvas import NARROW
from recommender.plotting.multiples import EMPTY
from recommender.progress import report
from recommender.ranking.checks import cautions
from recommender.ranking.recommendation import Recommendation
from recommender.ranking.requests import chart
from recommender.spec import SHORTEST_SIDE, ChartSpec, Size

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

# The strip under a chart that says that its tile is too small, in px.
NOTICE = 32
# A figure may leave this much of its box unused, rather than be tuned once more.
SLACK = 12
ROUNDS, ROUNDS_THAT_MAY_GROW = 8, 4
# What title, axes and legend usually take, as a first guess, and the least plot area of any use.
USUAL_MARGINS, NUMBER_MARGINS = (84, 92), (24, 44)
SMALLEST_PLOT, SMALLEST_NUMBER = (110, 70), (60, 30)
# A smaller plot area may be readable, but has little to show and cuts its axis titles.
ROOMY = (280, 170)
TOO_SMALL, NO_ROWS = "Too small to read well.", "No rows pass the filters."


class TileChart(Recommendation):
    """A chart whose figure leaves it to the board to state the filters that all tiles share."""

    shared: tuple[Condition, ...] = ()

    @classmethod
    def on_board(cls, made: Recommendation, shared: Sequence[Condition]) -> "TileChart":
        own = cls(made._tuned, added=made._added)
        own.shared = tuple(shared)
        return own

    @property
    def detail(self) -> float:
        """The share of the data's detail that tuning has kept."""
        return self._tuned.measurement.detail

    @property
    def cuts_labels(self) -> bool:
        axes = (axis for plot in output.plots(self._tuned) if plot for axis in (plot.x, plot.y))
        return any(isinstance(axis, LabelAxis) and not axis.unbroken for axis in axes)

    def finished(self) -> "TileChart":
        """Without a last period that is unfinished, which is judged anew as rows arrive."""
        applied = self.data.conditions
        for change in (one.change for one in cautions(self._tuned) if one.change):
            added = [c for c in parse_conditions(change.where) if c not in applied]
            if len(added) == 1 and is_end_date(added[0], self.data):
                return self.on_board(self.changed(change), self.shared)
        return self

    def emphasis(self, picked: Sequence[Condition]) -> Iterator[dict[str, Any]]:
        plots = [plot or EMPTY for plot in output.plots(self._tuned)] if picked else []
        return marks.emphasis(plots, picked)

    def figure(self, warnings: bool = True, title: bool = True) -> "Figure":
        data = self.data
        own = "; ".join(data.describe(c) for c in data.conditions if c not in self.shared)
        said = self.warnings if warnings else ()
        return output.draw(
            self._tuned, warnings=said, filters=own[:1].upper() + own[1:], titled=title
        )


@dataclass(frozen=True, eq=False)
class Tile:
    """A chart, a heading or a note in its `box`: left, top, width and height in px.

    `problem` says why a chart is missing or hard to read, and is the `note` of a missing one.
    """

    box: Box
    chart: Recommendation | None = None
    heading: str = ""
    note: str = ""
    problem: str = ""
    drawn: "Figure | None" = field(default=None, repr=False)

    @classmethod
    def spoiled(cls, box: Box, title: str, problem: str) -> "Tile":
        return cls(box, None, title, problem, problem)

    @property
    def too_small(self) -> bool:
        return self.problem == TOO_SMALL

    def to_json(self, picked: Sequence[Condition] = ()) -> str:
        """The figure for plotly.js. Beside the marks that were `picked`, the others fade."""
        from plotly.io.json import to_json_plotly

        if self.drawn is None or not isinstance(self.chart, TileChart):
            raise ChartfitError("This tile has no chart.")
        figure = marks.still(self.drawn.to_plotly_json())
        for trace, options in zip(figure["data"], self.chart.emphasis(picked), strict=False):
            trace.update(options)
        return to_json_plotly(figure)

    def conditions_at(self, point: Mapping[str, Any]) -> list[Condition]:
        """The conditions that pick out the rows of a clicked mark or legend entry."""
        if self.chart is None:
            return []
        applied = self.chart.data.conditions
        offered = (c for change in self.chart.filters_at(point) for c in change.where or ())
        # Each "only this" comes before its "without this".
        first: dict[str, Condition] = {}
        for condition in offered:
            if condition not in applied:
                first.setdefault(condition.column, condition)
        return list(first.values())

    def to_dict(self) -> dict[str, Any]:
        texts = {"heading": self.heading, "note": self.note, "problem": self.problem}
        return {"box": list(self.box), "chart": self.chart and self.chart.to_dict(), **texts}


def _fitted(
    data: Dataset, spec: ChartSpec, room: Size, plot: Size, shared: Sequence[Condition]
) -> tuple[TileChart, "Figure"] | None:
    """Margins depend on the plot area, as labels wrap and legends move, so this takes rounds."""
    fitting: list[tuple[TileChart, Figure]] = []
    tried: set[Size] = set()
    widest = room[0]
    while len(tried) < ROUNDS:
        plot = max(min(plot[0], widest), SHORTEST_SIDE), max(plot[1], SHORTEST_SIDE)
        if plot in tried:
            break
        tried.add(plot)
        made = TileChart.on_board(chart(data, replace(spec, size=plot)), shared).finished()
        figure = made.figure()
        across, down = room[0] - figure.layout.width, room[1] - figure.layout.height
        if min(across, down) >= 0:
            fitting.append((made, figure))
            if down <= SLACK and (across <= SLACK or plot[0] == widest):
                break
        if plot[0] >= NARROW > plot[0] + across:
            # The legend has no room beside a plot this wide, and goes above a narrower one.
            widest, across = NARROW - 1, 0
        if len(tried) >= ROUNDS_THAT_MAY_GROW:
            if fitting:
                break
            across, down = min(across, 0), min(down, 0)
        plot = plot[0] + across, plot[1] + down
    return max(fitting, key=lambda one: one[0].size[0] * one[0].size[1], default=None)


def _first_guess(data: Dataset, spec: ChartSpec, room: Size, filtered: bool) -> Size:
    """Under a filter it is the plot area without one, which mostly holds and saves a round."""
    margins = NUMBER_MARGINS if spec.technique == "number" else USUAL_MARGINS
    usual = room[0] - margins[0], room[1] - margins[1]

    def unfiltered() -> Size:
        found = _fitted(data, spec, room, usual, data.conditions)
        return found[0].size if found else usual

    try:
        return data.cached(("tile", spec, room), unfiltered) if filtered else usual
    except Interrupted:
        raise
    except ChartfitError:
        return usual


def _is_readable(made: Recommendation) -> bool:
    least = SMALLEST_NUMBER if made.technique == "number" else SMALLEST_PLOT
    return made.verdict == "good" and made.size[0] >= least[0] and made.size[1] >= least[1]


def _want_of_height(tile: Tile) -> int:
    """2 for a tile that is too small or flat, 1 if it only cuts labels that could wrap, else 0."""
    made = tile.chart
    if not isinstance(made, TileChart) or made.technique == "number":
        return 2 * tile.too_small
    return 2 if tile.too_small or made.size[1] < ROOMY[1] else int(made.cuts_labels)


def fit_tile(
    data: Dataset, spec: ChartSpec, box: Box, where: Sequence[Condition] = (), grow: bool = False
) -> Tile:
    """The chart in `box`, under a board's filters. With `grow`, the box gets the height it needs.

    A chart that cannot be made gives a tile that says why.
    """
    spec = replace(spec, size=None)
    title = spec.labels.get("title") or ", ".join(spec.columns[:3])
    try:
        tile = _fit(data, spec, box, where, title)
        for rows in (2, 5, 9) if grow else ():
            # Whole labels are not worth a tile as high as a phone's screen.
            if (want := _want_of_height(tile)) <= (rows > 5):
                break
            taller = _fit(data, spec, (*box[:3], box[3] + rows * ROW), where, title)
            tile = taller if _want_of_height(taller) < want else tile
    except Interrupted:
        raise
    except ChartfitError as refusal:
        return Tile.spoiled(box, title, str(refusal))
    return tile


def _fit(data: Dataset, spec: ChartSpec, box: Box, where: Sequence[Condition], title: str) -> Tile:
    report(0, "Fitting the tiles")
    room, asked, shared = box[2:], under_filters(data, spec, where), (*data.conditions, *where)
    # The rows that pass the board's filters are found once, for all its tiles.
    names = {column.name for column in data.columns}
    rows = data.where(*where) if all(c.column in names for c in where) else data
    if where and not rows.derive(**spec.derive).where(*asked.where).rows:
        return Tile.spoiled(box, chart(data, spec).title, NO_ROWS)
    found = _fitted(rows, asked, room, _first_guess(data, spec, room, bool(where)), shared)
    if found and not where:
        size = found[0].size
        data.cached(("tile", spec, room), lambda: size)
    if found and _is_readable(found[0]):
        return Tile(box, found[0], drawn=found[1])
    if found:
        title, (width, height) = found[0].title, found[0].size
        found = _fitted(rows, asked, (room[0], room[1] - NOTICE), (width, height - NOTICE), shared)
    # Below this its text would run together, which is worse than no chart.
    least = SMALLEST_NUMBER if spec.technique == "number" else SMALLEST_PLOT
    if not found or found[0].size[0] < least[0] or found[0].size[1] < least[1]:
        return Tile.spoiled(box, title, TOO_SMALL)
    return Tile(box, found[0], problem=TOO_SMALL, drawn=found[1])


def _larger(tile: TileSpec) -> Iterator[tuple[int, int]]:
    """Larger sizes in columns and rows, the smallest in area first."""
    widths = {tile.width, *(w for w in (3, 4, 6, 8, COLUMNS) if w > tile.width)}
    steps = (3, 4, 5, 7) if tile.is_number else (6, 9, 13, 18)
    heights = {tile.height, *(h for h in steps if h > tile.height)}
    sizes = {(w, h) for w in widths for h in heights} - {(tile.width, tile.height)}
    yield from sorted(sizes, key=lambda size: (size[0] * size[1], size))


def room_needed(
    data: Dataset, tile: TileSpec, width: int, where: Sequence[Condition] = ()
) -> tuple[int, int] | None:
    """The least columns and rows in which the chart is readable on a board `width` px wide."""
    assert tile.chart is not None
    spec, tried = tile.chart, dict[Box, bool]()

    def helps(size: tuple[int, int]) -> bool:
        box = 0, 0, span(reflowed(size[0], width), width), size[1] * ROW - GAP
        if box not in tried:
            tried[box] = not fit_tile(data, spec, box, where).problem
        return tried[box]

    sizes = list(_larger(tile))
    return next(filter(helps, sizes)) if sizes and helps(sizes[-1]) else None


def retuned(made: Recommendation, data: Dataset, size: Size) -> TileChart | None:
    """The same chart at another plot area, measured but not drawn."""
    try:
        return TileChart.on_board(chart(data, replace(made.spec, size=size)), ())
    except Interrupted:
        raise
    except ChartfitError:
        return None
