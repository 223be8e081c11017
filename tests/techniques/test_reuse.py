"""What a moved slider must not work out again, counted in calls."""

from collections import Counter

import numpy as np
import pytest

import recommender
from recommender import Change
from recommender.layouts.network import placement
from recommender.semantics import associations
from recommender.techniques.basic.candlestick import candles
from recommender.techniques.crowded.cluster_scatter import discs
from recommender.techniques.hierarchy.node_names import NodeNames
from recommender.techniques.projections import faithfulness, layout
from tests.benchmarks import tables
from tests.benchmarks.maps import clustered_table

LAYOUT_STEPS = (
    "build_features",
    "project",
    "build_hierarchy",
    "place_projected",
    "place_clustered",
)
WINDOWS = [Change(size=(1300, 900)), Change(size=(150, 150))]
# For each setting of the two maps, a value that leaves the layout as it is; None if there is none.
OTHER_VALUES = {
    **dict.fromkeys(("method", "standardize", "clustering", "order", "groups")),
    **{"label": "", "glyph": 5, "shape": "square", "row": 3, "selection": "0,1,0,1", "focus": "1"},
    **{"min_visibility": 0.3, "min_readability": 0.3},
}


@pytest.fixture
def calls(monkeypatch):
    """Counts the calls of the functions that `calls.watch` is given, by their names."""

    class Calls(Counter):
        def watch(self, module, *names):
            for name in names:
                monkeypatch.setattr(module, name, self._counting(name, getattr(module, name)))

        def _counting(self, name, function):
            return lambda *given, **more: self.update([name]) or function(*given, **more)

    return Calls()


@pytest.mark.parametrize(
    ("technique", "settings"),
    [
        ("projection", {}),
        ("hierarchical_projection", {"order": "cluster_first"}),
        ("hierarchical_projection", {"order": "project_first"}),
    ],
)
def test_only_a_maps_layout_settings_lay_it_out_again(calls, technique, settings):
    calls.watch(layout, *LAYOUT_STEPS)
    data, columns = recommender.read(clustered_table(90, 4)), ["x0", "x1", "x2", "x3"]
    one = recommender.chart(data, technique, columns, method="pca", label="label", **settings)
    opening = calls.copy()
    assert set(opening.values()) == {1}
    others = {s.name: OTHER_VALUES[s.name] for s in one.definition.all_settings}
    for change in [*WINDOWS, *(Change({n: v}) for n, v in others.items() if v is not None)]:
        assert one.changed(change).plotly_json()["data"]
        assert calls == opening, change
    one.changed(Change({"standardize": not one.params["standardize"]}))
    assert calls == opening + opening


def test_a_window_that_shows_more_circles_does_not_seek_the_rows_neighbours_again(calls):
    calls.watch(faithfulness, "quality", "true_neighbours")
    data = recommender.read(clustered_table(400, 4))
    one = recommender.chart(data, "hierarchical_projection", size=(1300, 900), method="pca")
    one.changed(Change(size=(40, 40)))
    assert calls == {"quality": 2, "true_neighbours": 1}


def test_hiding_columns_of_a_matrix_counts_no_pair_again(calls):
    table = tables.mixed_table(21_000).select(["region", "channel", "rating", "product"])
    one = recommender.chart(table, "association_matrix", table.column_names)
    calls.watch(associations, "_compare")
    fewer = one.changed(Change({"min_entropy": 1.7}))
    assert not calls and "channel" not in fewer.columns
    assert fewer.values().equals(recommender.chart(table, fewer.spec).values())


def test_fewer_clusters_start_from_the_seeds_at_hand(calls):
    table, columns = tables.mixed_table(300), ["distance", "delay"]
    one = recommender.chart(table, "cluster_scatter", columns, clusters=20)
    calls.watch(discs, "choose_seeds")
    fewer = one.changed(Change({"clusters": 7}))
    assert not calls
    assert fewer.metrics == recommender.chart(table, fewer.spec).metrics


def test_a_network_keeps_its_shape_in_another_window(calls):
    one = recommender.chart(tables.links_table(200), "network", links=15)
    calls.watch(placement, "_shape")
    assert all(one.changed(change).plotly_json()["data"] for change in WINDOWS)
    assert not calls
    one.changed(Change({"links": 16}))
    assert calls


def test_quotes_are_gone_through_once_for_all_longer_periods(monkeypatch):
    lengths, merged = [], candles.merged
    monkeypatch.setattr(
        candles, "merged", lambda each, unit: lengths.append(len(each.x)) or merged(each, unit)
    )
    one = recommender.chart(tables.prices_table(5_000), "candlestick", unit="day")
    for change in [*WINDOWS, Change({"unit": "week"}), Change({"unit": "month"})]:
        one.changed(change)
    assert np.array_equal(lengths, [5_000, 4, 4])


def test_a_tree_in_another_window_writes_no_hover_text_again(calls):
    one = recommender.chart(tables.levels_table(50), "treemap", ["department", "category"])
    one.plotly_json()
    calls.watch(NodeNames, "hover")
    wider = one.changed(WINDOWS[0])
    drawn = wider.figure().to_json()
    assert not calls
    assert drawn == recommender.chart(tables.levels_table(50), wider.spec).figure().to_json()
