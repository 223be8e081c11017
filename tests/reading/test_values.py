"""Numbers, dates and markers for missing values."""

import pytest

from recommender import ChartfitError, read
from tests.reading.tables import cells, kinds_of, read_column, said


@pytest.mark.parametrize(
    ("written", "values", "unit"),
    [
        (["1,234.5", "12", "1,000,000"], [1234.5, 12, 1e6], ""),
        (["1.234,5", "12", "1.000"], [1234.5, 12, 1000], ""),
        (["1 234,5", "1\u202f000", "1'000"], [1234.5, 1000, 1000], ""),
        (["12,34,567", "5"], [1234567, 5], ""),
        (["$1,200.50", "-$3", "($4.00)", "$(5)", "$ -"], [1200.5, -3, -4, -5, None], "$"),
        (["12,50 €", "−3,00 €"], [12.5, -3], "€"),
        (["26%", "3.5 %"], [26, 3.5], "%"),
        (["5 kg", "7.5kg"], [5, 7.5], "kg"),
        (["12-", "+4", "1e3", ".5", "１２", "7*"], [-12, 4, 1000, 0.5, 12, 7], ""),
        (["4", "-", "***", "n/a", " NA", "[c]", "#DIV/0!", "None"], [4, *[None] * 7], ""),
        (["4", "inf", "-Infinity", "NaN"], [4, None, None, None], ""),
        (["45,-", "1.200,–", "-3,50"], [45, 1200, -3.5], ""),
        (["1.2k", "950", "3M", "2 bn"], [1200, 950, 3e6, 2e9], ""),
        (["£3m", "-£1.5bn", "£20"], [3e6, -1.5e9, 20], "£"),
        (["1,5 Mio. €", "20 Tsd. €"], [1.5e6, 20_000], "€"),
        (["3m", "4.5 m"], [3, 4.5], "m"),
        (["6.0 b", "5.8 ep", ": c", "4.2 (p)"], [6, 5.8, None, 4.2], ""),
        (["1,200.00 CR", "45.00 DR"], [1200, -45], ""),
        (["IDR 500", "IDR 20"], [500, 20], "IDR"),
        (["▲5.2", "3.1", "△1"], [-5.2, 3.1, -1], ""),
        (["%12,5", "%3"], [12.5, 3], "%"),
        (["1 234,50 руб.", "45 руб."], [1234.5, 45], "руб."),
        (["2:03:45", "26:59:00"], [7425, 97140], "s"),
        (["1:23.5", "0:59.0"], [83.5, 59], "s"),
        (["0 days 01:00:00", "1 days 00:00:30"], [3600, 86430], "s"),
        (["5", "<1", "62", "<1"], [5, 0.5, 62, 0.5], ""),
        (["0", "<1", "<1", "1"], [0, 0.5, 0.5, 1], ""),
        (["0,31", "< 0,05", "1,2", ">10", "0,4", "n/a"], [0.31, 0.025, 1.2, 10, 0.4, None], ""),
        (["12%", "<1%", "40%"], [12, 0.5, 40], "%"),
        (["1,5", "2.5", "3,25"], [1.5, 2.5, 3.25], ""),
    ],
)
def test_number_spellings(written, values, unit):
    dataset = read_column(written)
    assert cells(dataset)["v"] == values
    assert (dataset.column("v").kind, dataset.column("v").unit) == ("number", unit)


def test_the_whole_file_decides_what_1_234_means():
    assert cells(read("a;b\n1.234;0,5\n2.500;1,25\n"))["a"] == [1234, 2500]
    assert cells(read("a;b\n1.234;0.5\n2.500;1.25\n"))["a"] == [1.234, 2.5]
    assert cells(read("a;b\n1,234;0.5\n2,500;1.25\n"))["a"] == [1234, 2500]


def test_a_decimal_mark_without_evidence_is_said_and_can_be_set():
    text = "a;b\n1,234;x\n2,500;y\n"
    assert said(read(text), "set the decimal mark")
    assert cells(read(text, decimal="comma"))["a"] == [1.234, 2.5]
    assert cells(read(text, decimal="."))["a"] == [1234, 2500]


def test_a_stray_word_is_named_and_mixed_units_are_not_added_up():
    dataset = read_column([*range(100, 400, 7), "about 12"])
    assert dataset.column("v").missing == 1
    assert said(dataset, "about 12")
    assert kinds_of(read_column(["5 kg", "3 g", "2 kg"]))["v"] == "category"


def test_none_and_na_stay_categories_where_they_are_categories():
    rows = ["NA,None,male,1", "EU,Mild,NA,NA", "AS,Severe,female,3", "NA,None,male,4"]
    found = cells(read("\n".join(["continent,pain,sex,n", *rows])))
    assert found["continent"] == ["NA", "EU", "AS", "NA"]
    assert found["pain"] == ["None", "Mild", "Severe", "None"]
    assert found["sex"] == ["male", None, "female", "male"]


