"""A tree, and each row's image, follow a filter."""

import json

import numpy as np
import pandas as pd
import pytest

import recommender
from recommender.reading.trees import levels
from tests.media_files import png, write_folder

RANDOM = np.random.default_rng(3)
TOWN = RANDOM.integers(0, 24, 300)
PLACES = pd.DataFrame(
    {
        "country": [f"country {town // 8}" for town in TOWN],
        "state": [f"state {town // 3}" for town in TOWN],
        "town": [f"town {town}" for town in TOWN],
        "sales": RANDOM.integers(1, 500, 300) + 0.5,
    }
)
PLACES["path"] = PLACES["country"] + "/" + PLACES["state"] + "/" + PLACES["town"]


def totals(tree):
    """Each node's path from the root, and the weight under it."""
    paths = ("/".join(tree.labels[at] for at in tree.lineage(node)) for node in range(len(tree)))
    return dict(zip(paths, tree.totals.tolist(), strict=True))


@pytest.mark.parametrize("engine", ["memory", "duckdb", "dask"])
@pytest.mark.parametrize(
    ("options", "few_rows"),
    [
        ({"levels": ["country", "state", "town"], "weight": "sales"}, 1_000),
        ({"levels": ["country", "state", "town"], "weight": "sales"}, 0),
        ({"levels": ["path"], "weight": "sales"}, 0),
        ({}, 0),
    ],
    ids=["levels by row", "levels by group", "paths", "incidental paths"],
)
def test_the_tree_is_that_of_the_rows_that_remain(engine, options, few_rows, monkeypatch):
    monkeypatch.setattr(levels, "_FEW_ROWS", few_rows)
    data = recommender.read(PLACES, engine=engine, **options)
    costly = data.where(("sales", ">", 400))
    for found, mask in (
        (costly, PLACES["sales"] > 400),
        (costly.where(("country", "==", "country 1")), (PLACES["sales"] > 400) & (TOWN // 8 == 1)),
    ):
        weight = PLACES["sales"] if options else 1
        rest = PLACES.assign(weight=weight)[mask]
        expected = recommender.read(rest, levels=["path"], weight="weight").tree
        assert totals(found.tree) == totals(expected)
        assert (found.tree.columns, found.tree.incidental) == (data.tree.columns, not options)
    assert data.where(("sales", "<", 0)).tree is None


@pytest.mark.parametrize("engine", ["memory", "duckdb"])
def test_rows_that_name_their_parent_keep_their_ancestors(engine):
    text = "id,parent,size\nroot,,\na,root,1\nb,root,2\nc,a,30\nd,c,40\ne,b,5\n"
    found = recommender.read(text, engine=engine).where(("size", ">=", 40))
    assert totals(found.tree) == {"root": 40, "root/a": 40, "root/a/c": 40, "root/a/c/d": 40}


def test_totals_that_include_their_contents_are_still_counted_once():
    text = "path,size\ntop,10\ntop/a,7\ntop/a/x,3\ntop/a/y,4\ntop/b,3\n"
    found = recommender.read(text).where(("size", ">", 3))
    assert totals(found.tree) == {"top": 10, "top/a": 7, "top/a/y": 4}


def test_a_nested_file_is_filtered_by_its_table_of_nodes():
    leaves = [{"name": name, "size": size} for name, size in zip("xyz", (1, 20, 30), strict=True)]
    nested = {"name": "top", "children": [{"name": "a", "children": leaves[:2]}, leaves[2]]}
    found = recommender.read(json.dumps(nested).encode()).where(("size", "<", 25))
    assert totals(found.tree) == {"top": 21, "top/a": 21, "top/a/x": 1, "top/a/y": 20}
    assert recommender.chart(found, "treemap").figure().data


def test_images_and_their_folders_follow_their_rows(tmp_path):
    pictures = {
        f"{colour}/{shade}.png": png(np.eye(3)[channel] * np.full((6, 9, 1), shade))
        for channel, colour in enumerate(["red", "green"])
        for shade in (150, 250)
    }
    data = recommender.read(write_folder(tmp_path / "pictures", pictures))
    found = data.where(("folder", "==", "red")).where(("file", "contains", "250"))
    assert found.media.read(0) == pictures["red/250.png"]
    row = data.media.names.index("red/250.png")
    np.testing.assert_array_equal(found.media.features, data.media.features[[row]])
    assert totals(found.tree)["pictures/red/250.png"] == found.tree.totals[found.tree.root]
