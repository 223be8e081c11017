"""Joint entropy or mutual information for all pairs of columns (Alsakran et al. 2014)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.layouts.axis_order import best_path
from recommender.plotting import theme, words
from recommender.plotting.canvas import NARROW
from recommender.plotting.lettering import escape, label, text_width, wrap
from recommender.plotting.plot import ColourBar, Plot
from recommender.semantics.associations import (
    QUICK,
    SCREENING,
    THOROUGH,
    Associations,
    associations,
    linked_by_gaps,
)
from recommender.semantics.entropy import pair_notes
from recommender.spec import Change
from recommender.techniques.categorical import selection
from recommender.techniques.categorical.base import CategoricalTechnique
from recommender.techniques.common.label_fitting import Text, fit_distinctly, legibility, shortfall
from recommender.techniques.settings import Metric, Setting
from recommender.techniques.view import Goal, Measurement, Proposal, Values, View

LINE = 13
# Beyond this a hover text for each cell would make the figure too large.
_MOST_DESCRIBED = 60
# A cut name still reads if it keeps this many characters.
_ENOUGH_NAME = 20
_WEAK = 0.02
_RAMP = ("#f2f8fb", *theme.RAMP)
_TITLES = {
    "mutual_information": "How much the columns tell about each other",
    "joint_entropy": "How varied each pair of columns is",
    "strength": "How far one column of each pair decides the other",
}
_MEASURES = {
    "mutual_information": "shared information",
    "joint_entropy": "varied combinations",
    "strength": "strength, corrected for chance",
}


@dataclass(frozen=True)
class Grid:
    """The columns as drawn, where each stands in `links`, and every how many have a label."""

    columns: list[Column]
    places: NDArray
    links: Associations
    every: int

    def matrix(self, measure: str) -> NDArray:
        links = self.links
        values = {"mutual_information": links.mutual, "joint_entropy": links.joint}
        return values.get(measure, links.strength)[np.ix_(self.places, self.places)]


def _shown(view: View) -> list[Column]:
    columns = selection.in_file_order(view.data, selection.varied_enough(view, 2))
    room = max(2, min(view.size) // LINE) if view["fit"] else len(columns)
    return selection.most_linked(view.data, columns, room)


def _all(view: View) -> list[Column]:
    """The columns that show when none is left out."""
    return selection.in_file_order(view.data, view.columns)


def _places(view: View, columns: list[Column]) -> NDArray:
    if view["order"] == "file":
        return np.arange(len(columns))
    links = selection.screened(view.data, columns, _all(view))
    weights = links.strength + 1e-3 * links.mutual
    return view.data.cached(
        ("matrix order", links.names),
        lambda: np.array(best_path(weights, proof_limit=0, shakes=5).order),
    )


def _grid(view: View, budget: float) -> Grid:
    columns = _shown(view)
    places, links = _places(view, columns), associations(view.data, columns, budget, _all(view))
    every = -(-LINE * len(columns) // min(view.size))
    return Grid([columns[at] for at in places], places, links, every)


def _names(grid: Grid, room: float, length: int) -> list[Text]:
    """The names along a side of that length, on several lines where the cells allow."""
    lines = int(np.clip(length / len(grid.columns) // (LINE + 2), 1, 3))
    names = [column.caption for column in grid.columns[:: grid.every]]
    return fit_distinctly(names, lambda name, _: wrap(name, room, lines, 11))


def _sides(view: View) -> tuple[tuple[int, int], tuple[int, int]]:
    """The room for a name and the length of the side: at the left, and at the bottom."""
    return (76 if view.width < NARROW else 220, view.height), (150, view.width)


def _legibility(view: View, grid: Grid) -> NDArray:
    """How well each column's name reads, on the side where it reads best."""
    names = [column.caption for column in grid.columns[:: grid.every]]
    read = np.zeros(len(grid.columns))
    for side in _sides(view):
        here = legibility(names, _names(grid, *side), _ENOUGH_NAME)
        read[:: grid.every] = np.maximum(read[:: grid.every], here)
        if here.min() == 1:
            break
    return read


def _darkest(grid: Grid, measure: str) -> tuple[int, int, int]:
    """The row and column of the darkest cell, in file order, and how many pairs are as dark."""
    rows, columns = np.triu_indices(len(grid.columns), 1)
    values = grid.matrix(measure)[rows, columns]
    (tied,) = np.nonzero(values >= values.max() - 1e-9)
    i, j = sorted((int(rows[tied[0]]), int(columns[tied[0]])), key=lambda at: grid.places[at])
    return i, j, len(tied)


