"""A chart as a Python script that makes it again."""

import textwrap
from collections.abc import Sequence

from recommender.ranking.recommendation import Recommendation
from recommender.reading.databases.addresses import PostgresAddress, is_address


def _comment(text: str) -> list[str]:
    """Without the characters that would end a comment, or the file."""
    printable = "".join(char if char.isprintable() else " " for char in text)
    return [f"# {line}" for line in textwrap.wrap(printable, 96)]


def to_code(chart: Recommendation, source: str | Sequence[str] | None = None) -> str:
    """A Python script that makes this very chart from the file `source`, or a list of files.

    Without `source` it names the file that was read, or the database without its password. Every
    value is written with `repr`, so text from the data stays text.
    """
    chart = chart.measured()
    data = chart.data
    source = source or list(data.files) or data.source
    origin = (
        list(map(str, source)) if isinstance(source, list | tuple) else str(source or data.name)
    )
    reading = [repr(origin)]
    if on_server := is_address(origin):
        reading = [repr(str(PostgresAddress(str(origin))))]
        reading += [f"{name}={value!r}" for name, value in data.selection.items()]
    reading += [f"{name}={value!r}" for name, value in data.given.items()]
    arguments = ["data", repr(chart.technique)]
    more = chart.arguments
    if chart.asked_columns and "encoding" not in more:
        arguments.append(f"columns={chart.asked_columns!r}")
    arguments.append(f"size={chart.size!r}")
    arguments += [f"{name}={value!r}" for name, value in (more | chart.given).items()]
    free = {name: value for name, value in chart.params.items() if name not in chart.given}
    shown = [f"    # {name}={value!r}," for name, value in free.items() if value not in (None, "")]
    lines = ["import recommender", ""]
    if not source:
        lines.append("# Put the path of your file, or your DataFrame, in place of this name.")
    if on_server:
        lines.append("# The password is taken from PGPASSWORD or ~/.pgpass.")
    lines.append(f"data = recommender.read({', '.join(reading)})")
    lines += [line for warning in chart.warnings for line in _comment(f"Warning: {warning}")]
    lines.append("chart = recommender.chart(")
    lines += [f"    {argument}," for argument in arguments]
    lines += ["    # Tuned or left at their defaults. Uncomment one to fix it.", *shown] * bool(
        shown
    )
    lines += [")", "figure = chart.figure()", "", 'if __name__ == "__main__":']
    lines += ["    print(chart.why)", "    figure.show(config=recommender.PLOT_CONFIG)", ""]
    return "\n".join(lines)
