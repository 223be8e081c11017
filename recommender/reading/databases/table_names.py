"""The names of a server's tables, as people write them and as SQL needs them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from recommender.errors import ChartfitError
from recommender.formatting import quoted
from recommender.reading.notes import listed

DEFAULT_SCHEMA = "public"
LISTED_TABLES = 50
_PART = r'"(?:[^"]|"")+"|[^."]+'


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


class TableName(NamedTuple):
    """As text it is `orders` or `sales.orders`, with quotes around a part that holds a dot."""

    schema: str
    name: str

    @classmethod
    def parse(cls, text: str) -> "TableName":
        if not (match := re.fullmatch(rf"(?:({_PART})\.)?({_PART})", text)):
            return cls(DEFAULT_SCHEMA, text)
        parts = match[1] or DEFAULT_SCHEMA, match[2]
        return cls(*(p[1:-1].replace('""', '"') if p.startswith('"') else p for p in parts))

    def __str__(self) -> str:
        parts = [self.name] if self.schema == DEFAULT_SCHEMA else self
        return ".".join(identifier(part) if re.search('[."]', part) else part for part in parts)

    @property
    def sql(self) -> str:
        return ".".join(map(identifier, self))

    def matches(self, pattern: str) -> bool:
        """Whether `pattern` names it. A `*` stands for any part of a schema's or table's name."""
        return all(
            re.fullmatch(".*".join(map(re.escape, wanted.split("*"))), own, re.DOTALL)
            for wanted, own in zip(self.parse(pattern), self, strict=True)
        )


def find_table(wanted: str, tables: Sequence[TableName]) -> TableName:
    """The table of that very name; else the only one that differs in case, or in its schema."""
    exact = TableName.parse(wanted)
    folded = str(exact).casefold()
    for found in (
        [table for table in tables if table == exact],
        [table for table in tables if str(table).casefold() == folded],
        [table for table in tables if table.name.casefold() == wanted.casefold()],
    ):
        if len(found) == 1:
            return found[0]
        if found:
            names = listed(map(str, found), LISTED_TABLES)
            raise ChartfitError(f"Several tables are called {quoted(wanted)}: {names}. Choose one.")
    raise ChartfitError(
        f"There is no table or view {quoted(wanted)} that this user may read. {on_offer(tables)}"
    )


def on_offer(tables: Sequence[TableName]) -> str:
    if not tables:
        return "The database has none for this user: check its name, and grant SELECT."
    return f"The database has {listed(map(str, tables), LISTED_TABLES)}."
