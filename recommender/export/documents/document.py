"""A chart, several, or a board as one PowerPoint, Excel or PDF file."""

import io
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from recommender.errors import ChartfitError
from recommender.export.documents import layout
from recommender.export.documents.contents import Content, Line
from recommender.export.documents.items import Item, Page, Picture, Text
from recommender.export.documents.layout import Board
from recommender.export.images import draw_pictures
from recommender.formatting import counted
from recommender.plotting import theme
from recommender.progress import report
from recommender.ranking.recommendation import Recommendation
from recommender.ranking.result import Result

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

Charts = Recommendation | Iterable[Recommendation] | Result | Board
# Each is imported when it is used, with the library that it writes with.
_WRITERS = {"pptx": "slides", "xlsx": "workbooks", "pdf": "pdf"}
MOST_PIXELS = 25_000_000
NOT_SENT = "The browser sent no picture of it. Reload the page and download the file again."


class Document:
    """A file that is laid out, and waits for the pictures of its `figures`.

    `format` is "pptx", "xlsx" or "pdf".
    """

    def __init__(self, charts: Charts, format: str, title: str = "") -> None:
        if format not in _WRITERS:
            raise ChartfitError(f"A document is one of {', '.join(_WRITERS)}, not {format!r}.")
        self.format = format
        writer = _writer(format)
        listed, contents = _listed(charts), dict[int, Content]()
        for done, chart in enumerate(listed):
            report(done / len(listed), "Laying out the charts")
            contents[id(chart)] = Content(chart, native=format != "pdf")
        arranger = writer if format == "xlsx" else layout
        pages = [arranger.chart_page(content) for content in contents.values()]
        if isinstance(charts, Board):
            pages = arranger.board_pages(charts, lambda chart: contents[id(chart)]) + pages
            title = title or charts.title
        if not pages:
            raise ChartfitError("There is no chart to export. Choose one or more first.")
        self._pages: list[Page] = (
            [*map(writer.with_scripts_drawn, pages)] if format == "pdf" else pages
        )
        self.title = title or pages[0].title

    @property
    def figures(self) -> dict[str, "Figure"]:
        """The figures that it needs as pictures, each under the key that `write` knows it by."""
        items = (item for page in self._pages for item in page.items)
        return {item.key: item.figure for item in items if isinstance(item, Picture)}

    def write(
        self, pictures: Mapping[str, bytes] | None = None, tell: Callable[[str], None] | None = None
    ) -> bytes:
        """The file, with these PNG `pictures`, or else with those of a Chrome on this machine.

        A picture that is missing leaves a note in its place, and `tell` is told so. A PDF file is
        refused without it.
        """
        figures, reason = self.figures, NOT_SENT
        if pictures is None:
            try:
                pictures = dict(zip(figures, draw_pictures([*figures.values()]), strict=True))
            except ChartfitError as refusal:
                pictures, reason = {}, str(refusal)
        else:
            pictures = {key: _checked(pictures[key]) for key in figures if key in pictures}
        missing = len(figures) - len(pictures)
        if missing and self.format == "pdf":
            raise ChartfitError(f"A PDF file needs a picture of each chart. {reason}")
        if missing and tell is not None:
            tell(f"The file has a note in place of {counted(missing, 'picture')}. {reason}")
        pages = [
            replace(page, items=[_or_note(item, pictures, reason) for item in page.items])
            for page in self._pages
        ]
        return _writer(self.format).write(pages, self.title, pictures)


def _writer(format: str) -> ModuleType:
    return import_module(f"{__package__}.{_WRITERS[format]}")


def _listed(charts: Charts) -> list[Recommendation]:
    if isinstance(charts, Board):
        return [tile.chart for tile in charts.tiles if tile.chart is not None]
    found = charts.recommended if isinstance(charts, Result) else charts
    listed = list(found) if isinstance(found, Iterable) else [found]
    for chart in listed:
        if not isinstance(chart, Recommendation):
            raise ChartfitError(
                f"A {type(charts).__name__} of this kind cannot be exported. Give a chart, a list "
                "of charts, the result of recommend or ask, or a board."
            )
    return listed


def _checked(png: bytes) -> bytes:
    """The picture encoded anew, so that nothing but its pixels gets into the file."""
    from PIL import Image

    try:
        image = Image.open(io.BytesIO(png), formats=["PNG"])
        if image.width * image.height > MOST_PIXELS:
            raise ValueError
        drawn, file = image.convert("RGBA"), io.BytesIO()
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise ChartfitError(
            f"A picture must be a PNG file of at most {MOST_PIXELS:,} pixels. Draw it again."
        ) from None
    drawn.info.clear()
    drawn.save(file, "PNG", compress_level=3)
    return file.getvalue()


def _or_note(item: Item, pictures: Mapping[str, bytes], reason: str) -> Item:
    if not isinstance(item, Picture) or item.key in pictures:
        return item
    said = f"Office has no chart of this kind, and its picture is missing. {reason}"
    return Text(item.box, [Line(said, 15 if item.box.height > 250 else 10, theme.WARNING)])


def to_pptx(charts: Charts, title: str = "") -> bytes:
    """A PowerPoint file with a slide for each chart, after those of the board if it is one.

    Charts are native and editable where Office has their kind, and pictures otherwise.
    """
    return Document(charts, "pptx", title).write()


def to_xlsx(charts: Charts, title: str = "") -> bytes:
    """An Excel file with a sheet for each chart and its values, after that of the board."""
    return Document(charts, "xlsx", title).write()


def to_pdf(charts: Charts, title: str = "") -> bytes:
    """A PDF file with the pages that `to_pptx` has as slides. It needs a Chrome or Chromium."""
    return Document(charts, "pdf", title).write()
