"""Small categorical datasets for tests."""

import numpy as np
import pyarrow as pa

from recommender.data.arrow_values import is_numeric
from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.memory import MemoryTable


class Remote:
    """A table that offers only the `Table` protocol, as the engines for large files do."""

    def __init__(self, table):
        self.rows = table.rows
        for question in ("summary", "distinct", "frequencies", "spectrum", "group", "take"):
            setattr(self, question, getattr(table, question))


def dataset(columns, orders=None, kinds=None, remote=False):
    arrow = pa.table(columns)
    table = Remote(MemoryTable(arrow)) if remote else MemoryTable(arrow)
    found = {f.name: Kind.NUMBER if is_numeric(f.type) else Kind.CATEGORY for f in arrow.schema}
    found |= kinds or {}
    return Dataset(
        table, tuple(Column(n, k, table, (orders or {}).get(n)) for n, k in found.items())
    )


def linked(rows, sizes, seed=0, missing=0.0):
    """Columns c0, c1, … of labels; each follows an earlier one in most rows."""
    random, codes = np.random.default_rng(seed), []
    for size in sizes:
        own = random.integers(0, size, rows)
        if codes:
            led = random.permutation(max(sizes))[codes[random.integers(len(codes))]] % size
            own = np.where(random.random(rows) < random.uniform(0.4, 0.9), led, own)
        codes.append(own)
    return {
        f"c{at}": pa.array([f"v{code}" for code in own], mask=random.random(rows) < missing)
        for at, own in enumerate(codes)
    }


def drifting(count, size, noise, rows=3000):
    """Columns of `size` labels; each repeats the one before, but for a share of random rows."""
    random = np.random.default_rng(0)
    codes = [random.integers(0, size, rows)]
    while len(codes) < count:
        redrawn = random.random(rows) < noise
        codes.append(np.where(redrawn, random.integers(0, size, rows), codes[-1]))
    return {f"c{at}": pa.array([f"v{code}" for code in own]) for at, own in enumerate(codes)}
