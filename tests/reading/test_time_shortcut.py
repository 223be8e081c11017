"""The short way through ISO times gives what the whole pattern gives."""

import re

import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recommender.reading.values import times

CLOCKED = st.builds(
    "{:04}-{:02}-{:02}{}{:02}:{:02}:{:02}".format,
    *(st.integers(0, 3000), st.integers(0, 13), st.integers(0, 32), st.sampled_from("T ")),
    *(st.integers(0, 25), st.integers(0, 60), st.integers(0, 60)),
)
ENDS = st.sampled_from(["", "Z", ".5", ".250Z", "+01:00", "-05:30", ".123456+00:00", " PM", "+01"])


@settings(max_examples=60)
@given(st.lists(st.none() | st.tuples(CLOCKED, st.none() | ENDS), max_size=4), ENDS)
def test_both_ways_split_alike(parts, usual):
    cells = pa.array([part and part[0] + (part[1] or usual) for part in parts], pa.string())
    short = times._iso_fields(cells)
    assert short is None or short == times._fields(cells)[0]


def test_times_in_one_layout_take_the_short_way():
    cells = pa.array(["x", None, "2024-01-31T10:00:05.5+01:00", "2024-02-01 24:00:00.0-05:00"])[1:]
    assert times._iso_fields(cells) == times._fields(cells)[0]


@given(CLOCKED, ENDS)
def test_both_ways_know_a_time(clocked, end):
    short = times.is_time(clocked + end)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(times, "_ISO", re.compile("never"))
        assert short == times.is_time(clocked + end)
