"""A seeded table that all but the specialised techniques can draw."""

import numpy as np
import pandas as pd

NUMBERS = ["price", "cost", "weight", "sales"]
LEVELS = ["region", "shop"]
TREES = ("treemap", "sunburst", "gyrolayout", "summary_tree")
MAPS = ("projection", "hierarchical_projection")


def shops(rows=240):
    """Four regions of falling size with three shops each. Prices differ by channel."""
    random = np.random.default_rng(0)
    region = random.choice(["North", "East", "South", "West"], rows, p=[0.4, 0.3, 0.2, 0.1])
    channel = random.choice(3, rows, p=[0.5, 0.3, 0.2])
    price = 10 * channel + random.normal(20, 1, rows)
    return pd.DataFrame(
        {
            "region": region,
            "shop": [f"{name[0]}{random.integers(3)}" for name in region],
            "channel": np.array(["web", "store", "phone"])[channel],
            "price": price.round(3),
            "cost": (price / 2 + random.normal(0, 1, rows)).round(3),
            "weight": random.lognormal(0, 1, rows).round(3),
            "sales": random.uniform(1, 99, rows).round(2),
        }
    )
