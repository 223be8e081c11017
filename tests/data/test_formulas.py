"""The grammar of formulas, their limits and their mistakes."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import recommender
from recommender import ChartfitError, column_reference
from recommender.data.formulas import parse_formula


@pytest.fixture(scope="module")
def data():
    frame = {
        "sales": [8.0, 0.0, 2.5],
        "net profit": [2.0, 1.0, np.nan],
        "region": ["North", "East", "North"],
        "sent": pd.to_datetime(["2024-02-28 00:00", "2024-03-01 06:00", None]),
        "arrived": pd.to_datetime(["2024-03-01 12:00"] * 3),
        "year": [2020, 2021, 2022],
    }
    return recommender.read(pd.DataFrame(frame), kinds={"year": "time"})


@pytest.mark.parametrize(
    ("formula", "first"),
    [
        ("1 + 2 * 3 - 4 / 8", 6.5),
        ("10 - 3 - 2", 5),
        ("-2 ^ 2", -4),
        ("2 ^ 3 ^ 2", 512),
        ("2 ** -1", 0.5),
        ("= (sales + [net profit]) × .5e1", 50),
        ("ROUND(sales / 3, 2)", 2.67),
        ("round(2.5)", 2),
        ("log2(sales) + ln(1)", 3),
        ("arrived - sent", 2.5),
        ("2024 - year", 4),
        ("year(sent) - year", 4),
        ("weekday(sent)", "Wednesday"),
        ("weekday(sent) + 0", 3),
        ("quarter([sent])", "Q1"),
    ],
)
def test_formulas_mean_what_they_say(data, formula, first):
    assert data.derive(x=formula).records(np.arange(1), ["x"]) == [{"x": first}]


@pytest.mark.parametrize(
    ("formula", "place", "expected"),
    [
        ("", 1, "a number, a column"),
        ("sales +", 8, "the formula ends"),
        ("(sales + 1", 11, "closing parenthesis"),
        ("1 + [sales", 5, "a \\] to close"),
        ("net profit", 5, "goes in brackets"),
        ("2 * [sails]", 5, "Did you mean 'sales'"),
        ("1 + region", 5, "holds labels"),
        ("sent * 2", 1, "holds times"),
        ("month(sales)", 7, "dates or times"),
        ("hour(year)", 6, "holds years"),
        ("round(sales, 1.5)", 14, "whole number of digits"),
        ("abs(1, 2)", 8, "takes one value"),
        ("1e999", 1, "smaller number"),
        ("eval(1)", 1, "one of abs, round"),
        ("__import__('os')", 12, "a number, a column"),
        ("(" * 40 + "1" + ")" * 40, 31, "inside one another"),
        ("1" + " " * 2_000, 2_001, "at most 2,000 characters"),
    ],
    ids=lambda value: str(value)[:16],
)
def test_a_mistake_names_its_place(data, formula, place, expected):
    with pytest.raises(
        ChartfitError, match=f"“x” has a mistake at character {place}: .*{expected}"
    ):
        data.derive(x=formula)


PIECES = ["sales", "[net profit]", "sent", "year", "region", "round(", "month(", "log(", "0", "2"]
PIECES += list("+-*/^(),[] .e")


@settings(max_examples=500)
@given(st.text(st.characters()) | st.lists(st.sampled_from(PIECES), max_size=9).map("".join))
def test_any_text_is_a_formula_or_is_refused(data, text):
    with suppress(ChartfitError):
        assert data.derive(x=text).column("x").missing <= 3


@given(st.text(st.sampled_from("[] a\n'")) | st.text())
def test_any_name_can_be_referred_to(name):
    assert parse_formula(column_reference(name))[:2] == ("column", name)


def test_formulas_are_bounded_even_through_other_derived_columns(data):
    doubling = {f"x{at + 1}": f"x{at} + x{at}" for at in range(30)}
    for formulas in ({"x0": "sales", **doubling}, {"x": "1" + "+1" * 900}):
        with pytest.raises(ChartfitError, match="a shorter formula"):
            data.derive(**formulas)
    with pytest.raises(ChartfitError, match="at most 50 derived columns"):
        data.derive(**{f"x{at}": "1" for at in range(51)})


def test_derived_columns_are_recorded(data):
    derived = data.derive(margin="[net profit] / sales", self="margin * 100", wait="arrived - sent")
    assert list(derived.derivations.items())[1] == ("self", "margin * 100")
    assert (derived.sources("margin"), derived.sources("sales")) == (("net profit", "sales"), ())
    assert derived.column("wait").unit == "days"
    note = "margin is missing in 1 row that divides by zero."
    assert derived.notes == (*data.notes, note)
    assert derived.derivation_notes(["self", "region"]) == (note,)
    assert derived.where(("sales", ">", 0)).derivation_notes(["margin"]) == ()
    assert derived.derive(margin="[net profit]/[sales]") is derived
    for name in ("sales", "margin"):
        with pytest.raises(ChartfitError, match="already"):
            derived.derive(**{name: "1"})
