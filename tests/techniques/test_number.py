"""The headline number: which periods it compares, and how it words the change."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import recommender
from recommender import ChartfitError, chart
from recommender.plotting.lettering import text_width

TILE = (220, 120)


def daily(first, last, freq="D"):
    days = pd.date_range(first, last, freq=freq)
    return pd.DataFrame({"day": days, "sales": np.random.default_rng(0).gamma(9, 9, len(days))})


def lines(one):
    return [trace.text[0].replace("&#37;", "%") for trace in one.figure().data if trace.text]


@settings(max_examples=25)
@given(st.integers(0, 70), st.sampled_from(["D", "B"]), st.sampled_from(["week", "month"]))
def test_only_complete_periods_are_compared(extra, freq, unit):
    every = daily("2023-01-01", "2024-06-30", freq)
    start, end = (pd.Timestamp(day) + pd.Timedelta(days=extra) for day in ("2023-03", "2024-01"))
    kept = every[every.day.between(start, end)]
    sums = [f.groupby(f.day.dt.to_period(unit[0].upper())).sales.sum() for f in (kept, every)]
    complete = sums[0][np.isclose(sums[0], sums[1][sums[0].index])]
    one = chart(kept.reset_index(drop=True), "number", ["day", "sales"], TILE, unit=unit)
    np.testing.assert_allclose(one.values().sales, complete[::-1])


@pytest.mark.parametrize("engine", ["memory", "duckdb", "dask"])
def test_each_scope_names_its_period(engine, tmp_path):
    frame = daily("2024-01-10", "2024-06-29")
    frame.to_parquet(tmp_path / "sales.parquet", row_group_size=50)
    data = recommender.read(tmp_path / "sales.parquet", engine=engine)
    april, may = (frame.sales[frame.day.dt.month == month].sum() for month in (4, 5))
    latest, whole = (chart(data, "number", size=TILE, scope=s) for s in ("latest", "whole"))
    change = f"{'▲' if may > april else '▼'} {abs(may / april - 1) * 100:.2g}% from 2024-04"
    assert lines(latest) == ["2024-05", f"{may:,.0f}", change]
    total = f"{frame.sales.sum():,.0f}"
    assert lines(whole) == ["2024-01-10 to 2024-06-29", total, f"2024-05: {change}"]
    assert latest.notes == ["Incomplete, and left out: 2024-06."]


def test_a_filter_or_empty_rows_or_missing_hours_make_a_period_incomplete():
    frame = daily("2024-01-01", "2024-06-30")
    assert lines(chart(frame, "number"))[0] == "2024-06"
    assert lines(chart(frame, "number", where=[("day", "<", "2024-05-20")]))[0] == "2024-04"
    frame.loc[frame.day > "2024-06-11", "sales"] = np.nan
    assert lines(chart(frame, "number"))[0] == "2024-05"
    hours = daily("2024-01-01", "2024-01-09 15:00", "h")
    assert lines(chart(hours, "number", unit="day"))[0] == "2024-01-08"


def test_a_year_for_which_few_have_reported_is_left_out():
    frame = pd.DataFrame({"year": np.arange(2015, 2023).repeat(10), "firm": [*"abcdefghij"] * 8})
    frame["sales"] = np.random.default_rng(0).gamma(9, 9, 80)
    assert [lines(chart(frame[:-late], "number"))[0] for late in (1, 6)] == ["2021", "2021"]


@pytest.mark.parametrize(
    ("name", "values", "said"),
    [
        ("margin", ["3.5%", "4.0%", "5.0%"], ["5%", "▲ 1 point from 2024-02"]),
        ("unemployment rate", [3.5, 4.0, 5.5], ["5.5", "▲ 1.5 points from 2024-02"]),
        ("temperature", [3.5, 4.0, 8.0], ["8", "▲ 4 from 2024-02"]),
        ("profit", [3.5, -40.0, 10.0], ["10", "▲ 50 from 2024-02"]),
        ("sales", [3.5, 40.0, 10.0], ["10", "▼ 75% from 2024-02"]),
    ],
)
def test_a_change_is_worded_as_the_number_allows(name, values, said):
    frame = pd.DataFrame({"month": ["2024-01", "2024-02", "2024-03"], name: values})
    assert lines(chart(frame, "number", ["month", name], TILE))[1:] == said


def test_without_a_time_it_gives_a_rate_or_a_count():
    frame = pd.DataFrame({"churn": ["yes", "no", "no", "no"] * 10})
    assert lines(chart(frame, "number", ["churn"])) == ["All 40 rows", "25%"]
    assert chart(frame, "number", ["churn"], aggregate="distinct").metrics["value"] == 2
    with pytest.raises(ChartfitError, match="no time column"):
        chart(frame, "number", ["churn"], scope="latest")


def test_a_running_total_is_taken_at_its_latest_and_not_summed():
    frame = daily("2024-01-01", "2024-06-12")
    frame = frame.assign(cumulative=frame.pop("sales").cumsum())
    one = chart(frame, "number", scope="whole")
    assert (lines(one)[0], one.metrics["value"]) == ("2024-06-12", frame.cumulative.iloc[-1])
    for scope in ("whole", "latest"):
        summed = chart(frame, "number", scope=scope, aggregate="sum")
        assert [caution.rule for caution in summed.cautions] == ["summed_over_time"]


@pytest.mark.parametrize("size", [TILE, (340, 300), (1_200, 800)])
def test_the_text_and_the_sparkline_lie_within_the_tile(size):
    frame = daily("2023-01-01", "2024-06-12")
    one = chart(frame.assign(sales=frame.sales * 1e7), "number", size=size, scope="whole")
    assert one.readability == 1 and any(trace.line.width for trace in one.figure().data)
    for trace in one.figure().data:
        assert 0 <= np.nanmin(trace.y) <= np.nanmax(trace.y) <= size[1]
    texts = (trace for trace in one.figure().data if trace.text)
    assert all(
        text_width(s, t.textfont.size) <= size[0] for s, t in zip(lines(one), texts, strict=True)
    )
    assert chart(frame, "number", size=(60, 30)).verdict == "poor"


@pytest.mark.parametrize("decimals", [2, 3, 12])
def test_years_in_twelfths_give_each_month_its_own_figure(decimals):
    months = np.arange(60)
    frame = pd.DataFrame({"date": (2000 + months / 12).round(decimals), "sales": 500 + months % 7})
    data = recommender.read(frame, kinds={"date": "time"})
    assert data.column("date").grain == "month"
    drawn = recommender.chart(data, "number", ["date", "sales"], unit="month").values()
    assert drawn.sort_values("date")["sales"].tolist() == frame["sales"].tolist()
