"""The panels that sum up a group of rows or show one, by the kind of data."""

import numpy as np

from recommender.data.column import Kind
from recommender.layouts.hipp.clustering import medoid
from recommender.metrics.distances import seeded_rows
from recommender.plotting import words
from recommender.spec import Change
from recommender.techniques.panels import ActionsPanel, Panel, RowsPanel, TextPanel
from recommender.techniques.projections import attributes, media_panels, texts
from recommender.techniques.projections.base import noun
from recommender.techniques.projections.layout import Recipe

SHOWN_CHARACTERS = 3_000
MEDOID_ROWS = 5_000


def typical_row(recipe: Recipe, rows: np.ndarray) -> int:
    """The dataset's position of the medoid of these rows of the map."""
    features = recipe.features
    rows = np.sort(rows)[seeded_rows(len(rows), MEDOID_ROWS)]
    return int(features.positions[rows[medoid(features.points[rows])]])


def row_names(recipe: Recipe, rows: np.ndarray) -> list[str]:
    """A short plain name for each row: its file, its identifier, its text or its number."""
    data, positions = recipe.data, recipe.features.positions[rows]
    numbers = [f"Row {position + 1:,}" for position in positions]
    if data.media is not None:
        names = [media_panels.file_name(data.media, position) for position in positions]
        return [
            words.brief(name or number, 60) for name, number in zip(names, numbers, strict=True)
        ]
    naming = [c for c in (*recipe.columns, *data.columns) if c.kind in (Kind.TEXT, Kind.IDENTIFIER)]
    # A lazy table would scan its file for each group that is opened.
    if not naming or getattr(data.table, "lazy", False):
        return numbers
    rising = np.sort(positions)
    cells = [record[naming[0].name] for record in data.records(rising, [naming[0].name])]
    return [
        f"{number}: {words.brief(cell[:200], 60)}" if (cell := cells[at]) else number
        for number, at in zip(numbers, np.searchsorted(rising, positions), strict=True)
    ]


def group_panels(recipe: Recipe, rows: np.ndarray, name: str) -> list[Panel]:
    """The summaries that suit the data, then the list of the rows."""
    features, things = recipe.features, noun(recipe)
    panels: list[Panel] = []
    if recipe.data.media is not None:
        title = f"The most typical {things} of {name}"
        panels += media_panels.media_panels(recipe.data.media, typical_row(recipe, rows), title)
    if features.words is not None and (topics := recipe.topics) is not None:
        counts = features.words.commonest(rows, texts.CLOUD_WORDS)
        panels += [texts.cloud_panel(f"Words of {name}", counts), texts.topics_panel(topics, rows)]
    if features.attributes:
        panels.append(attributes.distribution_panel(features, rows))
    positions = np.sort(features.positions[rows])
    return [*panels, RowsPanel(f"The {words.count(len(rows), 'row')} of {name}", positions)]


def row_panels(recipe: Recipe, number: int) -> list[Panel]:
    """The row with this number, counted from 1, if it is on the map."""
    features, position = recipe.features, number - 1
    if not 0 <= position < recipe.data.rows or (row := features.index_of(position)) is None:
        return []
    title = f"Row {number:,}"
    panels: list[Panel] = [ActionsPanel(title, (Change({"row": None}, text="Close this row"),))]
    if recipe.data.media is not None:
        panels += media_panels.media_panels(
            recipe.data.media, position, f"The chosen {noun(recipe)}"
        )
    if (topics := recipe.topics) is not None:
        names = [column.name for column in recipe.columns if column.kind is Kind.TEXT]
        cells = recipe.data.records(np.array([position]), names)[0].values()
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
