"""Other kinds for the columns of a dataset that has been read already."""

from dataclasses import replace

from recommender.data.column import Kind
from recommender.data.dataset import Dataset
from recommender.data.memory import MemoryTable
from recommender.errors import ChartfitError
from recommender.formatting import quoted
from recommender.reading.options import ReadOptions
from recommender.reading.raw import RawTable
from recommender.reading.values.columns import interpret


def with_kinds(dataset: Dataset, options: ReadOptions) -> Dataset:
    """The dataset with the kinds that `options` asks for; its other columns stay as they are."""
    wanted = {dataset.column(name).name: kind for name, kind in (options.kinds or {}).items()}
    changes = {name: kind for name, kind in wanted.items() if dataset.column(name).kind != kind}
    if not changes or not isinstance(dataset.table, MemoryTable):
        return dataset
    arrow = dataset.table.arrow
    grains = {name: dataset.column(name).grain for name in changes}
    raw = replace(RawTable.of_arrow(arrow.select(list(changes))), grains=grains)
    retyped = interpret(raw, replace(options, kinds=changes))
    notes = retyped.dataset(dataset.name, MemoryTable(retyped.table)).notes
    for name in changes:
        arrow = arrow.set_column(arrow.column_names.index(name), name, retyped.table[name])
    table, rules = MemoryTable(arrow), {rule.name: rule for rule in retyped.rules}
    return replace(
        dataset,
        table=table,
        columns=tuple(
            rules[c.name].column(table) if c.name in rules else replace(c, table=table)
            for c in dataset.columns
        ),
        notes=(*dataset.notes, *notes),
        periods={name: time for name, time in dataset.periods.items() if name not in changes},
        options={**dataset.options, "kinds": {**dataset.options.get("kinds", {}), **changes}},
    )


def with_derived_kind(dataset: Dataset, name: str, kind: Kind) -> Dataset:
    """A derived number, such as a year, may serve as a category. Its values stay numbers."""
    column = dataset.column(name)
    if column.kind is kind:
        return dataset
    if column.kind is not Kind.NUMBER or kind is not Kind.CATEGORY:
        raise ChartfitError(
            f"The derived column {quoted(name)} cannot be read as {kind}. Change its formula."
        )
    order = tuple(map(column.label, sorted(column.frequencies.values)))
    changed = replace(column, kind=kind, order=order)
    return replace(dataset, columns=tuple(changed if c is column else c for c in dataset.columns))
