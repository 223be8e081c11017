"""The candlestick chart, limited by candles that are too narrow or too short to read."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import Any

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.errors import ChartfitError
from recommender.plotting import theme, words
from recommender.plotting.axes import ValueAxis
from recommender.plotting.groups import typed
from recommender.plotting.periods import UNITS, period_label
from recommender.plotting.plot import Plot
from recommender.plotting.scales import Scale
from recommender.semantics.lexicon import means, words_of
from recommender.semantics.prices import PRICES, are_in_order, price_sets, quotes_of, tickers_of
from recommender.spec import Change
from recommender.techniques.base import Technique
from recommender.techniques.basic.candlestick.candles import (
    lay_out,
    one_instrument,
    prices,
    quotes,
    ranges,
    step,
    tickers,
)
from recommender.techniques.common.limits import ENOUGH_COMPARABLE, Limit, tightest
from recommender.techniques.common.periods import (
    HOVER_FORMATS,
    TIME,
    coverage,
    narrowed_unit,
    unit_setting,
)
from recommender.techniques.roles import NUMBER, Encoded, Role
from recommender.techniques.settings import Metric, Setting
from recommender.techniques.view import Goal, Measurement, Proposal, Values, View

# The pixels that a candle needs: across for a body wider than its wick, and from low to high.
NARROWEST, SHORTEST = 5, 3
# Prices that grow by this factor get a log axis.
LOG_FROM = 20
FEWEST_CANDLES, MOST_OPTIONS = 8, 30
DIGITS = 5


def _units(view: View) -> list[str]:
    """The units that leave each candle its room, the finest first."""
    x = quotes(view).x
    if len(x) < 2:
        return ["exact"]
    (least, usual), span = quotes(view).gaps, x[-1] - x[0]
    lengths = {unit: length for unit, length in UNITS.items() if length > 0.9 * usual}
    if not lengths or min(lengths.values()) > 1.15 * usual:
        lengths = {"exact": least, **lengths}
    roomy = [u for u, n in lengths.items() if (span / n + 2) * NARROWEST <= view.width]
    roomy = roomy or [*lengths][-1:]
    return roomy[:1] + [unit for unit in roomy[1:] if span / lengths[unit] >= FEWEST_CANDLES]


def _limit(view: View) -> Limit:
    candles, ((left, right), up) = lay_out(view), ranges(view)
    scaled = np.log if view["log"] else np.asarray
    lengths = np.ptp(scaled(candles.prices), axis=0) / np.ptp(scaled(up)) * view.height
    count, pitch = len(lengths), step(view) / (right - left) * view.width
    short = int(((lengths < SHORTEST) & (lengths > 0)).sum())
    each = "The one candle" if count == 1 else f"Each of the {count:,} candles"
    room = f"{each} has {words.number(pitch, 2)} px"
    return tightest(
        Limit(
            min(pitch / NARROWEST, 1.0),
            room + f" of the {NARROWEST} it needs" * bool(pitch < NARROWEST) + ".",
        ),
        Limit(
            min((1 - short / count) / ENOUGH_COMPARABLE, 1.0),
            f"{short:,} of the {count:,} candles are under {SHORTEST} px tall.",
        ),
    )


def _subject(view: View) -> str:
    """ "AAPL price", from the ticker or from what the four names begin with."""
    letters = zip(*(column.name for column in prices(view)), strict=False)
    shared = "".join(own[0] for own in takewhile(lambda own: len(set(own)) == 1, letters))
    shared = shared.rstrip(" ._-:") if not shared[-1:].isalnum() else ""
    named = words_of(shared) and not means(shared, "price")
    whose = view["ticker"] or (shared if named else "")
    return f"{words.brief(whose)} price" if whose else "Price"


def _finding(view: View) -> str:
    each, close = quotes(view), prices(view)[3]
    (opens, highs, lows, closes), (highest, lowest) = each.prices, each.extremes

    def point(values: np.ndarray, at: Any) -> str:
        return f"{words.amount(values[at], close, DIGITS)} ({view.x.shown(each.x[at])})"

    change = ""
    if opens[0] > 0 and closes[-1] != opens[0]:
        way = "up" if closes[-1] > opens[0] else "down"
        change = f", {way} {words.number(abs(closes[-1] / opens[0] - 1) * 100)}%"
    return (
        f"The price opens at {point(opens, 0)} and closes at {point(closes, -1)}{change}. Its "
        f"high is {point(highs, highest)} and its low {point(lows, lowest)}."
    )


def _remarks(view: View) -> tuple[str, ...]:
    x, unit = lay_out(view).x, view["unit"]
    said = one_instrument(view)[1]
    ends = np.unique(x[[0, -1]])
    partial = ends[~coverage(view.whole.data, view.x, unit).holds(ends)]
    if names := words.listing([period_label(view.x, start, unit) for start in partial]):
        said += (f"The data covers only part of {names}.",)
    return said


class Candlestick(Technique):
    name = "candlestick"
    label = "Candlestick chart"
    takes = "one time column and four prices: open, high, low and close"
    purpose = "Shows where a price opened and closed in each period, and how far it ranged."
    limit = "A candle needs a few pixels, so a long history is drawn in longer periods."
    goals = (Goal.TREND,)
    familiarity = 0.6
    takes_screened = False
    roles = (
        Role("x", "Time", TIME, settings=("unit",)),
        *(Role(price, price.capitalize(), NUMBER) for price in PRICES),
    )
    settings = (
        unit_setting("One candle for each", "Longer periods give wider candles.", "Row"),
        Setting("ticker", "Instrument", "text", "Which of several in the table.", searchable=True),
        Setting("log", "Log scale", "bool", "Gives equal changes in percent equal heights."),
    )
    metrics = (
        Metric(
            "readability",
            "Candles you can read",
            "Falls when candles are too narrow for a body, or too short to show their range.",
            "The least of: pixels for each candle ÷ 5; candles at least 3 px tall ÷ 70% of all.",
        ),
        Metric("candles", "Candles", "The periods that have prices.", format="count"),
    )

    def encode(self, data: Dataset, columns: Sequence[Column]) -> Encoded | None:
        """The prices by their names, or else in the order open, high, low, close."""
        times = [column for column in columns if column.kind is Kind.TIME]
        numbers = [column for column in columns if column.kind is Kind.NUMBER]
        if (len(times), len(numbers), len(columns)) != (1, 4, 5):
            return None
        found = next(iter(price_sets(numbers)), numbers)
        roles = {role: [column] for role, column in zip(PRICES, found, strict=True)}
        return {"x": times, **roles} if are_in_order(found) else None

    def conflict(self, data: Dataset, encoded: Encoded) -> str | None:
        if are_in_order([encoded[role][0] for role in PRICES]):
            return None
        return "Open and close must lie between low and high. Check which column has which role."

    def choose(self, data: Dataset) -> Proposal | None:
        return next((Proposal((q.time, *q.prices), 1.0) for q in quotes_of(data)), None)

    def tune(self, view: View) -> Mapping[str, Any]:
        names = tickers_of(view.data, view.x)
        if view["ticker"] and not names:
            raise ChartfitError("The table holds one instrument only. Leave the ticker out.")
        if view["ticker"] is None:
            # Where each instrument has a panel, each panel shows its own.
            own = not names or (view.split is not None and view.split.key.column in names)
            view = view.having(ticker="" if own else next(iter(tickers(view.data, names[0])), ""))
        if view["log"] is None:
            low, high = quotes(view).span
            view = view.having(log=bool(0 < LOG_FROM * low < high))
        tried = [
            view.having(unit=unit) for unit in ([view["unit"]] if view["unit"] else _units(view))
        ]
        wanted = view["min_readability"]
        return max(tried, key=lambda one: min(_limit(one).readability, wanted)).settings

    def measure(self, view: View) -> Measurement:
        candles = lay_out(view)
        notes = _remarks(view) + candles.notes
        return Measurement(*_limit(view), {"candles": len(candles.x)}, _finding(view), notes)

    def title(self, view: View) -> str:
        each = "" if view["unit"] == "exact" else f" per {view['unit']}"
        return f"{_subject(view)}{each}: open, high, low and close"

    def plot(self, view: View) -> Plot:
        candles, (across, up), time = lay_out(view), ranges(view), Scale.of(view.x)
        trace = {"type": "candlestick", "x": time.plotted(candles.x), "name": ""}
        trace |= dict(zip(PRICES, candles.prices, strict=True))
        for way, colour in (("increasing", theme.MAIN), ("decreasing", theme.ACCENT)):
            trace[way] = {"line": {"color": colour, "width": 1}, "fillcolor": colour}
        options = {"rangeslider": {"visible": False}}
        unit = prices(view)[3].shown_unit
        key = "Blue rose from open to close, and red fell."
        return Plot(
            [{**trace, "showlegend": False}],
            ValueAxis(time, across, {**options, "hoverformat": HOVER_FORMATS.get(view["unit"])}),
            ValueAxis(Scale(f"Price ({unit})" if unit else "Price", *up, view["log"], unit=unit)),
            remark=" ".join([*_remarks(view), key]),
            margins={"right": 24},
            layout={"boxgap": 0.1, "boxgroupgap": 0.2},
        )

    def values(self, view: View) -> Values:
        candles = lay_out(view)
        yield view.x.name, typed(view.x, candles.x)
        yield from zip((column.name for column in prices(view)), candles.prices, strict=True)

    def remedies(self, view: View) -> Iterable[Change]:
        yield from self.retunings(view)
        if not view["log"] and lay_out(view).prices.min() > 0:
            yield Change({"log": True})
        yield from self.larger_windows(view)

    def narrow(self, view: View, setting: Setting) -> Setting:
        if setting.name == "unit":
            return narrowed_unit(setting, view.x, view["unit"])
        return replace(setting, control=setting.name != "ticker" or bool(view["ticker"]))

    def options(self, view: View, setting: Setting, query: str) -> list[tuple[Any, str]]:
        names = tickers_of(view.data, view.x)
        labels = tickers(view.data, names[0]) if names else ()
        return [(text, text) for text in labels if query.casefold() in text.casefold()][
            :MOST_OPTIONS
        ]


TECHNIQUE = Candlestick()
