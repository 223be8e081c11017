"""Slides, sheets and pages: their words, their layout, and their pictures."""

import io
import re
import zipfile
import zlib
from itertools import combinations
from types import SimpleNamespace

import pandas as pd
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from pptx import Presentation

import recommender
from dashboard.cli import main
from recommender.export import images
from recommender.export.documents.workbooks import sheet_names
from tests.export import files
from tests.export.files import cells_at, charts_on, embedded, slides, words, workbook, written

FRAME = files.orders()
DATA = recommender.read(FRAME)
BAR = recommender.chart(DATA, "bar", ["region", "sales"], aggregate="sum")
BOX = recommender.chart(DATA, "box", ["region", "sales"])
HOSTILE = [
    "=1+1",
    "@SUM(A1)",
    "<r>&</r>",
    "a\x07b\uffff",
    "{=A1}",
    "http://example.com",
    "x" * 40_000,
]


@pytest.fixture
def no_browser(monkeypatch):
    monkeypatch.setattr(images, "find_spec", lambda module: None)


def tile(top, chart=BAR, left=0, height=380, heading="", note=""):
    return SimpleNamespace(chart=chart, heading=heading, note=note, box=(left, top, 780, height))


def test_a_slide_and_a_sheet_say_all_that_the_figure_does():
    labels = {"title": "Takings", "subtitle": "Before tax", "source": "Source: the ledger"}
    where = [("day", "<", "2023-12-10")]
    one = recommender.chart(
        DATA, "line", ["day", "sales"], where=where, labels=labels, unit="month"
    )
    (slide,), sheet = slides(one), workbook(one).active
    assert one.warnings and slide.shapes.title.text == sheet.title == "Takings"
    for text in (words(slide), " ".join(str(cell.value) for cell in sheet["A"])):
        assert all(said in text for said in [*labels.values(), *one.warnings, "2023-12-10"])
    assert one.alt_text in slide.element.xpath("//p:cNvPr/@descr")


def test_a_sheet_has_the_values_that_its_chart_reads():
    book = workbook([BAR, BOX])
    (series,) = book.worksheets[0]._charts[0].series
    found = zip(
        cells_at(book, series.cat.strRef.f), cells_at(book, series.val.numRef.f), strict=True
    )
    assert dict(found) == pytest.approx(FRAME.groupby("region")["sales"].sum().to_dict())
    rows = [row[1:] for row in book.worksheets[1].values if row[1] is not None]
    assert list(rows[0]) == list(BOX.values()) and len(rows) == len(BOX.values()) + 1
    assert len(book.worksheets[1]._images) == 1


@pytest.mark.parametrize("technique", ["bar", "pie", "table"])
def test_labels_stay_text(technique):
    frame = pd.DataFrame({"=A1": HOSTILE, "=B1": range(70, 0, -10)})
    labels = {"title": "=2+2 [a]/\x01'", "source": "=3+3"}
    one = recommender.chart(frame, technique, list(frame), labels=labels)
    for book in [workbook(one), *map(embedded, charts_on(slides(one)[0]))]:
        cells = [cell for row in book.active.rows for cell in row if cell.value is not None]
        assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
        assert {"=1+1", "<r>&</r>", "{=A1}"} <= {cell.value for cell in cells}
        assert max(len(str(cell.value)) for cell in cells) <= 32_767
    for format in ("pptx", "xlsx"):
        packed = zipfile.ZipFile(io.BytesIO(written(one, format)))
        for name in packed.namelist():
            assert not name.endswith(".xml") or len(etree.fromstring(packed.read(name)).tag)
            assert not name.endswith(".rels") or b"External" not in packed.read(name)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.text("aA'[]:*?/\\ \x00😀ß", max_size=45) | st.just("History"), max_size=5))
def test_sheet_names_are_ones_that_excel_takes(titles):
    names = sheet_names(titles * 2)
    assert len({name.lower() for name in names} - {"history"}) == 2 * len(titles)
    for name in names:
        assert 0 < len(name.encode("utf-16-le")) <= 62
        assert not re.search(r"[\[\]:*?/\\\x00]|^'|'$", name)


