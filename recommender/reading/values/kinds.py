"""Which kind a column is, from its values and its name."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.data.column import Kind
from recommender.reading.layout_rules import corrected, may_correct
from recommender.reading.values.hints import Hints
from recommender.reading.values.texts import Texts, spread_sample
from recommender.reading.values.times import COUNTS, Count, Floats
from recommender.semantics.choices import find_separator, has_separators

# A table this short is probably aggregated already: its unique names are what it compares.
SMALL_TABLE = 60
# Up to this many unique names can still label a "largest first" chart.
NAMED_ROWS = 400
FEWEST_CODES, MOST_CODES = 8, 200
# So many numbers lie unused between two blocks of codes.
WIDE_GAP = 10
MOST_CLASSES = 31
MOST_CATEGORIES = 1_000


@dataclass(frozen=True)
class Place:
    """Where a column stands in its table."""

    rows: int
    width: int
    first: bool
    labelled: bool  # whether a column before it already names each row
    # The columns of numbers on either side whose names say neither "code" nor what is measured.
    peers: tuple[pa.Array | pa.ChunkedArray, ...] = ()


@dataclass(frozen=True)
class Guess:
    kind: Kind
    reason: str = ""
    count: Count | None = None
    # Whether categories made from numbers keep the order of those numbers.
    ordered: bool = False


CODES = "codes rather than amounts, so never added up or averaged."
_CLASSES = Guess(Kind.CATEGORY, "a few whole numbers that look like labels, read as categories.")
_RANKS = replace(_CLASSES, ordered=True)
_NUMBER = Guess(Kind.NUMBER)
_NO_CODES = Guess(
    Kind.NUMBER, "read as amounts, going by the values. If they are codes, set the kind."
)
_PERHAPS_CODES = Guess(
    Kind.NUMBER, "long numbers that recur, read as amounts. If they are codes, set the kind."
)
# What instruments and statistics packages write where nothing was measured.
_FILL_VALUES = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999)


def kind_of_numbers(column: pa.ChunkedArray | pa.Array, hints: Hints, place: Place) -> Guess:
    sample = spread_sample(column).cast(pa.float64(), safe=False).to_numpy()
    if not len(sample) or not np.isfinite(sample).all():
        return _NUMBER
    if sample.max() > 2**53:
        # Nothing is measured to so many digits, and no float this large is odd.
        exact = spread_sample(column).to_numpy()
        serial = exact.dtype.kind in "iu" and sample.min() > 1e15 and (exact % 2).any()
        return Guess(Kind.IDENTIFIER, CODES) if serial or hints.identifier else _NUMBER
    whole = bool((sample == np.floor(sample)).all())
    guess = _as_time(sample, whole, hints, place)
    if guess is None and whole:
        guess = _as_label(sample, hints, place)
    return guess if guess and _holds_throughout(guess, column, sample) else _as_amounts(sample)


def _as_amounts(sample: Floats) -> Guess:
    low = sample.min()
    if low not in _FILL_VALUES or (sample[sample > low] < low / 2).any():
        return _NUMBER
    return Guess(
        Kind.NUMBER,
        f"{low:g} lies far below the other values and was kept as a number. "
        "If it stands for a missing value, clear those cells.",
    )


def _holds_throughout(guess: Guess, column: pa.ChunkedArray | pa.Array, sample: Floats) -> bool:
    """Check on all rows what the sample suggested."""
    if len(sample) == len(column) - column.null_count:
        return True
    low, high = (value.as_py() for value in pc.min_max(column).values())
    if guess.count:
        return guess.count.low <= low and high <= guess.count.high
    if pa.types.is_floating(column.type) and not pc.all(pc.equal(column, pc.floor(column))).as_py():
        return False
    if guess in (_CLASSES, _RANKS) and (low, high) != (sample.min(), sample.max()):
        return sample.max() - sample.min() > 1 and len(pc.unique(column)) <= MOST_CLASSES
    return True


def count_for(sample: Floats) -> Count | None:
    """The way of writing times as numbers that explains all these."""
    for count in COUNTS:
        inside = count.low <= sample.min() and sample.max() <= count.high
        if inside and np.isfinite(count.milliseconds(sample)).all():
            return count
    return None


def forced_count(numbers: Floats) -> Count | None:
    """The same for numbers that the user calls times, where any small number is a year."""
    small = not len(numbers) or (numbers.min() >= 1 and numbers.max() <= 9999)
    return COUNTS[0] if small else count_for(numbers)


def _as_time(sample: Floats, whole: bool, hints: Hints, place: Place) -> Guess | None:
    if (count := count_for(sample)) is None:
        return None
    keyed = hints.date_key and count.name == "yyyymmdd"
    if (hints.identifier or hints.code) and not (keyed and may_correct(since=2)):
        return None
    if count.name == "year":
        recent = sample.min() >= 1700 and sample.max() <= 2100
        steps = np.diff(np.unique(sample))
        series = whole and recent and len(steps) >= 3 and steps.max() == steps.min() <= 10
        dated = recent and hints.date and (whole or len(sample) > 3)
        dated |= recent and whole and hints.event
        likely = (hints.year and (recent or not hints.measure)) or (
            not hints.measure and (dated or series)
        )
    elif count.name == "serial":
        # Before 1970, they are more likely to be the day numbers of R, SAS or Stata.
        likely = hints.calendar and not hints.measure and (hints.birth or sample.max() > 25_569)
    elif count.name.startswith("yyyymmdd"):
        # Of the numbers in this range, one in 27 is a date. With a clock, it may number an order.
        clocked = count.name != "yyyymmdd"
        enough = 8 if clocked or hints.measure or hints.thing else 3
        proven = len(set(sample)) >= enough and not (clocked and hints.thing)
        earlier = not clocked and (hints.date or (len(set(sample)) >= 8 and not hints.measure))
        likely = whole and corrected(hints.date or hints.date_key or proven, earlier, since=2)
    else:
        named = hints.date or (count.name == "yyyymm" and (hints.year or hints.axis))
        likely = named and not (hints.measure or hints.duration)
        likely = likely and (count.name not in ("unix_us", "unix_ns") or may_correct(since=2))
    return Guess(Kind.TIME, f"read as {count.words}.", count) if likely else None


def _as_label(sample: Floats, hints: Hints, place: Place) -> Guess | None:
    distinct, low, high = len(np.unique(sample)), sample.min(), sample.max()
    if _named_as_codes(sample, distinct, hints, place):
        if distinct > 2 and _belie_their_name(sample, hints, place) and may_correct(since=2):
            return _NO_CODES
        return Guess(
            kind_of_codes(distinct, len(sample), hints, place), CODES, ordered=hints.ranked
        )
    if hints.measure:
        return None
    flags = (low, high) in ((0, 1), (1, 2), (-1, 1)) and distinct == 2 and len(sample) >= 8
    if flags or (hints.label and distinct <= MOST_CLASSES and high <= MOST_CLASSES):
        return _RANKS if flags or hints.ranked else _CLASSES
    grouping = hints.label and not hints.outcome and low >= 0 and distinct < len(sample) / 2
    if grouping or (not hints.axis and len(sample) == place.rows and _numbers_groups(sample)):
        kind = kind_of_codes(distinct, len(sample), hints, place)
        return Guess(kind, CODES, ordered=hints.ranked)
    if hints.axis:
        return None
    if distinct == len(sample):
        return _as_serial(sample, hints, place)
    if not hints.quantity and _are_handed_out(sample):
        return Guess(Kind.CATEGORY, CODES)
    return _as_recurring_codes(np.unique(sample), len(sample), hints, place)


def _named_as_codes(sample: Floats, distinct: int, hints: Hints, place: Place) -> bool:
    if hints.identifier or hints.code:
        return True
    if hints.short_code and _code_length(sample) >= 5 and may_correct(since=2):
        return True
    unique, many, low = distinct == len(sample), len(sample) > 12, sample.min()
    if hints.corner and unique and low >= 0:
        # Even steps, such as 10, 20, 30, are a scale along which something was measured.
        return _counts_up(sample) or len(np.unique(np.diff(sample))) > 1
    if hints.unnamed and unique:
        return _counts_up(sample) or (many and sample.max() - low < 3 * place.rows)
    return hints.thing and low >= 0 and (many or not unique or low > 999 or _counts_up(sample))


def _belie_their_name(sample: Floats, hints: Hints, place: Place) -> bool:
    """Whether numbers under a name such as "Phone" or "Store" are amounts after all."""
    if hints.identifier or _counts_up(sample):
        return False
    if hints.long_code:
        known = np.unique(sample[sample != 0])
        short = np.median(known) < 10_000 and _code_length(known) < 4
        return bool(short or (known.max() < 1e6 and (known % 100 == 0).all()))
    if hints.code or not hints.thing or place.first or (np.diff(sample) >= 0).all():
        return False
    return any(_are_alike(sample, peer) for peer in place.peers)


def _are_alike(sample: Floats, column: pa.Array | pa.ChunkedArray) -> bool:
    """Of a size and spread with the column, and as varied. Codes recur, or fill their range."""
    other = spread_sample(column).cast(pa.float64(), safe=False).to_numpy()
    distinct = len(np.unique(sample))
    if len(other) < 3 or not np.isfinite(other).all() or distinct > 0.8 * np.ptp(sample):
        return False
    sizes = [(np.median(sample), np.median(other)), (sample.std(), other.std())]
    varied = distinct >= max(0.75 * len(np.unique(other)), min(len(sample) / 2, MOST_CODES))
    return varied and all(ours / 4 <= theirs <= 4 * ours for ours, theirs in sizes)


def _counts_up(sample: Floats) -> bool:
    steps = np.diff(sample)
    return bool(len(steps) and steps.min() > 0 and np.median(steps) == 1)


def _as_serial(sample: Floats, hints: Hints, place: Place) -> Guess | None:
    """Whole numbers, all different, under a name that says nothing."""
    if _counts_up(sample) and len(sample) >= (5 if place.first else 20):
        # Sorted measurements have gaps, and a run of ages or sizes starts anywhere.
        unbroken = (np.diff(sample) == 1).mean() >= 0.9
        numbering = sample[0] in (0, 1) and (unbroken or place.first)
        numbering |= place.first and sample[0] >= (100 if unbroken else 1000)
        if numbering and place.width > 2:
            return Guess(Kind.IDENTIFIER, "row numbers, not charted.")
        return None
    digits, leading = _code_length(sample), place.first and place.width > 2
    if digits < (5 if leading else 10) or len(sample) < 20:
        return None
    if digits < 10 and hints.quantity and may_correct(since=2):
        return None
    # Amounts are often equally long by chance. Short codes come in order, or from one block.
    scattered = (np.diff(sample) < 0).mean() > 0.1 and sample.max() > 2 * sample.min()
    amounts = digits < 7 and scattered and may_correct(since=2)
    return _NO_CODES if amounts else Guess(Kind.IDENTIFIER, CODES)


def _code_length(values: Floats) -> int:
    """Amounts vary in length or end in zeros. The digits of numbers that do neither, else 0."""
    digits = len(f"{values.min():.0f}")
    alike = values.min() > 0 and digits == len(f"{values.max():.0f}")
    return digits if alike and (values % 10 == 0).mean() < 0.4 else 0


def _as_recurring_codes(values: Floats, present: int, hints: Hints, place: Place) -> Guess | None:
    """Equally long numbers that recur: codes, or a figure repeated for each row of its group."""
    if not 4 <= len(values) <= present / 3 or (digits := _code_length(values)) < 5:
        return None
    leading = place.first and place.width > 1
    if digits >= 10 or (leading and not (hints.quantity and may_correct(since=2))):
        return Guess(kind_of_codes(len(values), present, hints, place), CODES)
    return _PERHAPS_CODES


def _are_handed_out(sample: Floats) -> bool:
    """Codes are given out in blocks of consecutive numbers, which end abruptly and lie far apart.

    Counts and measurements thin out towards a gap, and times of day have a block for each hour.
    """
    values, counts = np.unique(sample, return_counts=True)
    if not FEWEST_CODES <= len(values) <= MOST_CODES or values[0] < 0 or np.mean(counts > 1) < 0.9:
        return False
    runs = np.split(np.arange(len(values)), np.flatnonzero(np.diff(values) > 1) + 1)
    blocks = [run for run in runs if len(run) >= 3]
    if len(blocks) < 2 or sum(map(len, blocks)) < 0.7 * len(values):
        return False
    starts, ends = (values[[block[at] for block in blocks]] for at in (0, -1))
    clocked = len(blocks) > 3 and values[-1] <= 2400 and (values % 100 < 60).all()
    cycles = len(blocks) > 3 and len(set(np.diff(starts[1:]))) == 1 and starts[0] > 1_000
    abrupt = [
        counts[block[at]] >= max(3, np.median(counts[block]) / 4)
        for block in blocks
        for at in (0, -1)
    ]
    apart = (starts[1:] - ends[:-1]).max() >= WIDE_GAP and np.diff(values).max() >= WIDE_GAP
    return bool(apart and np.mean(abrupt) >= 0.8 and not (clocked or cycles))


def _numbers_groups(values: Floats) -> bool:
    """1 1 1 2 2 2 3 3 3: blocks of like size, numbered in turn. Sorted counts tail off instead."""
    steps = np.diff(values)
    if len(values) < 12 or values[0] != 1 or not np.isin(steps, (0, 1)).all() or values[-1] < 3:
        return False
    sizes = np.unique(values, return_counts=True)[1]
    return bool(np.median(sizes) >= 3 and np.mean(abs(sizes / np.median(sizes) - 1) < 0.1) > 0.7)


def kind_of_codes(distinct: int, present: int, hints: Hints, place: Place) -> Kind:
    """Codes that recur are categories to group by; the others identify rows."""
    if distinct > (MOST_CLASSES if hints.identifier else MOST_CODES):
        return Kind.IDENTIFIER
    if distinct < 0.9 * present:
        return Kind.CATEGORY
    only_label = place.width == 2 and place.rows <= SMALL_TABLE and not place.labelled
    return Kind.CATEGORY if only_label and not hints.identifier else Kind.IDENTIFIER


def kind_of_texts(texts: Texts, hints: Hints, place: Place) -> Kind:
    kind = _kind_of_labels(texts, hints, place)
    if kind is Kind.CATEGORY or hints.identifier or not has_separators(texts.sample):
        return kind
    # A few choices make so many combinations that they pass for free text.
    listed = find_separator(spread_sample(texts.values).to_pylist())
    return Kind.CATEGORY if listed and may_correct(since=2) else kind


def _kind_of_labels(texts: Texts, hints: Hints, place: Place) -> Kind:
    sample, distinct, present = texts.sample, len(texts.values), texts.present
    if not present:
        return Kind.CATEGORY
    if hints.identifier or hints.code:
        return kind_of_codes(distinct, present, hints, place)
    words = np.mean([text.count(" ") + 1 for text in sample])
    prose = words >= 7 or np.mean([len(text) for text in sample]) > 100
    prose |= hints.prose and words >= 3
    if distinct <= present / 2:
        if distinct <= MOST_CATEGORIES or not (prose or _look_like_codes(sample)):
            return Kind.CATEGORY
        return Kind.TEXT if prose else Kind.IDENTIFIER
    if prose:
        return Kind.TEXT
    if distinct < 0.9 * present and distinct <= MOST_CODES:
        return Kind.CATEGORY
    if hints.personal or _look_like_serials(sample):
        return kind_of_codes(distinct, present, hints, place)
    if distinct <= SMALL_TABLE and not (place.labelled and distinct > 12):
        return Kind.CATEGORY
    if distinct <= NAMED_ROWS and not place.labelled and not _look_like_codes(sample):
        return Kind.CATEGORY
    return Kind.TEXT if words >= 3 else Kind.IDENTIFIER


def _share(pattern: str, sample: Sequence[str]) -> float:
    return sum(re.search(pattern, text[:200]) is not None for text in sample) / len(sample)


def _look_like_codes(sample: Sequence[str]) -> bool:
    return _share(r"\d", sample) > 0.5


def _look_like_serials(sample: Sequence[str]) -> bool:
    """Such as INV-0042, an e-mail address or a link; but not a range such as 2010-11 or 100-199."""
    return (
        _share(r"^(?![$€£<>]?[\d,]+(?:[-–/][$€£]?[\d,]+|\+)?$)\S*(?:\d{3}|@|://)\S*$", sample) > 0.8
    )
