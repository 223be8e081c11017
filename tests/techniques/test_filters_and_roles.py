"""What a filter, a specification or roles by hand must leave as it was."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from plotly.io.json import to_json_plotly

import recommender
from recommender import Change, ChartfitError, ChartSpec
from recommender.reading.trees import table_columns
from tests.techniques.shops import LEVELS, MAPS, NUMBERS, TREES, shops
from tests.techniques.specialised import SPECIALISED, with_specialities

DATA = recommender.read(shops())
SPECIAL = recommender.read(with_specialities(shops()))
SIZE = (400, 300)
NAMES = [technique.name for technique in recommender.all_techniques()]
SIZED = [*LEVELS, "sales"]
NOT_NORTH = [("region", "!=", "North")]


def chart(technique, columns=None, data=DATA, **settings):
    quick = {"method": "pca"} if technique in MAPS else {}
    return recommender.chart(data, technique, columns, SIZE, **quick, **settings)


def as_sent(figure):
    """Its JSON, less what makes no difference to plotly.js, and with angles rounded."""
    sent = json.loads(to_json_plotly(figure), parse_float=lambda text: round(float(text), 9))
    layout = {name: part for name, part in sent["layout"].items() if part != []}
    return sent["data"], layout | {"template": None}


def spoil(value):
    """Empty every list and dictionary in it."""
    if isinstance(value, dict | list):
        for item in list(value.values() if isinstance(value, dict) else value):
            spoil(item)
        value.clear()


def assert_made_again(one, data=DATA):
    written = json.loads(json.dumps(one.spec.to_dict()))
    for spec in (one.spec, ChartSpec.from_dict(written)):
        again = recommender.chart(data, spec)
        assert (again.spec, again.params, again.metrics) == (one.spec, one.params, one.metrics)
        assert again.figure().to_json() == one.figure().to_json()


@pytest.mark.parametrize("technique", NAMES)
def test_a_chart_of_chosen_columns_is_made_again_from_its_specification(technique):
    labels = {"subtitle": "Without the north", "source": "Our till"}
    data, derive = SPECIAL if technique in SPECIALISED else DATA, {"net": "[price] - [cost]"}
    one = chart(technique, None, data, where=NOT_NORTH, derive=derive, labels=labels)
    assert_made_again(one, data)
    layout = (figure := one.figure()).layout
    spoil(one.plotly_json())
    assert as_sent(one.plotly_json()) == as_sent(figure.to_plotly_json())
    assert "Without the north" in layout.title.text
    assert layout.annotations[-1].text == "Our till"


@pytest.mark.parametrize("columns", [None, SIZED, [*LEVELS, "channel"], [*NUMBERS, "channel"]])
def test_a_recommended_chart_is_made_again_from_its_specification(columns):
    result = recommender.recommend(DATA, columns, size=SIZE, top=20, where=[("sales", ">", 60)])
    assert len(result.recommended) > 1
    for one in result.recommended + result.rejected:
        assert_made_again(one.measured())


def shop_colours(one):
    """The colour under each shop's tile, arc or node."""
    tree, traces, found = one.tree, one.figure().data, {}
    for trace in traces:
        if trace.customdata is None:
            continue
        for at, node in enumerate(trace.customdata):
            if one.technique != "treemap":
                found[node] = trace.marker.color[at]
            elif tree.is_leaf[node]:
                corner = trace.x[at] - trace.width[at] / 2, trace.base[at]
                tiles = [t for t in traces if t.name == "tiles"]
                found[node] = [
                    t.fillcolor for t in tiles if corner in zip(t.x[::5], t.y[::5], strict=True)
                ][-1]
    return {tree.labels[node]: colour for node, colour in found.items() if tree.is_leaf[node]}


@pytest.mark.parametrize("technique", ["treemap", "sunburst", "gyrolayout"])
@pytest.mark.parametrize("where", [NOT_NORTH, [("shop", "in", ["W0", "W1", "S2"])]])
def test_a_branch_keeps_its_colour_under_a_filter(technique, where):
    before, after = (shop_colours(chart(technique, LEVELS, where=w)) for w in (None, where))
    assert len(set(before.values())) == 4
    assert 1 < len(after) < len(before)
    assert after.items() <= before.items()


def legend_colours(one):
    return {
        t.name: t.marker.color for t in one.figure().data if t.name and t.showlegend is not False
    }


@pytest.mark.parametrize(
    "technique", ["cluster_scatter", "parallel_coordinates", "clipped_scatter", *MAPS]
)
def test_a_legend_offers_filters_that_keep_the_colours(technique):
    settings = {"clusters": 0} if technique == "parallel_coordinates" else {}
    whole = chart(technique, ["price", "cost", "channel"], **settings)
    entry = [t.name for t in whole.figure().data].index("store")
    offers = whole.filters_at({"curveNumber": entry, "legend": True})
    assert [offer.text for offer in offers] == ["Only store", "Without store"]
    only, without = (legend_colours(whole.changed(offer)) for offer in offers)
    assert (set(only), set(without)) == ({"store"}, {"web", "phone"})
    assert only | without == legend_colours(whole)


def test_a_map_is_filtered_by_a_label_that_is_not_among_its_columns():
    offers = chart("projection", NUMBERS, label="region").filters_at({"curveNumber": 0})
    assert [offer.text for offer in offers] == ["Only East", "Without East"]


