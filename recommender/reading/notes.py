"""The record of what was guessed, skipped or repaired, in sentences for the user."""

from collections.abc import Iterable, Iterator

from recommender.formatting import listing, quoted


def listed(texts: Iterable[str], most: int = 4) -> str:
    """Such as “a”, “b” and 3 more."""
    every = list(texts)
    shown = [quoted(text) for text in every[:most]]
    if len(every) > most:
        shown.append(f"{len(every) - most:,} more")
    return listing(shown, most + 1)


class Notes:
    """Sentences in the order they came; one that holds for many columns is said once."""

    def __init__(self) -> None:
        self._columns: dict[str, list[str]] = {}

    def add(self, sentence: str) -> None:
        self._columns.setdefault(sentence, [])

    def about(self, column: str, sentence: str) -> None:
        self._columns.setdefault(sentence, []).append(column)

    def __iter__(self) -> Iterator[str]:
        for sentence, columns in self._columns.items():
            # A caveat stays one.
            yield type(sentence)(f"{listed(columns)}: {sentence}") if columns else sentence
