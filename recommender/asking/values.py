"""The values that some words may mean. The common ones are indexed, and rare ones searched for."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from recommender.asking.names import Match
from recommender.asking.tokens import is_slip, key_of, singular, words_in
from recommender.asking.vocabulary import is_known, same_values
from recommender.data.column import LISTED_VALUES, Column
from recommender.data.conditions import Condition
from recommender.data.dataset import Dataset
from recommender.data.derivations import is_encodable
from recommender.data.filters import row_test
from recommender.semantics.lexicon import folded

WHOLE, GUESS = 0.95, 0.5
# Values in the index, over all columns, and the fewest that one column gets.
INDEXED, FEWEST_INDEXED = 20_000, 30
# In a column with at most so many values, one is also found by a word of it or despite a slip.
FEW_VALUES = 300
LONGEST_VALUE = 80
MOST_SEARCHED_COLUMNS = 8
MOST_COUNTED_COLUMNS = 1_000

Place = tuple[int, str]


class Values:
    """An index of the commonest labels of each column, by the column's position."""

    def __init__(self, data: Dataset) -> None:
        self.whole: dict[str, list[Place]] = defaultdict(list)
        self.holding: dict[str, list[Place]] = defaultdict(list)
        # The columns that have more values than are listed here.
        self.longer: list[int] = []
        self.listed: dict[int, list[str]] = {}
        labelled = [(at, c) for at, c in enumerate(data.columns) if not c.continuous]
        quota = min(max(INDEXED // max(len(labelled), 1), FEWEST_INDEXED), LISTED_VALUES - 1)
        for at, column in labelled:
            values = _commonest(column, len(labelled) > MOST_COUNTED_COLUMNS)
            self.longer += [at] * (len(values) > quota)
            labels = (column.label(value) for value in values[:quota])
            self.listed[at] = [label for label in labels if len(label) <= LONGEST_VALUE]
            for label in self.listed[at]:
                words = words_in(label)
                self.whole[key_of(words)].append((at, label))
                for word in set(words) if len(values) <= FEW_VALUES else ():
                    self.holding[singular(word)].append((at, label))

    @classmethod
    def of(cls, data: Dataset) -> "Values":
        return data.cached("values", lambda: cls(data))


def _commonest(column: Column, wide: bool) -> Sequence[Any]:
    """A wide table's sample often holds all its rows, which spares a query for each column."""
    if wide and len(column.sample) == column.table.rows:
        return [value for value, _ in Counter(column.sample_present.tolist()).most_common()]
    return column.frequencies.values


def containing(data: Dataset, column: Column, text: str, most: int) -> list[str]:
    """The commonest labels that hold the text, in any case."""
    if not is_encodable(text):
        return []
    rows = data.table.filter(row_test(Condition(column.name, "contains", text), column))
    return [column.label(value) for value in rows.frequencies(column.name, most).values]


class Finder:
    """Looks up the words of one question, and remembers what it had to search for."""

    def __init__(self, data: Dataset) -> None:
        self.data, self.index = data, Values.of(data)
        self._searched: dict[str, list[Place]] = defaultdict(list)

    def search(self, text: str) -> bool:
        """Adds the rare values that hold the text, and tells whether there are any."""
        found = [
            (at, label)
            for at in self.index.longer[:MOST_SEARCHED_COLUMNS]
            for label in containing(self.data, self.data.columns[at], text, FEW_VALUES)
        ]
        for place in found:
            self._searched[key_of(words_in(place[1]))].append(place)
        return bool(found)

    def whole(self, words: Sequence[str], typed: str) -> list[Match]:
        """The values with these very words. Of "C", "C#" and "C++", the longest that was typed."""
        key = key_of(words)
        places = [*self.index.whole.get(key, ()), *self._searched.get(key, ())]
        literal = [place for place in places if folded(place[1]) in folded(typed)]
        longest = max((len(label) for _, label in literal), default=0)
        return [*self._matches([p for p in literal if len(p[1]) == longest] or places, WHOLE)]

    def alike(self, words: Sequence[str]) -> list[Match]:
        """Values by another name, a word of theirs, an adjective or a slip."""
        places = [p for key in same_values(words) for p in self.index.whole.get(key, ())]
        word = singular(words[0])
        if not places and len(words) == 1 and len(word) > 3 and word.isalpha():
            places = self.index.holding.get(word, [])
            if not places and not is_known(word):
                near = (w for w in self.index.holding if w[0] == word[0] and _is_near(word, w))
                places = [place for other in near for place in self.index.holding[other]]
        return [
            Match(GUESS, self.data.columns[at], (label,), True)
            for at, label in dict.fromkeys(places)
        ]

    def _matches(self, places: Sequence[Place], score: float) -> Iterator[Match]:
        labels: dict[int, list[str]] = defaultdict(list)
        for at, label in dict.fromkeys(places):
            labels[at].append(label)
        return (Match(score, self.data.columns[at], (*own,)) for at, own in labels.items())


def _is_near(word: str, other: str) -> bool:
    """ "European" is near "Europe", and so is "Eurpoe"."""
    stem = other.rstrip("aeoy")
    adjective = len(stem) > 3 and word.startswith(stem) and word.endswith(("an", "ese", "ish", "i"))
    return (adjective and len(word) <= len(other) + 4) or is_slip(word, other)
