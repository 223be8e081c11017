"""`Understanding`: what Chartfit takes a table to be, as users see it."""

from dataclasses import asdict, dataclass
from typing import Any

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.semantics.description import describe
from recommender.semantics.families import family_of
from recommender.semantics.row_nouns import row_noun
from recommender.semantics.shapes import TABULATED, Shape, meaning_of


@dataclass(frozen=True)
class Understanding:
    """`grain` names the columns that identify a row, and `about` the one that charts turn on."""

    shape: Shape
    grain: tuple[str, ...]
    about: str | None
    roles: dict[str, str]
    sentence: str
    # What charts call the rows, in the plural.
    rows_are: str = "rows"

    @classmethod
    def of(cls, data: Dataset, about: Column | None = None) -> "Understanding":
        meaning = meaning_of(data, about)
        timed = meaning.shape in (Shape.SERIES, Shape.PANEL) and meaning.clock
        grain = (*meaning.keys, *([meaning.clock] if timed and meaning.clock else []))
        main = about or meaning.outcome if meaning.shape is Shape.CASES else about
        if main is None and meaning.shape is not Shape.MEASUREMENTS and not data.periods:
            main = next(iter(meaning.numbers), None)
            family = family_of(data, meaning.numbers) if meaning.shape in TABULATED else None
            # One of several equals is not what the table is about.
            main = None if family and main in family.members else main
        roles = {column.name: str(column.role) for column in data.columns}
        names = tuple(column.name for column in grain)
        said = describe(data, meaning), row_noun(data).many
        return cls(meaning.shape, names, main.name if main else None, roles, *said)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"shape": str(self.shape), "grain": list(self.grain)}
