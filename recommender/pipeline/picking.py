"""From a click on a mark or a legend entry to what it offers: filters, highlights and a note."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import Any

from recommender.data.conditions import RELATIVE, Condition
from recommender.formatting import brief
from recommender.pipeline.output import plots
from recommender.pipeline.styling import column_names, highlightable
from recommender.pipeline.tuning import Tuned
from recommender.plotting import highlights, theme
from recommender.plotting.axes import LabelAxis
from recommender.plotting.multiples import EMPTY
from recommender.plotting.notes import is_joined, key_at, locate
from recommender.plotting.pixels import Frame
from recommender.plotting.plot import Plot, Trace
from recommender.spec import Change, finite
from recommender.style import MOST_HIGHLIGHTS, Note
from recommender.techniques.common.clicks import clicked_number

_OPPOSITES = {"in": "not in", "not in": "in", "missing": "not missing"}

Pick = tuple[str, Condition | None]


def filters_at(tuned: Tuned, point: Mapping[str, Any]) -> list[Change]:
    """`point` is plotly's, and comes from a browser, so nothing in it is taken on trust."""
    if (clicked := _clicked(plots(tuned), point)) is None:
        return []
    applied, changes = tuned.view.data.conditions, []
    for label, only in dict(_picks(*clicked[1:], point)).items():
        # A column that folding made is not in the data.
        if only is not None and (only.column in tuned.view.names or not tuned.panel.folded):
            without = only._replace(op=_OPPOSITES[only.op])
            # A chart of nothing but gaps cannot be drawn.
            for word, condition in (("Only", only), ("Without", without))[only.op == "missing" :]:
                changes.append(
                    Change(where=_with(applied, condition), text=f"{word} {brief(label)}")
                )
    return changes


def highlights_at(tuned: Tuned, point: Mapping[str, Any]) -> list[Change]:
    """For each label of the mark, the change that highlights it, or that ends its highlight."""
    if (clicked := _clicked(drawn := plots(tuned), point)) is None:
        return []
    labels = dict(_picks(*clicked[1:], point))
    chosen, changes = tuned.chart.style.get("highlight", ()), []
    for entry in dict.fromkeys(e for own in highlightable(tuned.chart, drawn) for e in own):
        if entry.label in labels and entry.among(chosen):
            rest = [key for key in chosen if key not in entry]
            changes.append(
                Change(style={"highlight": rest}, text=f"Stop highlighting {brief(entry.label)}")
            )
        elif entry.label in labels and len(chosen) < MOST_HIGHLIGHTS:
            more = [*chosen, entry.key]
            changes.append(
                Change(style={"highlight": more}, text=f"Highlight {brief(entry.label)}")
            )
    return changes


def note_at(tuned: Tuned, point: Mapping[str, Any]) -> Note | None:
    """A note without a text that points at the mark, if one can."""
    clicked = None if point.get("legend") else _clicked(plots(tuned), point)
    if clicked is None or (frame := Frame.of(clicked[1], tuned.view.size)) is None:
        return None
    (panel, plot, trace), names = clicked, column_names(tuned.chart)
    keys = [
        key_at(axis, point.get(side), names) for axis, side in zip(frame.axes, "xy", strict=True)
    ]
    at, y = keys[::-1] if plot.flipped else keys
    note = Note(at or "", "", panel=tuned.chart.panels.names[panel])
    if is_joined(trace) or trace.get("type") == "box":
        group = trace.get("legendgroup", "")
        named = {t.get("name") for t in plot.traces if t is trace or t.get("legendgroup") == group}
        own = (e.key for e in highlights.series(plot, names) if theme.legend_name(e.label) in named)
        note = note._replace(series=next(own, ""))
    else:
        note = note._replace(y=y or "")
    return note if at and locate(plot, note, names) else None


def _clicked(
    drawn: Sequence[Plot | None], point: Mapping[str, Any]
) -> tuple[int, Plot, Trace] | None:
    """The panel, the plot and the trace of a click."""
    filled = [plot or EMPTY for plot in drawn]
    traces = [(at, plot, trace) for at, plot in enumerate(filled) for trace in plot.traces]
    number = _place(point.get("curveNumber"), len(traces))
    return None if number is None else traces[number]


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
    entries = list(zip_longest(plot.legend.labels, plot.legend.conditions))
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
