"""Other kinds for the columns of a dataset that has been read already."""

from dataclasses import replace

from recommender.data.dataset import Dataset
from recommender.data.memory import MemoryTable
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
        notes=(*dataset.notes, *retyped.notes),
        periods={name: time for name, time in dataset.periods.items() if name not in changes},
        options={**dataset.options, "kinds": {**dataset.options.get("kinds", {}), **changes}},
    )
