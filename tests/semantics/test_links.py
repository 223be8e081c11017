import numpy as np
import pandas as pd
import pytest

import recommender
from recommender.semantics.links import link_list

RNG = np.random.default_rng(0)
PEOPLE = [f"{a}{b}" for a in ("Al", "Bo", "Cy", "Di", "Ed") for b in ("ma", "ric", "sy", "ton")]
CODES = [a + b + "X" for a in "ABCD" for b in "EFGH"]
PAIRS = np.array([(a, b) for a in PEOPLE for b in PEOPLE if a < b])[RNG.permutation(190)[:80]]


def some(values):
    return RNG.choice(values, 80)


def found(columns):
    links = link_list(recommender.read(pd.DataFrame(columns)))
    return links and [column.name for column in links.columns]


@pytest.mark.parametrize(
    ("columns", "wanted"),
    [
        ({"a": PAIRS[:, 0], "b": PAIRS[:, 1], "scenes": some(40)}, ["a", "b", "scenes"]),
        ({"to": some(PEOPLE), "from": some(PEOPLE), "size": some(900)}, ["from", "to"]),
        (
            {"source": some(30), "target": some(30), "weight": some(9)},
            ["source", "target", "weight"],
        ),
        (
            {"origin": some(CODES[:3]), "dest": some(CODES[3:]), "air_time": some(300)},
            ["origin", "dest"],
        ),
        (
            {"exporter": some(PEOPLE[:9]), "importer": some(PEOPLE[9:]), "value": some(999)},
            ["exporter", "importer", "value"],
        ),
        (
            {"start station": some(PEOPLE), "end station": some(PEOPLE)},
            ["start station", "end station"],
        ),
        (
            {"Quelle": some(PEOPLE), "Ziel": some(PEOPLE), "Gewicht": some(9)},
            ["Quelle", "Ziel", "Gewicht"],
        ),
    ],
)
def test_lists_of_links_are_recognised(columns, wanted):
    assert found(columns) == wanted


@pytest.mark.parametrize(
    "columns",
    [
        {"source": some(["ads", "mail", "search", "social"]), "target": some(2)},
        {"source": some(["ads", "mail", "search", "social"]), "destination": some(PEOPLE)},
        {"from": (low := some(30)), "to": low + some(5) + 1, "rate": some(99)},
        {"start": some(30), "end": some(30)},
        {"billing": (home := some(PEOPLE)), "shipping": np.where(some(5), home, some(PEOPLE))},
        {"first choice": some(PEOPLE[:8]), "second choice": some(PEOPLE[:8])},
        {"name": PEOPLE, "mentor": [PEOPLE[-1], *(PEOPLE[at // 3] for at in range(19))]},
    ],
)
def test_other_pairs_of_columns_are_no_links(columns):
    assert found(columns) is None


def test_a_list_of_parents_and_children_stays_a_tree():
    links = {"source": [PEOPLE[at // 3] for at in range(19)], "target": PEOPLE[1:]}
    data = recommender.read(pd.DataFrame(links))
    assert len(data.tree) == 20 and link_list(data) is None
    assert recommender.chart(data, "treemap").metrics["nodes"] == 20
    assert recommender.chart(data, "network").metrics["nodes"] == 20


@pytest.mark.parametrize("more", [{}, {"weight": range(1, 22), "year": 1}])
def test_a_sparse_network_is_neither_a_tree_nor_a_faulty_one(more):
    links = [(PEOPLE[at // 4], PEOPLE[at + 1]) for at in range(19)]
    links += [(PEOPLE[1], PEOPLE[19]), (PEOPLE[2], PEOPLE[0])]
    data = recommender.read(pd.DataFrame(links, columns=["source", "target"]).assign(**more))
    assert data.tree is None and not any("hierarchy" in note for note in data.notes)
    assert link_list(data).once
    assert recommender.chart(data, "treemap", ["source", "target"]).figure().data


@pytest.mark.parametrize("name", ["character-links.csv", "invented/edges_as_tree.csv"])
def test_the_corpus_lists_of_links(corpus, name):
    data = recommender.read(corpus / "everyday" / name)
    assert data.tree is None
    assert [column.name for column in link_list(data).columns] == ["Source", "Target", "weight"]
