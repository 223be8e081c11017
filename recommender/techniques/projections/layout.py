"""The settings that decide a map's layout, and that layout, computed once and kept."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.layouts.hipp.clustering import CLUSTERINGS, sturges
from recommender.layouts.hipp.hierarchy import Hierarchy, build_hierarchy
from recommender.layouts.hipp.placement import Placement, place_clustered, place_projected
from recommender.layouts.projections import METHODS, project
from recommender.layouts.topics import Topics, find_topics
from recommender.metrics.projection import Quality, quality, true_neighbours
from recommender.progress import report, subtask
from recommender.techniques.common.row_numbers import row_numbers, row_position
from recommender.techniques.projections.columns import has_own_features
from recommender.techniques.projections.features import Features, build_features, row_limit
from recommender.techniques.projections.labels import Labels, column_labels, no_labels, topic_labels
from recommender.techniques.view import View

T = TypeVar("T")

PREVIEW_ROWS = 500
MOST_TOPICS = 8


def feature_columns(data: Dataset, columns: tuple[Column, ...], label: str) -> tuple[Column, ...]:
    """The columns without the label: a map made from the label would be sure to separate it."""
    others = tuple(column for column in columns if column.name != label)
    usable = any(column.chartable or has_own_features(data, column) for column in others)
    return others if usable else columns


@dataclass(frozen=True)
class MapLayout:
    """A flat map has no `clustering`. Each part is kept under only the settings it depends on."""

    data: Dataset
    columns: tuple[Column, ...]
    label: str
    standardize: bool
    limit: int
    method: str
    clustering: str = ""
    order: str = "project_first"
    groups: int = 0

    @classmethod
    def of(cls, view: View) -> "MapLayout":
        columns = feature_columns(view.data, view.columns, view["label"])
        limit = PREVIEW_ROWS if "preview" in view.settings else row_limit(view.data, columns)
        levels = [view.settings[n] for n in ("clustering", "order", "groups") if n in view.settings]
        return cls(
            view.data, columns, view["label"], view["standardize"], limit, view["method"], *levels
        )

    def _key(self, *part: Hashable) -> Hashable:
        return "map", tuple(c.name for c in self.columns), self.standardize, self.limit, *part

    def cached(self, part: tuple[Hashable, ...], compute: Callable[[], T]) -> T:
        """`compute()`, kept under `part` for these features."""
        return self.data.cached(self._key(*part), compute)

    @property
    def params(self) -> tuple[Hashable, ...]:
        return self.method, self.clustering, self.order, self.groups

    @property
    def cluster_first(self) -> bool:
        return self.order == "cluster_first"

    @property
    def is_ready(self) -> bool:
        """Whether the layout has been computed and is still kept."""
        last = ("placement", *self.params) if self.clustering else ("places", self.method)
        return all(self.data.is_cached(self._key(*part)) for part in (last, ("features",)))

    @property
    def description(self) -> str:
        method = METHODS[self.method].title
        if not self.clustering:
            return method
        steps = [method, CLUSTERINGS[self.clustering].title]
        return ", then ".join(steps[::-1] if self.cluster_first else steps)

    @property
    def features(self) -> Features:
        def build() -> Features:
            with subtask(0, 0.1):
                return build_features(self.data, self.columns, self.standardize, self.limit)

        return self.cached(("features",), build)

    def row_numbers(self, rows: np.ndarray) -> np.ndarray:
        """The numbers by which a user knows these rows of the map."""
        return row_numbers(self.data, self.features.positions[rows])

    def row_of(self, number: int) -> int | None:
        """Where the row with this number stands among the map's, if it is on the map."""
        position = row_position(self.data, number)
        return None if position is None else self.features.index_of(position)

    @property
    def places(self) -> np.ndarray:
        """Each row's place, before any overlap is removed."""
        if self.cluster_first:
            return self.placement.places

        def place() -> np.ndarray:
            points = self.features.points
            with subtask(0.1, 0.75):
                return project(points, self.method)

        return self.cached(("places", self.method), place)

    @property
    def placement(self) -> Placement:
        def place() -> Placement:
            if not self.cluster_first:
                places = self.places
                with subtask(0.75, 0.85):
                    hierarchy = build_hierarchy(places, self.clustering, self.groups)
                return place_projected(hierarchy, places)
            hierarchy = self.cached(("groups", self.clustering, self.groups), self._cluster)
            with subtask(0.5, 0.85):
                return place_clustered(hierarchy, self.features.points, self.method)

        return self.cached(("placement", *self.params), place)

    def _cluster(self) -> Hierarchy:
        points = self.features.points
        with subtask(0.1, 0.5):
            return build_hierarchy(points, self.clustering, self.groups)

    @property
    def quality(self) -> Quality:
        """The quality of `places`, which is what a flat map draws and what the paper measures."""

        def measure() -> Quality:
            points, places = self.features.points, self.places
            report(0.85, "Measuring how faithful the map is")
            codes = self.labels.codes if self.label else None
            count = sturges(len(points))
            true = self.cached(("true neighbours",), lambda: true_neighbours(points, count))
            return quality(points, places, codes, count, true)

        return self.cached(("quality", self.label, *self.params), measure)

    @property
    def topics(self) -> Topics | None:
        counted = self.features.words
        if counted is None:
            return None

        def find() -> Topics:
            count = min(MOST_TOPICS, max(2, sturges(counted.counts.shape[0]) - 3))
            with subtask(0.9, 1):
                return find_topics(counted, count)

        return self.cached(("topics",), find)

    @property
    def labels(self) -> Labels:
        """What colours the rows: the label column, or else each text's main topic."""

        def find() -> Labels:
            positions = self.features.positions
            if self.label:
                return column_labels(self.data.column(self.label), positions, self.limit)
            topics = self.topics
            return no_labels(len(positions)) if topics is None else topic_labels(topics)

        return self.cached(("labels", self.label), find)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was filled in, sampled or estimated on the way."""
        notes, rows = list(self.features.notes), len(self.features.points)
        method, clustering = METHODS[self.method], CLUSTERINGS.get(self.clustering)
        if method.landmarks and rows > method.landmarks and not self.cluster_first:
            notes.append(
                f"{method.title} placed at most {method.landmarks:,} sampled rows as landmarks; "
                "each other row lies by the landmarks most like it."
            )
        if clustering and rows > clustering.sample:
            notes.append(
                f"Groups of over {clustering.sample:,} rows were split on a sample of that size, "
                "and each row joined the nearest part."
            )
        return (*notes, *self.labels.notes)
