"""`ask`: a question in words becomes charts that are tuned, measured and checked."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from recommender.asking import refining
from recommender.asking.intent import Intent
from recommender.asking.interpretation import AskResult, Interpretation, alternatives
from recommender.asking.parsing import Parsed, checked, parse
from recommender.asking.planning import Planner
from recommender.asking.suggestions import suggestions
from recommender.data.column import Kind
from recommender.data.conditions import parse_conditions
from recommender.data.dataset import Dataset
from recommender.errors import ChartfitError, Interrupted
from recommender.formatting import listing, quoted
from recommender.pipeline.chart import DEFAULT_SIZE, Chart, without_stale_settings
from recommender.pipeline.rows import transformed
from recommender.pipeline.tuning import tune
from recommender.ranking import requests
from recommender.ranking.checks import repaired
from recommender.ranking.questions.base import Subject
from recommender.ranking.recommendation import Recommendation
from recommender.ranking.search import LONG_TABLE
from recommender.reading import read
from recommender.semantics.shapes import meaning_of
from recommender.spec import Change, ChartSpec, Size, parse_size
from recommender.techniques import get_technique

MOST_ANSWERS = 3
_REFUSALS = {
    "number": "No column is called {} in this table.",
    "group": "No column is called {} in this table.",
    "value": "No value is {} in this table.",
    "negation": "No filter could be made of {}. Say which rows to keep, or a value to leave out.",
    "comparison": "It is not clear which column {} is about. Put its name before those words.",
    "relative": "No filter could be made of {}. Give a number, as in “above 50” or “top 10”.",
    "or": "Rows must pass every filter, so {} can only join values of one column.",
}


class Unanswered(ChartfitError):
    """The question is sound as text, but this table cannot answer it."""


def ask(
    data: Any,
    text: str,
    size: Sequence[int] | str | None = None,
    chart: Recommendation | ChartSpec | None = None,
    where: Sequence[Any] | None = None,
    derive: Mapping[str, str] | None = None,
) -> AskResult:
    """The chart that `text` asks for, then others that may serve, and how the words were read.

    With a `chart`, the words refine it: "only Europe", "as a line". `where` and `derive` are
    filters and new columns that are in force already. A question that cannot be read gives no
    chart; its `interpretation` says why, and suggests others.
    """
    text, data = checked(text), read(data)
    base = requests.chart(data, chart) if isinstance(chart, ChartSpec) else chart
    area = parse_size(size) if size is not None else base.size if base else DEFAULT_SIZE
    asked = ChartSpec("", where=parse_conditions(where), derive=derive or {})
    asked = base.spec if base else asked
    whole = data.unfiltered.derive(**asked.derive)
    before = (*data.conditions, *asked.where)
    before = refining.asked_filters(data.unfiltered, base) if base else before
    shown = refining.shown_number(base) if base else None
    reading = Interpretation(text)
    try:
        parsed = parse(whole, text, shown, before, refines=base is not None)
        reading = replace(reading, unused=parsed.unused)
        _require_sense(parsed)
        answers = Answers(data.unfiltered, parsed.intent, area)
        charts = answers.refined(base) if base else answers.fresh(asked.derive)
    except Interrupted:
        raise
    except ChartfitError as refusal:
        charts, reading = [], replace(reading, refusal=str(refusal), suggestions=suggestions(whole))
    else:
        remarks = tuple(dict.fromkeys(parsed.intent.remarks))
        reading = replace(reading, remarks=remarks, alternatives=alternatives(parsed))
    return AskResult(charts, [], reading.sentences, interpretation=reading)


def _require_sense(parsed: Parsed) -> None:
    """Refuses a question whose answer would be about something else than was asked."""
    intent, gaps, refines = parsed.intent, parsed.gaps, parsed.intent.refines
    numbers = sum(f.column.kind is Kind.NUMBER or bool(f.aggregate) for f in intent.fields)
    numbers += len(intent.periods)
    timed = intent.says("over_time") or bool(intent.unit)
    needed = {
        "number": not numbers and not intent.says("counted") and not refines,
        "group": len(intent.fields) + timed + len(intent.compared)
        < 1 + (not refines and numbers > 0),
    }
    for part, words in gaps.items():
        if needed.get(part, True):
            raise Unanswered(_REFUSALS[part].format(quoted(words)))
    if intent.no_number is not None and not numbers and not refines:
        raise Unanswered(
            f"{quoted(intent.no_number.name)} is not read as numbers, so it has no total or "
            "average. If it does hold numbers, change its kind."
        )
    said = (intent.fields, intent.where, intent.periods, intent.compared, intent.technique, timed)
    steered = (intent.aggregate, intent.settings, intent.cleared, intent.cues - {"how_much"})
    sure = any(said) or intent.ranking or intent.says("counted") or (refines and any(steered))
    if parsed.unused and not (intent.fields or (sure and (refines or intent.says("counted")))):
        unknown = listing([*map(quoted, parsed.unused)])
        raise Unanswered(f"Nothing in this table goes by {unknown}.")
    if not sure:
        raise Unanswered("The question names no column or value of this table.")


class Answers:
    def __init__(self, data: Dataset, intent: Intent, size: Size) -> None:
        self.data, self.intent, self.size = data, intent, size

    def fresh(self, derive: Mapping[str, str]) -> list[Recommendation]:
        intent = self.intent
        intent.where, intent.derive = refining.filters_after(intent), {**derive, **intent.derive}
        open_ended = not (intent.fields or intent.compared or intent.periods or intent.ranking)
        steered = intent.says("over_time", "moves", "counted") or intent.unit or intent.aggregate
        if open_ended and not steered and not intent.compared_unit:
            return self._for_the_table()
        return self._planned()

    def refined(self, base: Recommendation) -> list[Recommendation]:
        intent = self.intent
        if (change := refining.small_change(base, intent)) is not None:
            old = replace(base.spec, size=self.size)
            spec = without_stale_settings(old.changed(change), old, change)
            # Whoever keeps a chart that has a warning has chosen to.
            changed = self._checked(spec, repair=not base.warnings or change.where != [*old.where])
            if changed.spec == old:
                intent.remarks.append("That leaves the chart as it is.")
            return self._with_a_better_one(changed, named=True)
        labels = {k: v for k, v in base.spec.labels.items() if k == "source"}
        refining.merged(base, intent)
        kept = {k: v for k, v in base.spec.style.items() if k in ("palette", "line_labels")}
        planned = self._planned(labels)
        return [chart.changed(Change(style=kept)) for chart in planned] if kept else planned

    def _for_the_table(self) -> list[Recommendation]:
        """Only rows or a kind of chart were named, so the ranking chooses the columns."""
        intent = self.intent
        given: dict[str, Any] = {"where": intent.where, "derive": intent.derive}
        if intent.technique:
            chart = requests.chart(self.data, intent.technique, None, self.size, **given)
            return self._with_a_better_one(chart, named=True)
        intent.remarks.append("The question names no column, so these are the best for its rows.")
        found = requests.recommend(self.data, size=self.size, top=MOST_ANSWERS, **given)
        if not found.recommended:
            raise Unanswered(" ".join(found.notes) or "Those rows hold nothing to chart.")
        return found.recommended

    def _planned(self, labels: Mapping[str, str] | None = None) -> list[Recommendation]:
        intent = self.intent
        transformed(intent.data, intent.where, {})
        planner = Planner(intent, Subject(intent.data, meaning_of(intent.data), self.size))
        if intent.says("timeless"):
            raise Unanswered("This table has no dates or years, so it shows nothing over time.")
        chart, refusal = None, None
        if intent.technique:
            chart, refusal = self._first(planner.named(), labels)
            if chart is None and not intent.inherited:
                technique = get_technique(intent.technique)
                cannot = f"{technique.label} cannot show this: it needs {technique.takes}."
                if len(planner.cast.shown) < 2:
                    raise Unanswered(cannot)
                intent.remarks.append(cannot)
        named = chart is not None and not intent.inherited
        if chart is None:
            chart, refusal = self._first(planner.unnamed(), labels)
        if chart is None:
            raise refusal or Unanswered("No chart shows these columns together. Name fewer.")
        self._say_what_is_left_out(chart, planner)
        # "X against Y" all but names the scatterplot.
        described = intent.says("versus", "relation") or chart.technique == "scatter"
        leads = named or (described and chart.data.rows < LONG_TABLE)
        return self._with_a_better_one(
            chart, leads, planner.unnamed() if named and chart.technique != "scatter" else ()
        )

    def _first(
        self, specs: Iterable[ChartSpec], labels: Mapping[str, str] | None
    ) -> tuple[Recommendation | None, ChartfitError | None]:
        """The first specification that the data can take, or else why the first could not."""
        refusal = None
        for spec in specs:
            try:
                return self._checked(self._preferred(replace(spec, labels=labels or {}))), None
            except Interrupted:
                raise
            except ChartfitError as error:
                refusal = refusal or error
        return None, refusal

    def _preferred(self, spec: ChartSpec) -> ChartSpec:
        """With what `recommend` would set, such as a log axis; but counts stay counts."""
        opened = Chart.of(self.data, spec)
        preferred = opened.technique.prefer(opened.view) if spec.technique != "bar" else {}
        return replace(spec, settings={**preferred, **spec.settings})

    def _checked(self, spec: ChartSpec, repair: bool = True) -> Recommendation:
        """Repaired if it would mislead, unless that undoes what was asked; then it warns."""
        tuned = tune(Chart.of(self.data, spec))
        mended = repaired(tuned, keep_columns=True) if repair else tuned
        after = mended.chart.spec
        kept = all(after.settings.get(name) == value for name, value in spec.settings.items())
        kept &= after.technique == spec.technique or not self.intent.technique
        added = frozenset(spec.derive) - frozenset(self.data.derivations)
        return Recommendation(mended if kept else tuned, added=added)

    def _say_what_is_left_out(self, chart: Recommendation, planner: Planner) -> None:
        cast, spec = planner.cast, chart.spec
        drawn = {*spec.columns, spec.facet}
        left = [f.column.name for f in cast.shown if f.column.name not in drawn]
        left = [name for name in left if all(name != f.column.name for f in cast.labels)]
        if left:
            self.intent.remarks.append(f"One chart has no room for {listing(left)} as well.")
        wanted = {*self.intent.settings, *["log"] * self.intent.says("log")} - {"bins"}
        had = {name.removesuffix("_x").removesuffix("_y") for name in chart.params}
        if lacking := sorted(wanted - had):
            label = chart.definition.label
            self.intent.remarks.append(f"{label} has no setting for {listing(lacking)}.")
        asked = {f.column.name for f in self.intent.fields}
        known = asked | set(self.data.periods)
        if more := [name for name in spec.columns if name not in known]:
            self.intent.remarks.append(f"This kind of chart also needs {listing(more)}.")

    def _with_a_better_one(
        self, chart: Recommendation, named: bool, others: Iterable[ChartSpec] = ()
    ) -> list[Recommendation]:
        """Beside an unreadable chart the best readable one, which leads unless that was named."""
        rivals = (one for one in self._rivals(chart, others) if one and one.verdict == "good")
        if chart.verdict == "good" or (better := next(rivals, None)) is None:
            return [chart]
        return [better, chart] if not named and chart.verdict == "poor" else [chart, better]

    def _rivals(
        self, chart: Recommendation, others: Iterable[ChartSpec]
    ) -> Iterator[Recommendation | None]:
        """What the words alone would give, then the ranking's choice, then the chart's advice."""
        spec, how = chart.spec, chart.params.get("aggregate")
        yield self._first((one for one in others if one.technique != spec.technique), None)[0]
        with suppress(ChartfitError):
            found = requests.recommend(
                self.data, spec.columns, None, self.size, MOST_ANSWERS, spec.where, spec.derive
            )
            for other in found.recommended if spec.facet is None else ():
                alike = other.params.get("aggregate") in (how, None)
                if other.score > 0 and alike and other.definition.takes_screened:
                    yield other.measured()
        for fix in chart.fixes:
            if fix.sufficient and fix.spec is not None and fix.size == chart.size:
                yield requests.chart(self.data, fix.spec)
