"""The bytes behind a source, unpacked, and the format that they are in."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any

from recommender.errors import ChartfitError
from recommender.reading import limits
from recommender.reading.notes import listed

HEAD_BYTES = 4096
MOST_WRAPPINGS = 3
FORMATS = "CSV or other delimited text, Excel, OpenDocument, JSON or Parquet"
_COMPRESSED: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}
_SIGNATURES = {
    rb"SQLite format 3\0": "sqlite",
    rb".{8}DUCK.{4}\0{4}": "duckdb",
    rb"\$FL[23]@": "sav",
    rb".{40}ASCII SPSS PORT FILE": "por",
    rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\0": "dta",
    rb"\0{12}\xc2\xea\x81\x60": "sas7bdat",
    rb"HEADER RECORD\*{7}LIB": "xport",
}
_FOREIGN = {
    rb"%PDF-": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*": "an image",
    rb"RIFF....(?:WAVE|WEBP|AVI )|OggS\0|ID3[\2-\4]|....ftyp": "a sound, image or video",
    rb"ARROW1\0": "an Arrow (Feather) file",
    rb"\0{12}\xc2\xea\x81\x63": "a SAS catalog of value labels",
    rb"\*\*COMPRESSED\*\* \*\*COMPRESSED": "a SAS CPORT archive",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar(?:\0|  \0)": "an archive other than zip",
    rb"(?i)(?:\xef\xbb\xbf)?\s*<(?:!doctype html|html|\?xml|table[ >])": "a web page or XML",
    rb"version https://git-lfs\.": "a Git LFS pointer to a file that was not downloaded",
    rb"\{\\rtf": "a text document",
}
_WEB_PAGE = rb"(?i)(?:\xef\xbb\xbf)?\s*<(?:!doctype html|html|head|meta|style|div|table)\b"
_TABLE_SUFFIXES = {
    *(".csv", ".tsv", ".tab", ".psv", ".json", ".jsonl", ".ndjson", ".parquet", ".gz"),
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"),
    *(".sqlite", ".sqlite3", ".duckdb", ".sav", ".zsav", ".por", ".dta", ".sas7bdat", ".xpt"),
}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


@dataclass(frozen=True)
class Source:
    """A named file, on disk or in memory."""

    name: str
    content: Path | bytes

    @classmethod
    def of_path(cls, path: Path, name: str | None) -> "Source":
        if not path.is_file():
            raise ChartfitError(f"There is no file {str(path)[:300]!r}. Check the path.")
        return cls(name or path.name, path)

    @property
    def size(self) -> int:
        return len(self.content) if isinstance(self.content, bytes) else self.content.stat().st_size

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()

    def open(self) -> IO[bytes]:
        content = self.content
        return io.BytesIO(content) if isinstance(content, bytes) else content.open("rb")

    def head(self, size: int = HEAD_BYTES) -> bytes:
        with self.open() as stream:
            return stream.read(size)

    def read(self) -> bytes:
        limits.check_bytes(self.size, limits.FILE_BYTES)
        return self.content if isinstance(self.content, bytes) else self.content.read_bytes()


def unpack(source: Source) -> tuple[Source, str]:
    """The file inside any compression, and its format: text, html, workbook, parquet or
    one of `_SIGNATURES`.
    """
    most = limits.unpacked_limit(source.size)
    for _ in range(MOST_WRAPPINGS):
        head = source.head()
        opener = next((f for magic, f in _COMPRESSED.items() if re.match(magic, head)), None)
        if opener is not None:
            with limits.refusing_damage("compressed file"), source.open() as packed:
                content = _read_at_most(opener(packed), most)
            source = Source(re.sub(r"(?i)\.(gz|bz2|xz)$", "", source.name), content)
        elif not head.startswith((b"PK\3\4", b"PK\5\6")):
            return source, _format(source, head)
        elif (inner := _unzip(source, most)) is None:
            return source, "workbook"
        else:
            source = inner
    raise ChartfitError("The file is an archive within archives. Unpack it and open the table.")


def _format(source: Source, head: bytes) -> str:
    if not head:
        raise ChartfitError(f"The file {source.name!r} is empty. Export or download it again.")
    if head.startswith(b"PAR1") and (source.suffix == ".parquet" or b"\0" in head):
        return "parquet"
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        return "workbook"
    if source.suffix == ".xls" and re.match(_WEB_PAGE, head):
        return "html"
    for magic, form in _SIGNATURES.items():
        if re.match(magic, head, re.DOTALL):
            return form
    for magic, what in _FOREIGN.items():
        if re.match(magic, head, re.DOTALL):
            raise ChartfitError(
                f"{source.name!r} is {what}, not a table. Save the data as {FORMATS}."
            )
    return "text"


def named_part(sheet: str | int, names: Sequence[str], part: str, whole: str) -> str:
    """The sheet or table that the option `sheet` means, by name or by number."""
    wanted = str(sheet)
    numbered = {str(number): name for number, name in enumerate(names, 1)} | {"0": names[0]}
    if isinstance(sheet, int) and wanted in numbered:
        return numbered[wanted]
    loosely = {name.strip().casefold(): name for name in names}
    found = wanted if wanted in names else loosely.get(wanted.strip().casefold())
    if (found := found or numbered.get(wanted)) is None:
        raise ChartfitError(f"There is no {part} {sheet!r}. The {whole} has {listed(names, 20)}.")
    return found


def _unzip(source: Source, most: int) -> Source | None:
    """The one table in a zip file; None if the zip is itself a workbook."""
    what = "workbook" if source.suffix in _TABLE_SUFFIXES else "zip file"
    with limits.refusing_damage(what), source.open() as stream, zipfile.ZipFile(stream) as archive:
        members = [member for member in archive.infolist() if _is_content(member)]
        if _WORKBOOK_PARTS.intersection(archive.namelist()):
            _check_unpacked(sum(member.file_size for member in members), most)
            return None
        member = _the_table(members)
        if member.flag_bits & 1:
            raise ChartfitError("The zip file has a password. Unpack it and open the table.")
        _check_unpacked(member.file_size, most)
        name = PurePosixPath(member.filename).name
        return Source(name, _read_at_most(archive.open(member), most))


def _is_content(member: zipfile.ZipInfo) -> bool:
    parts = PurePosixPath(member.filename).parts
    return not member.is_dir() and not any(part.startswith((".", "__MACOSX")) for part in parts)


def _the_table(members: list[zipfile.ZipInfo]) -> zipfile.ZipInfo:
    tables = [m for m in members if PurePosixPath(m.filename).suffix.lower() in _TABLE_SUFFIXES]
    described = re.compile(r"(?i)readme|licen[cs]e|meta_?data|codebook|datapackage")
    tables = tables or members
    tables = [m for m in tables if not described.search(m.filename.rpartition("/")[2])] or tables
    if len(tables) != 1:
        found = listed(member.filename for member in tables) or "no files"
        raise ChartfitError(
            f"The zip file holds {found}. Unpack it and open the one table you want."
        )
    return tables[0]


def _read_at_most(stream: IO[bytes], most: int) -> bytes:
    content = io.BytesIO()
    while block := stream.read(4 * limits.MEGABYTE):
        content.write(block)
        _check_unpacked(content.tell(), most)
    return content.getvalue()


def _check_unpacked(size: int, most: int) -> None:
    if size > most:
        raise limits.TooLarge(
            f"The file unpacks to more than {most // limits.MEGABYTE:,} MB, the limit for a packed "
            "file of its size. Unpack it yourself, or save it as plain CSV or Parquet."
        )
