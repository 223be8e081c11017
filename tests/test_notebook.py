"""What a notebook is sent."""

import sys
from types import SimpleNamespace

import pandas as pd
import pytest

import recommender

LIBRARY = 1_000_000


@pytest.fixture
def chart():
    recommender.embed_plotly()
    yield recommender.chart(pd.DataFrame({"size": [1.0, 2, 4, 8]}), "histogram", ["size"])
    recommender.embed_plotly()


def carries(shown):
    return len(shown._repr_html_()) > LIBRARY


def test_plotly_goes_once_and_never_with_an_empty_result(chart):
    empty = recommender.Result([], [], ("Nothing <b>here</b>.",))._repr_html_()
    assert len(empty) < 200 and "Nothing &lt;b&gt;here" in empty
    assert [carries(chart), carries(chart)] == [True, False]
    recommender.embed_plotly(always=True)
    assert [carries(chart), carries(chart)] == [True, True]


def test_plotly_goes_again_when_the_output_that_had_it_is_gone(chart, monkeypatch):
    shell = SimpleNamespace()
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))

    def run(number, cell, deleted=()):
        about = {"cellId": cell, "deletedCells": deleted}
        shell.parent_header = {"header": {"msg_id": number}, "metadata": about}
        return carries(chart)

    runs = [(1, "a"), (1, "a"), (2, "b"), (3, "a"), (4, "b", ["a"]), (5, "c")]
    assert [run(*one) for one in runs] == [True, False, False, True, True, False]


def test_a_note_that_may_change_the_numbers_is_not_folded(tmp_path):
    rows = "".join(f"r{at % 3};{at * 7}\n" for at in range(60))
    (tmp_path / "a.csv").write_text(f"region;sales\n{rows}r1;oops\n")
    data = recommender.read(tmp_path / "a.csv")
    (caveat,) = [note for note in data.notes if isinstance(note, recommender.Caveat)]
    in_view, _, folded = recommender.recommend(data, top=1)._repr_html_().partition("<details>")
    assert "oops" in caveat and "oops" in in_view
    assert "separated by" in folded and "separated by" not in in_view
