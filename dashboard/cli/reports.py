"""Profiles, rankings, charts and techniques, written for a person at a terminal."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from dashboard.cli.text import printable
from dashboard.reasons import readability_fixes, reading_of, unwarned
from recommender import counted, number

if TYPE_CHECKING:
    from recommender import (
        AskResult,
        Board,
        Column,
        Dataset,
        Metric,
        Recommendation,
        Result,
        Setting,
        Technique,
        Understanding,
    )

Report = list[RenderableType]

VERDICT_STYLES = {"good": "green", "fair": "yellow", "poor": "red"}
LONGEST_NAME = 40
# An answer with at most so many marks is printed as a table.
LISTED_VALUES = 40


def show(report: Report) -> None:
    console = Console(highlight=False)
    for part in report:
        console.print(part)


def _text(value: object, style: str = "") -> Text:
    """Rich reads markup and emoji codes in a `str`, but not in a `Text`."""
    return Text(printable(value), style)


def _table(
    headings: Sequence[str], rows: Iterable[Sequence[object]], right: Sequence[int] = ()
) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for at, heading in enumerate(headings):
        justify: Any = "right" if at in right else "left"
        table.add_column(
            _text(heading), justify=justify, overflow="fold", max_width=None if at else LONGEST_NAME
        )
    for row in rows:
        table.add_row(*map(_text, row))
    return table


def _list(heading: str, lines: Sequence[str]) -> Report:
    grid = Table.grid(padding=(0, 1))
    for line in lines:
        grid.add_row("-", _text(line))
    return ["", _text(heading, "bold"), grid] if lines else []


def _heading(data: "Dataset") -> Text:
    rows = counted(data.unfiltered.rows, "row")
    rows = f"{data.rows:,} of {rows}" if data.conditions else rows
    return Text.assemble(
        _text(data.name, "bold"), f": {rows}, {counted(len(data.columns), 'column')}"
    )


def _sentence(understood: "Understanding | None") -> Report:
    return [_text(understood.sentence)] if understood else []


def _transforms(data: "Dataset") -> Report:
    formulas = [f"{name} = {formula}" for name, formula in data.derivations.items()]
    filters = [data.describe(condition) for condition in data.conditions]
    return _list("New columns", formulas) + _list("Filters", filters)


def _extent(column: "Column") -> str:
    if not (column.continuous and column.present):
        return ""
    ends = (column.low, column.high)
    low, high = (
        f"{end:.6g}" if column.kind == "number" and end % 1 else column.label(end) for end in ends
    )
    return f"{low} to {high} {column.unit}".strip()


def profile(data: "Dataset", understood: "Understanding") -> Report:
    rows = [
        (
            c.name,
            c.kind,
            c.role,
            f"{c.missing:,}",
            f"{c.distinct:,}",
            f"{c.entropy_bits:.2f}",
            _extent(c),
        )
        for c in data.columns
    ]
    headings = ("Column", "Kind", "Role", "Missing", "Distinct", "Bits", "Range")
    report: Report = [
        _heading(data),
        *_sentence(understood),
        "",
        _table(headings, rows, right=(3, 4, 5)),
    ]
    if data.tree is not None:
        tree = data.tree.to_dict()
        shape = f"{counted(tree['nodes'], 'node')}, {counted(tree['leaves'], 'leaf', 'leaves')}"
        report += ["", f"Hierarchy: {shape}, height {tree['height']:,}"]
    if len(data.sheets) > 1:
        report += _list("Sheets or tables (choose one with --sheet)", data.sheets)
    if data.stackable:
        report += _list("Sheets with the same columns (add them with --stack)", data.stackable)
    return report + _list("Notes", data.notes)


def _entry(chart: "Recommendation", mark: str, listed: Sequence[Any]) -> RenderableType:
    """`listed` are the filters that stand above it already."""
    grid = Table.grid(padding=(0, 1))
    grid.add_column(justify="right", width=3)
    grid.add_column(overflow="fold")
    words, style = chart.verdict, VERDICT_STYLES[chart.verdict]
    if chart.warnings and chart.verdict == "good":
        words, style = "may mislead", VERDICT_STYLES["fair"]
    verdict = _text(f"{words}, score {chart.score:.2f}", style)
    name = _text(chart.technique, "bold cyan")
    grid.add_row(mark, Text.assemble(name, "  ", _text(chart.title, "bold"), "  ", verdict))
    if chart.question:
        grid.add_row("", _text(chart.question, "cyan"))
    if own := [chart.data.describe(one) for one in chart.spec.where if one not in listed]:
        grid.add_row("", _text(f"Only: {'; '.join(own)}"))
    for caution in chart.cautions:
        grid.add_row("", _text(f"Warning: {caution.text}", "bold yellow"))
        if caution.fix:
            grid.add_row("", _text(f"Fix: {caution.fix.text}", "italic"))
    grid.add_row("", _text(unwarned(chart)))
    for fix in readability_fixes(chart):
        grid.add_row("", _text(f"Try: {fix.text}", "italic"))
    return Padding(grid, (1, 0, 0, 0), expand=False)


def ranking(data: "Dataset", result: "Result") -> Report:
    report: Report = [_heading(data), *_sentence(result.understanding), *_transforms(data)]
    listed = data.conditions
    report += [_entry(chart, f"{at}.", listed) for at, chart in enumerate(result.recommended, 1)]
    if not result.recommended:
        report += ["", "No chart is readable for this data at this size."]
    if result.rejected:
        report += [
            "",
            _text("Ruled out", "bold"),
            *(_entry(c, "-", listed) for c in result.rejected),
        ]
    return report + _list("Notes", [*data.notes, *result.notes])


def answer(data: "Dataset", result: "AskResult") -> Report:
    first = result.recommended[0]
    report: Report = [_heading(data), *_list("Read as", [*reading_of(first), *result.notes])]
    report += [_entry(c, f"{at}.", first.spec.where) for at, c in enumerate(result.recommended, 1)]
    values = first.values()
    rows = [[*map(_cell, row)] for row in values.head(LISTED_VALUES).itertuples(index=False)]
    if len(values) <= LISTED_VALUES:
        numbers = [at for at, kind in enumerate(values.dtypes) if kind.kind in "if"]
        report += ["", _table([*map(printable, values.columns)], rows, numbers)]
    return report + _list("Notes", data.notes)


def board(made: "Board") -> Report:
    rows = [
        (
            tile.chart.title if tile.chart else tile.heading,
            f"{tile.box[2]} × {tile.box[3]}",
            " ".join(filter(None, [tile.problem, tile.chart.finding if tile.chart else ""])),
        )
        for tile in made.tiles
    ]
    return [_text(made.title, "bold"), "", _table(("Tile", "Size, px", "Shows"), rows)]


def _cell(value: Any) -> str:
    if value is None or value != value:
        return ""
    return number(value, 6) if isinstance(value, float) else str(value).removesuffix(" 00:00:00")


def _measure(metric: "Metric", value: Any) -> str:
    if isinstance(value, str) or not isinstance(value, int | float):
        return str(value)
    formats = {"share": "{:.1%}", "bits": "{:.2f} bits", "count": "{:,.0f}"}
    return formats[metric.format].format(value) if metric.format in formats else number(value, 4)


def chart(one: "Recommendation", understood: "Understanding | None") -> Report:
    width, height = one.size
    roles = [(role, ", ".join(names)) for role, names in one.spec.encoding.items()]
    roles += [("facet", one.spec.facet)] if one.spec.facet else []
    metrics = [
        (
            m.label,
            _measure(m, value),
            "model" if m.model else "estimate" if m.name in one.estimated else "",
        )
        for m, value in one.described_metrics
    ]
    settings = [
        (
            s.name,
            one.params[s.name],
            "given" if s.name in one.given else "tuned" * (s.default is None),
        )
        for s in one.definition.all_settings
        if one.params.get(s.name) not in (None, "")
    ]
    return [
        Text.assemble(_heading(one.data), f"; plot area {width} × {height} px"),
        *_sentence(understood),
        *_transforms(one.data),
        _entry(one, "", one.spec.where),
        *("", _table(("Measure", "Value", ""), metrics, right=(1,))),
        *(("", _table(("Role", "Column"), roles)) if roles else ()),
        *("", _table(("Setting", "Value", ""), settings)),
        *_list("Notes", one.data.notes),
    ]


def techniques(listed: Iterable["Technique"]) -> Report:
    return [_table(("Technique", "Use"), ((one.name, one.purpose) for one in listed))]


def _allowed(setting: "Setting") -> str:
    if setting.type == "choice":
        return ", ".join(value for value, _ in setting.choices)
    if setting.minimum is not None and setting.maximum is not None:
        return f"{setting.minimum:g} to {setting.maximum:g} {setting.unit}".strip()
    return {"bool": "true, false", "column": "a column", "text": "text"}.get(
        setting.type, "a number"
    )


def technique(one: "Technique") -> Report:
    rows = [
        (s.name, _allowed(s), "tuned" if s.default is None else s.default, s.help)
        for s in one.all_settings
    ]
    about = _text(f"{one.purpose} It needs {one.takes}. {one.limit}")
    roles = [(r.name, r.label, r.sort.wording, "optional" * (not r.required)) for r in one.roles]
    return [
        _text(one.label, "bold"),
        about,
        *(("", _table(("--role", "Meaning", "Takes", ""), roles)) if roles else ()),
        "",
        _table(("--set", "Values", "Default", "Meaning"), rows),
    ]
