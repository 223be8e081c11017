"""Filters, new columns, roles and titles as the pages ask for them, without a browser."""

import html
import io
import json
import re
from urllib.parse import urlencode

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboard.components.screens import stage
from dashboard.links import Transform, View
from dashboard.runtime.request import DEFAULT_WINDOW
from recommender import ChartSpec
from tests.dashboard.server import hostile
from tests.dashboard.server.clients import act, fetch, finished, page_text, upload, view_of
from tests.dashboard.tables import SHOP

FAULT = "fault of its own"
MARGIN = {"margin": "[profit] / [sales]"}
NORTH = [("region", "in", ["North"])]


@pytest.fixture(scope="module")
def ref(client):
    return upload(client, hostile.as_csv(SHOP), "shop.csv")


def bar(ref, **parts):
    parts.setdefault("settings", {"aggregate": "sum"})
    return f"/chart?{view_of(ref, 'bar', ('region', 'sales'), (500, 300), **parts).query()}"


def after(client, name, form, address):
    outcome = act(client, name, form, address)
    assert "refusal" not in outcome, outcome
    return outcome["go"]


def spec_at(address, prefix=""):
    return View.parse(address.partition("?")[2], prefix).spec


def values_at(client, address):
    response = fetch(client, address.replace("/chart", "/export/values", 1))
    assert response.status_code == 200, response.text
    return pd.read_csv(io.BytesIO(response.data))


def links(client, address):
    return re.findall(r'"(?:href|data-figure)": "(.*?)"', page_text(client, address))


BEST = SHOP.groupby("product").sales.sum().nlargest(4).index
FORMS = {
    "keep": ("channel", "values", {"values": ["web"]}, SHOP.channel == "web"),
    "exclude": (
        "returns",
        "values",
        {"values": [1, None], "mode": "exclude"},
        SHOP.returns.isin([0, 2, 3]),
    ),
    "range": ("sales", "range", {"low": "20", "high": "99.5"}, SHOP.sales.between(20, 99.5)),
    "open range": ("returns", "range", {"low": "", "high": "0"}, SHOP.returns <= 0),
    "dates": ("day", "range", {"low": "2024-02-01", "high": "2024-02-29"}, SHOP.day.dt.month == 2),
    "latest": ("day", "latest", {"period": "month"}, SHOP.day.dt.month == SHOP.day.max().month),
    "top": ("product", "top", {"count": "4", "by": "sales"}, SHOP["product"].isin(BEST)),
    "largest": ("sales", "top", {"count": "9"}, SHOP.sales.rank(ascending=False) <= 9),
    "contains": ("product", "contains", {"text": "m 1"}, SHOP["product"].str.contains("m 1")),
    "missing": ("returns", "missing", {"mode": "missing"}, SHOP.returns.isna()),
}


@pytest.mark.parametrize(("column", "how", "form", "kept"), FORMS.values(), ids=FORMS)
def test_each_form_keeps_the_rows_that_pandas_keeps(client, ref, column, how, form, kept):
    address = after(client, "filter", {"column": column, "how": how, **form}, bar(ref))
    drawn = values_at(client, address).set_index("region").sales
    assert drawn.to_dict() == pytest.approx(SHOP[kept].groupby("region").sales.sum().to_dict())
    text = page_text(client, f"{address}&edit=filter&edit.column={column}")
    assert f"{kept.sum()} of {len(SHOP)} rows" in text
    assert json.dumps(json.dumps(how))[1:-1] in text and FAULT not in text


def test_a_form_replaces_its_own_filter_and_goes_before_the_top(client, ref):
    where = [("sales", ">", 5), ("channel", "!=", "web"), ("product", "top", 3)]
    form = {"column": "channel", "how": "values", "values": ["web"]}
    address = after(client, "filter", form, bar(ref, where=where) + "&edit=filter")
    assert spec_at(address).where == (where[0], ("channel", "in", ("web",)), where[2])
    assert "edit" not in address
    assert len(spec_at(after(client, "filter", form | {"values": []}, address)).where) == 2


@pytest.mark.parametrize(
    ("name", "form", "words"),
    [
        ("filter", {"column": "sales", "how": "range", "low": "9", "high": "3"}, "Swap"),
        ("filter", {"column": "sales", "how": "range", "low": "many"}, "not a number"),
        ("filter", {"column": "sales", "how": "range", "low": "1e9"}, "No row would remain"),
        ("filter", {"column": "region", "how": "values", "values": []}, "Nothing is chosen"),
        ("filter", {"column": "product", "how": "top", "count": "2.5"}, "such as 10"),
        ("derive", {"formula": "[sales] * * 2"}, "at character 11"),
        ("derive", {"formula": "1", "name": "sales"}, "already"),
        ("derive", {"how": "calculate", "column": "sales", "operation": "/"}, "second column"),
        ("derive", {"how": "date", "column": "sales", "part": "year"}, "be worked out: expected"),
        ("change", {"name": "role.x", "value": "gone"}, "no column 'gone'"),
        ("label", {"title": "a" * 999}, "longer than"),
    ],
)
def test_a_mistake_is_refused_in_words(client, ref, name, form, words):
    assert words in act(client, name, form, bar(ref))["refusal"]