def _finding(grid: Grid, measure: str) -> str:
    """Names the darkest cell, and says so if it is darker than its link deserves."""
    i, j, ties = _darkest(grid, measure)
    one, other, strength = grid.columns[i], grid.columns[j], grid.matrix("strength")
    pair = f"{words.name(one)} and {words.name(other)}"
    cell = "the darkest cell" if ties == 1 else f"one of {ties:,} equally dark pairs"
    if measure == "joint_entropy":
        return f"The most varied combinations are those of {pair} ({cell})."
    if strength.max() < _WEAK:
        shaded = grid.matrix(measure)[i, j] >= _WEAK
        caveat = f": even the link between {pair} ({cell}) is weak or down to chance" * int(shaded)
        return f"No column tells much about another{caveat}."
    lead = "The strongest link is" if measure == "strength" else "The most information is shared"
    said = f"{lead} between {pair} ({cell})"
    if strength[i, j] < _WEAK:
        return f"{said}, but that is weak or down to chance. Colour by strength to see real links."
    if linked_by_gaps(one, other):
        return f"{said}, mostly because they are empty in the same rows."
    return f"{said}."


def _measure(view: View, budget: float) -> Measurement:
    grid = _grid(view, budget)
    count, read = len(grid.columns), _legibility(view, grid)
    values = grid.matrix(view["measure"])[np.triu_indices(count, 1)]
    sentence = f"All {count} columns have room for their names."
    if read.min() < 1:
        sentence = f"At this size {shortfall(read, 'column names')}."
    omitted = selection.omissions(view, selection.varied_enough(view, 2), grid.columns)
    return Measurement(
        float(read.mean()),
        sentence,
        {"highest": values.max(), "lowest": values.min(), "pairs": len(values)},
        _finding(grid, view["measure"]),
        (*omitted, *pair_notes(view.data, grid.columns, grid.links)),
        detail=(count / len(view.columns)) ** 0.5,
        estimated=("highest", "lowest") if grid.links.sampled else (),
        columns=tuple(column.name for column in grid.columns),
    )