@pytest.mark.parametrize(
    ("written", "value"),
    [
        *[
            (text, "2024-03-31")
            for text in (
                *("2024-03-31", "2024/3/31", "31/03/2024", "3/31/2024", "31.03.2024", "3/31/24"),
                *("31 Mar 2024", "31-MAR-24", "March 31st, 2024", "Sun, 31 Mar 2024", "31Mar2024"),
                *("31. März 2024", "31 de marzo de 2024", "2024年3月31日"),
                *("Sonntag, 31. März 2024", "31 марта 2024 г.", "31 marca 2024", "31 Mart 2024"),
            )
        ],
        ("2024-03-31T14:05:09Z", "2024-03-31 14:05:09"),
        ("3/31/2024 12:05 AM", "2024-03-31 00:05"),
        ("31.03.2024, 2:05 p.m.", "2024-03-31 14:05"),
        ("Sun Mar 31 2024 14:05:00 GMT+0200 (Central European Summer Time)", "2024-03-31 14:05"),
        ("Sun Mar 31 14:05:09 +0000 2024", "2024-03-31 14:05:09"),
        ("2024-03-31T14:05:09+02:00[Europe/Paris]", "2024-03-31 14:05:09"),
        ("31/Mar/2024:14:05:09 -0700", "2024-03-31 14:05:09"),
        ("31MAR2024:14:05:09", "2024-03-31 14:05:09"),
        ("31-MAR-24 02.05.09.000000 PM", "2024-03-31 14:05:09"),
        ("31.3.2024 14.05", "2024-03-31 14:05"),
        ("Mar 2024", "2024-03"),
        ("2024M03", "2024-03"),
        ("Q3 2024", "2024 Q3"),
        ("2024-W02", "2024-01-08"),
        ("14:05", "14:05"),
    ],
)
def test_date_spellings(written, value):
    dataset = read_column([written, "n/a", written])
    assert kinds_of(dataset)["v"] == "time"
    assert cells(dataset)["v"] == [value, None, value]


def test_one_date_order_holds_for_the_column_and_informs_the_others():
    found = cells(read("a,b\n01/02/2024,03/04/2024\n13/02/2024,05/04/2024\n"))
    assert (found["a"][0], found["b"][0]) == ("2024-02-01", "2024-04-03")


def test_an_ambiguous_date_order_is_said_and_can_be_set():
    dates = ["01/02/2024", "03/07/2024"]
    assert said(read_column(dates), "set the date order")
    assert cells(read_column(dates, date_order="dmy"))["v"] == ["2024-02-01", "2024-07-03"]
    assert cells(read_column(dates, date_order="mdy"))["v"] == ["2024-01-02", "2024-03-07"]


def test_a_monthly_series_shows_its_date_order():
    dates = [f"01/{month:02}/{year}" for year in (2022, 2023) for month in range(1, 13)]
    assert cells(read_column(dates))["v"][:2] == ["2022-01", "2022-02"]


def test_mixed_date_orders_are_not_guessed():
    dataset = read_column(["13/01/2024", "01/14/2024", "15/01/2024", "01/16/2024"])
    assert kinds_of(dataset)["v"] != "time"
    assert said(dataset, "Set the date order")


def test_differing_time_zones_meet_in_utc():
    dataset = read_column(["2024-01-01 12:00+02:00", "2024-01-01 05:00 EST", "2024-01-01T10:00Z"])
    assert set(cells(dataset)["v"]) == {"2024-01-01 10:00"}
    assert said(dataset, "UTC")


@pytest.mark.parametrize(
    ("name", "written", "first"),
    [
        ("Year", [1999, 2004, 2004], "1999"),
        ("built", [1957, 1901, 2004], "1957"),
        ("dxyr", [1981, 1968, 1968], "1981"),
        ("dob", ["03/15/48", "12/01/72"], "1948-03-15"),
        ("v", [2001, 2002, 2003, 2004], "2001"),
        ("date", [45382, 45390], "2024-03-31"),
        ("date", [20240331, 20240402], "2024-03-31"),
        ("timestamp", [1711843200, 1711843260], "2024-03-31"),
    ],
)
def test_times_written_as_numbers(name, written, first):
    assert cells(read_column(written, name))[name][0] == first


@pytest.mark.parametrize("written", [["1.2.10", "1.3.11"], ["2010-11", "2011-12"], ["May", "June"]])
def test_what_only_looks_like_a_date(written):
    assert cells(read_column(written))["v"] == written


def test_an_impossible_kind_is_refused():
    with pytest.raises(ChartfitError, match="can be read as a number"):
        read_column(["red", "green"], kinds={"v": "number"})
    with pytest.raises(ChartfitError, match="can be read as a date"):
        read_column(["red", "green"], kinds={"v": "time"})


@pytest.mark.parametrize(
    "written",
    [
        ["5K", "10K"],
        ["1B", "2B", "3B"],
        ["▲2", "▼1", "▲3", "▲4", "5"],
        ["<=50K", ">50K"],
        ["1", "2", "3", ">3"],
        ["<18", "18-64", ">64"],
    ],
)
def test_what_only_looks_like_a_number(written):
    assert cells(read_column(written))["v"] == written


def test_a_duration_of_two_parts_is_counted_in_the_first():
    assert cells(read_column(["3:45", "1:30"], "Duration"))["Duration"] == [3.75, 1.5]


def test_financial_years_can_be_made_times():
    dataset = read_column(["2010-11", "2011-12", "2012/2013"], kinds={"v": "time"})
    assert cells(dataset)["v"] == ["2010", "2011", "2012"]


def test_a_given_decimal_mark_leaves_other_spellings_as_text():
    dataset = read("lat;n\n52.52;1.234\n48.1;2.000\n", decimal=",")
    assert cells(dataset) == {"lat": ["52.52", "48.1"], "n": [1234, 2000]}


def test_what_a_limit_counts_as_is_said():
    assert said(read_column([5, "<1", 62, "<1"]), "2 cells with only a limit (“<1”)")


def test_a_fill_value_is_kept_but_pointed_out():
    assert said(read_column([3.5, -9999, 4.1]), "-9999 lies far below")
    assert not said(read_column([-800, -999, 4.1]), "far below")
