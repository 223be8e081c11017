"""The one look of all charts: colours, and which category gets which."""

import base64
import io
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recommender.data.column import Column
from recommender.data.table import Levels, Value
from recommender.metrics.colour_difference import contrast_on_white, differences, told_apart
from recommender.plotting.lettering import escape, shorten
from recommender.style import PALETTES, STANDARD

# Techniques draw in these. Another palette takes their place in the finished plot.
PALETTE = PALETTES[STANDARD]
# For marks whose colours have an order. It ends before it gets faint, and has nine distinct steps.
ORDERED = ("#090434", "#251552", "#402771", "#5b3c91", "#7c4f7f", "#9d5558", "#c25d31", "#d47f00")
# From little to much. The first is still plain on white, so one lone row shows.
RAMP = ("#9ccfe0", "#4fa8cf", "#2378b5", "#234a96", "#1b1c5c")
# For pictures that fill their area: its yellow end is too faint for a mark on white.
VIRIDIS = ("#440154", "#414487", "#2a788e", "#22a884", "#7ad151", "#e8d820")
MAIN, ACCENT = PALETTE[0], PALETTE[5]
OTHER, MISSING = "#8d949c", "#c6cbd1"
INK, FAINT, GRID = "#1f2933", "#56616d", "#e8ebee"
WARNING = "#9a3412"
OTHER_LABEL, MISSING_LABEL = "Other", "(missing)"

PLOT_CONFIG = {"showSendToCloud": False, "displaylogo": False, "responsive": False}

LEGEND_TEXT = 150
# A few of many numbers would look alike on the ramp of them all, and get a ramp of their own.
MOST_STEPS = 12


def rgb(colour: str) -> NDArray[np.int64]:
    return np.array([int(colour[at : at + 2], 16) for at in (1, 3, 5)])


def blend(ramp: Sequence[str], shares: Any) -> NDArray[np.uint8]:
    """The ramp's colours at `shares` of its length, as rows of red, green and blue."""
    stops, channels = np.linspace(0, 1, len(ramp)), np.array([rgb(c) for c in ramp]).T
    return np.stack([np.interp(shares, stops, c) for c in channels], -1).round().astype(np.uint8)


def shades(ramp: Sequence[str], count: int) -> list[str]:
    """`count` colours spread along a ramp."""
    return ["#" + bytes(row).hex() for row in blend(ramp, np.linspace(0, 1, count))]


def colorscale(ramp: Sequence[str]) -> list[list[Any]]:
    return [[at / (len(ramp) - 1), colour] for at, colour in enumerate(ramp)]


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = rgb(colour)
    return f"rgba({red},{green},{blue},{opacity:.3g})"


def ink_on(colour: str) -> str:
    """The colour for text on a mark."""
    return "white" if contrast_on_white(colour) >= 4.5 else "black"


def level_labels(column: Column, levels: Levels) -> list[str]:
    """The plain label of each slot."""
    labels = [column.shown(value) for value in levels.values]
    taken = OTHER_LABEL.casefold() in map(str.casefold, labels)
    other = "All the rest" if taken else OTHER_LABEL
    return labels + [other] * levels.other + [MISSING_LABEL] * levels.missing


def level_colours(column: Column, levels: Levels, ranking: Sequence[Value] = ()) -> list[str]:
    """The colour of each slot: a ramp for ordered values, and the same under any filter.

    Colours go by a value's place among those of the unfiltered column, or in `ranking`. Only
    steps that would look alike on the ramp of all values are spread over a ramp of their own.
    """
    whole, shown = column.unfiltered, levels.values
    if whole.continuous and not whole.has_at_most(MOST_STEPS):
        known = list(shown)
    elif whole.ordered:
        known = whole.in_order(list({*whole.frequencies.values, *shown}))
    else:
        known = list(dict.fromkeys([*(ranking or whole.frequencies.values), *shown]))
    place = {value: at for at, value in enumerate(known)}
    if whole.ordered and len(known) > 2:
        ramp = shades(ORDERED, len(known))
        colours = [ramp[place[value]] for value in shown]
        if not told_apart(colours).all():
            ramp, rising = shades(ORDERED, len(shown)), sorted(shown, key=place.__getitem__)
            colours = [ramp[rising.index(value)] for value in shown]
    else:
        colours = ranked_colours([place[value] for value in shown])
    return colours + [OTHER] * levels.other + [MISSING] * levels.missing


def ranked_colours(ranks: Sequence[int]) -> list[str]:
    """The first ranks own a colour of the palette each. Later ones take the first that is free."""
    colours = {rank: PALETTE[rank] for rank in ranks if rank < len(PALETTE)}
    for rank in sorted(set(ranks) - set(colours)):
        free = [hue for hue in PALETTE if hue not in colours.values()]
        colours[rank] = free[0] if free else _spare_colour((*colours.values(), OTHER))
    return [colours[rank] for rank in ranks]


@lru_cache(maxsize=256)
def _spare_colour(taken: tuple[str, ...]) -> str:
    """Of the palette's darker shades, the one least like those taken."""
    spare = [shade for hue in PALETTE for shade in shades((hue, "#000000"), 5)[1:3]]
    return spare[differences([*spare, *taken])[: len(spare), len(spare) :].min(axis=1).argmax()]


def legend_name(entry: str) -> str:
    """A plain label as a trace's name, cut to the room that `canvas` leaves for it."""
    return escape(shorten(entry, LEGEND_TEXT))


def picture(pixels: NDArray[np.uint8], colours: Sequence[str]) -> dict[str, Any]:
    """A layout image that fills the plot area. Pixel 0 is clear, and n is the nth colour.

    The first row of `pixels` is the lowest.
    """
    from PIL import Image

    image, file = Image.fromarray(np.ascontiguousarray(pixels[::-1])), io.BytesIO()
    image.putpalette(bytes.fromhex("ffffff" + "".join(colour[1:] for colour in colours)))
    image.save(file, "PNG", transparency=0, compress_level=3)
    source = "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()
    place = {"xref": "paper", "yref": "paper", "x": 0, "y": 1, "sizex": 1, "sizey": 1}
    return {"source": source, **place, "sizing": "stretch", "layer": "above"}
