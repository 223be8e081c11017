import html
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import recommender
from recommender import chart
from recommender.ranking import checks
from tests.ranking import misleading as tables
from tests.semantics.tables import NATIONS

SALES, BY_TOWN = ["Date", "Sales"], ["Town", "Sales"]
KINDS = ["jam", "oil", "rye", "tea"]


def population():
    return tables.panel(number="Population")


def nations():
    people = 1_000_000 * np.arange(1, len(NATIONS) + 1)
    sales = people // np.resize([90, 100, 110], len(people))
    return pd.DataFrame({"Country": NATIONS, "Sales": sales, "Population": people})


def short_panel():
    return tables.panel().query("Year < 2019 or Town < 'C'")


def applicants():
    frame = tables.admissions()
    return frame.loc[frame.index.repeat(frame.Count)].drop(columns="Count").reset_index(drop=True)


def wide(frame):
    return frame.pivot(index="Town", columns="Year", values=frame.columns[2]).reset_index()


# The rule, the table, and the arguments of a chart that breaks it.
WARNED = [
    ("totals_among_parts", tables.with_total, "line", ["Year", "Sales"], {}),
    *(
        ("totals_among_parts", tables.with_total, t, BY_TOWN, {})
        for t in ("bar", "pie", "box", "treemap")
    ),
    ("totals_among_parts", tables.with_total, "histogram", ["Sales"], {}),
    ("totals_among_parts", tables.with_total, "heatmap", ["Year", "Town", "Sales"], {}),
    ("totals_among_parts", tables.with_total, "line", ["Year", "Sales"], {"facet": "Town"}),
    ("totals_among_parts", tables.margins, "bar", ["Town", "tea"], {}),
    (
        "total_column_among_parts",
        tables.margins,
        "bar",
        ["Town", *KINDS, "All"],
        {"mode": "stacked"},
    ),
    ("mixed_units", tables.salaries, "bar", ["Town", "salary"], {}),
    ("mixed_units", tables.salaries, "box", ["currency", "salary"], {}),
    ("mixed_units", lambda: tables.salaries(True), "histogram", ["salary"], {}),
    ("debits_with_credits", tables.ledger, "bar", ["Town", "Amount"], {}),
    ("debits_with_credits", tables.ledger, "bar", ["Town", "Type", "Amount"], {"mode": "stacked"}),
    ("debits_with_credits", tables.ledger, "heatmap", ["Town", "Card", "Amount"], {}),
    ("debits_with_credits", tables.ledger, "pie", ["Type", "Amount"], {}),
    *(("plan_with_actual", tables.budget, t, BY_TOWN, {}) for t in ("bar", "pie")),
    ("plan_with_actual", tables.budget, "line", ["Year", "Sales"], {}),
    *(
        ("summed_over_time", tables.staff_by_month, t, ["Town", "Headcount"], {})
        for t in ("bar", "pie")
    ),
    ("summed_over_time", tables.running, "bar", ["Town", "Cases"], {"aggregate": "mean"}),
    (
        "summed_over_time",
        tables.running,
        "line",
        ["Date", "Cases"],
        {"aggregate": "sum", "unit": "month"},
    ),
    ("summed_over_time", population, "pie", ["Town", "Population"], {}),
    ("summed_over_time", population, "treemap", ["Town", "Population"], {}),
    ("rate_summed", tables.orders, "bar", ["Town", "Discount rate"], {"aggregate": "sum"}),
    ("rate_summed", tables.orders, "pie", ["Town", "Discount rate"], {}),
    *(("code_as_number", tables.coded, t, ["Town", "Grade"], {}) for t in ("bar", "box")),
    ("code_as_number", tables.coded, "scatter", ["Grade", "Sales"], {}),
    ("code_as_number", tables.coded, "histogram", ["Grade"], {}),
    ("coordinate_combined", tables.orders, "bar", ["Town", "longitude"], {}),
    ("unfinished_period", tables.orders, "line", SALES, {"unit": "month"}),
    ("unfinished_period", tables.orders, "line", ["Date"], {"unit": "week"}),
    ("unfinished_period", tables.orders, "line", SALES, {"unit": "month", "aggregate": "change"}),
    (
        "unfinished_period",
        tables.orders,
        "bar",
        {"x": "y", "y": "Sales"},
        {"derive": {"y": "year([Date])"}},
    ),
    ("unfinished_period", short_panel, "line", ["Year", "Sales"], {}),
    (
        "unfinished_period",
        lambda: wide(short_panel()),
        "line",
        [*map(str, range(2010, 2020))],
        {"aggregate": "sum"},
    ),
    *(("thin_extreme", tables.one_odd_row, t, ["Town", "Height"], {}) for t in ("bar", "box")),
    ("thin_extreme", tables.one_odd_row, "heatmap", ["Side", "Town", "Height"], {}),
    ("thin_extreme", tables.one_odd_row, "bar", ["Town", "Churn"], {"mode": "share"}),
    *(
        ("reversed_trend", tables.clusters, t, ["Length", "Depth"], {})
        for t in ("scatter", "density", "line")
    ),
    ("reversed_trend", applicants, "bar", ["Gender", "Admitted"], {"mode": "share"}),
    (
        "reversed_trend",
        tables.admissions,
        "bar",
        ["Gender", "Admitted", "Count"],
        {"mode": "share"},
    ),
    ("totals_follow_population", nations, "choropleth", ["Country", "Sales"], {}),
]
SILENT = [
    (tables.budget, "bar", BY_TOWN, {"where": [("Version", "==", "Actual")]}),
    (tables.staff_by_month, "bar", ["Month", "Headcount"], {}),
    (tables.panel, "line", ["Year", "Sales"], {}),
    (tables.with_total, "line", ["Year", "Sales"], {"where": [("Town", "==", "Everywhere")]}),
    (
        tables.margins,
        "bar",
        ["Town", *KINDS],
        {"where": [("Town", "!=", "All")], "mode": "stacked"},
    ),
    (tables.salaries, "bar", ["Town", "salary"], {"where": [("currency", "==", "JPY")]}),
    (tables.salaries, "bar", ["currency"], {}),
    (lambda: tables.ledger(signed=True), "bar", ["Town", "Amount"], {}),
    (tables.ledger, "bar", ["Town", "Amount"], {"facet": "Type"}),
    (tables.running, "line", ["Date", "Cases"], {"aggregate": "sum", "unit": "day"}),
    (population, "pie", ["Town", "Population"], {"where": [("Year", "latest")]}),
    (population, "bar", ["Town", "Population"], {"aggregate": "mean"}),
    (
        lambda: pd.DataFrame({"Town": tables.PLACES, "Share %": [31, 27, 19, 14, 9]}),
        "pie",
        None,
        {},
    ),
    (tables.coded, "bar", {"x": "Grade", "y": "Sales"}, {}),
    (tables.orders, "scatter", ["longitude", "latitude"], {}),
    (lambda: tables.orders("2023-08-31"), "line", SALES, {"unit": "month"}),
    (lambda: tables.orders("2023-09-15", weekdays=True), "line", SALES, {"unit": "week"}),
    (lambda: tables.orders(start="2023-08-01"), "line", SALES, {"unit": "month"}),
    (tables.orders, "line", SALES, {"unit": "month", "aggregate": "mean"}),
    (short_panel, "line", ["Year", "Sales", "Town"], {}),
    (
        lambda: tables.orders("2023-03-31"),
        "heatmap",
        {"x": "m", "y": "y"},
        {"derive": {"y": "year([Date])", "m": "month([Date])"}},
    ),
    (lambda: tables.one_odd_row(40), "bar", ["Town", "Height"], {}),
    (tables.one_odd_row, "bar", ["Town"], {}),
    (lambda: tables.clusters(-1), "scatter", ["Length", "Depth"], {}),
    (lambda: tables.clusters(0), "scatter", ["Length", "Depth"], {}),
]


