"""The downloads of one chart, several, or a board as PowerPoint, Excel and PDF files."""

from dash import html

from dashboard.components.elements import attrs, href

DOCUMENTS = "/export"
FORMATS = {"pptx": "PowerPoint", "xlsx": "Excel", "pdf": "PDF"}


def download_menu(query: str, path: str = DOCUMENTS, style: str = "button small") -> list[html.A]:
    """A link for each format, to be put in a row of buttons.

    `query` is that of one chart's view, or holds several as `pick` parameters. The links work
    through assets/documents.js, which draws the pictures that the file needs.

    A board has routes of its own. `dashboard.runtime.documents.routes(path, find)` makes them,
    to be added to those of `downloads.install`. `find(request)` gives a key and the
    `recommender.Board` of the request's query, whose page then shows `download_menu(query, path)`.
    """
    return [
        html.A(
            name,
            href=href(f"{path}/{ending}", query),
            className=style,
            **attrs(data_download="", data_figures=href(f"{path}/{ending}/figures", query)),
        )
        for ending, name in FORMATS.items()
    ]
