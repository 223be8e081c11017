"""The gallery of a very long table: estimated cards first, which the counted ones replace."""

import io
import json
import re
import threading
from functools import partial

import pandas as pd
import pyarrow.parquet as pq
import pytest

import recommender
from dashboard.components.values import VALUES_FILE
from dashboard.runtime import charts, messages
from dashboard.server import store
from recommender.data import estimates, lazy_rows
from recommender.reading import limited
from recommender.reading.large import glance, parquet
from tests.benchmarks.tables import mixed_table
from tests.dashboard.server.clients import ask, fetch, page_text, upload, wait_until

ORDERS = mixed_table(12_000).select(["channel", "cost"])


@pytest.fixture
def counting(monkeypatch):
    """Small limits, reading in this process where they hold, and counts that wait for the event."""
    go, recommend = threading.Event(), recommender.recommend

    def held_back(data, *more):
        assert data.estimated_from or go.wait(30)
        return recommend(data, *more)

    def call(_reader, function, arguments, *_):
        if function is limited._glance:
            return function(*arguments)
        assert parquet.PIECE_ROWS > 400 or go.wait(30)
        return limited.Parcel.of(recommender.read(arguments[0], engine="duckdb"))

    monkeypatch.setattr(limited.LimitedReader, "_call", call)
    monkeypatch.setattr(recommender, "recommend", held_back)
    monkeypatch.setattr(estimates, "ESTIMATED_ROWS", 1)
    monkeypatch.setattr(store, "ESTIMATED_FILE", 1)
    monkeypatch.setattr(lazy_rows, "HELD_CELLS", 1)
    monkeypatch.setattr(glance, "MOST_RUN_ROWS", 20)
    monkeypatch.setattr(charts, "TOP", 2)
    monkeypatch.setattr(messages, "PageRequest", partial(messages.PageRequest, timeout=0.05))
    yield go
    go.set()


def shown(client, address):
    answer = ask(client, address, settled=True)
    return json.dumps([json.loads(part["json"]) for part in answer.get("regions", ())])


def first(pattern, page):
    return re.search(pattern, page)[1]


@pytest.mark.parametrize(("piece_rows", "sampled"), [(400, "2,000"), (12_000, "5,000")])
def test_estimates_are_marked_and_give_way(client, counting, monkeypatch, piece_rows, sampled):
    """With many pieces they come before the file is open; with few, from its seeded sample."""
    monkeypatch.setattr(parquet, "PIECE_ROWS", piece_rows)
    pq.write_table(ORDERS, file := io.BytesIO(), row_group_size=piece_rows)
    address = f"/recommendations?data={upload(client, file.getvalue(), 'orders.parquet')}"
    wait_until(lambda: "card-link" in shown(client, address))
    early = shown(client, address)
    assert f"from a sample of {sampled} rows" in early
    assert early.count("estimate-mark") == early.count("card-link") > 0
    picture = first(r'"data-figure": "([^"]+)"', early)
    assert "figure" in (estimated := fetch(client, picture).json)

    counting.set()
    late = page_text(client, address)
    assert "estimate-mark" not in late
    assert "estimate=" not in late
    assert fetch(client, first(r'"data-figure": "([^"]+)"', late)).json != estimated

    query = first(r'"href": "/chart\?([^"]*technique=bar[^"]*)"', early)
    values = pd.read_csv(io.BytesIO(fetch(client, f"{VALUES_FILE}?{query}").data), index_col=0)
    totals = ORDERS.to_pandas().groupby("channel")["cost"].sum()
    assert dict(values["cost"]) == pytest.approx(dict(totals))


def test_no_estimate_stays_when_the_counting_fails(client, counting, monkeypatch):
    held_back = recommender.recommend

    def failing(data, *more):
        if data.estimated_from:
            return held_back(data, *more)
        raise recommender.Interrupted("The disk is full.")

    monkeypatch.setattr(recommender, "recommend", failing)
    monkeypatch.setattr(parquet, "PIECE_ROWS", 400)
    pq.write_table(ORDERS, file := io.BytesIO(), row_group_size=400)
    address = f"/recommendations?data={upload(client, file.getvalue(), 'orders.parquet')}"
    wait_until(lambda: "estimate-mark" in shown(client, address))
    counting.set()
    late = page_text(client, address)
    assert "The disk is full." in late
    assert "estimate-mark" not in late
    assert "are estimates" not in late
