"""Shares a screen out among a board's charts, by measuring each at the sizes it could have."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from recommender.boards.contents import headline_numbers, main_charts, own_spec
from recommender.boards.grid import COLUMNS, GAP, ROW, TABLET, TileSpec, span
from recommender.boards.tiles import ROOMY, TileChart, fit_tile, retuned
from recommender.data.column import Kind
from recommender.data.conditions import Condition
from recommender.data.dataset import Dataset
from recommender.errors import ChartfitError
from recommender.plotting.axes import LABEL_PITCH
from recommender.progress import report
from recommender.spec import ChartSpec, Size

# The ways to divide a band, in columns.
PATTERNS = ((12,), (6, 6), (8, 4), (4, 4, 4))
NARROWEST_CHART, NARROWEST_NUMBER, MOST_NUMBERS = 370, 230, 4
NUMBER_ROWS, TALLEST_NUMBER_ROWS = 4, 6
FEWEST_BAND_ROWS = 6
# The rows that a second and a third band of charts need.
MORE_BANDS = (14, 26)
# A board for a narrow screen has the tiles of one for a desk, which then reflow.
DESK = (1280, 900)
SPARE_CHARTS = 2
# What each chart is worth beside the one ranked above it.
NEXT_IN_RANK = 0.75
# Small, so that they decide only between layouts that are equally readable.
EARLY, WIDE_FOR_TIME, UNEVEN = 0.03, 0.05, 0.02
UNREADABLE, WARNED, CUT_LABELS = -1.0, 0.2, 0.85
# Of width to height, and what a tile beyond these bounds loses.
SHAPES, MISSHAPEN = (0.9, 4.5), 0.12
# Charts are ranked at the size of a large tile, so that none is simplified for want of room.
RANKED_AT = (720, 320)
# What title, filters and an axis take of a tile's height above and below a ranking.
AROUND_BARS, FEWEST_BARS = 150, 5


class _Candidate:
    """A chart that is drawn once, to learn its margins, and from then on only measured."""

    def __init__(self, data: Dataset, spec: ChartSpec, width: int, columns: int, rows: int) -> None:
        self.data, self.spec, self.width = data, spec, width
        self._start = columns, rows
        self._chart = fit_tile(data, spec, (0, 0, span(columns, width), rows * ROW - GAP)).chart
        self._known: dict[tuple[int, int], float] = {}

    @property
    def follows_time(self) -> bool:
        names = self.spec.encoding.get("x", ()) if self._chart else ()
        rows = self._chart.data if self._chart else self.data
        timed = any(rows.column(name).kind is Kind.TIME for name in names)
        return timed or "periods" in self.spec.encoding

    def quality(self, columns: int, rows: int) -> float:
        """From 1 for a chart that is readable and whole, down to `UNREADABLE`."""
        if any(q >= 1 and c <= columns and r <= rows for (c, r), q in self._known.items()):
            return 1.0
        if (columns, rows) not in self._known:
            self._known[columns, rows] = self._measure(columns, rows)
        return self._known[columns, rows]

    def _measure(self, columns: int, rows: int) -> float:
        if self._chart is None:
            box = 0, 0, span(columns, self.width), rows * ROW - GAP
            made = fit_tile(self.data, self.spec, box).chart
        else:
            wider = span(columns, self.width) - span(self._start[0], self.width)
            width, height = self._chart.size
            size = width + wider, max(height + (rows - self._start[1]) * ROW, ROW)
            made = retuned(self._chart, self.data, size)
        if not isinstance(made, TileChart) or made.verdict != "good":
            return UNREADABLE
        roomy = min(made.size[0] / ROOMY[0], 1) * min(made.size[1] / ROOMY[1], 1)
        faults = (WARNED if made.warnings else 1) * (CUT_LABELS if made.cuts_labels else 1)
        return made.readability * made.detail * roomy * faults


Band = list[tuple[_Candidate, int]]


def _assigned(
    candidates: Sequence[_Candidate], patterns: Sequence[Sequence[int]], rows: Sequence[int]
) -> tuple[float, list[Band]]:
    """The best chart for each place in bands of these patterns and heights, and their worth."""
    from scipy.optimize import linear_sum_assignment

    places = [(band, columns) for band, own in enumerate(patterns) for columns in own]
    worth = np.zeros((len(places), len(candidates)))
    for (at, (band, columns)), (rank, one) in product(enumerate(places), enumerate(candidates)):
        wide = WIDE_FOR_TIME * one.follows_time * min(columns, 8) / 4
        shape = span(columns, one.width) / (rows[band] * ROW)
        liking = wide - EARLY * (band + at / len(places))
        liking -= MISSHAPEN * (not SHAPES[0] <= shape <= SHAPES[1])
        worth[at, rank] = NEXT_IN_RANK**rank * (one.quality(columns, rows[band]) + liking)
    taken, chosen = linear_sum_assignment(worth, maximize=True)
    bands: list[Band] = [[] for _ in patterns]
    for at, rank in zip(taken, chosen, strict=True):
        bands[places[at][0]].append((candidates[rank], places[at][1]))
    return float(worth[taken, chosen].sum()), bands


def _heights(total: int, count: int) -> list[tuple[int, ...]]:
    """Equal bands first, then each way for one band to give two rows to another."""
    even = [total // count + (band < total % count) for band in range(count)]
    moved = [
        tuple(rows + 2 * ((band == to) - (band == away)) for band, rows in enumerate(even))
        for to, away in product(range(count), repeat=2)
        if to != away and even[away] - 2 > FEWEST_BAND_ROWS
    ]
    return [tuple(even), *moved]


def _shortened(spec: ChartSpec, rows: int) -> ChartSpec:
    """A ranking with no more bars than a tile of this height has room to name."""
    most = max((rows * ROW - AROUND_BARS) // (LABEL_PITCH + 1), FEWEST_BARS)

    def shorter(condition: Condition) -> Condition:
        if condition.op != "top" or condition.column not in spec.encoding.get("x", ()):
            return condition
        value = condition.value
        fewer = (min(value[0], most), *value[1:]) if isinstance(value, tuple) else min(value, most)
        return condition._replace(value=fewer)

    return replace(spec, where=tuple(map(shorter, spec.where)))


def _chart_tiles(data: Dataset, width: int, rows: int, about: str | None) -> list[TileSpec]:
    patterns = [own for own in PATTERNS if span(min(own), width) >= NARROWEST_CHART]
    count, across = 1 + sum(rows >= least for least in MORE_BANDS), max(map(len, patterns))
    charts = main_charts(data, RANKED_AT, count * across + SPARE_CHARTS, about)
    if not charts:
        return []
    count = min(count, -(-len(charts) // 2))
    heights, narrowest = _heights(rows, count), COLUMNS // min(across, len(charts))
    candidates = []
    for done, made in enumerate(charts):
        report(done / len(charts), "Measuring the room that each chart needs")
        spec = _shortened(own_spec(made, data), rows // count)
        candidates.append(_Candidate(data, spec, width, narrowest, rows // count))
    # A few charts that need height may do better in one band less.
    fewer = _heights(rows, count - 1) if count > 1 and len(charts) <= (count - 1) * across else []
    layouts = []
    for own in (*heights, *fewer):
        for division in product(patterns, repeat=len(own)):
            if sum(map(len, division)) <= len(candidates):
                worth, bands = _assigned(candidates, division, own)
                layouts.append((worth - UNEVEN * (max(own) - min(own) > 1), bands, own))
    _, bands, tall = max(layouts, key=lambda layout: layout[0])
    return [
        TileSpec(one.spec, width=columns, height=min(own, TileSpec.HEIGHTS[-1]))
        for band, own in zip(bands, tall, strict=True)
        for one, columns in band
    ]


def _number_tiles(data: Dataset, width: int, about: str | None) -> list[TileSpec]:
    specs = headline_numbers(data, min(MOST_NUMBERS, width // NARROWEST_NUMBER), about)
    if not specs:
        return []
    columns = COLUMNS // len(specs)
    # A figure with no time and no filter has no sparkline or statement to leave room for.
    plain = not any(spec.where or {"x", "periods"} & set(spec.encoding) for spec in specs)
    for rows in range(NUMBER_ROWS - plain, TALLEST_NUMBER_ROWS + 1):
        box = 0, 0, span(columns, width), rows * ROW - GAP
        if not any(fit_tile(data, spec, box).problem for spec in specs):
            break
    return [TileSpec(spec, width=columns, height=rows) for spec in specs]


def plan_board(data: Dataset, size: Size, about: str | None = None) -> list[TileSpec]:
    """The tiles of a board that fills a screen of `size`: numbers on top, and charts below."""
    width, height = size if size[0] >= TABLET else DESK
    numbers = _number_tiles(data, width, about)
    rows = round((height + GAP) / ROW) - (numbers[0].height if numbers else 0)
    tiles = [*numbers, *_chart_tiles(data, width, max(rows, FEWEST_BAND_ROWS), about)]
    if not tiles:
        raise ChartfitError(
            "There is nothing to put on a dashboard: every column is an identifier, free text, "
            "empty or always the same. Choose columns yourself, or change a column's kind."
        )
    return tiles
