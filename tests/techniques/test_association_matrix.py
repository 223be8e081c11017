import numpy as np
import pytest
from sklearn.metrics import mutual_info_score

import recommender
from tests.categorical import dataset, linked


def matrix(data, columns=None, size=(800, 600), **chosen):
    return recommender.chart(data, "association_matrix", columns, size, **chosen)


@pytest.fixture(scope="module")
def columns():
    return linked(500, [2, 5, 3, 4, 6], seed=1)


@pytest.mark.parametrize("measure", ["mutual_information", "joint_entropy"])
def test_each_cell_holds_the_value_of_the_pair_that_its_labels_name(columns, measure):
    chart = matrix(dataset(columns), measure=measure)
    figure = chart.figure()
    assert list(figure.layout.xaxis.ticktext) == list(figure.layout.yaxis.ticktext) == chart.columns
    values = [columns[name].to_pylist() for name in chart.columns]
    bits = np.array([[mutual_info_score(x, y) for x in values] for y in values]) / np.log(2)
    if measure == "joint_entropy":
        bits = bits.diagonal()[:, None] + bits.diagonal() - bits
    np.fill_diagonal(bits, np.nan)
    np.testing.assert_allclose(figure.data[0].z, bits, atol=1e-9)


def test_a_click_opens_the_best_chart_of_that_pair(columns):
    data = dataset(columns)
    chart = matrix(data)
    opened = chart.changed(chart.click({"x": 3, "y": 1}))
    pair = sorted([chart.columns[3], chart.columns[1]])
    assert sorted(opened.columns) == pair
    assert opened.technique == recommender.recommend(data, pair).recommended[0].technique


@pytest.mark.parametrize("point", [{}, {"x": 5, "y": 0}, {"x": -1, "y": 0}, {"x": "c1", "y": [0]}])
def test_a_click_outside_does_nothing(columns, point):
    assert matrix(dataset(columns)).click(point) is None


def test_related_columns_stand_together_unless_file_order_is_asked_for():
    random = np.random.default_rng(0)
    one, other = (random.integers(0, 3, 300).astype(str) for _ in range(2))
    data = dataset({"a1": one, "b1": other, "a2": one, "b2": other})
    assert "".join(name[0] for name in matrix(data).columns) in ("aabb", "bbaa")
    assert matrix(data, order="file").columns == ["a1", "b1", "a2", "b2"]


def test_the_threshold_leaves_out_flat_columns(columns):
    chart = matrix(dataset(columns), min_entropy=1.1)
    assert "c0" not in chart.columns and "c0" in chart.notes[0]


def test_too_many_columns_are_cut_to_fit_unless_they_were_named():
    columns = linked(200, [3] * 40)
    chosen, named = (matrix(dataset(columns), names, (300, 260)) for names in (None, [*columns]))
    assert chosen.verdict == "good" and len(chosen.columns) == 20
    assert "20 columns left out" in chosen.why
    assert named.readability == len(named.figure().layout.yaxis.ticktext) / 40 == 0.5
    assert named.fixes and all(fix.sufficient for fix in named.fixes)


@pytest.mark.parametrize("measure", ["mutual_information", "joint_entropy", "strength"])
@pytest.mark.parametrize("seed", range(4))
def test_the_headline_names_the_darkest_cell(measure, seed):
    chart = matrix(dataset(linked(300, [2, 9, 3, 12, 2, 7], seed)), measure=measure)
    cells = np.array(chart.figure().data[0].z)
    darkest = np.unravel_index(np.nanargmax(cells), cells.shape)
    named = {name for name in chart.columns if name in chart.finding}
    assert named == {chart.columns[at] for at in darkest}


def test_a_cell_that_is_dark_by_chance_is_called_so():
    random = np.random.default_rng(0)
    noise = {name: random.integers(0, 20, 100).astype(str) for name in ("p", "q")}
    twins = dict.fromkeys(("x", "y"), random.integers(0, 2, 100).astype(str))
    for columns in noise, noise | twins:
        finding = matrix(dataset(columns)).finding
        assert "p and q (the darkest cell)" in finding and "down to chance" in finding


def test_names_that_are_cut_to_the_same_text_are_not_called_readable():
    columns = {"x" * 200 + name: column for name, column in linked(50, [2] * 5).items()}
    chart = matrix(dataset(columns))
    assert chart.verdict != "good" and "5 of the 5 column names are shortened" in chart.legibility
