"""Candles against pandas on every engine, and how prices and tickers are recognised."""

import numpy as np
import pandas as pd
import pytest

import recommender
from recommender import ChartfitError, chart
from recommender.semantics.prices import quotes_of

PRICES = ["open", "high", "low", "close"]


def quotes(days=400, seed=0, level=100):
    random = np.random.default_rng(seed)
    opens = level * np.exp(random.normal(0, 0.02, days).cumsum())
    closes = opens * np.exp(random.normal(0, 0.01, days))
    frame = pd.DataFrame({"date": pd.bdate_range("2021-03-03", periods=days), "open": opens})
    high, low = np.maximum(opens, closes) * 1.01, np.minimum(opens, closes) * 0.99
    return frame.assign(high=high, low=low, close=closes)


def market(name="symbol"):
    both = [quotes().assign(**{name: "AAA"}), quotes(300, 1, 900).assign(**{name: "BBB"})]
    return pd.concat(both).sample(frac=1, random_state=0).reset_index(drop=True)


def expected(frame, period):
    frame = frame.sort_values("date")
    how = dict(zip(PRICES, ["first", "max", "min", "last"], strict=True))
    return frame.groupby(frame.date.dt.to_period(period).dt.start_time).agg(how)


@pytest.mark.parametrize("engine", ["memory", "duckdb", "dask"])
def test_unsorted_rows_of_two_tickers_give_the_candles_of_one(engine, tmp_path):
    frame = market()
    frame.to_parquet(tmp_path / "quotes.parquet", row_group_size=200)
    data = recommender.read(tmp_path / "quotes.parquet", engine=engine)
    for unit, period, ticker in (("week", "W", None), ("quarter", "Q", "BBB")):
        drawn = chart(data, "candlestick", unit=unit, ticker=ticker).values().set_index("date")
        wanted = expected(frame[frame.symbol == (ticker or "AAA")], period)
        assert list(drawn.index) == list(wanted.index)
        np.testing.assert_allclose(drawn, wanted)


def test_tickers_under_any_name_are_told_apart_and_can_have_panels():
    frame = market("thing")
    assert "Shows only AAA, of the 2 values of thing." in chart(frame, "candlestick").notes
    drawn = chart(frame, "candlestick", facet="thing", unit="month").values()
    for name, rows in frame.groupby("thing"):
        np.testing.assert_allclose(drawn[drawn.thing == name][PRICES], expected(rows, "M"))
    with pytest.raises(ChartfitError, match="no column tells them apart"):
        chart(frame.drop(columns="thing"), "candlestick")
    with pytest.raises(ChartfitError, match="AAA and BBB"):
        chart(frame, "candlestick", ticker="CCC")


def test_a_label_of_each_day_is_no_ticker():
    frame = quotes(60)
    frame["direction"] = np.where(frame.close > frame.open, "up", "down")
    assert len(chart(frame, "candlestick").values()) == 60


def test_hours_in_a_column_of_their_own_order_a_day():
    frame = quotes(12).assign(date=pd.date_range("2024-05-06", periods=3).repeat(4))
    shuffled = frame.assign(time=["09:00", "11:00", "13:00", "15:00"] * 3).iloc[::-1]
    drawn = chart(shuffled.reset_index(drop=True), "candlestick", unit="day").values()
    np.testing.assert_allclose(drawn.open, frame.open[::4])
    np.testing.assert_allclose(drawn.close, frame.close[3::4])


@pytest.mark.parametrize(("width", "unit"), [(3_000, "day"), (800, "week"), (340, "month")])
def test_the_period_fits_the_width(width, unit):
    one = chart(quotes(), "candlestick", size=(width, 400))
    assert (one.params["unit"], one.verdict) == (unit, "good")


def test_too_many_candles_get_measured_advice():
    one = chart(quotes(), "candlestick", size=(340, 300), unit="day")
    assert one.verdict == "poor" and one.fixes[0].params["unit"] == "month"


@pytest.mark.parametrize(
    "names",
    [
        "AAPL.Open|AAPL.High|AAPL.Low|AAPL.Close",
        "LOW.Open|LOW.High|LOW.Low|LOW.Close",
        "Open Price|High|Low|Close/Last",
        "Eröffnung|Hoch|Tief|Schlusskurs",
        "Apertura|Máximo|Mínimo|Último",
        "Ouverture|Plus haut|Plus bas|Clôture",
        "开盘价|最高价|最低价|收盘价",
        "o|h|l|c",
    ],
)
def test_prices_are_found_by_their_names(names):
    names = names.split("|")
    frame = quotes(30).set_axis(["date", *names], axis=1).assign(**{"Adj Close": 1.5})
    (found,) = quotes_of(recommender.read(frame.iloc[:, ::-1]))
    assert [column.name for column in found.prices] == names


def test_names_whose_values_disagree_are_no_prices():
    frame = quotes(30).rename(columns={"high": "low", "low": "high"})
    assert quotes_of(recommender.read(frame)) == ()
    with pytest.raises(ChartfitError, match="between low and high"):
        chart(frame, "candlestick", encoding={"x": "date", **{name: name for name in PRICES}})


@pytest.mark.parametrize("way", [1, -1])
def test_rows_in_order_give_the_candles_of_shuffled_ones(way):
    frame = quotes(90)
    frame.loc[[3, 40], "close"], frame.loc[7, "high"] = np.nan, np.inf
    ordered, shuffled = (
        chart(rows, "candlestick", ["date", *PRICES], unit="week")
        for rows in (frame[::way], frame.sample(frac=1, random_state=0))
    )
    assert ordered.values().equals(shuffled.values()) and ordered.why == shuffled.why
