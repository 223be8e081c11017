"""Dates that SPSS, Stata and SAS store as counts, in formats that pyreadstat does not convert."""

import re

import numpy as np
import pyarrow as pa

_SAS_DAYS = (
    r"DATE|DAY|DOWNAME|(?:DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|JULDAY|JULIAN|MONNAME"
    r"|MONTH|MONYY|QTRR?|WEEKDAT[EX]|WEEKDAY|WEEK[UVW]|WORDDAT[EX]|YEAR|YYMON|NLDATE[A-Z]*"
    r"|[BE]8601DA"
)
# By program: a display format, the start of the count, and its step as a number of NumPy's units.
_COUNTS = {
    "SAS": [(rf"(?:{_SAS_DAYS})[\d.]*", "1960-01-01", 1, "D")],
    "SPSS": [(r"(?:QYR|MOYR|WKYR)[\d.]*", "1582-10-14", 1, "s")],
    "Stata": [
        (r"%-?t?d.*", "1960-01-01", 1, "D"),
        (r"%-?t[cC].*", "1960-01-01", 1, "ms"),
        (r"%-?tm.*", "1960-01", 1, "M"),
        (r"%-?tq.*", "1960-01", 3, "M"),
        (r"%-?th.*", "1960-01", 6, "M"),
        (r"%-?tw.*", "1960", 1, "W"),
    ],
}
# By unit, counts of more than 10,000 years, which might overflow.
_TOO_MANY = {"ms": 4e14, "s": 4e11, "D": 4e6, "W": 6e5, "M": 2e5}


def as_dates(column: pa.Array, program: str, shown: str | None) -> pa.Array:
    """`column` as times if it holds numbers that its display format `shown` calls dates."""
    known = (count for count in _COUNTS[program] if re.fullmatch(count[0], shown or ""))
    is_number = pa.types.is_integer(column.type) or pa.types.is_floating(column.type)
    if not is_number or (count := next(known, None)) is None:
        return column
    _, start, step, unit = count
    values = np.floor(column.to_numpy(zero_copy_only=False).astype(float)) * step
    missing = np.isnan(values)
    if (np.abs(values[~missing]) > _TOO_MANY[unit]).any():
        return column
    counts = np.where(missing, 0, values).astype(np.int64)
    if unit == "W":  # Stata's years have 52 weeks, the first of which starts on 1 January.
        years = np.datetime64(start) + (counts // 52).astype("m8[Y]")
        moments = years.astype("M8[D]") + (counts % 52 * 7).astype("m8[D]")
    else:
        moments = np.datetime64(start) + counts.astype(f"m8[{unit}]")
    return pa.array(moments.astype("M8[ms]"), mask=missing)
