"""The pages as the server builds them, without a browser."""

import json
import threading
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import dashboard
import recommender
from dashboard.app import create_app
from dashboard.components import panels
from dashboard.examples import EXAMPLES
from dashboard.links import Query, View
from dashboard.server.settings import Settings
from tests.dashboard.server.clients import (
    CALLBACKS,
    act,
    ask,
    callback_body,
    finished,
    page_text,
    upload,
    view_of,
)
from tests.techniques.shops import shops
from tests.techniques.specialised import SPECIALISED, with_specialities

SCATTER = view_of("iris", "scatter", ("petal length (cm)", "petal width (cm)"), (400, 400))
CHART = f"/chart?{SCATTER.query()}"
FAULT = "fault of its own"
# An example that each technique can show, where it is not the iris flowers.
SUITED = {"line": "sales", "heatmap": "survey", "parallel_sets": "survey", "pie": "survey"}


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.ref)
def test_each_example_has_a_gallery(client, example):
    text = page_text(client, f"/recommendations?data={example.ref}")
    assert "card-link" in text and "Preview of the data" in text
    assert FAULT not in text


@pytest.mark.parametrize("technique", recommender.all_techniques(), ids=lambda one: one.name)
def test_each_technique_has_a_page_and_a_thumbnail_without_webgl(client, technique):
    data = "drive" if technique.goals[0] == "hierarchy" else SUITED.get(technique.name, "iris")
    if technique.name in SPECIALISED:
        data = upload(client, with_specialities(shops()).to_csv(index=False).encode())
    query = view_of(data, technique.name, size=(600, 400)).query()
    text = page_text(client, f"/chart?{query}")
    assert FAULT not in text and '"graph": "chart"' in text
    assert technique.threshold.label in text
    while (thumbnail := client.get(f"/thumbnail?{query}&box=340x250")).status_code == 202:
        pass
    assert [thumbnail.json["figure"]["layout"][side] for side in ("width", "height")] == [340, 250]
    kinds = {trace.get("type", "scatter") for trace in thumbnail.json["figure"]["data"]}
    assert not [kind for kind in kinds if kind.endswith(("gl", "3d")) or kind == "parcoords"]


def test_no_page_tells_techniques_apart():
    folders = [
        Path(dashboard.__file__).parent / name for name in ("pages", "components", "runtime")
    ]
    source = "".join(path.read_text("utf-8") for folder in folders for path in folder.rglob("*.py"))
    # A kind of column and a technique are both called "number".
    source = source.replace(".kind == ", ".kind is ")
    for technique in recommender.all_techniques():
        assert f'== "{technique.name}"' not in source


def test_only_the_regions_that_changed_are_sent(client):
    first = finished(client, CHART)
    shown = {part["id"]: part["digest"] for part in first["regions"]}
    shown["page"] = first["frame"]["digest"]
    assert finished(client, CHART, shown=shown)["regions"] == []
    moved = finished(client, f"{CHART}&set.glyph=30", shown=shown)
    sent = {part["id"] for part in moved["regions"]}
    assert "frame" not in moved and {"chart", "headline"} <= sent and "subject" not in sent


def test_a_link_without_a_size_is_given_one(client):
    moved = ask(client, "/chart?data=iris&technique=scatter")["redirect"]
    assert View.parse(moved.partition("?")[2]).spec.size is not None


def test_columns_that_do_not_fit_keep_their_controls(client):
    text = page_text(client, "/chart?data=iris&technique=scatter&column=species&size=400x400")
    assert "This chart needs two number columns" in text and "Kind of chart" in text


@pytest.mark.parametrize(
    ("address", "words"),
    [
        (f"{CHART}&size=1000000000x1000000000", "cannot be drawn"),
        (f"{CHART}&set.glyph=1e9", "whole number"),
        (f"{CHART}&set.glyph=nan", "whole number"),
        (f"{CHART}&set.shape=star", "square, circle"),
        (f"{CHART}&set.size=5", "no setting 'size'"),
        (f"{CHART}&column=none", "no column 'none'"),
        (f"{CHART}&technique=none", "no technique"),
        (f"{CHART}&data=gone", "not on the server"),
        ("/recommendations?data=iris&goal=none", "goal must be one of"),
        ("/recommendations?data=iris&size=99999x5", "cannot be drawn"),
        ("/planner?points=1e99", "must be a number"),
        (f"/explore?{SCATTER.query()}", "no search"),
    ],
)
def test_a_bad_link_is_refused_in_words(client, address, words):
    assert words in finished(client, address)["refusal"]


