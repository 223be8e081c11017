"""Questions that a table can answer, and ways to finish the word that is being typed."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from recommender.asking.intent import is_time, time_of
from recommender.asking.parsing import checked, parse
from recommender.asking.tokens import Sort, tokens_of, words_in
from recommender.asking.values import MOST_SEARCHED_COLUMNS, Values, containing
from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.ranking.questions.base import MOST_BARS, Subject
from recommender.reading import read
from recommender.semantics.groupings import groups_well
from recommender.semantics.lexicon import folded
from recommender.semantics.shapes import meaning_of
from recommender.techniques.basic.line.wide import row_label

SUGGESTED, MOST_COMPLETIONS = 3, 8
LONGEST_SUGGESTED, MOST_WORDS_COMPLETED, SHORTEST_SEARCHED = 150, 4, 3


@dataclass(frozen=True)
class Completion:
    """`text` is the whole question with `label` in it. `column` is set if that is a value."""

    text: str
    label: str
    column: str = ""


def as_typed(name: str) -> str:
    """A name as it must be written in a question."""
    plain = all(letter.isalnum() or letter in " _" for letter in name)
    return name if plain and len(words_in(name)) < 5 else f"“{name}”"


def _as_shown(data: Dataset, column: Column) -> str:
    """Its label, where that names it as surely as its header does."""
    renamed = column.name in data.given.get("labels", ())
    same = words_in(column.phrase) == words_in(column.name)
    return column.phrase if renamed or same else column.name.replace("_", " ")


def _drafts(table: Subject) -> Iterator[tuple[str, list[Column]]]:
    data, clock = table.data, time_of(table.data)
    numbers = [c for c in table.meaning.numbers if not is_time(c) and c.name not in data.periods]
    numbers = sorted(numbers[:12], key=groups_well)
    main = next(iter(numbers), None)
    groups = table.categories(main)[:6]
    few = [column for column in groups if column.has_at_most(MOST_BARS)]
    what = "number of rows" if main is None else "total {0}" if main.adds_across else "average {0}"
    what = "sum of {0}" if main and main.adds_across and "total" in words_in(main.name) else what
    of = [main] if main else []
    group = f"{{{len(of)}}}"
    if data.periods and (label := row_label(data)) is not None:
        yield "top 10 {0}", [label]
        yield "top 5 {0} over time", [label]
        yield "bottom 10 {0}", [label]
    yield from ((f"{what} by {group}", [*of, column]) for column in few[:1])
    if clock is not None and clock.varies:
        yield f"{what} over time", of
    for column in [column for column in groups if column not in few][:1]:
        yield "top 10 {0}" + " by {1}" * len(of), [column, *of]
    if len(numbers) > 1:
        yield "{0} against {1}", numbers[:2]
    yield from (("distribution of {0}", [column]) for column in [*numbers[:1], *few[:1]])
    yield from ((f"{what} by {group}", [*of, column]) for column in few[1:])
    yield from (("distribution of {0}", [column]) for column in numbers[1:])


def suggestions(data: Dataset) -> tuple[str, ...]:
    """A few questions, each of which is read as it is meant."""

    def is_about(text: str, columns: list[Column]) -> bool:
        if len(text) > LONGEST_SUGGESTED or (parsed := parse(data, text)).unused:
            return False
        return {one.column.name for one in parsed.intent.fields} == {c.name for c in columns}

    def understood() -> Iterator[str]:
        for pattern, columns in _drafts(Subject(data, meaning_of(data), (800, 600))):
            spellings = [_as_shown(data, c) for c in columns], [c.name for c in columns]
            texts = dict.fromkeys(pattern.format(*map(as_typed, own)) for own in spellings)
            yield from islice((text for text in texts if is_about(text, columns)), 1)

    return data.cached("suggestions", lambda: tuple(islice(understood(), SUGGESTED)))


def suggest(data: Any) -> list[str]:
    """Three questions that this table can answer, or as many as there are."""
    return list(suggestions(read(data)))


def complete(data: Any, text: str) -> list[Completion]:
    """The columns and values that the end of `text` may be the start of, the likeliest first."""
    data, text = read(data), checked(text)
    tokens = [token for token in tokens_of(text) if token.sort is not Sort.SIGN]
    if not tokens or tokens[-1].end < len(text):
        return []
    for token in tokens[-MOST_WORDS_COMPLETED:]:
        before, typed = text[: token.start].removesuffix("“").removesuffix('"'), text[token.start :]
        if found := list(islice(_starting(data, typed, token is tokens[-1]), MOST_COMPLETIONS)):
            return [Completion(f"{before}{as_typed(label)} ", label, of) for label, of in found]
    return []


def _starting(data: Dataset, typed: str, search: bool) -> Iterator[tuple[str, str]]:
    """Columns before values, and those that begin so before those with a later word that does."""
    start, index = folded(typed).replace("_", " "), Values.of(data)

    def place(label: str) -> int:
        own = folded(label).replace("_", " ")
        return 0 if own.startswith(start) else 1 if f" {start}" in own.replace("-", " ") else 2

    def best(pairs: list[tuple[str, str]]) -> list[tuple[str, str]]:
        placed = sorted(((place(pair[0]), pair) for pair in pairs), key=lambda one: one[0])
        return [pair for rank, pair in placed if rank < 2]

    yield from best([(column.name, "") for column in data.columns])
    if len(start) < 2:
        return
    listed = best([(v, data.columns[at].name) for at, own in index.listed.items() for v in own])
    yield from listed
    if len(start) >= SHORTEST_SEARCHED and (search or " " in start):
        for column in (data.columns[at] for at in index.longer[:MOST_SEARCHED_COLUMNS]):
            rare = containing(data, column, typed, 4 * MOST_COMPLETIONS)
            yield from (p for p in best([(v, column.name) for v in rare]) if p not in listed)
