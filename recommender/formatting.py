"""Numbers, counts, lists and names as a sentence gives them."""

import math
from collections.abc import Sequence


def number(value: float, digits: int = 3) -> str:
    """A number to about `digits` figures, without an exponent where a person would use none."""
    size = abs(value)
    if not math.isfinite(value) or size >= 1e15 or 0 < size < 1e-5:
        return f"{value:.{digits}g}"
    for scale, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if size >= scale:
            return f"{number(value / scale, digits)} {word}"
    decimals = max(0, digits - 1 - math.floor(math.log10(size))) if size else 0
    text = f"{value + 0.0:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def short_number(value: float) -> str:
    """A number for a tight label: 12.3k, 4.5M."""
    for scale, sign in ((1e12, "T"), (1e9, "B"), (1e6, "M")):
        if scale <= abs(value) < 1e15:
            return number(value / scale) + sign
    return number(value / 1e3) + "k" if 1e4 <= abs(value) < 1e6 else number(value)


def percent(share: float) -> str:
    """A share that never rounds to 0% or 100% unless it is exactly that."""
    if 0 < share < 0.005:
        return "under 1%"
    if 0.995 <= share < 1:
        return "over 99%"
    return f"{share:.0%}"


def counted(amount: int, noun: str, plural: str = "") -> str:
    """ "1 row", "1,200 rows"."""
    return f"{amount:,} {noun if amount == 1 else plural or noun + 's'}"


def listing(items: Sequence[str], most: int = 4) -> str:
    """ "a, b and c"; past `most` items, "a, b, c and 5 more"."""
    items = list(items)
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def brief(text: str, most: int = 40) -> str:
    """A name or value short enough for a sentence."""
    text = " ".join(text.split())
    if len(text) <= most:
        return text
    gap = text.rfind(" ", most * 2 // 3, most)
    return text[: gap if gap > 0 else most - 1].rstrip(" ,;:") + "…"


def capitalised(text: str) -> str:
    """With a capital first letter, unless the first word has a case of its own, as "pH" has."""
    opening = text.split(" ", 1)[0]
    capital = text[:1].upper()
    return capital + text[1:] if opening.islower() and capital.lower() == text[:1] else text


def quoted(text: str, longest: int = 60) -> str:
    text = " ".join(text[: 4 * longest].split())
    return f"“{text if len(text) <= longest else text[: longest - 1] + '…'}”"
