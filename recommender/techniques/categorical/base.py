"""What the three charts of many columns' categories have in common."""

from collections.abc import Sequence
from typing import ClassVar

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.techniques.base import Technique


class CategoricalTechnique(Technique):
    faceted = False
    takes_screened = False
    # The fewest and the most columns that it takes.
    fewest: ClassVar[int] = 2
    most: ClassVar[int] = 500

    def __init_subclass__(cls) -> None:
        cls.takes = (
            f"from {cls.fewest} to {cls.most} columns; identifiers and free text must be named"
        )

    def arrange(self, data: Dataset, columns: Sequence[Column]) -> tuple[Column, ...] | None:
        return tuple(columns) if self.fewest <= len(columns) <= self.most else None
