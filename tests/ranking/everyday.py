"""Finds the charts that the corpus lists as wanted, or that people rated, among ours."""

import csv
import io
import json
import math
from statistics import mean

import recommender

# The corpus's words for a chart, and the techniques that draw it today.
TECHNIQUES = {
    "ratio bar": "bar",
    "bar of columns": "bar",
    "latest-period bar": "bar",
    "stacked area": "area",
}
AGGREGATES = {"ratio of sums": "ratio"}


def is_wanted(chart, wanted):
    """The same technique and columns, and the same aggregate wherever rows were combined."""
    if chart.technique not in [TECHNIQUES.get(name, name) for name in wanted["techniques"]]:
        return False
    asked, shown = set(wanted["columns"]), set(chart.columns)
    if chart.technique == "choropleth":
        # Names and codes of the same regions make the same map.
        shown = {wanted["columns"][0], *chart.columns[1:]}
    # A family may have further members, and a scatterplot a colour.
    wider = len(asked) > 4 or (chart.technique == "scatter" and len(shown) == len(asked) + 1)
    if not (asked == shown or (asked <= shown and wider)):
        return False
    how = AGGREGATES.get(wanted.get("aggregate"), wanted.get("aggregate"))
    if how in (None, chart.params.get("aggregate", how)):
        return True
    other = chart.changed(recommender.Change({"aggregate": how})).values()
    return other.equals(chart.values())


def _place(hits):
    return next((place for place, hit in enumerate(hits, 1) if hit), math.inf)


def places_of_wanted(folder):
    found = {}
    for name, expected in json.loads((folder / "expected.json").read_text("utf-8")).items():
        charts = recommender.recommend(folder / name).recommended
        found[name] = [_place(is_wanted(c, one) for c in charts) for one in expected["wanted"]]
    return found


def web_table(line):
    table, text = json.loads(line), io.StringIO()
    csv.writer(text).writerows([table["header"], *table["rows"]])
    good = [chart for chart in table["charts"] if mean(chart["ratings"]) >= 4]
    return recommender.read(text.getvalue(), separator=",", header_row=1), good


def places_of_rated(folder):
    """For each table with charts rated 4 or more, the first place with their type and columns."""
    found = {}
    for at, line in enumerate((folder / "web-tables.jsonl").read_text("utf-8").splitlines()):
        data, good = web_table(line)
        names = [column.name for column in data.columns]
        rated = [(c["type"], {names[i] for i in c["columns"] if i < len(names)}) for c in good]
        if rated:
            charts = recommender.recommend(data, top=3).recommended
            found[at] = _place((chart.technique, set(chart.columns)) in rated for chart in charts)
    return found
