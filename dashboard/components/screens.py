"""The plot area that a chart gets on each kind of screen."""

from dashboard.links import Query, Size
from recommender import parse_size

WINDOW, CUSTOM = "window", "custom"
# Each is a screen less the room that axes, a title and a legend take.
SCREENS: dict[str, tuple[str, Size | None]] = {
    WINDOW: ("This window", None),
    "slide": ("A slide", (1040, 560)),
    "phone": ("A phone", (280, 360)),
    "wall": ("A large screen", (1660, 900)),
    CUSTOM: ("A size of my own", None),
}
# What a phone has for a chart with its axes and legend.
PHONE_WIDTH = 360
# These mirror assets/chart.css: from this width on, the controls stand beside the chart.
TWO_COLUMNS = 1000
NARROW, WIDEST = 700, 2000
CONTROLS, PADDING = 350, 122
# What axes and a legend take beside a plot area, and what the page takes above and below it.
AXES, LEGEND, ABOVE = 84, 120, 440
ABOVE_IF_NARROW = 560
# Beyond this a chart is more than one glance takes in at a desk.
LARGEST = (1200, 720)
NARROWEST = 100


def stage(window: Size) -> int:
    """The width of the box that the chart page draws in."""
    width = min(window[0], WIDEST)
    if width <= NARROW:
        return width - 30
    return width - PADDING - (CONTROLS if width >= TWO_COLUMNS else 0)


def half_stage(window: Size) -> int:
    """The same for each side of a comparison."""
    width = min(window[0], WIDEST)
    return (width - PADDING - 62) // 2 if width >= TWO_COLUMNS else stage(window)


def in_window(window: Size) -> Size:
    """The largest plot area, in round numbers, that the chart page shows without scrolling."""
    across = stage(window) - AXES
    if window[0] <= NARROW:
        return _round(across), _round(min(across * 1.2, 440, max(window[1] - ABOVE_IF_NARROW, 240)))
    across = min(across - LEGEND, LARGEST[0])
    return _round(across), _round(min(max(window[1] - ABOVE, 400), across * 0.8, LARGEST[1]))


def target(query: Query, window: Size) -> tuple[str, Size]:
    """The screen that a gallery's address names, and its plot area."""
    given = query.get("size")
    screen = query.choice("screen", SCREENS, CUSTOM if given else WINDOW)
    if screen == CUSTOM and given:
        return screen, parse_size(given)
    return screen, SCREENS[screen][1] or in_window(window)


def room(screen: str, window: Size) -> int | None:
    """The width that a whole chart must keep to, on a screen that has no margin to spare."""
    return {WINDOW: stage(window), "phone": PHONE_WIDTH}.get(screen)


def narrowed(size: Size, drawn_width: int, most: int) -> Size:
    """The plot area less what its figure, with axes and legend, is wider than `most`."""
    width, height = size
    if drawn_width <= most or width <= NARROWEST:
        return size
    return max((width - (drawn_width - most)) // 10 * 10, NARROWEST), height


def _round(side: float) -> int:
    return max(int(side) // 20 * 20, NARROWEST)
