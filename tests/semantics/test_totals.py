"""Rows that hold other rows, columns in several units, and columns of one family."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import recommender
from recommender.semantics.families import family_of
from recommender.semantics.totals import totals_of
from recommender.semantics.units import direction_of, units_of
from tests.semantics import tables

SEEDS = st.integers(0, 10_000)


def totals(frame):
    return {found.column: set(found.values) for found in totals_of(recommender.read(frame))}


@settings(max_examples=15)
@given(SEEDS, st.integers(5, 11), st.integers(0, 4))
def test_a_row_that_is_the_sum_of_the_others_is_found_whatever_its_name(seed, rows, at):
    frame = tables.summary(rows, seed)
    frame.loc[at, "Visitors"] = frame["Visitors"].drop(at).sum()
    assert totals(frame) == {"Park": {frame["Park"][at]}}


def test_a_named_total_need_not_hold_in_every_column():
    frame = tables.summary(columns=("Visitors", "Tickets"))
    frame.loc[6] = "World", frame["Visitors"].sum(), 2_000
    assert totals(frame) == {"Park": {"World"}}


def test_luck_seldom_makes_a_total():
    assert sum(bool(totals(tables.summary(3 + seed % 9, seed))) for seed in range(150)) <= 1


def test_shares_of_which_one_is_half_are_all_parts():
    assert not totals(pd.DataFrame({"Party": tables.TREES[:3], "Votes": [50, 30, 20]}))


def test_subtotals_and_their_grand_total():
    parts = tables.summary(8, columns=("Visitors", "Tickets")).set_index("Park")
    blocks = [parts[:3], parts[:3].sum().to_frame("Upper").T, parts[3:]]
    blocks += [parts[3:].sum().to_frame("Lower").T, parts.sum().to_frame("Realm").T]
    (found,) = totals_of(recommender.read(pd.concat(blocks).rename_axis("Park").reset_index()))
    assert (set(found.values), found.grand) == ({"Upper", "Lower", "Realm"}, "Realm")


def test_regions_among_countries_need_not_add_up():
    names = ["France", "Kenya", "Peru", "Japan", "India", "Chile", "Ghana", "Nepal", "Cuba", "Fiji"]
    emitted = [*range(10, 110, 10), 777, 901]
    frame = pd.DataFrame({"Entity": [*names, "Europe", "Asia"], "Emissions": emitted})
    assert totals(frame) == {"Entity": {"Europe", "Asia"}}


def test_the_first_chart_of_a_table_with_margins_leaves_them_out():
    frame = tables.orders()
    pivot = frame.pivot_table("Sales", "Department", "Channel", "sum", margins=True)
    shown = recommender.recommend(pivot).recommended[0].values()
    assert shown.select_dtypes("number").sum().sum() == pytest.approx(frame["Sales"].sum())


def test_currencies_are_known_by_their_codes_and_a_converted_column_is_not_in_them():
    frame = tables.payslips().assign(**{"Salary in USD": np.linspace(4e4, 9e4, 300)})
    (found,) = units_of(recommender.read(frame))
    assert (found.column, found.measured) == ("c", ("Salary",))
    assert recommender.understand(frame).about == "Salary in USD"


@pytest.mark.parametrize("ways", [("credit", "debit"), ("Crédito", "Débito"), ("Haben", "Soll")])
def test_money_in_is_told_from_money_out(ways):
    frame = pd.DataFrame({"p": [*ways[::-1]] * 20, "q": np.linspace(1, 99, 40)})
    found = direction_of(recommender.read(frame))
    assert (found.column, found.incoming, found.outgoing) == ("p", *ways)


@pytest.mark.parametrize(
    ("columns", "family"),
    [
        ({"Budget": 900, "Actual": 800, "Staff": 7}, {"Budget", "Actual"}),
        ({"Peru": 3, "India": 900, "Fiji": 1}, {"Peru", "India", "Fiji"}),
        ({"Ash": 40, "Elm": 70, "Oak": 20}, {"Ash", "Elm", "Oak"}),
        ({"Height": 170, "Weight": 80, "Age": 40}, None),
        ({"Ash": 4, "Elm": 70_000}, None),
    ],
)
def test_families(columns, family):
    rng = np.random.default_rng(0)
    data = recommender.read(pd.DataFrame({k: v * rng.uniform(1, 2, 9) for k, v in columns.items()}))
    found = family_of(data, data.columns)
    assert (found and {column.name for column in found.members}) == family