def rules(one):
    return [caution.rule for caution in one.cautions]


def fixed(one, at=0):
    return one.changed(one.cautions[at].fix.change)


@pytest.mark.parametrize(("rule", "table", "technique", "columns", "more"), WARNED)
def test_a_check_warns_and_its_fix_ends_the_warning(rule, table, technique, columns, more):
    data = recommender.read(table())
    one = chart(data, technique, columns, **more)
    fix = one.cautions[rules(one).index(rule)].fix
    assert fix in one.fixes[: len(one.cautions)] and one.score_parts["trust"] < 1
    again = chart(data, fix.technique, fix.columns, fix.size, **fix.params)
    for after in (one.changed(fix.change), chart(data, fix.spec), again):
        assert rule not in rules(after) and after.readability == fix.readability


@pytest.mark.parametrize("check", [*checks.CHECKS, *checks.READINGS], ids=lambda c: c.__name__)
def test_nothing_else_warns_in_place_of_a_check(check, monkeypatch):
    for group in ("CHECKS", "READINGS"):
        monkeypatch.setattr(checks, group, [c for c in getattr(checks, group) if c is not check])
    rule, table, technique, columns, more = next(c for c in WARNED if c[0] == check.__name__)
    assert rule not in rules(chart(table(), technique, columns, **more))


@pytest.mark.parametrize(("table", "technique", "columns", "more"), SILENT)
def test_a_near_miss_is_silent(table, technique, columns, more):
    one = chart(table(), technique, columns, **more)
    assert one.warnings == [] and one.score_parts["trust"] == 1


def assert_draws(one, expected):
    drawn = one.values()
    drawn = drawn.set_index(list(drawn.columns[:-1])).iloc[:, 0].sort_index()
    np.testing.assert_allclose(drawn, expected.sort_index())


