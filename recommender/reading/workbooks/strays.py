"""Which cells of a mostly empty sheet lie far from its table."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from recommender.errors import ChartfitError
from recommender.formatting import counted, listing
from recommender.reading.column_letters import column_letters

# A sheet is sparse if its rectangle is this large, and has this many places for each filled one.
FREE_CELLS, PLACES_A_CELL = 200_000, 20
# So many empty rows or columns set a cell apart.
FAR_ROWS, FAR_COLUMNS = 1_000, 50
# More cells than both of these are no strays, but another part of the data.
FEW_STRAYS, STRAY_SHARE = 10, 0.1
MOST_SPARSE_CELLS = 3_000_000


class Filled(NamedTuple):
    """A filled cell, or a block of repeats, and the bytes that store it. Places count from 0."""

    row: int
    column: int
    start: int
    end: int
    rows: int = 1
    columns: int = 1


@dataclass(frozen=True)
class Extent:
    """The rows and columns from A1 to the last filled cell, and how many cells are filled."""

    rows: int
    columns: int
    cells: int

    @classmethod
    def of(cls, cells: Iterable[Filled]) -> "Extent":
        rows = columns = count = 0
        for row, column, _, _, down, across in cells:
            rows, columns = max(rows, row + down), max(columns, column + across)
            count += down * across
        return cls(rows, columns, count)

    @property
    def sparse(self) -> bool:
        return self.rows * self.columns > max(FREE_CELLS, PLACES_A_CELL * self.cells)


def _count(cells: Sequence[Filled]) -> int:
    return sum(cell.rows * cell.columns for cell in cells)


def _fullest_run(
    cells: Sequence[Filled], span: Callable[[Filled], tuple[int, int]], gap: int
) -> list[Filled]:
    runs: list[list[Filled]] = []
    reach = 0
    for cell in sorted(cells, key=span):
        first, length = span(cell)
        if not runs or first - reach >= gap:
            runs.append([])
        runs[-1].append(cell)
        reach = max(reach, first + length)
    return max(runs, key=_count)


def find_strays(cells: Sequence[Filled]) -> list[Filled]:
    """The cells to leave out, in the order given; a refusal if the rest is still too scattered."""
    if not Extent.of(cells).sparse:
        return []
    kept = _fullest_run(cells, lambda cell: (cell.row, cell.rows), FAR_ROWS)
    kept = _fullest_run(kept, lambda cell: (cell.column, cell.columns), FAR_COLUMNS)
    if _count(cells) - _count(kept) > max(FEW_STRAYS, STRAY_SHARE * _count(cells)):
        kept = list(cells)
    left = Extent.of(kept)
    rows = left.rows - min(cell.row for cell in kept)
    columns = left.columns - min(cell.column for cell in kept)
    if rows * columns > max(MOST_SPARSE_CELLS, 5 * PLACES_A_CELL * left.cells):
        raise ChartfitError(
            f"A sheet spans {rows:,} rows and {columns:,} columns, but fills only "
            f"{counted(left.cells, 'cell')}. Delete cells far from the table, or save it as CSV."
        )
    inside = set(kept)
    return [cell for cell in cells if cell not in inside]


def stray_note(strays: Sequence[Filled]) -> str:
    places = [f"{column_letters(cell.column)}{cell.row + 1}" for cell in strays]
    return (
        f"Left out {counted(_count(strays), 'cell')} far from the table, at {listing(places, 5)}."
    )
