"""The built-in outlines and their names, as `scripts/pack_outlines.py` wrote them."""

import json
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from recommender.data.outlines import Outlines, Rings

COUNTRIES, STATES, COUNTIES = "countries", "us_states", "us_counties"
# Names and codes without outlines, as `scripts/pack_territories.py` wrote them.
TERRITORIES = "territories"
# Coordinates are stored as whole steps from the point before.
STEPS_PER_DEGREE = 1_000


@cache
def listing(name: str) -> dict[str, Any]:
    """A set's `codes` and `labels`, and the code of each of its `names` and `abbreviations`."""
    return json.loads(files(__package__).joinpath(f"{name}.json").read_text("utf-8"))


@cache
def places(name: str) -> dict[str, int]:
    """Each code's place among the regions of a set."""
    return {code: at for at, code in enumerate(listing(name)["codes"])}


@cache
def outlines(name: str) -> Outlines:
    with files(__package__).joinpath(f"{name}.npz").open("rb") as file, np.load(file) as stored:
        x, y = stored["steps"].cumsum(axis=1) / STEPS_PER_DEGREE
        rings = Rings(x, y, stored["sizes"].astype(np.int64), stored["owners"].astype(np.int64))
    return Outlines(name, tuple(listing(name)["labels"]), rings, tuple(listing(name)["codes"]))
