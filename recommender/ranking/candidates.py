"""Which columns are worth charting: single ones, screened pairs, and pairs with a third."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, combinations, product

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.data.samples import SAMPLE_ROWS
from recommender.metrics.screening import screen
from recommender.plotting import words
from recommender.ranking.construction import are_siblings, follow_time
from recommender.ranking.interest import (
    Interest,
    columns_interest,
    pair_interest,
    triple_interest,
)
from recommender.ranking.relations import Relation, is_panel, relation
from recommender.ranking.rules import rivals
from recommender.ranking.rules.interest import names_rows
from recommender.ranking.rules.rivals import MOST_COLOURS
from recommender.ranking.trivial import COPIES, KIN
from recommender.semantics.meaning import (
    frequency_column,
    is_code,
    is_headline,
    is_outcome,
    is_sequence,
)
from recommender.semantics.samples import coded

MOST_COLUMNS = 1_500
# Up to this many columns every pair is tested; past it, a screening picks the pairs.
UNSCREENED_COLUMNS = 10
# Testing stops after this many telling pairs, or this many pairs of any sort.
TELLING_PAIRS, TESTED_PAIRS = 40, 400
PAIRS_A_COLUMN = 8
LEAST_PROMISE = 2.5
PAIRS_GIVEN_A_THIRD = 10
MOST_THIRDS = 6
# Of each kind.
MOST_SINGLES = 30


@dataclass(frozen=True)
class Candidate:
    columns: tuple[Column, ...]
    interest: Interest


@dataclass(frozen=True)
class Candidates:
    """`kin` maps a column that nearly repeats an earlier one to that one's name.

    `copies` are passed over for another column, and `linked` columns take part in a real link.
    """

    sets: list[Candidate]
    kin: dict[str, str]
    copies: frozenset[Column]
    linked: frozenset[Column]
    notes: tuple[str, ...]


def _pool(data: Dataset) -> list[Column]:
    """The chartable columns. Of a wide table's periods, the latest stands for all."""
    columns = data.chartable()
    periods = [column for column in columns if column.name in data.periods]
    if len(periods) < 3:
        return columns
    fullest = max(column.present for column in periods)
    filled = [column for column in periods if column.present >= fullest / 2]
    latest = max(filled, key=lambda column: data.periods[column.name])
    return [column for column in columns if column is latest or column.name not in data.periods]


def _screened_pairs(data: Dataset, columns: Sequence[Column]) -> Iterator[tuple[Column, Column]]:
    if len(columns) <= UNSCREENED_COLUMNS:
        yield from combinations(columns, 2)
        return
    scores = screen([coded(data, column) for column in columns])
    first, second = np.triu_indices(len(columns), 1)
    promise = scores[first, second]
    for place, at in enumerate(np.argsort(-promise, kind="stable")[: 50 * TESTED_PAIRS]):
        if promise[at] < LEAST_PROMISE and place >= 10:
            return
        yield columns[first[at]], columns[second[at]]


def _stand_in(found: Relation) -> tuple[Column, Column]:
    """Of two copies, the one to keep and the one to drop: a label beats a code, a name its copy.

    Of two numbers the main amount is kept, or else an amount, and of two amounts the larger, since
    the other is a share of it, such as a tax.
    """

    def preference(column: Column) -> tuple[float, ...]:
        other = found.y if column is found.x else found.x
        length = np.mean([len(str(v)) for v in column.sample_present[:50]]).item()
        wordy = 0 if column.continuous else -round(length / 3)
        bare = column.kind is Kind.NUMBER, is_code(column), not is_headline(column)
        size = np.abs(column.sample_present).mean().item() if column.adds_across else 0
        return *bare, not column.adds_across, wordy, other.name in column.name, -size

    kept, dropped = sorted((found.x, found.y), key=preference)
    return kept, dropped


def _tested_pairs(
    data: Dataset, columns: Sequence[Column]
) -> tuple[list[Relation], list[Relation]]:
    """The relations found, and those among them that make one column a copy of another."""
    found: list[Relation] = []
    copies: dict[Column, Relation] = {}
    uses: Counter[Column] = Counter()
    screened = len(columns) > UNSCREENED_COLUMNS
    for pair in _screened_pairs(data, columns):
        if any(c in copies or (screened and uses[c] >= PAIRS_A_COLUMN) for c in pair):
            continue
        found.append(latest := relation(data, *pair))
        if latest.trivial is None:
            uses.update(pair)
        elif latest.trivial.rule in COPIES:
            copies[_stand_in(latest)[1]] = latest
        if screened and (uses.total() >= 2 * TELLING_PAIRS or len(found) >= TESTED_PAIRS):
            break
    return found, list(copies.values())


def _expected_pairs(data: Dataset, columns: Sequence[Column]) -> Iterator[tuple[Column, Column]]:
    """Pairs that people look for whether or not they are linked, or that screening can miss."""
    numbers = [column for column in columns if column.kind is Kind.NUMBER]
    numbers.sort(
        key=lambda column: (not is_headline(column), not column.adds_across, not is_outcome(column))
    )
    times = [column for column in columns if column.kind is Kind.TIME]
    groups = [column for column in columns if column.kind is Kind.CATEGORY]
    groups.sort(key=lambda column: not names_rows(data, column))
    yield from product(times[:2], numbers[:20])
    yield from product(groups[:4], numbers[:3])
    yield from product(groups[4:12], numbers[:1])


