"""The flags that describe a chart, and the `ChartSpec` that they add up to."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

import recommender
from dashboard.cli.flags import parse_settings, split_assignment
from recommender import ChartfitError

LARGEST_SPEC_BYTES = 10 * 2**20
_LABEL_FLAGS = {
    "title": ("--title", "Your own title."),
    "subtitle": ("--subtitle", "A line under the title."),
    "x": ("--x-title", "The title of the horizontal axis, or of the bars' labels."),
    "y": ("--y-title", "The title of the vertical axis, or of the bars' lengths."),
    "source": ("--source", "Where the data comes from, shown under the chart."),
}

Command = Callable[..., Any]


def repeated(flag: str, name: str, metavar: str, help: str) -> Callable[[Command], Command]:
    return click.option(
        *flag.split(), name, multiple=True, metavar=metavar, help=f"{help} May be repeated."
    )


where_flag = repeated(
    "--where",
    "filters",
    "FILTER",
    'Keep only some rows: "region in North,East", "day >= 2024-01-01", "price between 5 and 9", '
    '"product top 10 by sales", "day latest month", "note contains late", "age not missing".',
)
derive_flag = repeated(
    "--derive",
    "formulas",
    "NAME=FORMULA",
    'Add a column: "margin=[profit] / [sales]", "weekday=weekday([day])".',
)


def label_flags(command: Command) -> Command:
    for name, (flag, help) in reversed(_LABEL_FLAGS.items()):
        command = click.option(flag, f"label_{name}", metavar="TEXT", help=help)(command)
    return command


def style_flags(command: Command) -> Command:
    flags = (
        repeated(
            "--highlight", "highlights", "LABEL", "Colour this bar or line, and grey the rest."
        ),
        repeated(
            "--note",
            "notes",
            "AT=TEXT",
            'Put a note on a mark: "2024-03=Price rise", or on one line: "North@2024-03=Sale".',
        ),
        click.option(
            "--line-labels",
            type=click.Choice(["ends", "legend"]),
            help="Where lines are named. Default: at their ends, if the names fit.",
        ),
        click.option(
            "--palette",
            metavar="NAME|COLOURS",
            help='standard, ocean, earth, berry, or your own colours: "#003366,#e87722".',
        ),
    )
    for flag in reversed(flags):
        command = flag(command)
    return command


def _take_style(flags: dict[str, Any]) -> dict[str, Any]:
    notes = []
    for written in flags.pop("notes"):
        mark, text = split_assignment(written, '--note "2024-03=Price rise"')
        series, _, at = mark.rpartition("@")
        notes.append({"at": at.strip(), "text": text, "series": series.strip()})
    style = {"highlight": flags.pop("highlights"), "notes": notes}
    style |= {name: flags.pop(name) for name in ("line_labels", "palette")}
    return {name: value for name, value in style.items() if value}


def parse_formulas(formulas: Iterable[str]) -> dict[str, str]:
    pairs = (split_assignment(text, '--derive "margin=[profit] / [sales]"') for text in formulas)
    return {name.strip(): formula.strip() for name, formula in pairs}


def parse_filters(
    filters: Iterable[str], data: "recommender.Dataset", derived: Iterable[str]
) -> list["recommender.Condition"]:
    from dashboard.condition_syntax import parse_condition

    names = {column.name for column in data.columns} | set(derived)
    return [parse_condition(text, names) for text in filters]


def take_spec(flags: dict[str, Any]) -> "recommender.ChartSpec":
    """Takes the chart's own flags out of `flags`. They override what `--spec` holds."""
    technique, path, size = (flags.pop(name) for name in ("technique", "spec_file", "size"))
    if not (technique or path):
        raise click.UsageError("Missing argument 'TECHNIQUE'. Name one, or give --spec FILE.")
    spec = _read_spec(path) if path else recommender.ChartSpec(technique)
    technique = technique or spec.technique
    by_default = click.get_current_context().get_parameter_source("size")
    keeps_size = spec.size and by_default is click.core.ParameterSource.DEFAULT
    labels = {name: flags.pop(f"label_{name}") for name in _LABEL_FLAGS}
    spec = spec.changed(
        recommender.Change(technique=technique, columns=flags.pop("columns") or None)
    )
    roles = _parse_roles(flags.pop("chart_roles"))
    spec = spec.changed(
        recommender.Change(
            parse_settings(technique, flags.pop("assignments")),
            None if keeps_size else recommender.parse_size(size),
            encoding={**spec.encoding, **roles} if roles else None,
            facet=flags.pop("facet"),
            labels={name: text for name, text in labels.items() if text is not None},
            style=_take_style(flags),
        )
    )
    return replace(spec, derive={**spec.derive, **parse_formulas(flags.pop("formulas"))})


def _parse_roles(assignments: Iterable[str]) -> dict[str, list[str]]:
    roles: dict[str, list[str]] = {}
    for text in assignments:
        role, name = split_assignment(text, "--role x=day")
        roles.setdefault(role.strip(), []).extend(filter(None, [name]))
    return roles


def _read_spec(path: Path) -> "recommender.ChartSpec":
    try:
        with path.open("rb") as file:
            written = json.loads(file.read(LARGEST_SPEC_BYTES))
    except OSError as error:
        raise ChartfitError(f"--spec {str(path)!r} cannot be read: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise ChartfitError(
            f"--spec {str(path)!r} is not JSON ({error}). `chartfit chart --json` prints one."
        ) from None
    if isinstance(written, Mapping) and "spec" in written:
        written = written["spec"]
    return recommender.ChartSpec.from_dict(written)