def test_a_mistake_has_a_place_only_in_the_formula_that_was_typed(client, ref):
    address = bar(ref, derive=MARGIN | {"twice": "[margin] * 2"})
    form = {"how": "formula", "name": "at character 3: x", "formula": "[sales] * * 2"}
    assert act(client, "derive", form, address)["place"] == 11
    outcome = act(client, "derive", {"replaces": "margin", "formula": "weekday([day])"}, address)
    assert "twice" in outcome["refusal"] and "place" not in outcome


def test_a_list_of_values_is_counted_and_searched_on_the_remaining_rows(client):
    frame = pd.DataFrame({"who": [f"p{n % 3000}" for n in range(7000)], "n": range(7000)})
    query = {"data": upload(client, hostile.as_csv(frame)), "column": "who", "where": "n < 4000"}
    listed = fetch(client, f"/api/values?{urlencode(query)}").json
    assert len(listed["values"]) == 200 and "2,800 rarer values" in listed["remark"]
    found = fetch(client, f"/api/values?{urlencode(query | {'search': 'p299'})}").json["values"]
    expected = frame.who[:4000][frame.who.str.contains("p299")].value_counts()
    assert {value: rows for value, _, rows in found} == expected.to_dict()


def test_forms_without_syntax_write_formulas(client, ref):
    address = bar(ref)
    for form in (
        {"how": "calculate", "column": "profit", "operation": "/", "other": "sales", "name": "m"},
        {"how": "calculate", "column": "m", "operation": "*", "other": "100"},
        {"how": "date", "column": "day", "part": "weekday"},
        {"how": "formula", "replaces": "m", "formula": "[profit] - 1"},
    ):
        address = after(client, "derive", form, address)
    assert list(spec_at(address).derive.items()) == [
        ("m", "[profit] - 1"),
        ("m × 100", "[m] * 100"),
        ("weekday of day", "weekday([day])"),
    ]


def test_what_rests_on_a_removed_column_goes_with_it(client, ref):
    derive = MARGIN | {"twice": "[margin] * 2", "wd": "weekday([day])"}
    where = [("twice", ">", 0), *NORTH, ("product", "top", (3, "margin"))]
    view = view_of(ref, "bar", ("channel", "margin"), (500, 300), derive=derive, where=where)
    outcome = act(client, "underive", {"name": "margin"}, f"/chart?{view.query()}")
    spec = spec_at(outcome["go"])
    assert (spec.columns, list(spec.derive), spec.where) == (
        ("channel",),
        ["wd"],
        view.spec.where[1:2],
    )
    assert "twice" in outcome["done"] and "refusal" not in finished(client, outcome["go"])


def test_roles_swap_panels_and_titles_are_kept_in_the_link(client, ref):
    address = f"/chart?{view_of(ref, 'scatter', ('sales', 'profit'), (500, 300)).query()}"
    for form in (
        {"name": "swap"},
        {"name": "role.colour", "value": "channel"},
        {"name": "facet", "value": "region"},
    ):
        address = finished(client, after(client, "change", form, address))["address"]
    address = after(client, "label", {"title": "Mine", "x": "Gain"}, address)
    encoding = {"x": "profit", "y": "sales", "colour": "channel"}
    labels = {"title": "Mine", "x": "Gain"}
    assert spec_at(address) == ChartSpec(
        "scatter", encoding, facet="region", size=(500, 300), labels=labels
    )
    assert finished(client, address)["title"] == "Mine"
    assert "How readable is each panel?" in page_text(client, address)
    other = spec_at(after(client, "change", {"name": "technique", "value": "projection"}, address))
    assert (other.facet, set(other.columns)) == (None, set(encoding.values()))


def test_a_filter_that_widens_the_legend_keeps_the_chart_in_its_box(client):
    kinds = ["a", "b", "a name that takes far more room in a legend"] * 10
    frame = pd.DataFrame({"x": range(30), "y": [n * n % 17 for n in range(30)], "kind": kinds})
    where = [("kind", "in", ["a", "b"])]
    view = view_of(
        upload(client, hostile.as_csv(frame)),
        "scatter",
        ("x", "y", "kind"),
        (900, 400),
        where=where,
    )
    address = finished(client, f"/chart?{view.query()}&fit={stage(DEFAULT_WINDOW)}")["address"]
    by_form = after(client, "filter", {"column": "kind", "how": "values", "values": kinds}, address)
    by_chip = re.search(
        r'"href": "([^"]*)"[^}]*?chip-remove|chip-remove[^}]*?"href": "(.*?)"',
        page_text(client, address),
    )
    for wider in (by_form, by_chip[1] or by_chip[2]):
        assert spec_at(finished(client, wider)["address"]).size < spec_at(address).size
        assert "wider than its box" not in page_text(client, wider)


