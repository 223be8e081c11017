from collections import Counter
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import recommender
from recommender.plotting import theme
from recommender.techniques import get_technique
from tests.categorical import dataset, linked


def cloud(data, columns=None, size=(800, 600), **chosen):
    return recommender.chart(data, "entropy_cloud", columns, size, **chosen)


def trace(chart, name):
    return next(chart.figure().select_traces({"name": name}))


@pytest.fixture(scope="module")
def data():
    return dataset(
        {
            "lopsided": ["a"] * 113 + list("bcdefgh"),
            "even": list("abcd") * 30,
            "half": list("xyxy") * 30,
            "flat": ["same"] * 120,
        }
    )


def test_size_follows_the_categories_and_colour_the_entropy(data):
    names = trace(cloud(data), "names")
    by_size = [name for _, name in sorted(zip(names.textfont.size, names.text, strict=True))]
    lightness = [theme.rgb(colour).sum() for colour in names.textfont.color]
    assert by_size == ["Flat", "Half", "Even", "Lopsided"]
    assert [names.text[at] for at in np.argsort(lightness)] == ["Even", "Half", "Lopsided", "Flat"]


def test_a_sparkline_rises_with_each_frequency():
    values = ["a"] * 50 + ["b"] * 30 + ["c"] * 15 + [None] * 5
    line = trace(cloud(dataset({"x": values})), "sparkline")
    steps = np.diff(line.y) / np.diff(list(Counter(values).values()))
    assert steps == pytest.approx([steps[0]] * 3, rel=0.05) and steps[0] < 0


@settings(max_examples=10)
@given(st.integers(1, 25), st.integers(120, 1000), st.integers(120, 800))
def test_names_stay_inside_and_apart(count, width, height):
    columns = linked(40, [2 + at % 7 for at in range(count)])
    columns = {name + " long" * (at % 5) ** 2: c for at, (name, c) in enumerate(columns.items())}
    bars = trace(cloud(dataset(columns), [*columns], (width, height)), "columns")
    boxes = [
        (x - w / 2, top, x + w / 2, top + h)
        for x, w, top, h in zip(bars.x, bars.width, bars.base, bars.y, strict=True)
    ]
    assert len(boxes) == count
    assert all(min(a, b) >= 0 and c <= width and d <= height for a, b, c, d in boxes)
    for one, other in combinations(boxes, 2):
        assert max(one[0] - other[2], other[0] - one[2], one[1] - other[3], other[1] - one[3]) > 0


def test_a_small_screen_keeps_the_most_varied_columns_readable():
    chart = cloud(dataset(linked(100, [2] * 60 + [9])), size=(200, 200))
    assert chart.verdict == "good" and chart.columns[0] == "c60"
    assert f"{61 - len(chart.columns)} columns left out" in chart.why
    sizes = np.array(trace(chart, "names").textfont.size)
    assert np.mean(sizes >= 10) >= chart.params["min_readability"]
    assert np.clip((sizes - 6) / 4, 0, 1).mean() == pytest.approx(chart.readability)


def test_colour_can_show_what_a_column_tells_about_another(data):
    chart = cloud(data, measure="mutual_information", anchor="half")
    bits = dict(zip(chart.columns, trace(chart, "columns").marker.color, strict=True))
    assert (bits["even"], bits["flat"]) == (1, 0)


def test_threshold_and_click(data):
    chart = cloud(data, min_entropy=1)
    assert chart.columns == ["even", "half"]
    assert chart.changed(
        chart.click({"customdata": trace(chart, "columns").customdata[1]})
    ).columns == ["half"]
    assert chart.click({"customdata": ["nothing"]}) is None


def test_it_is_not_proposed_with_a_constant_column():
    random = np.random.default_rng(0)
    frame = pd.DataFrame(random.choice(list("xyz"), (60, 7))).add_prefix("q").assign(same="x")
    (proposal,) = get_technique("entropy_cloud").propose(recommender.read(frame))
    assert [column.name for column in proposal.columns] == list(frame.columns[:-1])


def test_the_headline_agrees_with_the_colours(data):
    assert cloud(data).finding == "The most varied column is even; flat hardly varies."
    told = cloud(data, measure="mutual_information", anchor="even")
    assert told.columns[:2] == ["even", "half"]
    assert told.finding == "Apart from even itself, half tells most about even."
    untold = cloud(data, ["half", "flat"], measure="mutual_information", anchor="half")
    assert untold.finding == "No other column here tells much about half."
    twins = dataset({"a": list("xy") * 9, "b": list("uv") * 9})
    assert cloud(twins).finding == "The most varied columns are a and b."
