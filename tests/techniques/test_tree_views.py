"""What the tree charts make of the room they have."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import recommender
from recommender.plotting.lettering import text_width


@pytest.fixture(scope="module")
def stemmed():
    """One stem, then six branches of five twigs of six leaves."""
    paths = [f"top/fork/b{b}/twig{b}{t}/leaf{b}{t}{n}" for b, t, n in np.ndindex(6, 5, 6)]
    return recommender.read(pd.DataFrame({"path": paths}))


def places(chart):
    """Each node's place in the scene, where the plot's shorter side runs from -1 to 1."""
    figure = chart.figure()
    unit = figure.layout.scene.xaxis.range[1] / (figure.layout.scene.aspectratio.x / 2)
    return {
        chart.tree.labels[node]: np.array(place) / unit
        for trace in figure.data
        if trace.customdata is not None
        for node, *place in zip(trace.customdata, trace.x, trace.y, trace.z, strict=True)
    }


def test_a_gyrolayout_opens_at_the_first_fork_and_can_still_go_to_the_root(stemmed):
    opened = recommender.chart(stemmed, "gyrolayout")
    assert not places(opened)["fork"].any()
    at_root = opened.changed(opened.click({"customdata": stemmed.tree.root}))
    assert not places(at_root)["top"].any()


def test_a_close_up_gives_the_focus_more_room_than_its_twins(stemmed):
    found = places(recommender.chart(stemmed, "gyrolayout", focus="twig00"))

    def width(twig):
        return np.mean(
            [np.linalg.norm(found[f"leaf{twig}{n}"] - found[f"twig{twig}"]) for n in range(6)]
        )

    assert width("00") > 1.25 * np.median([width(f"{branch}0") for branch in range(1, 6)])


@pytest.mark.parametrize("size", [(800, 600), (260, 320)])
@pytest.mark.parametrize("focus", ["", "twig00"])
def test_gyrolayout_labels_keep_clear_of_each_other(stemmed, size, focus):
    scene = recommender.chart(stemmed, "gyrolayout", size=size, focus=focus).figure().layout.scene
    pixels = scene.aspectratio.x * size[1] / 4 / scene.xaxis.range[1]
    assert len(scene.annotations) >= 4
    for one, other in combinations(scene.annotations, 2):
        beside = (text_width(one.text, 11) + text_width(other.text, 11)) / 2
        assert abs(one.x - other.x) * pixels > beside or abs(one.z - other.z) * pixels > 15


def test_slices_are_told_to_grow_only_the_side_that_lacks_room():
    star = pd.DataFrame({"path": [f"root/leaf{at}" for at in range(1000)]})
    slices = {"tiling": "slice_dice", "gap": 2, "min_tile": 6, "headings": False}
    fixes = recommender.chart(star, "treemap", size=(500, 500), **slices).fixes
    assert [fix.size for fix in fixes if "every item" in fix.text] == [(8002, 500)]


def test_a_summary_of_one_node_holds_no_information():
    tree = {"id": range(6), "parent": [None, 0, 0, 0, 2, 3], "weight": [1, 2, 8, 3, 4, 11]}
    assert (
        recommender.chart(pd.DataFrame(tree), "summary_tree", nodes=1).metrics["entropy_bits"] == 0
    )


def test_a_summary_trees_key_gets_a_row_for_each_entry_on_a_phone(stemmed):
    wide, narrow = (
        recommender.chart(stemmed, "summary_tree", size=(width, 320), nodes=12).figure()
        for width in (800, 200)
    )
    entries = sum(trace.showlegend is not False for trace in narrow.data)
    assert narrow.layout.margin.t - wide.layout.margin.t >= 20 * (entries - 1) > 0
