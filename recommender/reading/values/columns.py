"""From the raw columns of any source to typed ones: values, kinds, orders and units."""

import difflib
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from recommender.data.arrow_values import to_floats
from recommender.data.caveats import Caveat
from recommender.data.cells import side_by_side
from recommender.data.column import Kind
from recommender.data.dataset import Dataset
from recommender.data.memory import MemoryTable
from recommender.data.table import Table
from recommender.errors import ChartfitError
from recommender.formatting import counted, quoted
from recommender.reading.notes import listed
from recommender.reading.options import ReadOptions
from recommender.reading.raw import RawTable
from recommender.reading.values import kinds, labels, parsing, times
from recommender.reading.values.conventions import Conventions
from recommender.reading.values.date_formats import date_format, format_of
from recommender.reading.values.hints import Hints, hints_of
from recommender.reading.values.periods import find_periods
from recommender.reading.values.row_names import find_row_names
from recommender.reading.values.rules import Rule, Typed
from recommender.reading.values.texts import Texts, as_text, spread_sample


@dataclass(frozen=True)
class Interpretation:
    """The typed table, a rule for each column, and the options that were in effect."""

    table: pa.Table
    rules: tuple[Rule, ...]
    periods: Mapping[str, float]
    notes: tuple[str, ...]
    options: Mapping[str, Any] = field(default_factory=dict)
    # The rows that give a series again, by periods of another length.
    repeats: pa.Array | None = None

    def dataset(self, name: str, table: Table | None = None) -> Dataset:
        """A dataset over these values, or over a `table` of which they are a sample."""
        notes = self.notes
        if self.repeats is not None:
            rule = next(rule for rule in self.rules if rule.stacked)
            rows = counted(self.repeats.true_count, "row")
            done = f"Left out {rows}" if table is None else "Left the time empty in the rows"
            notes += (
                Caveat(
                    f"{done} where {quoted(rule.name)} is no {rule.grain}: they cover the same "
                    "time again. To keep all rows, make it a category."
                ),
            )
            if table is None:
                table = MemoryTable(self.table.filter(pc.invert(self.repeats)))
        table = MemoryTable(self.table) if table is None else table
        columns = tuple(rule.column(table) for rule in self.rules)
        return Dataset(table, columns, name, notes, periods=self.periods, options=self.options)


def interpret(source: RawTable | pa.Table, options: ReadOptions) -> Interpretation:
    """Give each column its values and its kind."""
    raw = source if isinstance(source, RawTable) else RawTable.of_arrow(source)
    table, notes = raw.table, raw.notes
    if not table.num_rows or not table.num_columns:
        found = f"only the names {listed(table.column_names)}" if table.num_columns else "nothing"
        raise ChartfitError(f"The table has no rows of data: it holds {found}. Check the export.")
    chosen = _chosen_kinds(options, table.column_names)
    reader = _Reader(raw, replace(options, kinds=chosen))
    arrays, rules = zip(*reader.read_all(), strict=True)
    amounts = [rule.name for rule in rules if rule.kind is Kind.NUMBER]
    periods = find_periods(amounts, options.date_order, notes)
    in_effect = {**raw.options, **reader.in_effect, **options.given()}
    in_effect |= {key: value for key, value in raw.options.items() if key == "sheet"}
    repeats = next((w.repeats for w in reader.written.values() if w.stacked), None)
    typed = pa.table(list(arrays), names=table.column_names)
    return Interpretation(typed, rules, periods, tuple(notes), in_effect, repeats)


def _chosen_kinds(options: ReadOptions, names: Collection[str]) -> dict[str, str]:
    chosen = {name.strip(): kind for name, kind in (options.kinds or {}).items()}
    for name in chosen:
        if name not in names:
            close = difflib.get_close_matches(name[:200], names, 1)
            way_out = f"Did you mean {close[0]!r}?" if close else f"There are {listed(names, 20)}."
            raise ChartfitError(f"There is no column {name!r} to give a kind to. {way_out}")
    return chosen


