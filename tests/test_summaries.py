import json
import tracemalloc
from collections import Counter
from itertools import combinations
from unittest.mock import patch

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sklearn.metrics import mutual_info_score

from recommender.data.column import Kind
from recommender.errors import ChartfitError
from recommender.metrics import entropy
from recommender.semantics import associations
from recommender.semantics import entropy as summaries
from recommender.semantics.entropy import summarise
from tests.categorical import dataset, linked


def scipy_entropy(*columns):
    return stats.entropy(list(Counter(zip(*columns, strict=True)).values()), base=2)


@given(st.integers(1, 5), st.integers(1, 5), st.integers(0, 10_000))
def test_the_formulas_agree_with_scipy_and_scikit_learn(high, wide, seed):
    table = np.random.default_rng(seed).integers(0, 4, (high, wide))
    table[0, 0] += 1
    assert entropy.entropy(table) == pytest.approx(stats.entropy(table.ravel(), base=2))
    expected = mutual_info_score(None, None, contingency=table) / np.log(2)
    assert entropy.mutual_information(table) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("route", ["short", "packed", "grouped"])
@given(
    st.integers(1, 150), st.lists(st.integers(1, 45), min_size=1, max_size=5), st.integers(0, 99)
)
def test_every_way_of_counting_agrees_with_scipy_and_scikit_learn(route, rows, sizes, seed):
    columns = linked(rows, sizes, seed, missing=0.1)
    with patch.object(associations, "_SHORT_ROWS", 1000 if route == "short" else 0):
        summary = summarise(dataset(columns, remote=route == "grouped"))
    values = {name: [str(v) for v in column.to_pylist()] for name, column in columns.items()}
    for at, (name, column) in enumerate(values.items()):
        assert summary.columns[name].entropy_bits == pytest.approx(scipy_entropy(column))
        assert summary.joint_entropy[at, at] == pytest.approx(scipy_entropy(column))
    for (one, x), (other, y) in combinations(values.items(), 2):
        pair = summary.pair(one, other)
        assert pair.joint_entropy_bits == pytest.approx(scipy_entropy(x, y))
        expected = mutual_info_score(x, y) / np.log(2)
        assert pair.mutual_information_bits == pytest.approx(expected, abs=1e-9)


def test_numbers_and_times_join_in_through_bins():
    days = np.arange(1024)
    data = dataset(
        {
            "day": np.datetime64("2020-01-01") + days,
            "amount": days * 0.5,
            "half": np.where(days < 512, "early", "late"),
        }
    )
    summary = summarise(data)
    assert summary.pair("day", "amount").mutual_information_bits == pytest.approx(np.log2(11), 1e-3)
    assert summary.pair("day", "half").mutual_information_bits == pytest.approx(10 / 11, abs=0.01)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (["a"] * 100, "always the same value"),
        (["a"] * 97 + ["b"] * 3, "almost always the same value"),
        (["a"] * 75 + ["b"] * 25, "mostly “a”"),
        (["a", "b"] * 50, "spread fairly evenly over 2 values"),
        (["a", "b"] * 48 + ["c", "d", "e", "f"], "mostly 2 of its 6 values"),
        ([str(i) for i in range(100)], "different in every row"),
        (pa.array([None] * 100, pa.string()), "always empty"),
        (["a"] + [None] * 99, "almost always empty"),
        (["a", None] * 50, "often empty, otherwise always the same value"),
        (list(range(100)), "spread evenly over its range"),
        ([*range(99), 10**6], "almost always in one narrow part of its range"),
    ],
)
def test_a_column_is_put_in_plain_words(values, words):
    assert summarise(dataset({"x": values})).columns["x"].words == words


