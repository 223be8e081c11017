"""The flags that choose rows from a database, and those that name a server's connections."""

import re
from collections.abc import Sequence

import click

from dashboard.server.settings import DatabaseSetting
from recommender import DATABASE_ROWS, DATABASE_SECONDS, ChartfitError, PostgresAddress

READING_FLAGS = (
    click.Option(
        ["--table"],
        metavar="NAME",
        help="The table or view of a database. FILE may be postgresql://user@host/database.",
    ),
    click.Option(["--query"], metavar="SQL", help="One SELECT to run on PostgreSQL."),
    click.Option(
        ["--max-rows"],
        type=int,
        metavar="N",
        help=f"The most rows to read from PostgreSQL. Default: {DATABASE_ROWS:,}.",
    ),
    click.Option(
        ["--timeout"],
        type=float,
        metavar="SECONDS",
        help=f"How long PostgreSQL may take. Default: {DATABASE_SECONDS}.",
    ),
)
_NAME = r"\w[\w.-]{0,63}"
# An address may hold commas itself, so a list is cut only where the next one starts.
_NEXT_CONNECTION = re.compile(
    rf"(?i)(?<![=\s])[\s,]+(?=(?:{_NAME}\s*=\s*)?(?:jdbc:)?postgres[\w+]*://)"
)


class Separated(click.types.StringParamType):
    """Text whose environment variable is a list that is not cut at blanks."""

    def __init__(self, separator: str) -> None:
        self._separator = separator

    def split_envvar_value(self, rv: str) -> Sequence[str]:
        return [part.strip() for part in rv.split(self._separator) if part.strip()]


def parse_connections(lines: Sequence[str], tables: Sequence[str]) -> tuple[DatabaseSetting, ...]:
    """`lines` are `NAME=ADDRESS`, and `tables` are `NAME=TABLE`. No refusal quotes either."""
    written = [line.strip() for line in lines if line.strip() and not line.lstrip().startswith("#")]
    named = [_connection(text) for line in written for text in _NEXT_CONNECTION.split(line)]
    offered: dict[str, list[str]] = {name: [] for name, _ in named}
    for text in tables:
        name, sign, table = text.partition("=")
        if not sign and len(named) == 1:
            name, table = named[0][0], text
        if name not in offered or not table:
            raise ChartfitError(
                "--database-table takes NAME=TABLE, with the name of a --database. "
                f"The names are: {', '.join(offered) or 'none'}."
            )
        offered[name].append(table)
    return tuple(DatabaseSetting(name, address, tuple(offered[name])) for name, address in named)


def _connection(text: str) -> tuple[str, PostgresAddress]:
    if match := re.fullmatch(rf"({_NAME})\s*=(.*)", text):
        return match[1], PostgresAddress(match[2])
    address = PostgresAddress(text)
    return address.keywords.get("dbname", "database"), address
