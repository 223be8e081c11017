"""What limits a bar chart: its labels, the thickness and length of its bars, and its colours."""

import numpy as np

from recommender.data.table import Floats
from recommender.plotting import words
from recommender.techniques.basic.bar.geometry import Bars, is_numbered
from recommender.techniques.basic.bar.guides import bounds
from recommender.techniques.basic.bar.lengths import length_range
from recommender.techniques.common.limits import (
    Limit,
    colour_limit,
    comparable,
    label_sentence,
    tightest,
)
from recommender.techniques.view import View

THINNEST = 3
SHORTEST = 3


def room_limit(bars: Bars) -> Limit:
    """The share of groups with a legible label, and less if their bars are too thin."""
    legible = bars.axis.legible
    sentence = label_sentence(int(legible.sum()), len(legible))
    if legible.all():
        sentence = f"The bars would be only {words.number(bars.thickness, 2)} px thick."
    return Limit(float(legible.mean()) * min(1.0, bars.thickness / THINNEST), sentence)


def pixel_lengths(view: View, bars: Bars) -> Floats:
    """The length of each bar or stack. Of shares, it is that of all parts but the largest."""
    lengths = np.abs(bars.lengths)
    if bars.mode != "grouped":
        parts = np.sort(np.nan_to_num(lengths), axis=1)
        lengths = (parts[:, :-1] if bars.mode == "share" else parts).sum(axis=1)
    low, high = length_range(view, bars)
    return lengths[~np.isnan(lengths)] * view.size[bars.axis.across] / (high - low)


def _length_limit(view: View, bars: Bars) -> Limit:
    lengths = pixel_lengths(view, bars)
    # A bar of no length says exactly what it should.
    drawn, count = lengths[lengths > 0], len(lengths)
    if not len(drawn):
        return Limit(
            1.0, f"No bar has {'parts' if bars.mode == 'share' else 'a length'} to compare."
        )
    short = int(np.count_nonzero(drawn < SHORTEST))
    numbered = short > 0 and is_numbered(view, bars, bounds(view, bars) is not None)
    if bars.mode == "share":
        sentence = "Every bar's smaller parts are long enough to see."
        if short:
            sentence = (
                f"In {short} of the {count} bars, all parts but one are too short to compare."
            )
    elif short:
        sentence = (
            f"{short} of the {count} bars {'is' if short == 1 else 'are'} under {SHORTEST} px"
        )
        sentence += " long, too short to compare" + " except by the numbers" * numbered + "."
    elif count == 1:
        sentence = f"The one bar is {drawn.min():,.0f} px long."
    else:
        sentence = f"All {count} bars can be compared; the shortest"
        sentence += f"{' that is not zero' * (len(drawn) < count)} is {drawn.min():,.0f} px long."
    return Limit(comparable(count, short, numbered), sentence)


def limit(view: View, bars: Bars) -> Limit:
    colours = np.array(bars.series.colours)[bars.rows.any(axis=0)].tolist() if bars.series else []
    return tightest(_length_limit(view, bars), room_limit(bars), colour_limit(colours))
