"""Names that suggest codes above amounts, and the reverse."""

import numpy as np
import pandas as pd
import pytest

from recommender import read
from tests.reading.tables import kinds_of, read_column, said


def between(low, high, rows=24, seed=0):
    return np.random.default_rng(seed).choice(np.arange(low, high), rows, replace=False)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("Count of Ticket ID", [14, 9, 22, 9]),
        ("Distinct Count of SKU", [14, 9, 22, 9]),
        ("Anzahl von Kundennummer", [14, 9, 22, 9]),
        ("Store (EUR)", between(100, 999)),
        ("DNI (W/m2)", [0, 0, 0, 350, 0]),
        ("DNI", [0, 0, 120, 350, 810, 0]),
        ("Phone", between(40, 70)),
        ("Phone", ["$54", "$49", "$61"]),
        ("Telefon", [8000, 12500, 9100, 11000]),
    ],
)
def test_amounts_under_the_name_of_a_code(name, values):
    assert kinds_of(read_column(values, name))[name] == "number"


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("Phone", between(5_550_000, 5_559_999)),
        ("Phone (W)", between(5_550_000, 5_559_999)),
        ("Phone", between(2_000, 4_000)),
        ("Phone", [0, 1] * 12),
        ("DNI", between(20_000_000, 20_100_000)),
        ("Cód.", between(1, 900)),
        ("cod_mun", between(20_000, 90_000)),
        ("Country code", between(1, 900)),
    ],
)
def test_codes_under_the_name_of_a_code(name, values):
    data = read(pd.DataFrame({"share": 0.5, name: values}))
    assert kinds_of(data)[name] in ("identifier", "category")


@pytest.mark.parametrize("seed", range(5))
def test_a_thing_among_like_columns_is_an_amount(seed):
    online, store = between(300, 999, seed=seed), between(300, 999, seed=seed + 9)
    frame = pd.DataFrame({"Region": [*"NSEW"] * 6, "Online": online, "Store": store})
    assert kinds_of(data := read(frame))["Store"] == "number"
    assert said(data, "If they are codes")
    assert kinds_of(read(frame.assign(Store=[*store[:4]] * 6)))["Store"] == "category"
    assert kinds_of(read(frame.rename(columns={"Online": "Sales"})))["Store"] == "identifier"


@pytest.mark.parametrize(
    ("name", "values", "kind"),
    [
        ("Households", between(40_000, 60_000), "number"),
        ("Hives", between(10_000, 99_999), "number"),
        ("Beleg", sorted(between(10_000, 99_999)), "identifier"),
        ("Beleg", between(40_000, 45_000), "identifier"),
    ],
)
def test_equally_long_numbers_in_the_first_column(name, values, kind):
    assert kinds_of(read(pd.DataFrame({name: values, "a": "x", "b": 0.5})))[name] == kind
