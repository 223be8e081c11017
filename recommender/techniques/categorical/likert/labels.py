"""An axis for questions, whose texts are longer than other labels."""

from dataclasses import dataclass, replace

from recommender.plotting.axes import LabelAxis
from recommender.plotting.lettering import LINE_HEIGHT, text_width, wrap

WIDEST_LABEL, MOST_LINES = 380, 4
# A bar and the gap below it take at least this much under a label.
BAR_ROOM = 18


@dataclass(frozen=True)
class QuestionAxis(LabelAxis):
    """Labels down the side, or each `above` its bar, where it has the plot's whole width."""

    above: bool = False

    def fitted(self) -> "QuestionAxis":
        """With the labels above their bars, if more of their text shows there."""
        other = replace(self, above=True)
        roomy = self.pitch >= BAR_ROOM + LINE_HEIGHT - 3
        # Beside a narrow plot, long labels would take the width that the bars need.
        cramped = self.size[0] < 400 and self.margin > 100
        better = other.letters >= self.letters + (not cramped)
        return other if roomy and better else self

    @property
    def room(self) -> float:
        if self.above:
            return self.size[0] - 4
        return min(WIDEST_LABEL, max(110, 0.4 * (self.chart_width or self.size[0])))

    @property
    def letters(self) -> int:
        """How much of the labels' text is shown."""
        shown = "".join(line for lines in self.lines for line in lines)
        return len(shown.replace(" ", "").replace("…", ""))

    @property
    def lines(self) -> list[list[str]]:
        height = self.pitch - (BAR_ROOM if self.above else 2)
        most = int(min(MOST_LINES, max(1, height // LINE_HEIGHT)))
        return [wrap(text, self.room, most) for text in self.labels]

    def _lines(self) -> list[list[str]]:
        return self.lines

    @property
    def margin(self) -> int:
        widths = [text_width(line) for own in self.lines for line in own]
        return 16 if self.above else round(max(widths, default=0)) + 20

    def plotly(self) -> dict[str, object]:
        axis = super().plotly() | {"showticklabels": not self.above, "showline": False}
        # Without this key, the figure makes room for a title that the user gives.
        del axis["title"]
        return axis
