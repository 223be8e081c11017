"""A column of text held as its different values, so that each is cleaned and parsed once."""

import unicodedata
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.properties import cached_property
from recommender.reading import limits

SAMPLE_RUNS = 40
RUN_ROWS = 50
PADDING = " \t\r\n\0\u00a0\u2009\u202f\u3000\u200b\ufeff"


def spread_sample(column: pa.ChunkedArray | pa.Array) -> pa.Array:
    """Short runs of the values that are present, from all over the column, its ends included."""
    if isinstance(column, pa.Array):
        column = pa.chunked_array([column])
    if column.null_count > len(column) / 2:
        column = column.drop_null()
    if len(column) > SAMPLE_RUNS * RUN_ROWS:
        starts = np.linspace(0, len(column) - RUN_ROWS, SAMPLE_RUNS).astype(int).tolist()
        runs = [chunk for start in starts for chunk in column.slice(start, RUN_ROWS).chunks]
        column = pa.chunked_array(runs)
    sample = column.combine_chunks()
    return sample.drop_null() if sample.null_count else sample


def as_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Numbers as their digits. Whole floats go by way of integers, to avoid an exponent."""
    if pa.types.is_floating(column.type):
        with suppress(pa.ArrowInvalid):
            column = pc.if_else(pc.is_nan(column), None, column).cast(pa.int64())
    return column if pa.types.is_dictionary(column.type) else column.cast(pa.string())


def trimmed(cells: pa.Array) -> pa.Array:
    return pc.utf8_trim(cells, PADDING)


@dataclass(frozen=True)
class Texts:
    """`values` are trimmed; `codes` gives each row's place in them, or is None if they are rows."""

    values: pa.Array
    codes: pa.Array | None

    @classmethod
    def of(cls, column: pa.ChunkedArray, name: str) -> "Texts":
        if not pa.types.is_dictionary(column.type):
            sample = spread_sample(column)
            if len(column) > 10 * len(sample) and len(sample.unique()) > 0.95 * len(sample) > 0:
                return cls(_clean(column.combine_chunks(), name), None)
            column = column.dictionary_encode()
        encoded = column.combine_chunks()
        values = _clean(encoded.dictionary.cast(pa.string()), name)
        return cls(values, encoded.indices).renamed(values)

    def renamed(self, values: pa.Array) -> "Texts":
        """With other values in place of these. Equal ones merge, and null ones go missing."""
        if self.codes is None:
            return Texts(values, None)
        merged = values.dictionary_encode()
        if len(merged.dictionary) == len(values):
            return Texts(values, self.codes)
        return Texts(merged.dictionary, merged.indices.take(self.codes))

    def without(self, missing: pa.Array) -> "Texts":
        return self.renamed(pc.if_else(missing, None, self.values)) if missing.true_count else self

    def encoded(self) -> "Texts":
        if self.codes is not None:
            return self
        merged = self.values.dictionary_encode()
        return Texts(merged.dictionary, merged.indices)

    @cached_property
    def present(self) -> int:
        rows = self.values if self.codes is None else self.codes
        return len(rows) - rows.null_count

    @cached_property
    def sample(self) -> list[str]:
        """Some of the values, from all over the column."""
        values = spread_sample(self.values)
        return values[:: len(values) // 100 + 1].to_pylist()

    def rows_with(self, chosen: pa.Array) -> int:
        """How many rows hold one of the chosen values."""
        return self.per_row(chosen).true_count if chosen.true_count else 0

    def per_row(self, converted: pa.Array) -> pa.Array:
        """Something worked out for each value, spread out to the rows."""
        return converted if self.codes is None else converted.take(self.codes)

    def to_arrow(self) -> pa.Array:
        if self.codes is None:
            return self.values
        return pa.DictionaryArray.from_arrays(self.codes, self.values, safe=False)


def _clean(values: pa.Array, name: str) -> pa.Array:
    """Trimmed, with accents composed, and null where empty."""
    values = trimmed(values)
    if (pc.max(pc.binary_length(values)).as_py() or 0) > limits.CELL_CHARACTERS and (
        pc.max(pc.utf8_length(values)).as_py() > limits.CELL_CHARACTERS
    ):
        raise limits.cell_too_long(f"in column {name[:60]!r}")
    if pc.string_is_ascii(values).false_count:
        values = _composed(pc.replace_substring(values, "\u00a0", " "))
    if pc.starts_with(values, '="').true_count:
        # Exports write ="007" so that a spreadsheet keeps the zeros.
        values = pc.replace_substring_regex(values, '^="([^"]*)"$', r"\1")
    if pc.starts_with(values, "'").true_count:
        values = pc.replace_substring_regex(values, "^'([0-9]{3,})$", r"\1")  # and so does '007
    empty = pc.equal(values, "")
    return pc.if_else(empty, None, values) if empty.true_count else values


def _composed(values: pa.Array) -> pa.Array:
    """macOS stores é as two characters; both spellings must be one category."""
    apart = pc.match_substring_regex(values, "[\\pM\u1160-\u11ff]").fill_null(False)
    if not apart.true_count:
        return values
    joined = [unicodedata.normalize("NFC", text) for text in values.filter(apart).to_pylist()]
    return pc.replace_with_mask(values, apart, pa.array(joined, values.type))
