"""Bytes in any common encoding to UTF-8."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa

from recommender.data.caveats import Caveat
from recommender.errors import ChartfitError
from recommender.formatting import counted, quoted
from recommender.reading import limits
from recommender.reading.notes import Notes
from recommender.reading.sources import FORMATS, Source
from recommender.reading.text.codepages import guess_code_page
from recommender.reading.text.on_disk import DiskText, Text, is_utf8, scan

PROBE_BYTES = 65_536
# A file up to this size is simply read into memory.
LONG_BYTES = 4 * limits.MEGABYTE
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UTF8 = ("utf-8", "utf-8-sig")
_LINE_END = re.compile(rb"[\r\n]")
_CONTROLS = re.compile(rb"[\1-\10\16-\31]")
# A byte that UTF-8 could not place, as Windows shows it.
_AS_WINDOWS = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}


@contextmanager
def open_utf8(source: Source, given: str | None, notes: Notes) -> Iterator[tuple[Text, str]]:
    """What `to_utf8` makes of a source. A long file that needs no decoding stays on disk."""
    path, size = source.content, source.size
    limits.check_bytes(size, limits.FILE_BYTES)
    if isinstance(path, Path) and size > LONG_BYTES:
        head = source.head(PROBE_BYTES)
        span = range(len(codecs.BOM_UTF8) if head.startswith(codecs.BOM_UTF8) else 0, size)
        if _expected(head, given) in _UTF8 and (quotes := scan(path, span)) is not None:
            with pa.OSFile(os.fsencode(path)) as file:
                yield DiskText(file, span, quotes), "utf-8"
            return
    yield to_utf8(source.read(), given, notes)


def to_utf8(content: bytes, given: str | None, notes: Notes) -> tuple[bytes, str]:
    """The text as UTF-8 without a byte-order mark, and the encoding it was in."""
    encoding = _expected(content, given)
    if encoding in _UTF8:
        content = content.removeprefix(codecs.BOM_UTF8)
        if is_utf8(content):
            return content, "utf-8"
        if (whole := _without_half_character(content)) is not None:
            notes.add(
                Caveat("The file ends within a character. If it was cut short, download it again.")
            )
            return whole, "utf-8"
        if not given:
            return _guess(content, notes)
    text = _decode(content.removeprefix(codecs.BOM_UTF8), encoding).removeprefix("\ufeff")
    if not given:
        notes.add(f"The text is encoded as {encoding.upper()}.")
    utf8 = text.encode(errors="replace")
    _refuse_binary(utf8)
    return utf8, encoding


def unwrapped(content: Text, notes: Notes) -> Text:
    """Without a Markdown code fence, or the end-of-file mark of DOS."""
    if content[:3] == b"```":
        notes.add("Skipped the code fence around the table.")
        content = re.sub(rb"\A```[^\r\n]*|```\s*\Z", b"", bytes(content))
    return bytes(content).rstrip(b"\x1a\0") if content[-1:] in (b"\x1a", b"\0") else content


def _expected(content: bytes, given: str | None) -> str:
    """The encoding to try first, going by the first `PROBE_BYTES`."""
    if encoding := given or _marked(content):
        return encoding
    _refuse_binary(content)
    return "utf-8"


def _marked(content: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:PROBE_BYTES]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 10 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _refuse_binary(content: bytes) -> None:
    head = content[:PROBE_BYTES]
    controls = _CONTROLS.findall(head)
    # One kind of control character may be the separator, and zeros may pad fixed-width cells.
    varied = len(set(controls)) > 2 and len(controls) > len(head) / 100
    if varied or head.count(0) > len(head) * (0.6 if b"\n" in head else 0.1):
        raise ChartfitError(f"The file holds binary data, not a table. Save the data as {FORMATS}.")


def _without_half_character(content: bytes) -> bytes | None:
    """UTF-8 that is valid but for its end. After plain ASCII, that end is a code page's letter."""
    half = re.search(rb"[\xc2-\xf4][\x80-\xbf]{0,2}\Z", content[-3:])
    whole = content[: -len(half[0])] if half else b""
    return whole if not whole.isascii() and is_utf8(whole) else None


def _decode(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        cut = error.end >= len(content) and len(content) > 1
        raise ChartfitError(
            f"Line {line:,} is not valid {encoding} text. "
            + ("The file may be cut short; download it again" if cut else "Choose another encoding")
            + ", or save it as UTF-8."
        ) from error
    except ValueError as error:
        raise ChartfitError(f"The file is not {encoding} text. Choose another encoding.") from error


def _guess(content: bytes, notes: Notes) -> tuple[bytes, str]:
    evidence = _lines_beyond_ascii(content)
    probe = evidence.decode("utf-8", "surrogateescape")
    broken = len(re.findall("[\udc80-\udcff]", probe))
    whole = len(re.findall("[^\0-\x7f]", probe)) - broken
    # Files that were joined or edited: no code page puts Ã and a sign within a word this often.
    joined = len(re.findall("[A-Za-z][à-ÿ][a-z]", probe)) >= broken / 4
    if whole and (whole >= broken or joined):
        text = content.decode("utf-8", "surrogateescape")
        text, strays = re.subn("[\udc80-\udcff]", lambda m: _AS_WINDOWS[ord(m[0])], text)
        notes.add(f"The text is UTF-8 but for {counted(strays, 'byte')}, read as Windows-1252.")
        return text.encode(), "utf-8"
    encoding = guess_code_page(evidence)
    example = re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", evidence.decode(encoding, "replace"))
    notes.add(
        f"The file does not say how its text is encoded; it was read as {encoding}, which gives "
        f"{quoted(example[0] if example else '')}. If that looks wrong, set the encoding."
    )
    return _decode(content, encoding).encode(), encoding


def _lines_beyond_ascii(content: bytes) -> bytes:
    """Lines from all over the file that hold evidence of its encoding."""
    found, at, step = [], 0, len(content) // 400
    beyond = re.compile(rb"[\x80-\xff][^\r\n,;\t]*")
    while match := beyond.search(content, at):
        before = re.split(
            rb"[\r\n,;\t\x80-\xff]", content[max(match.start() - 20, 0) : match.start()]
        )
        cell = before[-1] + match[0]
        found.append(cell if len(cell) < 400 else cell[:400].rpartition(b" ")[0] or cell[:400])
        at = match.end()
        if len(found) > 400:
            # Skip to the start of a line: elsewhere could be the middle of a character.
            line_end = _LINE_END.search(content, at + step)
            at = line_end.end() if line_end else len(content)
    return b"\n".join(dict.fromkeys(found))
