"""Open datasets outlive the scheduler that they were opened on."""

import logging
from contextlib import contextmanager
from urllib.parse import urlsplit

import dask
import numpy as np
import pytest
from distributed import LocalCluster

import recommender
from recommender.data.table import Bins
from recommender.reading.large import cluster as connection
from tests.dashboard.server.clients import wait_until
from tests.engines.test_cluster import FRAME


@contextmanager
def scheduler_on(port):
    """In this process, which starts in a fraction of the time."""
    with LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        host="127.0.0.1",
        protocol="tcp",
        scheduler_port=port,
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
    ) as cluster:
        yield cluster.scheduler_address


def assert_counts(data, bins):
    """Each number of bins is a question that no cache has the answer to."""
    key = Bins("x", -3, 3, bins)
    expected = np.bincount(key.locate(FRAME["x"].to_numpy()), minlength=key.count)
    assert data.table.group([key]).dense([key]).tolist() == expected.tolist()


def test_datasets_say_that_the_cluster_is_away_and_work_once_it_is_back(tmp_path, monkeypatch):
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 1)
    FRAME.to_csv(tmp_path / "a.csv", index=False)
    FRAME.to_parquet(tmp_path / "a.parquet")
    with scheduler_on(0) as address:
        sources = (tmp_path / "a.csv", tmp_path / "a.parquet", FRAME)
        opened = [recommender.read(source, scheduler=address) for source in sources]
        first = connection._clients[address]
    try:
        wait_until(lambda: first.status != "running")
        with pytest.raises(recommender.ChartfitError, match=r"cluster is away.*when it is back"):
            assert_counts(opened[0], 7)
        with scheduler_on(urlsplit(address).port):
            for data in opened:
                assert_counts(data, 7)
            # After a short outage Dask reconnects by itself, to a scheduler that holds nothing.
            connection._clients[address].cancel(
                connection.distributed.futures_of(list(opened[0].table.engine.partitions.tasks))
            )
            assert_counts(opened[0], 9)
    finally:
        connection.disconnect(address)


def test_dask_still_calls_back_before_each_task_in_threads():
    heard = []
    with recommender.watch_progress(lambda _, message: heard.append(message)):
        tasks = [dask.delayed(abs)(-n) for n in range(3)]
        assert connection.Cluster(None).compute(tasks, "Counting") == [0, 1, 2]
    assert any("Counting" in message for message in heard), (
        "Dask no longer takes the `callbacks` tuples of recommender/reading/large/cluster.py, so "
        "a count in threads cannot be cancelled."
    )
