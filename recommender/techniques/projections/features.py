"""Turns columns of any kind into one matrix of numbers, and says what that took."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.table import DAY
from recommender.errors import ChartfitError
from recommender.layouts.topics import DIMENSIONS, WordCounts, count_words, tfidf_features
from recommender.plotting import theme, words
from recommender.progress import report
from recommender.techniques.projections.columns import has_own_features, names_media

MOST_ROWS = 500_000
MOST_TEXTS = 100_000
MOST_CELLS = 12_000_000
MOST_CATEGORIES = 16
# Larger numbers are scaled down first, or their sum would overflow.
SUMMABLE = 1e290


@dataclass(frozen=True)
class Attribute:
    """A column of the matrix that a person can read: a number, a time or one category."""

    name: str
    index: int
    spread: float
    low: float
    high: float
    ends: tuple[str, str]
    filled: np.ndarray | None = None


@dataclass(frozen=True)
class Features:
    """`points` holds the centred numbers of the dataset's rows at `positions`."""

    positions: np.ndarray
    points: np.ndarray
    attributes: list[Attribute]
    words: WordCounts | None
    notes: tuple[str, ...]

    def index_of(self, position: int) -> int | None:
        """Where a row of the dataset stands in `points`, if it is on the map."""
        index = int(np.searchsorted(self.positions, position))
        return index if position in self.positions[index : index + 1] else None


@dataclass
class _Matrix:
    """The matrix while it is being put together."""

    blocks: list[np.ndarray] = field(default_factory=list)
    attributes: list[Attribute] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    words: WordCounts | None = None

    def add(
        self, name: str, values: np.ndarray, ends: tuple[str, str], gaps: np.ndarray | None = None
    ) -> None:
        values = values - values.mean()
        # The readable columns come first, so their number is the next one's index.
        spread, low, high = _spread(values), values.min(), values.max()
        self.attributes.append(Attribute(name, len(self.blocks), spread, low, high, ends, gaps))
        self.blocks.append(values)


