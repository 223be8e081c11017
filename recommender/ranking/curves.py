"""Readability against one setting, or against the size of the window."""

from dataclasses import dataclass

import numpy as np

from recommender.errors import ChartfitError, Interrupted
from recommender.pipeline.tuning import Tuned, tune
from recommender.progress import report
from recommender.spec import Change, fits_a_screen
from recommender.techniques.base import ADVISED_PIXELS
from recommender.techniques.settings import Setting

WINDOW = "window"
WINDOW_SHARES = (0.25, 0.35, 0.5, 0.7, 1.0, 1.4, 2.0, 2.8)
POINTS = 10


@dataclass(frozen=True)
class Curve:
    """`readability` at each of `values`, which include the `current` one."""

    setting: str
    label: str
    unit: str
    values: tuple[float, ...]
    readability: tuple[float, ...]
    current: float
    threshold: float
    log: bool = False


def _values(setting: Setting, current: float) -> list[float]:
    assert setting.minimum is not None and setting.maximum is not None
    if setting.log and setting.minimum > 0:
        spread = np.geomspace(setting.minimum, setting.maximum, POINTS)
    else:
        # Whole-number settings are sizes and counts, which matter most near their low end.
        steps = np.linspace(0, 1, POINTS) ** (1.6 if setting.type == "int" else 1)
        spread = setting.minimum + steps * (setting.maximum - setting.minimum)
    spread = np.clip(spread, setting.minimum, setting.maximum)
    return sorted({*(spread.round() if setting.type == "int" else spread).tolist(), current})


def _sweep(tuned: Tuned, changes: dict[float, Change]) -> tuple[tuple[float, ...], ...]:
    points = []
    for done, (value, change) in enumerate(changes.items()):
        report(done / len(changes), "Trying other settings")
        try:
            points.append((value, tune(tuned.chart.changed(change)).readability))
        except Interrupted:
            raise
        except ChartfitError:
            continue
    return tuple(zip(*points, strict=True))


def curve(tuned: Tuned, name: str) -> Curve:
    """Vary one thing and hold the rest. Only a change of threshold tunes the chart afresh."""
    view, technique = tuned.view, tuned.technique
    held = {} if name == technique.threshold.name else dict(view.settings)
    if name == WINDOW:
        sizes = [(round(view.width * s), round(view.height * s)) for s in WINDOW_SHARES]
        sizes = [s for s in sizes if s[0] * s[1] <= ADVISED_PIXELS or s == view.size]
        changes = {float(s[0]): Change(held, s) for s in sizes if fits_a_screen(s)}
        values, shares = _sweep(tuned, changes)
        return Curve(name, "Chart width", "px", values, shares, view.width, tuned.threshold)
    ranges = {
        setting.name: technique.narrow(tuned.panel, setting)
        for setting in technique.all_settings
        if setting.minimum is not None and setting.maximum is not None
    }
    if name not in ranges or view[name] is None:
        raise ChartfitError(
            f"There is no curve for {name!r}. Choose one of {', '.join([WINDOW, *ranges])}."
        )
    setting, current = ranges[name], view[name]
    changes = {value: Change({**held, name: value}) for value in _values(setting, current)}
    values, shares = _sweep(tuned, changes)
    label, unit = setting.label, setting.unit
    return Curve(name, label, unit, values, shares, current, tuned.threshold, setting.log)
