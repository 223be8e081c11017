"""Heat maps of how a group's values are spread, and of what sets groups apart."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from recommender.metrics.distances import seeded_rows
from recommender.plotting import theme, words
from recommender.plotting.figure import figure
from recommender.plotting.lettering import escape, shorten, text_width
from recommender.plotting.plot import ColourBar, Plot
from recommender.techniques.common.label_fitting import fit_distinctly
from recommender.techniques.panels import FigurePanel
from recommender.techniques.projections.features import Attribute, Features

MOST_ATTRIBUTES = 16
BINS = 12
WIDTH, ROW_HEIGHT, NAME_WIDTH = 240, 20, 110
# A mean this many standard deviations from that of all rows is worth a word.
NOTABLE = 0.5
DIVERGING = (theme.MAIN, "#f7f7f7", theme.ACCENT)


def deviations(features: Features, rows: np.ndarray) -> np.ndarray:
    """How many standard deviations each attribute's mean lies from that of all rows."""
    count = len(features.attributes)
    means = features.points[rows, :count].mean(axis=0)
    return means / [attribute.spread or np.inf for attribute in features.attributes]


def distinction(features: Features, rows: np.ndarray) -> str:
    """Such as "high alcohol, low hue"; empty if the rows are like the rest."""
    away = deviations(features, rows[seeded_rows(len(rows), 2_000)])
    told = []
    for index in np.argsort(-np.abs(away), kind="stable")[:2]:
        attribute = features.attributes[index]
        signs = ("seldom", "often") if attribute.ends == ("no", "yes") else ("low", "high")
        if abs(away[index]) >= NOTABLE:
            told.append(f"{signs[int(away[index] > 0)]} {words.brief(attribute.name, 30)}")
    return ", ".join(told)


def _most_telling(features: Features, strength: np.ndarray) -> tuple[list[Attribute], str]:
    kept = np.sort(np.argsort(-strength.round(9), kind="stable")[:MOST_ATTRIBUTES])
    total = len(features.attributes)
    which = (
        f"{len(kept)} most telling"
        if np.ptp(strength) > 1e-6 * strength.max()
        else f"first {len(kept)}"
    )
    remark = f" These are the {which} of {total:,}." * (total > len(kept))
    return [features.attributes[index] for index in kept], remark


def _heat_map(
    attributes: Sequence[Attribute], trace: dict[str, Any], x: dict[str, Any], bar: ColourBar
) -> Any:
    size = WIDTH, max(110, ROW_HEIGHT * len(attributes))
    full = [attribute.name for attribute in attributes]
    names = [line for (line,) in fit_distinctly(full, lambda name, _: [shorten(name, NAME_WIDTH)])]
    fixed = {"showgrid": False, "fixedrange": True}
    y = {"tickvals": list(range(len(names))), "ticktext": [*map(escape, names)], **fixed}
    y["range"], margins = (
        [len(names) - 0.5, -0.5],
        {"left": round(max(map(text_width, names))) + 14},
    )
    heat = {"type": "heatmap", "xgap": 1, "ygap": 1, "hoverinfo": "text", **trace}
    return figure(Plot([heat], x | fixed, y, colour_bar=bar, margins=margins), size)


def shares_by_bin(features: Features, attribute: Attribute, rows: np.ndarray) -> np.ndarray:
    """The share of the rows in each equal part of the whole range; filled-in values aside."""
    rows = rows if attribute.filled is None else rows[~attribute.filled[rows]]
    along = (features.points[rows, attribute.index] - attribute.low) / (
        attribute.high - attribute.low or 1
    )
    counts = np.bincount(np.clip(along * BINS, 0, BINS - 1).astype(int), minlength=BINS)
    return counts / max(len(rows), 1)


def distribution_panel(features: Features, rows: np.ndarray) -> FigurePanel:
    """A strip for each attribute, from its lowest to its highest value in the whole table."""
    whole = len(rows) == len(features.points)
    spreads = np.array([attribute.spread for attribute in features.attributes])
    strength = spreads if whole else np.abs(deviations(features, rows))
    attributes, remark = _most_telling(features, strength)
    shares = np.array([shares_by_bin(features, attribute, rows) for attribute in attributes])
    text = [
        [
            escape(f"{words.brief(a.name)}: {words.percent(share)} of the rows")
            + escape(f" in part {part + 1} of {BINS} from {a.ends[0]} to {a.ends[1]}")
            for part, share in enumerate(strip)
        ]
        for a, strip in zip(attributes, shares, strict=True)
    ]
    scale = theme.colorscale(("#f7f7f7", *theme.RAMP))
    drawn = _heat_map(
        attributes,
        {"z": shares, "text": text, "zmin": 0, "colorscale": scale},
        {"tickvals": [0.5, BINS - 1.5], "ticktext": ["lowest", "highest"]},
        ColourBar("Share of rows", {"tickformat": ".0%"}),
    )
    caption = "Each strip runs over the column's range in all rows, and is dark where these lie."
    return FigurePanel("How the values are spread", drawn, caption + remark)


def comparison_panel(features: Features, groups: dict[str, np.ndarray]) -> FigurePanel:
    """A column for each of the named groups, coloured by how far its means are from the usual."""
    away = np.array([deviations(features, rows) for rows in groups.values()])
    attributes, remark = _most_telling(features, away.std(axis=0))
    shown = away[:, [attribute.index for attribute in attributes]].T
    text = [
        [
            escape(f"Group {name}, {words.brief(a.name)}: {value:+.1f} standard deviations")
            for name, value in zip(groups, strip, strict=True)
        ]
        for a, strip in zip(attributes, shown, strict=True)
    ]
    ticks = list(range(0, len(groups), -(-len(groups) // 14)))
    drawn = _heat_map(
        attributes,
        {
            "z": shown,
            "text": text,
            "zmin": -2,
            "zmax": 2,
            "colorscale": theme.colorscale(DIVERGING),
        },
        {
            "tickvals": ticks,
            "ticktext": [str(tick + 1) for tick in ticks],
            "tickangle": 0,
            "title": {"text": "Group"},
        },
        ColourBar("Mean", {"tickvals": [-2, 0, 2], "ticktext": ["low", "usual", "high"]}),
    )
    caption = "Each group's mean against that of all rows."
    return FigurePanel("How the groups differ", drawn, caption + remark)
