"""What stands beside parallel sets: the entropy curve, and buttons that rearrange the axes."""

import json
from collections.abc import Mapping
from typing import Any

from recommender.data.column import Column
from recommender.plotting import theme, words
from recommender.plotting.figure import figure
from recommender.plotting.lettering import escape, label, shorten, text_width
from recommender.plotting.plot import Plot
from recommender.spec import Change
from recommender.techniques.categorical import selection
from recommender.techniques.categorical.parallel_sets import highlight, tuning
from recommender.techniques.categorical.parallel_sets.chain import Chain
from recommender.techniques.panels import ActionsPanel, FigurePanel, Panel
from recommender.techniques.view import View

_CURVE = "entropy"


def _curve_columns(view: View) -> list[Column]:
    columns = dict.fromkeys(filter(None, [tuning.anchor_of(view), *view.columns]))
    return sorted(columns, key=lambda column: -column.entropy_bits)


def entropy_curve(view: View, chain: Chain) -> FigurePanel:
    """Every column's entropy, highest first, against the threshold."""
    columns, drawn = _curve_columns(view), {axis.column for axis in chain.axes}
    size, floor = (min(view.width, 760) - 30 * (view.width > 200), 140), view["min_entropy"]
    names = [shorten(column.caption, 130, 11) for column in columns]
    marker = {"size": 9, "line": {"color": theme.MAIN, "width": 1.5}}
    trace = {
        "type": "scatter",
        "mode": "lines+markers",
        "x": list(range(len(columns))),
        "y": [column.entropy_bits for column in columns],
        "line": {"color": theme.MISSING},
        "marker": marker | {"color": [theme.MAIN if c in drawn else "white" for c in columns]},
        "customdata": [[_CURVE, at] for at in range(len(columns))],
        "hovertext": [label(column.caption, 280, 3) for column in columns],
        "hovertemplate": "%{hovertext}<br>%{y:.2f} bits<extra></extra>",
        "cliponaxis": False,
    }
    line = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": floor, "y1": floor}
    every = -(-12 * len(columns) // size[0])
    ticks = {"tickvals": trace["x"][::every], "ticktext": [*map(escape, names)][::every]}  # type: ignore[index]
    x = {**ticks, "tickangle": -90, "tickfont": {"size": 11}, "showgrid": False, "fixedrange": True}
    y = {"title": {"text": "Entropy (bits)"}, "rangemode": "tozero", "fixedrange": True}
    margins = {"left": 52, "bottom": round(max(text_width(name, 11) for name in names)) + 14}
    line["line"] = {"color": theme.ACCENT, "dash": "dash", "width": 1.5}
    curve = figure(Plot([trace], x, y, margins=margins, layout={"shapes": [line]}), size)
    caption = (
        "Filled points have an axis. Click a point to show the columns that vary at least as much; "
        "the dashed line marks that threshold. The colouring column always stays."
    )
    return FigurePanel("How much each column varies", curve, caption, clickable=True)


def _moved(view: View, chain: Chain, at: int, step: int, text: str) -> list[Change]:
    """The change that swaps an axis with a neighbour; none if either must stay."""
    names = [axis.name for axis in chain.axes]
    if min(at, at + step) < bool(view["anchor"]) or at + step >= len(names):
        return []
    names[at], names[at + step] = names[at + step], names[at]
    sequence = json.dumps(names, ensure_ascii=False)
    # Fixing the anchor and the counts keeps tuning from changing the axes under the user's hand.
    held = {name: view[name] for name in ("anchor", "axes", "categories")}
    return [Change({**held, "order": "manual", "sequence": sequence}, text=text)]


def actions(view: View, chain: Chain) -> list[Panel]:
    panels: list[Panel] = []
    names = [axis.name for axis in chain.axes]
    if view["highlight"]:
        changes = [Change({"highlight": None}, text="Clear the highlight")]
        picks = highlight.picks_of(view)
        if len(picks) == 1 and (column := picks[0][0].column).name in names:
            at, name = names.index(column.name), words.brief(column.phrase, 30)
            if column.name != view["anchor"]:
                recolour = {"anchor": column.name, "highlight": None}
                changes.append(Change(recolour, text=f"Colour by {name}"))
            changes += _moved(view, chain, at, -1, f"Move {name} left")
            changes += _moved(view, chain, at, 1, f"Move {name} right")
        panels.append(ActionsPanel("Highlighted rows", tuple(changes)))
    if view["order"] == "manual":
        moves = [
            change
            for at, name in enumerate(names)
            for change in _moved(view, chain, at, -1, f"Move {words.brief(name, 30)} left")
        ]
        panels += [ActionsPanel("Arrange the axes", tuple(moves))] * bool(moves)
    return panels


def follow_click(view: View, point: Mapping[str, Any]) -> Change | None:
    """A bar or a ribbon toggles its highlight; a point of the curve sets the threshold."""
    match point.get("customdata"):
        case [str(kind), int(at)] if kind == _CURVE and 0 <= at < len(_curve_columns(view)):
            bits = int(_curve_columns(view)[at].entropy_bits * 1000) / 1000
            floor = min(bits, selection.highest_floor(view, 2, tuning.anchor_of(view)))
            return Change({"min_entropy": floor, "axes": None, "anchor": view["anchor"]})
        case [int(axis), int(place)]:
            return _toggle(view, {axis: place})
        case [int(gap), int(left), int(right)]:
            return _toggle(view, {gap: left, gap + 1: right})
    return None


def _toggle(view: View, places: Mapping[int, int]) -> Change | None:
    chain = tuning.diagram_of(view).chain
    if not all(
        0 <= a < len(chain.axes) and 0 <= p < len(chain.slots[a]) for a, p in places.items()
    ):
        return None
    wanted = {chain.axes[axis].name: chain.labels(axis)[place] for axis, place in places.items()}
    same = wanted == highlight.decode(view["highlight"])
    return Change({"highlight": None if same else highlight.encode(wanted)})
