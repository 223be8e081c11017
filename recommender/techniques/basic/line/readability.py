"""What limits a line chart: lines that hide each other, scribbles, and colours that look alike."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from recommender.data.table import Floats
from recommender.plotting import words
from recommender.techniques.basic.line.series import STROKE, Lines
from recommender.techniques.common.limits import Limit, colour_limit, tightest

# A line within this many pixels of zero is read as zero.
FLOOR = 2 * STROKE
# The eye loses a line for this many pixel columns on each side of a steep crossing.
CROSSING = 4
# A scribble goes over a fifth of the height this many times within this many pixel columns.
RETRACED, STRETCH = 2.5, 9
# However clear the others are, each line must be clear along this share to count in full.
ENOUGH_OF_ONE = 0.4

Flags = NDArray[np.bool_]


def pixel_spans(lines: Lines) -> tuple[Floats, Floats]:
    """Each line's lower and upper edge in each pixel column, and NaN where it does not reach."""
    (width, height), (left, right), (low, high) = lines.size, lines.across, lines.up
    bottoms, tops = np.full((2, len(lines.lines), width), np.nan)
    for at, line in enumerate(lines.lines):
        x = (line.x - left) / (right - left or 1) * (width - 1)
        y = (line.y - low) / (high - low or 1) * (height - STROKE)
        columns = np.arange(int(x[0]), int(x[-1]) + 1)
        ends = np.interp([columns, columns + 1], x, y)
        bottom, top, own = ends.min(axis=0), ends.max(axis=0), x.astype(int) - columns[0]
        np.minimum.at(bottom, own, y)
        np.maximum.at(top, own, y)
        bottoms[at, columns], tops[at, columns] = bottom.astype(int), top.astype(int) + STROKE
    return bottoms, tops


def covered(bottoms: Floats, tops: Floats) -> Flags:
    """The pixel columns in which other lines lie on more than half of a line."""
    overlap = np.fmax(np.minimum(tops[:, None], tops) - np.maximum(bottoms[:, None], bottoms), 0)
    return overlap.sum(axis=1) > 1.5 * (tops - bottoms)


def _around(values: NDArray, reach: int) -> list[NDArray]:
    """Each pixel column's values, and those of the columns within `reach` of it."""
    padded = np.pad(values, ((0, 0), (reach, reach)), "edge")
    return [*sliding_window_view(padded, values.shape[1], axis=1).swapaxes(0, 1)]


def _hidden(bottoms: Floats, tops: Floats) -> Flags:
    """Where a line is covered, or tangled in a crossing at more than 45 degrees."""
    under = covered(bottoms, tops)
    return under | np.any(_around(under & (tops - bottoms > STROKE + 1), CROSSING), axis=0)


def _scribbled(bottoms: Floats, tops: Floats, height: int) -> Flags:
    rise, reach = tops - bottoms - STROKE, STRETCH // 2
    band = np.max(_around(tops, reach), axis=0) - np.min(_around(bottoms, reach), axis=0)
    retraced = np.sum(_around(rise, reach), axis=0) > RETRACED * band
    return (rise + STROKE > height / 3) | (retraced & (band > height / 5))


def _counted(lines: Lines, bottoms: Floats, tops: Floats) -> Flags:
    """The pixel columns that count: where all lines lie at zero, none has anything to hide."""
    low, high = lines.up
    zero = -low / (high - low or 1) * (lines.size[1] - STROKE)
    risen = ((bottoms < zero - FLOOR) | (tops - STROKE > zero + FLOOR)).any(axis=0)
    return ~np.isnan(tops) & (risen if risen.any() else True)


def _sentence(lines: Lines, hidden: float, scribbled: float) -> str:
    count = len(lines.lines)
    if scribbled > hidden:
        whose = "The line jumps" if count == 1 else "The lines jump"
        length = f"{words.percent(scribbled)} of {'its' if count == 1 else 'their'} length"
        return f"{whose} too fast to follow along {length}."
    if hidden:
        length = f"{words.percent(hidden)} of their length"
        return f"The {count} lines cross or hide each other along {length}."
    if count > 1:
        return f"None of the {count} lines hides another."
    if (points := len(lines.lines[0].x)) == 1:
        return "The line has only one point."
    if lines.reduced or points > lines.size[0]:
        return "The line has more points than pixels, but is calm enough to follow."
    room = words.number(lines.size[0] / points, 2)
    return f"The line has {room} px for each of its {points:,} points."


def limit(lines: Lines) -> Limit:
    bottoms, tops = pixel_spans(lines)
    counted = _counted(lines, bottoms, tops)
    scribbled = _scribbled(bottoms, tops, lines.size[1]) & counted
    hidden = _hidden(bottoms, tops) & counted
    lengths, lost = counted.sum(axis=1), (hidden | scribbled).sum(axis=1)
    total = lengths.sum()
    sentence = _sentence(lines, hidden.sum() / total, scribbled.sum() / total)
    # A short line counts as lost only over the columns that it has, out of the longest one's.
    gone = lost / lengths.max()
    worst = int(gone.argmax())
    name, share = words.brief(lines.lines[worst].label), lost[worst] / max(lengths[worst], 1)
    return tightest(
        Limit(float(1 - lost.sum() / total), sentence),
        Limit(
            float(1 - gone[worst]) / ENOUGH_OF_ONE,
            f"The line of {name} cannot be followed along {words.percent(share)} of its length.",
        ),
        colour_limit([line.colour for line in lines.lines]),
    )
