"""What only the values can tell: the names of rows, codes, and links that are no hierarchy."""

import numpy as np
import pandas as pd
import pytest

from recommender import read
from tests.reading.tables import kinds_of, read_column, said

ASKED = [
    f"How much do you like the {thing} that we sold you last year?" for thing in ("hat", "tie")
]
BLOCKS = [2, 7, *range(18, 33), *range(63, 67), *range(100, 115)]


@pytest.mark.parametrize(
    ("columns", "kinds"),
    [
        ({"Question": ASKED}, ["category"]),
        ({"Model No.": ["B3559-101X", "B3560-204"]}, ["category"]),
        ({"SKU": ["A-1001", "C-2040"], "Description": ASKED}, ["identifier", "category"]),
        ({"Shop": ["Elm", "Oak"], "Comment": ASKED}, ["category", "text"]),
        ({"#": ["01", "02"], "Code": ["IW-611", "IW-622"]}, ["identifier", "category"]),
        ({"id": [f"P{n:03}" for n in range(50)]}, ["identifier"]),
        ({"Question": [f"{ASKED[0]} {n}" for n in range(200)]}, ["text"]),
    ],
)
def test_the_only_names_of_a_short_table_are_a_category(columns, kinds):
    frame = pd.DataFrame(columns)
    data = read(frame.assign(price=frame.index * 1.5))
    assert list(kinds_of(data).values()) == [*kinds, "number"]


def test_a_chosen_kind_is_kept_for_the_names_of_rows():
    frame = pd.DataFrame({"Question": ASKED, "share": [0.2, 0.7]})
    assert kinds_of(read(frame, kinds={"Question": "text"}))["Question"] == "text"


@pytest.mark.parametrize("name", ["interest", "Interesse", "兴趣"])
def test_numbers_given_out_in_blocks_are_codes(name):
    data = read_column(np.random.default_rng(0).choice(BLOCKS, 500), name)
    assert kinds_of(data)[name] == "category"
    assert said(data, "codes rather than amounts")


@pytest.mark.parametrize("seed", range(5))
def test_measurements_with_gaps_are_no_codes(seed):
    rng = np.random.default_rng(seed)
    columns = {
        "peaks": np.r_[rng.normal(20, 3, 300), rng.normal(70, 3, 300)].round(),
        "tail": rng.geometric(0.1, 600),
        "steps": rng.choice(range(0, 200, 10), 600),
        "departs": rng.choice([100 * h + m for h in (6, 7, 8, 9) for m in range(20)], 600),
        "price": rng.choice(BLOCKS, 600),
    }
    assert set(kinds_of(read(pd.DataFrame(columns))).values()) == {"number"}


@pytest.mark.parametrize("constant", [{}, {"Type": "Undirected"}])
@pytest.mark.parametrize("links", [60, 300])
def test_a_list_of_links_is_no_hierarchy(links, constant):
    rng = np.random.default_rng(1)
    ends = {"a": rng.integers(0, 12, links), "b": rng.integers(0, 70, links)}
    frame = pd.DataFrame(ends).drop_duplicates().map("node {}".format)
    assert read(frame.assign(**constant, weight=2.5)).tree is None


def test_levels_under_one_root_are_a_hierarchy():
    rows = [("World", f"land {n // 5}", f"town {n}", n + 0.5) for n in range(30)]
    assert read(pd.DataFrame(rows, columns=["top", "land", "town", "size"])).tree is not None


def test_a_category_that_repeats_does_not_name_the_rows():
    asked = [f"{ASKED[0]} And {when}?" for when in ("now", "then", "later", "ever")]
    frame = pd.DataFrame({"Question": asked, "Region": [*"NSEN"], "share": [0.2, 0.7, 0.1, 0.4]})
    assert kinds_of(read(frame))["Question"] == "category"
