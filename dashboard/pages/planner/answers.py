"""The fields and parts of an answer that the scatterplot's and the treemap's planner share."""

from typing import Any

from dash import html

from dashboard.components import fields, figures, screens
from dashboard.components.measures import meter
from dashboard.links import Size
from recommender import Plan, Setting, TreemapPlan

Drawing = tuple[dict[str, Any], str]


def number_field(quantity: Setting, value: float) -> Any:
    """A share is given, and shown, as a percentage."""
    share = quantity.type == "float"
    return fields.number(
        fields.field_id(quantity.name, "filled"),
        quantity.label,
        value,
        description=quantity.help,
        suffix=" %" if share else f" {quantity.unit}".rstrip(),
        allowDecimal=share,
        allowNegative=False,
        thousandSeparator=",",
    )


def judgement(plan: Plan | TreemapPlan, share: float) -> list[Any]:
    """The bar, the sentence, and then any warnings and advice."""
    advice = html.Ul([html.Li(text) for text in plan.advice], className="notes")
    return [
        meter(share, plan.wanted, plan.verdict),
        html.P(plan.sentence, className="legibility", role="status"),
        *(html.P(text, className="caution caution-text", role="note") for text in plan.warnings),
        *([advice] if advice.children else []),
    ]


def pictures(drawings: list[Drawing], window: Size) -> list[Any]:
    room = screens.stage(window) - 16
    return [html.Div(figures.fitted(*one, room), className="box panel") for one in drawings]
