"""Small generated tables for the cases of the ranking's rules."""

import numpy as np
import pandas as pd

import recommender

ROWS = 400


def table(roles=None, options=None, **columns):
    kinds = {"level": "number"} if "level" in columns else None
    return recommender.read(
        pd.DataFrame(columns), **{"kinds": kinds, "roles": roles, **(options or {})}
    )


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


def linked(noise=1.0, rows=ROWS, x="u", y="v", **more):
    """Two numbers with a link that weakens as the noise grows, beside a third without any."""
    u = normal(1, rows)
    return table(**{x: u, y: u + noise * normal(2, rows), "w": normal(3, rows)}, **more)


def grouped(groups=4, rows=ROWS, y="v", **more):
    """Groups of unequal sizes, and numbers that have nothing to do with them."""
    codes = np.arange(rows) % (groups + 1) % groups
    return table(g=labels(codes), **{y: np.exp(normal(4, rows)), "w": normal(5, rows), **more})


def crossed(across, down, rows=ROWS):
    return table(g=labels(whole(6, across, rows)), h=labels(whole(7, down, rows), "sort"))


def numbers(count, rows=120, noise=0.7):
    return table(
        **{
            f"m{'abcdefgh'[at]}": normal(0, rows) + noise * normal(30 + at, rows)
            for at in range(count)
        }
    )


def categories(count, **more):
    return table(**{f"c{'abcdefgh'[at]}": labels(whole(40 + at, 3)) for at in range(count)}, **more)


def named(y="v", rows=20, **more):
    return table(
        name=labels(range(rows)), **{y: np.exp(normal(8, rows))}, w=normal(9, rows), **more
    )


def panel(**roles):
    """Six places over thirty days, with a number that has no trend."""
    rows = np.arange(180)
    return table(
        roles, day=days(rows // 6), g=labels(rows % 6), v=9 + normal(1, 180), w=normal(2, 180)
    )


def tally():
    """A count for each combination of three categories."""
    cells = np.arange(21)
    g, h, k = labels(cells % 2), labels(cells // 2 % 3, "sort"), labels(cells // 6, "form")
    return table(g=g, h=h, k=k, count=5 + whole(1, 90, 21))


def nested(towns=12, even=False, declared=False):
    """Towns within regions, read as a tree if `declared`."""
    town = np.arange(20 * towns) % towns if even else whole(1, towns, 20 * towns)
    return table(
        options={"levels": ["region", "town"]} if declared else None,
        region=labels(town % 4, "region"),
        town=labels(town, "town"),
        v=normal(2, len(town)),
        w=normal(3, len(town)),
    )
