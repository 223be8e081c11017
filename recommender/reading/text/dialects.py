"""How a text file separates and quotes its cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from recommender.reading import limits
from recommender.reading.layout_rules import may_correct
from recommender.reading.values.numbers import decimal_marks

# In the order that settles a tie: the rarer a sign is inside cells, the earlier.
SEPARATORS = "\t;|,"
SNIFFED_ROWS = 120
# Stands in for the separator in a file of one column.
NO_SEPARATOR = "\x1f"


@dataclass(frozen=True)
class Dialect:
    separator: str
    quote: str | None = '"'
    escape: str | None = None
    strict: bool = True

    def rows(self, lines: Iterable[str]) -> Iterator[list[str]]:
        # The limit is the csv module's, shared by the whole process, so it is only ever raised.
        csv.field_size_limit(max(csv.field_size_limit(), limits.CELL_CHARACTERS))
        if self.separator == " ":
            lines = (line.replace("\t", " ").strip(" \r\n") + "\n" for line in lines)
        return csv.reader(
            lines,
            delimiter=self.separator,
            quotechar=self.quote,
            quoting=csv.QUOTE_MINIMAL if self.quote else csv.QUOTE_NONE,
            escapechar=self.escape,
            skipinitialspace=True,
            strict=self.strict,
        )

    def first_rows(self, text: str, most: int) -> list[list[str]]:
        """As many rows as can be read from the beginning of a file."""
        rows: list[list[str]] = []
        with suppress(csv.Error):  # Reading the whole file will name the line.
            rows.extend(islice(self.rows(io.StringIO(text, newline="")), most))
        return rows


def find_separator(head: str, suffix: str = "") -> str:
    """The separator that cuts the first lines into the most regular table."""
    head = re.sub(r"(?m)^#[^\r\n]*[\r\n]+", "", head) or head
    tables = {sign: _split(head, sign) for sign in SEPARATORS if sign in head}
    scores = {sign: _regularity(rows, sign) for sign, rows in tables.items()}
    # Tabs are next to unknown within cells.
    if scores.get("\t"):
        scores["\t"] += 0.8 if suffix in (".tsv", ".tab") else 0.4
    if any(scores.values()):
        return max(scores, key=scores.__getitem__)
    for sign in "~^:\1 ":
        if sign in head and _is_grid(_split(head, sign), sign):
            return sign
    return NO_SEPARATOR


def _split(head: str, separator: str) -> list[list[str]]:
    rows = Dialect(separator, strict=False).first_rows(head, 5 * SNIFFED_ROWS)
    return [row for row in rows if len(row) > 1 or "".join(row).strip()][:SNIFFED_ROWS]


def _regularity(rows: list[list[str]], separator: str) -> float:
    """From 0 to 3: the shares of rows that are split, that are equally wide, and of clean cells."""
    split = [at for at, row in enumerate(rows) if len(row) > 1]
    if not split:
        return 0.0
    width, alike = Counter(len(rows[at]) for at in split).most_common(1)[0]
    if separator == "," and split[0] > 0 and _one_column(rows, split, alike):
        return 0.0
    if split[0] > 0 and (len(split) < 2 or len(split) < 0.6 * (split[-1] - split[0] + 1)):
        return 0.0
    cells = [cell.strip() for at in split[:40] for cell in rows[at][:30] if cell]
    others = re.compile(f"[{SEPARATORS.replace(separator, '')}]")
    dirty = sum(bool(others.search(cell)) and not decimal_marks(cell) for cell in cells)
    # A header is as wide as its rows; a sign that only occurs within cells leaves it whole.
    headless = split[0] > 0 and len(rows[split[0] - 1]) == 1 and width > 1
    return (len(split) + alike) / len(rows) + 1 - dirty / max(len(cells), 1) - 0.2 * headless


def _one_column(rows: list[list[str]], split: list[int], alike: int) -> bool:
    """Whether the commas below a lone name are those of numbers or of sentences."""
    first = rows[split[0]]
    if all(re.fullmatch(r"(?:19|20)\d\d", cell) for cell in first) and may_correct(since=2):
        return False
    if all(decimal_marks(",".join(rows[at]).strip()) for at in split):
        return True
    return (
        split[0] > 0
        and len(split) < 0.9 * (len(rows) - split[0])
        and alike < len(rows) / 2
        and (len(rows[split[0]]) == 2 and not any(decimal_marks(rows[at][-1]) for at in split))
    )


def _is_grid(rows: list[list[str]], separator: str) -> bool:
    """Spaces and rare signs count only if they cut every line alike and set numbers apart."""
    if len(rows) < 2 or len(rows[0]) < 2 or len({len(row) for row in rows[1:]}) > 1:
        return False
    if len(rows[1]) - len(rows[0]) not in (0, 1):
        return False
    numeric = [all(decimal_marks(row[at]) for row in rows[1:6]) for at in range(len(rows[1]))]
    if separator not in " :":
        return True
    return (len(rows[0]) > 2 and any(numeric)) or (separator == " " and all(numeric))
