import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import recommender
from recommender import Change, ChartfitError, ChartSpec
from tests.pipeline.orders import ORDERS

DATA = recommender.read(ORDERS)
names = st.text(min_size=1, max_size=8).filter(lambda name: name != "aggregate")
scalars = st.one_of(names, st.integers(), st.booleans(), st.floats(-1e9, 1e9))
conditions = st.one_of(
    st.tuples(names, st.sampled_from(["==", "<", "contains"]), scalars),
    st.tuples(names, st.sampled_from(["in", "not in"]), st.lists(scalars | st.none(), max_size=3)),
    st.tuples(names, st.sampled_from(["missing", "latest"])),
)
specs = st.builds(
    ChartSpec,
    names,
    st.dictionaries(names, st.lists(names, max_size=3), max_size=3),
    st.lists(conditions, max_size=3),
    st.dictionaries(names, names, max_size=2),
    st.none() | names,
    st.none() | st.tuples(st.integers(10, 2000), st.integers(10, 2000)),
    st.dictionaries(names | st.just("aggregate"), scalars, max_size=3),
    st.dictionaries(st.sampled_from(recommender.LABELS), names, max_size=3),
)


def everything(data=DATA):
    return recommender.chart(
        data,
        "bar",
        ["weekday", "margin"],
        (700, 500),
        where=[("region", "!=", "West"), ("day", ">=", "2024")],
        derive={"weekday": "weekday([day])", "margin": "[profit] / [sales]"},
        facet="channel",
        labels={"title": "Margins <b>", "source": "Source: tills", "x": "Day", "subtitle": "2024"},
        aggregate="median",
    )


@given(specs)
def test_a_specification_survives_json(spec):
    again = ChartSpec.from_dict(json.loads(json.dumps(spec.to_dict(), allow_nan=False)))
    assert again == spec and hash(again) == hash(spec)


def test_a_specification_makes_the_same_chart():
    one = everything()
    written = one.to_dict()["spec"]
    assert written["encoding"] == {"x": "weekday", "y": "margin", "aggregate": "median"}
    for data in (ORDERS, DATA, one.data):
        again = recommender.chart(data, ChartSpec.from_dict(written))
        assert again.spec == one.spec and again.figure() == one.figure()


def test_columns_are_the_datas_own_and_leave_out_what_is_only_filtered_on():
    assert everything().columns == ["day", "profit", "sales", "channel"]
    derived = DATA.derive(margin="[profit] / [sales]")
    assert everything(derived).columns == ["day", "margin", "channel"]


def test_the_figure_states_labels_and_filters_as_text():
    one = everything()
    layout = one.figure().layout
    kept = ((ORDERS.region != "West") & (ORDERS.day >= "2024")).sum()
    assert one.title == "Margins <b>" and one.default_title.startswith("Median margin by weekday")
    assert layout.title.text.startswith("Margins &lt;b&gt;<br>")
    assert f"Only {kept} of 400 rows: region is not West" in layout.title.text
    assert {"Source: tills", "Day"} <= {note.text for note in layout.annotations}
    margin = layout.margin
    assert (layout.width - margin.l - margin.r, layout.height - margin.t - margin.b) == (700, 500)


def test_an_axis_title_follows_its_column_when_bars_lie_down():
    labels = {"x": "Where", "y": "How much"}
    for orientation, titles in (("vertical", "Where"), ("horizontal", "How much")):
        chart = recommender.chart(
            DATA, "bar", ["region", "sales"], labels=labels, orientation=orientation
        )
        assert chart.figure().layout.xaxis.title.text == titles


def test_exported_code_makes_the_same_chart(tmp_path):
    ORDERS.to_parquet(path := tmp_path / "orders.parquet")
    filtered = recommender.read(path).where(("customer", "top", 5))
    by_hand = recommender.chart(filtered, "scatter", encoding={"x": "sales", "y": "day"})
    for one in (everything(path), by_hand):
        exec(recommender.to_code(one), script := {"__name__": "exported"})
        assert script["chart"].spec == one.spec and script["figure"] == one.figure()


def test_recommendations_keep_to_the_filter():
    result = recommender.recommend(DATA, where=[("channel", "==", "web")], top=4)
    assert len(result.recommended) == 4
    for one in result.recommended:
        assert one.data.rows == (ORDERS.channel == "web").sum() and "channel" not in one.columns
        assert recommender.chart(DATA, one.spec).thumbnail() == one.thumbnail()


def test_arguments_beside_a_specification_change_it():
    spec = everything().spec
    changed = recommender.chart(DATA, spec, size=(600, 400), facet="", aggregate="max").spec
    assert changed == spec.changed(Change({"aggregate": "max"}, (600, 400), facet=""))


def test_a_change_can_take_a_filter_away():
    assert everything().changed(Change(where=[])).data.rows == len(ORDERS)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"where": [("sales", ">", 1e9)]}, "No row is left: none passes the filter “sales is"),
        (
            {"where": [("region", "==", "East"), ("region", "==", "West")]},
            "as well as “region is East”",
        ),
        ({"where": [("gone", "==", 1)]}, "There is no column 'gone'"),
        ({"where": [("sales", "~", 1)]}, "no operator"),
        ({"where": "sales > 1"}, "A condition is a column, an operator and a value"),
        ({"facet": "regoin"}, "Did you mean 'region'"),
        ({"facet": "channel", "size": (100, 60)}, "no room for panels"),
        ({"labels": {"colour": "x"}}, "no label 'colour'"),
        ({"labels": "Sales"}, "labels must map names to values"),
        ({"encoding": {"size": "profit"}}, "has no role 'size'"),
        ({"encoding": {"colour": "profit"}}, "needs a category column"),
        ({"aggregate": "ratio"}, "second number column"),
        ({"aggregate": "running_total"}, "has no order"),
        ({"encoding": {"y": "profit"}, "columns": ["region"], "aggregate": "share"}, "negative"),
    ],
)
def test_a_refusal_names_its_cause(arguments, words):
    with pytest.raises(ChartfitError, match=words):
        recommender.chart(DATA, "bar", **{"columns": ["region", "sales"], **arguments})


@pytest.mark.parametrize(
    "written", [[], {}, {"technique": "bar", "mark": 1}, {"technique": "bar", "size": 3}]
)
def test_a_malformed_specification_is_refused(written):
    with pytest.raises(ChartfitError):
        ChartSpec.from_dict(written)


def test_division_by_zero_is_counted_in_the_notes():
    frame = ORDERS.dropna().assign(sales=lambda f: f.sales.mask(f.region == "West", 0))
    chart = recommender.chart(frame, "histogram", ["m"], derive={"m": "[profit] / [sales]"})
    assert f"{(frame.region == 'West').sum()} rows that divide by zero" in chart.why


def test_a_column_that_the_filters_leave_empty_is_not_called_empty():
    with pytest.raises(recommender.ChartfitError, match="rows that pass the filters"):
        recommender.chart(ORDERS, "histogram", ["sales"], where=[("sales", "missing")])
