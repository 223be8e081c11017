"""Images, sounds and texts: a folder or zip of them, with or without a table that names them."""

import posixpath
import tempfile
import zipfile
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from recommender.data.caveats import Caveat
from recommender.data.dataset import Dataset
from recommender.data.media import Archive, Files, Folder, MediaKind
from recommender.errors import ChartfitError
from recommender.progress import Cancelled
from recommender.reading.media.collection import holds_prose, media_rows, text_rows
from recommender.reading.media.features import kind_of
from recommender.reading.media.tables import MOST_FILES, join
from recommender.reading.options import ReadOptions
from recommender.reading.trees.listings import walk_directory
from recommender.reading.trees.placement import ByRow
from recommender.reading.trees.table_columns import all_texts

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".parquet", ".json", ".jsonl")
TABLES_TRIED = 5
FEWEST_TEXTS = 10
# An archive may hold this much, or `MOST_INFLATION` times its own size if that is more.
FREE_BYTES = 256 * 2**20
MOST_INFLATION = 30

Reader = Callable[..., Dataset]


def read_media(path: Path, options: ReadOptions, read: Reader) -> Dataset | None:
    """A folder or zip that is mostly images, sounds or texts. None for anything else.

    `read` opens a table that lies among the files.
    """
    if (files := _open(path)) is None:
        return None
    names = list(islice(files.names(), MOST_FILES + 1))
    if (dataset := _read_collection(files, names, options, read)) is None:
        return None
    if isinstance(files, Folder) and dataset.tree is None:
        dataset = _with_file_tree(dataset, path)
    return replace(dataset, name=path.resolve().name, source=str(path))


def _with_file_tree(dataset: Dataset, folder: Path) -> Dataset:
    """A folder is a hierarchy whatever it holds, so the tree charts can show it too."""
    column = dataset.columns[0].name if dataset.media is None else dataset.media.column
    draft = replace(walk_directory(folder.resolve()), columns=(column,), incidental=True)
    paths = [""]
    for above, label in zip(np.asarray(draft.parent)[1:].tolist(), draft.labels[1:], strict=True):
        paths.append(posixpath.join(paths[above], label))
    node_of = {path: node for node, path in enumerate(paths)}
    names = all_texts(dataset, dataset.columns[0]) if dataset.media is None else dataset.media.names
    nodes = np.array([node_of.get(name, -1) if name else -1 for name in names])
    draft.placement = ByRow.of(dataset.table, nodes, np.asarray(draft.weights)[nodes])
    return replace(dataset, tree=draft.finish()[0])


def with_media(dataset: Dataset, path: Path) -> Dataset:
    """The table read from `path`, with the files that it names in or under its own folder."""
    return join(dataset, Folder(path.parent)) or dataset


def _open(path: Path) -> Files | None:
    if path.is_dir():
        return Folder(path)
    try:
        archive = Archive(path)
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return None
    # Workbooks are zip files too, and may be mostly pictures.
    return None if "[Content_Types].xml" in archive or "mimetype" in archive else archive


def _read_collection(
    files: Files, names: list[str], options: ReadOptions, read: Reader
) -> Dataset | None:
    kinds: Counter[MediaKind] = Counter(kind for name in names if (kind := kind_of(name)))
    if kinds.total() < max(2, len(names) / 2):
        return _read_texts(files, names, options)
    _check_size(files, names)
    joined, notes = _read_table(files, names, options, read)
    if joined is not None:
        return joined
    kind = kinds.most_common(1)[0][0]
    chosen = [name for name in names if kind_of(name) == kind]
    try:
        return _with_notes(media_rows(files, chosen, kind), len(names) - len(chosen), notes)
    except ChartfitError as error:
        if isinstance(files, Archive) or isinstance(error, Cancelled):
            raise
        return None  # The folder can still be shown as a hierarchy.


def _read_texts(files: Files, names: list[str], options: ReadOptions) -> Dataset | None:
    texts = [name for name in names if name.lower().endswith(".txt")]
    if len(texts) < max(FEWEST_TEXTS, 0.9 * len(names)) or not holds_prose(files, texts):
        return None
    _check_size(files, names)
    return _with_notes(text_rows(files, texts, options), len(names) - len(texts), [])


def _with_notes(dataset: Dataset, skipped: int, notes: list[str]) -> Dataset:
    if skipped:
        notes = [*notes, f"Skipped {skipped:,} of the files, which are of other kinds."]
    return replace(dataset, notes=(*dataset.notes, *notes))


def _check_size(files: Files, names: list[str]) -> None:
    if len(names) > MOST_FILES:
        raise ChartfitError(f"There are more than {MOST_FILES:,} files. Choose a part of them.")
    if isinstance(files, Archive):
        unpacked = sum(member.file_size for member in files.members.values())
        if unpacked > max(FREE_BYTES, MOST_INFLATION * files.path.stat().st_size):
            raise ChartfitError(
                f"The archive would unpack to {unpacked // 2**20:,} MB, over {MOST_INFLATION} "
                "times its size. Unpack it yourself and open the folder, or zip fewer files."
            )


def _read_table(
    files: Files, names: list[str], options: ReadOptions, read: Reader
) -> tuple[Dataset | None, list[str]]:
    """The topmost table that names the files; or why the tables were passed over."""
    tables = [name for name in names if name.lower().endswith(TABLE_SUFFIXES)]
    notes: list[str] = []
    for name in sorted(tables, key=lambda name: name.count("/"))[:TABLES_TRIED]:
        try:
            table = _read_alone(files, name, options, read)
        except Cancelled:
            raise
        except ChartfitError as error:
            notes.append(Caveat(f"The table {name} was not used. {error}"))
            continue
        if (joined := join(table, files, posixpath.dirname(name))) is not None:
            return replace(joined, notes=(f"The rows come from {name}.", *joined.notes)), []
        notes.append(Caveat(f"The table {name} was not used: none of its columns names the files."))
    return None, notes


def _read_alone(files: Files, name: str, options: ReadOptions, read: Reader) -> Dataset:
    """Reads a copy in an empty folder, under a name of ours, where it can reach nothing."""
    content = files.read(name)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "table" + posixpath.splitext(name)[1].lower())
        copy.write_bytes(content)
        if _is_collection(copy):
            raise ChartfitError("It is an archive, not a table.")
        return read(copy, **replace(options, engine="memory", scheduler=None).given())


def _is_collection(path: Path) -> bool:
    """An archive inside an archive is not opened: one can be made to contain itself."""
    return _open(path) is not None
