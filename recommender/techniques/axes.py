"""The roles and settings of two axes of values, beside the scales and axes of `plotting`."""

from collections.abc import Sequence
from dataclasses import replace

from recommender.data.column import Column, Kind
from recommender.plotting.axes import hover_field, scale_axis
from recommender.plotting.scales import (
    Scale,
    log_notes,
    log_ticks,
    nice_step,
    require_values,
    wants_log,
)
from recommender.techniques.roles import SCALE, Role
from recommender.techniques.settings import Setting

__all__ = [
    "PLANE",
    "Scale",
    "hover_field",
    "log_notes",
    "log_setting",
    "log_ticks",
    "narrowed_log",
    "nice_step",
    "require_values",
    "scale_axis",
    "skewed_axes",
    "wants_log",
]

_LOG_SETTINGS = ("log_x", "log_y")


PLANE = (
    Role("x", "Horizontal", SCALE, settings=("log_x",)),
    Role("y", "Vertical", SCALE, settings=("log_y",)),
)


def log_setting(axis: str) -> Setting:
    """The switch for a log scale on the "x" or "y" axis."""
    side = "horizontal" if axis == "x" else "vertical"
    help = "Equal steps then mean equal multiples, which spreads out crowded small values."
    return Setting(f"log_{axis}", f"Log scale, {side}", "bool", help, False)


def skewed_axes(columns: Sequence[Column]) -> dict[str, bool]:
    """The log settings that the first two columns, as x and y, call for."""
    return {name: True for name, c in zip(_LOG_SETTINGS, columns, strict=False) if wants_log(c)}


def narrowed_log(setting: Setting, columns: Sequence[Column]) -> Setting:
    """A log switch, hidden where its column cannot take one; any other setting as it is."""
    if setting.name not in _LOG_SETTINGS:
        return setting
    column = columns[_LOG_SETTINGS.index(setting.name)]
    return replace(setting, control=column.kind is Kind.NUMBER and column.low > 0)
