"""Scores the first answer to each typed request against the chart that its author was shown."""

import csv

import recommender

TECHNIQUES = {"scatter": "scatter", "line": "line", "bar": "bar", "histogram": "histogram"}


def requests(folder, in_steps):
    with (folder / "questions.csv").open(encoding="utf-8", newline="") as file:
        return [row for row in csv.DictReader(file) if (row["in_steps"] == "y") == in_steps]


def answer(data, request):
    """The chart after all of a request's steps. One that cannot be read changes nothing."""
    chart = None
    for step in request["question"].split("|"):
        chart = next(iter(recommender.ask(data, step, chart=chart).recommended), chart)
    return chart


def is_right(chart, request):
    """The same kind of chart, the same columns, and the same aggregate where it has one."""
    kind = next(TECHNIQUES[word] for word in TECHNIQUES if word in request["chart"].lower())
    if chart is None or chart.technique != kind:
        return False
    how = chart.params.get("aggregate", request["aggregate"])
    return set(chart.columns) == set(request["columns"].split("|")) and how == request["aggregate"]


def misses(folder, in_steps):
    data, asked = recommender.read(folder / "cars.csv"), requests(folder, in_steps)
    answers = [(request, answer(data, request)) for request in asked]
    return [(request, chart) for request, chart in answers if not is_right(chart, request)], asked
