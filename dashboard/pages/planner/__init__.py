"""Answers "will it fit?" before there is any data, from sizes alone."""

from dash import html

from dashboard.components.elements import link, page_head
from dashboard.components.regions import region
from dashboard.links import PLANNER
from dashboard.pages.planner import points, treemaps, trees
from dashboard.runtime.request import PageRequest

SUBJECTS = {
    "points": ("Points in a scatterplot", points.parts),
    "treemap": ("Tiles in a treemap", treemaps.parts),
    "tree": ("Items in a Gyrolayout", trees.parts),
}


def layout(request: PageRequest) -> html.Div:
    request.title = "Planner"
    subject = request.query.choice("for", SUBJECTS, "points")
    tabs = [
        link(label, PLANNER, f"for={name}", "button", aria_current=name == subject or None)
        for name, (label, _) in SUBJECTS.items()
    ]
    parts = SUBJECTS[subject][1](request)
    return html.Div(
        [
            page_head("Planner", "Find out whether a chart will fit before you have the data."),
            region("subjects", *tabs, className="buttons"),
            html.Div(
                [
                    region("question", *parts["question"], className="box stack", inputs=True),
                    region("plan", *parts["answer"], className="box stack"),
                    region("pictures", *parts["pictures"], className="panels"),
                ],
                className="planner",
            ),
            region("studies", *parts.get("studies", []), className="box studies"),
        ],
        className="page",
    )
