"""Lengths of time written like a clock: 3:45, 26:59:00, 1:23.456, 2 days 01:30:00."""

import re
from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc

# Written to mean the same to Python and to Arrow's RE2.
_SPAN = (
    r"^(?:(?P<days>[0-9]{1,6}) days?,? )?(?:(?P<hours>[0-9]{1,6}):)?"
    r"(?P<minutes>[0-9]{1,4}):(?P<seconds>[0-5][0-9](?:[.,][0-9]{1,9})?)$"
)
_span = re.compile(_SPAN)


def unit_of(sample: Sequence[str], named: bool) -> str | None:
    """The unit to read the cells in; None unless their name or their size shows them as durations.

    3:45 may be minutes or hours. It is 3.75 of either, so it gets no unit.
    """
    spans = [span for cell in sample if (span := _span.match(cell))]
    if not spans or len(spans) < 0.9 * len(sample):
        return None
    timed = any(len(span["seconds"]) > 2 and not span["hours"] for span in spans)
    long = any(span["days"] or int(span["hours"] or span["minutes"]) > 24 for span in spans)
    if not (named or timed or long):
        return None
    return "s" if timed or any(span["hours"] for span in spans) else ""


def lengths(cells: pa.Array, unit: str) -> pa.Array:
    """Trimmed cells as floats; null where one is no duration."""
    total = pa.scalar(0.0)
    parts = pc.extract_regex(cells, _SPAN).flatten()
    for part, seconds in zip(parts, (86_400.0, 3_600.0, 60.0, 1.0), strict=True):
        digits = pc.if_else(pc.equal(part, ""), "0", pc.replace_substring(part, ",", "."))
        total = pc.add(total, pc.multiply(digits.cast(pa.float64()), seconds))
    return total if unit else pc.divide(total, 60.0)
