"""One chart, tuned and measured, with its score, its reason and everything a page can ask of it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from recommender.data.dataset import Dataset
from recommender.data.tree import Tree
from recommender.pipeline import output, picking, role_choices, styling, thumbnails
from recommender.pipeline.facets import facet_columns
from recommender.pipeline.role_choices import RoleChoice
from recommender.pipeline.rows import filter_statement, own_columns
from recommender.pipeline.tuning import Tuned, tune
from recommender.plotting.aggregates import PLAIN
from recommender.plotting.notebook import notebook_html
from recommender.properties import cached_property
from recommender.ranking import headlines
from recommender.ranking.advice import Fix, MeasuredCaution, advise, measured_cautions
from recommender.ranking.checks import cautions
from recommender.ranking.curves import Curve, curve
from recommender.ranking.findings import describe
from recommender.ranking.interest import Interest, interest_of
from recommender.ranking.offers import Request
from recommender.ranking.questions import SENTENCES
from recommender.ranking.rank import rank
from recommender.ranking.scored import Scored
from recommender.spec import Change, ChartSpec, Size, parse_size
from recommender.style import Note
from recommender.techniques.base import Technique
from recommender.techniques.panels import Panel
from recommender.techniques.settings import Metric, Setting
from recommender.techniques.view import Goal, View

if TYPE_CHECKING:
    from pandas import DataFrame
    from plotly.graph_objects import Figure


def plain(value: Any) -> Any:
    """The value in types that strict JSON can hold."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


