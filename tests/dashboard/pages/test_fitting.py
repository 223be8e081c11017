"""A chart opened for this window is seen whole, axes and legend included."""

import json
import re

import pytest

from dashboard.components import screens
from dashboard.components.advice import best_first
from dashboard.links import Query
from recommender import Change, Fix
from tests.dashboard.server.clients import finished, page_text, upload

PHONE, LAPTOP = (390, 844), (1280, 800)
ROWS = "".join(
    f"A shop with a very long name indeed {n % 20},kind {n % 6},{n * n % 97}.5,{n % 41}.25\n"
    for n in range(400)
)


@pytest.fixture(scope="module")
def shops(client):
    return upload(client, f"shop,kind,sales,cost\n{ROWS}".encode())


def opened(client, address, window):
    """The width of the figure at `address`, and the query that the page ends up with."""
    answer = finished(client, address, window=window)
    chart = next(part["json"] for part in answer["regions"] if part["id"] == "chart")
    graph = json.loads(chart)[0]["props"]["children"]["props"]
    return graph["figure"]["layout"]["width"], Query(answer["address"].partition("?")[2])


@pytest.mark.parametrize("window", [PHONE, LAPTOP])
@pytest.mark.parametrize(
    "chart",
    ["bar&column=shop", "heatmap&column=shop&column=kind", "density&column=sales&column=cost"],
)
def test_wide_margins_are_taken_from_the_plot_area(client, shops, chart, window):
    width, query = opened(client, f"/chart?data={shops}&technique={chart}", window)
    assert 0.8 * screens.stage(window) < width <= screens.stage(window)
    assert query.get("size") and not query.get("fit")


def test_the_cards_for_a_phone_open_charts_that_fit_one(client, shops):
    text = page_text(client, f"/recommendations?data={shops}&screen=phone&column=shop")
    links = re.findall(r'"href": "(/chart[^"]*fit=[^"]*)"', text)
    assert links and all(opened(client, link, LAPTOP)[0] <= 360 for link in links)


def test_a_size_that_was_asked_for_is_kept(client, shops):
    address = f"/chart?data={shops}&technique=bar&column=shop&size=900x400"
    assert opened(client, address, PHONE)[1].get("size") == "900x400"


def test_narrowing_stops_at_the_smallest_plot_area(client, shops):
    address = f"/chart?data={shops}&technique=bar&column=shop&size=900x400&fit=1"
    assert opened(client, address, PHONE)[1].get("size") == "100x400"


def test_a_fix_that_outgrows_the_window_is_a_last_resort():
    def fix(text, width, readability):
        return Fix(text, Change(), "", (), (width, 400), {}, readability, readability >= 0.9)

    fixes = [fix("weak", 300, 0.5), fix("enlarge", 1500, 0.95), fix("switch", 300, 0.91)]
    assert [one.text for one in best_first(fixes, 300)] == ["switch", "enlarge", "weak"]
    assert [one.text for one in best_first(fixes, 2000)] == ["enlarge", "switch", "weak"]
