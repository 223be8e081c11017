"""What the bars show, in a sentence that holds."""

import numpy as np

from recommender.plotting import words
from recommender.plotting.aggregates import STEPWISE
from recommender.plotting.comparison import FEW_FOR_SHARE, Comparison, few_rows, is_thin
from recommender.semantics.lexicon import means
from recommender.techniques.basic.bar.geometry import Bars
from recommender.techniques.basic.bar.guides import counts_cases
from recommender.techniques.view import View


def _counts_rows(bars: Bars) -> bool:
    return bars.measure.column is None and bars.measure.how not in STEPWISE


def _shares(view: View, bars: Bars) -> tuple[int, Comparison]:
    """The colour that tells most, and its share of each bar."""
    assert bars.series is not None
    values = np.nan_to_num(bars.values)
    totals = values.sum(axis=1)
    shares = values / np.where(totals > 0, totals, np.nan)[:, None]
    rows = totals if counts_cases(view, bars) else bars.rows.sum(axis=1)
    few = FEW_FOR_SHARE if counts_cases(view, bars) else 0
    named = bars.series.named
    if named == 2:
        # Of an outcome's two values, the news is the yes, or else the rarer.
        yes = [means(label, "yes") or label == "1" for label in bars.series.labels[:2]]
        colour = yes.index(True) if any(yes) else int(values[:, :2].sum(axis=0).argmin())
    else:
        solid = shares[bars.named & (totals > 0) & ~is_thin(rows, few), :named]
        colour = int(np.ptp(solid, axis=0).argmax()) if solid.size else 0
    axes = [(bars.groups, bars.order)]
    return colour, Comparison.of(view.data, axes, shares[:, colour], rows, few)


def comparison(view: View, bars: Bars) -> Comparison:
    """The values as drawn."""
    if bars.mode == "share":
        return _shares(view, bars)[1]
    axes = [(bars.groups, bars.order)]
    if bars.series is not None:
        axes.append((bars.series, np.arange(bars.values.shape[1])))
    return Comparison.of(view.data, axes, bars.values, bars.rows, few_rows(bars.measure))


def _shares_finding(view: View, bars: Bars) -> str:
    assert bars.series is not None
    colour, shares = _shares(view, bars)
    if (ends := shares.ends()) is None:
        return ""
    high, low = (int(tied[0]) for tied in ends)
    part, x = words.brief(bars.series.labels[colour]), words.name(bars.groups.column)
    first, last = (words.percent(shares.values[at]) for at in (high, low))
    top, bottom = (shares.label(at) for at in (high, low))
    if view.folded and bars.measure.column is None:
        opening, places = f"“{part}” is the answer of", (f"to “{top}”", f"to “{bottom}”")
        everywhere = "to every question"
    else:
        opening, everywhere = f"{part} makes up", f"in every {x}"
        if counts_cases(view, bars):
            opening = f"{words.name(bars.series.column)} is {part} for"
        places = f"of {top}", f"of {bottom}"
        # "43% of 1" and "43% of Yes" say nothing without the column's name.
        if any(not label[:1].isalpha() or means(label, "yes", "no") for label in (top, bottom)):
            places = f"where {x} is {top}", f"where it is {bottom}"
    if first == last:
        return shares.hedged(f"{opening} {first} {everywhere}.")
    return shares.hedged(
        f"{opening} {first} {places[0]}{shares.basis(high)}, "
        f"against {last} {places[1]}{shares.basis(low)}."
    )


def _counts_finding(view: View, bars: Bars) -> str:
    counts = bars.rows[bars.named, 0]
    labels = np.array(bars.axis.labels, object)[bars.named]
    name = words.name(bars.groups.column)
    if len(counts) < 2:
        return ""
    if counts.min() == counts.max() and not bars.groups.folded:
        return f"Each value of {name} has {bars.measure.noun.counted(int(counts[0]))}."
    top = [words.brief(label) for label in labels[counts == counts.max()]]
    share = words.percent(counts.max() / bars.rows.sum())
    rows = bars.measure.noun.many
    claim = f"The commonest value of {name} is {top[0]}, with {share} of the {rows}."
    if len(top) > 1:
        claim = f"The commonest values of {name} are {words.listing(top, 3)}, each with {share}."
    # The named values are the commonest of all panels, which those of one panel need not be.
    hidden = view.split is not None and bars.rows[bars.other].sum() > counts.max()
    return f"Among those shown: {claim}" if hidden else claim


def finding(view: View, bars: Bars, name: str = "") -> str:
    """`name` stands in for that of the column that is measured."""
    if bars.series is None and _counts_rows(bars):
        return _counts_finding(view, bars)
    if bars.series is not None and (bars.mode == "share" or _counts_rows(bars)):
        return _shares_finding(view, bars)
    subject = bars.measure.title(bars.combined, name)
    subject = f"The {subject.lower()}" if view.folded else subject
    return comparison(view, bars).extremes(subject, bars.measure)
