"""Users' text as an Office file can hold it."""

import html
import re

LONGEST_CELL, LONGEST_LABEL = 32_767, 255
# What XML 1.0 forbids, and the other control characters but for the tab and the line feed.
_FORBIDDEN = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def clean(text: str, longest: int = LONGEST_CELL) -> str:
    """Without control characters, and cut to `longest` UTF-16 units, which is how Office counts."""
    text = _FORBIDDEN.sub(" ", text.replace("\r\n", "\n"))
    units = text.encode("utf-16-le")
    if len(units) <= 2 * longest:
        return text
    return units[: 2 * longest - 2].decode("utf-16-le", "ignore") + "…"


def one_line(text: str, longest: int = LONGEST_LABEL) -> str:
    return clean(" ".join(clean(text).split()), longest)


def unescaped(markup: object) -> str:
    """The plain text of a plotly label."""
    text = str(markup or "").replace("<br>", " ").replace("\u200b", "")
    return html.unescape(re.sub(r"<[^>]*>", "", text))
