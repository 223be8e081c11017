"""How one column was read, so that an engine can read the rest of a huge file alike."""

from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from recommender.data.arrow_values import to_floats
from recommender.data.column import Column, Kind
from recommender.data.table import Table
from recommender.reading.raw import RawTable
from recommender.reading.values import durations, labels, numbers, times
from recommender.reading.values.date_formats import DateFormat
from recommender.reading.values.texts import Texts, as_text


@dataclass(frozen=True)
class Rule:
    """A column's kind, and the conventions that turn its cells into values.

    `decimal` is set if text was read as numbers, `date_order` if text was read as times ("ymd"
    where the spelling leaves no doubt), `count` if numbers were read as times. `missing` lists
    the texts that meant no value, and `typos` misspelt labels with their corrections. `span_unit`
    is set if text was read as durations, `past` if its dates cannot lie in the future, and
    `fiscal` if it names years such as 2019/20. `date_format` is set if times were read by one, and
    `stacked` if periods of another grain than the column's repeat the series and are left out.
    """

    name: str
    kind: Kind
    order: tuple[str, ...] | None = None
    unit: str = ""
    grain: str = ""
    decimal: str | None = None
    strict: bool = False
    date_order: str | None = None
    utc: bool = False
    count: times.Count | None = None
    missing: tuple[str, ...] = ()
    typos: tuple[tuple[str, str], ...] = ()
    span_unit: str | None = None
    past: bool = False
    fiscal: bool = False
    date_format: DateFormat | None = None
    stacked: bool = False

    def column(self, table: Table) -> Column:
        grain = self.grain if self.kind is Kind.TIME else ""
        return Column(self.name, self.kind, table, self.order, self.unit, grain)

    def apply(self, cells: pa.Array | pa.ChunkedArray) -> pa.Array:
        """Any batch of the column as float64, timestamp[ms] or string; null where unreadable."""
        column = RawTable.of_arrow(pa.table([cells], ["cells"])).table.column(0)
        if self.date_format and not pa.types.is_timestamp(column.type):
            texts = Texts.of(as_text(column), self.name)
            return texts.per_row(self.date_format.values(texts.values))
        is_text = pa.types.is_string(column.type) or pa.types.is_dictionary(column.type)
        array = self._parse(column) if is_text else column.combine_chunks()
        timed = pa.types.is_timestamp(array.type)
        if self.kind is Kind.TIME:
            found = to_floats(array)
            return times.timestamps(self.count.milliseconds(found) if self.count else found)
        if self.kind is Kind.NUMBER:
            return pa.array(to_floats(pc.year(array) if timed else array), from_pandas=True)
        if timed:
            array = labels.times_as_categories(array, self.grain)[0]
        elif pa.types.is_floating(array.type):
            finite = pc.if_else(pc.is_finite(array), array, None)
            array = labels.numbers_as_categories(labels.encode(finite))[0]
        return array.cast(pa.string())

    def _parse(self, column: pa.ChunkedArray) -> pa.Array:
        if self.span_unit is not None:
            texts = Texts.of(column, self.name)
            return texts.per_row(durations.lengths(texts.values, self.span_unit))
        numeric = self.decimal or self.count or (self.kind is Kind.NUMBER and not self.date_order)
        if numeric and self.decimal != "," and (plain := _cast(column, pa.float64())) is not None:
            return plain
        texts = Texts.of(column, self.name)
        if numeric:
            written = numbers.parse_numbers(texts.values)
            return texts.per_row(written.values(self.decimal or ".", self.strict))
        if self.fiscal:
            return texts.per_row(times.fiscal_starts(texts.values))
        if self.date_order or self.kind is Kind.TIME:
            moments = times.parse_times(texts.values, self.utc, self.past, self.grain != "clock")
            only = self.grain if self.stacked else None
            return texts.per_row(moments.values(self.date_order or "ymd", only))
        texts = texts.without(pc.is_in(texts.values, pa.array(self.missing, pa.string())))
        texts = labels.corrected(texts, self.typos)
        return (
            labels.with_truth_in_one_case(texts) if self.kind is Kind.CATEGORY else texts
        ).to_arrow()


Typed = tuple[pa.Array | pa.ChunkedArray, Rule]


def _cast(column: pa.ChunkedArray, kind: pa.DataType) -> pa.Array | None:
    column = column.cast(pa.string())
    try:
        filled = pc.if_else(pc.equal(column, ""), None, column)
        # Arrow goes on after a cell that fails, and takes twenty times as long over each such.
        filled[:100].cast(kind)
        return filled.cast(kind).combine_chunks()
    except pa.ArrowInvalid:
        return None
