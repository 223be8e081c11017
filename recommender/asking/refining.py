"""A chart and a few words about it, as the intent of the chart that is wanted next."""

from dataclasses import replace

from recommender.asking.intent import EVERY_FILTER, Field, Intent, Ranking, is_time
from recommender.data.column import Column, Kind
from recommender.data.conditions import RANKED, RELATIVE, Condition
from recommender.data.dataset import Dataset
from recommender.data.filters import Top
from recommender.pipeline.chart import Chart
from recommender.pipeline.tuning import tune
from recommender.ranking.checks import repaired
from recommender.ranking.recommendation import Recommendation
from recommender.semantics.groupings import groups_well
from recommender.spec import Change
from recommender.techniques import get_technique

_KEEPING, _LEAVING = ("==", "in"), ("!=", "not in")
_LOWER, _UPPER = (">", ">="), ("<", "<=")


def shown_number(chart: Recommendation) -> Column | None:
    names = [*chart.spec.encoding.get("y", ()), *reversed(chart.spec.columns)]
    columns = map(chart.data.column, names)
    return next((c for c in columns if c.kind is Kind.NUMBER and not is_time(c)), None)


def asked_filters(data: Dataset, chart: Recommendation) -> tuple[Condition, ...]:
    """Without those that cut off an unfinished period: at another unit of time they are wrong."""
    spec = chart.spec

    def is_a_repair(condition: Condition) -> bool:
        if (
            condition.op not in ("<", ">=")
            or chart.data.column(condition.column).kind is not Kind.TIME
        ):
            return False
        rest = replace(spec, where=tuple(one for one in spec.where if one != condition))
        return condition in repaired(tune(Chart.of(data, rest)), True).chart.spec.where

    return tuple(condition for condition in spec.where if not is_a_repair(condition))


def filters_after(intent: Intent) -> list[Condition]:
    """A new filter takes the place of those on its column that it would contradict or repeat."""
    gone = intent.cleared
    kept = [] if EVERY_FILTER in gone else [c for c in intent.before if c.column not in gone]
    for new in intent.where:
        own = [old for old in kept if old.column == new.column and old.op not in RANKED]
        if new.op in _KEEPING and intent.says("add"):
            listed = [v for old in (*own, new) if old.op in _KEEPING for v in _listed(old)]
            new = Condition(new.column, "in", tuple(dict.fromkeys(listed)))
        kept = [old for old in kept if old not in own or _go_together(old, new)] + [new]
    return sorted(kept, key=lambda condition: (condition.op in RELATIVE, condition.op in RANKED))


def _listed(condition: Condition) -> tuple[object, ...]:
    return condition.value if isinstance(condition.value, tuple) else (condition.value,)


def _go_together(old: Condition, new: Condition) -> bool:
    opposite = (old.op in _LOWER and new.op in _UPPER) or (old.op in _UPPER and new.op in _LOWER)
    return opposite or new.op in _LEAVING


def small_change(chart: Recommendation, intent: Intent) -> Change | None:
    """The change, if the words leave the chart's kind and columns as they are."""
    spec, declared = chart.spec, {setting.name for setting in chart.definition.settings}
    facet = [one for one in intent.fields if one.role == "facet"]
    same = intent.technique in ("", spec.technique) and len(facet) == len(intent.fields)
    timed = intent.says("over_time") or intent.unit or intent.periods or intent.compared_unit
    widened = len(filters_after(intent)) > len(intent.where) - intent.says("add")
    if not same or intent.ranking or (intent.compared and not widened):
        return None
    if (timed and "unit" not in declared) or intent.periods or intent.bin_width > 0:
        return None
    if intent.says("counted", "share", "distribution") or (intent.says("add") and intent.where):
        return None
    wanted = {"aggregate": intent.aggregate, "unit": intent.unit, **intent.settings}
    if intent.says("log"):
        wanted |= {name: not intent.says("remove") for name in declared if name.startswith("log")}
    settings = {name: value for name, value in wanted.items() if value != ""}
    if not settings.keys() <= declared:
        return None
    joined = "" if intent.says("panels") and intent.says("remove") else None
    change = chart.swap if intent.says("swap") and chart.swap else Change()
    return replace(
        change,
        settings={**change.settings, **settings},
        where=filters_after(intent),
        facet=facet[0].column.name if facet else joined,
    )


