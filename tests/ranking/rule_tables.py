"""Small generated tables for the cases of the ranking's rules."""

import numpy as np
import pandas as pd

import recommender

ROWS = 400


def table(roles=None, options=None, **columns):
    kinds = {"level": "number"} if "level" in columns else None
    return recommender.read(pd.DataFrame(columns), kinds=kinds, roles=roles, **(options or {}))


def normal(seed, rows=ROWS):
    return np.random.default_rng(seed).normal(size=rows)


def whole(seed, values, rows=ROWS):
    return np.random.default_rng(seed).integers(0, values, rows)


def labels(codes, stem="kind"):
    return [f"{stem} {chr(97 + code % 26)}{chr(97 + code // 26)}" for code in codes]


def days(offsets):
    return pd.Series(np.datetime64("2020-01-01") + np.asarray(offsets))


def twins():
    """For each trivial relation, columns of which the first two have it."""
    a, group, day = 50 + 12 * normal(10), whole(11, 6), days(whole(12, 900))
    clock, part = 600 + whole(13, 1_700), np.exp(3 + normal(14) / 2)
    town, count, step = whole(15, 20), 200 + whole(16, 5_000), np.arange(ROWS)
    offline, stray = group < 2, step % 40 == 0
    return {
        "unit_of": {
            "currency": np.where(offline, "HUF", "USD"),
            "price": part * np.where(offline, 300, 1),
        },
        "same_quantity": {"celsius": a, "fahrenheit": (a * 1.8 + 32).round()},
        "code_and_label": {"key": np.array(list("qwerty"))[group], "name": labels(group)},
        "date_part": {"day": day, "part": day.dt.day_name()},
        "row_order": {"level": step + 7.0, "depth": np.sort(a)},
        "bands": {"height": a, "band": labels(np.digitize(a, [40, 60]))},
        "same_clock": {"start_time": clock, "end_time": clock + whole(17, 400)},
        "arithmetic": {"p": part * (1 + group), "q": part, "r": 1 + group},
        "both_grow": {
            "p": step + 20 * normal(18),
            "q": step + 20 * normal(19),
            "day": days(step),
        },
        "total_and_part": {"total": part + np.exp(2 + normal(20) / 2), "tip": part},
        "same_order": {"wage": a, "log_wage": np.exp(a / 9)},
        "lookup": {"shop": labels(town), "chain": labels((town + stray) % 4, "chain")},
        "skip_logic": {
            name: np.where(offline, "No internet", np.where(whole(seed, 2), "Yes", "No"))
            for seed, name in ((21, "films"), (22, "backup"))
        },
        "fixed_by": {"article": labels(town), "width": 3.7 * (town % 7) ** 2},
        "near_copy": {"p": count / 7, "q": count / 7 + 20 * normal(23)},
    }