def row_limit(data: Dataset, columns: Sequence[Column]) -> int:
    """The most rows that a map of these columns takes."""
    if any(has_own_features(data, column) for column in columns):
        return min(MOST_TEXTS, MOST_CELLS // (len(columns) + DIMENSIONS))
    width = sum(1 if c.continuous else min(c.sample_distinct, MOST_CATEGORIES) for c in columns)
    return max(1_000, min(MOST_ROWS, MOST_CELLS // max(width, 1)))


def build_features(
    data: Dataset, columns: Sequence[Column], standardize: bool, limit: int
) -> Features:
    report(0, "Preparing the columns")
    files = [column for column in columns if names_media(data, column)]
    rest = [column for column in columns if column not in files]
    computed = data.media.features if files else None
    positions, values = data.sample([column.name for column in columns], limit)
    matrix = _Matrix()
    if len(positions) < data.rows:
        matrix.notes.append(f"The map shows a sample of {len(positions):,} of {data.rows:,} rows.")

    if computed is not None:
        present = np.isfinite(computed[positions]).all(axis=1)
    else:
        present = np.logical_or.reduce([~_gaps(values[column.name]) for column in rest])
    if not present.all():
        lost = words.count(int((~present).sum()), "row")
        matrix.notes.append(f"Left out: {lost} with nothing to compare.")
        positions, values = positions[present], {n: cells[present] for n, cells in values.items()}
    if len(positions) < 2:
        raise ChartfitError("A map needs at least two rows with values. Choose other columns.")

    _add_numbers(matrix, [c for c in rest if c.continuous], values, standardize)
    _add_categories(matrix, [c for c in rest if c.kind is Kind.CATEGORY], values)
    _add_texts(matrix, [c for c in rest if c.kind is Kind.TEXT], values)
    if computed is not None:
        block = computed[positions].astype(float)
        block -= block.mean(axis=0)
        matrix.blocks.append(block / (np.sqrt(block.var(axis=0).sum()) or 1))
    return _finish(matrix, positions)


def _finish(matrix: _Matrix, positions: np.ndarray) -> Features:
    points = np.column_stack(matrix.blocks or [np.zeros(len(positions))])
    # One unit for all columns changes no map, and keeps squares of huge or tiny numbers finite.
    unit = max(points.max(), -points.min()) or 1.0
    points /= unit
    attributes = [
        replace(each, spread=each.spread / unit, low=each.low / unit, high=each.high / unit)
        for each in matrix.attributes
    ]
    return Features(positions, points, attributes, matrix.words, tuple(matrix.notes))


def _gaps(values: np.ndarray) -> np.ndarray:
    return np.equal(values, np.array(None)) if values.dtype == object else np.isnan(values)


def _spread(centred: np.ndarray) -> float:
    largest = np.abs(centred).max()
    return float(largest * (centred / largest).std()) if largest else 0.0


def _names(columns: Sequence[Column]) -> str:
    return words.listing([words.name(column) for column in columns])


def _add_numbers(
    matrix: _Matrix, columns: Sequence[Column], values: dict[str, np.ndarray], standardize: bool
) -> None:
    constant, filled, cells = [], [], 0
    largest = max((max(-c.low, c.high) for c in columns if c.present), default=0.0)
    for column in columns:
        numbers = values[column.name]
        gaps = np.isnan(numbers)
        known = numbers[~gaps] if gaps.any() else numbers
        if not len(known) or known.min() == known.max():
            constant.append(column)
            continue
        ends = words.amount(float(known.min()), column), words.amount(float(known.max()), column)
        if gaps.any():
            numbers = np.where(gaps, np.median(known), numbers)
            filled.append(column)
            cells += int(gaps.sum())
        numbers = numbers / (DAY if column.kind is Kind.TIME else 1)
        if standardize:
            numbers /= max(1.0, np.abs(numbers).max() / SUMMABLE)
            numbers /= _spread(numbers - numbers.mean())
        else:
            numbers /= max(1.0, largest / SUMMABLE)
        matrix.add(column.caption, numbers, ends, gaps if gaps.any() else None)
    if standardize and len(columns) > len(constant):
        matrix.notes.append("The numbers are standardised, so each column counts equally.")
    elif times := [column for column in columns if column.kind is Kind.TIME]:
        matrix.notes.append(f"Times count in days: {_names(times)}.")
    if filled:
        missing = words.count(cells, "missing value")
        matrix.notes.append(f"The column's median stands in for {missing} in {_names(filled)}.")
    if constant:
        matrix.notes.append(f"Not used, being constant or empty: {_names(constant)}.")


def _add_categories(
    matrix: _Matrix, columns: Sequence[Column], values: dict[str, np.ndarray]
) -> None:
    folded = []
    for column in columns:
        levels = column.levels(MOST_CATEGORIES, missing=True)
        slots = levels.locate(values[column.name])
        folded += [column] * levels.other
        for slot, label in enumerate(theme.level_labels(column, levels)):
            if 0 < np.count_nonzero(slots == slot) < len(slots):
                matrix.add(f"{column.caption}: {label}", (slots == slot) * 1.0, ("no", "yes"))
    if columns:
        matrix.notes.append(
            f"Each category of {_names(columns)} counts as a yes-or-no column"
            + (", and so does a missing one." if any(c.missing for c in columns) else ".")
        )
    if folded:
        matrix.notes.append(f"The rarest categories of {_names(folded)} count as one.")


def _add_texts(matrix: _Matrix, columns: Sequence[Column], values: dict[str, np.ndarray]) -> None:
    if not columns:
        return
    cells = zip(*(values[column.name] for column in columns), strict=True)
    texts = [" ".join(cell for cell in row if isinstance(cell, str)) for row in cells]
    matrix.words = count_words(texts)
    if matrix.words is None:
        if not matrix.blocks:
            raise ChartfitError(f"There are no words in {_names(columns)}. Choose other columns.")
        matrix.notes.append(f"Not used, having no words: {_names(columns)}.")
        return
    block = tfidf_features(matrix.words)
    matrix.blocks.append(block - block.mean(axis=0))
    used = words.count(len(matrix.words.words), "word")
    matrix.notes.append(f"Texts are compared by their use of {used} (TF-IDF).")
    if empty := int(np.count_nonzero(matrix.words.counts.getnnz(axis=1) == 0)):
        matrix.notes.append(f"Lying together, with none of them: {words.count(empty, 'text')}.")
