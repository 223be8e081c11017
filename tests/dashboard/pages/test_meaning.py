"""The sentence on a table, stated roles, a chart's own filters, and warnings with their fixes."""

import html
import io
import json
import re
from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import recommender
from dashboard.components import cards, picks
from dashboard.csv_export import WARNING
from dashboard.links import Query, Transform, View
from dashboard.runtime import charts
from recommender import ROLES_OF_KIND, ChartSpec, Condition
from tests.dashboard.server import hostile
from tests.dashboard.server.clients import act, fetch, finished, page_text, upload, view_of
from tests.dashboard.tables import SHOP, TRADE, conditions

SIZE = (600, 400)
PARTS = TRADE[TRADE.land != "World"]


@pytest.fixture(scope="module")
def trade(client):
    return upload(client, hostile.as_csv(TRADE), "trade.csv")


@pytest.fixture(scope="module")
def shop(client):
    return upload(client, hostile.as_csv(SHOP), "shop.csv")


@pytest.fixture(scope="module")
def misleading(trade):
    return view_of(trade, "bar", ("land", "exports"), SIZE, settings={"aggregate": "sum"})


def gallery(ref, more=""):
    return f"/recommendations?data={ref}&screen=custom&size=600x400{more}"


def found(client, address, wanted):
    """The properties of each component of a page that is `wanted`."""
    every = []
    json.loads(page_text(client, address), object_hook=lambda node: every.append(node) or node)
    return [node["props"] for node in every if "props" in node and wanted(node["props"])]


def styled(client, address, style):
    return found(client, address, lambda props: style in (props.get("className") or "").split())


def field(client, address, name):
    [props] = found(
        client, address, lambda p: type(p.get("id")) is dict and name in p["id"].values()
    )
    return props


def fix_links(client, address):
    return [p["href"] for p in found(client, address, lambda p: p.get("children") == "Fix it")]


def reread(client, address, name, value):
    outcome = act(client, "reread", {"name": name, "value": value}, address)
    assert "refusal" not in outcome, outcome
    return outcome["go"]


def query_of(address):
    return Query(address.partition("?")[2])


def values_at(client, query):
    return pd.read_csv(io.BytesIO(fetch(client, f"/export/values?{query}").data))


def test_the_sentence_is_the_librarys_and_each_column_offers_the_roles_of_its_kind(client, shop):
    [sentence] = styled(client, gallery(shop), "sentence")
    assert sentence["children"] == recommender.understand(SHOP).sentence
    for prefix in ("means.", "preview-means."):
        for name, kind in (("sales", "number"), ("region", "category")):
            offered = field(client, gallery(shop), prefix + name)["data"]
            assert offered == [{"value": r, "label": r.label} for r in ROLES_OF_KIND[kind]]
    assert "means.day" not in page_text(client, gallery(shop))


@pytest.mark.parametrize("prefix", ["means.", "preview-means."])
def test_a_stated_role_reaches_the_chart_and_its_code_and_can_be_taken_back(client, shop, prefix):
    stated = reread(client, gallery(shop), prefix + "sales", "rate")
    assert re.search("(?i)sales (is a rate|are rates)", page_text(client, stated))
    by_region = SHOP.groupby("region").sales
    for address, expected in ((stated, by_region.mean()), (gallery(shop), by_region.sum())):
        query = view_of(query_of(address).get("data"), "bar", ("region", "sales"), SIZE).query()
        drawn = values_at(client, query).set_index("region").sales
        assert drawn.to_dict() == pytest.approx(expected.to_dict())
        code = fetch(client, f"/export/python?{query}").text
        assert ("roles={'sales': 'rate'}" in code) == (address == stated)
    [undo] = {props["data-value"] for props in styled(client, stated, "undo")[:1]}
    assert query_of(act(client, "reread", json.loads(undo), stated)["go"]).get("data") == shop


def test_a_change_of_kind_drops_only_the_role_that_it_makes_impossible(client, shop):
    address = reread(client, gallery(shop), "means.sales", "rate")
    address = reread(client, address, "means.profit", "level")
    outcome = act(client, "reread", {"name": "kind.sales", "value": "text"}, address)
    assert "no longer fits sales" in outcome["done"]
    assert field(client, outcome["go"], "kind.sales")["value"] == "text"
    assert field(client, outcome["go"], "means.profit")["value"] == "level"


@pytest.mark.parametrize(
    ("name", "role"), [("region", "amount"), ("gone", "rate"), ("sales", "x"), ("sales", [1])]
)
def test_an_impossible_role_is_refused(client, shop, name, role):
    outcome = act(client, "reread", {"name": f"means.{name}", "value": role}, gallery(shop))
    assert name in outcome["refusal"]


def test_the_column_cared_about_leads_and_an_unknown_one_can_be_taken_back(client, trade):
    assert "staff" not in styled(client, gallery(trade), "card-link")[0]["children"]
    assert "Staff" in styled(client, gallery(trade, "&about=staff"), "card-link")[0]["children"]
    lost = gallery(trade, "&about=gone")
    assert "no column 'gone'" in page_text(client, lost)
    assert [props["href"] for props in styled(client, lost, "undo")] == [gallery(trade)]


