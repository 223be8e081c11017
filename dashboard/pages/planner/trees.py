"""The tree planner: will every item of a hierarchy show, given only its size and depth?"""

from typing import Any

from dash import html

import recommender
from dashboard.components import fields, figures, screens
from dashboard.components.elements import attrs
from dashboard.runtime.request import PageRequest
from recommender import percent

MOST = 10**12
COUNTS = {
    "nodes": ("Number of items", "Every item, the groups too: files and folders, say.", 2_000),
    "height": ("Height", "The steps on the longest way down from the top.", 4),
}
PREDICTIONS = {
    "complete": "Probably yes",
    "partial": "Probably not",
    "uncertain": "Too close to call",
}


def parts(request: PageRequest) -> dict[str, list[Any]]:
    given = {
        name: request.query.number(name, first, 0, MOST) for name, (*_, first) in COUNTS.items()
    }
    plan = recommender.plan_gyrolayout(**given)
    inputs = [
        fields.number(
            fields.field_id(name, "filled"),
            label,
            given[name],
            description=about,
            allowDecimal=False,
            allowNegative=False,
            thousandSeparator=",",
        )
        for name, (label, about, _) in COUNTS.items()
    ]
    caveat = (
        "A Gyrolayout draws a hierarchy inside a ball that you can turn. The chance that every "
        f"item shows is {percent(plan.chance_complete)}, judged from these two numbers alone. "
        "With a real file, Chartfit counts."
    )
    prediction = attrs(data_metric="chance_complete", data_value=str(plan.chance_complete))
    room = screens.stage(request.window) - 16
    figure = plan.figure((540, 340) if room > 500 else (room - screens.AXES, 300)).to_plotly_json()
    picture = figures.fitted(figure, f"{plan.sentence} {plan.caption}", room)
    return {
        "question": [html.H2("How large is the hierarchy?"), *inputs],
        "answer": [
            html.H2("Will every item be visible?"),
            html.Strong(PREDICTIONS[plan.predicted], className="big", **prediction),
            html.P(plan.sentence, className="legibility", role="status"),
            html.P(caveat, className="muted"),
        ],
        "pictures": [
            html.Div(
                [picture, html.P(plan.caption, className="muted")], className="box stack panel"
            )
        ],
    }
