import json
import re

import numpy as np
import pandas as pd
import pytest
from scipy.stats import entropy

import recommender
from recommender import ChartfitError, Tree
from recommender.metrics.gyrolayout_visibility import fitted_predictor
from recommender.reading.options import ReadOptions
from recommender.reading.trees.draft import Draft, node_dataset
from recommender.techniques.hierarchy.prediction import plan_gyrolayout
from recommender.techniques.panels import FigurePanel, TrailPanel
from scripts.tree_families import grow

TECHNIQUES = ("treemap", "sunburst", "gyrolayout", "summary_tree")


def dataset(tree):
    weights = tree.weights if tree.weight_name else None
    return node_dataset(
        Draft(tree.parent, tree.labels, weights, "size" * bool(tree.weight_name) or None),
        "tree",
        ReadOptions(),
    )


def named(parent, weights=None):
    labels = [f"n{node}" for node in range(len(parent))]
    return dataset(Tree(parent, labels, weights, weight_name=None if weights is None else "size"))


@pytest.fixture(scope="module")
def small():
    return dataset(grow("complete", 121, seed=11))


@pytest.fixture(scope="module")
def large():
    return dataset(grow("folders", 30_000, weighted=True))


def trail(chart):
    return next(panel for panel in chart.panels() if isinstance(panel, TrailPanel)).steps


