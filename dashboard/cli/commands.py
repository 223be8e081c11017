"""The `chartfit` command. Whatever is slow to import is imported by the command that needs it."""

import io
import os
import sys
from pathlib import Path
from typing import Any

import click

import recommender
from dashboard.cli import files, specs
from dashboard.cli.flags import ReadingCommand, read_file
from dashboard.cli.progress import showing_progress
from dashboard.cli.serve import serve
from dashboard.cli.text import print_json, printable

REFUSED = 2


class _Chartfit(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            # A console with a narrow code page gets a name's escapes rather than a traceback.
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            return super().invoke(ctx)
        except recommender.ChartfitError as refusal:
            message = str(refusal)
        except click.UsageError as misuse:
            command = (misuse.ctx or ctx).command_path
            said = recommender.without_addresses(misuse.format_message())
            message = f"{said} See: {command} --help"
        click.echo(f"chartfit: {printable(message)}", err=True)
        ctx.exit(REFUSED)


@click.group(cls=_Chartfit, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="chartfit")
def main() -> None:
    """Find the chart that fits your data and your screen, set it up, and see why."""


main.add_command(serve)

_json = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a report.")
_columns = specs.repeated("--column -c", "columns", "NAME", "Show this column.")
_size = click.option(
    "--size",
    default="800x600",
    show_default=True,
    metavar="WxH",
    help="The plot area in pixels, without axes and legend.",
)


def _out(help: str) -> Any:
    return click.option("--out", "-o", type=click.Path(path_type=Path), metavar="FILE", help=help)


@main.command(cls=ReadingCommand)
@click.argument("file", nargs=-1, required=True)
@_json
def profile(file: tuple[str, ...], as_json: bool, **reading: Any) -> None:
    """Show how FILE is read: its columns, their kinds and their roles.

    Several files with the same columns are stacked.
    """
    from dashboard.cli import reports

    with showing_progress():
        data = read_file(file, reading)
        described, understood = data.to_dict(), recommender.understand(data)
    if as_json:
        print_json(described)
    else:
        reports.show(reports.profile(data, understood))


@main.command(cls=ReadingCommand)
@click.argument("file", nargs=-1, required=True)
@_columns
@click.option(
    "--goal",
    metavar="GOAL",
    help="What you want to see: relationship, distribution, comparison, trend, composition, "
    "hierarchy or groups.",
)
@click.option("--about", metavar="COLUMN", help="The column that you care about most.")
@specs.where_flag
@specs.derive_flag
@_size
@click.option("--top", default=10, show_default=True, metavar="N", help="How many charts to list.")
@_out("Also write the charts as one .html page, or the ranking as .json.")
@_json
def recommend(
    file: tuple[str, ...],
    columns: tuple[str, ...],
    goal: str | None,
    about: str | None,
    filters: tuple[str, ...],
    formulas: tuple[str, ...],
    size: str,
    top: int,
    out: Path | None,
    as_json: bool,
    **reading: Any,
) -> None:
    """Rank the charts that fit FILE, and say why."""
    from dashboard.cli import reports

    area, derive = recommender.parse_size(size), specs.parse_formulas(formulas)
    if out:
        for source in file:
            files.check_destination(out, files.RESULT_FORMATS, source)
    with showing_progress():
        data = read_file(file, reading)
        data = data.derive(**derive).where(*specs.parse_filters(filters, data, derive))
        result = recommender.recommend(data, columns or None, goal, area, top, about=about)
        described = result.to_dict()
        if out:
            files.write(out, files.RESULT_FORMATS[out.suffix.lower()](result, data.name))
    if as_json:
        print_json(described)
    else:
        reports.show(reports.ranking(data, result))
        _say_written(out)


@main.command(cls=ReadingCommand)
@click.argument("file", nargs=-1, metavar="FILE...")
@click.argument("technique", required=False)
@_columns
@specs.repeated("--role", "chart_roles", "ROLE=NAME", "Give a column its role, as in x=day.")
@specs.where_flag
@specs.derive_flag
@click.option("--facet", metavar="NAME", help="Draw one panel for each value of this column.")
@_size
@specs.repeated("--set", "assignments", "NAME=VALUE", "Fix a setting; the others are tuned.")
@specs.label_flags
@click.option(
    "--spec",
    "spec_file",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Start from the chart in this JSON file, such as one that --json printed.",
)
@_out(f"Write the chart to a file ending in {', '.join(files.CHART_FORMATS)}.")
@_json
def chart(
    file: tuple[str, ...], filters: tuple[str, ...], out: Path | None, as_json: bool, **flags: Any
) -> None:
    """Tune and measure one chart of FILE.

    `chartfit techniques` lists the techniques, and `chartfit techniques NAME` the roles and
    settings of one.
    """
    from dashboard.cli import reports

    file, flags["technique"] = _split_technique(file, flags["technique"])
    spec = specs.take_spec(flags)
    if out:
        for source in file:
            files.check_destination(out, files.CHART_FORMATS, source)
    with showing_progress():
        data = read_file(file, flags)
        where = [*spec.where, *specs.parse_filters(filters, data, spec.derive)]
        one = recommender.chart(data, spec.changed(recommender.Change(where=where)))
        described = one.to_dict()
        understood = None if as_json else recommender.understand(data)
        if out:
            files.write(out, files.CHART_FORMATS[out.suffix.lower()](one))
    if as_json:
        print_json(described)
    else:
        reports.show(reports.chart(one, understood))
        _say_written(out)


@main.command(cls=ReadingCommand)
@click.argument("file")
@click.argument("questions", nargs=-1, required=True, metavar="QUESTION [REFINEMENT]...")
@_size
@_out(f"Write the first answer to a file ending in {', '.join(files.CHART_FORMATS)}.")
@_json
def ask(
    file: str,
    questions: tuple[str, ...],
    size: str,
    out: Path | None,
    as_json: bool,
    **reading: Any,
) -> None:
    """Answer a question about FILE, such as "average price by region in 2024".

    Put the question in quotes. Each further one refines the chart before it: "only Europe".
    """
    from dashboard.cli import reports

    area, answer = recommender.parse_size(size), None
    if out:
        files.check_destination(out, files.CHART_FORMATS, file)
    with showing_progress():
        data = read_file((file,), reading)
        for text in questions:
            result = recommender.ask(data, text, area, answer)
            if not (answer := next(iter(result.recommended), None)):
                break
        described = result.to_dict()
        if out and answer:
            files.write(out, files.CHART_FORMATS[out.suffix.lower()](answer))
    if as_json:
        print_json(described)
    if answer is None:
        raise recommender.ChartfitError(" ".join(result.notes))
    if not as_json:
        reports.show(reports.answer(data, result))
        _say_written(out)


@main.command()
@click.argument("name", required=False)
def techniques(name: str | None) -> None:
    """List the techniques, or the settings of one."""
    from dashboard.cli import reports

    if name is None:
        reports.show(reports.techniques(recommender.all_techniques()))
    else:
        reports.show(reports.technique(recommender.get_technique(name)))


def _split_technique(
    before: tuple[str, ...], last: str | None
) -> tuple[tuple[str, ...], str | None]:
    """The last of several arguments is the technique, unless it is a file's name."""
    if last is None:
        raise click.UsageError("Missing argument 'FILE...'.")
    known = any(last == technique.name for technique in recommender.all_techniques())
    # An address must not be quoted as an unknown technique.
    is_address = recommender.without_addresses(last) != last
    is_file = not known and (os.path.isfile(last) or "." in last or is_address)
    return ((*before, last), None) if is_file or not before else (before, last)


def _say_written(out: Path | None) -> None:
    if out:
        click.echo(f"\nWrote {printable(out)}")
