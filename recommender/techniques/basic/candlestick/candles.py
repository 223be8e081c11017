"""The candles of one instrument: each period's first open, extremes and last close."""

from dataclasses import dataclass

import numpy as np

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.data.memory import MemoryTable
from recommender.data.table import Aggregate, Exact, Floats, Groups, Levels
from recommender.errors import ChartfitError, NoValues
from recommender.plotting import words
from recommender.plotting.aggregates import require_rows
from recommender.plotting.periods import UNITS, period_start
from recommender.properties import cached_property
from recommender.semantics.prices import PRICES, tickers_of, time_of_day
from recommender.techniques.view import View

MOST_CANDLES, MOST_TICKERS = 20_000, 50_000
# With more of its times than this share quoted at two prices, a series is really several.
DOUBLED = 0.02


@dataclass(frozen=True)
class Candles:
    """Rising times, and a row of `prices` for each of `PRICES`."""

    x: Floats
    prices: Floats
    notes: tuple[str, ...]

    @cached_property
    def gaps(self) -> tuple[float, float]:
        """The least and the usual time between two candles, of which there must be several."""
        gaps = np.diff(self.x)
        return float(gaps.min()), float(np.quantile(gaps, 0.25))

    @cached_property
    def extremes(self) -> tuple[int, int]:
        """The candles with the highest high and the lowest low."""
        return int(self.prices[1].argmax()), int(self.prices[2].argmin())

    @cached_property
    def span(self) -> tuple[float, float]:
        return self.prices.min(), self.prices.max()


def prices(view: View) -> list[Column]:
    return [view.all(role)[0] for role in PRICES]


def tickers(data: Dataset, name: str) -> dict[str, str | float]:
    """The values of a column in these rows by their labels, the most quoted first."""
    column = data.column(name)
    found = data.cached(("quoted", name), lambda: data.table.frequencies(name, MOST_TICKERS))
    return {column.label(value): value for value in found.values}


def one_instrument(view: View) -> tuple[Dataset, tuple[str, ...]]:
    """The rows of the chosen or else the most quoted instrument, and what that leaves out."""
    data, said = view.data, []
    for at, name in enumerate(tickers_of(data, view.x)):
        column, known = data.column(name), tickers(data, name)
        label = (not at and view["ticker"]) or next(iter(known), None)
        if label is None:
            continue
        if label not in known:
            raise NoValues(
                f"No row has {label[:80]!r} in {name!r}. Set ticker to one of "
                f"{words.listing([*map(words.brief, known)], 6)}."
            )
        if len(known) > 1 or column.missing:
            data = data.subset(Levels(name, (known[label],)), 0)
        if len(known) > 1:
            others = f"{len(known):,} values of {words.name(column)}"
            said.append(f"Shows only {words.brief(label)}, of the {others}.")
    return data, tuple(said)


def _by_time(data: Dataset, times: list[str], columns: list[Column]) -> tuple[Groups, Floats]:
    """The rows of each time, with their open, high, low and close, then least open and close."""
    opens, highs, lows, closes = names = [column.name for column in columns]
    asked: list[Aggregate] = [(opens, "max"), (highs, "max"), (lows, "min"), (closes, "max")]
    asked += [(opens, "min"), (closes, "min")]
    if len(times) == 1 and isinstance(data.table, MemoryTable):
        rows = data.sample([*times, *names], data.rows)[1]
        x = rows[times[0]]
        # Quotes mostly come in order, each at a time of its own, and then need no grouping.
        for way in (slice(None), slice(None, None, -1)):
            if len(x) > 1 and (x[way][1:] > x[way][:-1]).all():
                found = np.array([rows[name][way] for name, _ in asked])
                return Groups((x[way],), np.ones(len(x), np.int64)), found
    groups = data.group([*map(Exact, times)], [*dict.fromkeys(asked)])
    return groups, np.array([groups.aggregates[one] for one in asked])


def quotes(view: View) -> Candles:
    """A candle for each recorded time. They are sorted, whatever the order of the rows."""
    data, columns = one_instrument(view)[0], prices(view)

    def count() -> Candles:
        hour = time_of_day(data, view.x)
        groups, found = _by_time(data, [c.name for c in (view.x, hour) if c], columns)
        known = ~np.isnan(found).any(axis=0)
        require_rows(groups.counts[known], view.columns)
        x = groups.keys[0].astype(float)
        if not known.all():
            x, found = x[known], found[:, known]
        if hour and not (x % UNITS["day"]).any():
            x = x + groups.keys[1][known] % UNITS["day"]
        notes = words.left_out(data.rows - int(groups.counts[known].sum()), view.columns)
        ends = found[0:4:3]
        if doubled := int((ends != found[4:]).any(axis=0).sum()):
            if doubled > max(DOUBLED * len(x), 1):
                raise ChartfitError(
                    f"{doubled:,} times in {view.x.name!r} have several rows with different "
                    "prices, and no column tells them apart. Filter the table to one instrument."
                )
            times = words.count(doubled, "time has", "times have")
            notes += (f"{times} rows that disagree; the middle of their prices is taken.",)
            ends[:] = (ends + found[4:]) / 2
        if odd := int(((ends > found[1]) | (ends < found[2])).any(axis=0).sum()):
            rows = words.count(odd, "row has", "rows have")
            notes += (f"{rows} an open or close outside the range from low to high.",)
        return Candles(x, found[:4], notes)

    return data.cached(("quotes", *view.names), count)


def merged(each: Candles, unit: str) -> Candles:
    """A candle for each period that has quotes, placed at its start."""
    starts = period_start(each.x, unit)
    first = np.flatnonzero(np.diff(starts, prepend=-np.inf))
    last, (opens, highs, lows, closes) = np.append(first[1:], len(starts)) - 1, each.prices
    extremes = np.maximum.reduceat(highs, first), np.minimum.reduceat(lows, first)
    return Candles(starts[first], np.array([opens[first], *extremes, closes[last]]), each.notes)


def _candles(view: View, unit: str) -> Candles:
    def merge() -> Candles:
        # Longer periods are made of whole days, which are far fewer than the quotes may be.
        return merged(_candles(view, "day" if UNITS[unit] > UNITS["day"] else "exact"), unit)

    if unit == "exact":
        return quotes(view)
    return one_instrument(view)[0].cached(("candles", view.names, unit), merge)


def lay_out(view: View) -> Candles:
    candles = _candles(view, view["unit"])
    if len(candles.x) > MOST_CANDLES:
        raise ChartfitError(f"{len(candles.x):,} candles are too many. Choose a longer unit.")
    if view["log"] and candles.prices.min() <= 0:
        raise ChartfitError("A log axis needs prices above zero. Use a linear axis.")
    return candles


def step(view: View) -> float:
    """The least time between two candles, which is the room that each gets."""
    gaps = np.diff(lay_out(view).x)
    return float(gaps.min()) if len(gaps) else UNITS.get(view["unit"], UNITS["day"])


def _across(view: View) -> tuple[float, float]:
    x, room = lay_out(view).x, 0.6 * step(view)
    return x[0] - room, x[-1] + room


def _up(view: View) -> tuple[float, float]:
    found = lay_out(view).prices
    low, high = found.min(), found.max()
    if view["log"]:
        factor = max((high / low) ** 0.04, 1.001)
        return low / factor, high * factor
    room = 0.04 * (high - low) or 1
    return max(low - room, 0) if low >= 0 else low - room, high + room


def ranges(view: View) -> tuple[tuple[float, float], tuple[float, float]]:
    """The ranges of the two axes, which all panels share."""
    return view.extent(_across), view.extent(_up)
