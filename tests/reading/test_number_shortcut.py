"""The short way through a column of like numbers gives what the whole pattern gives."""

from itertools import product

import pyarrow as pa
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender.reading.values import numbers

ENDINGS = ["", " £", "%", " %", " kg", "m", "k", "-", " DR", " p", " kr.", ")", "％", " m2", "e3"]


@settings(max_examples=60)
@given(
    st.lists(st.none() | st.decimals(-9999, 9999, places=3), min_size=1), st.sampled_from(ENDINGS)
)
def test_both_ways_split_alike(values, ending):
    cells = pa.array([None if v is None else f"{v}{ending}" for v in values], pa.string())
    short = numbers._split_alike(cells)
    if ending in ("", " £", " %") and values[0] is not None:
        assert short is not None
    assert short is None or short.to_pylist() == numbers._split(cells)[0].to_pylist()


def test_a_plain_fraction_has_the_marks_that_the_whole_pattern_finds():
    for whole, places in product(["0", "007", "1", "-12", "123", "-1234"], range(7)):
        cell = f"{whole}.{'250000'[:places]}"
        assert numbers.decimal_marks(cell) == numbers.decimal_marks(f"{cell} kg")
