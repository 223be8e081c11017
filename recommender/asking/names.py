"""The columns that some words may mean: by name, part of it, synonym, initials or a slip."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from recommender.asking.tokens import is_slip, key_of, root, singular, words_in
from recommender.asking.vocabulary import is_known, is_weak, synonyms_of
from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.data.dataset import Dataset
from recommender.semantics.lexicon import concepts, folded
from recommender.semantics.places import are_countries

WHOLE, RUN_TOGETHER = 1.0, 0.88
# A part of a name scores from the first of these to their sum, by how much of the name it is.
PART, COVERAGE = 0.62, 0.22
# Factors for a word that is only like the one in the name.
SAME_ROOT, SLIP, SHORTENED, SYNONYM = 0.95, 0.92, 0.85, 0.8
# A name is about its last word: "unit" is no "Unit price".
NOT_THE_HEAD = 0.9
INITIALS, BY_CONTENT = 0.86, 0.55
SHARED_START = 6
# Concepts so narrow that a word for one finds a column that is named in another language.
TRANSLATED = frozenset({"headline", "profit", "cost"})
MOST_INSPECTED = 60


@dataclass(frozen=True)
class Match:
    """A column that words may mean, or these `values` of it. A `guessed` one is said."""

    score: float
    column: Column
    values: tuple[str, ...] = ()
    guessed: bool = False


class Names:
    """An index of a table's column names. It holds positions, so that it can be cached."""

    def __init__(self, names: Sequence[str]) -> None:
        self.words = [tuple(map(singular, words_in(name))) for name in names]
        self.whole: dict[str, list[int]] = defaultdict(list)
        self.holding: dict[str, set[int]] = defaultdict(set)
        self.by_letter: dict[str, list[str]] = defaultdict(list)
        for at, words in enumerate(self.words):
            self.whole[key_of(words)].append(at)
            initials = ["".join(word[0] for word in words)] * (2 < len(words) < 6)
            for word in (*words, *initials):
                self.holding[word].add(at)
        for word in self.holding:
            self.by_letter[word[:1]].append(word)

    @classmethod
    def of(cls, data: Dataset) -> "Names":
        def indexed() -> "Names":
            names, renamed = cls([c.name for c in data.columns]), data.given.get("labels", ())
            for at, column in enumerate(data.columns):
                for label in (column.caption, column.phrase) if column.name in renamed else ():
                    names.whole.setdefault(key_of(words_in(label)), [at])
            return names

        return data.cached("names", indexed)

    def alike(self, typed: str) -> dict[int, float]:
        """The columns that have this word or one like it, each with how alike that is."""
        found: dict[int, float] = {}
        word, known = singular(typed), is_known(typed) or singular(typed) in self.holding
        for other in self.by_letter.get(word[:1], ()):
            for at in self.holding[other] if (score := _likeness(word, other, known)) else ():
                found[at] = max(score, found.get(at, 0))
        return found


def _likeness(word: str, other: str, known: bool) -> float:
    if word == other:
        return 1.0
    if not (word.isalpha() and other.isalpha()):
        return 0.0
    if root(word) == root(other):
        return SAME_ROOT
    if not known and is_slip(word, other):
        return SLIP
    shorter = min(len(word), len(other))
    shared = next((at for at in range(shorter) if word[at] != other[at]), shorter)
    # A name may be cut short, as "pop" is, and a word declined.
    cut = shared == shorter >= (3 if len(other) < len(word) else 4) and not is_known(other[:shared])
    cut |= shared == shorter >= 4 and not known
    related = not known and shared >= min(SHARED_START, max(4, shorter - 1))
    return SHORTENED if cut or related else 0.0


class Finder:
    """Looks up the words of one question."""

    def __init__(self, data: Dataset) -> None:
        self.data, self.names = data, Names.of(data)
        self._alike: dict[str, dict[int, float]] = {}

    def alike(self, word: str) -> dict[int, float]:
        if word not in self._alike:
            self._alike[word] = self.names.alike(word)
        return self._alike[word]

    def whole(self, words: Sequence[str], typed: str) -> list[Match]:
        """The columns with this very name. Of "Price ($)" and "Price (€)", the one typed."""
        places = self.names.whole.get(key_of(words), ())
        columns = [self.data.columns[at] for at in places]
        literal = [column for column in columns if folded(column.name) in folded(typed)]
        # "Over time" is less surely the column "OverTime" than "overtime" is.
        return [
            Match(WHOLE if len(words) == 1 or not column.name.isalpha() else RUN_TOGETHER, column)
            for column in literal or columns
        ]

    def partly(self, words: Sequence[str]) -> list[Match]:
        """The columns whose names hold all these words, their initials or a synonym."""
        found = [*self._holding(words)]
        *start, last = words
        for length in range(3, len(last)) if start else ():
            # "GDP per capita" for "gdpPercap".
            cut = self.names.whole.get(key_of([*start, last[:length]]), ())
            found += [Match(RUN_TOGETHER, self.data.columns[at]) for at in cut]
        if 2 < len(words) < 6:
            places = self.names.holding.get("".join(word[0] for word in words), ())
            found += [Match(INITIALS, self.data.columns[at], guessed=True) for at in sorted(places)]
        for phrase in synonyms_of(words):
            having = [self.names.holding.get(singular(word), set()) for word in phrase]
            for at in sorted(set.intersection(*having)):
                if not self._measures_another_thing(at, phrase):
                    found.append(self._part(at, len(phrase), SYNONYM))
        return found

    def _measures_another_thing(self, at: int, phrase: Sequence[str]) -> bool:
        """A department may be called a unit, but is no "Unit price"."""
        head = self.names.words[at][-1]
        others = synonyms_of([head]) if head not in map(singular, phrase) else []
        number = self.data.columns[at].kind is Kind.NUMBER
        return number and bool(others) and phrase not in others and not is_weak(head)

    def _holding(self, words: Sequence[str]) -> Iterator[Match]:
        alike = [self.alike(word) for word in words]
        for at in sorted(set(alike[0]).intersection(*alike[1:])):
            if len(words) <= len(self.names.words[at]):
                match = self._part(at, len(words), sum(own[at] for own in alike) / len(words))
                head = self.names.words[at][-1]
                aside = is_known(head) and not any(
                    _likeness(w, head, False) for w in map(singular, words)
                )
                yield replace(match, score=match.score * (NOT_THE_HEAD if aside else 1))

    def _part(self, at: int, words: int, likeness: float) -> Match:
        score = (PART + COVERAGE * words / len(self.names.words[at])) * likeness
        return Match(score, self.data.columns[at], guessed=likeness < SAME_ROOT)

    def by_content(self, word: str, cues: frozenset[str]) -> list[Match]:
        """ "Country" for a column of countries, and "sales" for "Umsatz"."""
        columns = self.data.columns[:MOST_INSPECTED]
        if not cues.isdisjoint({"country", "place"}):
            found = [c for c in columns if c.kind is Kind.CATEGORY and _is_of(c, cues)]
        elif meant := concepts(word) & TRANSLATED:
            found = [c for c in columns if c.kind is Kind.NUMBER and meant & concepts(c.name)]
        else:
            found = []
        return [Match(BY_CONTENT, column, guessed=True) for column in found]


def _is_of(column: Column, cues: frozenset[str]) -> bool:
    if "place" in cues and column.role is ColumnRole.PLACE:
        return True
    return are_countries(map(column.label, column.frequencies.values[:30]))
