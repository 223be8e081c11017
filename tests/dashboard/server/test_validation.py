"""Whatever a link or a callback says is checked against the declared settings."""

import threading

import pytest

import recommender
from dashboard.server.context import services
from tests.dashboard.server import hostile
from tests.dashboard.server.clients import act, ask, fetch, finished, page_text, upload
from tests.techniques.specialised import SPECIALISED

FAULT = "fault of its own"
PAGES = ("/recommendations", "/chart", "/compare", "/explore", "/planner", "/board", "/saved")
FILES = ("/thumbnail", "/export/html", "/export/python", "/export/rows", "/export/report")


@pytest.fixture
def client(make_app):
    return make_app().test_client()


@pytest.mark.parametrize("size", ["1000000000x1000000000", "1000000000x10", "8192x8192", "0x0"])
def test_a_window_of_a_billion_pixels_is_refused(client, size):
    query = f"data={upload(client)}&technique=scatter&size={size}"
    for page in ("/chart", "/recommendations"):
        assert "cannot be drawn" in finished(client, f"{page}?{query}")["refusal"]
    for route in ("/thumbnail", "/export/html"):
        assert "cannot be drawn" in fetch(client, f"{route}?{query}").json["error"]


@pytest.mark.parametrize("technique", recommender.all_techniques(), ids=lambda found: found.name)
def test_every_setting_refuses_what_is_outside_its_declaration(client, technique):
    table = hostile.specialised() if technique.name in SPECIALISED else hostile.table()
    refs = [upload(client, hostile.as_csv(frame)) for frame in (table, hostile.hierarchy())]
    starts = [f"/chart?data={ref}&technique={technique.name}&size=300x300" for ref in refs]
    start = next(start for start in starts if "refusal" not in finished(client, start))
    for setting in technique.all_settings:
        if setting.type in ("int", "float"):
            wrong = [setting.minimum - 1, "nan", "1e999", "[1]"]
            wrong += [] if setting.maximum is None else [setting.maximum + 1]
        else:
            wrong = ["x" * 30_000]
        for value in wrong:
            refusal = finished(client, f"{start}&set.{setting.name}={value}").get("refusal")
            assert refusal and FAULT not in refusal, f"{setting.name}={str(value)[:20]}"
        # What a declaration cannot bound, such as a row's number, must at least do no harm.
        if setting.type == "text" or (setting.minimum is not None and setting.maximum is None):
            for value in ("-1", "9" * 30, "1,2,nan,4", "%00", "²"):
                page = page_text(client, f"{start}&set.{setting.name}={value}")
                assert FAULT not in page, f"{setting.name}={value}"
    assert "no setting" in finished(client, f"{start}&set.data=1")["refusal"]


@pytest.mark.parametrize(
    "rest",
    ["", "&technique=__init__", "&column=none", "&goal=x", "&size=x", "&place=-1&panel=nan&id=..",
     "&set.size=1", "&pick=%25", "&points=1e300&glyph=-1", "&column=%ff%00"],
)  # fmt: skip
def test_a_damaged_link_is_never_a_fault(client, rest):
    query = f"data={upload(client)}&technique=scatter&size=300x300{rest}"
    for page in PAGES:
        assert FAULT not in page_text(client, f"{page}?{query}"), page
    for route in FILES:
        answer = fetch(client, f"{route}?{query}")
        assert answer.status_code < 500 and FAULT not in answer.text[:500], route


@pytest.mark.parametrize(
    "change",
    [
        {"name": "read.scheduler", "value": "anything"},
        {"name": "read.engine", "value": "dask"},
        {"name": "read.kinds", "value": 5},
        {"name": "read.sheet", "value": {"a": 1}},
        {"name": "read.header_row", "value": 1e300},
        {"name": "read.levels", "value": [[1]]},
        {"name": "read.encoding", "value": "zlib"},
    ],
)
def test_a_bad_reading_option_is_refused(client, change):
    address = f"/recommendations?data={upload(client)}"
    while "progress" in (outcome := act(client, "reread", change, address)):
        pass
    assert FAULT not in outcome["refusal"]


def test_a_slow_job_holds_up_nobody_and_stops_once_its_tab_has_moved_on(make_app):
    server, stopped = make_app(), threading.Event()

    def endless():
        try:
            while not stopped.wait(0.01):
                recommender.report(0.5, "Still reading")
        finally:
            stopped.set()

    services(server).store.provide("slow", "Slow", endless)
    ada, bob = server.test_client(), server.test_client()
    try:
        assert ask(ada, "/recommendations?data=slow", tab="ada")["working"]
        chart = f"/chart?data={upload(bob)}&technique=scatter&size=300x300"
        assert '"data-metric": "visibility"' in page_text(bob, chart)
        assert not stopped.is_set()
        ask(ada, "/", tab="ada")
        assert stopped.wait(60)
    finally:
        stopped.set()
