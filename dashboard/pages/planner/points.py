"""Any three of points, window, point size and visibility give the last."""

from typing import Any

from dash import html

from dashboard.components import fields
from dashboard.components.elements import attrs, link
from dashboard.links import PLANNER, Query
from dashboard.pages.planner import answers
from dashboard.runtime.request import PageRequest
from recommender import CASE_STUDIES, QUANTITIES, Plan, Setting, percent, plan_scatter

QUESTIONS = {
    "visibility": "How much will be visible?",
    "glyph": "How large can points be?",
    "window": "How much room is needed?",
    "points": "How many points will fit?",
}
# A larger example is shrunk, so that all of it shows without scrolling.
LONGEST_EXAMPLE = 500
FIRST_PLAN = {"points": 2_000, "window": 400, "glyph": 8, "visibility": 0.9}


def parts(request: PageRequest) -> dict[str, list[Any]]:
    query = request.query
    unknown = query.choice("find", QUESTIONS, "visibility")
    given = {q.name: _read(query, q) for q in QUANTITIES if q.name != unknown}
    plan = plan_scatter(**given)
    answer, drawings = request.require(
        ("plan", *given.items()), lambda: (_answer(plan), _draw(plan)), "Drawing an example"
    )
    question = [
        html.H2("What do you want to know?"),
        fields.select(fields.field_id("find"), "Question", QUESTIONS.items(), unknown),
        *(
            answers.number_field(quantity, round(given[quantity.name] * _scale(quantity), 6))
            for quantity in QUANTITIES
            if quantity.name in given
        ),
    ]
    return {
        "question": question,
        "answer": answer,
        "pictures": answers.pictures(drawings, request.window),
        "studies": _case_studies(),
    }


def _read(query: Query, quantity: Setting) -> float:
    """In the address and on the page, a share is a percentage."""
    assert quantity.minimum is not None and quantity.maximum is not None
    scale = _scale(quantity)
    limits = quantity.minimum * scale, quantity.maximum * scale
    return query.number(quantity.name, FIRST_PLAN[quantity.name] * scale, *limits) / scale


def _scale(quantity: Setting) -> int:
    return 100 if quantity.type == "float" else 1


def _case_studies() -> list[Any]:
    scales = {quantity.name: _scale(quantity) for quantity in QUANTITIES}

    def step(label: str, given: dict[str, float]) -> Any:
        (unknown,) = set(scales) - set(given)
        values = {name: f"{value * scales[name]:.10g}" for name, value in given.items()}
        return html.Li(link(label, PLANNER, Query().changed({"find": unknown, **values})))

    studies = [
        html.Div([html.H3(title), html.Ol([step(*one) for one in steps], className="notes")])
        for title, steps in CASE_STUDIES.items()
    ]
    return [
        html.H2("Replay the case studies of Urribarri (2014)"),
        *studies,
    ]


def _answer(plan: Plan) -> list[Any]:
    value = getattr(plan, plan.solved)
    words = {
        "visibility": f"{plan.visibility:.1%} visible",
        "points": f"{plan.points:,} points",
        "window": f"{plan.window:,} × {plan.window:,} px",
        "glyph": f"Points of {plan.glyph:,} px",
    }[plan.solved]
    reached = plan.feasible or plan.solved == "visibility"
    if plan.solved == "window" and not plan.fits_monitor:
        words += ": too large for a monitor"
    caveat = "This comes from a formula for a bell-shaped cloud. With a real file, Chartfit counts."
    if plan.counted is not None:
        caveat += f" Counted on the example below: {percent(plan.counted)}."
    return [
        html.H2(QUESTIONS[plan.solved]),
        html.Strong(
            words if reached else "Out of reach",
            className="big",
            **attrs(data_metric=plan.solved, data_value=str(value)),
        ),
        *answers.judgement(plan, plan.visibility),
        html.P(caveat, className="muted"),
    ]


def _draw(plan: Plan) -> list[answers.Drawing]:
    about = (
        f"The chart and point sizes at which {percent(plan.wanted)} are visible. {plan.sentence}"
    )
    example = plan.preview(LONGEST_EXAMPLE)
    drawings = [(plan.region((300, 330)), about), (example, "Random points at these sizes.")]
    return [(figure.to_plotly_json(), words) for figure, words in drawings if figure is not None]
