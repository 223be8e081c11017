"""Reading in a worker gives what reading in place does, and ends at its limits."""

import gc
import json
import os
import sqlite3
import subprocess
import sys
import tempfile
import tracemalloc
import zipfile
from contextlib import closing
from dataclasses import fields

import numpy as np
import pandas as pd
import psutil
import pytest

from recommender import (
    ChartfitError,
    LimitedReader,
    TemporaryFailure,
    read,
    stackable_groups,
    watch_progress,
)
from recommender.reading import limits
from tests import media_files

SALES = "region;town;sales;day\n" + "".join(
    f"{'NS'[n % 2]};{'NS'[n % 2]}{n % 6};{n},5;{n % 28 + 1}.1.2024\n" for n in range(60)
)
NESTED = {"name": "all", "children": [{"name": n, "size": 2} for n in "abc"]}


@pytest.fixture
def reader():
    return LimitedReader()


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    (folder := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    for name in ("sales.csv", "more.csv"):
        (folder / name).write_text(SALES)
    (folder / "tree.json").write_text(json.dumps(NESTED))
    pd.DataFrame({"n": range(50), "kind": list("ab") * 25}).to_parquet(folder / "table.parquet")
    with zipfile.ZipFile(folder / "pictures.zip", "w") as archive:
        for n in range(6):
            archive.writestr(f"{n % 2}/{n}.png", media_files.png(np.eye(8) * 40 * n))
    with closing(sqlite3.connect(folder / "shop.sqlite")) as database:
        pd.DataFrame({"n": range(9)}).to_sql("orders", database, index=False)
    return folder


def facts(data):
    plain = [f.name for f in fields(data) if f.name not in ("table", "columns", "tree", "media")]
    described = {name: getattr(data, name) for name in plain if name != "_results"}
    described["caveats"] = [type(note) for note in data.notes]
    described["naming"] = [(column.role, column.naming) for column in data.columns]
    return described, data.to_dict(), data.records(np.arange(data.rows)), type(data.table)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("sales.csv", {"roles": {"sales": "rate"}, "kinds": {"day": "text"}}),
        ("sales.csv", {"levels": ["region", "town"], "weight": "sales", "engine": "duckdb"}),
        ("sales.csv", {"roles": {"sales": "rate"}, "engine": "dask"}),
        ("table.parquet", {"engine": "duckdb"}),
        ("sales.csv", {"labels": {"sales": "Takings (€)", "gone": "Gone"}}),
        ("tree.json", {"layout_rules": 1}),
        ("shop.sqlite", {}),
    ],
)
def test_the_dataset_is_the_one_that_read_gives(reader, folder, name, options):
    assert facts(reader.read(folder / name, **options)) == facts(read(folder / name, **options))


def test_a_tree_still_follows_filters_and_media_can_be_fetched(reader, folder):
    data = reader.read(folder / "sales.csv", levels=["region", "town"])
    assert (data.tree.leaves, data.where(("region", "==", "N")).tree.leaves) == (6, 3)
    there, here = reader.read(folder / "pictures.zip"), read(folder / "pictures.zip")
    assert facts(there) == facts(here) and there.media.read(3) == here.media.read(3)
    assert np.array_equal(there.media.features, here.media.features)


def test_outlines_come_with_their_file_and_can_be_lent_to_a_table(reader, folder, tmp_path):
    square = {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]]}
    features = [{"type": "Feature", "properties": {"region": n}, "geometry": square} for n in "NS"]
    path = tmp_path / "regions.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    data = reader.read(folder / "sales.csv", outlines=reader.read(path))
    assert data.outlines.labels == ("N", "S") and data.given == {"outlines": "regions.geojson"}


def test_files_are_stacked(reader, folder):
    paths = [folder / name for name in ("sales.csv", "table.parquet", "more.csv")]
    assert reader.stackable_groups(paths) == stackable_groups(paths) == [[0, 2]]
    assert facts(reader.read(paths, names=[*"abc"])) == facts(read(paths, names=[*"abc"]))


def test_progress_refusals_and_relative_paths_are_as_in_place(reader, folder, monkeypatch):
    monkeypatch.chdir(folder)
    path, said = (folder / "sales.csv").relative_to(folder), set()
    with watch_progress(lambda _, message: said.add(message)):
        assert reader.read(path).rows == 60
    assert "Deciding what the columns hold" in said
    with pytest.raises(ChartfitError, match="There is no column 'nope'"):
        reader.read(path, kinds={"nope": "text"})


def test_a_working_copy_lasts_as_long_as_its_dataset(reader, folder, scratch):
    reader.read(folder / "sales.csv")
    assert not list(scratch.iterdir())
    data = reader.read(folder / "sales.csv", engine="duckdb")
    reader.read(folder / "tree.json")
    assert list(scratch.rglob("*.parquet")) and data.column("sales").high == 59.5
    del data
    gc.collect()
    assert not list(scratch.iterdir())


@pytest.fixture
def endless(tmp_path):
    counting = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n)"
    with closing(sqlite3.connect(path := tmp_path / "endless.sqlite")) as database:
        database.execute(f"CREATE VIEW v AS {counting} SELECT min(i) FROM n")
    return path


def test_each_ending_has_its_message_and_leaves_nothing(reader, endless, folder, scratch):
    def kill_the_reader(_share, message):
        if message == "Reading the database":
            for worker in psutil.Process().children():
                if any("processes.child" in " ".join(c.cmdline()) for c in worker.children()):
                    worker.kill()

    with pytest.raises(ChartfitError, match=r"stopped after 0\.2 seconds"):
        LimitedReader(seconds=0.2).read(endless)
    with pytest.raises(ChartfitError, match="more than 5 MB of memory"):
        LimitedReader(memory=5 * limits.MEGABYTE).read(endless)
    with watch_progress(kill_the_reader), pytest.raises(TemporaryFailure, match="broke off"):
        reader.read(endless)
    assert not list(scratch.iterdir())
    assert reader.read(folder / "sales.csv").rows == 60


def test_a_program_that_ends_during_a_read_leaves_no_folder(endless, scratch):
    program = """
import os, pathlib, sys, threading, time
from recommender import LimitedReader
threading.Thread(target=LimitedReader().read, args=[pathlib.Path(sys.argv[1])], daemon=True).start()
while not any(name.startswith("chartfit-") for name in os.listdir(sys.argv[2])):
    time.sleep(0.01)
time.sleep(0.1)
"""
    command = [sys.executable, "-c", program, endless, scratch]
    subprocess.run(command, env=os.environ | {"TMPDIR": str(scratch)}, check=True, timeout=60)
    assert not list(scratch.iterdir())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("form", ["[%s{}]", '{"rows": [%s{}]}', "%s"])
def test_json_over_the_limit_is_refused_unread(tmp_path, monkeypatch, encoding, form):
    monkeypatch.setattr(limits, "JSON_BYTES", 2 * limits.MEGABYTE)
    (path := tmp_path / "data").write_text(form % ('{"a": 1},\n' * 300_000), encoding)
    read(b'[{"a": 1}]')
    tracemalloc.start()
    try:
        with pytest.raises(ChartfitError, match="The JSON takes more than 2 MB"):
            read(path)
        assert tracemalloc.get_traced_memory()[1] < limits.MEGABYTE
    finally:
        tracemalloc.stop()
