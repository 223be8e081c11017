"""Flags that derive from the library's declarations, which are loaded only when needed."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import click

import recommender
from dashboard.cli import databases, startup
from recommender import ChartfitError

# Options that take several values get a flag in the singular, which may be repeated.
_REPEATED = {"kinds": "--kind", "roles": "--column-role", "levels": "--level", "labels": "--label"}
_METAVARS = {
    "integer": "N",
    "kinds": "COLUMN=KIND",
    "roles": "COLUMN=ROLE",
    "labels": "COLUMN=TEXT",
    "columns": "COLUMN",
    "column": "COLUMN",
    "file": "FILE",
}
# The options that say something of single columns, each with an example of its flag.
_BY_COLUMN = {"kinds": "--kind zip=category", "roles": "--column-role cases=running_total"}


def _reading_flag(option: "recommender.Option") -> click.Option:
    if option.type == "switch":
        return click.Option([f"--{option.name}"], is_flag=True, help=option.help)
    help, metavar = option.help, _METAVARS.get(option.type, option.name.upper())
    values = [value for value, _ in option.choices]
    if option.name in _BY_COLUMN:
        help += f" The {option.name} are {', '.join(values)}."
    elif option.closed and all(map(str.isalpha, values)):
        metavar = "|".join(values)
    return click.Option(
        [_REPEATED.get(option.name, "--" + option.name.replace("_", "-")), option.name],
        multiple=option.name in _REPEATED,
        metavar=metavar,
        help=help + " May be repeated." * (option.name in _REPEATED),
    )


class ReadingCommand(click.Command):
    """A command that reads a FILE, and so takes every reading option as a flag."""

    @cached_property
    def reading_flags(self) -> list[click.Option]:
        return [*map(_reading_flag, recommender.OPTIONS), *databases.READING_FLAGS]

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        return [*super().get_params(ctx), *self.reading_flags]

    def invoke(self, ctx: click.Context) -> Any:
        startup.load_library(ctx.params)
        return super().invoke(ctx)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        own = [flag for flag in super().get_params(ctx) if isinstance(flag, click.Option)]
        sections = {"Options": own, "Reading the file": self.reading_flags}
        for heading, flags in sections.items():
            with formatter.section(heading):
                formatter.write_dl([row for flag in flags if (row := flag.get_help_record(ctx))])


def read_file(file: Sequence[str], flags: dict[str, Any]) -> "recommender.Dataset":
    """One file as it is, or several stacked."""
    options = {name: value for name, value in flags.items() if value not in (None, (), False)}
    for name, example in _BY_COLUMN.items():
        if name in options:
            # A column's name may hold an equals sign; a kind or a role does not.
            options[name] = dict(split_assignment(t, example, last=True) for t in flags[name])
    if "labels" in options:
        options["labels"] = dict(
            split_assignment(t, '--label "qty=Units sold"') for t in flags["labels"]
        )
    return recommender.read(file[0] if len(file) == 1 else list(file), **options)


def parse_settings(technique: str, assignments: Iterable[str]) -> dict[str, Any]:
    """The `--set` flags. Their values stay text, which each setting parses itself."""
    known = [setting.name for setting in recommender.get_technique(technique).all_settings]
    settings = {}
    for text in assignments:
        name, value = split_assignment(text, "--set glyph=4")
        name = name.strip().replace("-", "_")
        if name not in known:
            raise ChartfitError(
                f"{technique} has no setting {name!r}. Its settings are {', '.join(known)}."
            )
        settings[name] = value
    return settings


def split_assignment(text: str, example: str, last: bool = False) -> tuple[str, str]:
    """The two sides of the first equals sign, or of the `last`."""
    name, sign, value = text.rpartition("=") if last else text.partition("=")
    if not (name and sign):
        raise ChartfitError(f"{text!r} needs a name, an equals sign and a value, as in {example}.")
    return name, value
