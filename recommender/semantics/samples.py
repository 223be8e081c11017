"""The seeded sample of a column, in the forms that the tests of dependence need."""

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.table import DAY, Floats
from recommender.metrics.dependence import Coded


def coded(data: Dataset, column: Column) -> Coded:
    """A number with two values is a pair of groups, and is tested as such."""
    ordered = column.continuous and column.sample_distinct > 2
    return data.cached(("coded", column.name), lambda: Coded(column.sampled.codes, ordered))


def calendar_parts(data: Dataset, column: Column) -> dict[str, Coded]:
    """The parts of a time column that vary, by their plain names."""

    def parts() -> dict[str, Coded]:
        times = np.nan_to_num(column.sample)
        days = np.floor(times / DAY)
        months = days.astype("datetime64[D]").astype("datetime64[M]")
        found: dict[str, Floats] = {
            "year": months.astype(np.int64) // 12,
            "month": months.astype(np.int64) % 12,
            "quarter": months.astype(np.int64) % 12 // 3,
            "day of the month": days - months.astype("datetime64[D]").astype(np.int64),
            "day of the week": days % 7,
            "hour": times // (DAY / 24) % 24,
        }
        # What is finer than the column's grain is only an accident of how it is stored.
        finest = {"year": 1, "quarter": 3, "month": 3}.get(column.grain)
        found = dict(list(found.items())[:finest])
        gaps = np.where(np.isnan(column.sample), np.nan, 0)
        return {name: Coded.of(v + gaps, False) for name, v in found.items() if np.ptp(v + 0.0)}

    return data.cached(("calendar", column.name), parts) if column.kind is Kind.TIME else {}
