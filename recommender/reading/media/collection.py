"""Makes a table, one row a file, for images, sounds or texts that come without one."""

import posixpath
from collections.abc import Sequence
from typing import Any

import pyarrow as pa

from recommender.data.caveats import Caveat
from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.media import Files, Media, MediaKind
from recommender.data.memory import MemoryTable
from recommender.errors import ChartfitError
from recommender.progress import report
from recommender.reading.media.features import describe_all
from recommender.reading.options import ReadOptions

TEXT_CHARACTERS = 100_000
PROSE_WORDS = 8


def media_rows(files: Files, names: Sequence[str], kind: MediaKind) -> Dataset:
    """A row for each image or sound. Refuses if none of them can be read."""
    described = describe_all(files, names, kind)
    if not described.read:
        raise ChartfitError(f"None of the {kind} files can be read. {described.failures[0]}")
    facts = {
        fact: (Kind.NUMBER, [row.get(fact) for row in described.facts])
        for fact in max(described.facts, key=len)
    }
    media = Media(kind, "file", files, names, described.features)
    return _dataset(names, facts, described.notes(kind), media)


def holds_prose(files: Files, names: Sequence[str]) -> bool:
    """Whether a few of the files, spread over the list, mostly read as sentences."""

    def prose(name: str) -> bool:
        try:
            words = files.read(name)[:2_000].decode(errors="replace").split()
        except ChartfitError:
            return False
        plain = [word for word in words if word.strip(".,;:!?\"'()").isalpha()]
        return len(set(plain)) >= PROSE_WORDS and len(plain) > 0.6 * len(words)

    tried = names[:: max(1, len(names) // 9)]
    return sum(map(prose, tried)) > len(tried) / 2


def text_rows(files: Files, names: Sequence[str], options: ReadOptions) -> Dataset:
    """A row for each document."""
    texts: list[str | None] = []
    for name in names:
        report(len(texts) / len(names), f"Reading text {len(texts) + 1:,} of {len(names):,}")
        try:
            texts.append(_decode(files.read(name), options.encoding)[:TEXT_CHARACTERS])
        except ChartfitError:
            texts.append(None)
    notes: list[str] = []
    if failed := texts.count(None):
        notes.append(Caveat(f"{failed:,} of the text files could not be read."))
    if cut := sum(len(text or "") == TEXT_CHARACTERS for text in texts):
        notes.append(Caveat(f"{cut:,} of the texts were cut to {TEXT_CHARACTERS:,} characters."))
    return _dataset(names, {"text": (Kind.TEXT, texts)}, notes, None)


def _decode(content: bytes, encoding: str | None) -> str:
    if encoding:
        return content.decode(encoding, errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        from charset_normalizer import from_bytes

        guess = from_bytes(content[: 4 * TEXT_CHARACTERS]).best()
        return content.decode(guess.encoding if guess else "cp1252", errors="replace")


def _dataset(
    names: Sequence[str],
    more: dict[str, tuple[Kind, list[Any]]],
    notes: list[str],
    media: Media | None,
) -> Dataset:
    # A file system may hold names that are not valid Unicode.
    shown = [name.encode(errors="replace").decode() for name in names]
    columns: dict[str, tuple[Kind, list[Any]]] = {"file": (Kind.IDENTIFIER, shown)}
    folders = [posixpath.dirname(name) for name in shown]
    if len(set(folders)) > 1:
        common = posixpath.commonpath([folder.lstrip("/") for folder in folders])
        own = [folder.lstrip("/").removeprefix(common).lstrip("/") or None for folder in folders]
        columns["folder"] = Kind.CATEGORY, own
    columns |= more
    table = MemoryTable(pa.table({name: values for name, (_, values) in columns.items()}))
    typed = tuple(Column(name, kind, table) for name, (kind, _) in columns.items())
    return Dataset(table, typed, notes=tuple(notes), media=media)
