"""Entropy summaries of a dataset: for each column, for each pair, and in plain words."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recommender.data.column import LISTED_VALUES, Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.table import Levels
from recommender.errors import ChartfitError
from recommender.semantics.associations import EXACT, QUICK, THOROUGH, Associations, associations
from recommender.semantics.entropy_words import describe_link, describe_variety

# A column that removes less of another's entropy than this is not said to tell about it.
_WORTH_TELLING = 0.03
# Pairs grow with the square of the columns, so only the first so many join them.
MOST_COMPARED, MOST_NAMED = 1_000, 5_000


@dataclass(frozen=True)
class ColumnEntropy:
    """A column's entropy, and the column of whose entropy it removes the largest share."""

    name: str
    entropy_bits: float
    tells_about: str | None
    explained_share: float
    words: str


@dataclass(frozen=True)
class PairEntropy:
    """`strength`, from 0 to 1, is how far one column decides the other beyond chance."""

    columns: tuple[str, str]
    joint_entropy_bits: float
    mutual_information_bits: float
    strength: float


@dataclass(frozen=True)
class EntropySummary:
    """`columns` maps each name to its summary. The matrices run over the `compared` columns."""

    columns: Mapping[str, ColumnEntropy]
    notes: tuple[str, ...]
    _links: Associations = field(repr=False)

    @property
    def compared(self) -> tuple[str, ...]:
        return self._links.names

    @property
    def estimated(self) -> bool:
        """Whether the pairs were counted on a sample. Columns are always counted on all rows."""
        return self._links.sampled

    @property
    def joint_entropy(self) -> NDArray:
        return self._links.joint.copy()

    @property
    def mutual_information(self) -> NDArray:
        return self._links.mutual.copy()

    def pair(self, one: str, other: str) -> PairEntropy:
        for name in (one, other):
            if name not in self.compared:
                raise ChartfitError(
                    f"Column {name!r} was not compared. Name it in `columns` to include it."
                )
        return self._pair(self.compared.index(one), self.compared.index(other))

    def pairs(self, top: int | None = None) -> list[PairEntropy]:
        """All pairs, or the `top` ones, the strongest first."""
        links = self._links
        one, other = np.triu_indices(len(self.compared), 1)
        ranked = np.lexsort((-links.mutual[one, other], -links.strength[one, other]))[:top]
        return [self._pair(one[at], other[at]) for at in ranked]

    def _pair(self, i: int, j: int) -> PairEntropy:
        links = self._links
        return PairEntropy(
            (links.names[i], links.names[j]),
            float(links.joint[i, j]),
            float(links.mutual[i, j]),
            float(links.strength[i, j]),
        )

    def to_dict(self, top: int | None = None) -> dict[str, Any]:
        return {
            "columns": [asdict(column) for column in self.columns.values()],
            "pairs": [vars(pair) | {"columns": list(pair.columns)} for pair in self.pairs(top)],
            "estimated": self.estimated,
            "notes": list(self.notes),
        }


class _OnDemand(Mapping[str, ColumnEntropy]):
    """The summaries of a very wide table, of which a preview asks for one page."""

    def __init__(self, data: Dataset, columns: Sequence[Column], links: Associations) -> None:
        self._data, self._links = data, links
        self._columns = {column.name: column for column in columns}

    def __getitem__(self, name: str) -> ColumnEntropy:
        return _summarise_column(self._data, self._columns[name], self._links)

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)


def summarise(
    data: Dataset, columns: Sequence[str] | None = None, exact: bool | None = None
) -> EntropySummary:
    """Summarise the named columns, or all; identifiers and free text join pairs only if named.

    Pairs are counted on all rows where that takes a few seconds, else on a seeded sample.
    `exact=True` always counts all rows, and `exact=False` samples sooner, for a preview.
    """
    if isinstance(columns, str):
        columns = [columns]
    chosen = list(data.columns if columns is None else dict.fromkeys(map(data.column, columns)))
    named = columns is not None
    compared = [c for c in chosen if named or c.kind not in (Kind.IDENTIFIER, Kind.TEXT)]
    most, notes = MOST_NAMED if named else MOST_COMPARED, list[str]()
    if len(compared) > most:
        notes.append(
            f"Only the first {most:,} of {len(compared):,} columns were compared with each other."
        )
        compared = compared[:most]
    links = associations(data, compared, {None: THOROUGH, True: EXACT, False: QUICK}[exact])
    summaries: Mapping[str, ColumnEntropy] = _OnDemand(data, chosen, links)
    if len(chosen) <= MOST_COMPARED:
        summaries = dict(summaries)
    return EntropySummary(summaries, (*notes, *pair_notes(data, compared, links)), links)


def _summarise_column(data: Dataset, column: Column, links: Associations) -> ColumnEntropy:
    words, partner, share = describe_variety(data, column), None, 0.0
    if (at := links.places.get(column.name)) is not None:
        explained = links.explained[at]
        news = np.where(explained >= _WORTH_TELLING, links.news[at], 0)
        if news.any():
            partner, share = links.names[news.argmax()], float(explained[news.argmax()])
            words += f"; {describe_link(column, data.column(partner), share)}"
    return ColumnEntropy(column.name, column.entropy_bits, partner, share, words)


def pair_notes(data: Dataset, compared: Sequence[Column], links: Associations) -> tuple[str, ...]:
    """What was folded or sampled to compare these columns."""
    notes = [
        f"In pairs, all but the {LISTED_VALUES - 1} commonest values of {column.name} count as one."
        for column in compared
        if isinstance(column.discrete, Levels) and column.discrete.other
    ]
    if links.sampled:
        notes.append(f"Pairs are estimated from {links.rows:,} of the {data.rows:,} rows.")
    return tuple(notes)
