"""The treemap planner: how much of a hierarchy gets a tile, from its size, shape and window."""

from typing import Any

from dash import html

from dashboard.components import fields
from dashboard.components.elements import attrs
from dashboard.links import Query
from dashboard.pages.planner import answers
from dashboard.runtime.request import PageRequest
from recommender import (
    LONGEST_SIDE,
    SHORTEST_SIDE,
    TREEMAP_QUANTITIES,
    Setting,
    TreemapPlan,
    percent,
    plan_treemap,
)

SIDES = tuple(
    Setting(
        f"window_{side}", f"Window {side}", "int", "", first, SHORTEST_SIDE, LONGEST_SIDE, unit="px"
    )
    for side, first in (("width", 800), ("height", 600))
)
# A larger example is shrunk, so that all of it shows without scrolling.
LONGEST_EXAMPLE = 800
FIRST_PLAN = {"nodes": 2_000, "height": 4}
ASKED = (*TREEMAP_QUANTITIES[:3], *SIDES, *TREEMAP_QUANTITIES[3:])


def parts(request: PageRequest) -> dict[str, list[Any]]:
    given = {quantity.name: _read(request.query, quantity) for quantity in ASKED}
    plan = plan_treemap(
        window=tuple(given[side.name] for side in SIDES),
        **{quantity.name: given[quantity.name] for quantity in TREEMAP_QUANTITIES},
    )
    answer, drawings = request.require(
        ("treemap plan", *given.items()), lambda: (_answer(plan), _draw(plan)), "Drawing an example"
    )
    inputs = [_field(quantity, given[quantity.name]) for quantity in ASKED]
    return {
        "question": [html.H2("Which hierarchy, in which window?"), *inputs],
        "answer": answer,
        "pictures": answers.pictures(drawings, request.window),
    }


def _read(query: Query, quantity: Setting) -> Any:
    first: Any = FIRST_PLAN.get(quantity.name, quantity.default)
    if quantity.minimum is None or quantity.maximum is None:
        return query.choice(quantity.name, dict(quantity.choices), first)
    return query.number(quantity.name, first, quantity.minimum, quantity.maximum)


def _field(quantity: Setting, value: Any) -> Any:
    if quantity.choices:
        identity = fields.field_id(quantity.name)
        return fields.select(identity, quantity.label, quantity.choices, value)
    return answers.number_field(quantity, value)


def _answer(plan: TreemapPlan) -> list[Any]:
    caveat = (
        "The formula is for slices, with leaves of equal size. Counted on the examples below: "
        f"{percent(plan.counted)} in slices, and {percent(plan.counted_squarified)} in the "
        "squarish tiles that Chartfit draws by default. With a real file, Chartfit counts."
    )
    mark = attrs(data_metric="visible_nodes", data_value=str(plan.visible_nodes))
    return [
        html.H2("How many items get a tile?"),
        html.Strong(f"{percent(plan.visible_nodes)} in slices", className="big", **mark),
        *answers.judgement(plan, plan.visible_nodes),
        html.P(caveat, className="muted"),
    ]


def _draw(plan: TreemapPlan) -> list[answers.Drawing]:
    examples = {"slice_dice": "in slices", "squarified": "in squarish tiles"}
    return [
        (figure.to_plotly_json(), f"A made-up hierarchy of this size and shape, {words}.")
        for tiling, words in examples.items()
        if (figure := plan.preview(LONGEST_EXAMPLE, tiling)) is not None
    ]
