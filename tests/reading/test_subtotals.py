"""Reports with subtotals sum to what their parts do; other tables lose no row."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender import read
from tests.reading.tables import cells, said

ITEMS = ["Tea", "Cocoa", "Milk", "Rice", "Salt"]
SPELLINGS = [
    lambda cents: f"{cents / 100:.2f}",
    lambda cents: f"${cents / 100:,.2f}",
    lambda cents: f"{cents / 100:,.2f}".translate(str.maketrans(",.", ".,")),
]
# The rows before and after a group's items, from its name and sum.
LAYOUTS = {
    "total for": lambda name, total: ([(name, None)], [(f"Total for {name}", total)]),
    "name first": lambda name, total: ([], [(f"{name} Total", total)]),
    "one word": lambda name, total: ([], [("Zwischensumme", total)]),
    "Japanese": lambda name, total: ([], [(f"{name}小計", total)]),
    "unknown word": lambda name, total: ([], [(f"{name} összesen", total)]),
    "no label": lambda name, total: ([], [("", total)]),
    "compact pivot": lambda name, total: ([(name, total)], []),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=12)
@given(st.integers(0, 10**6))
def test_subtotals_are_left_out(layout, seed):
    rng = random.Random(seed)
    rows, parts = [], []
    for at, name in enumerate(["North", "South", "East", "West"][: rng.randint(2, 4)]):
        names = ITEMS[: rng.randint(1 if at else 2, 5)]
        items = [(item, rng.randint(100, 900_000)) for item in names]
        before, after = LAYOUTS[layout](name, sum(cents for _, cents in items))
        rows += [*before, *items, *after]
        parts += [cents for _, cents in items]
    spell = rng.choice(SPELLINGS)
    lines = [f"{label}\t{spell(cents) if cents else ''}\n" for label, cents in rows]
    data = read("".join(["Item\tAmount\n", *lines, f"Grand Total\t{spell(sum(parts))}\n"]))
    assert [round(100 * value) for value in cells(data)["Amount"] if value] == parts
    assert said(data, "twice")


def test_nested_totals_and_the_profit_between_them():
    data = read(
        "Account,Amount\nSales,5210\nFees,1830\nTotal Income,7040\nRent,2400\nPower,75\nGas,310\n"
        "Water,120\nTotal Power,505\nTotal Expenses,2905\nNet Profit,4135\n"
    )
    assert cells(data)["Account"] == ["Sales", "Fees", "Rent", "Power", "Gas", "Water"]


def test_a_subtotal_with_a_suppressed_part_is_warned_of():
    north = "k,v\na,[c]\nb,230\nNorth Total,351\n"
    data = read(north + "a,450\nb,251\nSouth Total,701\n")
    assert said(data, "Left out 1 row called “South Total”")
    assert said(data, "Kept 1 row called “North Total”")
    assert said(read(north + "c,17\n"), "Kept 1 row called “North Total”")


def test_a_compact_pivot_keeps_its_groups_in_the_labels():
    data = read(
        "Row Labels,Sum\nEU,60\nFR,37\nTea,12\nRice,25\nDE,23\nTea,23\nAsia,19\nJP,19\nTea,8\n"
        "Rice,11\nGrand Total,79\n"
    )
    assert cells(data)["Sum"] == [12, 25, 23, 8, 11]
    assert cells(data)["Row Labels"][2] == "EU > DE > Tea"


@pytest.mark.parametrize("label", ["合计金额", "Rechnungssumme", "Yhteensä", "Genel Toplam"])
def test_closing_totals_in_other_languages(label):
    assert cells(read(f"k,v\na,14\nb,35\nc,68\n{label},117\n"))["v"] == [14, 35, 68]


@pytest.mark.parametrize(
    "text",
    [
        "year,sex,n\n2020,Men,41\n2020,Women,45\n2020,Total,86\n2021,Men,4\n2021,Women,7\n"
        "2021,Total,11\n",
        "k,n\nShops total,86\na,41\nb,45\n",
        "place,n\nEurope,1312\nFrance,671\nItaly,641\nAsia,2199\nJapan,1257\nIran,942\n",
    ],
)
def test_totals_that_are_records_are_kept_with_a_warning(text):
    data = read(text)
    assert data.rows == text.count("\n") - 1
    assert said(data, "add up others")


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_names_alone_make_no_total(seed):
    rng = random.Random(seed)
    names = ["Bray sur Somme", "Total Fitness", "Lump sum", *(f"Town {c}" for c in "abcdefg")]
    rng.shuffle(names)
    data = read("name,n\n" + "".join(f"{name},{rng.randint(3000, 900_000)}\n" for name in names))
    assert data.rows == len(names)
    assert not said(data, "twice")
