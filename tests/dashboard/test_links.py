from urllib.parse import unquote_plus, urlencode

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import recommender
from dashboard import examples
from dashboard.links import Query, View
from recommender import LABELS, ChartfitError, ChartSpec
from tests.dashboard.tables import conditions

words = st.text(min_size=1) | st.sampled_from(["1", "true", "null", "[]", '"a"', "NaN", "a&b=c"])
columns = st.lists(words, max_size=3)
specs = st.builds(
    ChartSpec,
    words,
    st.dictionaries(words.filter("aggregate".__ne__) | st.just("columns"), columns, max_size=3),
    st.lists(conditions, max_size=3),
    st.dictionaries(words, st.text(), max_size=3),
    st.none() | words,
    st.none() | st.tuples(st.integers(10, 5000), st.integers(10, 5000)),
    st.dictionaries(words, st.text(), max_size=4),
    st.dictionaries(st.sampled_from(LABELS), st.text(max_size=20)),
)


@given(words, specs, st.sampled_from(["", "a."]))
def test_any_specification_survives_its_link(ref, spec, prefix):
    back = View.parse(urlencode([("data", ref), *View(ref, spec).pairs(prefix)]), prefix)
    assert back == View(ref, spec)
    assert (list(back.spec.derive), back.spec.columns) == (list(spec.derive), spec.columns)


def test_settings_come_back_as_text_that_makes_the_same_chart():
    data = recommender.read(examples.load("iris"))
    settings = {"glyph": 7, "log_x": True, "min_visibility": 0.55}
    chart = recommender.chart(data, "scatter", facet="species", **settings)
    view = View.parse(View.of("iris", chart).query())
    assert recommender.chart(data, view.spec).to_dict() == chart.to_dict()


def test_a_released_link_is_a_specification():
    view = View.parse("data=iris&technique=scatter&column=b&column=a&size=400x300&set.glyph=5")
    expected = ChartSpec(
        "scatter", {"columns": ["b", "a"]}, size=(400, 300), settings={"glyph": "5"}
    )
    assert view == View("iris", expected)


def test_writing_one_chart_of_two_keeps_the_rest():
    query = Query("data=d&a.technique=bar&a.where=x+>+1&a.set.k=1&b.technique=pie&b.set.k=2&pick=p")
    written = View("d", ChartSpec("line")).written(query, "a.")
    assert written == "data=d&b.technique=pie&b.set.k=2&pick=p&a.technique=line"


@given(st.text())
def test_any_text_is_a_view_or_a_refusal(text):
    try:
        view = View.parse("data=a&technique=b&" + text)
    except ChartfitError as refusal:
        assert str(refusal)
    else:
        assert View.parse(view.query()) == view


def test_links_are_readable():
    spec = ChartSpec(
        "line",
        {"x": "day", "y": "m"},
        [("region", "in", ["North", "East"])],
        {"m": "a/b"},
        "shop",
        (400, 300),
        {"glyph": np.int8(5)},
        {"title": "Margin"},
    )
    assert unquote_plus(View("sales", spec).query()) == (
        "data=sales&technique=line&role.x=day&role.y=m&derive.m=a/b&where=region in North,East"
        "&facet=shop&size=400x300&set.glyph=5&label.title=Margin"
    )


@pytest.mark.parametrize(
    "query",
    [
        "",
        "data=a",
        "data=a&technique=b&where=region",
        "data=a&technique=b&label.z=depth",
        "data=a&technique=b&size=big",
        "data=a&technique=b&size=-1x5",
        pytest.param("a=1&" * 20_000, id="endless"),
    ],
)
def test_a_malformed_link_is_refused(query):
    with pytest.raises(ChartfitError):
        View.parse(query)


@pytest.mark.parametrize("text", ["nan", "inf", "11", "-1", "ten"])
def test_a_number_outside_its_limits_is_refused(text):
    with pytest.raises(ChartfitError, match="from 0 to 10"):
        Query(f"glyph={text}").number("glyph", 5, 0, 10)


def test_changing_a_query_keeps_the_rest():
    query = Query("a=1&b=2&b=3&c=4")
    assert query.changed({"b": ["5", "6"], "c": None}) == "a=1&b=5&b=6"


def test_a_chosen_cluster_leaves_the_link_when_the_filters_change():
    view = View("iris", ChartSpec("cluster_scatter", settings={"selected": 2, "clusters": 5}))
    query, filtered = Query(view.query()), view.changed(recommender.Change(where=[("a", ">", 1)]))
    assert dict(filtered.spec.settings) == {"clusters": 5}
    assert Query(filtered.transform.written(query)).under("set.") == {"clusters": "5"}
    assert "selected" in Query(view.transform.written(query)).under("set.")
