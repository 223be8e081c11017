"""A small table of orders with gaps, for charts whose numbers pandas can check."""

import numpy as np
import pandas as pd

REGIONS = ["North", "East", "South", "West"]


def orders(rows=400):
    random = np.random.default_rng(3)

    def with_gaps(values):
        return pd.Series(values).mask(random.random(rows) < 0.06)

    hours = random.choice(500 * 24, rows, replace=False).astype("m8[h]")
    return pd.DataFrame(
        {
            "day": np.datetime64("2023-03-01", "ms") + hours,
            "region": random.choice(REGIONS, rows, p=[0.4, 0.3, 0.2, 0.1]),
            "channel": random.choice(["web", "shop", "phone"], rows, p=[0.5, 0.3, 0.2]),
            "customer": with_gaps([f"firm {n}" for n in random.integers(0, 40, rows)]),
            "sales": with_gaps(random.gamma(2, 50, rows).round(2) + 0.01),
            "profit": with_gaps(random.normal(10, 20, rows).round(2)),
        }
    )


ORDERS = orders()
