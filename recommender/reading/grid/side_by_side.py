"""Tables that stand beside each other, with an empty column between them."""

from collections.abc import Sequence
from itertools import groupby

from recommender.reading.column_letters import column_letters
from recommender.reading.grid.cell_types import (
    JUDGED_COLUMNS,
    CellType,
    Row,
    cell_at,
    cell_type,
    filled,
)
from recommender.reading.grid.stacked import table_name


def tables_beside(rows: Sequence[Row], left: int) -> dict[str, str]:
    """The name of each table by its column range, if there are several.

    The rows begin at the column `left`. Spacer columns within one table part no tables: what lies
    to their right is as long as the rest, and has no labels of its own.
    """
    width = min(max(map(len, rows), default=0), JUDGED_COLUMNS)
    wide = [row for row in rows if filled(row) > 1]
    used = [any(cell_at(row, at).strip() for row in wide) for at in range(width)]
    runs = [list(run) for is_used, run in groupby(range(width), used.__getitem__) if is_used]
    if len(runs := [run for run in runs if len(run) > 1]) < 2:
        return {}
    tables, ends, labelled = {}, set(), []
    for run in runs:
        # The last table may reach beyond the columns that were judged.
        end = max(map(len, rows)) if run[-1] == width - 1 else run[-1] + 1
        block = [[cell.strip() for cell in row[run[0] : end]] for row in rows]
        full = [at for at, row in enumerate(block) if filled(row) > 1]
        if len(full) < 3:
            continue
        firsts = [cell_type(cell_at(block[at], 0)) for at in full[1:20]]
        labelled.append(
            sum(t in (CellType.TEXT, CellType.PERIOD) for t in firsts) > len(firsts) / 2
        )
        ends.add(full[-1])
        letters = f"{column_letters(left + run[0])}:{column_letters(left + end - 1)}"
        tables[letters] = table_name(block[: full[0]], block[full[0]])
    return tables if len(tables) > 1 and (len(ends) > 1 or all(labelled[1:])) else {}
