"""A specification bound to its data: checked, with its columns found and its settings parsed."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.errors import ChartfitError
from recommender.pipeline.encoding import Encoding, automatic, resolve, technique_for
from recommender.pipeline.facets import Panels, split
from recommender.pipeline.rows import transformed
from recommender.properties import cached_property
from recommender.spec import Change, ChartSpec, Size
from recommender.techniques import get_technique
from recommender.techniques.base import Technique
from recommender.techniques.folding import folded
from recommender.techniques.view import View

DEFAULT_SIZE = (800, 600)


@dataclass(frozen=True, eq=False)
class Chart:
    """`view` is the chart as it was asked for, before any folding or splitting."""

    technique: Technique
    view: View
    facet: Column | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    style: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, data: Dataset, spec: ChartSpec, encoding: Encoding | None = None) -> "Chart":
        """The chart that `spec` describes; with an `encoding` of its rows, in those roles."""
        data = transformed(data, spec.where, spec.derive)
        technique = technique_for(data, spec)
        if spec.facet is not None and not technique.faceted:
            raise ChartfitError(
                f"The technique {technique.name} cannot be split into panels. Leave the facet "
                "out, or filter by that column."
            )
        encoding = resolve(technique, data, spec) if encoding is None else encoding
        view = open_view(technique, data, encoding, spec.size or DEFAULT_SIZE, spec.settings)
        facet = data.column(spec.facet) if spec.facet else None
        return cls(technique, view, facet, spec.labels, spec.style)

    @property
    def given(self) -> dict[str, Any]:
        return {name: v for name, v in self.view.settings.items() if name in self.view.given}

    @cached_property
    def spec(self) -> ChartSpec:
        """What makes this chart again from the table as it was read."""
        view, data, facet = self.view, self.view.data, self.facet.name if self.facet else None
        parts = view.role_names, data.conditions, data.derivations, facet, view.size
        return ChartSpec(self.technique.name, *parts, self.given, self.labels, self.style)

    @property
    def arguments(self) -> dict[str, Any]:
        """The keywords that `recommender.chart` needs, besides columns and settings, to make it."""
        written, view = self.spec.to_dict(), self.view
        keys = "where", "derive", "facet", "labels", "style"
        needed = {key: written[key] for key in keys if written.get(key)}
        if self.technique.roles and (
            automatic(self.technique, view.data, view.columns) != view.encoding
            or self.technique.hands_over(view.data, view.columns)
        ):
            needed["encoding"] = {role: written["encoding"][role] for role in view.encoding}
        return needed

    def changed(self, change: Change) -> "Chart":
        """The chart after a change, with the settings that were not given left to tuning."""
        spec, data = self.spec.changed(change), self.view.data
        if change.where is not None:
            spec = without_stale_settings(spec, self.spec, change)
            return Chart.of(data.unfiltered, spec)
        same = (spec.technique, spec.encoding) == (self.spec.technique, self.spec.encoding)
        return Chart.of(data, spec, dict(self.view.encoding) if same else None)

    def having(self, settings: Mapping[str, Any]) -> "Chart":
        return replace(self, view=self.view.having(**settings))

    @cached_property
    def panels(self) -> Panels:
        fold = self.technique.fold(self.view)
        view = self.view if fold is None else folded(self.view, fold, self.facet)
        panels = split(view, view.data.column(self.facet.name)) if self.facet else Panels((view,))
        return panels if fold is None else replace(panels, notes=panels.notes + view.data.notes)


def without_stale_settings(spec: ChartSpec, before: ChartSpec, change: Change) -> ChartSpec:
    """`spec` without the clicks that it kept from `before`, if its filters are other ones."""
    if spec.where == before.where:
        return spec
    stale = set(get_technique(spec.technique).row_settings) - set(change.settings)
    return spec.changed(Change(dict.fromkeys(stale)))


def open_view(
    technique: Technique, data: Dataset, encoding: Encoding, size: Size, settings: Mapping[str, Any]
) -> View:
    """The view before tuning, with `settings` checked against the declared ones."""
    declared = {setting.name: setting for setting in technique.all_settings}
    for name in settings:
        if name not in declared:
            raise ChartfitError(
                f"The technique {technique.name} has no setting {repr(name)[:80]}. "
                f"Its settings are {', '.join(declared)}."
            )
    given = {n: declared[n].parse(v, data) for n, v in settings.items() if v is not None}
    defaults = {name: setting.default for name, setting in declared.items()}
    columns = tuple(dict.fromkeys(column for own in encoding.values() for column in own))
    return View(data, columns, size, defaults | given, frozenset(given), encoding)
