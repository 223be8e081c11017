"""What `recommend` returns."""

from dataclasses import dataclass
from typing import Any

from recommender.plotting.notebook import notebook_html
from recommender.ranking.recommendation import Recommendation
from recommender.semantics.understanding import Understanding


@dataclass(frozen=True)
class Result:
    """Charts from best to worst, those ruled out, and `notes` on the search as a whole."""

    recommended: list[Recommendation]
    rejected: list[Recommendation]
    notes: tuple[str, ...] = ()
    understanding: Understanding | None = None

    def to_dict(self) -> dict[str, Any]:
        return {
            "recommended": [chart.to_dict() for chart in self.recommended],
            "rejected": [chart.to_dict() for chart in self.rejected],
            "notes": list(self.notes),
            "understanding": self.understanding and self.understanding.to_dict(),
        }

    def _repr_html_(self) -> str:
        charts = [*self.recommended, *self.rejected]
        read = charts[0].data.notes if charts else ()
        return notebook_html(self.recommended, self.notes, read)
