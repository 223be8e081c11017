"""Columns as categories: their labels, which of those mean "missing", and their order."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.data.arrow_values import to_floats
from recommender.data.column import time_label
from recommender.reading.values.missing import MACHINE_MARKERS, are_markers
from recommender.reading.values.orders import MOST_ORDERED, natural_order
from recommender.reading.values.texts import Texts

Categories = tuple[pa.DictionaryArray, tuple[str, ...] | None]

# A spelling is a typo only if the usual one is this many times as common.
TYPO_RARITY = 3
_REGION = re.compile("(?!NA|NO|OK)[A-Z]{2}|APAC|EMEA|LATAM")
_NOT_AVAILABLE = {"NA", "N/A", "n/a", "na", "null"}


def without_markers(texts: Texts, seen: set[str], digits: bool) -> tuple[Texts, tuple[str, ...]]:
    """The column with its markers for missing values taken out, and those markers.

    NA is one only if the file also uses it so among numbers (`seen`), and not even then beside
    codes such as EU or APAC. Among `digits`, every marker counts.
    """
    if digits:
        missing = are_markers(texts.values)
    else:
        markers = set(MACHINE_MARKERS) | (seen & _NOT_AVAILABLE)
        if any(_REGION.fullmatch(text) for text in texts.sample):
            markers.discard("NA")
        missing = pc.is_in(texts.values, pa.array(sorted(markers)))
    return texts.without(missing), tuple(sorted(texts.values.filter(missing).unique().to_pylist()))


def as_categories(texts: Texts, declared: Sequence[str] | None, ranked: bool) -> Categories:
    """Dictionary-encoded, in the `declared` order or else a natural one."""
    texts = texts.encoded()
    if len(texts.values) > MOST_ORDERED and not declared:
        return texts.to_arrow(), None
    texts = with_truth_in_one_case(texts)
    labels = texts.values.to_pylist()
    if declared:
        present = set(labels)
        return texts.to_arrow(), tuple(label for label in declared if label in present)
    return texts.to_arrow(), natural_order(labels, ranked)


def find_typos(texts: Texts) -> tuple[tuple[str, str], ...]:
    """Rare labels that differ from a common one only in case, width, spacing or a full stop."""
    if texts.codes is None or len(texts.values) > MOST_ORDERED:
        return ()
    alike = defaultdict(list)
    for at, label in enumerate(labels := texts.values.to_pylist()):
        key = " ".join(unicodedata.normalize("NFKC", label).casefold().removesuffix(".").split())
        # In short codes, such as the genotypes AA and Aa, case carries meaning.
        if len(key) > 2 or key == "no":
            alike[key].append(at)
    if not (groups := [group for group in alike.values() if len(group) > 1]):
        return ()
    counts = np.bincount(texts.codes.drop_null().to_numpy(), minlength=len(labels))
    pairs = [(at, max(group, key=counts.__getitem__)) for group in groups for at in group]
    return tuple((labels[a], labels[b]) for a, b in pairs if TYPO_RARITY * counts[a] <= counts[b])


def corrected(texts: Texts, typos: Sequence[tuple[str, str]]) -> Texts:
    if not typos:
        return texts
    wrong, right = (pa.array(side, pa.string()) for side in zip(*typos, strict=True))
    return texts.renamed(pc.coalesce(right.take(pc.index_in(texts.values, wrong)), texts.values))


def with_truth_in_one_case(texts: Texts) -> Texts:
    """TRUE, True and true are one value, whichever program wrote them."""
    if len(texts.values) > 6 or not {text.lower() for text in texts.sample} <= {"true", "false"}:
        return texts
    return texts.renamed(pc.utf8_lower(texts.values))


def encode(column: pa.Array | pa.ChunkedArray) -> pa.DictionaryArray:
    encoded = pc.dictionary_encode(column)
    return encoded.combine_chunks() if isinstance(encoded, pa.ChunkedArray) else encoded


def numbers_as_categories(encoded: pa.DictionaryArray) -> Categories:
    numbers = encoded.dictionary.to_pylist()
    return _labelled(encoded, [f"{n:.0f}" if _whole_float(n) else str(n) for n in numbers])


def _whole_float(number: float) -> bool:
    return isinstance(number, float) and number.is_integer() and abs(number) < 1e18


def times_as_categories(column: pa.Array | pa.ChunkedArray, grain: str) -> Categories:
    encoded = encode(column)
    return _labelled(encoded, [time_label(time, grain) for time in to_floats(encoded.dictionary)])


def _labelled(encoded: pa.DictionaryArray, names: list[str]) -> Categories:
    labels = pa.array(names, pa.string())
    order = labels.take(pc.sort_indices(encoded.dictionary)).unique()
    return Texts(labels, encoded.indices).renamed(labels).to_arrow(), tuple(order.to_pylist())
