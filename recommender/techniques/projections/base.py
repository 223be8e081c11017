"""What the two map techniques have in common."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.layouts.projections import METHODS
from recommender.metrics.projection import Quality
from recommender.plotting import words
from recommender.plotting.plot import Plot
from recommender.spec import Change, Size
from recommender.techniques.base import Technique
from recommender.techniques.common.clicks import clicked_number
from recommender.techniques.common.row_numbers import row_position
from recommender.techniques.projections import columns as choice
from recommender.techniques.projections.features import row_limit
from recommender.techniques.projections.layout import PREVIEW_ROWS, MapLayout, feature_columns
from recommender.techniques.projections.preview import preview
from recommender.techniques.projections.search import Picture, best_maps
from recommender.techniques.settings import Metric, Setting
from recommender.techniques.view import Goal, Measurement, Proposal, View

# Up to here t-SNE, which keeps neighbours best, takes a few seconds at most.
TSNE_ROWS = 2_000
# From this interest on, both maps are offered.
BOTH_MAPS = 0.6

_METHOD_HINTS = {
    "pca": "fastest, a straight-on view",
    "mds": "keeps distances",
    "force": "keeps distances",
    "tsne": "keeps neighbours, slow",
    "lsp": "keeps neighbours",
    "lamp": "fast, follows control rows",
    "plmp": "fast, one linear map",
}
SETTINGS = (
    Setting(
        "method",
        "Projection",
        "choice",
        "How many columns are flattened to two directions.",
        choices=tuple((name, f"{m.title} ({_METHOD_HINTS[name]})") for name, m in METHODS.items()),
    ),
    Setting("label", "Colour by", "column", "A column that colours the map but does not shape it."),
    Setting(
        "standardize",
        "Standardise the numbers",
        "bool",
        "Makes each column count equally. Otherwise columns with large numbers decide the map.",
    ),
)
ROW = Setting(
    "row", "Chosen row", "int", "The row to inspect, from 1.", 0, 0, control=False, of_rows=True
)
METRICS = (
    Metric(
        "neighborhood_preservation",
        "Neighbours kept",
        "Of the rows most like a row, the share that are also nearest to it on the map.",
        "Neighbourhood preservation: mean of |k nearest in the data ∩ k nearest on the map| ÷ k.",
    ),
    Metric(
        "stress",
        "Distortion of distances",
        "0 if distances on the map are in proportion to the true ones, 1 if they say nothing.",
        "Stress at the best scale: √(1 − (Σdδ)² ÷ (Σd²·Σδ²)), d in the data and δ on the map.",
        "number",
    ),
    Metric(
        "neighborhood_hit",
        "Neighbours with the same label",
        "Of the rows nearest to a row on the map, the share that carry its label.",
        "Neighbourhood hit: mean share of the k nearest on the map with the row's label.",
    ),
    Metric(
        "silhouette",
        "Separation of labels",
        "1 if each label forms an island, near 0 if they mingle, below 0 if rows lie nearer "
        "another label than their own.",
        "Silhouette: mean of (b − a) ÷ max(a, b), the mean distances to the nearest other label "
        "and to the row's own.",
        "number",
    ),
    Metric(
        "quality",
        "Overall quality",
        "The measures above in one number. “Find the best map” ranks by it.",
        "Weighted mean of preservation, hit, silhouette and, at half weight, 1 − stress.",
    ),
    Metric("neighbors", "Neighbours compared", "The k of the measures above.", format="count"),
)
QUALITY = ("stress", "neighborhood_preservation", "neighborhood_hit", "silhouette")


class MapTechnique(Technique):
    faceted = False
    takes = "two or more number or category columns, a text column, or images or sounds"
    goals = (Goal.GROUPS,)
    takes_screened = False
    exploration = "Find the best map"
    suits_many_rows: ClassVar[bool]

    def arrange(self, data: Dataset, columns: Sequence[Column]) -> tuple[Column, ...] | None:
        return tuple(columns) if choice.can_map(data, columns) else None

    def propose(self, data: Dataset) -> Iterable[Proposal]:
        enough = data.rows >= (2 if data.media is not None else choice.FEWEST_ROWS)
        offers = choice.proposals(data) if enough else ()
        # Where other charts can show the columns too, one map is enough.
        sole = self.suits_many_rows == (data.rows > TSNE_ROWS)
        return [offer for offer in offers if sole or offer.interest >= BOTH_MAPS]

    def choose(self, data: Dataset) -> Proposal | None:
        offers = choice.proposals(data)
        return max(offers, key=lambda offer: offer.interest, default=None) or choice.fallback(data)

    def suitability(self, view: View) -> float:
        own = any(choice.has_own_features(view.data, column) for column in view.columns)
        numbers = sum(column.kind is Kind.NUMBER for column in view.columns)
        return float(view.data.rows >= 2 and (own or numbers >= 3 or len(view.columns) > 4))

    def defaults(self, view: View) -> dict[str, Any]:
        """Layout settings for those that were left open, chosen without laying anything out."""
        if (label := view["label"]) is None:
            # A filter that leaves one of its values does not make the label a feature.
            label = choice.label_among(view.data.unfiltered, [c.unfiltered for c in view.columns])
        columns = feature_columns(view.data, view.columns, label)
        return {
            "label": label,
            "standardize": choice.wants_standardising(view.data, columns),
            "method": "tsne" if view.data.rows <= TSNE_ROWS else "pca",
        }

    def decided(self, view: View) -> View:
        return view.having(**{n: v for n, v in self.defaults(view).items() if view[n] is None})

    def tune(self, view: View) -> Mapping[str, Any]:
        return self.decided(view).settings

    def is_slow(self, view: View) -> bool:
        # A large map stays slow even when it is at hand: most changes lay it out afresh.
        return view.data.rows > TSNE_ROWS or not MapLayout.of(self.decided(view)).is_ready

    def sketch(self, view: View) -> Plot:
        """The map itself if it is at hand; else the quickest map of a sample, marked as such."""
        ready = MapLayout.of(view).is_ready
        return self.plot(view if ready else view.having(preview=True, **self.quickest(view)))

    def quickest(self, view: View) -> dict[str, Any]:
        return {"method": "pca"}

    @abstractmethod
    def picture(self, layout: MapLayout, size: Size) -> Picture:
        """The whole map as it would be drawn, for the search to compare."""

    def explore(self, view: View, seconds: float) -> list[Change]:
        unchosen = {setting.name: None for setting in self.settings if not setting.control}
        return [
            Change(
                {**unchosen, **{n: getattr(each, n) for n in self.explored}}, text=each.description
            )
            for each in best_maps(MapLayout.of(view), view.size, self.picture, seconds)
        ]

    def narrow(self, view: View, setting: Setting) -> Setting:
        if setting.name == "standardize":
            return replace(setting, control=any(c.continuous for c in MapLayout.of(view).columns))
        if setting.name == "label":
            fitting = [c for c in view.data.columns if c.chartable or c.name == view["label"]]
            fitting.sort(key=lambda column: column.continuous)
            return replace(setting, choices=(("", "None"), *((c.name, c.name) for c in fitting)))
        return setting


def mapped_rows(view: View) -> int:
    return min(view.data.rows, row_limit(view.data, view.columns))


def noun(layout: MapLayout) -> str:
    """What a row is to the user."""
    if layout.data.media is not None:
        return str(layout.data.media.kind)
    return "text" if all(column.kind is Kind.TEXT for column in layout.columns) else "row"


def subject(layout: MapLayout) -> str:
    """Such as "similar rows, judged by 13 columns, coloured by class"."""
    names = [words.name(c) for c in layout.columns if not choice.names_media(layout.data, c)]
    source = f"{len(names):,} columns" if len(names) > 3 else words.listing(names)
    told = f"similar {noun(layout)}s"
    if names and source != noun(layout):
        told += f" in {source}" if noun(layout) == "text" else f", judged by {source}"
    if layout.label:
        told += f", coloured by {words.name(layout.data.column(layout.label))}"
    return told


def caption(view: View, hint: Callable[[], str]) -> str:
    """The remark. A preview says that it is one, and is spared the measuring that a hint needs."""
    if "preview" not in view.settings:
        return f"{hint()} Made by {MapLayout.of(view).description}."
    sampled = f" of {PREVIEW_ROWS} rows" if view.data.rows > PREVIEW_ROWS else ""
    return f"A quick preview{sampled}. Open it for the full map."


def unmeasured(view: View, readability: float, sentence: str, detail: float) -> Measurement:
    """What ranking is told: the quality of a map is known only once it has been laid out."""
    finding = preview(layout := MapLayout.of(view), noun(layout))
    note = "How faithful the map is will be measured when it is opened."
    return Measurement(readability, sentence, dict.fromkeys(QUALITY), finding, (note,), detail)


def with_quality(
    layout: MapLayout, found: Quality | None, drawn: Measurement, rows_drawn: bool = True
) -> Measurement:
    """The measurement of the drawing, with the map's faithfulness added.

    Neighbours are put into words only if the rows are drawn, so that one could see them.
    """
    notes = (*layout.notes, *drawn.notes)
    if found is None:
        empty = dict.fromkeys((*QUALITY, "quality", "neighbors"))
        return replace(drawn, metrics={**empty, **drawn.metrics}, notes=notes)
    values = {name: getattr(found, name) for name in QUALITY} | {"quality": found.overall}
    finding = _neighbours_sentence(layout, found) if rows_drawn else ""
    sampled = "The quality measures are estimates from a seeded sample of the rows."
    return replace(
        drawn,
        metrics={**values, "neighbors": found.neighbours, **drawn.metrics},
        finding=f"{drawn.finding} {finding}".strip(),
        notes=notes + (sampled,) * found.estimated,
        estimated=tuple(n for n, value in values.items() if found.estimated and value is not None),
    )


def _neighbours_sentence(layout: MapLayout, found: Quality) -> str:
    said = (
        f"Of the {words.count(found.neighbours, noun(layout))} most like each one, "
        f"{words.percent(found.neighborhood_preservation)} are also its nearest on the map."
    )
    if found.neighborhood_hit is None:
        return said
    label, share = words.name(layout.data.column(layout.label)), found.neighborhood_hit
    return f"{said} Neighbours share their {label} in {words.percent(share)} of cases."


def choose_row(view: View, point: Mapping[str, Any]) -> Change | None:
    """The change that a click on a row leads to. Points carry row numbers, counted from 1."""
    number = clicked_number(point, range(1, view.data.unfiltered.rows + 1))
    known = number is not None and row_position(view.data, number) is not None
    return Change({"row": number}) if known else None
