"""Names and labels reduced to words that can be looked up."""

import re
import unicodedata
from functools import lru_cache

LONGEST_TEXT = 300
# A cache that is smaller than the widest table never hits while its names are gone through.
REMEMBERED = 49_152

Phrase = tuple[str, ...]

_HUMP = re.compile(r"(?<=[a-zß-ÿ])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_WORD = re.compile(r"[^\W\d_]+")


def folded(text: str) -> str:
    """In lower case, and without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))


@lru_cache(maxsize=REMEMBERED)
def words_of(text: str) -> Phrase:
    """The folded words of a name written in any style: "unitPrice", "unit_price"."""
    return tuple(_WORD.findall(folded(_HUMP.sub(" ", text[:LONGEST_TEXT]))))
