"""What a column's name suggests about its values. A guess here only picks a default."""

import re
from functools import lru_cache

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset


def _vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Things that are counted at a moment: they add up across places, but not across time.
STOCKS = _vocabulary(
    "population pop inhabitants residents headcount staff employees servants stock inventory "
    "balance capacity subscribers members bevölkerung einwohner población 人口"
)
FLOWS = _vocabulary(
    "count counts freq frequency quantity qty amount sales revenue "
    "revenues turnover profit cost costs spend spending expenditure expense expenses budget "
    "receipts votes cases deaths births visits visitors views clicks impressions orders units "
    "passengers patients admissions respondents downloads bytes emissions exports imports "
    "anzahl summe umsatz betrag menge montant cantidad importe ventas"
)
RATES = _vocabulary(
    "rate ratio pct percent percentage share proportion per avg average mean median price unit "
    "index score rating rank year age density margin growth change max min temperature temp "
    "phone serial order line expectancy living anteil quote preis je taux prix precio tasa"
)
NUMBERS = _vocabulary("n num number")
TOTALS = _vocabulary("total totals sum subtotal grand line value")
HEADLINES = _vocabulary("total sales revenue amount value population insgesamt summe 総数")
TALLIES = _vocabulary("freq frequency count counts n")
OUTCOMES = _vocabulary(
    "y class label target outcome result response species type diagnosis survived status price "
    "sales revenue profit total cost amount value score rating quality delay wage income mpg"
)
CALENDAR_PARTS = _vocabulary("year yr quarter month week weekday wday dow day hour minute")
CALENDAR_NAMES = _vocabulary(
    "jan feb mar apr may jun jul aug sep oct nov dec mon tue wed thu fri sat sun"
)
SEQUENCES = _vocabulary("time t step epoch period age day days week weeks month months hour")


@lru_cache(maxsize=4096)
def name_words(name: str) -> frozenset[str]:
    """The lower-case words of a name written in any style: "unitPrice", "unit_price"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return frozenset(re.findall(r"[^\W\d_]+", spaced.casefold()))


def _suggests(column: Column, vocabulary: frozenset[str]) -> bool:
    return not vocabulary.isdisjoint(name_words(column.name))


def is_rate(column: Column) -> bool:
    return "%" in column.title or _suggests(column, RATES)


def adds_up(column: Column) -> bool:
    """Whether a sum of its values means something. Rates, prices and years do not add up."""
    if column.kind is not Kind.NUMBER or is_rate(column):
        return False
    money = column.is_money and _suggests(column, frozenset({"value"}))
    # "Total" alone names a sum; in "total length" it only describes a measurement.
    total = name_words(column.name) <= TOTALS and bool(name_words(column.name) - {"value"})
    # "Number of orders" and a bare "n" are counts; "n1" and "num_2" only number the columns.
    tally = _suggests(column, NUMBERS) and (len(name_words(column.name)) > 1 or column.name == "n")
    return money or total or tally or _suggests(column, FLOWS) or is_stock(column)


def adds_up_over_rows(data: Dataset, column: Column) -> bool:
    """As `adds_up`, but not for a stock that the table lists again for every date."""
    return adds_up(column) and not (is_stock(column) and data.chartable(Kind.TIME))


def frequency_column(data: Dataset) -> Column | None:
    """In a table that is already tallied, the column that says how many cases a row stands for."""

    def find() -> Column | None:
        numbers = [column for column in data.columns if column.kind is Kind.NUMBER]
        if len(numbers) != 1 or not _suggests(tally := numbers[0], TALLIES):
            return None
        groups = [column.sample.tolist() for column in data.chartable(Kind.CATEGORY)]
        once = len(groups) > 1 and len(set(zip(*groups, strict=True))) == data.rows
        return tally if once and tally.whole and tally.low >= 0 else None

    return data.cached("frequency column", find)


def is_headline(column: Column) -> bool:
    """Whether it sounds like the amount that the table was made to report."""
    return adds_up(column) and _suggests(column, HEADLINES)


def is_stock(column: Column) -> bool:
    return _suggests(column, STOCKS)


def is_code(column: Column) -> bool:
    """Whether its categories are written mostly in digits, and so mean little to a reader."""
    text = "".join(map(column.label, column.sample_present[:50].tolist()))
    return not column.continuous and 2 * sum(map(str.isalpha, text)) < len(text)


def is_outcome(column: Column) -> bool:
    """Whether it sounds like the thing to be explained, which belongs on the vertical axis."""
    return _suggests(column, OUTCOMES)


def is_calendar_part(column: Column) -> bool:
    return len(name_words(column.name)) <= 3 and _suggests(column, CALENDAR_PARTS)


def is_calendar_category(column: Column) -> bool:
    """Whether its ordered values are months, weekdays or other steps in time."""
    starts = {label[:3].casefold() for label in column.order or ()}
    return bool(starts) and (
        starts <= CALENDAR_NAMES or _suggests(column, SEQUENCES | CALENDAR_PARTS)
    )


def is_sequence(column: Column) -> bool:
    """Whether a number column runs like time, so that a line along it makes sense."""
    named = len(name_words(column.name)) <= 2 and _suggests(column, SEQUENCES | CALENDAR_PARTS)
    if column.kind is not Kind.NUMBER or not named:
        return False
    # A duration, such as a travel time, takes any value in any order.
    stepwise = column.whole or 3 * column.sample_distinct <= len(column.sample)
    return stepwise or bool(np.all(np.diff(column.sample_present) >= 0))


def time_order(data: Dataset) -> Column | None:
    """The column that says which rows are the latest: the first of times, or else of steps."""
    times = [column for column in data.columns if column.kind is Kind.TIME]
    return next(
        filter(lambda column: column.present, [*times, *filter(is_sequence, data.columns)]), None
    )
