"""What a diagram of parallel sets measures, and the same in plain words."""

import numpy as np

from recommender.data.table import Edges
from recommender.metrics.entropy import entropy
from recommender.plotting import words
from recommender.semantics.associations import Associations
from recommender.techniques.categorical import selection
from recommender.techniques.categorical.parallel_sets import highlight, tuning
from recommender.techniques.categorical.parallel_sets.chain import Chain
from recommender.techniques.categorical.parallel_sets.clutter import Clutter
from recommender.techniques.categorical.parallel_sets.diagram import Diagram
from recommender.techniques.common.label_fitting import shortfall
from recommender.techniques.settings import Metric
from recommender.techniques.view import Measurement, View

READABLE = 0.85
METRICS = (
    Metric(
        "readability",
        "Readable",
        "The lowest of three shares: rows in ribbons you can follow, rows clear of each "
        "other, and labels with room.",
    ),
    Metric(
        "traceable_share",
        "Rows in ribbons you can follow",
        "The share of rows in ribbons that are wide enough, not too steep, and not buried among "
        "others.",
        "At least 1.5 px wide; rise² ≤ (2·run)² + width²; half clear along their length, and "
        "crossed by at most 10 ribbons of half their width or more.",
    ),
    Metric(
        "thick_share",
        "Rows in wide enough ribbons",
        "The share of rows in ribbons that are at least 1.5 px wide where they are steepest.",
    ),
    Metric(
        "overlap",
        "Overlap of the ribbons",
        "The share of the ribbons' area that lies over or under another ribbon.",
    ),
    Metric(
        "uncrossed",
        "Rows clear of each other",
        "The chance that one row does not cross over another between two axes.",
        "1 − crossings / (axes − 1)",
    ),
    Metric(
        "label_room",
        "Labels with room",
        "The share of category labels that can be read, or of column names if that is lower. "
        "A shortened one counts in part.",
    ),
    Metric(
        "crossings",
        "Ribbon crossings (0 is none)",
        "How tangled the ribbons are. Wide ribbons count for more than thin ones.",
        "Σ p(x,y)·p(z,w) over ribbons that cross, Alsakran et al. (2014).",
        "number",
    ),
    Metric(
        "crossings_before",
        "Crossings before sorting",
        "The same axes in file order, with categories in alphabetical or natural order.",
        format="number",
    ),
    Metric(
        "mutual_information_bits",
        "What neighbours tell about each other",
        "Higher means that related columns stand side by side.",
        "Σ I(X;Y) over neighbouring axes, as drawn.",
        "bits",
    ),
    Metric(
        "axis_order",
        "Order of the axes",
        "Whether no other order is better, or this is only the best that a search found.",
        format="text",
    ),
)
_PROOFS = {True: "proven optimal", False: "best found, not proven", None: "as given"}


def measure_diagram(view: View, diagram: Diagram) -> Measurement:
    chain = diagram.chain
    shown = [axis.column for axis in chain.axes]
    folded = [tuning.folded_share(column, view["categories"]) for column in shown]
    return Measurement(
        diagram.readability,
        _sentence(diagram),
        {
            "traceable_share": diagram.clutter.traceable,
            "thick_share": diagram.clutter.thick,
            "overlap": max(0.0, 1 - diagram.clutter.alone),
            "uncrossed": diagram.uncrossed,
            "label_room": diagram.label_room,
            "crossings": chain.crossings,
            "crossings_before": chain.crossings_before,
            "mutual_information_bits": chain.mutual_information,
            "axis_order": _PROOFS[chain.optimal],
            "order_optimal": bool(chain.optimal),
            "left_out": [column.name for column in view.columns if column not in shown],
        },
        _finding(chain),
        (*selection.omissions(view, tuning.passing_columns(view), shown), *_notes(view, chain)),
        detail=(1 - float(np.mean(folded))) * min(1, len(shown) / min(len(view.columns), 4)),
        columns=tuple(column.name for column in shown),
    )


def _sentence(diagram: Diagram) -> str:
    chain, clutter = diagram.chain, diagram.clutter
    limited = diagram.readability < clutter.traceable
    if diagram.readability < READABLE:
        return _other_limit(diagram) if limited else _lost_rows(clutter)
    said = f"{words.percent(clutter.traceable)} of the rows run in ribbons you can follow"
    saved = 1 - chain.crossings / chain.crossings_before if chain.crossings_before else 0
    if saved >= 0.05:
        said += f", and reordering removed {words.percent(saved)} of the crossings"
    return f"{said[0].upper()}{said[1:]}." + (f" {_other_limit(diagram)}" if limited else "")


def _lost_rows(clutter: Clutter) -> str:
    return (
        f"At this size {words.percent(1 - clutter.traceable)} of the rows run in ribbons that are "
        f"hard to follow, most often because they are {clutter.cause}."
    )


def _other_limit(diagram: Diagram) -> str:
    """The limit of a diagram whose ribbons fare better than its labels or its crossings."""
    if diagram.uncrossed < diagram.label_room:
        chance = words.percent(1 - diagram.uncrossed)
        return f"Between two axes, the chance that one row crosses over another is {chance}."
    kind, read = min(diagram.label_legibility.items(), key=lambda item: item[1].mean())
    return f"At this size {shortfall(read, kind)}."


def _finding(chain: Chain) -> str:
    """The axis that tells most about the anchor, and how well it predicts it."""
    if not chain.against_anchor:
        return ""
    explained = [_explained(table) for table in chain.against_anchor]
    best = int(np.argmax(explained))
    table, share = chain.against_anchor[best], explained[best]
    teller, anchor = words.name(chain.axes[best + 1].column), words.name(chain.axes[0].column)
    if share < 0.03:
        return f"None of these columns tells much about {anchor}."
    verb = "decides" if share >= 0.999 else "nearly decides" if share >= 0.8 else "tells most about"
    knowing, blind = table.max(axis=0).sum() / table.sum(), table.sum(axis=1).max() / table.sum()
    if knowing < blind + 0.02:
        return f"Of these columns, {teller} {verb} {anchor}."
    return (
        f"Of these columns, {teller} {verb} {anchor}: a guess from it is right for "
        f"{words.percent(knowing)} of the rows, against {words.percent(blind)} without."
    )


def _explained(table: np.ndarray) -> float:
    """The share of the rows' variable that the columns' variable explains beyond chance."""
    both = entropy(table)
    joint = np.array([[entropy(table.sum(axis=1)), both], [both, entropy(table.sum(axis=0))]])
    links = Associations(("", ""), joint, np.array(table.shape), int(table.sum()), False)
    return float(links.explained[1, 0])


def _notes(view: View, chain: Chain) -> list[str]:
    notes = []
    if folded := [f"{a.folded:,} of {words.name(a.column)}" for a in chain.axes if a.folded]:
        notes.append(f"Rare categories are folded into “Other”: {words.listing(folded)}.")
    if cut := [words.name(a.column) for a in chain.axes if isinstance(a.key, Edges)]:
        notes.append(f"Values of {words.listing(cut)} are grouped in ranges of similar row counts.")
    first = chain.axes[0]
    if view["anchor"] and len(set(first.colours)) < len(first.colours):
        notes.append(f"Some categories of {words.name(first.column)} share a colour.")
    if chain.optimal is False:
        notes.append("The order of the axes is the best found, and not proven optimal.")
    if view["highlight"] and not highlight.picks_of(view):
        notes.append("Nothing is highlighted, because that category is not on its axis.")
    return notes