def _triples(data: Dataset, pairs: list[Candidate], columns: Sequence[Column]) -> list[Candidate]:
    """The pairs that a third column improves, each with the best such column."""
    groups = [c for c in columns if c.kind is Kind.CATEGORY]
    if (tally := frequency_column(data)) is not None and len(groups) > 1:
        sets = [(*sorted(two, key=is_outcome), tally) for two in combinations(groups[:8], 2)]
        return [Candidate(columns, columns_interest(data, columns)) for columns in sets]
    colours = [c for c in groups if c.sample_distinct <= MOST_COLOURS]
    colours = sorted(colours, key=lambda column: not is_outcome(column))[:MOST_THIRDS]
    measured = [c for c in pairs if c.columns[1].kind is Kind.NUMBER]
    timed = [c for c in measured if c.columns[0].kind is Kind.TIME or is_sequence(c.columns[0])]
    triples = []
    for pair in dict.fromkeys([*measured[:PAIRS_GIVEN_A_THIRD], *timed[:6]]):
        found = pair.interest.relation
        assert found is not None
        panels = [c for c in groups[:10] if c is not found.x and is_panel(data, found.x, c)]
        options = [
            Candidate((*pair.columns, third), triple_interest(data, found, third))
            for third in dict.fromkeys([*panels, *colours])
            if third is not found.x
        ]
        best = max(options, key=lambda option: option.interest.value, default=pair)
        if best.interest.value > pair.interest.value:
            triples.append(best)
    return triples


def _kin(data: Dataset, found: Sequence[Relation]) -> dict[str, str]:
    kin: dict[str, str] = {}
    alike = [(r.x, r.y) for r in found if r.trivial is not None and r.trivial.rule in KIN]
    alike = [pair for pair in alike if not (are_siblings(data, *pair) or follow_time(data, *pair))]
    namers = [c for c in data.columns if c.kind is Kind.CATEGORY and names_rows(data, c)]
    alike += [(namers[0], other) for other in namers[1:]]
    for first, second in sorted(sorted(map(data.place, pair)) for pair in alike):
        name = data.columns[first].name
        kin.setdefault(data.columns[second].name, kin.get(name, name))
    return kin


def _follow_ups(found: Sequence[Relation]) -> set[Column]:
    """Questions that are skipped together. The one that skips them has answers of its own."""
    pairs = [(r.x, r.y) for r in found if r.trivial and r.trivial.rule == "skip_logic"]
    alike = [(a, b) for a, b in pairs if set(a.sample_present) == set(b.sample_present)]
    return set(chain(*alike))


def _yielding(
    data: Dataset, candidate: Candidate, kin: dict[str, str], follow_ups: set[Column]
) -> Candidate:
    """Less interest where a better column, or the tree that the file is about, could be shown."""
    # A pair that is itself the near-copy has been demoted for that already.
    link = candidate.interest.relation
    echoes = None if link and link.trivial else kin
    rival = rivals.Rival(data, candidate.columns, echoes, follow_ups=follow_ups)
    interest = replace(candidate.interest, unasked=True).after(rivals.RULES, rival)
    return Candidate(candidate.columns, interest)


def _enumerate(data: Dataset, pool: list[Column]) -> Candidates:
    notes = []
    if len(pool) > MOST_COLUMNS:
        notes.append(f"Only the first {MOST_COLUMNS:,} of {len(pool):,} columns were searched.")
    if data.rows > SAMPLE_ROWS and len(pool) > 1:
        notes.append(
            f"Links between columns were looked for in a sample of {SAMPLE_ROWS:,} rows. "
            "The charts and their readability use all rows unless they say otherwise."
        )
    found, copies = _tested_pairs(data, pool[:MOST_COLUMNS])
    dropped = {_stand_in(copy)[1] for copy in copies}
    said: dict[Column, list[str]] = {}
    for copy in copies[:5]:
        assert copy.trivial is not None
        said.setdefault(_stand_in(copy)[0], []).append(copy.trivial.sentence)
    for column, sentences in said.items():
        whom = "both" if len(sentences) == 1 else "them all"
        note = f"{' '.join(sentences)} {column.caption} stands for {whom}."
        notes.append(words.sentences(note, data))
    if len(copies) > 5:
        notes.append(f"{len(copies) - 5:,} more columns repeat others and were passed over.")
    columns = [column for column in pool[:MOST_COLUMNS] if column not in dropped]
    found += [relation(data, *pair) for pair in _expected_pairs(data, columns)]
    kept = {(r.x, r.y): r for r in found if r.x not in dropped and r.y not in dropped}
    pairs = [Candidate(pair, pair_interest(data, r)) for pair, r in kept.items()]
    kin, follow_ups = _kin(data, found), _follow_ups(found)
    pairs.sort(key=lambda candidate: -_yielding(data, candidate, kin, follow_ups).interest.value)
    singles = [Candidate((column,), columns_interest(data, [column])) for column in columns]
    singles.sort(key=lambda candidate: -candidate.interest.value)
    kinds = [
        [one for one in singles if one.columns[0].kind is kind][:MOST_SINGLES] for kind in Kind
    ]
    sets = [*_triples(data, pairs, columns), *pairs, *chain(*kinds)]
    real = [r for r in kept.values() if r.real and (not r.trivial or r.trivial.rule == "near_copy")]
    linked = frozenset(column for r in real for column in (r.x, r.y))
    sets = [_yielding(data, candidate, kin, follow_ups) for candidate in sets]
    return Candidates(sets, kin, frozenset(dropped), linked, tuple(notes))


def candidates(data: Dataset) -> Candidates:
    return data.cached("candidates", lambda: _enumerate(data, _pool(data)))
