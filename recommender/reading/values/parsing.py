"""Text to values: whether a column of text holds numbers or times, and what they are."""

import re
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.data.caveats import Caveat
from recommender.errors import ChartfitError
from recommender.formatting import counted, quoted
from recommender.reading.layout_rules import corrected, may_correct
from recommender.reading.notes import Notes, listed
from recommender.reading.values import durations, numbers, times
from recommender.reading.values.conventions import Conventions
from recommender.reading.values.date_formats import DateFormat
from recommender.reading.values.dates import CENTURY_PIVOT, NOMINAL_YEAR
from recommender.reading.values.frequencies import stacked_grain
from recommender.reading.values.hints import Hints
from recommender.reading.values.missing import are_markers, is_marker
from recommender.reading.values.texts import Texts

# The share of a column's cells that may be typing errors.
STRAY_SHARE = 0.05
FEW_VALUES = 12
ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_WHOLE = re.compile(r"[0-9]+(?:\.0)?")
_BOUND = re.compile(numbers.BOUND)
_CODE = r"^(?:0[0-9]+|[0-9]{16,}|\+[0-9]{10,15})$"


@dataclass
class Written:
    """A column of text, and its cells as numbers or as times if that is what they are."""

    name: str
    texts: Texts
    as_numbers: numbers.WrittenNumbers | None = None
    as_times: times.WrittenTimes | None = None
    span_unit: str | None = None
    fiscal: bool = False
    date_format: DateFormat | None = None
    # The grain that is kept of a series given by year, quarter and month, and the other rows.
    stacked: str | None = None
    repeats: pa.Array | None = None
    digit_codes: bool = False
    markers: list[str] = field(default_factory=list)


def examine(name: str, texts: Texts, hints: Hints, kind: str | None, notes: Notes) -> Written:
    """Try the column as times and as numbers: first on a sample, then on every value."""
    written = Written(name, texts)
    sample = [cell for cell in texts.sample if not is_marker(cell)]
    if kind in ("category", "identifier") and sample and all(map(_WHOLE.fullmatch, sample)):
        # pandas writes whole numbers as 12.0 once one of them is missing.
        whole = pc.replace_substring_regex(texts.values, r"^([0-9]+)\.0$", r"\1")
        return Written(name, texts.renamed(whole), digit_codes=True)
    if kind == "time" and times.are_fiscal_years(sample):
        return Written(name, texts, fiscal=True)
    if kind not in (None, "number", "time") or (not sample and len(texts.values) > 50):
        return written
    unit = None if kind == "time" else durations.unit_of(sample, hints.duration or bool(kind))
    if unit is not None:
        if kind or _mostly(texts, durations.lengths(texts.values, unit).is_valid()):
            written.span_unit = unit
        return written
    share = 0.0 if kind else 0.5
    dates = sum(map(times.is_time, sample))
    timed = dates > share * len(sample)
    if dates and (hints.date or hints.year or dates >= 0.2 * len(sample)):
        dates += sum(times.plain_date(cell) is not None for cell in sample)
        timed = corrected(dates > share * len(sample), timed, since=2)
    if kind == "time" and not any(map(numbers.decimal_marks, sample)):
        timed = True
    if kind != "number" and timed and (kind or not _only_look_like_times(sample)):
        as_times = times.parse_times(texts.values, past=hints.birth)
        if kind or _mostly_times(texts, as_times):
            written.as_times = as_times
    elif kind or sum(map(_is_number_or_limit, sample)) > share * len(sample):
        _examine_numbers(written, hints, bool(kind), notes)
    return written


def _mostly_times(texts: Texts, column: times.WrittenTimes) -> bool:
    if not _mostly(texts, known := pa.array(column.recognised)):
        return False
    new = times.newly_recognised(texts.values, column)
    return new is None or _mostly(texts, pc.and_not(known, new)) or may_correct(since=2)


def to_formatted(written: Written, given: bool, notes: Notes) -> pa.Array:
    name, form = written.name, written.date_format
    assert form is not None
    advice = "" if given else " If that is wrong, set the date format."
    notes.about(name, f"dates were read as {quoted(form.written)}.{advice}")
    if form.lacks_year:
        notes.about(name, Caveat(f"the dates name no year, and were placed in {NOMINAL_YEAR}."))
    if form.has("z"):
        notes.about(name, "times were converted to UTC.")
    values = form.values(written.texts.values)
    _note_gaps(written, values, "date", notes)
    return written.texts.per_row(values)


