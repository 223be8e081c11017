"""How well a technique that is made for one subject, such as places or prices, suits columns."""

from recommender.ranking.rule import rule, rules_in
from recommender.ranking.rules.suitability import Shown
from recommender.semantics.coordinates import coordinate_pair
from recommender.semantics.links import link_list
from recommender.semantics.prices import quotes_of
from recommender.semantics.regions import recognised
from recommender.semantics.shapes import Shape, meaning_of
from recommender.semantics.surveys import batteries


@rule("Values that only look like regions, as IT and HR do, get no map.", "choropleth")
def regions_in_doubt(shown: Shown) -> bool:
    return recognised(shown.view.data, shown.view.all("region")[0]) is None


@rule("Two columns that do not name things of one sort are no links.", "network")
def unlike_ends(shown: Shown) -> bool:
    view, data = shown.view, shown.view.data
    links, meaning = link_list(data), meaning_of(data)
    known = [links.start, links.end] if links else []
    known += meaning.keys if meaning.shape is Shape.LINKS else ()
    names = {column.name for column in known} | set(data.tree.columns if data.tree else ())
    return any(column.name not in names for column in (*view.all("source"), *view.all("target")))


@rule("Figures that stand for many rows say less than a picture of them.", "number", "table")
def figures_for_many_rows(shown: Shown) -> bool:
    return shown.view.data.rows > 1


@rule(
    "Positions, quoted prices and listed choices have charts of their own.",
    *("scatter", "density", "line", "bar"),
)
def own_chart_exists(shown: Shown) -> bool:
    data = shown.view.data
    if shown.technique == "line":
        sets = [quotes.prices for quotes in quotes_of(data)]
    elif shown.technique == "bar":
        sets = [battery.answers for battery in batteries(data) if battery.form == "choices"]
    else:
        sets = [(pair.latitude, pair.longitude)] if (pair := coordinate_pair(data)) else []
    return any(own and all(column.name in shown.view.names for column in own) for own in sets)


RULES = rules_in(globals())
