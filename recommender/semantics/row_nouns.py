"""What a table's rows are called: orders, people, or just rows where nothing says more."""

import re
from typing import NamedTuple

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.formatting import counted
from recommender.semantics.lexicon import words_of
from recommender.semantics.shapes import Shape, meaning_of
from recommender.semantics.totals import totals_of

FEWEST_ROWS = 8
# Past this, proving that no key repeats would take longer than the chart.
MOST_ROWS = 2_000_000

_IRREGULAR = {"person": "people", "child": "children", "woman": "women", "man": "men"}
_THINGS = """account accident ad airport album applicant application appointment article asset book
booking branch building call campaign candidate car case child city claim client company complaint
constituency contract country county course customer deal delivery department device district
donation donor employee episode event film firm flight game gene guest hospital hotel house
household incident inspection invoice issue item job lead listing loan match member message movie
order participant passenger patient payment permit person player policy post product project
property province purchase receipt region request reservation respondent response review ride sale
sample school sensor session shipment shop site song specimen state station store student
subscriber subscription supplier task teacher team ticket town track transaction trip tweet user
vehicle vendor visit visitor voter"""
_KEYS = ("id", "uuid", "key", "no", "nr", "num", "number", "ref", "reference", "code", "name")
_OF_SHAPE = {Shape.SURVEY: "response", Shape.LINKS: "link"}


class Noun(NamedTuple):
    one: str
    many: str

    def counted(self, amount: int) -> str:
        """ "1 order", "1,200 orders"."""
        return counted(amount, self.one, self.many)


ROW = Noun("row", "rows")


def _of(one: str) -> Noun:
    regular = re.sub(r"(?<=[^aeiou])y$", "ie", one) + "e" * one.endswith(("s", "x", "ch", "sh"))
    return Noun(one, _IRREGULAR.get(one, regular + "s"))


_NOUNS = {one: _of(one) for one in (*_THINGS.split(), *_IRREGULAR)}


def row_noun(data: Dataset) -> Noun:
    """The user's word, or the one that the key column or the shape makes certain."""
    whole = data.as_read or data
    if stated := whole.given.get("rows_are"):
        return _stated(stated)
    return whole.cached("row noun", lambda: _found(whole))


def value_noun(column: Column) -> Noun | None:
    """What a column's values are, if its label ends in a thing that is counted: "countries"."""
    start, gap, last = column.phrase.rpartition(" ")
    known = None if column.continuous or " " in start else _NOUNS.get(last)
    return known and Noun(start + gap + known.one, start + gap + known.many)


def _stated(text: str) -> Noun:
    """From a plural, or from both forms, as in "mouse/mice"."""
    one, slash, many = (part.strip() for part in text.partition("/"))
    if slash and one and many:
        return Noun(one, many)
    text = one or many or ROW.many
    start, gap, last = text.rpartition(" ")
    if known := next((noun for noun in _NOUNS.values() if last.lower() in noun), None):
        return Noun(start + gap + known.one, start + gap + known.many)
    return Noun(
        re.sub(r"(?<=ss|sh|ch)es$|(?<=x)es$|(?<![sui])s$", "", re.sub("ies$", "y", text)), text
    )


def _found(data: Dataset) -> Noun:
    if data.media is not None:
        return _of(str(data.media.kind))
    if data.rows < FEWEST_ROWS:
        return ROW
    keys = [(c, thing) for c in data.columns if (thing := _thing(c)) and _is_key(data, c)]
    # Of several keys, the one that opens the table is its own.
    if keys and (len({thing for _, thing in keys}) == 1 or keys[0][0] is data.columns[0]):
        return ROW if totals_of(data) else _NOUNS[keys[0][1]]
    shaped = _OF_SHAPE.get(meaning_of(data).shape)
    return _of(shaped) if shaped else ROW


def _thing(column: Column) -> str | None:
    """What the column would name, if it were a key: "order_id", "Country", "customerid"."""
    words = words_of(column.name)
    if len(words) == 1 and words[0].removesuffix("id") in _NOUNS:
        bare = words[0] in _NOUNS
        # A bare "order" or "sale" with numbers in it may be a position or an amount.
        labels = not column.continuous and isinstance(next(iter(column.sample_present), 0), str)
        return (words[0] if labels else None) if bare else words[0].removesuffix("id")
    return words[0] if len(words) == 2 and words[0] in _NOUNS and words[1] in _KEYS else None


def _is_key(data: Dataset, column: Column) -> bool:
    """Only if every row has a value of its own is a count of rows one of those things."""
    if column.kind in (Kind.TIME, Kind.NUMBER) or column.sample_distinct < len(column.sample):
        return False
    return data.rows <= MOST_ROWS and not column.missing and column.distinct == data.rows