def _is_number_or_limit(cell: str) -> bool:
    return bool(numbers.decimal_marks(cell) or numbers.decimal_marks(_BOUND.sub("", cell)))


def _examine_numbers(written: Written, hints: Hints, forced: bool, notes: Notes) -> None:
    texts = written.texts
    padded = pc.match_substring_regex(texts.values, _CODE).true_count
    # Counts are sometimes padded to line up, as in 03.
    small = hints.quantity and all(len(cell) <= 3 for cell in texts.sample)
    measured = hints.measure or (small and not (hints.code or hints.identifier or hints.label))
    if not forced and padded and not measured and _share_of_digits(texts) > 0.5:
        written.digit_codes = True
        return
    as_numbers = numbers.parse_numbers(texts.values)
    valid = pc.or_(*as_numbers.valid.values())
    if not forced and (hints.identifier or hints.code):
        plain = pc.match_substring_regex(texts.values, r"^-?[0-9]+(?:\.0+)?$")
        if _strays(texts, plain.fill_null(False)).true_count:
            money = any(map(numbers.is_currency, as_numbers.units))
            short = hints.long_code and all(len(cell) < 7 for cell in texts.sample)
            codes = hints.dotted or not as_numbers.decimal
            amounts = (money or short) and not hints.dotted
            written.digit_codes = corrected(codes and not amounts, codes, since=2)
            if written.digit_codes:
                return
    if not forced and (not _mostly(texts, valid) or _only_look_like_numbers(texts, as_numbers)):
        return
    if len(as_numbers.units) > 1 and not forced:
        units = listed(as_numbers.units)
        notes.about(written.name, Caveat(f"mixes units ({units}), so not read as numbers."))
        return
    written.as_numbers = as_numbers


def _only_look_like_numbers(texts: Texts, column: numbers.WrittenNumbers) -> bool:
    """A few labels such as 5K, 3M and 2B; or ▲ and ▼ for up and down, where ▲ is no minus."""
    if column.bounded is not None:
        unbounded = pc.and_not(pc.or_(*column.valid.values()), column.bounded).fill_null(False)
        if corrected(_are_bands(texts, column), not _mostly(texts, unbounded), since=2):
            return True
    if column.scaled and not column.units and len(texts.values) <= FEW_VALUES:
        return not any(re.search(r"[.,]\d|\d{3}", cell) for cell in texts.sample)
    rising = sum(cell[0] in "▲△" for cell in texts.sample)
    return rising > 0 and (rising == len(texts.sample) or any(c[0] in "▼▽" for c in texts.sample))


def _are_bands(texts: Texts, column: numbers.WrittenNumbers) -> bool:
    """Such as "<=50K" and ">50K", or 1, 2, 3 and ">3". But "<1" is a small number on any scale."""
    values = column.values(column.decimal or ".")
    plain = values.filter(pc.invert(column.bounded)).drop_null().to_numpy()
    limits = set(_some(texts, column.bounded))
    if not len(plain) or (len(plain) <= len(limits) and limits != {"<1"}):
        return True
    return bool(limits - {"<1"}) and np.ptp(plain) < FEW_VALUES and not (plain % 1).any()


def _share_of_digits(texts: Texts) -> float:
    return pc.utf8_is_decimal(pc.utf8_ltrim(texts.values, "+")).true_count / len(texts.values)


def _only_look_like_times(sample: list[str]) -> bool:
    """Financial years (2010-11) and days without a year (Jan 15)."""
    if times.are_fiscal_years(sample):
        return True
    return all(re.fullmatch(r"[^\W\d]+\.? (?:[0-2]?\d|3[01])", cell) for cell in sample)


def _strays(texts: Texts, understood: pa.Array) -> pa.Array:
    """Which values are neither understood nor a marker for a missing one."""
    if not understood.false_count:
        return pc.invert(understood)
    return pc.invert(pc.or_(understood, are_markers(texts.values))).fill_null(False)


