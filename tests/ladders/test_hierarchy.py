"""Verdicts on tree charts against their pictures. Where "good" ends is model-labelled."""

from itertools import combinations

import numpy as np
import pytest

import recommender
from recommender.plotting.lettering import text_width
from scripts.tree_families import grow
from tests.ladders.ladder import check_ladder
from tests.techniques.test_hierarchies import dataset, named

SIZE = (760, 460)


def chart(data, technique, **settings):
    return recommender.chart(data, technique, size=SIZE, **settings)


def grown(nodes, weighted=True):
    return dataset(grow("flat", nodes, weighted=weighted))


@pytest.fixture(scope="module")
def crowded():
    return grown(6000)


@pytest.mark.parametrize(
    ("technique", "counts", "readable"),
    [
        ("treemap", (1000, 5000, 15_000, 30_000, 60_000), 2),
        ("sunburst", (100, 200, 400, 800, 3000), 1),
        ("gyrolayout", (60, 300, 1000, 2500, 6000, 20_000), 3),
    ],
)
def test_readability_falls_as_the_tree_grows(technique, counts, readable):
    weighted = technique != "gyrolayout"
    check_ladder([chart(grown(nodes, weighted), technique) for nodes in counts], readable)


def test_readability_falls_as_a_summary_grows(crowded):
    check_ladder([chart(crowded, "summary_tree", nodes=n) for n in (15, 30, 45, 80, 150, 250)], 3)


@pytest.mark.parametrize(
    ("technique", "setting"), [("gyrolayout", "detail"), ("sunburst", "depth")]
)
def test_collapsing_shows_less_reads_better_and_is_the_first_advice(crowded, technique, setting):
    whole = chart(crowded, technique)
    change = whole.fixes[0].change
    collapsed = whole.changed(change)
    assert collapsed.verdict == "good" != whole.verdict
    assert collapsed.metrics["visible_nodes"] < whole.metrics["visible_nodes"]
    assert chart(crowded, technique, **{setting: change.settings[setting] + 1}).verdict != "good"


def test_a_ball_that_shows_only_its_centre_is_poor():
    alone = recommender.chart(named([-1] + [0] * 5000), "gyrolayout", size=(90, 90))
    assert len(alone.values()) == 1
    assert (alone.verdict, alone.readability) == ("poor", 1 / 5001)
    assert alone.legibility.startswith("5,000 items next to the centre would be too small")


def test_a_summary_of_one_node_hides_all_of_the_total():
    whole = recommender.chart(named([-1] + [0] * 10), "summary_tree", size=SIZE, nodes=1)
    assert whole.readability == 0 and "hides 100% of the total" in whole.legibility


def test_the_curve_does_not_invite_a_treemap_without_gaps(crowded):
    none, one = (chart(crowded, "treemap", gap=gap, min_tile=1) for gap in (0, 1))
    assert none.metrics["visible_nodes"] > one.metrics["visible_nodes"]
    assert none.readability < one.readability == one.metrics["visible_nodes"]


def test_groups_whose_contents_are_too_small_still_show_their_total():
    data = named([-1] + [0] * 4 + [1, 2, 3, 4] * 2000)
    metrics = recommender.chart(data, "treemap", size=(100, 100)).metrics
    assert (metrics["visible_weight"], metrics["itemised_weight"]) == (1, 0)


def test_a_summary_that_folds_nearly_everything_into_one_node_is_poor(crowded):
    lumped = chart(crowded, "summary_tree", objective="hamming", nodes=30)
    rows = lumped.values()
    share = rows["size"][rows["drawn as"] != "One item"].max() / rows["size"].max()
    assert lumped.metrics["largest_fold"] == pytest.approx(share)
    assert (lumped.verdict, lumped.metrics["legible_names"]) == ("poor", 1)
    assert lumped.changed(lumped.fixes[0].change).verdict == "good"


def test_a_summarys_headline_names_only_a_branch_that_it_draws(crowded):
    assert "largest branch" in chart(crowded, "summary_tree").why
    assert "largest branch" not in chart(crowded, "summary_tree", nodes=2).why


@pytest.mark.parametrize("nodes", [50, 80, 250])
def test_a_crowded_summary_names_its_groups_and_no_names_overlap(crowded, nodes):
    summary = chart(crowded, "summary_tree", nodes=nodes)
    names = summary.figure().data[-1]
    texts = [text.split("<")[0] for text in names.text]
    written = [(x, y, text) for x, y, text in zip(names.x, names.y, texts, strict=True) if text]
    assert {f"n{node}" for node in (0, *np.argsort(-crowded.tree.totals)[:3])} <= set(texts)
    assert len(written) / nodes == summary.metrics["legible_names"]
    for (left, y, text), (right, other_y, _) in combinations(sorted(written), 2):
        assert abs(y - other_y) >= 11 or left + text_width(text, 11) <= right
