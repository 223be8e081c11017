"""Other colours for a finished plot. Techniques draw in the standard ones, and know no others."""

import base64
import io
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

import numpy as np

from recommender.metrics.colour_difference import differences, told_apart
from recommender.plotting import theme
from recommender.plotting.plot import Plot, Trace
from recommender.style import PALETTES

Paint = Callable[[str], str]

# What a palette's colours must also differ from.
BACKDROP = ("#ffffff", theme.OTHER, theme.MISSING)
_HEX = re.compile(r"#[0-9a-f]{6}")
_RGBA = re.compile(r"rgba\((\d+),(\d+),(\d+),([^)]+)\)")
_PNG = "data:image/png;base64,"
_FIXED = {*BACKDROP, "#000000", theme.INK, theme.FAINT, theme.GRID}


@lru_cache(maxsize=256)
def colours_of(palette: str) -> tuple[str, ...]:
    """Ten colours: one's own, and after them those of the palettes that differ most from them."""
    colours = list(PALETTES.get(palette) or palette.split(","))
    spare = [colour for own in PALETTES.values() for colour in own]
    while len(colours) < len(theme.PALETTE):
        apart = differences([*spare, *colours, *BACKDROP])[: len(spare), len(spare) :].min(axis=1)
        colours.append(spare[apart.argmax()])
    return tuple(colours)


def solid(colour: Any) -> str | None:
    """A colour as "#rrggbb", without its opacity; None for anything else."""
    if not isinstance(colour, str):
        return None
    if parts := _RGBA.fullmatch(colour):
        return "#" + bytes(map(int, parts.groups()[:3])).hex()
    return colour if _HEX.fullmatch(colour) else None


def exchanging(swaps: Mapping[str, str], mixed: bool = False) -> Paint:
    """Exchanges these colours, and with `mixed` their blends with white or black too."""

    @cache
    def paint(colour: str) -> str:
        if colour in swaps or not mixed or colour in _FIXED or colour in theme.PALETTE:
            return swaps.get(colour, colour)
        for old, new in swaps.items():
            for base in ("#ffffff", "#000000"):
                way, gone = theme.rgb(old) - theme.rgb(base), theme.rgb(colour) - theme.rgb(base)
                share = gone @ way / max(way @ way, 1)
                if 0 < share < 1 and np.abs(gone - share * way).max() <= 0.8:
                    return "#" + bytes(theme.blend((base, new), share)).hex()
        return colour

    return paint


def repainted(plot: Plot, swaps: Mapping[str, str], tints: bool = False) -> Plot:
    """The plot with colours exchanged in its marks and pictures; with `tints`, their tints too."""
    return _painted(plot, exchanging(swaps, tints), exchanging(swaps, True))


def colours_in(plot: Plot) -> set[str]:
    found: set[str] = set()

    def note(colour: str) -> str:
        found.add(colour)
        return colour

    _painted(plot, note, note)
    return found


def _painted(plot: Plot, paint: Paint, rims: Paint) -> Plot:
    traces = []
    for old in plot.traces:
        trace = _walk(old, paint)
        if "line" in old.get("marker", {}):
            trace["marker"]["line"] = _walk(old["marker"]["line"], rims)
        traces.append(with_legible_text(trace))
    return replace(plot, traces=traces, layout=_walk(plot.layout, paint))


def _walk(value: Any, paint: Paint, key: str = "") -> Any:
    """Only what stands under a key for colours is one: a label may read "#0072b2" too."""
    if isinstance(value, Mapping):
        return {name: _walk(item, paint, name) for name, item in value.items()}
    coloured = "color" in key
    if isinstance(value, np.ndarray) and coloured and value.dtype.kind in "UO":
        value = value.tolist()
    if isinstance(value, list | tuple) and (coloured or key in ("images", "shapes", "annotations")):
        return [_walk(item, paint, key) for item in value]
    if key == "source" and isinstance(value, str) and value.startswith(_PNG):
        return _picture(value, paint)
    if not coloured or (colour := solid(value)) is None:
        return value
    parts = _RGBA.fullmatch(value)
    return theme.translucent(paint(colour), float(parts[4])) if parts else paint(colour)


def _picture(source: str, paint: Paint) -> str:
    """A picture from `theme.picture`, of which only the table of colours changes."""
    from PIL import Image

    image = Image.open(io.BytesIO(base64.b64decode(source.removeprefix(_PNG))))
    if image.mode != "P":
        return source
    old = bytes(image.getpalette() or ())
    new = bytes.fromhex(
        "".join(paint("#" + old[at : at + 3].hex())[1:] for at in range(0, len(old), 3))
    )
    if new == old:
        return source
    image.putpalette(new)
    image.save(file := io.BytesIO(), "PNG", transparency=0, compress_level=3)
    return _PNG + base64.b64encode(file.getvalue()).decode()


def with_legible_text(trace: Trace) -> Trace:
    """Text inside bars and slices, in black or white as their colours now need."""
    marker = trace.get("marker", {})
    fills = marker.get("colors", marker.get("color"))
    if trace.get("textposition") != "inside" or not isinstance(fills, str | list):
        return trace
    inks = [theme.ink_on(solid(fill) or "#ffffff") for fill in np.atleast_1d(fills).tolist()]
    ink = inks[0] if isinstance(fills, str) else inks
    return {**trace, "textfont": {**trace.get("textfont", {}), "color": ink}}


@lru_cache(maxsize=256)
def is_safe(palette: str) -> bool:
    """Whether any of its colours can be told from all the others, and from the page."""
    return bool(told_apart([*colours_of(palette), "#ffffff"]).all())
