"""The questions that users ask of their data. Arguments are checked here."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import Any

from recommender.data.conditions import parse_conditions
from recommender.data.dataset import Dataset
from recommender.data.rehearsal import with_shared_scans
from recommender.errors import ChartfitError
from recommender.pipeline.chart import DEFAULT_SIZE, Chart, without_stale_settings
from recommender.pipeline.encoding import Misfit, resolve, technique_for
from recommender.pipeline.rows import transformed
from recommender.pipeline.tuning import tune
from recommender.ranking.offers import Request, choose, proposed_encoding
from recommender.ranking.rank import rank
from recommender.ranking.recommendation import Recommendation
from recommender.ranking.result import Result
from recommender.reading import read
from recommender.semantics.entropy import EntropySummary, summarise
from recommender.semantics.roles import with_roles
from recommender.semantics.understanding import Understanding
from recommender.spec import COLUMNS, Change, ChartSpec, column_names, parse_size
from recommender.techniques import get_technique
from recommender.techniques.view import Goal

Names = Sequence[str] | str | None
MOST_CHARTS = 200


def recommend(
    data: Any,
    columns: Names = None,
    goal: str | None = None,
    size: Sequence[int] | str = (800, 600),
    top: int = 10,
    where: Sequence[Any] | None = None,
    derive: Mapping[str, str] | None = None,
    about: str | None = None,
) -> Result:
    """Rank the charts for `data`, each tuned to a plot area of `size` CSS pixels.

    `data` is a dataset or whatever `read` takes. With `columns`, the charts show exactly those.
    `derive` adds columns by their formulas, and `where` lists conditions that the rows must meet.
    `about` names the column that the charts should turn on.
    """
    if goal is not None and goal not in list(Goal):
        raise ChartfitError(f"There is no goal {goal!r}. Choose one of {', '.join(Goal)}.")
    if not isinstance(top, Integral) or int(top) < 1:
        raise ChartfitError(f"top must be a whole number of at least 1, not {top!r}.")
    area, wanted = parse_size(size), None if goal is None else Goal(goal)
    asked, data = ChartSpec("", where=parse_conditions(where), derive=derive or {}), read(data)
    rows, added = transformed(data, asked.where, asked.derive), _added(data, asked)
    names, shown = column_names(columns), partial(Recommendation.of, added=added)

    def ranked(rows: Dataset) -> Result:
        request = Request(rows, area, wanted, rows.column(about) if about else None)
        good, bad, notes = rank(request, names, min(int(top), MOST_CHARTS))
        understood = Understanding.of(rows, request.about)
        return Result([*map(shown, good)], [*map(shown, bad)], notes, understood)

    return with_shared_scans(rows, ranked, _with_own_roles)


def _with_own_roles(data: Dataset) -> Dataset:
    """A filtered or derived table keeps the roles of the one that it came from."""
    return with_roles(data, data.given.get("roles") or {}) if data.as_read is None else data


def understand(data: Any, about: str | None = None) -> Understanding:
    """What the table is taken to be: its shape, its grain and each column's role."""
    data = read(data)
    return Understanding.of(data, data.column(about) if about else None)


def _added(data: Dataset, spec: ChartSpec) -> frozenset[str]:
    return frozenset(spec.derive) - frozenset(data.derivations)


def _specification(
    technique: str | ChartSpec, columns: Names, size: Any, arguments: dict[str, Any]
) -> ChartSpec:
    """The arguments of `chart` as one specification. Those beside a specification change it."""
    parts = {
        key: arguments.pop(key, None) for key in ("where", "derive", "facet", "labels", "style")
    }
    roles = arguments.pop("encoding", None)
    roles, columns = (columns, None) if isinstance(columns, Mapping) else (roles, columns)
    spec = ChartSpec(str(technique), roles or {}, size=size, settings=arguments, **parts)
    spec = replace(spec, encoding={COLUMNS: columns, **spec.encoding})
    if not isinstance(technique, ChartSpec):
        return spec
    change = Change(
        {**spec.settings, **{name: None for name, value in arguments.items() if value is None}},
        None if size is DEFAULT_SIZE else spec.size,
        encoding=spec.encoding or None,
        where=[*technique.where, *spec.where],
        facet=parts["facet"],
        labels=spec.labels,
        style=parts["style"] or {},
    )
    changed = without_stale_settings(technique.changed(change), technique, change)
    return replace(changed, derive={**technique.derive, **spec.derive})


def _chart(data: Dataset, spec: ChartSpec) -> Chart:
    """Where the specification names no columns, the technique gets those that it shows best."""
    technique = get_technique(spec.technique)
    if spec.encoding:
        return Chart.of(data, spec)
    rows = transformed(data, spec.where, spec.derive)
    proposal = choose(technique, rows, spec.size or DEFAULT_SIZE)
    spec = replace(spec, settings={**proposal.settings, **spec.settings})
    return Chart.of(rows, spec, proposed_encoding(technique, rows, proposal.columns))


def chart(
    data: Any,
    technique: str | ChartSpec,
    columns: Names = None,
    size: Sequence[int] | str = DEFAULT_SIZE,
    **settings: Any,
) -> Recommendation:
    """One chart, from a technique's name or a whole `ChartSpec`.

    Without `columns`, it chooses those that the technique shows best. The keywords are `encoding`
    (columns by role), `where`, `derive`, `facet`, `labels`, `style` and the technique's settings.
    Those that are given are kept, and the others tuned.
    """
    spec = _specification(technique, columns, size, settings)
    get_technique(spec.technique)
    data = read(data)
    return Recommendation(tune(_chart(data, spec)), added=_added(data, spec))


def entropy_summary(data: Any, columns: Names = None, exact: bool | None = None) -> EntropySummary:
    """The entropy of each column, and what each pair of columns shares."""
    return summarise(read(data), column_names(columns) or None, exact)


def is_slow(
    data: Any,
    technique: str | ChartSpec,
    columns: Names = None,
    size: Sequence[int] | str = DEFAULT_SIZE,
    **settings: Any,
) -> bool:
    """Whether `chart` with the same arguments may take seconds. It checks them as `chart` does."""
    found = _chart(read(data), _specification(technique, columns, size, settings))
    return found.technique.is_slow(found.view)


def misfit(data: Any, spec: ChartSpec) -> str | None:
    """What the technique needs, if the specification's columns are not that."""
    technique = get_technique(spec.technique)
    try:
        if spec.encoding:
            rows = transformed(read(data), spec.where, spec.derive)
            resolve(technique_for(rows, spec), rows, spec)
    except Misfit as refusal:
        if set(spec.encoding) != {COLUMNS}:
            return str(refusal)
        return f"This chart needs {technique.takes}. Change the columns, or the kind of chart."
    return None