def _mostly(texts: Texts, understood: pa.Array) -> bool:
    """Whether what is not understood is rare enough to be typos, or a word for "no value"."""
    strays = _strays(texts, understood)
    if not strays.true_count:
        return True
    good, bad = texts.rows_with(understood), texts.rows_with(strays)
    few = understood.true_count <= FEW_VALUES
    few = few and not pc.match_substring_regex(texts.values.filter(understood), "[.,]").true_count
    if few and bad > 1 and pc.match_substring_regex(texts.values.filter(strays), r"\d").true_count:
        return False  # 0, 1, 2, 3+
    if bad <= STRAY_SHARE * (good + bad) or (bad == 1 and good >= 4):
        band = re.search(r"\+$|^[<>≥]|or more", texts.values.filter(strays)[0].as_py())
        return not (few and band)
    return not few and strays.true_count <= 3 and bad < good


def against_decimal(written: Written, conventions: Conventions, notes: Notes) -> bool:
    """Whether the given decimal mark makes most of the column unreadable, so that it stays text."""
    mark, column = conventions.options.decimal, written.as_numbers
    if not mark or column is None or written.name in (conventions.options.kinds or {}):
        return False
    others = written.texts.rows_with(column.only_with(numbers.OTHER_MARK[mark]))
    if against := others > written.texts.rows_with(column.valid[mark]):
        notes.about(
            written.name, Caveat(f"not numbers with the decimal mark {quoted(mark)}, so text.")
        )
    return against


def to_fiscal_years(written: Written, notes: Notes) -> pa.Array:
    starts = times.fiscal_starts(written.texts.values)
    notes.about(written.name, "each span of years counts as the first year that it names.")
    _note_gaps(written, starts, "year", notes)
    return written.texts.per_row(starts)


def to_numbers(written: Written, conventions: Conventions, notes: Notes) -> tuple[pa.Array, str]:
    """The rows as numbers, and the decimal mark they were read with."""
    name, column = written.name, written.as_numbers
    assert column is not None
    decimal, guessed = conventions.decimal_of(column)
    values = column.values(decimal, strict=bool(conventions.options.decimal))
    if guessed:
        example = "1,234" if "," in column.ambiguous[0].as_py() else "1.234"
        role = "the decimal mark" if decimal in example else "a thousands separator"
        notes.about(
            name,
            Caveat(
                f"the {'comma' if ',' in example else 'point'} in numbers such as "
                f"{quoted(example)} was taken as {role}. If that is wrong, set the decimal mark."
            ),
        )
    elif (
        not conventions.options.decimal and column.only_with(numbers.OTHER_MARK[decimal]).true_count
    ):
        notes.about(name, Caveat("mixes decimal points and decimal commas; both were read."))
    elif decimal == "," and (column.decimal or len(column.ambiguous)):
        notes.add("Numbers were read with a decimal comma (1.234,5).")
    elif pc.match_substring(column.digits, ",").true_count:
        notes.about(name, "commas in numbers were read as thousands separators.")
    _note_signs(written, column, notes)
    _note_gaps(written, values, "number", notes)
    return written.texts.per_row(whole_if_possible(values)), decimal


def _note_signs(written: Written, column: numbers.WrittenNumbers, notes: Notes) -> None:
    """Say what was made of the signs and letters around the digits."""
    name, frames = written.name, "".join(column.frames)
    if "(" in frames:
        notes.about(name, "numbers in brackets were read as negative.")
    if minus := re.search(numbers.WORDED_MINUS, frames):
        notes.about(name, f"numbers marked {quoted(minus[0])} were read as negative.")
    if column.scaled:
        notes.about(name, "short forms were multiplied out, so that 1.2k is 1,200.")
    if column.bounded is not None and column.bounded.true_count:
        cells = counted(written.texts.rows_with(column.bounded), "cell")
        notes.about(
            name,
            Caveat(
                f"{cells} with only a limit ({listed(_some(written.texts, column.bounded), 3)}) "
                "counted as half the limit if below it, and as the limit if above."
            ),
        )
    if column.flagged:
        notes.about(name, "footnote marks after numbers were dropped.")
    if column.units:
        notes.about(name, f"read as numbers in {listed(column.units)}, as written.")
    if column.units == ("%",) and any(re.fullmatch(r"0[.,]\d+", c) for c in written.texts.sample):
        notes.about(
            name, Caveat("some cells lack the % sign; 0.25 there counts as 0.25%, not as 25%.")
        )


