"""Seeded tables: orders that differ by region, channel and product, and yearly harvests."""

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


def harvests(last_year, thin=False):
    """A row for each of 30 farms and each year. If `thin`, few have reported the last one."""
    rng = np.random.default_rng(0)
    farms = [
        f"{a}{b}"
        for a in ("Oak", "Ash", "Elm", "Yew", "Fir")
        for b in ("ley", "ton", "by", "ham", "wick", "ford")
    ]
    rows = [(farm, year) for year in range(2000, last_year + 1) for farm in farms]
    table = pd.DataFrame(rows, columns=["farm", "year"])
    table["harvest"] = rng.uniform(100, 900, len(table)).round(2)
    return table[:-27] if thin else table


def as_csv(table):
    return table.to_csv(index=False).encode()
