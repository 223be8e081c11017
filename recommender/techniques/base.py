"""The shape of a technique: what it declares, and the methods that it may or must define."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.data.tree import Tree
from recommender.plotting import words
from recommender.plotting.aggregates import Measure
from recommender.plotting.comparison import Comparison
from recommender.plotting.figure import Captions, figure, plot_of
from recommender.plotting.groups import typed
from recommender.plotting.plot import Plot
from recommender.spec import COLUMNS, Change
from recommender.techniques.panels import Panel
from recommender.techniques.positional import accept_positional_views
from recommender.techniques.roles import Encoded, Role, fill
from recommender.techniques.settings import Metric, Setting, threshold
from recommender.techniques.view import Fold, Goal, Measurement, Proposal, Values, View

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

WINDOW_STEPS = (1.25, 1.5, 2, 2.5, 3, 4, 6, 8)
# Advice stops at the size of a 4K screen.
ADVISED_PIXELS = 3840 * 2160
MOST_LISTED_ROWS = 100_000


class Technique(ABC):
    """One kind of chart. Instances hold no state."""

    name: ClassVar[str]
    label: ClassVar[str]
    # Completes "A bar chart needs …".
    takes: ClassVar[str]
    # One plain sentence each: when it is chosen, and what limits it.
    purpose: ClassVar[str]
    limit: ClassVar[str]
    # The goals it serves, the best served first.
    goals: ClassVar[tuple[Goal, ...]]
    # 1 for a chart that everyone can read, about 0.3 for one that needs explaining.
    familiarity: ClassVar[float]
    # With no roles it shows many columns alike, in the order that `arrange` gives them.
    roles: ClassVar[tuple[Role, ...]] = ()
    settings: ClassVar[tuple[Setting, ...]] = ()
    threshold: ClassVar[Setting] = threshold()
    metrics: ClassVar[tuple[Metric, ...]] = ()
    # Whether ranking offers it the columns, pairs and triples that it screened. Techniques for a
    # whole dataset say no, and `propose` their own.
    takes_screened: ClassVar[bool] = True
    # Whether it draws totals or averages, which hide a difference that lies only in the spread.
    combines_rows: ClassVar[bool] = False
    # Whether it can be split into panels, and whether that may help when it is unreadable.
    faceted: ClassVar[bool] = True
    marks_overlap: ClassVar[bool] = False
    # The label of the button that runs `explore`, if there is such a search.
    exploration: ClassVar[str] = ""
    # The settings that the search varies; each of its results names them.
    explored: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        accept_positional_views(cls)

    @property
    def all_settings(self) -> tuple[Setting, ...]:
        return (*self.settings, self.threshold)

    @property
    def row_settings(self) -> tuple[str, ...]:
        """The names of the settings that would mean something else under other filters."""
        return tuple(setting.name for setting in self.settings if setting.of_rows)

    # Suit. Ranking calls these for many candidates, so they count nothing on all rows.

    def encode(self, data: Dataset, columns: Sequence[Column]) -> Encoded | None:
        """A role for each of `columns`, or None if it cannot show them."""
        if self.roles:
            return fill(self.roles, columns)
        ordered = self.arrange(data, columns)
        return None if ordered is None else {COLUMNS: ordered}

    def arrange(self, data: Dataset, columns: Sequence[Column]) -> tuple[Column, ...] | None:
        """All of `columns` in the order of their roles, or None if it cannot show them."""
        found = self.encode(data, columns) if self.roles else None
        return (
            None if found is None else tuple(c for r in self.roles for c in found.get(r.name, ()))
        )

    def conflict(self, data: Dataset, encoded: Encoded) -> str | None:
        """Why columns that each suit their role cannot be shown together, if they cannot."""
        return None

    def hands_over(self, data: Dataset, columns: Sequence[Column]) -> str | None:
        """The technique that draws what is meant when it is asked for these columns, if another."""
        return None

    def preferred_order(self, columns: Sequence[Column]) -> Sequence[Column]:
        """The order in which it takes columns when ranking, and not a user, has listed them."""
        return columns

    def fold(self, view: View) -> Fold | None:
        """The columns to stack into one before anything is tuned, measured or drawn."""
        return None

    def propose(self, data: Dataset) -> Iterable[Proposal]:
        """What it offers to show of this dataset unasked, the best first."""
        return ()

    def choose(self, data: Dataset) -> Proposal | None:
        """What to show when asked for by name without columns. None leaves that to ranking."""
        return next(iter(self.propose(data)), None)

    def prefer(self, view: View) -> Mapping[str, Any]:
        """Settings that `recommend` picks in place of the defaults, such as a log axis."""
        return {}

    def suitability(self, view: View) -> float:
        """1 if it is the conventional chart for these columns; 0 if never to be recommended.

        The ranking's own rules multiply this.
        """
        return 1.0

    def serves(self, view: View) -> tuple[Goal, ...]:
        """The goals that it serves with these columns."""
        return self.goals

    # Rule out, tune, measure and draw.

    def tune(self, view: View) -> Mapping[str, Any]:
        """Values for the settings that are None: the least sacrifice that meets the threshold.

        If nothing meets it, return the best limits; the chart is then rejected.
        """
        return {}

    def readability_bound(self, view: View) -> float:
        """What no settings can exceed, known without counting. Ranking may then skip the chart."""
        return 1.0

    def screen(self, view: View) -> tuple[Mapping[str, Any], Measurement] | None:
        """Cheap stand-ins for `tune` and `measure`, for ranking, where those are expensive."""
        return None

    @abstractmethod
    def measure(self, view: View) -> Measurement:
        """Count how readable the tuned view is, on the geometry that `draw` uses."""

    def panel_measure(self, view: View) -> Measure | None:
        """The one number by which the finding compares panels, if there is such a number."""
        return None

    def comparison(self, view: View) -> Comparison | None:
        """The values that it sets side by side, so that an extreme on few rows is warned of."""
        return None

    @abstractmethod
    def title(self, view: View) -> str:
        """What the chart shows, as plain text that names any aggregate."""

    def plot(self, view: View) -> Plot:
        """The marks and axes, for a plot area of exactly `view.size`."""
        if type(self).draw is Technique.draw:
            raise NotImplementedError(f"{type(self).__name__} defines neither plot nor draw.")
        return plot_of(self.draw(view))

    def sketch(self, view: View) -> Plot:
        """The plot for a gallery card. Override where `plot` is slow or uses WebGL."""
        own = type(self).thumbnail is not Technique.thumbnail
        return plot_of(self.thumbnail(view)) if own else self.plot(view)

    def shrunk(self, view: View) -> View:
        """A tuned view that was given a card's size. Override to drop what cannot be scaled."""
        return view

    def values(self, view: View) -> Values:
        """The numbers behind the marks. By default each row is a mark."""
        rows = view.data.sample(view.names, MOST_LISTED_ROWS)[1]
        return [(column.name, typed(column, rows[column.name])) for column in view.columns]

    def draw(self, view: View) -> "Figure":
        """The view alone as a figure. A technique may define this in place of `plot`."""
        return figure(self.plot(view), view.size, self._captions(view))

    def thumbnail(self, view: View) -> "Figure":
        """The same of `sketch`, in whose place a technique may define this."""
        if type(self).sketch is Technique.sketch:
            return self.draw(view)
        return figure(self.sketch(view), view.size, self._captions(view))

    def _captions(self, view: View) -> Captions:
        title = self.title(view)
        return Captions(words.sentences(title, view.data)[:1] + title[1:])

    def is_slow(self, view: View) -> bool:
        """Whether the untuned view may take seconds, so that a page should show progress."""
        return False

    # Advise.

    def remedies(self, view: View) -> Iterable[Change]:
        """Changes that might make an unreadable view readable, the smallest sacrifice first.

        Advice measures them, so it is true. Of changes to the same things it keeps the
        first that meets the threshold, or else the best.
        """
        yield from self.retunings(view)
        yield from self.larger_windows(view)

    def retunings(self, view: View) -> Iterator[Change]:
        """For each number that the user fixed, the value that tuning would have picked."""
        for setting in self.settings:
            if setting.name in view.given and setting.default is None and setting.control:
                open_ = {
                    s.name: s.default
                    for s in self.settings
                    if s is setting or s.name not in view.given
                }
                tuned = self.tune(view.having(**open_)).get(setting.name)
                if tuned is not None and tuned != view[setting.name]:
                    yield Change({setting.name: tuned})

    def larger_windows(self, view: View) -> Iterator[Change]:
        for step in WINDOW_STEPS:
            size = round(view.width * step), round(view.height * step)
            if size[0] * size[1] <= ADVISED_PIXELS:
                yield Change(size=size)

    # Interact.

    def offered_roles(self, view: View) -> Sequence[Role]:
        """The roles that deserve a control."""
        return self.roles

    def narrow(self, view: View, setting: Setting) -> Setting:
        """The setting with the range or choices that make sense for this view, for its control."""
        return setting

    def options(self, view: View, setting: Setting, query: str) -> list[tuple[Any, str]]:
        """A few values and labels of a searchable setting that match what the user typed."""
        return []

    def click(self, view: View, point: Mapping[str, Any]) -> Change | None:
        """Where a click leads. `point` is plotly's, with `customdata`, and cannot be trusted."""
        return None

    def brush(self, view: View, box: Mapping[str, Sequence[float]]) -> Change | None:
        """Where a box selection leads. `box` holds the "x" and "y" ranges, or nothing."""
        return None

    def panels(self, view: View) -> list[Panel]:
        return []

    def tree(self, view: View) -> Tree | None:
        """The hierarchy that the view shows, for a technique that builds one of its own."""
        return view.data.tree

    def explore(self, view: View, seconds: float) -> list[Change]:
        """Search for good settings within a time budget, reporting progress. The best first."""
        return []