def _hover(grid: Grid) -> dict[str, Any]:
    if len(grid.columns) > _MOST_DESCRIBED:
        return {"hovertemplate": "%{y}<br>%{x}<br>%{z:.3f}<extra></extra>"}
    letters = max(30, 100_000 // len(grid.columns) ** 2)
    names = [label(words.brief(column.caption, letters), 300, 3) for column in grid.columns]
    fields = [grid.matrix(measure) for measure in _MEASURES]
    return {
        "hovertext": [[f"<b>{one}</b><br>and <b>{other}</b>" for other in names] for one in names],
        "customdata": np.stack(fields, axis=-1).round(4).tolist(),
        "hovertemplate": "%{hovertext}<br>Shared information: %{customdata[0]:.3f} bits<br>"
        "Joint entropy: %{customdata[1]:.3f} bits<br>Strength: %{customdata[2]:.0%}<extra></extra>",
    }


def _axis(grid: Grid, room: float, length: int) -> tuple[dict[str, Any], int]:
    """An axis with the columns' names, and its margin."""
    shown = range(0, len(grid.columns), grid.every)
    names = [grid.columns[at].caption for at in shown]
    texts = ["<br>".join(map(escape, text)) for text in _names(grid, room, length)]
    ticks = {"tickvals": list(shown), "ticktext": texts}
    style = {"tickfont": {"size": 11}, "showgrid": False, "fixedrange": True}
    longest = max(min(room, text_width(name, 11)) for name in names)
    return ticks | style, round(longest) + 14


def _plot(view: View, grid: Grid, pointer: bool) -> Plot:
    count, narrow = len(grid.columns), view.width < NARROW
    values = grid.matrix(view["measure"]).astype("f4" if count > _MOST_DESCRIBED else "f8")
    np.fill_diagonal(values, np.nan)
    bar = None if narrow else ColourBar("Strength" if view["measure"] == "strength" else "Bits")
    gap = 1 if min(view.size) >= 8 * count else 0
    trace = {
        "type": "heatmap",
        "z": values,
        "zmin": 0,
        "zmax": max(float(np.nanmax(values)), 0.05),
        "colorscale": theme.colorscale(_RAMP),
        "showscale": not narrow,
        "xgap": gap,
        "ygap": gap,
        "hoverongaps": False,
        **(_hover(grid) if pointer else {"hoverinfo": "skip"}),
    }
    remark = f"Each cell is a pair. Darker means more {_MEASURES[view['measure']]}"
    if narrow:
        # On a phone the names need the colour bar's room.
        unit = "" if view["measure"] == "strength" else " bits"
        remark += f", up to {np.nanmax(values):.2f}{unit}"
    (y, left), (x, bottom) = (_axis(grid, *side) for side in _sides(view))
    x |= {"tickangle": -90, "range": [-0.5, count - 0.5]}
    y |= {"range": [count - 0.5, -0.5]}
    margins = {"left": left, "bottom": bottom, "right": 4}
    return Plot([trace], x, y, colour_bar=bar, remark=f"{remark}.", margins=margins)


class AssociationMatrix(CategoricalTechnique):
    name = "association_matrix"
    label = "Association matrix"
    purpose = "Shows which columns go together, for all pairs at once. A cell opens its pair."
    limit = "Each column needs a line of room for its name."
    goals = (Goal.RELATIONSHIP,)
    familiarity = 0.55
    settings = (
        Setting(
            "measure",
            "Colour by",
            "choice",
            "Mutual information is what one column tells about the other. Joint entropy is how "
            "varied their combinations are. Strength corrects the first for chance.",
            "mutual_information",
            choices=(
                ("mutual_information", "Shared information"),
                ("joint_entropy", "Variety of combinations"),
                ("strength", "Strength of the link"),
            ),
        ),
        Setting(
            "order",
            "Order of the columns",
            "choice",
            "With related columns together, groups of them show as dark blocks.",
            "related",
            choices=(("related", "Related columns together"), ("file", "As in the file")),
        ),
        selection.MIN_ENTROPY,
        selection.FIT,
    )
    metrics = (
        Metric(
            "readability",
            "Names with room",
            "The share of columns whose name is shown. A shortened name counts in part.",
        ),
        Metric(
            "highest",
            "Darkest cell",
            "The highest value of any pair, in the unit of the colour bar.",
            format="number",
        ),
        Metric("lowest", "Lightest cell", "The lowest value of any pair.", format="number"),
        Metric("pairs", "Pairs compared", "Each pair shows twice, mirrored.", format="count"),
    )

    def propose(self, data: Dataset) -> Iterable[Proposal]:
        columns = data.chartable()[: selection.MOST_PROPOSED]
        if len(columns) < 5 or data.periods:
            return
        linked = float(selection.linkage(selection.screened(data, columns)).max())
        interest = (0.1 + 0.5 * min(1, 3 * linked)) * (
            0.5 + 0.5 * selection.categorical_share(data)
        )
        yield Proposal(tuple(columns), interest, {"fit": True})

    def choose(self, data: Dataset) -> Proposal | None:
        columns = selection.most_linked(data, selection.comparable(data), self.most)
        return Proposal(tuple(columns), 0.5, {"fit": True}) if len(columns) >= 2 else None

    def suitability(self, view: View) -> float:
        named = any(column.kind in (Kind.IDENTIFIER, Kind.TEXT) for column in view.columns)
        return float(len(view.columns) >= 3 and not named)

    def screen(self, view: View) -> tuple[Mapping[str, Any], Measurement] | None:
        estimate = _measure(view, SCREENING)
        return ({}, estimate) if estimate.estimated else None

    def measure(self, view: View) -> Measurement:
        return _measure(view, THOROUGH)

    def is_slow(self, view: View) -> bool:
        return len(view.columns) ** 2 * view.data.rows > QUICK

    def title(self, view: View) -> str:
        return _TITLES[view["measure"]]

    def plot(self, view: View) -> Plot:
        return _plot(view, _grid(view, THOROUGH), pointer=True)

    def sketch(self, view: View) -> Plot:
        return _plot(view, _grid(view, SCREENING), pointer=False)

    def values(self, view: View) -> Values:
        grid = _grid(view, THOROUGH)
        names = np.array([column.name for column in grid.columns], object)
        cells = np.nonzero(~np.eye(len(names), dtype=bool))
        yield from (("column", names[cells[0]]), ("other column", names[cells[1]]))
        for measure in _MEASURES:
            yield measure + "_bits" * (measure != "strength"), grid.matrix(measure)[cells]

    def remedies(self, view: View) -> Iterable[Change]:
        if not view["fit"]:
            yield Change({"fit": True}, text="Keep only the most linked columns that fit")
        side = LINE * len(_shown(view))
        if side <= min(view.size):
            yield from self.larger_windows(view)
        elif side <= 2160:
            yield Change(size=(max(view.width, side), max(view.height, side)))

    def narrow(self, view: View, setting: Setting) -> Setting:
        return selection.narrow_floor(view, 2) if setting.name == "min_entropy" else setting

    def click(self, view: View, point: Mapping[str, Any]) -> Change | None:
        columns = _shown(view)
        cell = point.get("x"), point.get("y")
        if not all(at in range(len(columns)) for at in cell):
            return None
        places = _places(view, columns)
        return Change(
            columns=tuple(columns[at].name for at in sorted({places[int(at or 0)] for at in cell}))
        )


TECHNIQUE = AssociationMatrix()
