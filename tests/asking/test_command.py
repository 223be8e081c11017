"""`chartfit ask`."""

import pytest

import recommender
from tests.asking import tables
from tests.dashboard.test_cli import as_json, run


@pytest.fixture(scope="module")
def orders(tmp_path_factory):
    path = tmp_path_factory.mktemp("ask") / "orders.csv"
    tables.shop(300).to_csv(path, index=False)
    return path


def test_json_is_what_the_library_gives(orders):
    text = "top 3 cities by profit"
    assert as_json("ask", orders, text) == recommender.ask(orders, text).to_dict()


def test_the_report_gives_the_reading_and_the_numbers(orders, tmp_path):
    page = tmp_path / "answer.html"
    result = run("ask", orders, "how many orders by region", "only toys, nicely", "-o", page)
    frame = tables.shop(300)
    count = ((frame.Category == "Toys") & (frame.Region == "West")).sum()
    assert ["West", str(count)] in [line.split() for line in result.output.splitlines()]
    assert "category is Toys" in result.output and "Not used: “nicely”" in result.output
    assert page.stat().st_size


def test_a_question_that_cannot_be_read_is_refused_with_others(orders):
    result = run("ask", orders, "happiness by region")
    assert result.exit_code == 2 and "“happiness”" in result.output and "Try: " in result.output
