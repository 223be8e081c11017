"""From an `Intent` to specifications. What the words leave open, the columns' roles decide."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from recommender.asking.casting import Cast, cast_of
from recommender.asking.intent import Field, Intent, is_time
from recommender.asking.row_choice import conditions_for
from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.plotting.periods import UNITS, period_key
from recommender.ranking.questions.base import MOST_COLOURS, Subject
from recommender.ranking.questions.records import reporting_period
from recommender.semantics.coordinates import coordinate_pair
from recommender.semantics.groupings import groups_well
from recommender.semantics.lexicon import has_word, mentions
from recommender.semantics.regions import region_column
from recommender.semantics.roles import is_flag
from recommender.semantics.shapes import Shape, is_question
from recommender.semantics.surveys import battery_of
from recommender.spec import COLUMNS, ChartSpec
from recommender.techniques import get_technique

FEWEST_POINTS, MOST_TIME_BARS, BANDS = 4, 200, 8
MOST_SLICES = 5
_PLANNED = ("bar", "line", "scatter", "histogram")

Roles = Mapping[str, Any]


class Planner:
    """Makes the specifications that may answer one intent, the best first."""

    def __init__(self, intent: Intent, table: Subject) -> None:
        self.intent, self.table = intent, table
        self.cast: Cast = cast_of(intent, table)

    def named(self) -> Iterator[ChartSpec]:
        """The ways to draw the kind of chart that was named."""
        name, cast = self.intent.technique, self.cast
        lone = len(cast.numbers) == 1 and not cast.numbers[0].aggregate and cast.time is None
        if name in ("bar", "histogram"):
            alone = not cast.groups or self.intent.says("counted")
            binned = lone and (name == "histogram" or alone)
            yield from self._histogram() if binned and not self._totals() else self._bars()
        elif name in _PLANNED:
            yield from self._lines() if name == "line" else self._points()
        elif name == "number" and not (cast.groups or cast.time):
            yield from self._figure()
        else:
            shown = [one.column for one in cast.shown]
            yield from self._loose(name, shown) if shown else ()
            for technique, more in self._additions():
                yield from self._loose(technique, [*dict.fromkeys([*shown, *more])])

    def unnamed(self) -> Iterator[ChartSpec]:
        intent, cast = self.intent, self.cast
        numbers, groups = cast.numbers, cast.groups
        plain = [one for one in numbers if not one.aggregate]
        if len(intent.periods) > 1 and (intent.says("over_time", "moves") or len(numbers) > 2):
            yield from self._lines()
        if len(plain) == len(numbers) > 1 and self._are_set_against_each_other():
            yield from self._points()
        if cast.time is not None and self._runs_along_time(cast.time.column):
            yield from self._lines()
        if len(plain) == len(numbers) == 1 and cast.time is None:
            if intent.says("counted", "bins") or not (groups or self._wants_one_figure()):
                yield from self._histogram()
            elif intent.says("distribution") and groups and not self._totals():
                yield from self._boxes()
        if not groups and len(numbers) < 2 and cast.time is None:
            yield from self._figure()
        if not (numbers or cast.time or intent.says("counted")) and self._are_answers():
            yield from self._loose("likert", [one.column for one in groups])
        if self._is_a_whole_of_few_parts():
            yield from self._loose("pie", [one.column for one in cast.shown])
        yield from self._bars()
        yield from self._points()

    # What suits the question.

    def _totals(self) -> bool:
        """Whether an amount is split among groups: its "distribution" is then their totals."""
        cast = self.cast
        split = bool(cast.groups) and not self.intent.says("counted", "bins")
        split &= not any(one.role == "colour" for one in cast.groups[:1])
        return split and all(one.column.adds_across for one in cast.numbers)

    def _are_set_against_each_other(self) -> bool:
        intent, cast = self.intent, self.cast
        placed = any(one.role in ("x", "y") or one.lead == "by" for one in cast.numbers)
        if intent.periods or cast.time is not None or intent.ranking or cast.per is not None:
            return False
        amounts = all(one.column.adds_across for one in cast.numbers)
        listed = bool(cast.groups) and amounts and not intent.says("versus", "relation")
        return placed or not listed

    def _runs_along_time(self, column: Column) -> bool:
        intent = self.intent
        if intent.says("which") or (intent.compared_unit and not intent.unit):
            return intent.says("over_time")
        unit = intent.unit if column.kind is Kind.TIME and column.varies else ""
        points = period_key(column, unit).slots if unit else column.sample_distinct
        return points >= FEWEST_POINTS or intent.says("over_time")

    def _wants_one_figure(self) -> bool:
        column = self.cast.numbers[0].column
        asked = self.intent.says("how_much") or bool(self.intent.where)
        one_row = (
            self.table.data.where(*conditions_for(self.intent, self.cast, self.table)).rows == 1
        )
        return not self.intent.says("distribution") and (one_row or (asked and column.adds_across))

    def _are_answers(self) -> bool:
        columns = [one.column for one in self.cast.groups]
        # Ordered groups, such as age bands, are no answers.
        if sum(
            not one.lead for one in self.cast.groups if one not in self.intent.compared
        ) < 2 and not any(map(_is_a_response, columns)):
            return False
        found = battery_of(self.table.data, columns)
        axes = [one.column for one in self.cast.groups if one.lead == "by"]
        if found is None or (len(axes) < len(columns) and set(axes) & set(found.answers)):
            return False
        return found.sure and found.form in ("scale", "choices")

    def _is_a_whole_of_few_parts(self) -> bool:
        cast = self.cast
        if not self.intent.says("share") or len(cast.groups) != 1 or cast.time or cast.per:
            return False
        adds = all(n.aggregate in ("", "sum") and n.column.adds_across for n in cast.numbers)
        column = cast.groups[0].column
        return adds and not column.ordered and column.has_at_most(MOST_SLICES)

    def _additions(self) -> Iterator[tuple[str, list[Column]]]:
        """The columns to try where the named chart needs more. A "map" may be of either kind."""
        table, name = self.table, self.intent.technique
        if name in ("choropleth", "point_map"):
            regions, pair = region_column(table.data), coordinate_pair(table.data)
            maps = {"choropleth": [regions.column] if regions else []}
            maps["point_map"] = [pair.latitude, pair.longitude] if pair else []
            yield from ((one, own) for one in (name, *maps) if (own := maps[one]))
            return
        value = self.cast.numbers[0].column if self.cast.numbers else None
        found = [*table.categories(value)[:2], table.meaning.clock, table.main]
        yield from ((name, [column]) for column in found if column is not None)

    # The specifications.

    def _spec(self, name: str, roles: Roles, facet: Field | None = None, **own: Any) -> ChartSpec:
        intent, cast = self.intent, self.cast
        declared = {setting.name: setting for setting in get_technique(name).settings}
        wanted = {**own, **intent.settings}
        if intent.says("log"):
            wanted |= dict.fromkeys(("log", "log_x", "log_y"), True)
        settings = {key: value for key, value in wanted.items() if key in declared and value}
        encoding = {role: _names(given) for role, given in roles.items()}
        subject = None if name in ("scatter", "histogram") else cast.ranked
        facet = facet or cast.facet
        # Shares of only the largest would be false.
        cut = name in ("bar", "heatmap", "box") and not intent.says("share")
        where = conditions_for(intent, cast, self.table, subject, cut)
        parts = where, intent.derive, facet.column.name if facet else None
        return ChartSpec(name, encoding, *parts, self.table.size, settings)

    def _aggregate(self) -> str:
        intent, cast = self.intent, self.cast
        if cast.per is not None:
            return "ratio"
        named = next((one.aggregate for one in cast.numbers if one.aggregate), intent.aggregate)
        if not cast.numbers and named not in ("running_total", "change"):
            return ""
        linked = intent.says("relation", "versus") and len(cast.numbers) == 1
        dosed = any(one.column.kind is Kind.NUMBER for one in cast.groups)
        return named or "mean" * (linked and dosed)

    def _figure(self) -> Iterator[ChartSpec]:
        numbers = [one.column for one in self.cast.numbers]
        roles = {"y": numbers, "per": self.cast.per}
        yield self._spec("number", roles, aggregate=self._aggregate(), scope="whole")

    def _loose(self, name: str, columns: Sequence[Column]) -> Iterator[ChartSpec]:
        """For a technique that gives the columns their roles itself."""
        cast, own = self.cast, dict[str, Any](aggregate=self._aggregate(), unit=self.intent.unit)
        groups = [column for column in columns if column.kind is not Kind.NUMBER]
        listed = [*groups, *(column for column in columns if column not in groups)]
        listed.sort(key=lambda column: column.role is not ColumnRole.COORDINATE)
        share: dict[str, Any] = {"mode": "share"} if self.intent.says("share") else {}
        per = {"per": cast.per} if cast.per else {}
        yield self._spec(name, {COLUMNS: listed, **per}, **own, **share)

    def _histogram(self) -> Iterator[ChartSpec]:
        column, settings = self.cast.numbers[0].column, {}
        if self.intent.bin_width > 0 and column.present:
            width = self.intent.bin_width
            settings["bins"] = math.floor(column.high / width) - math.floor(column.low / width) + 1
        colour, facet = [*self.cast.groups, None, None][:2]
        yield self._spec("histogram", {"x": column, "colour": colour}, facet, **settings)
        yield self._spec("histogram", {"x": column}, colour, **settings)

    def _boxes(self) -> Iterator[ChartSpec]:
        group, *rest = [*self.cast.groups, None]
        if group is not None and group.role == "colour":
            yield from self._histogram()
        yield self._spec("box", {"x": group, "y": self.cast.numbers[0]}, rest[0])

    def _points(self) -> Iterator[ChartSpec]:
        cast = self.cast
        scaled = [one for one in self.intent.fields if one in cast.shown and one.column.continuous]
        axes = [one for one in scaled if one.role not in ("colour", "size")]
        axes = [
            *(f for f in axes if f in cast.numbers),
            *(f for f in axes if f not in cast.numbers),
        ]
        if len(axes) < 2:
            return
        y, x = axes[:2] if axes[1].lead or self.intent.says("relation") else axes[1::-1]
        x, y = (y, x) if x.role == "y" or y.role == "x" else (x, y)
        rest = [one for one in cast.shown if one not in (x, y) and one not in cast.labels]
        size = next((one for one in rest if one.role == "size"), None)
        colour, facet = [*(one for one in rest if one is not size), None, None][:2]
        if facet is not None and facet in cast.numbers:
            size, facet = size or facet, None
        yield self._spec(
            "scatter", {"x": x, "y": y, "colour": colour, "size": size}, facet, shape="circle"
        )

    def _lines(self) -> Iterator[ChartSpec]:
        intent, cast = self.intent, self.cast
        if len(intent.periods) > 1:
            label = next(iter(cast.groups), None)
            yield self._spec("line", {"periods": intent.periods, "colour": label})
            return
        along = cast.time or next((one for one in cast.groups if one.column.ordered), None)
        numbers = cast.numbers
        if along is None and len(numbers) > 1:
            numbers, along = numbers[:-1], numbers[-1]
        if along is None:
            return
        colour, facet = [*(one for one in cast.groups if one is not along), None, None][:2]
        how = self._aggregate() or "share" * (intent.says("share") and colour is None)
        if not how and len(numbers) == 1 and along.column.kind is not Kind.TIME and cast.time:
            # Along a plain number a line would average even an amount.
            how = "sum" * numbers[0].column.adds_across
        roles, own = {"x": along, "y": numbers, "per": cast.per}, self._unit(along.column)
        if colour is not None and (intent.says("share") or intent.settings.get("mode")):
            yield from self._loose("area", [one.column for one in cast.shown])
        yield self._spec("line", {**roles, "colour": colour}, facet, aggregate=how, **own)
        if colour is not None:
            yield self._spec("line", roles, colour, aggregate=how, **own)

    def _unit(self, column: Column) -> dict[str, str]:
        unit = self.intent.unit
        if column.kind is not Kind.TIME:
            return {}
        if not unit:
            summed = self.table.meaning.shape is Shape.RECORDS
            own = self.table.data.where(*self.intent.where).column(column.name)
            return {"unit": reporting_period(own) or ""} if summed and own.varies else {}
        if UNITS[unit] < UNITS.get(column.grain, 0):
            self.intent.remarks.append(f"The dates are whole {column.grain}s, and no {unit}s.")
            return {}
        return {"unit": unit}

    def _bars(self) -> Iterator[ChartSpec]:
        intent, cast = self.intent, self.cast
        numbers, groups = list(cast.numbers), [*filter(None, [cast.time]), *cast.groups]
        own: dict[str, Any] = {"aggregate": self._aggregate()}
        scales = [one for one in numbers if not one.aggregate and one.lead]
        if len(numbers) > 1 and scales and not groups:
            groups, numbers = scales[-1:], [one for one in numbers if one is not scales[-1]]
        groups.sort(key=lambda one: (one.role != "x", one.role == "colour", one.lead == "split"))
        x, colour, facet = [*groups, None, None, None][:3]
        if x and colour and self._reads_better_swapped(x, colour):
            x, colour = colour, x
        if x is not None:
            own["bars"] = self._bar_count(x.column)
        if intent.says("share", "rate") and own["aggregate"] in ("", "sum"):
            adds = all(one.column.adds_across for one in numbers)
            own |= {} if not adds else {"mode": "share"} if colour else {"aggregate": "share"}
        elif colour is not None and not numbers and _is_a_response(colour.column):
            own["mode"] = "" if intent.says("counted") else "share"
        roles = {"x": x, "y": numbers, "per": cast.per}
        if colour is not None and not facet and not colour.role and _are_many(x, colour):
            value = {"colour": numbers, "per": cast.per}
            if not intent.technique:
                yield self._spec("heatmap", {"x": colour, "y": x, **value}, **own)
        yield self._spec("bar", {**roles, "colour": colour}, facet, **own)
        if colour is not None:
            yield self._spec("bar", roles, colour, **own)

    def _reads_better_swapped(self, x: Field, colour: Field) -> bool:
        if x.role or colour.role or (x is self.cast.ranked and self.intent.ranking):
            return False
        if _is_a_response(x.column) and not x.lead and not self.cast.numbers:
            return True
        return colour.column.sample_distinct > max(MOST_COLOURS, x.column.sample_distinct)

    def _bar_count(self, column: Column) -> int | None:
        unit = self.intent.unit or self.intent.compared_unit
        if column.kind is Kind.TIME and unit:
            own = self.table.data.where(*self.intent.where).column(column.name)
            slots = period_key(own, unit).slots if own.present else 0
            return max(slots, 2) if slots <= MOST_TIME_BARS else None
        if column.kind is Kind.NUMBER and not groups_well(column) and not is_time(column):
            banded = not has_word(column.name, "calendar")
            return self.intent.settings.get("bins") or BANDS * banded
        return None


def _is_a_response(column: Column) -> bool:
    """Its shares within each group say more than its counts."""
    answer = is_question(column) or (column.order and mentions(column.order[0], "answer"))
    return bool(column.role is ColumnRole.OUTCOME or is_flag(column) or answer)


def _are_many(*groups: Field | None) -> bool:
    return all(one and one.column.sample_distinct > MOST_COLOURS + 2 for one in groups)


def _names(given: Any) -> list[str]:
    listed = given if isinstance(given, list) else [given]
    return [(one.column if isinstance(one, Field) else one).name for one in listed if one]
