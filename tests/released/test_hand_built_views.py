"""The released `View` took columns in order, and knew nothing of roles."""

import pytest

import recommender
from recommender.techniques.view import View
from tests.pipeline.orders import ORDERS

DATA = recommender.read(ORDERS.dropna().head(60).assign(cost=lambda rows: rows.sales - rows.profit))
RELEASED = 20
CASES = [
    *((technique.name, None) for technique in recommender.all_techniques()[:RELEASED]),
    ("bar", ["region", "sales", "profit", "cost"]),
]


@pytest.mark.parametrize(("name", "columns"), CASES)
def test_a_view_without_roles_gives_the_same_chart(name, columns):
    technique = recommender.get_technique(name)
    hierarchy = ["region", "channel"] if technique.goals[0] == "hierarchy" else None
    chart = recommender.chart(DATA, name, columns or hierarchy, (400, 300))
    ordered = technique.arrange(DATA, [DATA.column(column) for column in chart.asked_columns])
    defaults = {setting.name: setting.default for setting in technique.all_settings}
    view = View(DATA, ordered, chart.size, defaults | chart.given, frozenset(chart.given))
    assert 0 <= technique.suitability(view) <= 1
    view = view.having(**technique.tune(view))
    assert technique.measure(view).readability == chart.readability
    # A title may open with a label, which gets its capital when the title is complete.
    title = technique.title(view)
    assert title[:1].upper() + title[1:] == chart.title
    # Warnings belong to the recommendation, so no technique draws them.
    assert technique.draw(view).to_json() == chart.figure(warnings=False).to_json()
