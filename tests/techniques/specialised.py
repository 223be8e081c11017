"""The columns that only some techniques can draw, for the tests that try every technique."""

import numpy as np
import pandas as pd

from tests.semantics.tables import NATIONS

SPECIALISED = ("choropleth", "point_map", "area", "likert", "candlestick", "network")
SCALE = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]


def with_specialities(frame, text=str):
    """With places, dates, prices, answers and links. `text` rewrites what is free to choose."""
    random, rows = np.random.default_rng(0), len(frame)
    low = (50 + random.normal(size=rows).cumsum() / 2).round(2)
    people = np.array([text(f"P{letter}") for letter in "abcdefghij"])
    start = random.integers(0, len(people), rows)
    added = {
        "country": random.choice([*NATIONS[:12] * 3, text("Atlantis")], rows),
        "lat": random.uniform(36, 60, rows).round(4),
        "lon": random.uniform(-9, 25, rows).round(4),
        "open": low + random.uniform(0, 2, rows).round(2),
        "high": low + 2,
        "low": low,
        "close": low + random.uniform(0, 2, rows).round(2),
        text("It was clean"): random.choice(SCALE, rows),
        text("We were welcome"): random.choice(SCALE, rows),
        "sender": people[start],
        "recipient": people[(start + random.integers(1, 4, rows)) % len(people)],
        f"units {text('sold')}": random.integers(1, 30, rows),
    }
    dated = any(pd.api.types.is_datetime64_any_dtype(kind) for kind in frame.dtypes)
    added |= {} if dated else {"day": pd.date_range("2024-01-01", periods=rows)}
    return frame.assign(**added)
