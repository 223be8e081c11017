"""The grid of small multiples: how many columns suit the window, and where each panel lies."""

from dataclasses import dataclass

from recommender.spec import Size

# In pixels: between columns, between rows, and above each panel for its name.
COLUMN_GAP, ROW_GAP, HEADER = 30, 8, 22
# Width to height of the panel that is easiest to read.
ASPECT = 1.4


@dataclass(frozen=True)
class Grid:
    """`count` panels of equal whole pixels, filling a plot area row by row."""

    size: Size
    count: int
    columns: int

    @classmethod
    def fitted(cls, size: Size, count: int) -> "Grid":
        """The grid whose panels hold the largest rectangle of a good shape, with few gaps."""

        def merit(grid: Grid) -> tuple[float, int]:
            (width, height), filled = grid.panel, count / (grid.rows * grid.columns)
            return min(width / ASPECT, height) * filled, width + height

        return max((cls(size, count, columns) for columns in range(1, count + 1)), key=merit)

    @property
    def rows(self) -> int:
        return -(-self.count // self.columns)

    @property
    def panel(self) -> Size:
        width = (self.size[0] + COLUMN_GAP) // self.columns - COLUMN_GAP
        return width, (self.size[1] + ROW_GAP) // self.rows - ROW_GAP - HEADER

    def domain(self, at: int) -> tuple[list[float], list[float]]:
        """A panel's span on each axis, as shares of the plot area from its lower left corner."""
        (row, column), (width, height) = divmod(at, self.columns), self.panel
        left = column * (width + COLUMN_GAP)
        top = self.size[1] - row * (height + HEADER + ROW_GAP) - HEADER
        across = [left / self.size[0], (left + width) / self.size[0]]
        return across, [(top - height) / self.size[1], top / self.size[1]]

    def is_leftmost(self, at: int) -> bool:
        return at % self.columns == 0

    def is_lowest(self, at: int) -> bool:
        return at + self.columns >= self.count
