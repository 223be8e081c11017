"""Small tables of sales and of trade, and conditions of every form."""

import numpy as np
import pandas as pd
from hypothesis import strategies as st

from recommender import Condition

_ROWS, _random = 360, np.random.default_rng(0)
SHOP = pd.DataFrame(
    {
        "day": pd.date_range("2024-01-01 09:30", periods=_ROWS, freq="11h"),
        "region": _random.choice(["North", "East", "West"], _ROWS, p=[0.5, 0.3, 0.2]),
        "channel": _random.choice(["shop", "web"], _ROWS),
        "product": [f"item {n}" for n in _random.integers(0, 30, _ROWS)],
        "sales": _random.uniform(10, 200, _ROWS).round(2),
        "profit": _random.uniform(1, 9, _ROWS).round(2),
        "returns": np.where(np.arange(_ROWS) % 9, np.arange(_ROWS) % 4, np.nan),
    }
)

_LANDS = pd.DataFrame(
    [
        (land, year, int(size * (100 + 3 * step) + _random.integers(0, 40)))
        for size, land in enumerate(("Alder", "Birch", "Cedar", "Elm", "Fir", "Hazel"), 2)
        for step, year in enumerate(range(2012, 2024))
    ],
    columns=["land", "year", "exports"],
)
_LANDS["staff"] = _random.integers(20, 90, len(_LANDS))
# A panel with rows that are the totals of the others.
TRADE = pd.concat(
    [_LANDS, _LANDS.groupby("year", as_index=False).sum(numeric_only=True).assign(land="World")],
    ignore_index=True,
)

_AWKWARD = ("missing", "not", "in", "and", "by", "top", "true", "007", "1.50", "12", "-", "()")
_pieces = st.sampled_from([*_AWKWARD, *" ,'\"[]=<!\n"]) | st.text(max_size=3)
_texts = st.lists(_pieces, max_size=4).map("".join) | st.lists(_pieces, max_size=3).map(" ".join)
_values = _texts | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.booleans()
_OPERANDS = {
    ("==", "!=", "<", "<=", ">", ">=", "contains"): _values,
    ("in", "not in"): st.lists(_values | st.none(), max_size=4),
    ("between",): st.tuples(_values, _values),
    ("missing", "not missing"): st.none(),
    ("latest",): st.none() | _texts,
    ("top",): st.integers() | st.tuples(st.integers(), _texts) | st.tuples(*[_values] * 3),
}
conditions = st.one_of(
    st.tuples(_texts, st.sampled_from(ops), operand).map(Condition.of)
    for ops, operand in _OPERANDS.items()
)
