"""How large a table in files would be in memory, judged without reading it."""

import bz2
import gzip
import io
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from zlib import error as ZlibError

from recommender.reading import limits
from recommender.reading.large.files import Files

# A number or time takes this much, however briefly it is written.
CELL_BYTES = 8
PROBES, PROBE_BYTES = 5, 32_000
# How each packing is opened, and how much of it is tried. bzip2 gives whole blocks of 900 kB only.
_PACKINGS: dict[str, tuple[Any, int]] = {"gzip": (gzip.open, 250_000), "bz2": (bz2.open, 2_000_000)}
_SEPARATORS = (",", ";", "\t", "|")


@dataclass(frozen=True)
class Footprint:
    """A table's estimated `bytes`, and the most that the in-memory reader takes of such files."""

    bytes: int
    limit: int


def footprint_of(files: Files, separator: str | None) -> Footprint:
    """The larger of the unpacked bytes and eight bytes a cell."""
    if files.format == "parquet":
        return Footprint(files.bytes, limits.FILE_BYTES)
    text = cells = 0.0
    for packing in {files.compression(path) for path in files.paths}:
        sizes = {p: p.stat().st_size for p in files.paths if files.compression(p) == packing}
        largest = max(sizes, key=sizes.__getitem__)
        sample, growth = _unpacked(largest, packing) if packing else (_probed(largest), 1.0)
        text += (size := sum(sizes.values()) * growth)
        cells += size * _cell_count(sample, separator) / max(len(sample), 1)
    packed = files.folder is None and files.compression(files.paths[0])
    too_long = packed and text > limits.UNPACKED_BYTES
    return Footprint(
        round(max(text, CELL_BYTES * cells)),
        limits.UNPACKED_BYTES if too_long else limits.FILE_BYTES,
    )


def _cell_count(text: bytes, separator: str | None) -> int:
    signs = (separator,) if separator else _SEPARATORS
    between = max(text.count(sign.encode(errors="replace")) for sign in signs)
    return between + (text.count(b"\n") or text.count(b"\r"))


def _probed(path: Path) -> bytes:
    """Stretches from all over the file."""
    size, stretches = path.stat().st_size, []
    with path.open("rb") as file:
        for start in range(0, size, max(size // PROBES + 1, PROBE_BYTES)):
            file.seek(start)
            stretches.append(file.read(PROBE_BYTES))
    return b"".join(stretches)


def _unpacked(path: Path, packing: str) -> tuple[bytes, float]:
    """The beginning of the text, and how many times it grows when it is unpacked.

    A file that grows as no table does counts as empty, so the ordinary reader gets to refuse it.
    """
    opener, tried = _PACKINGS[packing]
    with path.open("rb") as file:
        packed = file.read(tried)
    head, size = b"", 0
    with suppress(EOFError, OSError, ZlibError), opener(io.BytesIO(packed)) as stream:
        while block := stream.read1(PROBE_BYTES):
            head += block[: PROBE_BYTES - len(head)]
            size += len(block)
            if size > limits.unpacked_limit(len(packed)):
                return b"", 0.0
    return head, max(size / max(len(packed), 1), 1.0)
