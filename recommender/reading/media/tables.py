"""Joins a table to the image or sound files that one of its columns names."""

import posixpath
from collections import Counter
from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import cache
from itertools import islice

import numpy as np

from recommender.data.caveats import Caveat
from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.media import Files, Media, MediaKind
from recommender.reading.media.features import describe_all, kind_of

MOST_FILES = 200_000
GLANCE_ROWS = 50
# With fewer number columns than this, they are remarks on the files rather than features.
FEWEST_FEATURES = 4


def gives_features(dataset: Dataset) -> bool:
    return len(dataset.chartable(Kind.NUMBER)) >= FEWEST_FEATURES


def join(dataset: Dataset, files: Files, folder: str = "") -> Dataset | None:
    """The dataset with its media, if it names any that are there; the table lies in `folder`."""
    if dataset.rows > MOST_FILES:
        return None
    find = _finder(files, folder)
    for column, kind in _file_columns(dataset):
        cells = dataset.table.take([column.name], np.arange(dataset.rows))[column.name]
        names = [find(cell) if cell and kind_of(cell) == kind else None for cell in cells]
        if any(names):
            return _attach(dataset, Media(kind, column.name, files, names))
    return None


def _file_columns(dataset: Dataset) -> list[tuple[Column, MediaKind]]:
    """The columns in which most of the first values end as images do, or as sounds do."""
    columns = [column for column in dataset.columns if not column.continuous]
    first = np.arange(min(dataset.rows, GLANCE_ROWS))
    glance = dataset.table.take([column.name for column in columns], first) if columns else {}
    found = []
    for column in columns:
        kinds = Counter(kind_of(cell) for cell in glance[column.name] if isinstance(cell, str))
        if kinds and (kind := kinds.most_common(1)[0][0]):
            found.append((column, kind))
    return found


def _finder(files: Files, folder: str) -> Callable[[str], str | None]:
    """Finds a cell's file from the table's folder, from the top, or by a name only it has."""

    @cache
    def by_last_name() -> dict[str, str]:
        names = [name for name in islice(files.names(), MOST_FILES) if kind_of(name)]
        uses = Counter(map(posixpath.basename, names))
        return {last: name for name in names if uses[last := posixpath.basename(name)] == 1}

    @cache
    def find(cell: str) -> str | None:
        written = cell.strip().replace("\\", "/")
        for base in (folder, ""):
            name = posixpath.normpath(posixpath.join(base, written))
            if not name.startswith(("/", "../")) and name in files:
                return name
        return None if "/" in written else by_last_name().get(written)

    return find


def _attach(dataset: Dataset, media: Media) -> Dataset:
    notes = [f"The column {media.column!r} names each row's {media.kind} file."]
    if absent := sum(name is None for name in media.names):
        notes.append(
            Caveat(
                f"{absent:,} of the rows name no {media.kind} inside the table's own folder or "
                "archive; nothing outside it is read."
            )
        )
    if not gives_features(dataset):
        described = describe_all(media.files, media.names, media.kind)
        notes += described.notes(media.kind)
        media = replace(media, features=described.features if described.read else None)
    tree = copy(dataset.tree)
    if tree is not None and tree.columns == (media.column,):
        # Such a table is about what the files hold; their folders come second.
        tree.incidental = True
    return replace(dataset, media=media, tree=tree, notes=(*dataset.notes, *notes))
