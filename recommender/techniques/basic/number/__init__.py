"""The headline number, with its change from the previous complete period and a sparkline."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.plotting import words
from recommender.plotting.aggregates import COUNT, PLAIN, STEPWISE
from recommender.plotting.periods import UNITS
from recommender.plotting.plot import Plot
from recommender.semantics.grain import grain_of
from recommender.semantics.headline import headline_of, is_binary
from recommender.techniques.base import Technique
from recommender.techniques.basic.line.wide import fold_periods, is_wide
from recommender.techniques.basic.number import tile
from recommender.techniques.basic.number.reading import RATE, Reading, clock, history, label, read
from recommender.techniques.common.aggregates import AGGREGATE, PER, chosen_aggregate, value_role
from recommender.techniques.common.periods import (
    MOST_PERIODS,
    TIME,
    narrowed_unit,
    own_unit,
    unit_setting,
    units_for,
)
from recommender.techniques.roles import NUMBER, Encoded, Role
from recommender.techniques.settings import Metric, Setting
from recommender.techniques.view import Fold, Goal, Measurement, Proposal, Values, View

# Rows of events in a period, below which its change is mostly chance.
STEADY_ROWS = 10
_CHOICES = tuple(c for c in AGGREGATE.choices if c[0] not in ("share", *STEPWISE))


def _units(view: View, time: Column) -> list[str]:
    """The periods that people report in, the likeliest first: the table's own, or the month."""
    own, possible = own_unit(time), units_for(time)
    grain = grain_of(view.data.unfiltered)
    recorded = bool(view.folded or (grain and grain.timed))
    if own in ("week", "month", "quarter", "year") and (recorded or time.grain):
        return [own]
    if own and recorded and view["aggregate"] == "last":
        return [own]
    # Censuses lie years apart, and each is compared with the one before.
    if not set(possible) - {"decade"} or (recorded and not own and "day" not in possible):
        return ["exact"]
    span, rows = time.high - time.low, view.whole.data.rows
    order = ("month", "quarter", "year", "week", "day", "hour", "minute", "second")
    units = [unit for unit in order if unit in possible and span >= 1.5 * UNITS[unit]]
    return sorted(units, key=lambda u: not recorded and rows * UNITS[u] / span < STEADY_ROWS)


def _unit(view: View) -> str:
    """The first unit with two complete periods to compare, or else with one."""
    time = clock(view)
    units = _units(view, time) if time and time.varies else []
    for wanted in (2, 1):
        for unit in units:
            past = history(view.whole.having(unit=unit))
            if past is not None and len(past.starts) >= wanted:
                return unit
    return units[0] if units else "exact"


def _is_combined(view: View, reading: Reading) -> bool:
    """A latest value is named by its date, and one row is no total."""
    return reading.rows > 1 and not (view["aggregate"] == "last" and reading.period)


def _finding(view: View, reading: Reading) -> str:
    statistic, change = reading.statistic, tile.change_of(reading, "up", "down")
    period = reading.period.replace("All", "all")
    subject = statistic.title(_is_combined(view, reading)) + f" ({period})" * bool(period)
    said = f"{subject} {words.agreeing(subject)} {statistic.show(reading.value)}"
    if reading.compared is None:
        return f"{said}."
    before, after = map(statistic.show, reading.compared)
    if view["scope"] == "whole":
        return f"{said}. For {reading.labels[1]} it is {after}, {change} ({before})."
    return f"{said}, {change} ({before})."


def _remarks(view: View, reading: Reading) -> tuple[str, ...]:
    past, said = reading.history, []
    if past is not None and len(past.unfinished):
        names = words.listing([label(view, t).removeprefix("end of ") for t in past.unfinished], 3)
        fate = "not compared" if view["scope"] == "whole" else "left out"
        said.append(f"Incomplete, and {fate}: {names}.")
    grain = grain_of(view.data.unfiltered)
    # In a panel, a total also changes when members come and go.
    yearly = view["unit"] in ("exact", own_unit(view.x)) if past else False
    if past and reading.compared and yearly and (view.folded or (grain and grain.timed)):
        before, after = past.rows[-2:]
        if before != after:
            said.append(f"Compares {words.count(int(after), 'row')} with {before:,.0f} before.")
    return tuple(said)


