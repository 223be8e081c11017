"""How much a chart adds to those already on the page."""

from collections import Counter
from dataclasses import dataclass, field

from recommender.ranking.rule import Applied, apply, rule, rules_in

# A chart of more columns than this is an overview, which uses none of them up.
OVERVIEW = 3


@dataclass(slots=True)
class Overlap:
    """How many charts on the page are like a new one in each way, and each column's uses."""

    uses: list[int]
    duplicates: int = 0
    techniques: int = 0
    nested: int = 0
    crossing: int = 0
    overviews: int = 0


@rule("The same kind of chart for the same columns, or a second such overview, adds nothing.")
def duplicate(overlap: Overlap) -> int:
    return overlap.duplicates


@rule("Each chart of one kind makes the next less welcome.")
def same_technique(overlap: Overlap) -> int:
    return overlap.techniques


@rule("Each chart of a column makes the next less welcome.")
def same_column(overlap: Overlap) -> float:
    # One column may recur against new partners more freely than both of a pair.
    return sum(overlap.uses) - 0.4 * max(overlap.uses, default=0)


@rule("These columns are already shown together in another kind of chart.")
def same_columns(overlap: Overlap) -> int:
    return overlap.nested


@rule("Two of these columns are already shown together.")
def same_pair(overlap: Overlap) -> int:
    return overlap.crossing


@rule("There is already an overview of these columns, or a chart of this tree.")
def second_overview(overlap: Overlap) -> int:
    return overlap.overviews


RULES = rules_in(globals())


@dataclass
class Page:
    """The charts chosen so far. Variety never rises as the page fills."""

    charts: list[tuple[str, frozenset[str]]] = field(default_factory=list)
    uses: Counter[str] = field(default_factory=Counter)

    def add(self, technique: str, columns: frozenset[str]) -> None:
        self.charts.append((technique, columns))
        if len(columns) <= OVERVIEW:
            self.uses.update(columns)

    def variety(self, technique: str | None, columns: frozenset[str]) -> float:
        """From 1 for something new to 0 for a near-duplicate. None stands for any technique."""
        return self.judge(technique, columns)[0] if self.charts else 1.0

    def judge(
        self, technique: str | None, columns: frozenset[str]
    ) -> tuple[float, tuple[Applied, ...]]:
        """The variety, and the rules that lowered it."""
        overlap = Overlap([self.uses[name] for name in columns] if len(columns) <= OVERVIEW else [])
        for other, shown in self.charts:
            small = max(len(columns), len(shown)) <= OVERVIEW
            alike = small and (len(columns & shown) >= 2 or (columns == shown and bool(shown)))
            nested = alike and (columns <= shown or shown <= columns)
            overviews = min(len(columns), len(shown)) > OVERVIEW and bool(columns & shown)
            overlap.duplicates += other == technique and (nested or not small)
            overlap.techniques += other == technique
            overlap.nested += nested
            overlap.crossing += alike and not nested
            # Charts of the dataset's tree name no columns.
            overlap.overviews += overviews or not (columns or shown)
        return apply(RULES, overlap)
