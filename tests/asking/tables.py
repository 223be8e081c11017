"""Invented tables to put questions to: a shop's orders, a staff survey, and countries by year."""

import numpy as np
import pandas as pd

CITIES = {"Leeds": "North", "York": "North", "New York": "West", "Bath": "West"}
CITIES |= {"Dover": "South", "Hove": "South", "Ely": "East", "Hull": "East"}
COUNTRIES = {
    "Europe": ["France", "Germany", "Spain", "Italy", "United Kingdom", "Poland"],
    "Asia": ["Japan", "China", "India", "Vietnam", "Thailand"],
    "Americas": ["United States", "Brazil", "Canada", "Mexico", "Peru"],
}


def shop(rows=3_000, seed=0):
    """From January 2022 to 20 November 2024."""
    draw = np.random.default_rng(seed)
    days = np.datetime64("2022-01-01") + np.linspace(0, 1_054, rows).astype(int)
    city, product = draw.choice(list(CITIES), rows), draw.integers(0, 80, rows)
    price, quantity = (5 + 3 * product + draw.random(rows)).round(2), draw.integers(1, 9, rows)
    sales = (price * quantity).round(2)
    return pd.DataFrame(
        {
            "Order ID": [f"A-{10_000 + at}" for at in range(rows)],
            "Order Date": days,
            "Ship Date": days + draw.integers(1, 9, rows),
            "Customer Name": [f"Firm {at}" for at in draw.integers(0, 300, rows)],
            "Segment": draw.choice(["Consumer", "Corporate", "Home Office"], rows),
            "City": city,
            "Region": [CITIES[one] for one in city],
            "Category": np.array(["Furniture", "Office Supplies", "Toys", "Garden"])[product % 4],
            "Product": [f"Article {at}" for at in product],
            "Ship Mode": draw.choice(["Standard", "First Class", "Same Day"], rows),
            "Unit Price": price,
            "Quantity": quantity,
            "Discount": draw.choice([0, 0.1, 0.15, 0.2, 0.3], rows),
            "Sales": sales,
            "Profit": (sales * draw.normal(0.15, 0.1, rows)).round(2),
        }
    )


def staff(rows=400, seed=0):
    draw = np.random.default_rng(seed)
    scale = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]
    height = draw.normal(172, 9, rows).round(1)
    return pd.DataFrame(
        {
            "team": draw.choice(["Red", "Green", "Blue", "Gold"], rows),
            "gender": draw.choice(["Female", "Male"], rows),
            "age": draw.integers(20, 66, rows),
            "height_cm": height,
            "weight_kg": (height - 100 + draw.normal(0, 8, rows)).round(1),
            "annualSalary": draw.integers(25, 120, rows) * 1_000,
            "years_of_experience": draw.integers(0, 35, rows),
            "OverTime": draw.choice(["Yes", "No"], rows),
            "Attrition": draw.choice(["Yes", "No"], rows, p=[0.2, 0.8]),
            "How satisfied are you with your job?": draw.integers(1, 6, rows),
            "I would recommend working here": draw.choice(scale, rows),
        }
    )


def countries(seed=0):
    draw = np.random.default_rng(seed)
    rows = [
        (name, continent, year, round(size * 1.01**step), 60 + 0.3 * step + lead, 900 * lead + step)
        for continent, names in COUNTRIES.items()
        for name in names
        for size, lead in [(draw.integers(5, 300) * 1e6, draw.uniform(2, 15))]
        for step, year in enumerate(range(1990, 2021))
    ]
    names = ["country", "continent", "year", "pop", "lifeExp", "gdpPercap"]
    return pd.DataFrame(rows, columns=names)


def wide_countries():
    wide = countries().pivot(index="country", columns="year", values="pop")
    return wide.rename(columns=str).reset_index().assign(Indicator="Population")
