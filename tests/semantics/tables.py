"""Seeded tables of each shape. Where a test is about values, the names say nothing."""

import numpy as np
import pandas as pd

SCALE = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]
TREES = [
    "Ash",
    "Beech",
    "Cedar",
    "Elm",
    "Fir",
    "Hazel",
    "Larch",
    "Maple",
    "Oak",
    "Pine",
    "Rowan",
    "Yew",
]


def orders(rows=900, seed=0):
    rng = np.random.default_rng(seed)
    quantity, price = rng.integers(1, 10, rows), rng.uniform(5, 90, rows).round(2)
    sales = (quantity * price).round(2)
    return pd.DataFrame(
        {
            "Order date": np.datetime64("2022-01-01") + rng.integers(0, 730, rows),
            "Department": rng.choice(TREES[:4], rows, p=[0.4, 0.3, 0.2, 0.1]),
            "Channel": rng.choice(["web", "shop"], rows),
            "Quantity": quantity,
            "Unit price": price,
            "Sales": sales,
            "Profit": (sales * rng.uniform(0.05, 0.4, rows)).round(2),
            "Discount": rng.choice([0, 0.05, 0.1, 0.15, 0.2], rows),
        }
    )


def daily_orders(seed=0):
    return orders(200, seed).assign(**{"Order date": pd.date_range("2022-01-01", periods=200)})


def statement(rows=300, seed=0):
    rng = np.random.default_rng(seed)
    moved = np.where(rng.random(rows) < 0.2, 5, -1) * rng.uniform(5, 90, rows).round(2)
    return pd.DataFrame(
        {
            "Date": np.datetime64("2023-01-01") + np.sort(rng.integers(0, 365, rows)),
            "Payee": rng.choice(TREES, rows),
            "Debit": np.where(moved < 0, -moved, np.nan),
            "Credit": np.where(moved > 0, moved, np.nan),
            "Balance": (900 + moved.cumsum()).round(2),
        }
    )


def adverts(rows=300, seed=0):
    rng = np.random.default_rng(seed)
    spend = rng.uniform(10, 500, rows).round(2)
    placed = rng.choice(TREES[:3], rows)
    return pd.DataFrame({"Placement": placed, "Spend": spend, "Leads": rng.poisson(spend / 5)})


def customers(rows=1_500, seed=0):
    """Those on a monthly plan leave five times as often."""
    rng = np.random.default_rng(seed)
    plan = rng.choice(["Monthly", "Yearly", "Lifetime"], rows)
    left = rng.random(rows) < np.where(plan == "Monthly", 0.5, 0.1)
    return pd.DataFrame(
        {
            "Team": rng.choice(TREES[:3], rows),
            "Plan": plan,
            "Age": rng.integers(18, 80, rows),
            "Churn": np.where(left, "Yes", "No"),
        }
    )


def houses(rows=400, seed=0):
    rng = np.random.default_rng(seed)
    area, garden = rng.uniform(40, 200, rows).round(1), rng.choice(["none", "small", "large"], rows)
    price = (2_000 * area + 150_000 * (garden == "large")) * rng.lognormal(0, 0.2, rows)
    return pd.DataFrame({"Area": area, "Garden": garden, "Price": price.round()})


def panel(entities=12, years=20, seed=0):
    """Entities in three groups, with a level and two rates that go together."""
    rng = np.random.default_rng(seed)
    who, year = np.divmod(np.arange(entities * years), years)
    wealth = rng.uniform(1, 30, entities)[who] * 1.02**year
    return pd.DataFrame(
        {
            "Land": [f"{TREES[i % 12]}{'land' * (i // 12)}" for i in who],
            "Union": np.array(["Upper", "Middle", "Lower"])[who % 3],
            "Year": 2000 + year,
            "Population": (1e5 * (who + 1) ** 1.5 * 1.01**year).round(),
            "Literacy rate": (30 + wealth + rng.normal(0, 5, entities)[who]).round(2),
            "Income per head": (1_000 * wealth).round(),
        }
    )


def running(groups=4, days=120, seed=0):
    rng = np.random.default_rng(seed)
    daily = rng.poisson(20 * np.arange(1, groups + 1)[:, None], (groups, days))
    dates = np.tile(pd.date_range("2021-01-01", periods=days), groups)
    return pd.DataFrame(
        {"a": dates, "b": np.repeat(TREES[:groups], days), "c": daily.cumsum(1).ravel()}
    )


def series(years=8, seed=0):
    """A column for each of three things, and one of quite another size."""
    rng = np.random.default_rng(seed)
    columns = {name: rng.normal(40 * at, 4, years).round() for at, name in enumerate(TREES[:3], 1)}
    share = rng.uniform(0.2, 0.4, years).round(3)
    return pd.DataFrame({"Year": 2010 + np.arange(years), **columns, "Return rate": share})


def summary(rows=6, seed=0, columns=("Visitors",)):
    rng = np.random.default_rng(seed)
    numbers = {name: rng.integers(1_000, 9_000, rows) for name in columns}
    return pd.DataFrame({"Park": TREES[:rows], **numbers})


def matches(seed=0):
    rng = np.random.default_rng(seed)
    played = np.datetime64("2023-01-01") + np.cumsum(2 ** rng.integers(1, 7, len(TREES)))
    return pd.DataFrame(
        {"Rival": TREES, "Played": played, "Score": rng.integers(40, 99, len(TREES))}
    )


