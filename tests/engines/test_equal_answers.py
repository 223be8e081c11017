"""One suite for every engine and every form of input, with the in-memory table as the oracle."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import recommender
from recommender.data import lazy, lazy_rows
from recommender.data.table import Bins, Edges, Exact, Levels
from recommender.reading import large
from recommender.reading.large import lines, parquet, text

ROWS = 3_000
# Names that would break a query, or run as one, if they were ever taken for anything but names.
QUOTED, DOTTED, STARRED = 'size"; DROP TABLE t; --', "c0.c1", "*"
NUMBERS = ["height", QUOTED, DOTTED, "when", "n"]
CATEGORIES = ["colour", STARRED, "passed"]


def awkward_table():
    random = np.random.default_rng(5)
    height = random.normal(0, 2, ROWS).round(2)
    height[[3, 4, 5, 6]] = [np.nan, np.inf, 0.0, -0.0]
    colours = np.array(["red", "green", "O'Neil blue", "NA", "灰色"])
    return pa.table(
        {
            "order_id": np.arange(ROWS) + 10**14,
            "height": pa.array(height, mask=random.random(ROWS) < 0.05),
            QUOTED: random.lognormal(2, 1, ROWS).round(3) + 0.0001,
            DOTTED: (np.nan_to_num(height, posinf=0) + random.normal(0, 1, ROWS)).round(1),
            "when": np.datetime64("2023-01-01", "us")
            + random.integers(0, 9000, ROWS).astype("m8[h]"),
            "n": pa.array(random.integers(-3, 40, ROWS), mask=random.random(ROWS) < 0.1),
            "colour": pa.array(random.choice(colours, ROWS), mask=random.random(ROWS) < 0.1),
            STARRED: [f"shop {number}" for number in random.zipf(1.5, ROWS) % 90],
            "passed": random.random(ROWS) < 0.3,
        }
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, table = tmp_path_factory.mktemp("it's [a] folder"), awkward_table()
    pq.write_table(table, folder / "table.parquet", row_group_size=800)
    pl.from_arrow(table).write_csv(folder / "table.csv", datetime_format="%Y-%m-%d %H:%M:%S")
    (folder / "parts").mkdir()
    for part, start in enumerate(range(0, ROWS, 250)):
        pq.write_table(table.slice(start, 250), folder / "parts" / f"part.{part}.parquet")
    return folder


@pytest.fixture(scope="module")
def expected(folder):
    return recommender.read(folder / "table.parquet")


WAYS = {
    "duckdb-parquet": ("table.parquet", "duckdb"),
    "duckdb-csv": ("table.csv", "duckdb"),
    "duckdb-folder": ("parts", "duckdb"),
    "duckdb-polars": ("polars", "duckdb"),
    "memory-folder": ("parts", None),
    "memory-polars": ("polars", None),
    "memory-arrow": ("arrow", None),
    "dask-frame": ("dask", None),
    "cluster-parquet": ("table.parquet", "cluster"),
    "cluster-csv": ("table.csv", "cluster"),
}


def dask_frame():
    # Imported here, so that the other engines can be tested where Dask is not installed.
    import dask.dataframe as dd

    return dd.from_pandas(awkward_table().to_pandas(), npartitions=3)


def open_way(way, folder, request):
    source, engine = WAYS[way]
    frames = {
        "arrow": awkward_table,
        "polars": lambda: pl.from_arrow(awkward_table()),
        "dask": dask_frame,
    }
    options = {"engine": engine}
    if engine == "cluster":
        options = {"scheduler": request.getfixturevalue("cluster").scheduler_address}
    # Small limits make this small table take the paths that a huge one does.
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(large, "REPAIRED_BYTES", 0)
        patch.setattr(parquet, "PIECE_ROWS", 1_000)
        patch.setattr(text, "PIECE_BYTES", 100_000)
        patch.setattr(lines, "BLOCK_BYTES", 50_000)
        return recommender.read(
            frames[source]() if source in frames else folder / source, **options
        )


@pytest.fixture(scope="module", params=WAYS)
def data(request, folder):
    data = open_way(request.param, folder, request)
    assert getattr(data.table, "lazy", False) != request.param.startswith("memory")
    return data


def assert_same_groups(data, expected, keys, aggregates=()):
    found, wanted = data.table.group(keys, aggregates), expected.table.group(keys, aggregates)
    np.testing.assert_array_equal(found.counts, wanted.counts, strict=True)
    for one, other in zip(found.keys, wanted.keys, strict=True):
        np.testing.assert_array_equal(one, other, strict=True)
    for aggregate in aggregates:
        np.testing.assert_allclose(
            found.aggregates[aggregate], wanted.aggregates[aggregate], 1e-12, 1e-9
        )


def test_profiles_are_equal(data, expected):
    assert data.rows == ROWS
    for found, wanted in zip(data.columns, expected.columns, strict=True):
        assert_close(found.to_dict(), wanted.to_dict())
        np.testing.assert_array_equal([found.low, found.high], [wanted.low, wanted.high])
        assert found.frequencies.values == wanted.frequencies.values
        assert found.frequencies.counts.tolist() == wanted.frequencies.counts.tolist()


def test_samples_hold_the_same_rows(data, expected):
    names = [column.name for column in expected.columns]
    np.testing.assert_equal(data.sample(names, 500), expected.sample(names, 500))


@pytest.mark.parametrize(
    "keys",
    [
        [
            Bins("height", -3, 3, 60, missing=True),
            Bins(QUOTED, 0.5, 200, 397, log=True, centred=True),
        ],
        [Edges("n", tuple(range(-2, 38, 2)), missing=True), Edges(DOTTED, (-1.0, 0.0))],
        [
            Levels("colour", ("灰色", "O'Neil blue", "NA"), True, True),
            Levels(STARRED, ("shop 2", "shop 1"), True),
        ],
        [Levels("n", (3.0, 0.0), missing=True), Exact("height"), Exact("when")],
        [Levels("colour", ("absent",)), Levels(STARRED, (), other=True)],
    ],
    ids=["bins", "edges", "levels", "exact", "nothing"],
)
def test_groups_are_equal(data, expected, keys):
    aggregates = [("height", how) for how in ("count", "sum", "min", "max")] + [("when", "max")]
    assert_same_groups(data, expected, keys, aggregates)


@st.composite
def any_key(draw, expected):
    column = expected.column(draw(st.sampled_from(NUMBERS + CATEGORIES)))
    missing = draw(st.booleans())
    values = draw(st.lists(st.sampled_from(column.frequencies.values), max_size=12, unique=True))
    form = draw(st.sampled_from(["bins", "edges", "levels"])) if column.continuous else "levels"
    if form == "levels":
        return Levels(column.name, tuple(values), draw(st.booleans()), missing)
    if form == "edges":
        return Edges(column.name, tuple(sorted(values)), missing)
    low, high = min(values, default=column.low), max(values, default=column.high)
    log = low > 0 and column.kind == "number" and draw(st.booleans())
    return Bins(
        column.name, low, high, draw(st.integers(1, 900)), log, draw(st.booleans()), missing
    )


@pytest.mark.parametrize("data", ["duckdb-parquet", "dask-frame"], indirect=True)
@settings(max_examples=20)
@given(draws=st.data())
def test_any_grouping_is_equal(data, expected, draws):
    keys = draws.draw(st.lists(any_key(expected), min_size=1, max_size=3))
    assert_same_groups(data, expected, keys, [("n", "sum")])


@pytest.mark.parametrize("way", ["duckdb-parquet", "cluster-parquet"])
def test_columns_and_samples_too_large_to_hold(way, folder, expected, request, monkeypatch):
    monkeypatch.setattr(lazy, "LISTED_VALUES", 4)
    monkeypatch.setattr(lazy_rows, "NESTED_SAMPLE", 100)
    data = open_way(way, folder, request)
    for name in ("order_id", "height", "colour", STARRED):
        assert_close(data.column(name).to_dict(), expected.column(name).to_dict())
        assert data.table.frequencies(name, 7).values == expected.table.frequencies(name, 7).values
    rows = np.array([0, 799, 800, 1_600, ROWS - 1])
    assert data.records(rows) == expected.records(rows)
    assert data.records(rows[:0]) == []


@pytest.mark.parametrize("data", ["duckdb-parquet", "cluster-parquet"], indirect=True)
def test_threads_may_ask_at_once(data, expected):
    def ask(count):
        assert_same_groups(data, expected, [Bins("height", -4, 4, count)])

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(ask, range(10, 18)))


def assert_close(found, wanted):
    """Equal, but for the last digits of sums, which depend on the order of adding."""
    if isinstance(wanted, dict):
        assert found.keys() == wanted.keys()
        found, wanted = list(found.values()), list(wanted.values())
    if isinstance(wanted, list):
        for one, other in zip(found, wanted, strict=True):
            assert_close(one, other)
    else:
        assert found == (pytest.approx(wanted, rel=1e-9) if isinstance(wanted, float) else wanted)


@pytest.mark.parametrize("data", ["duckdb-csv", "memory-polars", "cluster-parquet"], indirect=True)
def test_the_ranking_is_the_same(data, expected):
    found, wanted = (recommender.recommend(one, size=(500, 400)) for one in (data, expected))
    assert len(wanted.recommended) >= 3
    assert_close(found.to_dict(), wanted.to_dict())