def to_durations(written: Written, notes: Notes) -> pa.Array:
    unit = written.span_unit or ""
    lengths = durations.lengths(written.texts.values, unit)
    how = "in seconds" if unit else "so that 3:45 is 3.75 (minutes or hours, as the file has it)"
    notes.about(written.name, f"read as lengths of time, {how}.")
    _note_gaps(written, lengths, "number", notes)
    return written.texts.per_row(lengths)


def whole_if_possible(values: pa.Array) -> pa.Array:
    try:
        return values.cast(pa.int64())
    except pa.ArrowInvalid:
        return values


def to_times(
    written: Written, conventions: Conventions, notes: Notes
) -> tuple[pa.Array, str] | None:
    """The rows as times and their date order; None if day-first and month-first dates are mixed."""
    name, column, texts = written.name, written.as_times, written.texts
    assert column is not None
    dotted = all(re.match(r"\d\d?\.", cell) or is_marker(cell) for cell in texts.sample)
    order, guessed = conventions.order_of(column, dotted)
    values = column.values(order)
    against = pa.array(column.recognised & np.isnan(column.days[order]))
    forced = conventions.options.date_order or name in (conventions.options.kinds or {})
    if not forced and texts.rows_with(against) > STRAY_SHARE * texts.present:
        notes.about(
            name,
            Caveat(
                f"most dates are {ORDER_WORDS[order]}, but {listed(_some(texts, against), 1)} "
                "cannot be, so the column stays text. Set the date order to read it as dates."
            ),
        )
        return None
    if guessed and column.order_matters:
        possible = [o for o in column.orders if o != "ymd" or o == order]
        notes.about(
            name,
            Caveat(
                f"the dates could be {' or '.join(ORDER_WORDS[o] for o in possible)}, "
                f"and were read {ORDER_WORDS[order]}. "
                "If that is wrong, set the date order."
            ),
        )
    elif column.order_matters:
        notes.about(name, f"dates were read {ORDER_WORDS[order]}.")
    if column.short_years and column.past:
        notes.about(name, "two-digit years were read so that no birth lies in the future.")
    elif column.short_years:
        first = 1900 + CENTURY_PIVOT
        notes.about(name, f"two-digit years were read as {first} to {first + 99}.")
    if len(column.zones) > 1:
        notes.about(name, "times in several time zones were converted to UTC.")
    elif column.zones:
        notes.about(name, f"times are shown as written, in {column.zones[0].replace('Z', 'UTC')}.")
    _note_gaps(written, values, "date", notes)
    if grain := stacked_grain(column, texts):
        kept = column.values(order, grain)
        written.stacked = grain
        written.repeats = texts.per_row(pc.and_(values.is_valid(), kept.is_null())).fill_null(False)
        values = kept
    else:
        _note_mixed(name, column, notes)
    return texts.per_row(values), order if column.order_matters else ""


def _note_mixed(name: str, column: times.WrittenTimes, notes: Notes) -> None:
    if column.pair:
        notes.about(
            name, Caveat(f"of two dates, as in {quoted(column.pair)}, the first was taken.")
        )
    if numbered := [cell for cell in column.plain if float(cell) > 9_999]:
        notes.about(
            name, Caveat(f"numbers among the dates ({listed(numbered, 3)}) were read as days.")
        )
    if column.grains is not None:
        notes.about(
            name, Caveat("mixes periods of different lengths; each counts as its first day.")
        )


def _some(texts: Texts, chosen: pa.Array) -> list[str]:
    return texts.values.filter(chosen).unique()[:100].to_pylist()


def _note_gaps(written: Written, values: pa.Array, what: str, notes: Notes) -> None:
    """Say which cells became missing values."""
    texts, understood = written.texts, values.is_valid()
    if not understood.false_count:
        return
    strays = _strays(texts, understood)
    if strays.true_count and not understood.true_count:
        option = "decimal mark" if what == "number" else "date order or date format"
        raise ChartfitError(
            f"No value in column {quoted(written.name)} can be read as a {what}; it holds "
            f"{listed(_some(texts, strays), 3)}. Choose another kind, or set the {option}."
        )
    if markers := _some(texts, are_markers(texts.values)):
        written.markers = markers
        notes.about(written.name, f"{listed(sorted(markers))} read as missing.")
    if strays.true_count:
        notes.about(
            written.name,
            Caveat(
                f"{counted(texts.rows_with(strays), 'cell')} with no readable {what} "
                f"({listed(_some(texts, strays), 3)}) counted as missing."
            ),
        )
