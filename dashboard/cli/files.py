"""`--out`: a chart in the format that the file's ending names."""

import os
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

import click

import recommender
from dashboard.cli.text import as_json, printable
from dashboard.csv_export import frame_csv
from recommender import ChartfitError


def _document(charts: Any, format: str, title: str = "") -> bytes:
    def tell(note: str) -> None:
        click.echo(f"chartfit: {printable(note)}", err=True)

    return recommender.Document(charts, format, title).write(tell=tell)


CHART_FORMATS: dict[str, Callable[["recommender.Recommendation"], str | bytes]] = {
    ".html": lambda chart: recommender.to_html(chart),
    ".png": lambda chart: recommender.to_image(chart, "png"),
    ".svg": lambda chart: recommender.to_image(chart, "svg"),
    ".pdf": lambda chart: recommender.to_image(chart, "pdf"),
    ".pptx": lambda chart: _document(chart, "pptx"),
    ".xlsx": lambda chart: _document(chart, "xlsx"),
    ".json": lambda chart: chart.figure().to_json(),
    ".csv": lambda chart: "".join(frame_csv(chart.values())),
    ".py": lambda chart: recommender.to_code(chart),
}
RESULT_FORMATS: dict[str, Callable[["recommender.Result", str], str | bytes]] = {
    ".html": lambda result, title: recommender.report_html(result.recommended, title),
    ".pptx": lambda result, title: _document(result, "pptx", title),
    ".xlsx": lambda result, title: _document(result, "xlsx", title),
    ".pdf": lambda result, title: _document(result, "pdf", title),
    ".json": lambda result, _: as_json(result.to_dict()),
}
BOARD_FORMATS: dict[str, Callable[["recommender.Board"], str | bytes]] = {
    ".html": lambda board: board.to_html(),
    ".pptx": lambda board: _document(board, "pptx"),
    ".xlsx": lambda board: _document(board, "xlsx"),
    ".pdf": lambda board: _document(board, "pdf"),
    ".json": lambda board: as_json(board.to_dict()),
}


def check_destination(out: Path, endings: Collection[str], source: str) -> None:
    """Refuse now what could not be written once the work is done."""
    if out.suffix.lower() not in endings:
        raise ChartfitError(f"--out must end in one of {', '.join(endings)}, not {out.name!r}.")
    try:
        if not out.parent.is_dir():
            raise ChartfitError(
                f"There is no folder {str(out.parent)!r} to write in. Make it first."
            )
        if out.exists() and os.path.exists(source) and out.samefile(source):
            raise ChartfitError(f"--out would overwrite the data in {source!r}. Give another name.")
    except OSError as error:
        raise _unwritable(out, error) from None


def write(out: Path, content: str | bytes) -> None:
    try:
        out.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)
    except OSError as error:
        raise _unwritable(out, error) from None


def _unwritable(out: Path, error: OSError) -> ChartfitError:
    return ChartfitError(f"{str(out)!r} cannot be written: {error.strerror}. Give another --out.")