def test_many_values_do_not_pass_for_a_link():
    random = np.random.default_rng(0)
    answer = random.integers(0, 2, 400)
    hint = np.where(random.random(400) < 0.1, 1 - answer, answer)
    columns = {"answer": answer, "hint": hint, "noise": random.integers(0, 300, 400)}
    summary = summarise(dataset({name: values.astype(str) for name, values in columns.items()}))
    assert summary.pair("answer", "noise").mutual_information_bits > 0.5
    assert summary.pairs(1)[0].columns == ("answer", "hint")
    assert summary.columns["noise"].tells_about is None
    assert summary.columns["hint"].words.endswith("tells you most about answer")


def test_a_link_that_comes_from_quitting_a_survey_is_called_so():
    random = np.random.default_rng(0)
    answers = {q: pa.array(random.choice(["y", "n"], 500), mask=np.arange(500) < 90) for q in "pq"}
    words = summarise(dataset(answers)).columns["p"].words
    assert words.endswith("tends to be empty in the same rows as q")


def test_identifiers_join_pairs_only_when_named():
    data = dataset({"id": list("abcd"), "x": list("ppqq")}, kinds={"id": Kind.IDENTIFIER})
    assert summarise(data).columns["id"].entropy_bits == 2
    with pytest.raises(ChartfitError, match="Name it in `columns`"):
        summarise(data).pair("id", "x")
    assert summarise(data, ["id", "x"]).pair("id", "x").mutual_information_bits == 1


@pytest.mark.parametrize("remote", [False, True])
def test_a_sample_is_said_to_be_one_and_can_be_refused(remote, monkeypatch):
    monkeypatch.setattr(summaries, "THOROUGH", 9_000)
    data = dataset(linked(6_000, [3, 4, 5]), remote=remote)
    rough, exact = summarise(data), summarise(data, exact=True)
    assert rough.notes == ("Pairs are estimated from 3,000 of the 6,000 rows.",)
    assert rough.estimated and not exact.estimated
    assert rough.mutual_information == pytest.approx(exact.mutual_information, abs=0.06)


@pytest.mark.parametrize(
    "columns", [{}, {"x": pa.array([], pa.string())}, {"x": [1.5], "y": ["a"]}]
)
def test_tiny_tables_give_strict_json(columns):
    described = json.loads(json.dumps(summarise(dataset(columns)).to_dict(), allow_nan=False))
    assert [column["entropy_bits"] for column in described["columns"]] == [0] * len(columns)


def test_a_hundred_thousand_values_take_little_memory():
    codes = np.arange(100_000)
    data = dataset({"a": codes.astype(str), "b": codes[::-1].astype(str), "c": codes % 2})
    tracemalloc.start()
    summary = summarise(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40 * 2**20
    assert summary.columns["a"].entropy_bits == pytest.approx(np.log2(100_000))
    assert "commonest values of a" in summary.notes[0]


def test_the_mushroom_values(corpus):
    arrow = pyarrow.csv.read_csv(corpus / "reference" / "mushroom.csv")
    summary = summarise(dataset({name: arrow[name] for name in arrow.column_names}))
    entropies = {name: column.entropy_bits for name, column in summary.columns.items()}
    joint = {pair.columns: pair.joint_entropy_bits for pair in summary.pairs()}
    mutual = {pair.columns: pair.mutual_information_bits for pair in summary.pairs()}
    with_class = {pair: bits for pair, bits in mutual.items() if "class" in pair}

    def extreme(pick, values):
        return (key := pick(values, key=values.get)), round(values[key], 4)

    assert extreme(max, entropies) == ("gill-color", 3.0304)
    assert extreme(max, joint) == (("cap-color", "gill-color"), 4.9940)
    assert extreme(min, joint) == (("gill-attachment", "veil-type"), 0.1731)
    assert extreme(max, with_class) == (("class", "odor"), 0.9061)
    assert extreme(max, mutual) == (("odor", "spore-print-color"), 0.9520)
    assert sum(bits >= 1 for bits in entropies.values()) == 14
    assert "tells you most about class" in summary.columns["odor"].words
    assert summary.columns["veil-color"].words.startswith("almost always the same value")