def test_the_fixes_draw_the_right_numbers():
    totals = chart(tables.with_total(), "line", ["Year", "Sales"])
    assert_draws(fixed(totals), tables.panel().groupby("Year").Sales.sum())
    pay, ledger, orders = tables.salaries(True), tables.ledger(), tables.orders()
    dollars = pay.groupby("Town").salary_usd.mean()
    assert_draws(fixed(chart(pay, "bar", ["Town", "salary"])), dollars)
    commonest = pay.query("currency == 'USD'").groupby("Town").salary.mean()
    assert_draws(fixed(chart(tables.salaries(), "bar", ["Town", "salary"])), commonest)
    split = fixed(chart(ledger, "bar", ["Town", "Amount"]))
    assert split.params["mode"] == "grouped"
    assert_draws(split, ledger.groupby(["Town", "Type"]).Amount.sum())
    summed = chart(tables.running(), "bar", ["Town", "Cases"], aggregate="sum")
    assert_draws(fixed(summed), tables.running().groupby("Town").Cases.last())
    rates = chart(orders, "bar", ["Town", "Discount rate"], aggregate="sum")
    assert_draws(fixed(rates), orders.groupby("Town")["Discount rate"].mean())
    months = orders.set_index("Date").Sales.resample("MS").sum()
    assert_draws(fixed(chart(orders, "line", SALES, unit="month")), months[:-1])
    odd = tables.one_odd_row()
    assert_draws(
        fixed(chart(odd, "bar", ["Town", "Height"])), odd[:-1].groupby("Town").Height.mean()
    )


def test_a_thin_end_of_a_scale_is_cut_off():
    frame = tables.one_odd_row().assign(Length=[*np.linspace(0.5, 49.5, 300), 99.5])
    after = fixed(chart(frame, "bar", {"x": "Length", "y": "Height"}, bars=11))
    assert after.warnings == [] and after.data.rows == 300


def test_totals_are_left_out_before_the_top_is_taken():
    one = chart(tables.with_total(), "bar", BY_TOWN, where=[("Town", "top", (3, "Sales"))])
    assert_draws(fixed(one), tables.panel().groupby("Town").Sales.sum().nlargest(3))
    assert "Among those shown" in fixed(one).finding


@given(st.integers(0, 10_000), st.integers(20, 400), st.integers(2, 4))
def test_noise_never_reverses(seed, rows, groups):
    rng = tables.generator(seed)
    frame = pd.DataFrame({name: rng.choice(tables.PLACES[:groups], rows) for name in "abcdef"})
    frame = frame.assign(x=rng.normal(size=rows), y=rng.normal(size=rows))
    data = recommender.read(frame)
    for technique, columns in (("scatter", ["x", "y"]), ("bar", ["a", "y"])):
        assert "reversed_trend" not in rules(chart(data, technique, columns))


def test_repair_takes_several_rounds_and_can_keep_the_columns():
    one = chart(tables.margins(), "bar", ["Town", *KINDS, "All"], mode="stacked")
    assert len(one.warnings) == 2 and checks.cautions(checks.repaired(one._tuned)) == []
    pay = chart(tables.salaries(True), "bar", ["Town", "salary"])._tuned
    assert checks.repaired(pay).view.names == ("Town", "salary_usd")
    kept = checks.repaired(pay, keep_columns=True)
    assert kept.view.names == pay.view.names and checks.cautions(kept) == []
    cloud = chart(tables.clusters(), "scatter", ["Length", "Depth"])._tuned
    assert checks.repaired(cloud, keep_columns=True) is cloud


def test_a_warning_goes_wherever_the_chart_goes():
    frame = tables.with_total().replace("Everywhere", "<b>Sum\nraise</b>")
    one = chart(frame, "line", ["Year", "Sales"])
    (warning,) = one.warnings
    assert one.verdict == "good" and one.why.startswith(warning) and warning in one.alt_text
    assert json.loads(json.dumps(one.to_dict()))["warnings"] == [warning]
    assert "Warning: &lt;b&gt;Sum" in one.figure().layout.title.text
    assert "Warning" not in one.figure(warnings=False).layout.title.text
    for page in (recommender.to_html(one), recommender.report_html([one], "Report")):
        assert f'role="note">{html.escape(warning)}<' in page
    script = recommender.to_code(one)
    assert "# Warning: <b>Sum raise</b>" in script and compile(script, "chart.py", "exec")


def test_duckdb_gives_the_same_warnings(tmp_path):
    frame = tables.orders().assign(Type=lambda f: np.resize(["debit", "credit"], len(f)))
    frame.to_csv(path := tmp_path / "ledger.csv", index=False)
    engines = [recommender.read(path), recommender.read(path, engine="duckdb")]
    memory, duckdb = (chart(data, "line", SALES, unit="month") for data in engines)
    assert rules(duckdb) == ["debits_with_credits", "unfinished_period"]
    assert duckdb.warnings == memory.warnings
    pd.testing.assert_frame_equal(fixed(duckdb, 1).values(), fixed(memory, 1).values())
