"""Times that are easily lost or misread, against pandas as the oracle."""

import pickle

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from recommender import ChartfitError, ReadOptions, read
from recommender.reading.values.columns import interpret
from tests.reading.tables import cells, kinds_of, read_column, said

YEARS = ["2021", "2022", "2023"]
QUARTERS = [f"{year} Q{quarter}" for year in YEARS for quarter in range(1, 5)]
MONTHS = [*pd.date_range("2022-01", "2023-12", freq="MS").strftime("%Y %b").str.upper()]


def times_of(dataset, name="v"):
    return [pd.Timestamp(value) for value in cells(dataset)[name]]


@pytest.mark.parametrize("form", ["%y.%m.%d", "%m.%d.%y", "%d.%m.%y", "%y/%m/%d", "%d/%m/%y"])
@pytest.mark.parametrize("seed", range(6))
def test_a_log_with_two_digit_years_shows_its_order(form, seed):
    rng = np.random.default_rng(seed)
    start = pd.Timestamp(rng.integers(2002, 2030), rng.integers(1, 13), rng.integers(1, 28), 20)
    log = pd.date_range(start, periods=rng.integers(30, 400), freq=f"{rng.choice([10, 30, 60])}min")
    log = log[:: rng.choice([1, -1])]
    assert times_of(read_column(log.strftime(f"{form} %H:%M"))) == list(log)


@pytest.mark.parametrize("form", ["%d/%m/%y", "%m/%d/%y", "%d.%m.%y", "%d-%b-%y"])
@pytest.mark.parametrize("seed", range(4))
def test_scattered_two_digit_years_fall_in_1950_to_2049(form, seed):
    days = np.random.default_rng(seed).integers(0, 36_525, 60)
    dates = pd.Timestamp("1950-01-01") + pd.to_timedelta([0, 36_524, *days], "D")
    assert times_of(read_column(dates.strftime(form))) == list(dates)


@pytest.mark.parametrize(
    ("series", "form"),
    [
        (pd.date_range("2023-05-06", periods=12), "%y.%m.%d"),
        (pd.date_range("2023-05-06", periods=90), "%y.%m.%d"),
        (pd.date_range("2006-12-31", periods=12, freq="YE"), "%d.%m.%y"),
        (pd.date_range("2006-01-01", periods=12, freq="YS"), "%d.%m.%y"),
        (pd.date_range("2006-01-01", periods=40, freq="MS"), "%d.%m.%y"),
    ],
)
def test_a_series_of_days_with_two_digit_years(series, form):
    assert times_of(read_column(series.strftime(form))) == list(series)


@pytest.mark.parametrize(
    "form",
    [
        *("%Y%m%d:%H%M", "%Y%m%dT%H%M%SZ", "%Y%m%d %H:%M", "%Y%m%d%H%M", "%Y%m%d%H%M%S"),
        "%Y-%m-%dT%H:%M:%S.0/2031-01-01T00:00:00.0",
        "%Y-%m-%dT%H:%MZ/PT1H",
        "%d.%m.%Y %H:%M - 01.01.2031 00:00",
        "%m/%d/%Y %I:%M %p to 01/01/2031 01:00 AM",
    ],
)
def test_compact_times_and_intervals(form):
    series = pd.date_range("2024-01-30 00:10", periods=20, freq="7h")
    assert times_of(read_column(series.strftime(form))) == list(series)


def test_a_rare_second_date_is_dropped_and_said():
    days = pd.date_range("2010-01-01", periods=3_000)
    written = [*days.strftime("%m/%d/%Y")]
    written[1_234] += " as of 01/01/2009"
    assert times_of(data := read_column(written)) == list(days)
    assert said(data, "the first was taken")


def test_day_numbers_among_dates():
    data = read_column(["43466", "2019-04-01", "43646.5", "20190928"], "Hired")
    expected = ["2019-01-01", "2019-04-01", "2019-06-30 12:00", "2019-09-28"]
    assert times_of(data, "Hired") == [*map(pd.Timestamp, expected)]
    assert said(data, "43466")


def test_one_date_does_not_turn_amounts_into_days():
    assert kinds_of(read_column([*range(30_000, 60_000, 997), "2019-04-01"]))["v"] == "number"


@pytest.mark.parametrize(("name", "days"), [("交易日期", 1), ("OrderDateKey", 2), ("Buchung", 3)])
def test_few_compact_dates(name, days):
    data = read_column([20250103, 20250105, 20250208][:days] * 2, name)
    assert cells(data)[name][0] == "2025-01-03"


@pytest.mark.parametrize(
    ("periods", "grain", "rows"),
    [([*YEARS, *QUARTERS, *MONTHS], "month", 24), ([*YEARS, *QUARTERS], "quarter", 12)],
)
def test_a_stacked_series_keeps_one_grain(periods, grain, rows):
    data = read_column(periods)
    assert (data.column("v").grain, data.rows, data.column("v").missing) == (grain, rows, 0)
    assert said(data, f"Left out {len(periods) - rows} rows")
    assert read_column(periods, kinds={"v": "category"}).rows == len(periods)


@pytest.mark.parametrize(
    "periods", [["2019", "2020", *MONTHS], ["2019", "2019-05", "2019-05-03", "2020-01-08"]]
)
def test_periods_that_repeat_nothing_are_all_kept(periods):
    data = read_column(periods)
    assert (kinds_of(data)["v"], data.rows) == ("time", len(periods))
    assert said(data, "its first day")


@pytest.mark.parametrize(
    ("given", "form"),
    [
        *[(None, form) for form in ("%d%m%Y", "%y%m%d", "%Y-%j", "%Y_%m_%d")],
        ("DDMMYY", "%d%m%y"),
        ("yyyy|dd|mm hh.mm", "%Y|%d|%m %H.%M"),
        ("day %j of %Y", "day %j of %Y"),
        ("%G week %V", "%G week %V"),
    ],
)
def test_the_kind_time_works_with_a_format_if_need_be(given, form):
    series = pd.date_range("2024-01-01", periods=9, freq="14D")
    data = read_column(series.strftime(form), kinds={"v": "time"}, date_format=given)
    assert times_of(data) == list(series)


def test_a_format_reads_numbers_that_lost_their_zero_and_leaves_other_columns():
    frame = pd.DataFrame({"when": [1022024, 15032024], "sum": [1022024, 15032024]})
    data = read(read(frame), kinds={"when": "time"}, date_format="DDMMYYYY")
    assert cells(data) == {"when": ["2024-02-01", "2024-03-15"], "sum": [1022024, 15032024]}
    assert said(read(frame, date_format="YYYY/MM"), "used for no column")


@pytest.mark.parametrize("given", ["%Q", "%d%d", "%", "?"])
def test_a_bad_format_is_refused(given):
    with pytest.raises(ChartfitError, match="no date format"):
        read_column([1, 2], date_format=given)


@pytest.mark.parametrize(
    ("values", "options"),
    [
        ([*YEARS, *QUARTERS], {}),
        (["43466", "2019-04-01", "2019-05-01 as of 2019-04-30"], {}),
        ([1022024, 15032024], {"kinds": {"v": "time"}}),
    ],
)
def test_a_rule_reads_each_batch_as_the_whole_was_read(values, options):
    whole = interpret(pa.table({"v": values}), ReadOptions(**options))
    rule = pickle.loads(pickle.dumps(whole.rules[0]))
    assert [rule.apply(pa.array([v]))[0].as_py() for v in values] == whole.table["v"].to_pylist()
