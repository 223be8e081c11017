"""The HTML tables that banks and web applications hand out under the suffix .xls."""

from html.parser import HTMLParser

from recommender.errors import ChartfitError
from recommender.reading import limits
from recommender.reading.grid.table import read_grid
from recommender.reading.notes import Notes
from recommender.reading.options import ReadOptions
from recommender.reading.raw import RawTable

WIDEST_SPAN = 100


class _Tables(HTMLParser):
    """Collects the rows of each table. A cell that spans rows holds for each of them."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[list[list[list[str]]]] = []
        self.cell: list[str] | None = None
        self.spanning: dict[int, tuple[int, list[str]]] = {}
        self.cells = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.tables.append([])
            self.cell, self.spanning = None, {}
        elif tag == "tr" and self.tables:
            self.tables[-1].append([])
        elif tag in ("td", "th") and self.tables and self.tables[-1]:
            self._open_cell(self.tables[-1], dict(attrs))
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def _open_cell(self, rows: list[list[list[str]]], attributes: dict[str, str | None]) -> None:
        row, before = rows[-1], len(rows[-1])
        while (above := self.spanning.get(len(row))) and above[0] > len(rows):
            row.append(above[1])
        self.cell = []
        self.spanning[len(row)] = len(rows) + _span(attributes.get("rowspan")), self.cell
        row += [self.cell, *[[]] * (min(_span(attributes.get("colspan")), WIDEST_SPAN) - 1)]
        self.cells += len(row) - before
        limits.check_padding(self.cells)

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self.cell = None

    def handle_data(self, data: str) -> None:
        if self.cell is not None:
            self.cell.append(data)


def _span(written: str | None) -> int:
    return max(int(written[:6]), 1) if written and written.isdecimal() else 1


def read_web_table(content: bytes, options: ReadOptions, notes: Notes) -> RawTable:
    """The largest table of a page in UTF-8."""
    limits.check_bytes(len(content), limits.JSON_BYTES, "The workbook")
    parser = _Tables()
    with limits.refusing_damage("workbook"):
        parser.feed(content.decode())
    rows = max(parser.tables, key=lambda table: sum(map(len, table)), default=[])
    if len(rows) < 2:
        raise ChartfitError("The file is a web page without a table. Download the data again.")
    notes.add("The file is a web page rather than a workbook; its largest table was read.")
    texts: dict[int, str] = {}
    for cell in (cell for row in rows for cell in row if id(cell) not in texts):
        texts[id(cell)] = " ".join("".join(cell).split())
    grid = ([texts[id(cell)] for cell in row] for row in rows)
    return read_grid(grid, options.header_row, notes, options.column_range)
