"""A bar chart's reference line, target and confidence intervals."""

from dataclasses import replace

import numpy as np

from recommender.data.moments import present
from recommender.data.table import Floats
from recommender.metrics.intervals import wilson_interval
from recommender.plotting import words
from recommender.plotting.guides import Units
from recommender.semantics.meaning import frequency_column
from recommender.techniques.basic.bar.geometry import Bars, lay_out
from recommender.techniques.common import intervals, references
from recommender.techniques.common.intervals import INTERVALS, Bound
from recommender.techniques.common.references import REFERENCE, TARGET, Guides, is_set
from recommender.techniques.settings import Setting
from recommender.techniques.view import View


def counts_cases(view: View, bars: Bars) -> bool:
    """Whether the bars are numbers of cases: counted here, or tallied in the table."""
    column = bars.measure.column
    return column is None or column.unfiltered is frequency_column(view.data.unfiltered)


def base_part(view: View, bars: Bars) -> int:
    """The colour that stands on the axis in every panel, so that a line measures its share."""
    return (bars if view.split is None else lay_out(view.whole)).stacking[0]


def base_label(view: View, bars: Bars) -> str:
    assert bars.series is not None
    label = words.brief(bars.series.labels[base_part(view, bars)], 24)
    return label if label[:1].isalpha() else f"{words.name(bars.series.column)} = {label}"


def _obstacle(view: View, bars: Bars) -> str:
    if bars.mode == "share":
        counted = counts_cases(view, bars) and bars.measure.how in ("count", "sum")
        return "" if counted else "these are shares of an amount, and not rates among rows"
    if bars.mode == "stacked" and intervals.is_rate(bars.measure):
        return "stacked parts have no common base. Use mode grouped"
    if bars.series is not None and bars.measure.how == "count":
        return "intervals are for averages and rates, and not for counts. Use mode share"
    return intervals.obstacle(bars.measure, bars.rows.max() > 1)


def bounds(view: View, bars: Bars) -> tuple[Floats, Floats] | None:
    """The ends of the interval of each of the bars' `lengths`, if intervals are drawn."""
    if not is_set(view, INTERVALS) or _obstacle(view, bars):
        return None
    if bars.mode == "share":
        cases = np.nansum(bars.values, axis=1, keepdims=True)
        return wilson_interval(np.nan_to_num(bars.lengths), cases)
    keys = [groups.key for groups in (bars.groups, bars.series) if groups is not None]
    low, high = (Bound.of(bars.measure, upper).grid(view.data, keys)[0] for upper in (False, True))
    return low.reshape(len(low), -1)[bars.order], high.reshape(len(high), -1)[bars.order]


def _compared(view: View, bars: Bars) -> Floats:
    """What a line is compared with: each named bar, stack, or share that stands on the axis."""
    lengths = bars.lengths[bars.named & bars.rows.any(axis=1)]
    if bars.mode == "share":
        return np.nan_to_num(lengths[:, base_part(view, bars)])
    if bars.mode == "stacked":
        return np.nansum(lengths, axis=1)
    lengths = lengths[:, : bars.series.named] if bars.series else lengths
    return lengths[~np.isnan(lengths)]


def _reference(view: View, bars: Bars, units: Units, mark: str) -> Guides:
    measure, average = bars.measure, view[REFERENCE.name] == "average"
    if bars.mode == "share" and average:
        share = np.nansum(bars.values[:, base_part(view, bars)]) / (np.nansum(bars.values) or 1)
        return references.reference_line(f"Overall share of {base_label(view, bars)}", share, units)
    if measure.column is not None and not view.folded:
        if measure.how in ("mean", "median") and bars.combined:
            return references.reference_of_rows(view, measure.column)
        if measure.how == "ratio" and average:
            keys = [present(measure.column), *references.placed_rows(view)]
            overall = measure.by(view.data, keys).values[0]
            return references.reference_line("Ratio over all rows", overall, units)
    return references.reference_of_marks(view, _compared(view, bars), f"{mark}s", units)


def guides(view: View, bars: Bars) -> Guides:
    if not is_set(view, REFERENCE, TARGET, INTERVALS):
        return Guides()
    shares = bars.mode == "share"
    units = Units(percent=True) if shares else Units.of(bars.measure)
    mark = "named " * (not bars.named.all()) + ("stack" if bars.mode == "stacked" else "bar")

    def reached(target: float) -> str:
        claim = references.marks_reaching(_compared(view, bars), target, mark)
        if shares:
            return f"By the share of {base_label(view, bars)}, {claim[0].lower()}{claim[1:]}"
        return claim

    found = _reference(view, bars, units, mark) if is_set(view, REFERENCE) else Guides()
    bounded = shares or bars.measure.how == "share" or intervals.is_rate(bars.measure)
    found += references.target_line(view, units, reached, share=bounded)
    if is_set(view, INTERVALS):
        rate = shares or intervals.is_rate(bars.measure)
        lone = 0 if rate else int(np.count_nonzero(bars.rows == 1))
        found += intervals.interval_notes(_obstacle(view, bars), rate, lone, "bar")
    return found


def narrowed(view: View, setting: Setting) -> Setting:
    """The control of a guide as these bars need it; any other as it is."""
    if setting is INTERVALS:
        return references.offered(view, setting, not _obstacle(view, lay_out(view)))
    if setting is TARGET and ((bars := lay_out(view)).mode == "share" or bars.measure.in_percent):
        return replace(setting, help=f"{setting.help} For 40%, write 0.4.")
    return setting