def crossed(seed=0):
    cells = pd.MultiIndex.from_product([TREES[:5], ["web", "shop", "phone"]], names=["Line", "Way"])
    sold = np.random.default_rng(seed).integers(100, 900, len(cells))
    return pd.DataFrame({"Sales": sold}, cells).reset_index()


def survey(rows=200, seed=0):
    rng = np.random.default_rng(seed)
    asked = ["The room was clean", "The staff were kind", "The food was good"]
    answers = {name: rng.choice(SCALE, rows, p=rng.dirichlet([9] * 5)) for name in asked}
    return pd.DataFrame(
        {**answers, "How did you book?": rng.choice(["web", "phone", "desk"], rows)}
    )


def links(seed=0):
    rng = np.random.default_rng(seed)
    pairs = [(a, b) for a in TREES for b in TREES if a != b and rng.random() < 0.4]
    return pd.DataFrame(pairs, columns=["a", "b"]).assign(c=rng.integers(1, 90, len(pairs)))


def sites(rows=150, seed=0):
    rng = np.random.default_rng(seed)
    where = {"Latitude": rng.uniform(40, 50, rows), "Longitude": rng.uniform(-5, 20, rows)}
    return pd.DataFrame(where).round(4).assign(Kind=rng.choice(TREES[:3], rows))


def payslips(rows=300, seed=0):
    rng = np.random.default_rng(seed)
    currency = rng.choice(["EUR", "JPY"], rows, p=[0.7, 0.3])
    pay = rng.normal(50_000, 8_000, rows) * np.where(currency == "JPY", 150, 1)
    return pd.DataFrame({"Team": rng.choice(TREES[:3], rows), "c": currency, "Salary": pay.round()})


def flowers(rows=150, seed=0):
    rng = np.random.default_rng(seed)
    length = rng.normal(5, 1, rows)
    return pd.DataFrame({"length": length, "width": length / 2 + rng.normal(0, 0.3, rows)}).round(2)


NATIONS = [
    "France",
    "Spain",
    "Brazil",
    "India",
    "China",
    "Canada",
    "Egypt",
    "Kenya",
    "Peru",
    "Japan",
    "Chile",
    "Norway",
    "Mali",
]


def nations(seed=0):
    rates = np.random.default_rng(seed).uniform(60, 99, len(NATIONS)).round(1)
    return pd.DataFrame({"Country": NATIONS, "Literacy rate": rates})


def offers_abroad(rows=400, seed=0):
    rng = np.random.default_rng(seed)
    country = rng.integers(0, len(NATIONS), rows)
    price = (100 + 9 * country + rng.normal(0, 9, rows)).round(2)
    return pd.DataFrame({"Country": np.array(NATIONS)[country], "Price": price})


def extras(seed=0):
    rng, frame = np.random.default_rng(seed), houses()
    names = np.array(["Pool", "Garage", "Cellar", "Balcony", "Sauna"])
    had = rng.random((len(frame), len(names))) < [0.2, 0.7, 0.5, 0.4, 0.1]
    return frame.assign(Extras=["; ".join(names[own]) or None for own in had])


def messages(rows=600, seed=0):
    rng = np.random.default_rng(seed)
    start = rng.integers(0, len(TREES), rows)
    ends = np.array(TREES)[[start, (start + rng.integers(1, 3, rows)) % len(TREES)]]
    sent = pd.date_range("2024-01-01", periods=rows, freq="7h")
    return pd.DataFrame({"Sent": sent, "Sender": ends[0], "Recipient": ends[1]})


def quotes(rows=90, seed=0):
    rng = np.random.default_rng(seed)
    low = 50 + rng.normal(size=rows).cumsum()
    prices = {"Open": low + rng.random(rows), "High": low + 1.2, "Low": low}
    frame = pd.DataFrame({**prices, "Close": low + rng.random(rows)}).round(2)
    return frame.assign(Date=pd.bdate_range("2024-01-01", periods=rows))


def sources(years=20):
    step = np.arange(years)
    outputs = {"Coal output": 900 - 31 * step, "Gas output": 500 + 7 * step}
    return pd.DataFrame({"Year": 2000 + step, **outputs, "Wind output": 200 + 2 * step**2})


def shifting_orders(seed=0):
    frame = orders()[["Order date", "Sales"]]
    online = np.random.default_rng(seed).random(len(frame)) < frame["Order date"].rank(pct=True)
    return frame.assign(Way=np.where(online, "web", "desk"))


def indicators():
    figures = {"Actual": [1.2e6, 5_400, 42, 3.1], "Target": [1.1e6, 6_000, 45, 2.5]}
    return pd.DataFrame({"Indicator": ["Revenue", "Orders", "Score", "Churn"], **figures})


def monthly_revenue(seed=0):
    revenue = np.random.default_rng(seed).integers(80_000, 120_000, 18)
    months = pd.date_range("2023-01-01", periods=len(revenue), freq="MS")
    return pd.DataFrame({"Month": months, "Revenue": revenue})


def branches(seed=0):
    rng = np.random.default_rng(seed)
    figures = {"Sales": rng.integers(9_000, 90_000, 6), "Rating": rng.uniform(3, 5, 6).round(1)}
    return pd.DataFrame({"Branch": TREES[:6], **figures, "Margin %": rng.integers(5, 40, 6)})
