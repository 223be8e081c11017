"""The limits on reading and on jobs, as a user meets them."""

import pytest

from dashboard.cli.serve import settings_from_environment
from recommender import ChartfitError
from tests.dashboard.server.clients import TABLE, page_text, upload


def test_the_limits_are_set_by_variables(monkeypatch):
    for name, value in (("READ_MEMORY", "1.5GB"), ("READ_TIMEOUT", "20"), ("JOB_TIMEOUT", "7")):
        monkeypatch.setenv(f"CHARTFIT_{name}", value)
    found = settings_from_environment()
    assert (found.read_memory, found.read_timeout, found.job_timeout) == (1_500_000_000, 20, 7)
    monkeypatch.setenv("CHARTFIT_READ_MEMORY", "500")
    with pytest.raises(ChartfitError, match="at least 200 MB"):
        settings_from_environment()


def test_a_file_past_the_memory_limit_is_refused_and_the_next_is_read(make_app):
    client = make_app(read_memory=200_000_000).test_client()
    heavy = upload(client, b"[" + b'{"a":[]},' * 2_000_000 + b"{}]", "heavy.json")
    assert "more than 200 MB of memory" in page_text(client, f"/recommendations?data={heavy}")
    assert "60 rows" in page_text(client, f"/recommendations?data={upload(client, TABLE)}")


def test_a_ranking_past_the_time_limit_is_stopped(make_app):
    client = make_app(job_timeout=1e-6).test_client()
    assert "This was stopped after" in page_text(
        client, f"/recommendations?data={upload(client, TABLE)}"
    )
