"""What the lines show, in sentences that hold."""

import numpy as np

from recommender.plotting import words
from recommender.plotting.comparison import Comparison, Dimension, few_rows, is_thin
from recommender.plotting.periods import period_label, period_value
from recommender.techniques.basic.line.drawing import partial_ends
from recommender.techniques.basic.line.series import (
    Lines,
    is_listed,
    steps,
)
from recommender.techniques.view import View


def finding(view: View, lines: Lines, heading: str) -> str:
    x, unit, partial = view.x, view["unit"], partial_ends(view, lines)
    few = few_rows(lines.measure)
    drawn = [
        (line, np.flatnonzero(~np.isin(line.x, partial) & ~is_thin(line.rows, few)))
        for line in lines.lines
    ]
    drawn = [(line, whole) for line, whole in drawn if len(whole) > 1]
    if view["relative"] or not drawn or len({c.shown_unit for c in view.all("y")}) > 1:
        return ""
    line, whole = max(drawn, key=lambda pair: pair[0].y[pair[1]].max())
    positions = steps(view)

    def point(at: int) -> str:
        along = line.x[at]
        place = positions.labels[int(along)] if positions else period_label(x, along, unit)
        return f"{lines.measure.show(line.y[at])} ({place})"

    first, last, peak = whole[0], whole[-1], whole[line.y[whole].argmax()]
    whose = f" for {words.brief(line.label)}" if view.role("colour") else ""
    top = "" if line.y[peak] in line.y[[first, last]] else f", with a peak of {point(peak)}"
    heading = "The count" if lines.measure.how == "count" else heading
    if len(view.all("y")) > 1:
        heading, whose = "The line", f" for {words.brief(line.label)}"
    goes = words.agreeing(heading, "goes")
    claim = f"{heading}{whose} {goes} from {point(first)} to {point(last)}{top}."
    thin = is_thin(line.rows, few) & ~np.isin(line.x, partial)
    passed_over = thin[[0, -1]].any() or np.any(line.y[thin] > line.y[peak])
    return f"Among points with more than a few rows: {claim}" if passed_over else claim


def compared(view: View, lines: Lines) -> Comparison | None:
    """The points of a single line, apart from those that it draws as unfinished."""
    if len(lines.lines) > 1:
        return None
    (line,), unit, positions = lines.lines, view["unit"], steps(view)
    kept = np.flatnonzero(~np.isin(line.x, partial_ends(view, lines)))
    if positions is not None:
        along = Dimension.of(positions, line.x[kept].astype(np.int64))
    else:

        def label(at: int) -> str:
            return period_label(view.x, line.x[at], unit)

        def value(at: int) -> str:
            return period_value(view.x, line.x[at], unit)

        # A filter can name a value, a month, a quarter or a year, but no other stretch of time.
        named = unit in ("month", "quarter", "year") or (unit == "exact" and is_listed(view.x))
        along = Dimension(view.x, kept, label, value if named else lambda _: None)
    return Comparison((along,), line.y[kept], line.rows[kept], few_rows(lines.measure))


def remarks(view: View, lines: Lines) -> tuple[str, ...]:
    """What a reader of the figure alone must know."""
    by, said = view.role("colour"), []
    if by is not None and len(lines.lines) < (values := view.data.table.distinct(by.name)):
        said.append(f"Shows {len(lines.lines)} of the {words.values_of(by, values)}.")
    if lines.band:
        said.append("The band reaches from the lowest to the highest row.")
    if partial_ends(view, lines):
        said.append(f"A dotted end is a {view['unit']} that the data covers only in part.")
    return tuple(said)