class _Reader:
    """Reads the columns of one table, each in the light of the others."""

    def __init__(self, raw: RawTable, options: ReadOptions) -> None:
        self.raw, self.notes, self.chosen = raw, raw.notes, options.kinds or {}
        self.columns = dict(zip(raw.table.column_names, raw.table.columns, strict=True))
        self.hints = {name: hints_of(name) for name in self.columns}
        first, *others = self.columns
        if first == "Column 1" and others and others[0] != "Column 2":
            self.hints[first] = replace(self.hints[first], corner=True)
        self.in_effect: dict[str, str] = {}
        formatted = self._formatted(options.date_format)
        jobs = {
            name: partial(Texts.of, column, name)
            for name, column in self.columns.items()
            if pa.types.is_string(column.type) or pa.types.is_dictionary(column.type)
            if name not in raw.categories or self.chosen.get(name) in ("number", "time")
            if name not in formatted
        }
        cleaned = side_by_side(list(jobs.values()), raw.table.num_rows)
        self.written = formatted | {
            name: parsing.examine(name, texts, self.hints[name], self.chosen.get(name), self.notes)
            for name, texts in zip(jobs, cleaned, strict=True)
        }
        separator = raw.options.get("separator")
        self.conventions = Conventions.of(
            (w.as_numbers for w in self.written.values() if w.as_numbers),
            (w.as_times for w in self.written.values() if w.as_times),
            sum(pa.types.is_floating(c.type) for c in self.columns.values()) if separator else 0,
            separator,
            options,
        )

    def _formatted(self, written: str | None) -> dict[str, parsing.Written]:
        """The columns that are read by a date format."""
        given, found = date_format(written) if written else None, {}
        for name, column in self.columns.items():
            kind = self.chosen.get(name)
            wanted = kind == "time" or (given and not kind)
            if wanted and not pa.types.is_timestamp(column.type):
                texts = Texts.of(as_text(column), name)
                if form := format_of(texts, self.hints[name], kind, given):
                    found[name] = parsing.Written(name, texts, date_format=form)
        if given and not any(column.date_format == given for column in found.values()):
            self.notes.add(
                Caveat(
                    f"The date format {quoted(given.written)} was used for no column. "
                    "Check it, and set the column's kind to time."
                )
            )
        return found

    def read_all(self) -> list[Typed]:
        parsed = {name: self._parse(name) for name in self.columns}
        markers = {marker for w in self.written.values() for marker in w.markers} | self.raw.markers
        typed: list[Typed] = []
        labelled, rows = False, self.raw.table.num_rows
        peers = [self._as_peer(name, found) for name, found in parsed.items()]
        for at, (name, found) in enumerate(parsed.items()):
            beside = (*peers[max(at - 1, 0) : at], *peers[at + 1 : at + 2])
            alike = tuple(peer for peer in beside if peer is not None)
            place = kinds.Place(rows, len(parsed), at == 0, labelled, alike)
            array, rule = self._settle(name, found, place, markers)
            if array.null_count == rows:
                self.notes.about(name, "empty, so not charted.")
            if rule.kind is Kind.CATEGORY and isinstance(array, pa.DictionaryArray):
                labelled |= len(array.dictionary) >= 0.9 * rows
            typed.append((array, replace(rule, unit=rule.unit or self.raw.units.get(name, ""))))
        return self._with_row_names(typed)

    def _as_peer(self, name: str, found: Typed | None) -> pa.Array | pa.ChunkedArray | None:
        """The column's numbers, if its name could head one of a set: Online, Store, Wholesale."""
        hints = self.hints[name]
        coded = hints.identifier or hints.code or hints.thing or hints.label
        named = coded or hints.measure or hints.quantity or hints.axis or hints.year
        return found[0] if found and found[1].kind is Kind.NUMBER and not named else None

    def _with_row_names(self, typed: list[Typed]) -> list[Typed]:
        """Bars need a category to stand on, so the only names of a short table's rows are one."""
        if (at := find_row_names(typed, self.chosen)) is not None:
            array, rule = typed[at]
            texts = Texts.of(pa.chunked_array([array]), rule.name)
            array, order = labels.as_categories(texts, None, self.hints[rule.name].ranked)
            coded = rule.kind is Kind.IDENTIFIER
            typed[at] = array, replace(rule, kind=Kind.CATEGORY, order=None if coded else order)
        return typed

    def _parse(self, name: str) -> Typed | None:
        """The column as numbers or times, if it holds those."""
        column, written = self.columns[name], self.written.get(name)
        if written is None:
            if pa.types.is_timestamp(column.type):
                return column, Rule(name, Kind.TIME, grain=self.raw.grains.get(name, ""))
            return None if name in self.raw.categories else (column, Rule(name, Kind.NUMBER))
        if form := written.date_format:
            given = form.written == self.conventions.options.date_format
            array = parsing.to_formatted(written, given, self.notes)
            rule = Rule(name, Kind.TIME, grain=form.grain, date_order="ymd", date_format=form)
            return array, replace(rule, missing=tuple(written.markers))
        if written.fiscal:
            years = parsing.to_fiscal_years(written, self.notes)
            return years, Rule(name, Kind.TIME, grain="year", fiscal=True)
        if written.span_unit is not None:
            array, unit = parsing.to_durations(written, self.notes), written.span_unit
            missing = tuple(written.markers)
            return array, Rule(name, Kind.NUMBER, unit=unit, missing=missing, span_unit=unit)
        if written.as_numbers and not parsing.against_decimal(
            written, self.conventions, self.notes
        ):
            array, decimal = parsing.to_numbers(written, self.conventions, self.notes)
            if written.as_numbers.decimal or len(written.as_numbers.ambiguous):
                self.in_effect.setdefault("decimal", decimal)
            unit = " or ".join(written.as_numbers.units)
            missing = tuple(written.markers)
            rule = Rule(name, Kind.NUMBER, unit=unit, decimal=decimal, missing=missing)
            return array, replace(rule, strict=bool(self.conventions.options.decimal))
        if written.as_times and (found := parsing.to_times(written, self.conventions, self.notes)):
            array, order = found
            if order:
                self.in_effect.setdefault("date_order", order)
            rule = Rule(name, Kind.TIME, grain=written.as_times.grain, date_order=order or "ymd")
            if written.stacked:
                rule = replace(rule, grain=written.stacked, stacked=True)
            utc = len(written.as_times.zones) > 1
            past = self.hints[name].birth
            return array, replace(rule, missing=tuple(written.markers), utc=utc, past=past)
        return None

    def _settle(
        self, name: str, found: Typed | None, place: kinds.Place, markers: set[str]
    ) -> Typed:
        hints, chosen = self.hints[name], self.chosen.get(name)
        if found is None:
            return self._settle_texts(name, hints, place, markers)
        array, rule = found
        if rule.kind is Kind.TIME:
            return _times_as(array, rule, Kind(chosen or "time"))
        array = self._finite(name, array)
        if chosen:
            guess = _forced(name, array, Kind(chosen), hints)
        elif rule.unit or rule.span_unit is not None or name in self.raw.units:
            guess = kinds.Guess(Kind.NUMBER)
        else:
            guess = kinds.kind_of_numbers(array, hints, place)
        if guess.reason:
            self.notes.about(name, guess.reason)
        return _numbers_as(array, rule, guess)

    def _settle_texts(
        self, name: str, hints: Hints, place: kinds.Place, markers: set[str]
    ) -> Typed:
        written = self.written.get(name)
        texts = written.texts if written else Texts.of(self.columns[name], name)
        texts, missing = labels.without_markers(
            texts, markers, bool(written and written.digit_codes)
        )
        if missing:
            self.notes.about(name, f"{listed(missing)} read as missing.")
        if name in self.chosen:
            kind = Kind(self.chosen[name])
        elif written is None:
            kind = Kind.CATEGORY
        elif written.digit_codes:
            kind = kinds.kind_of_codes(len(texts.values), texts.present, hints, place)
            self.notes.about(name, kinds.CODES)
        else:
            kind = kinds.kind_of_texts(texts, hints, place)
        if kind is not Kind.CATEGORY:
            return texts.to_arrow(), Rule(name, kind, missing=missing)
        typos = labels.find_typos(texts) if written and name not in self.chosen else ()
        if typos:
            wrong, right = (listed(dict.fromkeys(side)) for side in zip(*typos, strict=True))
            self.notes.about(
                name, Caveat(f"{wrong} counted as {right}. Set the kind to keep them apart.")
            )
        declared = self.raw.categories.get(name)
        array, order = labels.as_categories(labels.corrected(texts, typos), declared, hints.ranked)
        coded = hints.code or hints.identifier or hints.thing or (written and written.digit_codes)
        if coded and not (declared or hints.ranked) and all(map(str.isdecimal, texts.sample)):
            order = None
        return array, Rule(name, kind, order, missing=missing, typos=typos)

    def _finite(self, name: str, array: pa.Array | pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
        if not pa.types.is_floating(array.type) or math.isfinite(pc.sum(array).as_py() or 0):
            return array
        if infinite := pc.sum(pc.is_inf(array)).as_py():
            self.notes.about(
                name, Caveat(f"{counted(infinite, 'infinite value')} counted as missing.")
            )
        return pc.if_else(pc.is_finite(array), array, None)


def _forced(name: str, array: pa.Array | pa.ChunkedArray, kind: Kind, hints: Hints) -> kinds.Guess:
    """The user's choice of kind for a column of numbers."""
    if kind is not Kind.TIME:
        coded = hints.code or hints.identifier or hints.thing
        return kinds.Guess(kind, ordered=hints.ranked or not coded)
    numbers = to_floats(array.drop_null())
    if (count := kinds.forced_count(numbers)) is None:
        raise ChartfitError(
            f"The numbers in {quoted(name)} ({numbers.min():g} to {numbers.max():g}) are not times "
            "in any known form. Set the date format, such as DDMMYYYY, or leave them as numbers."
        )
    return kinds.Guess(kind, f"read as {count.words}.", count)


def _numbers_as(array: pa.Array | pa.ChunkedArray, rule: Rule, guess: kinds.Guess) -> Typed:
    rule = replace(rule, kind=guess.kind)
    if guess.kind is Kind.NUMBER:
        return array, rule
    if guess.kind is Kind.IDENTIFIER:
        array = parsing.whole_if_possible(array)
        # Numbers are shown through floats, which would round the longest codes.
        long = pa.types.is_integer(array.type) and (pc.max(array).as_py() or 0) > 2**53
        return array.cast(pa.string()) if long else array, rule
    encoded = labels.encode(array)
    if guess.count is None:
        array, order = labels.numbers_as_categories(encoded)
        ordered = guess.ordered and guess.kind is Kind.CATEGORY
        return array, replace(rule, order=order if ordered else None)
    numbers = to_floats(encoded.dictionary)
    grain = guess.count.grain if (numbers == np.floor(numbers)).all() else ""
    moments = times.timestamps(guess.count.milliseconds(numbers)).take(encoded.indices)
    if guess.count.name == "year" and not grain:
        grain = _grain(moments)
    return moments, replace(rule, grain=grain, count=guess.count)


def _times_as(array: pa.Array | pa.ChunkedArray, rule: Rule, kind: Kind) -> Typed:
    if kind is Kind.TIME:
        return array, replace(rule, grain=rule.grain or _grain(array))
    if kind is Kind.NUMBER:
        if rule.grain != "year":
            raise ChartfitError(
                f"{quoted(rule.name)} holds dates, not amounts. Choose time or category for it."
            )
        return pc.year(array), replace(rule, kind=kind)
    array, order = labels.times_as_categories(array, rule.grain)
    return array, replace(rule, kind=kind, order=order if kind is Kind.CATEGORY else None)


def _grain(array: pa.Array | pa.ChunkedArray) -> str:
    """Dates that all fall on the first day of a year or month name that whole period."""
    sample = spread_sample(array)
    for grain in ("year", "month"):
        starts = (pc.equal(pc.floor_temporal(part, unit=grain), part) for part in (sample, array))
        if len(sample.unique()) > 2 and all(pc.all(start).as_py() for start in starts):
            return grain
    return ""