def _fields(chart: Recommendation, intent: Intent) -> list[Field]:
    spec, fields = chart.spec, []
    combined = {role.name for role in chart.definition.roles if role.combined}
    aggregate = spec.settings.get("aggregate", "")
    for role, names in spec.encoding.items():
        for column in map(intent.data.column, names):
            if role == "periods":
                intent.periods = intent.periods or [*map(intent.data.column, names)]
                intent.cues.add("over_time")
            elif role in combined or role == "per":
                how = "distinct" if column.kind is not Kind.NUMBER else aggregate
                how = intent.aggregate or how * (how not in ("ratio", "share", "count"))
                fields.append(Field(column, how, lead="divided" * (role == "per")))
            elif spec.technique == "scatter" or (role == "colour" and "x" in spec.encoding):
                fields.append(Field(column, role=role))
            else:
                grouping = not column.continuous or groups_well(column) or bool(combined)
                fields.append(Field(column, lead="by" * grouping))
    facet = [Field(intent.data.column(spec.facet), role="facet")] if spec.facet else []
    return [*sorted(fields, key=lambda one: bool(one.lead)), *facet]


def _is_number(one: Field) -> bool:
    plain = one.column.kind is Kind.NUMBER and not is_time(one.column) and not one.lead
    return bool(one.aggregate) or (plain and one.role not in ("colour", "size", "facet"))


def merged(chart: Recommendation, intent: Intent) -> Intent:
    """`intent` with all of the chart that its words do not replace."""
    spec, old, new = chart.spec, _fields(chart, intent), list(intent.fields)
    if intent.says("remove") and new:
        gone = {one.column.name for one in new}
        old, new = [one for one in old if one.column.name not in gone], []
    numbers = [one for one in new if _is_number(one)]
    known = {one.column.name for one in old}
    groups = [one for one in new if one not in numbers and one.column.name not in known]
    adds = intent.says("add") and not intent.says("instead")
    shown = [one for one in old if _is_number(one)]
    fresh = any(one.column.name not in known for one in numbers)
    if (fresh and not adds) or intent.says("counted"):
        replaced = shown[-1:] if spec.technique == "scatter" and len(numbers) == 1 else shown
        old = [one for one in old if one not in replaced]
    whole = 0 < len(numbers) < len(new) or len(numbers) > 1
    for one in groups:
        old = _with_room_for(one, old, spec.technique, adds or (whole and not shown), whole)
    if intent.unit or intent.says("over_time"):
        old = [replace(one, lead="split") if one.lead == "by" else one for one in old]
    intent.fields = old
    for one in new:
        intent.add(one)
    _carry_over(chart, intent, whole)
    return intent


def _with_room_for(new: Field, old: list[Field], kind: str, adds: bool, whole: bool) -> list[Field]:
    """ "By region" replaces the bars' column; "split by region" colours them."""
    if new.role in ("x", "y", "colour", "size", "facet"):
        return [one for one in old if one.role != new.role]
    if adds:
        return [replace(one, lead="split") if one.lead == "by" and whole else one for one in old]
    axis = [one for one in old if one.lead == "by"]
    along = kind in ("line", "area") and not (is_time(new.column) or whole)
    if axis and not along and new.lead != "split":
        return [one for one in old if one is not axis[0]]
    return [one for one in old if one.role != "colour"]


def _carry_over(chart: Recommendation, intent: Intent, whole: bool) -> None:
    spec, names = chart.spec, {one.column.name for one in intent.fields}
    where = filters_after(intent)
    if intent.says("add") and not any(one.role == "colour" for one in intent.fields):
        several = [c for c in where if c.op == "in" and c not in intent.before]
        intent.compared += [Field(intent.data.column(c.column), lead="split") for c in several]
    ranked = next((one for one in where if one.op in RANKED and one.column in names), None)
    if ranked is not None and intent.ranking is None:
        intent.ranking = Ranking(ranked.op == "bottom", Top.of(ranked.value).size, ranked.column)
    timed = intent.unit or intent.says("over_time") or intent.technique in ("line", "area")
    intent.where = [c for c in where if c.op not in RANKED and not (timed and c.op == "latest")]
    intent.derive = {**spec.derive, **intent.derive}
    intent.unit = intent.unit or (spec.settings.get("unit", "") if not whole else "")
    intent.unit = "" if intent.unit == "exact" else intent.unit
    if not any(map(_is_number, intent.fields)) and not intent.periods:
        intent.cues.add("counted")
    if not (intent.technique or whole or timed or intent.says("distribution", "share")):
        intent.technique, intent.inherited = spec.technique, True
    if intent.technique == spec.technique:
        lasting = {s.name for s in get_technique(spec.technique).settings if s.type != "int"}
        lasting -= {"aggregate", "unit", *(["mode"] if intent.fields else [])}
        kept = {name: value for name, value in spec.settings.items() if name in lasting}
        intent.settings = {**kept, **intent.settings}
