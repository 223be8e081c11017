"""Text in a figure: keeping it text, and knowing how much room it takes."""

import html
import unicodedata
from functools import lru_cache

FONT = "Arial, Helvetica, 'Liberation Sans', sans-serif"
FONT_SIZE = 12
LINE_HEIGHT = 15

# Widths in ems, for Arial and the fonts that share its measures.
_WIDTHS = {
    **dict.fromkeys("ijl'|", 0.23),
    **dict.fromkeys("ftI.,:;! /[]", 0.28),
    **dict.fromkeys('r()-"', 0.34),
    **dict.fromkeys("cksvxyzJ", 0.5),
    **dict.fromkeys("mM", 0.84),
    **dict.fromkeys("W@%…—", 0.98),
    "w": 0.73,
}
# XML cannot hold these, and every picture is made from SVG. A control character becomes its symbol,
# such as ␚, so that labels which differ only in one stay apart.
_UNWRITABLE = {
    **{code: 0x2400 + code for code in range(0x20) if chr(code) not in "\t\n\r"},
    0x7F: 0x2421,
    **dict.fromkeys([*range(0xD800, 0xE000), 0xFFFE, 0xFFFF], 0xFFFD),
}


def escape(text: str) -> str:
    """Users' text made safe for any plotly label, hover text or template."""
    text = text if text.isprintable() else text.translate(_UNWRITABLE)
    return html.escape(text, quote=False).replace("%", "&#37;").replace("$", "&#36;")


@lru_cache(maxsize=4096)
def _ems(char: str) -> float:
    if char in _WIDTHS:
        return _WIDTHS[char]
    if unicodedata.east_asian_width(char) in "WF" or ord(char) in _UNWRITABLE:
        return 1.0
    return 0.72 if char.isupper() else 0.56


def text_width(text: str, size: float = FONT_SIZE) -> float:
    """The width of plain text in pixels."""
    return size * sum(map(_ems, text))


def _fitting(text: str, width: float, size: float) -> int:
    """How many leading characters fit."""
    used = 0.0
    for at, char in enumerate(text):
        used += size * _ems(char)
        if used > width + 1e-6:
            return at
    return len(text)


def shorten(text: str, width: float, size: float = FONT_SIZE) -> str:
    """Plain text on one line, cut with an ellipsis if it is wider than `width`."""
    text = " ".join(text.split())
    if _fitting(text, width, size) == len(text):
        return text
    return text[: _fitting(text, width - size, size)].rstrip() + "…"


def wrap(text: str, width: float, lines: int = 2, size: float = FONT_SIZE) -> list[str]:
    """Plain text broken into at most `lines` lines, at spaces where it can be."""
    rest = " ".join(text.split())
    done: list[str] = []
    while len(done) < lines - 1 and (end := _fitting(rest, width, size)) < len(rest):
        gap = max(rest.rfind(" ", 0, end + 1), *(rest.rfind(s, 0, end) + 1 for s in "-_/."))
        end = gap if gap > end // 3 else max(end, 1)
        done.append(rest[:end].rstrip())
        rest = rest[end:].lstrip()
    return [*done, shorten(rest, width, size)]


def label(text: str, width: float, lines: int = 1, size: float = FONT_SIZE) -> str:
    """Users' text fitted to a width and escaped, ready for plotly."""
    return "<br>".join(map(escape, wrap(text, width, lines, size)))
