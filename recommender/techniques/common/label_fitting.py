"""Names and labels fitted to little room, and whether they can still be read."""

from collections import Counter
from collections.abc import Callable

from recommender.plotting.lettering import wrap

Text = list[str]

_ENOUGH_SHARE = 0.75


def fitted_lines(text: str, room: float, lines: int, size: float) -> Text:
    """The text wrapped between words, or cut where that would break a word apart."""
    wrapped, whole, at = wrap(text, room, lines, size), " ".join(text.split()), 0
    for done, line in enumerate(wrapped[:-1]):
        at = whole.index(line, at) + len(line)
        seam = whole[at - 1 : at + 1]
        if not line or at == len(whole) or (seam.isalnum() and seam.isascii()):
            return wrap(text, room, done + 1, size)
    return wrapped


def fit_distinctly(names: list[str], fit: Callable[[str, int], Text]) -> list[Text]:
    """Each name fitted. Names that would be cut to the same text lose their shared start."""
    texts = [fit(name, at) for at, name in enumerate(names)]
    for at, text in enumerate(texts):
        if not text[-1].endswith("…"):
            continue
        own, kept = names[at], len(" ".join(text)) - 1
        alike = [name for name in names if name != own and name.startswith(own[:kept])]
        shared = max((_shared_start(own, name) for name in alike), default=0)
        if start := max(own.rfind(gap, 0, shared) for gap in " -_/.") + 1:
            texts[at] = fit("…" + own[start:], at)
    return texts


def _shared_start(one: str, other: str) -> int:
    differing = (at for at, (a, b) in enumerate(zip(one, other, strict=False)) if a != b)
    return next(differing, min(len(one), len(other)))


def legible(full: list[str], fitted: list[Text], enough: int) -> int:
    """How many texts are whole, or distinct with `enough` characters or most of their own."""
    shown = [" ".join(lines) for lines in fitted]
    repeats = Counter(shown)
    return sum(
        bool(lines)
        and (
            not short.endswith("…")
            or (repeats[short] == 1 and len(short) - 1 >= min(enough, _ENOUGH_SHARE * len(text)))
        )
        for text, lines, short in zip(full, fitted, shown, strict=True)
    )
