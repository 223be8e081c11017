import threading

import numpy as np
import pytest

from dashboard.links import Query
from dashboard.runtime import jobs as limits
from dashboard.runtime.jobs import Jobs
from dashboard.runtime.request import PageRequest, Pending
from recommender import Cancelled, ChartfitError, ClusterUnavailable, report

LONG = 30


class Slow:
    """Work that reports until it is let go."""

    def __init__(self):
        self.reported, self.go = threading.Event(), threading.Event()
        self.starts = 0

    def __call__(self):
        self.starts += 1
        while not self.go.wait(0.005):
            report(0.5, "Half way")
            self.reported.set()
        return "done"


@pytest.fixture
def work():
    slow = Slow()
    yield slow
    slow.go.set()


def test_slow_work_reports_progress_and_is_collected_later(work):
    jobs = Jobs()
    jobs.want("key", work, "tab")
    assert work.reported.wait(LONG)
    request = PageRequest(jobs, Query(), "tab", timeout=0)
    with pytest.raises(Pending):
        request.require("key", work, "Working")
    assert request.progress == {"share": 0.5, "message": "Half way"}
    work.go.set()
    assert PageRequest(jobs, Query(), "tab", timeout=LONG).require("key", work, "") == "done"
    assert work.starts == 1


def test_work_stops_only_when_the_last_tab_has_moved_on(work):
    jobs = Jobs()
    job = jobs.want("key", work, "one")
    assert jobs.want("key", work, "two") is job
    jobs.release("one")
    jobs.release("two", keep={"key"})
    assert not job.stopped
    jobs.release("two")
    assert job.finished.wait(LONG)
    assert jobs.want("key", work, "one") is not job


def test_work_that_nobody_asks_for_stops(work, monkeypatch):
    monkeypatch.setattr(limits, "SILENCE_SECONDS", 0.01)
    job = Jobs().want("key", work, "closed tab")
    assert job.finished.wait(LONG)
    with pytest.raises(ChartfitError, match="stopped"):
        job.result()


def test_a_cancelled_request_starts_nothing(work):
    request = PageRequest(Jobs(), Query(), cancelled=True)
    with pytest.raises(Cancelled):
        request.require("key", work, "")
    assert request.defer("key", work) is None
    assert (work.starts, request.unfinished) == (0, False)


def test_side_work_waits_until_the_slider_rests(work):
    moving = PageRequest(Jobs(), Query(), settled=False)
    assert moving.defer("curve", work) is None
    assert (work.starts, moving.unfinished) == (0, True)


def test_a_fault_is_a_message_without_the_users_data():
    job = Jobs().want("key", lambda: {}["private cell"], "tab")
    assert job.finished.wait(LONG)
    with pytest.raises(ChartfitError, match="fault of its own") as refusal:
        job.result()
    assert "private" not in str(refusal.value)


def test_too_much_work_at_once_is_refused(work, monkeypatch):
    monkeypatch.setattr(limits, "MAX_RUNNING", 1)
    jobs = Jobs()
    jobs.want("first", work, "tab")
    with pytest.raises(ChartfitError, match="busy"):
        jobs.want("second", work, "tab")


def test_finished_results_are_bounded_in_bytes_but_can_be_collected(monkeypatch):
    monkeypatch.setattr(limits, "MAX_FINISHED_BYTES", 2_500_000)
    monkeypatch.setattr(limits, "TIDY_EVERY_SECONDS", 0)
    monkeypatch.setattr(limits, "COLLECT_SECONDS", LONG)
    jobs = Jobs()
    for key in range(4):
        job = jobs.want(key, lambda: {"data": [{"x": np.zeros(125_000)}]}, "tab")
        assert job.finished.wait(LONG)
    assert jobs.want("small", list, "tab").finished.wait(LONG)
    assert all(jobs.known(key) for key in range(4))
    monkeypatch.setattr(limits, "COLLECT_SECONDS", 0)
    jobs.want("small", list, "tab")
    assert [key for key in range(4) if jobs.known(key)] == [2, 3]


def test_work_that_found_the_cluster_away_is_tried_again(monkeypatch):
    def work():
        if away:
            raise ClusterUnavailable("Away.")
        return "counted"

    monkeypatch.setattr(limits, "RETRY_SECONDS", 0)
    jobs, away = Jobs(), True
    assert jobs.want("key", work, "tab").finished.wait(LONG)
    away = False
    with pytest.raises(ChartfitError, match="Away"):
        jobs.want("key", work, "tab").result()
    job = jobs.want("key", work, "tab")
    assert job.finished.wait(LONG) and job.result() == "counted"


def test_work_ends_at_the_time_limit_and_is_not_started_again(work):
    jobs = Jobs(seconds=0.02)
    job = jobs.want("key", work, "tab")
    assert job.finished.wait(LONG) and jobs.want("key", work, "tab") is job
    with pytest.raises(ChartfitError, match=r"stopped after 0\.02 seconds"):
        job.result()


def test_the_time_limit_is_told_though_the_work_makes_no_report(work):
    jobs = Jobs(seconds=0)
    with pytest.raises(ChartfitError, match="stopped after"):
        PageRequest(jobs, Query(), "tab").require("key", work.go.wait, "")


def test_reading_is_left_to_its_own_limit(work):
    job = Jobs(seconds=0).want("key", work, "tab", reads=True)
    assert work.reported.wait(LONG)
    work.go.set()
    assert job.finished.wait(LONG) and job.result() == "done"