@pytest.mark.parametrize("about", [None, "staff"])
def test_each_card_shows_and_opens_the_chart_that_was_ranked(client, trade, about):
    address = gallery(trade, f"&about={about or ''}")
    ranked = recommender.recommend(TRADE, size=SIZE, top=charts.TOP, about=about).recommended
    links, pictures = styled(client, address, "card-link"), styled(client, address, "thumbnail")
    assert any(chart.spec.where for chart in ranked)
    asked = [chart.question for chart in ranked[1:] if chart.question]
    questions = [*dict.fromkeys(asked), ""]
    shown = [ranked[0], *sorted(ranked[1:], key=lambda chart: questions.index(chart.question))]
    for chart, link, picture in zip(shown, links, pictures, strict=True):
        opened = recommender.chart(TRADE, View.parse(query_of(link["href"])).spec)
        assert opened.values().equals(chart.values()) and opened.params == chart.params
        drawn = fetch(client, picture["data-figure"] + "&box=400x250").json["figure"]
        assert drawn["data"] == json.loads(chart.thumbnail((400, 250)).to_json())["data"]
    headings = [props["children"] for props in styled(client, address, "question")]
    assert asked and headings[: len(questions)] == [ranked[0].question, *questions[:-1]]
    findings = [props["children"] for props in styled(client, address, "finding")]
    assert findings == [chart.headline for chart in shown]


def test_a_charts_own_filters_stay_behind_and_the_users_go_back(client, trade):
    address = gallery(trade, "&where=year+>%3D+2015")
    own = json.dumps(styled(client, address, "own-filters"))
    assert "land is not World" in own and "2015" not in own
    opened = styled(client, address, "card-link")[0]["href"]
    [compare] = found(client, opened, lambda props: props.get("children") == "Compare")
    for page in (opened, compare["href"]):
        assert "Remove the filter land is not World" in page_text(client, page)
        [back] = styled(client, page, "back")
        assert query_of(back["href"]).all("where") == ["year >= 2015"]


def test_a_long_list_of_values_stays_short_on_a_card():
    where = [("product", "not in", [f"item {n}" for n in range(20)])]
    [item] = cards.own_filters(recommender.chart(SHOP, "bar", "product", where=where), ()).children
    assert item.children == "product is not item 0, item 1, item 2 or 17 others"


@given(st.lists(conditions, max_size=5, unique=True), st.integers(0, 5))
def test_marks_tell_filters_apart(where, cut):
    asked, own = Transform(tuple(where[:cut])), Transform(tuple(where[cut:]))
    assert Transform((*own.where, *asked.where)).unmarked(own.marks()) == asked


def test_a_marked_column_stays_while_a_filter_needs_it():
    own = Transform(derive={"first": "[x] + 1", "second": "[first] * 2", "third": "[x] * 3"})
    kept = replace(own, where=(Condition.of(("second", ">", 1)),)).unmarked(own.marks())
    assert list(kept.derive) == ["first", "second"]


@pytest.mark.parametrize("prefix", ["", "b."])
def test_a_warning_replaces_the_praise_and_its_fix_ends_it(client, misleading, prefix):
    sound = view_of(
        misleading.data, "bar", ("land", "exports"), SIZE, where=[("land", "!=", "World")]
    )
    both = f"/compare?{picks.side_by_side(sound, misleading)}"
    address = both if prefix else f"/chart?{misleading.query()}"
    [warning] = styled(client, address, "caution-text")
    assert "World" in warning["children"]
    assert styled(client, address, "verdict")[-1]["children"] == "May mislead"
    [fixed] = fix_links(client, address)
    assert not styled(client, fixed, "caution")
    assert {props["children"] for props in styled(client, fixed, "verdict")} == {"Easy to read"}
    drawn = values_at(client, View.parse(query_of(fixed), prefix).query())
    assert (
        drawn.set_index("land").exports.to_dict() == PARTS.groupby("land").exports.sum().to_dict()
    )


def test_a_card_with_a_warning_has_its_fix(client, misleading, monkeypatch):
    chart = recommender.chart(TRADE, misleading.spec)
    monkeypatch.setattr(recommender, "recommend", lambda *_: recommender.Result([chart], []))
    address = gallery(misleading.data, "&goal=comparison")
    assert [props["children"] for props in styled(client, address, "verdict")] == ["May mislead"]
    assert [p["children"] for p in styled(client, address, "caution-text")] == chart.warnings
    [fixed] = fix_links(client, address)
    assert "land is not World" in page_text(client, fixed)


def test_every_export_and_a_boards_thumbnail_carry_the_warning(client, misleading):
    [warning] = recommender.chart(TRADE, misleading.spec).warnings
    query = misleading.query()
    report = "/export/report?" + Query().changed({"pick": query})
    for address in (f"/export/html?{query}", report):
        assert html.escape(warning) in fetch(client, address).text
    for address in (f"/export/python?{query}", f"/export/figure?{query}"):
        assert f"Warning: {warning[:30]}" in fetch(client, address).text
    assert values_at(client, query)[WARNING].dropna().tolist() == [warning]
    assert fetch(client, f"/thumbnail?{query}").json["warnings"] == [warning]


def test_a_ratio_stays_a_ratio_in_another_kind_of_chart(client, shop):
    roles = {"x": "day", "y": "profit", "per": "sales"}
    address = f"/chart?{View(shop, ChartSpec('line', roles, size=SIZE)).query()}"
    assert "bar" in [choice["value"] for choice in field(client, address, "technique")["data"]]
    bars = act(client, "change", {"name": "technique", "value": "bar"}, address)["go"]
    chart = recommender.chart(SHOP, View.parse(query_of(finished(client, bars)["address"])).spec)
    assert chart.params["aggregate"] == "ratio"
    assert dict(chart.spec.encoding) == {role: (name,) for role, name in roles.items()}