def test_a_files_own_hierarchy_has_no_roles_to_choose(client):
    tree = {"name": "all", "children": [{"name": f"n{n}", "size": n} for n in (1, 2, 3)]}
    view = view_of(
        upload(client, json.dumps(tree).encode(), "tree.json"), "treemap", (), (500, 300)
    )
    text = page_text(client, f"/chart?{view.query()}&edit=arrange")
    assert "no columns to arrange" in text and "role.levels" not in text


def test_a_control_changes_only_its_own_side_of_a_comparison(client, ref):
    sides = "a.technique=bar&a.column=region&b.technique=bar&b.column=region&b.where=sales+>+50"
    form = {"name": "b.technique", "value": "pie"}
    address = after(client, "change", form, f"/compare?data={ref}&{sides}")
    assert [spec_at(address, side).technique for side in ("a.", "b.")] == ["bar", "pie"]
    assert "sales is above 50" in page_text(client, address)


@pytest.mark.parametrize("path", ["/chart", "/recommendations"])
def test_every_link_to_the_data_carries_the_filters_and_new_columns(client, ref, path):
    transform = Transform(ChartSpec("bar", where=NORTH).where, MARGIN)
    chart = {"technique": "scatter", "size": "90x90", "set.glyph": 9} if path == "/chart" else {}
    query = transform.query(ref).changed({"column": ["sales", "margin"], **chart})
    found = [link for link in links(client, f"{path}?{query}") if ref in link]
    lacking = [link for link in found if "where=" not in link or "derive.margin=" not in link]
    # The one that lacks the filter is the chip's own ×.
    assert len(found) > 6 and len(lacking) == 1 and "derive.margin=" in lacking[0]
    for link in found:
        if link.startswith("/thumbnail"):
            assert "figure" in fetch(client, link).json


@pytest.mark.parametrize("path", ["/chart", "/recommendations"])
@pytest.mark.parametrize(
    ("broken", "words"), [("sales > 1e9", "sales is above"), ("gone = 1", "no column 'gone'")]
)
def test_a_filter_that_leaves_nothing_can_be_removed(client, ref, path, broken, words):
    address = f"{bar(ref)}&{urlencode({'where': [broken, 'region in North']}, True)}".replace(
        "/chart", path
    )
    text = page_text(client, address)
    assert words in text and "region is North" in text
    way_out = re.search(r'"Remove that filter"[^}]*?"href": "(.*?)"', text)[1]
    assert spec_at(way_out).where == (("region", "in", ("North",)),)


@pytest.mark.parametrize("path", ["/chart", "/recommendations"])
@pytest.mark.parametrize("pair", ["where=sales+>+-{}", "derive.d{}=1"])
def test_a_link_with_thousands_of_chips_is_refused_before_they_are_made(client, ref, path, pair):
    address = "&".join([bar(ref).replace("/chart", path), *map(pair.format, range(2000))])
    text = page_text(client, address)
    assert "at most 100 filters and new columns" in text and "chip" not in text
    assert "Remove the filters and new columns" in text


@pytest.mark.parametrize("path", ["/chart", "/recommendations"])
def test_a_formula_whose_column_is_gone_is_removed_in_place_of_a_sound_filter(client, ref, path):
    address = bar(ref, where=NORTH, derive=MARGIN | {"old": "[gone] * 2"}).replace("/chart", path)
    text = page_text(client, address)
    assert "Remove the last filter" not in text
    assert re.search(r'"Remove that column"[^}]*?old', text)
    mended = after(client, "underive", {"name": "old"}, address)
    assert (spec_at(mended).derive, len(spec_at(mended).where)) == (MARGIN, 1)


def test_a_shown_column_that_is_gone_is_not_blamed_on_a_filter(client, ref):
    address = bar(ref, where=NORTH).replace("column=sales", "column=gone")
    text = page_text(client, address)
    assert "no column 'gone'" in text and "Remove the last filter" not in text
    way_out = re.search(r'"See the charts for these columns"[^}]*?"href": "(.*?)"', text)[1]
    assert "column=region" in way_out and "gone" not in way_out


