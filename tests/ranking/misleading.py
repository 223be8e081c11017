"""Generated tables that invite a misleading chart."""

import numpy as np
import pandas as pd

import recommender

PLACES = ["Alder", "Birch", "Cedar", "Elm", "Fir"]


def generator(seed=0):
    return np.random.default_rng(seed)


def panel(years=range(2010, 2020), number="Sales"):
    frame = pd.DataFrame([(p, y) for p in PLACES for y in years], columns=["Town", "Year"])
    return frame.assign(**{number: generator().integers(1_000, 9_000, len(frame))})


def with_total():
    total = panel().groupby("Year", as_index=False).Sales.sum().assign(Town="Everywhere")
    return pd.concat([panel(), total], ignore_index=True)


def budget():
    return pd.concat([panel().assign(Version=version) for version in ("Budget", "Actual")])


def staff_by_month():
    frame = panel(["Jan", "Feb", "Mar", "Apr"], "Headcount")
    return frame.rename(columns={"Year": "Month"})


def margins():
    frame = panel(range(4)).assign(Kind=["tea", "jam", "oil", "rye"] * len(PLACES))
    table = frame.pivot_table("Sales", "Town", "Kind", aggfunc="sum", margins=True)
    return table.reset_index()


def salaries(converted=False):
    rng = generator()
    currency = rng.choice(["USD", "JPY", "HUF"], 300, p=[0.5, 0.3, 0.2])
    dollars = rng.normal(60_000, 9_000, 300).round()
    salary = dollars * pd.Series(currency).map({"USD": 1, "JPY": 140, "HUF": 350})
    frame = pd.DataFrame({"Town": rng.choice(PLACES, 300), "currency": currency, "salary": salary})
    return frame.assign(salary_usd=dollars) if converted else frame


def ledger(signed=False):
    rng = generator()
    kind, amount = rng.choice(["debit", "credit"], 300), rng.uniform(5, 400, 300).round(2)
    amount = np.where(signed & (kind == "debit"), -amount, amount)
    groups = {"Town": rng.choice(PLACES, 300), "Card": rng.choice(["blue", "green"], 300)}
    return pd.DataFrame({**groups, "Type": kind, "Amount": amount})


def running():
    days = pd.date_range("2023-01-01", "2023-04-30")
    steps = generator().integers(1, 90, (len(PLACES), len(days)))
    columns = {"Town": np.repeat(PLACES, len(days)), "Date": np.tile(days, len(PLACES))}
    return pd.DataFrame({**columns, "Cases": steps.cumsum(axis=1).ravel()})


def orders(end="2023-09-12", start="2021-01-01", weekdays=False):
    days = (pd.bdate_range if weekdays else pd.date_range)(start, end).repeat(3)
    rng, rows = generator(), len(days)
    numbers = {
        "Sales": rng.uniform(5, 400, rows).round(2),
        "Discount rate": rng.uniform(0, 0.4, rows).round(2),
        "Grade": rng.integers(1, 5, rows),
        "latitude": rng.uniform(40, 50, rows).round(4),
        "longitude": rng.uniform(-9, 9, rows).round(4),
    }
    return pd.DataFrame({"Date": days, "Town": rng.choice(PLACES, rows), **numbers})


def coded():
    return recommender.read(orders(), kinds={"Grade": "number"}, roles={"Grade": "code"})


def one_odd_row(rows=1):
    rng = generator()
    frame = pd.DataFrame({"Town": np.repeat(PLACES, 60), "Height": rng.normal(20, 3, 300)})
    frame["Churn"] = np.where(
        rng.random(300) < np.repeat([0.1, 0.2, 0.3, 0.4, 0.5], 60), "Yes", "No"
    )
    odd = pd.DataFrame({"Town": "Isle", "Height": rng.normal(90, 1, rows), "Churn": "Yes"})
    return pd.concat([frame, odd], ignore_index=True).assign(
        Side=lambda f: np.resize(["left", "right"], len(f))
    )


def clusters(within=1.0, seed=0):
    """Groups that step down from left to right, each with the slope `within`."""
    rng = generator(seed)
    group, offset = rng.integers(0, 3, 300), rng.normal(0, 1, 300)
    depth = 30 - 4 * group + within * offset + rng.normal(0, 0.6, 300)
    columns = {"Length": 10 + 4 * group + offset, "Depth": depth}
    return pd.DataFrame({**columns, "Species": np.array(PLACES)[group]})


def admissions():
    """Women do better in each department, and apply mostly to the hard one."""
    cells = [("Easy", "Men", 480, 320), ("Easy", "Women", 80, 20)]
    cells += [("Hard", "Men", 10, 90), ("Hard", "Women", 160, 640)]
    rows = [(d, g, a, n) for d, g, *ns in cells for a, n in zip(("Yes", "No"), ns, strict=True)]
    return pd.DataFrame(rows, columns=["Dept", "Gender", "Admitted", "Count"])
