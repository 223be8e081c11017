"""What the maps report and claim, against their drawn marks and SciPy or scikit-learn."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.spatial import procrustes
from scipy.spatial.distance import cdist, pdist
from scipy.stats import spearmanr
from sklearn.datasets import load_iris, load_wine
from sklearn.metrics import silhouette_score
from sklearn.preprocessing import StandardScaler

from recommender import Change, chart, read
from recommender.metrics.projection import disparity, distance_correlation
from tests.benchmarks.maps import clustered_table

NESTED, SIZE = "hierarchical_projection", (760, 460)
PLACE = ["across", "up"]


def labelled(load):
    bunch = load(as_frame=True)
    return bunch.data.assign(kind=bunch.target_names[bunch.target])


@pytest.fixture(scope="module", params=[load_iris, load_wine])
def mapped(request):
    table = labelled(request.param)
    return table, chart(table, NESTED, size=SIZE)


def features(table, one):
    scaler = StandardScaler(with_std=one.params["standardize"])
    return scaler.fit_transform(table.drop(columns="kind"))


def marks(one):
    """The outermost groups by their address, and the single rows by their position."""
    values = one.values()
    groups, rows = values[values.row.isna()], values[values.row.notna()]
    rows = rows.set_index(rows.row.astype(int) - 1).sort_index()
    rows["outermost"] = [str(group).split(".")[0] for group in rows.group]
    return groups[~groups.group.str.contains(".", regex=False)].set_index("group"), rows


def remark(one):
    return one.figure().layout.title.text.replace("<br>", " ")


def test_similar_groups_lie_close(mapped):
    table, one = mapped
    groups, rows = marks(one)
    means = pd.DataFrame(features(table, one)).groupby(rows.outermost).mean().loc[groups.index]
    outer = one.figure().data[0]
    expected = spearmanr(pdist(means), pdist(np.column_stack([outer.x, outer.y])))[0]
    assert one.metrics["group_layout"] == pytest.approx(expected, abs=0.005)
    assert expected >= 0.8
    assert "similar groups lie close" in remark(one)


def test_setosa_lies_apart():
    groups, _ = marks(chart(labelled(load_iris), NESTED, size=SIZE))
    radii, setosa = groups.radius.to_numpy(), (groups.kind == "setosa").to_numpy()
    gaps = cdist(groups[PLACE], groups[PLACE]) - radii - radii[:, None]
    assert gaps[setosa][:, ~setosa].min() > radii.mean()


@pytest.mark.parametrize("focus", ["", "1"])
def test_quality_is_that_of_the_drawn_rows(mapped, focus):
    table, top = mapped
    one = top.changed(Change({"focus": focus}))
    rows, count = marks(one)[1], one.metrics["neighbors"]
    points, places = features(table, one)[rows.index], rows[PLACE].to_numpy()
    true, drawn = (cdist(each, each).argsort()[:, 1 : count + 1] for each in (points, places))
    kept = np.mean([np.isin(a, b) for a, b in zip(true, drawn, strict=True)])
    assert one.metrics["neighborhood_preservation"] == pytest.approx(kept, abs=0.02)
    residual = np.linalg.lstsq(pdist(places)[:, None], pdist(points))[1][0]
    assert one.metrics["stress"] == pytest.approx(np.sqrt(residual / (pdist(points) ** 2).sum()))
    if not focus:
        kinds = table.kind.to_numpy()
        assert one.metrics["silhouette"] == pytest.approx(silhouette_score(places, kinds))
        assert one.metrics["neighborhood_hit"] == pytest.approx(
            np.mean(kinds[drawn] == kinds[:, None])
        )


def test_rows_that_are_not_drawn_earn_nothing_for_their_places():
    data = read(labelled(load_wine))
    large, small = (chart(data, NESTED, size=size, method="pca") for size in (SIZE, (60, 50)))
    assert small.values().row.isna().all()
    assert small.metrics["neighborhood_preservation"] < large.metrics["neighborhood_preservation"]
    assert "measured at the centre" in small.why
    assert "nearest on the map" not in small.why


def test_a_group_of_one_row_has_no_quality():
    table = pd.DataFrame({"a": [0.5] * 30 + [9.5], "b": [0.5] * 30 + [1.5]})
    one = chart(table, NESTED, ["a", "b"], method="pca", focus="2")
    assert one.metrics["quality"] is one.metrics["group_layout"] is None
    assert "lie close" not in remark(one)


def test_captions_do_not_vouch_for_a_map_of_noise():
    noise = read(pd.DataFrame(np.random.default_rng(0).normal(size=(300, 60))).add_prefix("x"))
    nested = chart(noise, NESTED, method="plmp", order="project_first", groups=30)
    assert nested.metrics["group_layout"] < 0.8
    assert "lie close" not in remark(nested)
    assert "often lie far apart" in remark(chart(noise, "projection", method="pca"))
    assert "rows lie close" in remark(chart(clustered_table(300, 60), "projection", method="pca"))


def test_a_group_goes_by_a_label_only_if_nearly_all_its_rows_carry_it(mapped):
    _, one = mapped
    groups, rows = marks(one)
    for note, (address, kind) in zip(
        one.figure().layout.annotations, groups.kind.items(), strict=True
    ):
        if note.text == f"<b>{address}</b> {kind}":
            assert (rows.kind[rows.outermost == address] == kind).mean() >= 0.9
        else:
            assert (rows.kind[rows.outermost == address] != kind).any()


def test_no_two_of_the_best_maps_look_alike():
    found = chart(labelled(load_wine)[::3], NESTED, size=SIZE, method="pca").explore(600)
    pictures = [groups.loc[rows.outermost, PLACE] for groups, rows in map(marks, found)]
    assert len(found) >= 3
    assert len({each.params["clustering"] for each in found}) > 1
    assert min(procrustes(*pair)[2] for pair in combinations(pictures, 2)) > 0.05


@pytest.mark.parametrize("seed", range(5))
def test_the_comparisons_agree_with_scipy(seed):
    one, other = np.random.default_rng(seed).integers(5, size=(2, 12, 2)).astype(float)
    assert disparity(one, other) == pytest.approx(procrustes(one, other)[2])
    assert distance_correlation(one, other) == pytest.approx(spearmanr(pdist(one), pdist(other))[0])


def test_equal_rows_are_not_said_to_fall_into_groups():
    equal = pd.DataFrame(1.5, range(6), list("abcd"))
    assert chart(equal, NESTED, list("abcd")).finding.startswith("The map holds 6 rows.")