def test_exports_state_the_filters_and_the_code_makes_the_same_chart(client):
    spec = ChartSpec(
        "histogram",
        {"x": "long"},
        [("species", "!=", "setosa")],
        {"long": "[petal length (cm)] * 2"},
        "species",
        (600, 400),
        labels={"title": "Petals"},
    )
    query = View("iris", spec).query()
    for route in (f"/export/html?{query}", f"/export/report?{urlencode({'pick': query})}"):
        assert all(
            words in fetch(client, route).text for words in ("species is not setosa", "Petals")
        )
    exec(fetch(client, f"/export/python?{query}").text, names := {"__name__": "exported"})
    made = names["chart"].spec
    assert (made.where, made.derive, made.facet, made.labels) == (
        spec.where,
        spec.derive,
        spec.facet,
        spec.labels,
    )


def test_hostile_filters_formulas_and_labels_stay_text(client):
    named = hostile.hostile
    frame = hostile.table()
    spec = ChartSpec(
        "bar",
        {"x": named("sum"), "y": "=" + named("new")},
        [(named("sub"), "not in", [named("s0")]), (named("who"), "contains", hostile.TAG)],
        {"=" + named("new"): f"[{named('n0')}] * 2"},
        named("top"),
        (900, 700),
        labels={name: named(name) for name in ("title", "subtitle", "x", "y", "source")},
    )
    query = View(upload(client, hostile.as_csv(frame)), spec).query()
    regions = finished(client, f"/chart?{query}")["regions"]
    graph = json.loads(next(part["json"] for part in regions if part["id"] == "chart"))
    figure = json.dumps(graph[0]["props"]["children"]["props"]["figure"]["layout"])
    assert html.escape(hostile.TAG + "source") in figure and hostile.TAG not in figure
    page = fetch(client, f"/export/html?{query}").text
    assert hostile.TAG + "title" not in page and "<img src=x" not in page
    values = values_at(client, f"/chart?{query}")
    assert "'=" + named("new") in values and values[named("sum")].str.startswith("'").all()


anything = st.none() | st.integers() | st.lists(st.text(max_size=2) | st.just({}), max_size=2)
words = st.sampled_from(
    [
        *SHOP,
        *("values", "range", "top", "latest", "calculate", "date", "1", "", "a.", "/"),
        *("role.x", "role.z", "facet", "swap", "technique", "column", "b.facet"),
    ]
)
keys = st.sampled_from(
    ["values", "low", "high", "count", "by", "formula", "prefix", "value", "other"]
)


@given(
    st.sampled_from(["filter", "derive", "underive", "label", "change"]),
    st.fixed_dictionaries({"column": words, "how": words, "name": words}),
    st.dictionaries(keys, words | anything, max_size=3),
)
def test_no_form_causes_a_fault(client, ref, name, form, more):
    outcome = act(client, name, form | more, bar(ref, derive=MARGIN))
    assert FAULT not in outcome.get("refusal", "")
    assert not outcome.get("go") or FAULT not in json.dumps(finished(client, outcome["go"]))


def test_a_renamed_column_has_its_label_in_every_chart_and_its_name_in_the_link(client, ref):
    form = {"columns": ["region", "sales"], "label-1": "Takings", "rows_are": "orders"}
    address = after(client, "rename", form, bar(ref))
    assert spec_at(address).columns == ("region", "sales")
    assert finished(client, address)["title"] == "Total takings by region"
    assert list(values_at(client, address)) == ["region", "sales"]
    renamed = View.parse(address.partition("?")[2]).data
    counts = f"/chart?{view_of(renamed, 'bar', ('channel',), (500, 300)).query()}"
    assert finished(client, counts)["title"] == "Number of orders by channel"
    clash = {"columns": ["sales"], "label-0": "region"}
    assert "Two columns" in act(client, "rename", clash, address)["refusal"]
    after(client, "rename", {"columns": ["sales"]}, address)


def test_a_style_is_edited_on_the_page(client, ref):
    address = after(client, "change", {"name": "style.highlight", "value": ["North"]}, bar(ref))
    address = after(client, "colours", {"colours": "#036, e87722"}, address)
    address = after(client, "note", {"at": "North", "text": "Best"}, address)
    assert spec_at(address).to_dict()["style"] == {
        "highlight": ["North"],
        "notes": [{"at": "North", "text": "Best"}],
        "palette": "#003366,#e87722",
    }
    assert "no mark is at" in act(client, "note", {"at": "Mars", "text": "?"}, address)["refusal"]
    assert "A palette is" in act(client, "colours", {"colours": "pink"}, address)["refusal"]
    assert "notes" not in spec_at(after(client, "unnote", {"place": 0}, address)).style
    for editor in ("look", "names", "note", 'note&edit.at={"at":[1],"x":2}'):
        assert FAULT not in page_text(client, f"{address}&edit={editor}")
