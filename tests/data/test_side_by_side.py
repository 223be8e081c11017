"""Jobs that share cores end as they would one after another."""

import threading

import pytest

from recommender.data import cells


def test_the_earliest_job_that_fails_gives_the_error(monkeypatch):
    monkeypatch.setattr(cells, "THREADS", 2)
    started, last_failed = threading.Event(), threading.Event()

    def earlier():
        started.set()
        last_failed.wait(5)
        raise ValueError("earlier")

    def later():
        last_failed.set()
        raise ValueError("later")

    with pytest.raises(ValueError, match="earlier"):
        cells.side_by_side([lambda: started.wait(5), earlier, later], cells.LONG)
