"""From a click on a mark or a legend entry to the filters "only this" and "without this"."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from recommender.data.conditions import RELATIVE, Condition
from recommender.formatting import brief
from recommender.pipeline.output import plots
from recommender.pipeline.tuning import Tuned
from recommender.plotting import theme
from recommender.plotting.axes import LabelAxis
from recommender.plotting.multiples import EMPTY
from recommender.plotting.plot import Plot, Trace
from recommender.spec import Change, finite
from recommender.techniques.common.clicks import clicked_number

_OPPOSITES = {"in": "not in", "not in": "in", "missing": "not missing"}

Pick = tuple[str, Condition | None]


def filters_at(tuned: Tuned, point: Mapping[str, Any]) -> list[Change]:
    """`point` is plotly's, and comes from a browser, so nothing in it is taken on trust."""
    drawn = [plot or EMPTY for plot in plots(tuned)]
    traces = [(plot, trace) for plot in drawn for trace in plot.traces]
    if (number := _place(point.get("curveNumber"), len(traces))) is None:
        return []
    applied, changes = tuned.view.data.conditions, []
    for label, only in dict(_picks(*traces[number], point)).items():
        # A column that folding made is not in the data.
        if only is not None and (only.column in tuned.view.names or not tuned.panel.folded):
            without = only._replace(op=_OPPOSITES[only.op])
            # A chart of nothing but gaps cannot be drawn.
            for word, condition in (("Only", only), ("Without", without))[only.op == "missing" :]:
                changes.append(
                    Change(where=_with(applied, condition), text=f"{word} {brief(label)}")
                )
    return changes


def _place(value: Any, count: int) -> int | None:
    number = finite(value)
    return round(number) if number is not None and 0 <= round(number) < count else None


def _picks(plot: Plot, trace: Trace, point: Mapping[str, Any]) -> Iterator[Pick]:
    if not point.get("legend"):
        for axis, along in ((plot.x, point.get("x")), (plot.y, point.get("y"))):
            if (
                isinstance(axis, LabelAxis)
                and (at := _place(along, len(axis.conditions))) is not None
            ):
                yield axis.labels[at], axis.conditions[at]
        number = clicked_number(point, range(2**31))
        if plot.pick is not None and number is not None and (own := plot.pick(number)):
            yield own
    if plot.legend is None:
        return
    entries = list(zip(plot.legend.labels, plot.legend.conditions, strict=False))
    if trace.get("type") != "pie":
        yield from (entry for entry in entries if theme.legend_name(entry[0]) == trace.get("name"))
    elif (at := _place(point.get("pointNumber"), len(entries))) is not None:
        yield entries[at]
    else:
        yield from (
            e
            for e, name in zip(entries, trace["labels"], strict=False)
            if name == point.get("label")
        )


def _with(applied: Sequence[Condition], new: Condition) -> list[Condition]:
    """The conditions with one more, merged with a list of the same column's values."""
    if any(old.op in RELATIVE for old in applied):
        # Last, so that "the top ten" and "the latest" still mean the rows that were on show.
        return [*applied, new]
    for at, old in enumerate(applied):
        if old.column == new.column and {old.op, new.op} <= {"in", "not in"}:
            if new.op == "in":
                merged = new
            elif old.op == "not in":
                merged = new._replace(value=tuple(dict.fromkeys([*old.value, *new.value])))
            elif set(new.value) <= set(old.value):
                merged = old._replace(value=tuple(v for v in old.value if v not in new.value))
            else:
                continue
            return [*applied[:at], merged, *applied[at + 1 :]]
    return [*applied, new]
