"""The one sentence of a chart's finding that a card has room for: one with numbers, if it can."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.table import Aggregate, Edges, Slotted
from recommender.plotting import words
from recommender.plotting.groups import Grouping
from recommender.ranking.relations import Relation

MOST_GROUPS, FEWEST_ROWS = 12, 5
# A full stop ends a sentence unless it is inside quotation marks or follows an initial or "St".
_END = re.compile(r"(?<=[.?!])(?<!\b[A-Z]\.)(?<!\b[A-Z][a-z]\.) (?![^“]*”)")


def spellings(columns: Sequence[Column]) -> list[str]:
    """The ways in which sentences write these columns, the longest first."""
    names = {text for c in columns for text in (c.name, c.caption, words.name(c))}
    return sorted(names | {text[:1].upper() + text[1:] for text in names}, key=len, reverse=True)


def split(text: str, names: Sequence[str]) -> list[str]:
    """The sentences of `text`, which may hold these names, full stops and all."""
    guarded = text
    for name in names:
        guarded = guarded.replace(name, "x" * len(name))
    cuts = [0, *(end.end() for end in _END.finditer(guarded)), len(text)]
    return [part for a, b in pairwise(cuts) if (part := text[a:b].strip())]


def with_numbers(sentences: Sequence[str], names: Sequence[str]) -> str:
    """The first sentence that has a number besides those in the names."""
    for sentence in sentences:
        rest = sentence
        for name in names:
            rest = rest.replace(name, "")
        if re.search(r"\d", rest):
            return sentence
    return ""


def contrast(data: Dataset, found: Relation) -> str:
    """A link in numbers, counted on all rows: how `y` differs between two parts of `x`."""
    x, y = found.x, found.y
    if not found.real or found.trivial or y.kind is not Kind.NUMBER or x.kind is Kind.TIME:
        return ""
    key, labels = _parts(found)
    wanted: list[Aggregate] = [(y.name, how) for how in ("count", "sum", "min", "max")]
    groups = data.group([key], wanted)
    count, total, low, high = (groups.dense([key], one)[: len(labels)] for one in wanted)
    if len(usable := np.flatnonzero(count >= FEWEST_ROWS)) < 2:
        return ""
    spread = found.link.shape in ("spread", "pattern")
    values = high - low if spread else total / count.clip(1)
    most, least = (usable[pick(values[usable])] for pick in (np.argmax, np.argmin))
    said = [
        f"from {words.amount(low[at], y)} to {words.amount(high[at], y)}"
        if spread
        else words.amount(values[at], y)
        for at in (most, least)
    ]
    if said[0] == said[1]:
        return ""
    subject, other = words.name(y), words.name(x)
    verb, be = words.agreeing(subject, "runs" if spread else "averages"), words.agreeing(other)
    return (
        f"{subject} {verb} {said[0]} where {other} {be} {labels[most]}, "
        f"against {said[1]} where {'it' if be == 'is' else 'they'} {be} {labels[least]}."
    )


def _parts(found: Relation) -> tuple[Slotted, list[str]]:
    """The values of `x`, or about its quarters, cut at numbers that are short to write."""
    x = found.x
    if not x.continuous or x.has_at_most(4):
        groups = Grouping.of(x, MOST_GROUPS)
        return groups.key, [words.brief(text) for text in groups.labels[: groups.named]]
    quartiles = np.quantile(x.sample_present, [0.25, 0.5, 0.75])
    digits = 1 - int(np.floor(np.log10(np.ptp(quartiles) or np.ptp(x.sample_present) or 1)))
    cuts = sorted({round(float(cut), min(digits, 0) if x.whole else digits) for cut in quartiles})
    texts = [x.label(cut) if abs(cut) < 1e4 else f"{cut:,.12g}" for cut in cuts]
    texts = [words.with_unit(text, x.shown_unit) for text in texts]
    inner = [f"{a} to under {b}" for a, b in pairwise(texts)]
    return Edges(x.name, tuple(cuts)), [f"under {texts[0]}", *inner, f"{texts[-1]} or more"]
