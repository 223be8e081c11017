"""Whatever is typed, and whatever the table is, nothing but a `ChartfitError` is raised."""

import json

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import recommender
from recommender import ChartfitError
from recommender.asking.vocabulary import vocabulary_for
from tests.asking import tables

ODD = pd.DataFrame(
    {
        "a": [1.5, None, 3, 4],
        "<b>x</b>": ["<script>", "=1+1", "C++", "C#"],
        "empty": [None] * 4,
        "total": [0, 0, 0, 0],
        "kind": ["no", "no", "all", "not"],
        "when": pd.to_datetime(["2020-01-01", None, "2020-01-01", "2020-01-01"]),
    }
)
FRAMES = [tables.shop(200), tables.staff(80), tables.countries(), tables.wide_countries(), ODD]
DATA = [recommender.read(frame) for frame in (*FRAMES, ODD.head(1))]
CUES = sorted(" ".join(phrase) for phrase in vocabulary_for([], {}).cues)
NUMBERS = "0 1 3 -2 0.5 2020 2023 9999 1e9 99999999999999999999999 March Q5 2023-02-30 1/2/2023 , “"


@st.composite
def questions(draw, data):
    labels = [str(v) for c in data.columns if not c.continuous for v in c.frequencies.values[:3]]
    names = [column.name for column in data.columns]
    sources = names, names, CUES, CUES, ["by", "top", "in"], NUMBERS.split(), labels
    words = st.one_of(*map(st.sampled_from, sources), st.text(max_size=4))
    return " ".join(draw(st.lists(words, max_size=8)))[: recommender.LONGEST_QUESTION]


@pytest.mark.parametrize("data", DATA)
@settings(max_examples=60)
@given(st.data())
def test_any_words_get_a_chart_or_a_reason(data, drawn):
    chart = None
    for _ in range(2):
        text = drawn.draw(questions(data))
        result = recommender.ask(data, text, (400, 300), chart)
        assert bool(result.recommended) != bool(result.interpretation.refusal)
        assert all(words in text for words in result.interpretation.unused)
        json.dumps(result.notes)
        assert all(len(one.text) > 1 for one in recommender.complete(data, text))
        chart = next(iter(result.recommended), None)


@pytest.mark.parametrize("text", [None, 7, b"sales", "sales " * 100])
def test_what_is_no_question_is_refused(text):
    for call in (recommender.ask, recommender.complete):
        with pytest.raises(ChartfitError, match="question"):
            call(DATA[0], text)


def test_values_that_differ_only_in_their_signs_are_told_apart():
    for label in ("C++", "C#", "<script>"):
        (chart,) = recommender.ask(DATA[4], f"number of rows by kind for {label}").recommended
        assert [one.value for one in chart.spec.where] == [label]


def test_typing_suggests_columns_and_then_values():
    def labels(text):
        return [(one.label, one.column) for one in recommender.complete(DATA[0], text)]

    assert labels("sales by c")[:3] == [("Customer Name", ""), ("City", ""), ("Category", "")]
    assert labels("average pri") == [("Unit Price", "")]
    assert labels("sales in yo") == [("York", "City"), ("New York", "City")]
    assert [one.text for one in recommender.complete(DATA[0], "in new y")] == ["in New York "]
    assert labels("sales ") == labels("") == labels("zzz") == []
