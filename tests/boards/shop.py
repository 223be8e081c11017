"""A seeded table of orders, with differences between regions, channels and products."""

import numpy as np
import pandas as pd

REGIONS = ["North", "South", "East", "West"]


def orders(rows=900, seed=0):
    rng = np.random.default_rng(seed)
    region = rng.choice(4, rows, p=[0.4, 0.3, 0.2, 0.1])
    product = rng.choice(8, rows)
    sales = (rng.gamma(4, 20, rows) * (1 + product / 4)).round(2)
    return pd.DataFrame(
        {
            "day": pd.Timestamp("2023-01-01") + pd.to_timedelta(rng.integers(0, 731, rows), "D"),
            "region": np.array(REGIONS)[region],
            "channel": rng.choice(["Shop", "Web", "Phone"], rows, p=[0.5, 0.35, 0.15]),
            "product": np.array(["Tea", "Jam", "Oil", "Rice", "Soap", "Salt", "Wine", "Figs"])[
                product
            ],
            "sales": sales,
            "profit": (sales * rng.normal(0.1 + region / 20, 0.05)).round(2),
        }
    )


def as_csv(table):
    return table.to_csv(index=False).encode()
