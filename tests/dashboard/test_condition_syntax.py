from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard.condition_syntax import format_condition, parse_condition
from recommender import ChartfitError, Condition
from tests.dashboard.tables import conditions


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("region in North,East", ("region", "in", ["North", "East"])),
        ("region NOT  IN (New York, missing)", ("region", "not in", ["New York", None])),
        (
            "city in 'Washington, D.C.', \"missing\"",
            ("city", "in", ["Washington, D.C.", "missing"]),
        ),
        ("day>=2024-01-01", ("day", ">=", "2024-01-01")),
        ("unit price = -1.5", ("unit price", "==", -1.5)),
        ("zip == 01234", ("zip", "==", "01234")),
        ("name = O'Neil, Jr.", ("name", "==", "O'Neil, Jr.")),
        ("price between 5 and 9", ("price", "between", [5, 9])),
        ("note contains a=b", ("note", "contains", "a=b")),
        ("age not missing", ("age", "not missing")),
        ("day latest", ("day", "latest")),
        ("day latest month", ("day", "latest", "month")),
        ("product top 10", ("product", "top", 10)),
        ("product top 10 by net sales", ("product", "top", [10, "net sales"])),
        ("product top 3 by price, mean", ("product", "top", [3, "price", "mean"])),
        ('"a ""top"" in" < 3', ('a "top" in', "<", 3)),
    ],
)
def test_filters_read_as_people_write_them(text, expected):
    assert repr(parse_condition(text)) == repr(Condition.of(expected))


def test_a_known_column_needs_no_quotes():
    assert parse_condition("time in hours > 3", ["time in hours"]) == ("time in hours", ">", 3)


@settings(max_examples=400)
@given(conditions)
def test_any_condition_comes_back_with_its_types(condition):
    assert repr(parse_condition(format_condition(condition))) == repr(condition)


@given(st.lists(st.sampled_from([*"a1'\",()=", " ", " in ", " top ", " by ", " between "])))
def test_any_text_is_a_condition_or_a_refusal(pieces):
    condition = None
    with suppress(ChartfitError):
        condition = parse_condition("".join(pieces))
    assert condition is None or parse_condition(format_condition(condition)) == condition


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("region North", "a column, an operator and a value"),
        ("> 3", "a column, an operator and a value"),
        ("region in", "A value must follow"),
        ("region in a,,b", "is empty"),
        ("region = 'North", "quotes"),
        ("price between 5", "two values"),
        ("age missing 3", "Nothing may follow"),
    ],
)
def test_a_mistake_is_named(text, cause):
    with pytest.raises(ChartfitError, match=cause):
        parse_condition(text)