@pytest.mark.parametrize("label", ["sales", "grade"])
def test_numbers_that_label_a_map_keep_their_colours(label):
    data = recommender.read(shops().assign(grade=lambda t: t.sales // 20))
    before, after = (
        legend_colours(chart("projection", NUMBERS[:3], data, label=label, where=where))
        for where in (None, [("sales", ">", 65)])
    )
    assert len(after) > 1
    assert after.items() <= before.items()


@pytest.mark.parametrize("technique", MAPS)
def test_a_chosen_row_stays_the_same_row(technique):
    table = shops()
    kept, removed = (int(table.index[table.region == name][-1]) + 1 for name in ("West", "North"))

    def shown(row):
        one = chart(technique, NUMBERS, row=row, where=NOT_NORTH)
        panels = [p for p in one.panels() if getattr(p, "title", "") == f"Values of row {row}"]
        return [one.data.records(panel.positions)[0] for panel in panels]

    assert shown(kept) == [table.loc[kept - 1].to_dict()]
    assert shown(removed) == []


def trail(one):
    return [step.text for step in one.panels()[0].steps]


@given(
    st.sampled_from(TREES),
    st.sampled_from([None, SIZED, {"levels": ["channel", *LEVELS]}]),
    st.sets(st.sampled_from(sorted(set(shops().shop))), min_size=1),
)
def test_a_focus_stays_on_its_node_or_says_that_it_is_gone(technique, columns, kept):
    whole = chart(technique, columns)
    opened = whole.changed(Change({"focus": whole.options("focus", "South")[0][0]}))
    filtered = opened.changed(Change(where=[("shop", "in", kept)]))
    said = any("leave nothing of “South”" in note for note in filtered.notes)
    if said:
        assert "South" not in trail(filtered)
    else:
        assert trail(filtered) == trail(opened)[-len(trail(filtered)) :]
    assert said or any(shop.startswith("S") for shop in kept)


def test_a_node_opened_under_a_filter_stays_open_without_it():
    filtered = chart("treemap", SIZED, where=[("region", "in", ["South", "West"])])
    opened = filtered.changed(filtered.click({"customdata": filtered.tree.labels.index("West")}))
    assert trail(opened.changed(Change(where=[]))) == ["All", "West"]


def test_the_others_of_a_summary_stay_the_same_branches():
    filtered = chart("summary_tree", SIZED, nodes=3, where=NOT_NORTH)
    merged = next(t for t in filtered.figure().data if t.name == "Several, merged")
    others = filtered.changed(filtered.click({"customdata": merged.customdata[0]}))
    everything = others.changed(Change({"nodes": None}, where=[]))
    assert set(everything.values().region.dropna()) == {"North", "South", "West"}


def test_a_table_too_large_for_a_tree_gets_one_under_a_filter(monkeypatch):
    data = recommender.read(shops())
    monkeypatch.setattr(table_columns, "MOST_ROWS", 200)
    first = chart("treemap", ["channel", "shop"], data, where=NOT_NORTH)
    opened = first.changed(Change({"focus": first.options("focus", "web")[0][0]}))
    other = opened.changed(Change(where=[("region", "!=", "East")]))
    assert (trail(opened), trail(other)) == (["All", "web"], ["All"])
    assert "other filters" in other.why


def test_levels_keep_the_order_that_was_chosen_and_drop_the_focus():
    usual = chart("treemap", ["sales", "shop", "region"], focus="#1")
    assert usual.spec.encoding == {"levels": tuple(LEVELS), "size": ("sales",)}
    turned = usual.changed(usual.with_role("levels", LEVELS[::-1]))
    assert (turned.columns, turned.params["focus"]) == (["shop", "region", "sales"], "")
    assert turned.tree.child_counts[turned.tree.root] == 12


def test_a_tree_of_parents_keeps_its_names_under_another_size():
    table = {"id": [1, 2, 3], "parent": [None, 1, 1], "name": ["top", "a", "b"]}
    table = pd.DataFrame({**table, "size": [np.nan, 1, 2], "age": [np.nan, 30, 10]})
    values = recommender.chart(table, "sunburst", encoding={"size": "age"}).values()
    assert dict(zip(values.path, values.age, strict=True)) == {
        "top": 40,
        "top › a": 30,
        "top › b": 10,
    }


def test_a_zoomed_scatterplot_swaps_two_numbers_and_mixes_more():
    pair = chart("clipped_scatter", ["price", "cost"])
    assert pair.changed(pair.swap).figure().layout.xaxis.title.text == "Cost"
    mixed = chart("clipped_scatter", NUMBERS)
    assert (mixed.swap, [role.name for role in mixed.roles]) == (None, ["numbers", "colour"])
    two = mixed.changed(mixed.with_role("numbers", ["price", "cost"]))
    assert two.figure().to_json() == pair.figure().to_json()


@pytest.mark.parametrize(
    ("technique", "encoding", "cause"),
    [
        ("clipped_scatter", {"y": "price", "numbers": "cost"}, "a horizontal and a vertical"),
        ("parallel_coordinates", {"axes": "price"}, "at least two axes"),
        ("treemap", {"levels": "shop", "size": "region"}, "needs a number column"),
    ],
)
def test_roles_that_cannot_be_drawn_are_refused(technique, encoding, cause):
    with pytest.raises(ChartfitError, match=cause):
        chart(technique, encoding=encoding)
