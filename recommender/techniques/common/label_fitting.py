"""Names and labels fitted to little room, and whether they can still be read."""

from collections import Counter
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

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


def legibility(full: list[str], fitted: list[Text], enough: int) -> NDArray:
    """How well each text reads, from 0 if it is not shown to 1 if it is whole.

    A cut text gets half for differing from the others, and half for its length, in full with
    `enough` characters or most of its own.
    """
    shown = [" ".join(lines) for lines in fitted]
    repeats = Counter(shown)

    def credit(text: str, lines: Text, short: str) -> float:
        if not lines or not short.endswith("…") or short == text:
            return float(bool(lines))
        kept = min(1, len(short.strip("…")) / min(enough, _ENOUGH_SHARE * len(text)))
        return (kept + (repeats[short] == 1)) / 2 if kept else 0.0

    return np.array([*map(credit, full, fitted, shown)])


def shortfall(read: NDArray, kind: str) -> str:
    """A clause on the texts whose `legibility` is under 1: "2 of the 9 labels are shortened"."""
    counts = {"left out": int((read == 0).sum()), "shortened": int(((read > 0) & (read < 1)).sum())}
    total, fates = sum(counts.values()), " or ".join(fate for fate in counts if counts[fate])
    return f"{total:,} of the {len(read):,} {kind} {'is' if total == 1 else 'are'} {fates}"
