"""What a point map shows, in a sentence."""

import numpy as np

from recommender.layouts.cartography.projections import EARTH_RADIUS_KM
from recommender.plotting import words
from recommender.plotting.comparison import few_rows, is_thin
from recommender.techniques.geographic.point_map import points
from recommender.techniques.geographic.point_map.cells import Cells
from recommender.techniques.view import View


def position(latitude: float, longitude: float, digits: int = 2) -> str:
    east = (longitude + 180) % 360 - 180
    north = f"{abs(latitude):.{digits}f}° {'S' if latitude < 0 else 'N'}"
    return f"{north}, {abs(east):.{digits}f}° {'W' if east < 0 else 'E'}"


def of_points(view: View, laid: points.Points) -> str:
    """The highest of a number, or else where the middle of the places lies."""
    numbers = points.numbers(view, laid) if laid.exact else []
    if numbers := [(column, own) for column, own in numbers if own.min() < own.max()]:
        column, values = numbers[-1]
        at, names = int(values.argmax()), points.names(view, laid)
        where = position(laid.latitudes[at], laid.longitudes[at])
        where = f"for {names[at]}" if names and names[at] else f"at {where}"
        name = words.name(column)
        claim = (
            f"{name} {words.agreeing(name)} highest {where} ({words.amount(values[at], column)})."
        )
        return "Among those shown: " * bool(laid.beyond) + claim
    marks = laid.placed.marks
    if len(marks) < 3:
        return ""
    east, north = np.radians(laid.longitudes), np.radians(laid.latitudes)
    rays = np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    middle = rays[:, np.argmax(rays @ marks.counts @ rays)]
    away = 2 * np.arcsin((np.linalg.norm(rays.T - middle, axis=1) / 2).clip(max=1))
    order = np.argsort(away)
    half = away[order][marks.counts[order].cumsum().searchsorted(laid.rows / 2)]
    where = position(laid.latitudes[order[0]], laid.longitudes[order[0]])
    reach = f"within about {words.number(half * EARTH_RADIUS_KM, 2)} km of" if half else "at"
    return f"Half of the {words.count(laid.rows, 'row')} lie {reach} {where}."


def of_cells(laid: Cells, subject: str) -> str:
    if laid.measure is None:
        assert laid.categories is not None
        times = np.bincount(laid.values.astype(int))
        label, cells = laid.categories.labels[times.argmax()], words.count(len(laid.values), "cell")
        return f"{subject} is {words.brief(label)} in {times.max():,} of the {cells}."
    if len(laid.values) > 1 and laid.values.min() == laid.values.max():
        return f"{subject} {words.agreeing(subject)} the same in every cell ({laid.text(0)})."
    thin = is_thin(laid.rows, few_rows(laid.measure))
    at = int(np.where(thin, -np.inf, laid.values).argmax())
    hedge = "Among cells with more than a few rows: " * bool(laid.values.max() > laid.values[at])
    where = position(laid.latitudes[at], laid.longitudes[at])
    opening = f"{hedge}{subject} {words.agreeing(subject)}"
    return f"{opening} highest in the cell around {where} ({laid.text(at)})."