def drawn_tiles(figure):
    return sum(len(trace.x) // 5 for trace in figure.data if trace.name == "tiles")


def test_a_small_tree_gets_a_treemap_and_a_large_one_a_summary(small, large):
    assert recommender.recommend(small).recommended[0].technique == "treemap"
    result = recommender.recommend(large, goal="hierarchy", size=(500, 400))
    assert result.recommended[0].technique == "summary_tree"
    rejected = next(chart for chart in result.rejected if chart.technique == "treemap")
    assert (rejected.params["gap"], rejected.params["min_tile"]) == (1, 1)


def test_a_tree_inside_an_ordinary_table_is_of_modest_interest():
    shop = np.arange(240) % 17 % 12
    table = pd.DataFrame({"shop": [f"s{n}" for n in shop], "region": [f"r{n // 4}" for n in shop]})
    table["sales"] = np.random.default_rng(0).uniform(1, 9, 240)
    first = recommender.recommend(table, goal="hierarchy").recommended[0]
    assert (first.technique, first.columns) == ("treemap", ["region", "shop"])
    assert first.score_parts["interest"] < 0.5
    chosen = recommender.chart(table, "treemap", ["sales", "shop", "region"])
    assert chosen.columns == ["region", "shop", "sales"]
    assert f"{table.sales[shop == 0].sum():.3g}" in " ".join(chosen.figure().data[-2].text)


@pytest.mark.parametrize("technique", TECHNIQUES)
def test_a_table_without_a_tree_is_refused(technique):
    with pytest.raises(ChartfitError, match="hierarchy"):
        recommender.chart(pd.DataFrame({"x": [1.5, 2, 3], "y": [2.5, 1, 7]}), technique)


ODD_TREES = {
    "one node": [-1],
    "two nodes": [-1, 0],
    "star": [-1] + [0] * 3000,
    "chain": list(range(-1, 3000)),
}


@pytest.mark.parametrize("technique", TECHNIQUES)
@pytest.mark.parametrize("shape", ODD_TREES)
@pytest.mark.parametrize("size", [(10, 10), (700, 400)])
def test_odd_trees_are_measured_and_drawn(technique, shape, size):
    chart = recommender.chart(named(ODD_TREES[shape]), technique, size=size)
    assert (
        0 <= json.loads(json.dumps(chart.to_dict(), allow_nan=False))["metrics"]["readability"] <= 1
    )
    assert chart.figure().data or chart.figure().layout.images
    assert len(trail(chart)) == 1


@pytest.mark.parametrize("technique", TECHNIQUES)
def test_figures_of_a_large_tree_stay_small(large, technique):
    chart = recommender.chart(large, technique, size=(2400, 1600))
    assert len(chart.figure().to_json()) < 2_000_000
    assert "3d" not in {trace.type[-2:] for trace in chart.thumbnail().data}


@pytest.mark.parametrize("technique", TECHNIQUES)
def test_names_stay_text(technique):
    tree = Tree([-1, 0, 1, 1, 0], ["<i>top", "<a href='x'>%{y}", "<i>1", "<i>2", "<i>3"])
    layout = recommender.chart(dataset(tree), technique).figure().to_plotly_json()
    text = json.dumps(layout, default=str)
    assert "&lt;a href" in text
    assert not re.search(r"<a href|<i>|%\{y\}", text)


@pytest.mark.parametrize("tiling", ["slice_dice", "squarified"])
@pytest.mark.parametrize("weighted", [True, False])
def test_a_treemap_draws_the_tiles_that_it_counts(tiling, weighted):
    data = dataset(grow("folders", 2000, weighted=True))
    chart = recommender.chart(data, "treemap", size=(200, 150), tiling=tiling, weighted=weighted)
    assert 0 < drawn_tiles(chart.figure()) / 2000 == chart.metrics["visible_nodes"] < 1


def test_treemap_advice_comes_in_the_papers_order_and_is_true():
    data = dataset(grow("complete", 900, seed=1, weighted=True))
    chart = recommender.chart(data, "treemap", size=(400, 300), gap=2, min_tile=3)
    gap, tile, _both, window, everything = chart.fixes[:5]
    assert (gap.change.settings, tile.change.settings) == ({"gap": 1}, {"min_tile": 1})
    assert window.size[0] > 400
    assert "every item" in everything.text
    shown = recommender.chart(data, "treemap", size=everything.size, **everything.params)
    assert shown.metrics["visible_nodes"] == 1


@pytest.mark.parametrize("technique", ["treemap", "sunburst"])
def test_clicks_drill_down_and_breadcrumbs_lead_back(technique):
    chart = recommender.chart(named([-1, 0, 0, 1, 1, 3, 3]), technique)
    inner = chart.changed(chart.click({"customdata": 6}))
    assert (inner.metrics["nodes"], [step.text for step in trail(inner)]) == (5, ["n0", "n1"])
    assert inner.changed(inner.click({"customdata": [3]})).metrics["nodes"] == 3
    assert inner.changed(trail(inner)[0]).metrics["nodes"] == 7
    for odd in (None, -1, 7, 1.5, "1", [], float("nan"), 2):
        assert chart.click({"customdata": odd}) is None


def test_hover_gives_the_full_path():
    figure = recommender.chart(named([-1, 0, 0, 1, 1], [0, 0, 2, 1, 1]), "treemap").figure()
    assert "n0 › n1 › n4<br>Size: 1 (25&#37;)" in figure.data[-1].hovertext


@pytest.mark.parametrize("focus", ["n3", "#3", "N3", "n1/n3", "n0 > n1 > n3", "n0.n1.n3", 3])
def test_a_focus_is_a_name_a_path_or_a_number(focus):
    chart = recommender.chart(named([-1, 0, 0, 1, 1, 3, 3]), "treemap", focus=focus)
    assert trail(chart)[-1].text == "n3"


def test_search_puts_exact_matches_first_and_an_unknown_focus_is_refused(small):
    found = recommender.chart(small, "gyrolayout").options("focus", "n11")
    assert [value for value, _ in found[:2]] == ["#11", "#110"]
    with pytest.raises(ChartfitError, match="no item 'nowhere'"):
        recommender.chart(small, "gyrolayout", focus="nowhere")


def nodes_of(figure):
    marked = [trace for trace in figure.data if trace.name == "nodes"]
    return {n: xyz for t in marked for n, *xyz in zip(t.customdata, t.x, t.y, t.z, strict=True)}


def test_a_click_brings_a_node_to_the_centre_and_detail_collapses_the_rest(small):
    chart = recommender.chart(small, "gyrolayout")
    moved = chart.changed(chart.click({"customdata": 77}))
    assert nodes_of(chart.figure())[77] != [0, 0, 0] == nodes_of(moved.figure())[77]
    near = recommender.chart(small, "gyrolayout", detail=1)
    assert set(nodes_of(near.figure())) == {0, *small.tree.children(0)}
    assert near.metrics["visible_nodes"] == (1 + small.tree.child_counts[0]) / 121


@pytest.mark.parametrize("side", [100, 400, 1000])
def test_a_chain_is_visible_as_far_as_the_formula_says(side):
    chart = recommender.chart(named(list(range(-1, 499))), "gyrolayout", size=(side, side))
    reach = np.arccosh(0.0282 * side / 2) // 0.0141
    assert (
        chart.metrics["visible_nodes"] == (reach + 1) / 500 == len(nodes_of(chart.figure())) / 500
    )


def test_the_predictor_stands_on_enough_trees_of_both_kinds():
    fit = fitted_predictor()
    outcomes = np.array([complete for *_, complete in fit.trees])
    right = [
        (fit.chance_complete(n, height) >= 0.5) == complete for n, height, complete in fit.trees
    ]
    assert len(outcomes) >= 144
    assert 0.3 < outcomes.mean() < 0.7
    assert np.mean(right) > 0.85


def test_the_planner_answers_from_nodes_and_height():
    on_line = round(float(fitted_predictor().heights_at(0.5, np.array(5000.0))))
    plans = [plan_gyrolayout(*tree) for tree in [(250, 4), (5000, on_line), ("100000", "90")]]
    assert [plan.predicted for plan in plans] == ["complete", "uncertain", "partial"]
    assert plans[0].figure().data[-1].x == (250,)
    for impossible in [(5, 5), (5, 0), (0, 0), ("many", 2)]:
        with pytest.raises(ChartfitError):
            plan_gyrolayout(*impossible)


def marks(chart, name):
    return next(trace for trace in chart.figure().data if trace.name == name).customdata


def test_folded_branches_and_others_can_be_opened():
    data = named([-1, 0, 1, 1] + [0] * 6, [0, 0, 4, 4, 8] + [1] * 5)
    chart = recommender.chart(data, "summary_tree", nodes=4)
    assert chart.metrics["entropy_bits"] == pytest.approx(entropy([8, 8, 5], base=2))
    branch = chart.changed(chart.click({"customdata": marks(chart, "Folded branch")[0]}))
    others = chart.changed(chart.click({"customdata": marks(chart, "Several, merged")[0]}))
    assert (branch.metrics["nodes"], others.metrics["nodes"]) == (3, 6)
    assert others.changed(trail(others)[0]).metrics["nodes"] == 10


@pytest.mark.parametrize("objective", ["entropy", "hamming", "depth"])
def test_the_curve_holds_every_size_and_a_click_on_it_chooses_one(small, objective):
    chart = recommender.chart(small, "summary_tree", objective=objective)
    curve = next(p for p in chart.panels() if isinstance(p, FigurePanel)).figure.data[0]
    chosen = chart.changed(chart.click({"customdata": curve.customdata[16]}))
    assert chosen.params["nodes"] == 17
    assert chosen.metrics["entropy_bits"] == pytest.approx(curve.y[16])


def test_a_large_rate_distortion_summary_says_that_it_is_unproven(large):
    chart = recommender.chart(large, "summary_tree", objective="depth", nodes=30)
    assert not chart.metrics["proven_optimal"]
    assert "not proven optimal" in chart.why


@pytest.mark.parametrize(
    ("name", "bits"),
    [
        ("flare.json", [2.913660, 3.776086, 5.184839, 6.219755]),
        ("dmoz-sports.csv", [2.499859, 3.834564, 5.030630, 6.007472]),
    ],
)
def test_real_trees_give_the_reference_entropies(corpus, name, bits):
    data = recommender.read(corpus / "trees" / name)
    charts = [recommender.chart(data, "summary_tree", nodes=k) for k in (10, 20, 50, 100)]
    assert [chart.metrics["entropy_bits"] for chart in charts] == pytest.approx(bits, abs=1e-6)