def test_a_tall_board_is_parted_between_rows_and_keeps_headings_with_them():
    tiles = [tile(0), tile(0, BOX, 800), tile(400), tile(800, None, height=40, heading="Later")]
    board = SimpleNamespace(
        title="Sales", size=(1600, 1300), tiles=[*tiles, tile(860, note="Look")]
    )
    first, second, *own = slides(board)
    titles = [slide.shapes.title.text for slide in (first, second, *own)]
    assert titles == ["Sales (1 of 2)", "Sales (2 of 2)", BAR.title, BOX.title]
    assert "Later" in words(second) and "Look" in words(second) and len(charts_on(first)) == 2


def test_a_real_board_fits_one_slide_and_one_sheet():
    board = recommender.board(DATA, (1600, 900))
    deck = Presentation(io.BytesIO(written(board, "pptx")))
    assert len(deck.slides) == len(workbook(board).worksheets) == 1 + len(board.charts)
    shapes = [s for s in deck.slides[0].shapes if not s.has_text_frame or s.text_frame.text]
    boxes = [(s.left, s.top, s.left + s.width, s.top + s.height) for s in shapes]
    assert all(
        min(b) >= 0 and b[2] <= deck.slide_width and b[3] <= deck.slide_height for b in boxes
    )
    for a, b in combinations(boxes, 2):
        assert min(a[2], b[2]) - max(a[0], b[0]) <= 1 or min(a[3], b[3]) - max(a[1], b[1]) <= 1


def test_a_pdf_has_a_page_for_each_chart_and_a_true_index():
    file = written([BAR, BOX], "pdf")
    starts = [int(start) for start in re.findall(rb"(\d{10}) 00000 n", file)]
    assert all(file[at:].startswith(b"%d 0 obj" % n) for n, at in enumerate(starts, 1))
    assert file.count(b"/Type /Page ") == file.count(b"/Subtype /Image") == 2
    content = zlib.decompress(file.partition(b"stream\n")[2])
    assert BAR.title.encode().hex().encode() in content


def test_a_script_that_the_fonts_lack_is_drawn():
    one = recommender.chart(DATA, "bar", ["region"], labels={"title": "売上"})
    figures = recommender.Document(one, "pdf").figures.values()
    assert any(note.text == "売上" for figure in figures for note in figure.layout.annotations)


def test_without_a_browser_nothing_goes_missing_in_silence(no_browser):
    bar, box = Presentation(io.BytesIO(recommender.to_pptx([BAR, BOX]))).slides
    assert charts_on(bar) and "picture is missing" in words(box) and "images" in words(box)
    drawing = zipfile.ZipFile(io.BytesIO(recommender.to_xlsx(BOX))).read("xl/drawings/drawing1.xml")
    assert b"picture is missing" in drawing
    with pytest.raises(recommender.ChartfitError, match=r"PDF file needs.*images"):
        recommender.to_pdf(BAR)


@pytest.mark.parametrize(("charts", "cause"), [([], "no chart"), (FRAME, "DataFrame"), (3, "int")])
def test_what_is_no_chart_is_refused(charts, cause):
    with pytest.raises(recommender.ChartfitError, match=cause):
        recommender.to_pptx(charts)


@pytest.mark.parametrize(
    ("command", "count", "said"),
    [
        (["chart", "box"], 1, "in place of 1 picture"),
        (["recommend", "--top", "2"], 2, ""),
        (["ask", "sales by region"], 1, ""),
    ],
)
def test_the_command_writes_slides(tmp_path, no_browser, command, count, said):
    FRAME.to_csv(tmp_path / "orders.csv", index=False)
    arguments = [command[0], str(tmp_path / "orders.csv"), *command[1:]]
    result = CliRunner().invoke(main, [*arguments, "--out", str(tmp_path / "x.pptx")])
    assert result.exit_code == 0 and said in result.output
    assert len(Presentation(tmp_path / "x.pptx").slides) == count
