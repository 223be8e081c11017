"""One chart, tuned and measured, with its score, its reason and everything a page can ask of it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from recommender.data.dataset import Dataset
from recommender.data.tree import Tree
from recommender.properties import cached_property
from recommender.ranking import scores
from recommender.ranking.advice import Fix, advise, follow
from recommender.ranking.curves import Curve, curve
from recommender.ranking.interest import Interest, interest_of
from recommender.ranking.tuning import Tuned
from recommender.spec import Change, Size
from recommender.techniques.base import Technique
from recommender.techniques.panels import Panel
from recommender.techniques.settings import Metric, Setting
from recommender.techniques.view import Goal

if TYPE_CHECKING:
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
    ) -> None:
        self._tuned, self._view, self._goal = tuned, tuned.view, goal
        self._known_interest, self._variety = interest, variety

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
    def data(self) -> Dataset:
        return self._view.data

    @property
    def columns(self) -> list[str]:
        """The columns drawn, in the order of their roles or axes."""
        drawn = self._tuned.measurement.columns
        return list(self._view.names if drawn is None else drawn)

    @property
    def asked_columns(self) -> list[str]:
        """The columns that, with `given`, make this chart again; some may not be drawn."""
        return list(self._view.names)

    @property
    def size(self) -> Size:
        return self._view.size

    @property
    def params(self) -> dict[str, Any]:
        """Every setting's value, given or tuned."""
        return plain(self._view.settings)

    @property
    def given(self) -> dict[str, Any]:
        """The settings that were fixed, by the user or by `recommend`, and not tuned."""
        return plain(self._tuned.given)

    @property
    def tree(self) -> Tree | None:
        """The hierarchy behind the chart: a map's own groups, or else the dataset's tree."""
        return self.definition.tree(self.measured()._view)

    @property
    def title(self) -> str:
        return self.definition.title(self._view)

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
        """The metrics that were estimated from a sample or a model, not counted on all rows."""
        return list(self.metrics if self._tuned.screened else self._tuned.measurement.estimated)

    @property
    def described_metrics(self) -> list[tuple[Metric, Any]]:
        """The metrics that have a value, each with its plain label and explanation."""
        declared = {metric.name: metric for metric in self.definition.metrics}
        general = Metric("readability", "Readable", self.definition.limit)
        declared = {"readability": general} | declared
        values = self.metrics
        return [(m, values[name]) for name, m in declared.items() if values.get(name) is not None]

    @cached_property
    def interest(self) -> Interest:
        """What the columns reveal."""
        return self._known_interest or interest_of(self.definition, self._view)

    @cached_property
    def score_parts(self) -> dict[str, float]:
        prior = scores.prior_parts(self.definition, self._view, self.interest, self._goal)
        return prior | scores.measured_parts(self._tuned) | {"variety": self._variety}

    def on_page(self, variety: float) -> "Recommendation":
        """The same chart, scored for how much it adds to those ranked above it."""
        return Recommendation(self._tuned, self._known_interest, self._goal, variety)

    @property
    def score(self) -> float:
        return scores.score(self.score_parts)

    # In words. All of it is plain text, to be escaped by whoever shows it.

    @property
    def finding(self) -> str:
        """What the chart shows in this data."""
        return self.interest.finding(self.data, self.definition, self._tuned.measurement.finding)

    @property
    def legibility(self) -> str:
        """How readable it is."""
        return self._tuned.measurement.sentence

    @property
    def notes(self) -> list[str]:
        """What it leaves out, folds, samples or rescales."""
        return list(self._tuned.measurement.notes)

    @property
    def why(self) -> str:
        said = [self.finding, self.legibility]
        return " ".join(
            filter(None, [*(said if self.verdict == "good" else said[::-1]), *self.notes])
        )

    @property
    def alt_text(self) -> str:
        return f"{self.definition.label}: {self.title}. {self.finding}".strip()

    @cached_property
    def fixes(self) -> list[Fix]:
        """Measured ways to make it readable; none if it already is."""
        return advise(self._tuned)

    @property
    def advice(self) -> list[str]:
        return [fix.text for fix in self.fixes]

    def to_dict(self) -> dict[str, Any]:
        keys = (
            *("technique", "columns", "params", "score", "score_parts", "verdict", "metrics"),
            *("why", "advice", "title", "size", "notes", "estimated"),
        )
        fixes = [fix.to_dict() for fix in self.fixes]
        return plain({key: getattr(self, key) for key in keys} | {"fixes": fixes})

    # Drawn.

    def measured(self) -> "Recommendation":
        """The chart measured in full, where ranking only estimated it."""
        return self.changed(Change()) if self._tuned.screened else self

    def figure(self) -> "Figure":
        return self.definition.draw(self.measured()._view)

    def thumbnail(self) -> "Figure":
        """The figure for a gallery: quick, and without WebGL."""
        return self.definition.thumbnail(self._view)

    def _repr_html_(self) -> str:
        from recommender.export import notebook_html

        return notebook_html([self])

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

    def changed(self, change: Change) -> "Recommendation":
        """The chart that a fix, a click or a breadcrumb leads to."""
        if change.columns is not None and change.technique is None:
            from recommender.ranking.rank import rank

            size = change.size or self.size
            return rank(self.data, change.columns, None, size, 1).recommended[0].measured()
        same = change.technique is None and change.columns is None
        interest = self._known_interest if same else None
        return Recommendation(follow(self._tuned, change), interest, self._goal)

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