NAMES = (
    "fit size screen goal column from pick curve find for points glyph window visibility nodes "
    "where facet edit"
)
DOTTED = ("role.x", "derive.new", "label.title", "label.z", "edit.column", "edit.how")
parameters = st.dictionaries(
    st.sampled_from([*NAMES.split(), "height", "set.glyph", "set.log_x", "a.technique", *DOTTED]),
    st.text(max_size=6) | st.sampled_from(["0", "-1", "1e400", "0.5", "10x10", "custom", "tree"]),
    max_size=2,
)
json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.text(max_size=4),
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.dictionaries(st.sampled_from(["name", "value", "x", "customdata"]), inner, max_size=2)
    ),
    max_leaves=5,
)


@given(st.sampled_from(["/chart", "/recommendations", "/planner", "/compare"]), parameters)
def test_no_link_causes_a_fault(client, path, changes):
    query = Query(SCATTER.query()).changed(changes)
    assert FAULT not in json.dumps(finished(client, f"{path}?{query}"))


@given(st.sampled_from(["click", "brush", "reread", "delete", "none"]), json_values)
def test_no_action_causes_a_fault(client, name, value):
    assert FAULT not in act(client, name, value, CHART).get("refusal", "")


@pytest.mark.parametrize("message", [None, 5, {}, {"path": 1}, {"path": "/", "shown": []}])
def test_a_malformed_message_is_ignored(client, message):
    body = callback_body("request", "response", message)
    assert client.post(CALLBACKS, data=body, content_type="application/json").status_code == 204


def test_the_browser_cannot_choose_the_engine(client):
    address = f"/recommendations?data={upload(client)}"
    outcome = act(client, "reread", {"name": "read.engine", "value": "duckdb"}, address)
    assert "not a reading option" in outcome["refusal"]


def test_long_work_shows_progress_and_can_be_cancelled(client, monkeypatch):
    stopped = threading.Event()

    def endless(*arguments):
        try:
            while not stopped.wait(0.01):
                recommender.report(0.25, "Counting")
        finally:
            stopped.set()

    monkeypatch.setattr(recommender, "recommend", endless)
    address = f"/recommendations?data={upload(client)}"
    while (answer := ask(client, address))["progress"]["message"] != "Counting":
        assert answer["again"]
    assert answer["progress"]["share"] == 0.25
    assert "refusal" not in ask(client, "/", tab="another user")
    answer = ask(client, address, cancel=True)
    assert (answer["title"], answer["again"]) == ("Stopped", False)
    assert stopped.wait(30)


def test_a_long_search_holds_up_nobody_else(client, monkeypatch):
    searching, over = threading.Event(), threading.Event()

    def search(chart, seconds):
        searching.set()
        while not over.is_set():  # computes without a pause, and never reports
            sum(range(1000))
        return [chart]

    monkeypatch.setattr(recommender.Recommendation, "explore", search)
    address = "/explore?data=iris&technique=projection&size=300x300&set.method=pca"
    try:
        while not searching.is_set():
            assert "refusal" not in ask(client, address, tab="searcher")
        other = finished(client, f"{CHART}&set.glyph=7", tab="another user")
        assert "Petal width" in other["title"]
        assert ask(client, address, tab="searcher")["working"]
    finally:
        over.set()
    assert finished(client, address, tab="searcher")["title"] == "Find the best map"


def test_the_gallery_shows_what_ranking_has_to_say(client):
    rows = "".join(f"{n * n % 31}.5,{(n * n % 31 + 0.5) * 100},{n % 7}.25\n" for n in range(90))
    ref = upload(client, f"metres,cm,age\n{rows}".encode())
    assert "same quantity" in page_text(client, f"/recommendations?data={ref}")


def test_the_start_page_lists_only_the_latest_files(tmp_path):
    user = create_app(Settings(data_dir=tmp_path)).server.test_client()
    for number in range(7):
        upload(user, name=f"file{number}.csv")
    text = page_text(user, "/")
    assert "All 7 files" in text and "file6.csv" in text and "file0.csv" not in text


def test_side_panels_wait_until_a_slider_rests(client, monkeypatch):
    prepared = []
    monkeypatch.setattr(panels, "prepare", lambda chart: prepared.append(chart.size) or [])
    address = f"/chart?{view_of('iris', 'parallel_coordinates', size=(610, 410)).query()}"
    while (answer := ask(client, address, sliding=True)).get("working"):
        pass
    assert "chart" in [part["id"] for part in answer["regions"]]
    assert answer["again"] and not prepared
    finished(client, address, sliding=True)
    assert prepared == [(610, 410)]
