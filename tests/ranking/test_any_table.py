"""Whatever the values, a request ends in a sound chart or a refusal."""

import contextlib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import recommender
from recommender import ChartfitError
from recommender.errors import Interrupted
from tests.ranking.soundness import check_advice, check_result

COLUMNS = {
    "normal": lambda rng, n: rng.normal(size=n),
    "skewed": lambda rng, n: rng.lognormal(0, 3, n),
    "count": lambda rng, n: rng.poisson(1, n),
    "huge": lambda rng, n: rng.normal(size=n) * 1e30,
    "tiny": lambda rng, n: 1 + rng.normal(size=n) * 1e-12,
    "gaps": lambda rng, n: rng.choice([np.nan, np.inf, 0.5, 2.5], n),
    "constant": lambda rng, n: np.full(n, 2.5),
    "empty": lambda rng, n: np.full(n, np.nan),
    "group": lambda rng, n: rng.choice(["a", "Other", "<b>", None], n),
    "town": lambda rng, n: [f"a rather long name {at}" for at in rng.integers(0, 70, n)],
    "day": lambda rng, n: np.datetime64("1969-06-01") + rng.integers(0, 900, n),
    "year": lambda rng, n: rng.integers(1990, 1996, n),
    "id": lambda rng, n: np.arange(n),
}
EVERYDAY = ("bar", "line", "scatter", "histogram", "box", "heatmap", "pie", "density")


@st.composite
def tables(draw, most=4):
    names = draw(st.lists(st.sampled_from(list(COLUMNS)), min_size=1, max_size=most, unique=True))
    rng, rows = (
        np.random.default_rng(draw(st.integers(0, 9))),
        draw(st.sampled_from([1, 2, 9, 300])),
    )
    return pd.DataFrame({name: COLUMNS[name](rng, rows) for name in names})


sizes = st.sampled_from([(800, 600), (300, 400), (60, 40)])


@given(tables(6), sizes, st.sampled_from([None, *recommender.Goal]))
def test_recommending(frame, size, goal):
    data = recommender.read(frame)
    result = recommender.recommend(data, goal=goal, size=size, top=4)
    check_result(data, result)
    assert result.recommended or result.notes


@given(tables(), sizes)
def test_chosen_columns_with_values_always_get_an_answer(frame, size):
    data = recommender.read(frame)
    if names := [column.name for column in data.columns if not column.missing]:
        result = recommender.recommend(data, names, size=size, top=2)
        check_result(data, result, asked=True)
        assert set(result.recommended[0].asked_columns) == set(names)


@settings(max_examples=120)
@given(tables(3), sizes)
def test_each_everyday_chart(frame, size):
    data = recommender.read(frame)
    for technique in EVERYDAY:
        with contextlib.suppress(ChartfitError):
            chart = recommender.chart(data, technique, list(frame), size)
            assert 0 <= chart.readability <= 1 and chart.why and chart.controls
            assert chart.figure().data
            check_advice(chart)


def test_one_row_gets_like_numbers_as_bars():
    (chart,) = recommender.recommend(
        pd.DataFrame({"who": ["A"], "men": [3], "women": [5]})
    ).recommended
    assert list(chart.figure().data[0].y) == [5, 3]


@pytest.mark.parametrize("figures", [{"Revenue": 3}, {"Revenue": 1_200, "Headcount": 33}])
def test_one_row_gets_unlike_numbers_as_headlines(figures):
    charts = recommender.recommend(pd.DataFrame([{"who": "A", **figures}])).recommended
    shown = [(chart.technique, chart.finding) for chart in charts[: len(figures)]]
    assert shown == [("number", f"{name} is {value:,}.") for name, value in figures.items()]


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({"technique": "scater"}, "scatter"),
        ({"columns": ["x", "yy"]}, "Did you mean 'y'"),
        ({"columns": ["x"]}, "two number columns"),
        ({"size": (10**5, 10**4)}, "8,192"),
        ({"size": "wide"}, "800x600"),
        ({"glyph": 2.5}, "whole number from 1 to 64"),
        ({"glyph": float("nan")}, "whole number"),
        ({"glyph": 30, "size": (20, 20)}, "do not fit"),
        ({"shape": "star"}, "square, circle"),
        ({"colour": "red"}, "no setting 'colour'"),
        ({"log_x": True}, "above zero"),
    ],
)
def test_a_refusal_names_the_cause(arguments, named):
    frame = pd.DataFrame({"x": [-1.5, 2.5, 4], "y": [1.5, 3, 2]})
    with pytest.raises(ChartfitError, match=named):
        recommender.chart(frame, **{"technique": "scatter", **arguments})


def test_a_curve_passes_through_the_chart_and_falls_with_the_glyph():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(900, 2)), columns=["x", "y"])
    chart = recommender.chart(frame, "scatter", size=(400, 300))
    for setting in ("glyph", "window", "min_visibility"):
        curve = chart.curve(setting)
        assert curve.readability[curve.values.index(curve.current)] == chart.readability
    glyphs = chart.curve("glyph").readability
    assert list(glyphs) == sorted(glyphs, reverse=True) and glyphs[0] > glyphs[-1]


@pytest.mark.parametrize(
    "ask",
    [
        lambda chart: recommender.recommend(chart.data),
        lambda chart: chart.fixes,
        lambda chart: chart.curve("glyph"),
    ],
)
def test_an_engine_that_fails_midway_is_reported_and_not_passed_over(monkeypatch, ask):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(900, 2)), columns=["x", "y"])
    chart = recommender.chart(frame, "scatter", ["x", "y"], (200, 200), glyph=20)

    def fail(*_):
        raise Interrupted("The cluster stopped answering.")

    chart.data.forget()
    monkeypatch.setattr(chart.data.table, "group", fail)
    with pytest.raises(ChartfitError, match="stopped answering"):
        ask(chart)


def test_a_notebook_shows_the_charts():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(50, 2)), columns=["left", "right"])
    result = recommender.recommend(frame, top=2)
    assert all(chart.title in result._repr_html_() for chart in result.recommended)