class Number(Technique):
    name = "number"
    label = "Headline number"
    takes = "one column to sum up, one time column, or both"
    purpose = "Gives one figure, with its change from the previous complete period."
    limit = "The figure, its period and its change need room to be written out."
    goals = (Goal.TREND,)
    familiarity = 1.0
    takes_screened = False
    combines_rows = True
    roles = (
        Role("x", "Time", TIME, required=False, settings=("unit", "scope")),
        value_role("y", "Figure"),
        PER,
        Role("periods", "Periods", NUMBER, required=False, most=MOST_PERIODS),
    )
    settings = (
        Setting(
            "scope",
            "Figure of",
            "choice",
            "The change is always that between the last two complete periods.",
            choices=(("latest", "The latest complete period"), ("whole", "The whole range")),
        ),
        unit_setting("Period", "The length of the periods that are compared.", "Recorded time"),
        replace(AGGREGATE, choices=(*_CHOICES, (RATE, "Share of yes"))),
    )
    metrics = (
        Metric(
            "readability",
            "Text that fits",
            "The share of the tile's lines that are written in full.",
            "Whole lines ÷ all lines, with the figure at 18 px or more and the rest at 11 px.",
        ),
        Metric("value", "Figure", "The figure before it is rounded.", format="number"),
    )

    def encode(self, data: Dataset, columns: Sequence[Column]) -> Encoded | None:
        if is_wide(data, columns) and all(column.name in data.periods for column in columns):
            return {"periods": sorted(columns, key=lambda column: data.periods[column.name])}
        times = [column for column in columns if column.kind is Kind.TIME]
        values = [column for column in columns if column not in times]
        return {"x": times, "y": values} if len(times) <= 1 and len(values) <= 1 else None

    def conflict(self, data: Dataset, encoded: Encoded) -> str | None:
        periods = encoded.get("periods", ())
        alone = sum(map(len, encoded.values())) == len(periods) and is_wide(data, periods)
        return None if alone or not periods else "Periods stand alone, three or more of them."

    def fold(self, view: View) -> Fold | None:
        return fold_periods(view.data, periods) if (periods := view.all("periods")) else None

    def offered_roles(self, view: View) -> Sequence[Role]:
        return self.roles[-1:] if view.all("periods") else self.roles[:-1]

    def choose(self, data: Dataset) -> Proposal | None:
        periods = [c for c in data.columns if c.name in data.periods and c.present]
        if is_wide(data, periods):
            return Proposal(tuple(periods), 0.5)
        found = headline_of(data)
        return Proposal(tuple(filter(None, [found.time, found.value])), 0.5)

    def tune(self, view: View) -> Mapping[str, Any]:
        value = view.role("y")
        rate = value is not None and not view["aggregate"] and not view.role(PER.name)
        rate = rate and value is not None and is_binary(value)
        view = view.having(aggregate=RATE if rate else chosen_aggregate(view, value))
        view = view.having(unit=view["unit"] or _unit(view))
        scope = view["scope"] or ("latest" if history(view.whole) else "whole")
        return view.having(scope=scope).settings

    def measure(self, view: View) -> Measurement:
        reading, laid = read(view), tile.lay_out(view)
        sentence = "The figure and all that is said of it fit."
        if laid.legible < 1:
            sentence = f"Only {words.percent(laid.legible)} of the lines of text fit."
        notes = _remarks(view, reading) + reading.statistic.measure.notes
        if view["scope"] == "whole" and not view.folded:
            notes += words.left_out(view.data.rows - reading.rows, view.all("y") + view.all("per"))
        elif (time := clock(view)) is not None and view.split is None:
            notes += words.left_out(time.missing, [time])
        if reading.history is not None and reading.compared is None:
            notes += ("No change is given: the period before is incomplete or has no value.",)
        metrics = {"value": float(reading.value)}
        return Measurement(laid.legible, sentence, metrics, _finding(view, reading), notes)

    def title(self, view: View) -> str:
        reading = read(view)
        return reading.statistic.title(_is_combined(view, reading))

    def plot(self, view: View) -> Plot:
        return tile.plot(view, " ".join(_remarks(view, read(view))))

    def values(self, view: View) -> Values:
        """The figure first, and then each other complete period from the latest back."""
        reading, value = read(view), view.role("y")
        overall = view["scope"] == "whole"
        periods, values = [reading.period] * overall, [reading.value] * overall
        if (past := reading.history) is not None:
            known = np.flatnonzero(~np.isnan(past.values))[::-1]
            periods += [label(view, start, iso=True) for start in past.starts[known]]
            values += past.values[known].tolist()
        if (time := clock(view)) is not None:
            yield time.name, periods
        yield COUNT if value is None else value.name, values

    def narrow(self, view: View, setting: Setting) -> Setting:
        value = view.role("y")
        if setting.name == "unit":
            return narrowed_unit(setting, view.role("x"), view["unit"])
        if setting.name != AGGREGATE.name:
            return replace(setting, control=setting.name != "scope" or clock(view) is not None)
        allowed = {view["aggregate"]}
        if value is not None and not view.role(PER.name):
            allowed |= {"distinct", *[RATE] * is_binary(value)}
            allowed |= {*PLAIN, "last"} if value.kind is Kind.NUMBER else set()
        choices = tuple(choice for choice in setting.choices if choice[0] in allowed)
        return replace(setting, choices=choices, control=len(choices) > 1)


TECHNIQUE = Number()
