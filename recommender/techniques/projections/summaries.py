"""The panels that sum up a group of rows or show one, by the kind of data."""

import numpy as np

from recommender.data.column import Column, Kind
from recommender.layouts.hipp.clustering import medoid
from recommender.metrics.distances import seeded_rows
from recommender.plotting import words
from recommender.spec import Change
from recommender.techniques.panels import ActionsPanel, Panel, RowsPanel, TextPanel
from recommender.techniques.projections import attributes, media_panels, texts
from recommender.techniques.projections.base import noun
from recommender.techniques.projections.layout import MapLayout

SHOWN_CHARACTERS = 3_000
MEDOID_ROWS = 5_000


def typical_row(layout: MapLayout, rows: np.ndarray) -> int:
    """The dataset's position of the medoid of these rows of the map."""
    features = layout.features
    rows = np.sort(rows)[seeded_rows(len(rows), MEDOID_ROWS)]
    return int(features.positions[rows[medoid(features.points[rows])]])


def naming_column(layout: MapLayout) -> list[Column]:
    """The one column that best tells which row is which, or none."""
    data = layout.data
    if data.media is not None:
        return [data.column(data.media.column)]
    return [c for c in (*layout.columns, *data.columns) if c.kind in (Kind.TEXT, Kind.IDENTIFIER)][
        :1
    ]


def row_names(layout: MapLayout, rows: np.ndarray) -> list[str]:
    """A short plain name for each row: its file, its identifier, its text or its number."""
    data, positions = layout.data, layout.features.positions[rows]
    numbers = [f"Row {number:,}" for number in layout.row_numbers(rows)]
    if data.media is not None:
        names = [media_panels.file_name(data.media, position) for position in positions]
        return [
            words.brief(name or number, 60) for name, number in zip(names, numbers, strict=True)
        ]
    naming = naming_column(layout)
    # A lazy table would scan its file for each group that is opened.
    if not naming or getattr(data.table, "lazy", False):
        return numbers
    rising = np.sort(positions)
    cells = [record[naming[0].name] for record in data.records(rising, [naming[0].name])]
    return [
        f"{number}: {words.brief(cell[:200], 60)}" if (cell := cells[at]) else number
        for number, at in zip(numbers, np.searchsorted(rising, positions), strict=True)
    ]


def group_panels(layout: MapLayout, rows: np.ndarray, name: str) -> list[Panel]:
    """The summaries that suit the data, then the list of the rows."""
    features, things = layout.features, noun(layout)
    panels: list[Panel] = []
    if layout.data.media is not None:
        title = f"The most typical {things} of {name}"
        panels += media_panels.media_panels(layout.data.media, typical_row(layout, rows), title)
    if features.words is not None and (topics := layout.topics) is not None:
        counts = features.words.commonest(rows, texts.CLOUD_WORDS)
        panels += [texts.cloud_panel(f"Words of {name}", counts), texts.topics_panel(topics, rows)]
    if features.attributes:
        panels.append(attributes.distribution_panel(features, rows))
    positions = np.sort(features.positions[rows])
    return [*panels, RowsPanel(f"The {words.count(len(rows), 'row')} of {name}", positions)]


def row_panels(layout: MapLayout, number: int) -> list[Panel]:
    """The row with this number, counted from 1, if it is on the map."""
    if (row := layout.row_of(number)) is None:
        return []
    title, position = f"Row {number:,}", int(layout.features.positions[row])
    panels: list[Panel] = [ActionsPanel(title, (Change({"row": None}, text="Close this row"),))]
    if layout.data.media is not None:
        panels += media_panels.media_panels(
            layout.data.media, position, f"The chosen {noun(layout)}"
        )
    if (topics := layout.topics) is not None:
        names = [column.name for column in layout.columns if column.kind is Kind.TEXT]
        cells = layout.data.records(np.array([position]), names)[0].values()
        text = "\n".join(filter(None, cells))
        shown = text[:SHOWN_CHARACTERS] + "…" * (len(text) > SHOWN_CHARACTERS)
        panels += [
            TextPanel("The chosen text", tuple(filter(None, shown.splitlines()))),
            texts.cloud_panel("Words of the chosen text", texts.document_words(text)),
            TextPanel(
                "Topics of the chosen text", texts.topics_panel(topics, np.array([row])).lines
            ),
        ]
    return [*panels, RowsPanel(f"Values of row {number:,}", np.array([position]))]
