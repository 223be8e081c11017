"""Work and memory grow with the number of columns or categories, and not with its square."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

import recommender
from recommender.asking import values
from recommender.asking.names import Match
from recommender.data.column import Column
from recommender.layouts.clipping import projection
from recommender.ranking import candidates
from recommender.semantics import entropy, regions
from recommender.techniques.categorical import selection
from recommender.techniques.crowded.parallel_coordinates import lines

QUESTIONS = {
    "numbers": "x2 vs x5",
    "categories": "count by q3",
    "periods": "trend by country",
    "mixed": "average x2 by q3",
}


def wide_frame(form, count):
    random = np.random.default_rng(0)
    columns = {"country": [f"c{row}" for row in range(20)]} if form == "periods" else {}
    for at in range(count):
        if form == "categories" or (form == "mixed" and at % 3 == 0):
            columns[f"q{at}"] = random.choice(["red", "green", "blue"], 20)
        else:
            name = f"{1900 + at // 12}-{at % 12 + 1:02}" if form == "periods" else f"x{at}"
            columns[name] = random.normal(50, 10, 20).round(1)
    return pd.DataFrame(columns)


def wide(form, count):
    return recommender.read(wide_frame(form, count))


def peak_of(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.fixture
def low_limits(monkeypatch):
    """So that a table of a few hundred columns lies far beyond them."""
    monkeypatch.setattr(candidates, "MOST_COLUMNS", 30)
    monkeypatch.setattr(entropy, "MOST_COMPARED", 30)
    monkeypatch.setattr(selection, "MOST_SEARCHED", 70)


@pytest.mark.parametrize("form", QUESTIONS)
def test_no_column_is_sought_in_a_list_of_all(low_limits, monkeypatch, form):
    compared = 0

    def counting(equal):
        def counted(one, other):
            nonlocal compared
            compared += 1
            return equal(one, other)

        return counted

    monkeypatch.setattr(Column, "__eq__", counting(lambda one, other: one is other))
    monkeypatch.setattr(Match, "__eq__", counting(Match.__eq__))
    data = wide(form, 600)
    assert recommender.recommend(data, top=3).recommended[0].roles
    recommender.ask(data, QUESTIONS[form])
    # One search of the list for each column would make 180,000.
    assert compared < 60_000


def test_a_preview_compares_a_bounded_number_of_columns_and_says_so(low_limits):
    data = wide("mixed", 600)
    recommender.entropy_summary(wide("mixed", 3))
    assert peak_of(lambda: recommender.entropy_summary(data)) < 600 * 600 * 8
    summary = recommender.entropy_summary(data)
    assert summary.notes == ("Only the first 30 of 600 columns were compared with each other.",)
    assert len(summary.compared) == 30 and len(summary.columns) == 600
    assert summary.columns["q597"] == recommender.entropy_summary(data, "q597").columns["q597"]
    assert recommender.entropy_summary(data, ["q0", "q597"]).pair("q0", "q597")


def test_ranking_and_charts_that_pick_columns_say_where_they_stopped(low_limits):
    data = wide("categories", 200)
    assert "Only the first 30 of 200 columns were searched." in recommender.recommend(data).notes
    matrix = recommender.chart(data, "association_matrix")
    assert any("after the first 70" in note for note in matrix.notes)


def test_components_of_a_wide_table_need_no_covariance_matrix():
    rows = np.random.default_rng(0).normal(size=(20, 400))
    assert peak_of(lambda: projection.Cloud.of(rows)) < 400 * 400 * 8 / 2
    cloud = projection.Cloud.of(rows)
    expected = np.linalg.eigh(np.cov(cloud.points.T))[1][:, :-3:-1]
    assert np.abs(expected.T @ cloud.components[:, :2]) == pytest.approx(np.eye(2), abs=1e-8)


@pytest.mark.parametrize("technique", ["bar", "heatmap", "parallel_sets", "table"])
def test_two_columns_of_very_many_values_make_no_grid_of_them(technique):
    count = 5_000
    codes = np.random.default_rng(0).permuted(np.tile(np.arange(2 * count) // 2, (2, 1)), axis=1)
    frame = pd.DataFrame(
        {n: np.char.add(n, c.astype(str)) for n, c in zip("ab", codes, strict=True)}
    )
    kinds = dict.fromkeys("ab", "category")
    recommender.chart(recommender.read(frame[:20], kinds=kinds), technique, ["a", "b"])
    data = recommender.read(frame, kinds=kinds)
    assert peak_of(lambda: recommender.chart(data, technique, ["a", "b"])) < count**2


def test_parallel_coordinates_refuse_more_axes_than_they_can_order(monkeypatch):
    monkeypatch.setattr(lines, "MOST_AXES", 5)
    with pytest.raises(recommender.ChartfitError, match="at most 5 axes, not 6"):
        recommender.chart(wide("numbers", 6), "parallel_coordinates", [f"x{n}" for n in range(6)])


def test_a_question_finds_values_in_the_last_column_of_a_wide_table(monkeypatch):
    monkeypatch.setattr(values, "MOST_COUNTED_COLUMNS", 3)
    data = wide("categories", 6)
    assert {*values.Values(data).listed[5]} == {*data.column("q5").frequencies.values}


def test_very_many_names_of_no_places_are_not_all_looked_up_for_a_map(monkeypatch):
    monkeypatch.setattr(regions, "MOST_UNPROBED", 50)
    monkeypatch.delattr(regions, "_matched")
    frame = pd.DataFrame({"part": [f"part {n}" for n in range(100)] * 2})
    with pytest.raises(recommender.ChartfitError, match="needs"):
        recommender.chart(recommender.read(frame, kinds={"part": "category"}), "choropleth", "part")
