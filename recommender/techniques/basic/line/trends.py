"""The trend of each line: straight, smooth, or a moving average."""

from dataclasses import replace

import numpy as np

from recommender.data.column import Kind
from recommender.data.table import Floats
from recommender.metrics import regression
from recommender.plotting import words
from recommender.plotting.guides import Units
from recommender.plotting.periods import UNITS
from recommender.techniques.basic.line.drawing import partial_ends
from recommender.techniques.basic.line.series import Line, Lines, is_by_pixel, is_listed, points
from recommender.techniques.common import trends
from recommender.techniques.common.references import Guides, is_set, left_out
from recommender.techniques.common.trends import FEWEST, PLACES, Trend, Wording
from recommender.techniques.settings import Setting
from recommender.techniques.view import View

TREND = replace(trends.TREND, choices=(*trends.TREND.choices, ("moving", "Moving average")))
WINDOW = Setting(
    "trend_window",
    "Points in the moving average",
    "int",
    "If empty, a natural cycle such as 7 days or 12 months.",
    "",
    2,
)
# Windows that even out a cycle, the shortest first.
CYCLES = {
    "minute": (60, 1440),
    "hour": (24, 168),
    "day": (7, 28, 91, 365),
    "week": (4, 13, 52),
    "month": (12,),
    "quarter": (4,),
    "year": (5,),
}
# A window smooths too little to be seen if more than this many fit along the line.
MOST_WINDOWS = 60


def complete(view: View, lines: Lines) -> list[Line]:
    """Each line with all of its points, unscaled, without the periods covered only in part."""
    partial = partial_ends(view, lines)
    return [
        line.with_values(np.where(np.isin(line.x, partial), np.nan, line.y)).known()
        for line in points(view)
    ]


def _unit(view: View, x: Floats) -> str:
    """The unit of time from each point to the next, if there is one."""
    if view.x.kind is not Kind.TIME or len(x) < 2:
        return ""
    gaps = np.diff(x)
    return next((u for u, length in UNITS.items() if np.all(abs(gaps / length - 1) < 0.1)), "")


def _window(view: View, lines: Lines) -> tuple[int, str]:
    """One window for all lines, and the name of what it counts."""
    x = max((line.x for line in complete(view, lines)), key=len)
    unit = _unit(view, x)
    cycles = [n for n in CYCLES.get(unit, ()) if len(x) / MOST_WINDOWS <= n <= len(x) / 2]
    return view[WINDOW.name] or next(iter(cycles), max(3, len(x) // 15 | 1)), unit or "point"


def _fitted(view: View, line: Line, weighted: bool, window: int) -> Trend | None:
    kind = view[TREND.name]
    if len(line.x) < (max(FEWEST, (window | 1) + 1) if kind == "moving" else FEWEST):
        return None
    # Near zero, since the squares of times would lose their differences to rounding.
    start, span = line.x[0], line.x[-1] - line.x[0]
    middle, spread = float(np.median(line.y)), float(np.ptp(line.y)) or 1.0
    x, y = (line.x - start) / span, (line.y - middle) / spread
    sums = regression.point_sums(x, y, line.rows if weighted else np.ones_like(x))
    fit, places = regression.straight_fit(sums), np.linspace(0, 1, PLACES)
    across = np.linspace(start, line.x[-1], PLACES)
    if kind == "moving":
        across, fitted = line.x[window // 2 : -(window // 2)], regression.moving_average(y, window)
    elif kind == "smooth":
        fitted = regression.smooth_fit(sums, places, trends.smoothing_span(len(x)))
    else:
        fitted = fit.at(places)
    label = line.label if view.role("colour") or len(view.all("y")) > 1 else ""
    chance = regression.serial_p_value(x, y, fit)
    slope = fit.slope * spread / span
    return Trend(label, line.colour, across, fitted * spread + middle, slope, chance)


def line_trends(view: View, lines: Lines) -> dict[str, Trend]:
    """By the label of their line. An average counts for as many rows as are behind it."""
    if not is_set(view, TREND):
        return {}

    def fit() -> dict[str, Trend]:
        weighted = lines.measure.how == "mean" or is_by_pixel(view)
        window = _window(view, lines)[0]
        found = {one.label: _fitted(view, one, weighted, window) for one in complete(view, lines)}
        return {label: trend for label, trend in found.items() if trend is not None}

    return view.cached("line trends", fit)


def wording(view: View, lines: Lines, heading: str = "") -> Wording:
    step = 1.0, f"with each step of {words.name(view.x)}"
    if view.x.continuous:
        step = trends.step_along(view.x, unit=view["unit"])
    if len(view.all("y")) > 1:
        return Wording("the value", Units(), *step)
    own = lines.measure.column is not None and heading.startswith(words.name(lines.measure.column))
    subject = heading if own else f"the {heading[:1].lower()}{heading[1:]}"
    return Wording(subject, Units.of(lines.measure), *step)


def remark(view: View, lines: Lines) -> str:
    """What a reader of the figure alone must know."""
    if not (found := [*line_trends(view, lines).values()]):
        return ""
    kind = view[TREND.name]
    name = (
        "{}-{} moving average".format(*_window(view, lines))
        if kind == "moving"
        else f"{kind} trend"
    )
    look = "dashed" if kind == "straight" else "bold"
    key = f"The {look} line is the {name}." if len(found) == 1 else f"The {look} lines are {name}s."
    return f"{key} {trends.chance_sentence(found) if kind == 'straight' else ''}".strip()


def guides(view: View, lines: Lines, heading: str) -> Guides:
    if not is_set(view, TREND):
        return Guides()
    found, kind = line_trends(view, lines), view[TREND.name]
    needs = f"it takes {FEWEST} complete points"
    if kind == "moving":
        needs = f"there are too few complete points for a window of {_window(view, lines)[0]:,}"
    if not found:
        return left_out("trend line", needs)
    notes = []
    if partial_ends(view, lines):
        notes.append(f"The trend leaves out any {view['unit']} that the data covers only in part.")
    if view.x.continuous and view["unit"] == "exact" and not is_listed(view.x):
        notes.append("The trend is an estimate, from all rows combined in narrow bins.")
    finding = wording(view, lines, heading).finding([*found.values()], kind)
    said = Guides((), (finding,), tuple(notes))
    if without := [words.brief(line.label) for line in lines.lines if line.label not in found]:
        said += left_out(f"trend line for {words.listing(without)}", needs)
    return said
