import threading

import pytest

from dashboard.links import Query
from dashboard.runtime import polling, scheduler
from dashboard.runtime.jobs import Job, Jobs
from dashboard.runtime.polling import PollThrottle
from dashboard.runtime.request import PageRequest
from recommender import ChartfitError, report

LONG = 60


@pytest.fixture
def patient(monkeypatch):
    """No time limit runs out during the test, however loaded the machine is."""
    monkeypatch.setattr(scheduler, "BRIEF_SECONDS", LONG)
    monkeypatch.setattr(scheduler, "LONGEST_WAIT_SECONDS", LONG)
    monkeypatch.setattr(polling, "LONGEST_WAIT_SECONDS", LONG)


def test_a_background_job_waits_for_a_page_and_other_work_does_not(patient):
    jobs = Jobs()
    with jobs.scheduler.running():
        curve = jobs.want("curve", lambda: "curve", "tab", background=True)
        assert jobs.want("chart", lambda: "chart", "tab").finished.wait(LONG)
        assert not curve.finished.wait(0.2)
    assert curve.finished.wait(LONG) and curve.result() == "curve"


def test_a_background_job_that_went_stale_while_it_waited_never_runs(patient):
    jobs, ran = Jobs(), threading.Event()
    with jobs.scheduler.running():
        curve = jobs.want("curve", ran.set, "tab", background=True)
        jobs.release("tab")
        assert curve.finished.wait(LONG)
    assert not ran.is_set()
    with pytest.raises(ChartfitError, match="stopped"):
        curve.result()


@pytest.mark.parametrize("limit", ["BRIEF_SECONDS", "LONGEST_WAIT_SECONDS"])
def test_neither_slow_work_nor_a_busy_server_starves_a_background_job(patient, monkeypatch, limit):
    monkeypatch.setattr(scheduler, limit, 0.05)
    jobs = Jobs()
    with jobs.scheduler.running():
        assert jobs.want("curve", lambda: "curve", "tab", background=True).finished.wait(LONG / 2)


def test_a_page_is_built_again_only_for_news_and_when_there_is_time(patient, monkeypatch):
    noted, job = PollThrottle(), Job()
    noted.note("tab", "page", [job])
    assert noted.can_wait("tab", "page", busy=False)
    assert not noted.can_wait("tab", "another page", busy=True)
    assert not noted.can_wait("another tab", "page", busy=True)
    job.finished.set()
    assert noted.can_wait("tab", "page", busy=True)
    assert not noted.can_wait("tab", "page", busy=False)
    monkeypatch.setattr(polling, "LONGEST_WAIT_SECONDS", -1)
    assert not noted.can_wait("tab", "page", busy=True)


def test_slow_jobs_take_turns_and_a_turn_lapses(monkeypatch):
    def slow():
        report(0.5, "")
        return "done"

    monkeypatch.setattr("dashboard.runtime.jobs.SLOW_SECONDS", -1)
    monkeypatch.setattr(scheduler, "SLOW_AT_ONCE", 1)
    monkeypatch.setattr(scheduler, "TURN_SECONDS", LONG)
    jobs = Jobs()
    jobs.scheduler.take_turn(lambda: False)
    waiting = jobs.want("slow", slow, "tab")
    assert not waiting.finished.wait(0.2)
    jobs.release("tab")
    assert waiting.finished.wait(LONG / 2)

    monkeypatch.setattr(scheduler, "TURN_SECONDS", 0.05)
    jobs = Jobs()
    jobs.scheduler.take_turn(lambda: False)
    started = [jobs.want(key, slow, "tab") for key in range(3)]
    assert all(job.finished.wait(LONG) and job.result() == "done" for job in started)


def test_a_slow_job_waits_for_a_quick_page_but_not_for_its_own(patient, monkeypatch):
    def slow():
        report(0.5, "")
        return "done"

    monkeypatch.setattr("dashboard.runtime.jobs.SLOW_SECONDS", -1)
    jobs = Jobs()
    with jobs.scheduler.running():
        assert not jobs.want("slow", slow, "tab").finished.wait(0.2)
        assert (
            PageRequest(jobs, Query(), "tab", timeout=LONG / 2).require("slow", slow, "") == "done"
        )
    with jobs.scheduler.running(background=True):
        assert jobs.want("another", slow, "tab").finished.wait(LONG / 2)