class Recommendation:
    """A chart for some columns at one size. It does not change; `changed` makes another."""

    def __init__(
        self,
        tuned: Tuned,
        interest: Interest | None = None,
        goal: Goal | None = None,
        variety: float = 1.0,
        added: frozenset[str] = frozenset(),
    ) -> None:
        """`added` names the columns that were derived for this chart alone."""
        self._tuned, self._chart, self._added = tuned, tuned.chart, added
        self._scored = Scored(tuned, interest, goal, variety)

    @classmethod
    def of(cls, scored: Scored, added: frozenset[str]) -> "Recommendation":
        made = cls(scored.tuned, added=added)
        made._scored = scored
        return made

    @property
    def _view(self) -> View:
        return self._tuned.panel

    def __repr__(self) -> str:
        return f"<{self.technique} of {self.columns}: {self.verdict}, score {self.score:.2f}>"

    # What it is.

    @property
    def technique(self) -> str:
        return self._tuned.technique.name

    @property
    def definition(self) -> Technique:
        """The technique's declaration: label, purpose, limit, settings and metrics."""
        return self._tuned.technique

    @property
    def spec(self) -> ChartSpec:
        """What makes this chart again, from the data before any filter."""
        return self._chart.spec

    @property
    def data(self) -> Dataset:
        """The rows that pass the filters, with any derived columns."""
        return self._chart.view.data

    @property
    def columns(self) -> list[str]:
        """The data's own columns that are drawn, in the order of their roles, then the facet."""
        drawn, facet = self._tuned.measurement.columns, filter(None, [self.spec.facet])
        shown = self.asked_columns if drawn is None else drawn
        return own_columns(self.data, [*shown, *facet], self._added)

    @property
    def asked_columns(self) -> list[str]:
        """The columns that, with `given`, make this chart again; some may not be drawn."""
        return list(self._chart.view.names)

    @property
    def size(self) -> Size:
        return self._chart.view.size

    @property
    def params(self) -> dict[str, Any]:
        """Every setting's value, given or tuned."""
        return plain(self._chart.view.settings)

    @property
    def given(self) -> dict[str, Any]:
        """The settings that were fixed, by the user or by `recommend`, and not tuned."""
        return plain(self._chart.given)

    @property
    def arguments(self) -> dict[str, Any]:
        """The other keywords of `chart` that it needs: roles, filters, facet, labels and style."""
        return self._chart.arguments

    @property
    def tree(self) -> Tree | None:
        """The hierarchy behind the chart: a map's own groups, or else the dataset's tree."""
        return self.definition.tree(self.measured()._view)

    @property
    def title(self) -> str:
        return output.title(self._tuned)

    @property
    def default_title(self) -> str:
        """The title that it has unless its labels give one."""
        return output.default_title(self._tuned)

    # How good it is.

    @property
    def readability(self) -> float:
        return self._tuned.readability

    @property
    def threshold(self) -> float:
        return self._tuned.threshold

    @property
    def verdict(self) -> str:
        return self._tuned.verdict

    @property
    def metrics(self) -> dict[str, Any]:
        return plain({"readability": self.readability, **self._tuned.measurement.metrics})

    @property
    def estimated(self) -> list[str]:
        """The metrics that were estimated from a sample or a model, not counted exactly."""
        return list(self.metrics if self._tuned.screened else self._tuned.measurement.estimated)

    @property
    def described_metrics(self) -> list[tuple[Metric, Any]]:
        """The metrics that have a value, each with its plain label and explanation."""
        declared = {metric.name: metric for metric in self.definition.metrics}
        general = Metric("readability", "Readable", self.definition.limit)
        declared = {"readability": general} | declared
        values = self.metrics
        return [(m, values[name]) for name, m in declared.items() if values.get(name) is not None]

    @property
    def interest(self) -> Interest:
        """What the columns reveal."""
        return self._scored.interest

    @property
    def score_parts(self) -> dict[str, float]:
        return self._scored.score_parts

    def on_page(self, variety: float) -> "Recommendation":
        """The same chart, scored for how much it adds to those ranked above it."""
        return Recommendation(self._tuned, self.interest, self._scored.goal, variety, self._added)

    @property
    def score(self) -> float:
        return self._scored.score

    # In words. All of it is plain text, to be escaped by whoever shows it.

    @property
    def question(self) -> str:
        """The question about the table that it answers; nothing for a discovery."""
        return SENTENCES.get(self.interest.question or "", "")

    @property
    def warnings(self) -> list[str]:
        """The ways in which it may mislead; usually none."""
        return [caution.text for caution in cautions(self._tuned)]

    @cached_property
    def cautions(self) -> list[MeasuredCaution]:
        """The warnings, each with its measured fix."""
        return measured_cautions(self._tuned)

    @property
    def finding(self) -> str:
        """What the chart shows in this data."""
        return output.worded(self._tuned, self._finding())

    def _finding(self) -> str:
        own, facet = self._tuned.measurement.finding, self._chart.facet
        # What links the columns is said of all rows, and of their plain values.
        if (facet and own) or self.params.get("aggregate", "mean") not in PLAIN:
            return own
        found = self.interest.finding(self.data, self.definition, own)
        # What was asked for is answered even where the chart's own finding would be noise.
        if (guides := self._tuned.measurement.guides) not in found:
            found = f"{found} {guides}".strip()
        return f"All panels together: {found}" if facet and found else found

    @cached_property
    def headline(self) -> str:
        """The finding in one sentence, with numbers where it has any."""
        names = headlines.spellings(self._chart.view.columns)
        sentences = headlines.split(self.finding, names)
        if found := headlines.with_numbers(sentences, names):
            return found
        # The answer to a question was ranked without looking for a link.
        link = self.interest.relation or interest_of(self.definition, self._chart.view).relation
        plain_values = not self.spec.facet and self.params.get("aggregate", "mean") in PLAIN
        found = headlines.contrast(self.data, link) if link and plain_values else ""
        otherwise = describe(self.data, link) if link and plain_values else self.legibility
        return output.worded(self._tuned, found or next(iter(sentences), otherwise))

    @property
    def legibility(self) -> str:
        """How readable it is."""
        return output.worded(self._tuned, self._tuned.measurement.sentence)

    @property
    def notes(self) -> list[str]:
        """What it leaves out, folds, samples or rescales."""
        shown = [*self.asked_columns, *filter(None, [self.spec.facet])]
        said = [*self._tuned.measurement.notes, *self.data.derivation_notes(shown)]
        return [output.worded(self._tuned, note) for note in said] + self._style_notes

    @cached_property
    def _style_notes(self) -> list[str]:
        return output.style_notes(self._tuned)

    @property
    def why(self) -> str:
        said = [self.finding, self.legibility]
        said = said if self.verdict == "good" else said[::-1]
        return " ".join(filter(None, [*self.warnings, *said, *self.notes]))

    @property
    def alt_text(self) -> str:
        said = f"{self.definition.label}: {self.title}.", filter_statement(self.data)
        return " ".join(filter(None, [*said, *self.warnings, self.finding]))

    @cached_property
    def fixes(self) -> list[Fix]:
        """Measured ways to end its warnings, and then to make it readable."""
        return [*(one.fix for one in self.cautions if one.fix), *advise(self._tuned)]

    @property
    def advice(self) -> list[str]:
        return [fix.text for fix in self.fixes]

    def to_dict(self) -> dict[str, Any]:
        keys = (
            *("technique", "columns", "params", "score", "score_parts", "verdict", "metrics"),
            *("why", "advice", "title", "size", "notes", "estimated", "given", "warnings"),
            "question",
        )
        fixes = [fix.to_dict() for fix in self.fixes]
        described = {key: getattr(self, key) for key in keys}
        return plain(described | {"fixes": fixes, "spec": self.spec.to_dict()})

    # Drawn.

    def measured(self) -> "Recommendation":
        """The chart measured in full, where ranking only estimated it."""
        return self.changed(Change()) if self._tuned.screened else self

    def figure(self, warnings: bool = True, title: bool = True) -> "Figure":
        """A caller that shows the warnings, or the `title` and filters, may leave them out."""
        return self.drawing(warnings, title).figure()

    def plotly_json(self, warnings: bool = True, title: bool = True) -> dict[str, Any]:
        """The figure as plotly.js takes it, in a fraction of the time that a `Figure` needs."""
        return self.drawing(warnings, title).description().plotly_json()

    def drawing(self, warnings: bool = True, title: bool = True) -> output.Drawing:
        """The plots and captions of its figure, for an export that draws them in its own way."""
        chart = self.measured()
        said, filters = chart.warnings if warnings else (), None if title else ""
        return output.drawing(chart._tuned, warnings=said, filters=filters, titled=title)

    def thumbnail(self, size: Size | None = None) -> "Figure":
        """The figure for a gallery: quick, and without WebGL.

        With a `size`, the whole figure has just those pixels, no title, and few labels.
        """
        if size is None:
            return output.draw(self._tuned, quick=True)
        return thumbnails.thumbnail(self._tuned, parse_size(size))

    def values(self) -> "DataFrame":
        """The numbers drawn: a row for each mark, with columns named as in the data."""
        return output.values(self.measured()._tuned)

    def _repr_html_(self) -> str:
        return notebook_html([self], read=self.data.notes)

    # What-ifs.

    @property
    def controls(self) -> list[Setting]:
        """The settings that deserve a control, with the ranges and choices that suit this data."""
        narrowed = [self.definition.narrow(self._view, s) for s in self.definition.all_settings]
        return [self._with_columns(setting) for setting in narrowed if setting.control]

    def _with_columns(self, setting: Setting) -> Setting:
        if setting.type != "column" or setting.choices:
            return setting
        fitting = [
            c.name for c in self.data.columns if not setting.kinds or c.kind in setting.kinds
        ]
        return replace(setting, choices=(("", "None"), *((name, name) for name in fitting)))

    def options(self, setting: str, query: str) -> list[tuple[Any, str]]:
        """Values and labels of a searchable setting that match `query`."""
        found = [s for s in self.definition.settings if s.name == setting and s.searchable]
        return self.definition.options(self._view, found[0], query) if found else []

    def curve(self, setting: str = "window") -> Curve:
        """Readability against a number setting, or against the "window"."""
        return curve(self.measured()._tuned, setting)

    @property
    def roles(self) -> list[RoleChoice]:
        """Each role that deserves a control, with its columns and those that it accepts."""
        return role_choices.role_choices(self._chart)

    def with_role(self, role: str, columns: Sequence[str] | str | None) -> Change:
        """The change that gives a role these columns, or none."""
        return role_choices.with_role(self._chart, role, columns)

    @property
    def swap(self) -> Change | None:
        """The change that swaps the horizontal and the vertical, if they can be."""
        return role_choices.swap(self._chart)

    @property
    def facet_choices(self) -> list[str]:
        """The columns by which it can be split into panels."""
        return [column.name for column in facet_columns(self.data) if self.definition.faceted]

    def changed(self, change: Change) -> "Recommendation":
        """The chart that a fix, a click or a breadcrumb leads to."""
        if change.columns is not None and change.technique is None:
            best = rank(Request(self.data, change.size or self.size), change.columns, 1)[0][0]
            return Recommendation.of(best, self._added).measured()
        same = all(x is None for x in (change.technique, change.encoding, change.where))
        interest = self._scored.known_interest if same else None
        tuned = tune(self._chart.changed(change))
        return Recommendation(tuned, interest, self._scored.goal, added=self._added)

    def filters_at(self, point: Mapping[str, Any]) -> list[Change]:
        """The filters "only this" and "without this" for a clicked mark or legend entry."""
        return picking.filters_at(self.measured()._tuned, point)

    def highlights_at(self, point: Mapping[str, Any]) -> list[Change]:
        """The changes that highlight a clicked mark or legend entry, or that end its highlight."""
        return picking.highlights_at(self.measured()._tuned, point)

    def note_at(self, point: Mapping[str, Any]) -> Note | None:
        """A note, still without its text, that points at a clicked mark."""
        return picking.note_at(self.measured()._tuned, point)

    @cached_property
    def style_choices(self) -> styling.StyleChoices:
        """What can be highlighted, and how a note names a mark."""
        tuned = self.measured()._tuned
        return styling.StyleChoices.of(tuned.chart, output.plots(tuned))

    def click(self, point: Mapping[str, Any]) -> Change | None:
        return self.definition.click(self._view, point)

    def brush(self, box: Mapping[str, Sequence[float]]) -> Change | None:
        return self.definition.brush(self._view, box)

    def panels(self) -> list[Panel]:
        return self.definition.panels(self.measured()._view)

    def explore(self, seconds: float = 20) -> list["Recommendation"]:
        """The technique's search for good settings, the best first; empty if it has none."""
        found = self.definition.explore(self.measured()._view, seconds)
        return [self.changed(change) for change in found]
