"""The clipped scatterplot (Kang et al. 2018): zoomed in on the bulk, outliers on the border."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recommender.data.column import Column
from recommender.data.dataset import Dataset
from recommender.metrics.visibility import Overlap
from recommender.plotting import words
from recommender.plotting.aggregates import COUNT
from recommender.plotting.figure import Captions, figure
from recommender.plotting.plot import Plot
from recommender.spec import Change
from recommender.techniques.base import Technique
from recommender.techniques.common import glyphs
from recommender.techniques.common.column_choice import companion_category, full_numbers
from recommender.techniques.common.row_numbers import row_values
from recommender.techniques.common.side_panels import Rows, picked_rows, sample_of
from recommender.techniques.crowded.clipped_scatter import figures, outliers
from recommender.techniques.crowded.clipped_scatter.geometry import clip, lists_points
from recommender.techniques.crowded.clipped_scatter.viewport import (
    PROJECTED_ROWS,
    Viewport,
    channels,
    is_projected,
    numbers,
    quick_viewport,
    unclipped,
    viewport_of,
)
from recommender.techniques.panels import FigurePanel, Panel, RowsPanel
from recommender.techniques.roles import ALL_COLUMNS, CATEGORY, NUMBER, Encoded, Role, fill
from recommender.techniques.settings import Metric, Setting
from recommender.techniques.view import Goal, Measurement, Proposal, Values, View

# With fewer numbers, a few charts of pairs show them all, on axes that can be read.
PROPOSED_COLUMNS = range(6, 31)
# With fewer of the rows inside the window, it no longer shows the bulk, and readability falls.
BULK = 2 / 3


class ClippedScatter(Technique):
    name = "clipped_scatter"
    label = "Zoomed scatterplot"
    faceted = False
    takes = "two or more number columns, and perhaps one category for colour"
    purpose = "Zooms in on the bulk of the rows when a few far-off ones squeeze it into a corner."
    limit = "Points inside the window hide each other when there are many for the space."
    goals = (Goal.RELATIONSHIP, Goal.GROUPS)
    familiarity = 0.8
    threshold = glyphs.MIN_VISIBILITY
    roles = (
        Role("x", "Horizontal", NUMBER, required=False),
        Role("y", "Vertical", NUMBER, required=False),
        Role("numbers", "Numbers to mix", NUMBER, required=False, most=ALL_COLUMNS.most),
        Role("colour", "Colour", CATEGORY, required=False),
    )
    settings = (
        Setting(
            "resolution",
            "Smallest difference you can see",
            "float",
            "As a share of the axis. The coarser it is, the further the chart zooms in.",
            0.01,
            0.0001,
            0.25,
            log=True,
        ),
        glyphs.GLYPH,
        glyphs.SHAPE,
        Setting(
            "projection",
            "Axes",
            "choice",
            "How three or more columns are mixed into two axes.",
            "best",
            choices=(("best", "Most informative"), ("principal", "Principal components")),
        ),
    )
    metrics = (
        replace(
            glyphs.READABILITY,
            help=f"Counted inside the window. {glyphs.READABILITY.help} It is lower if over a "
            "third of the rows lie on the border.",
            formula=f"{glyphs.READABILITY.formula} At most 1.5 × (1 − clipped_share).",
        ),
        glyphs.CLEAR_SHARE,
        glyphs.VISIBILITY,
        Metric(
            "visibility_unclipped",
            "The same without zooming",
            "Rows with a pixel of their own in the whole range, with points of the same size.",
            "Visibility index of the plain scatterplot, or of plain principal components.",
        ),
        Metric("clipped_share", "Rows on the border", "Rows that lie beyond the axes."),
        Metric(
            "information_gain_bits",
            "Gained by zooming",
            "Each bit a point is like placing it twice as precisely.",
            "Information content a point, less that of the unclipped view (Kang et al. 2018).",
            "bits",
        ),
        Metric(
            "information_bits",
            "Information a point",
            "How much the chart tells someone who knew only the overall spread.",
            "Σ inside [z²/2σ² + ½ ln 2πσ² − ln 2fc] − n_out ln Φ(−c/σ), for both axes, ÷ n ln 2.",
            "bits",
        ),
    )

    def encode(self, data: Dataset, columns: Sequence[Column]) -> Encoded | None:
        count = sum(map(NUMBER.accepts, columns))
        unused = ("x", "y") if count > 2 else ()
        return fill([r for r in self.roles if r.name not in unused], columns) if count > 1 else None

    def conflict(self, data: Dataset, encoded: Encoded) -> str | None:
        x, y, more = (len(encoded.get(role, ())) for role in ("x", "y", "numbers"))
        if x != y or x + y + more < 2:
            return "Choose a horizontal and a vertical column, or else two or more numbers to mix."
        return None

    def offered_roles(self, view: View) -> Sequence[Role]:
        return [r for r in self.roles if r.name in ("numbers", "colour", *view.encoding)]

    def propose(self, data: Dataset) -> Iterable[Proposal]:
        scaled = full_numbers(data)
        # A projection of a longer table draws a sample, which misses most of the far-off rows.
        if len(scaled) not in PROPOSED_COLUMNS or data.rows > PROJECTED_ROWS:
            return
        if any(outliers.stretch(data, column) >= outliers.STRETCHED for column in scaled):
            yield Proposal((*scaled, *companion_category(data, scaled)), 0.5)

    def choose(self, data: Dataset) -> Proposal | None:
        scaled = full_numbers(data)
        if len(scaled) < 2:
            return None
        return Proposal((*scaled, *companion_category(data, scaled)), 0.5)

    def prefer(self, view: View) -> Mapping[str, Any]:
        return {"shape": "circle"}

    def suitability(self, view: View) -> float:
        """As far as zooming in shows more points, which is measured."""
        gain = outliers.visibility_gain(view)
        return 0.0 if gain < outliers.LEAST_GAIN else min(1.0, 0.6 + gain)

    def serves(self, view: View) -> tuple[Goal, ...]:
        return self.goals[::-1] if len(view.columns) > 2 else self.goals

    def tune(self, view: View) -> Mapping[str, Any]:
        return {} if view["glyph"] is not None else {"glyph": _glyph(view, viewport_of(view))}

    def screen(self, view: View) -> tuple[Mapping[str, Any], Measurement] | None:
        if not is_projected(view) and lists_points(view):
            return None
        quick = quick_viewport(view)
        glyph = view["glyph"] or (_glyph(view, quick) if is_projected(view) else 1)
        view = view.having(glyph=glyph)
        measured = _measure(view, quick, quick.opened())
        if not is_projected(view):
            after, before = (
                outliers.crowded_readability(clip(view, one), view.data.rows * glyph**2)
                for one in (quick, quick.opened())
            )
            overlap = Overlap(view.data.rows, after, after)
            share, sentence = _readability(overlap, measured.metrics["clipped_share"], glyph)
            shares = {"clear_share": after, "visibility": after, "visibility_unclipped": before}
            metrics = {**measured.metrics, **shares}
            measured = replace(measured, readability=share, sentence=sentence, metrics=metrics)
        return {"glyph": glyph}, measured

    def measure(self, view: View) -> Measurement:
        return _measure(view, viewport_of(view), unclipped(view))

    def title(self, view: View) -> str:
        zoomed = any(side.zoom > 1 for side in quick_viewport(view).sides)
        return f"{_subject(view)}{channels(view).phrase}" + ", zoomed in on the bulk" * zoomed

    def plot(self, view: View) -> Plot:
        return figures.plot(view, viewport_of(view))

    def values(self, view: View) -> Values:
        clipped = clip(view, viewport := viewport_of(view))
        marks, axes = clipped.placed.marks, [column.name for column in numbers(view)]
        if viewport.positions is not None:
            yield from row_values(view.data, viewport.positions, numbers(view))
            axes = ["across", "up"]
        yield from zip(axes, (marks.x, marks.y), strict=True)
        yield from channels(view).category_cells(marks.colours)
        yield from ((COUNT, marks.counts), ("on the border", clipped.outside))

    def is_slow(self, view: View) -> bool:
        return view.data.rows > 2_000_000 or len(view.columns) > 200

    def remedies(self, view: View) -> Iterable[Change]:
        yield from self.retunings(view)
        for coarser in (0.03, 0.1):
            if coarser > view["resolution"]:
                yield Change({"resolution": coarser}, text="Zoom in further")
        for finer in (0.01, 0.001):
            if finer < view["resolution"]:
                yield Change({"resolution": finer}, text="Zoom in less")
        if lists_points(view):
            yield from self.larger_windows(view)
        if not is_projected(view):
            yield Change(technique="density", columns=tuple(c.name for c in numbers(view)))

    def narrow(self, view: View, setting: Setting) -> Setting:
        if setting.name == "glyph":
            return glyphs.narrowed_glyph(view)
        if setting.name == "projection":
            return replace(setting, control=is_projected(view))
        return setting

    def panels(self, view: View) -> list[Panel]:
        after = viewport_of(view)
        same_axes = not is_projected(view) or view["projection"] == "principal"
        outline = [figures.window_outline(after)] * same_axes
        before = figure(
            figures.plot(view, unclipped(view), *outline), view.size, Captions(_subject(view))
        )
        shown = "The box marks the window above." if same_axes else "Plain principal components."
        panels: list[Panel] = [
            FigurePanel("Before zooming", before, f"The whole range, at the same size. {shown}"),
            FigurePanel(
                "Why this window",
                figures.information_curve(view, after),
                "A narrower window places points more precisely, but leaves more of them on the "
                "border. The dots mark the windows in use.",
            ),
        ]
        if after.weights is not None:
            caption = "Columns are standardised first, so their weights can be compared."
            chart = figures.weights_chart(view, after.weights)
            panels.insert(0, FigurePanel("What makes up each axis", chart, caption))
        return panels + _border_rows(view, after)


def _subject(view: View) -> str:
    if is_projected(view):
        return f"{len(numbers(view))} number columns in one view"
    return " against ".join(map(words.name, numbers(view)[::-1]))


def _glyph(view: View, chosen: Viewport) -> int:
    def overlap(glyph: int) -> Overlap:
        return clip(view.having(glyph=glyph), chosen).overlap

    return glyphs.tuned_glyph(overlap, view["min_visibility"], view.size)


def _readability(overlap: Overlap, clipped_share: float, glyph: int) -> tuple[float, str]:
    """The lesser of the two limits, and the sentence that leads with it."""
    sentence = glyphs.overlap_sentence(overlap, glyph, "points inside")
    if (inside := (1 - clipped_share) / BULK) >= overlap.readability:
        return overlap.readability, sentence
    border = words.percent(clipped_share).capitalize()
    return (
        inside,
        f"{border} of the rows lie on the border, where their values are lost. {sentence}",
    )


def _measure(view: View, chosen: Viewport, plain: Viewport) -> Measurement:
    after, before = clip(view, chosen), clip(view, plain)
    share, marks = after.rows_outside / after.rows, len(after.across)
    metrics = {
        "clear_share": after.overlap.clear,
        "visibility": after.visibility,
        "visibility_unclipped": before.visibility,
        "clipped_share": share,
        "information_gain_bits": (chosen.information - plain.information) / math.log(2),
        "information_bits": chosen.information / math.log(2),
    }
    sampled = chosen.looked_at < view.data.rows
    drawn_from = view.data.rows if chosen.marks is None else chosen.looked_at
    notes = (*words.left_out(drawn_from - after.rows, numbers(view)), *channels(view).notes)
    if after.tied:
        notes += glyphs.tie_notes(after.rows, marks, after.visibility)
    estimated = ["information_gain_bits", "information_bits"]
    if sampled and chosen.marks is not None:
        estimated = ["readability", *metrics]
        notes += (f"It is based on {sample_of(view, chosen.looked_at)}.",)
    elif sampled:
        notes += (
            f"The window is chosen on {sample_of(view, chosen.looked_at)}; "
            "all rows are drawn and counted.",
        )
    finding = "No row lies far enough out to be worth clipping."
    if after.rows_outside:
        outside = f"{words.count(after.rows_outside, 'row')} ({words.percent(share)})"
        if drawn_from < view.data.rows:
            outside = f"{words.percent(share)} of the rows"
        finding = (
            f"Zooming in gives the bulk {words.number(math.prod(s.zoom for s in chosen.sides), 2)} "
            f"times the room, and leaves {outside} on the border."
        )
    piled = min(1, 4 * marks / after.rows) ** 0.3 if after.tied else 1
    return Measurement(
        *_readability(after.overlap, share, view["glyph"]),
        metrics,
        finding,
        notes,
        detail=glyphs.glyph_detail(view["glyph"]) * (1 - share) * piled,
        estimated=tuple(estimated) if sampled else (),
    )


def _border_rows(view: View, chosen: Viewport) -> list[Panel]:
    title, clipped = "Rows on the border", clip(view, chosen)
    if not clipped.rows_outside:
        return []
    if chosen.positions is not None:
        positions = np.sort(chosen.positions[clipped.outside])
        return [RowsPanel(title, positions, "One row for each arrow.")]

    def outside(rows: Rows) -> NDArray[np.bool_]:
        x, y = (rows[column.name] for column in numbers(view))
        return (chosen.sides[0].beyond(x) | chosen.sides[1].beyond(y) != 0) & ~np.isnan(x + y)

    return [picked_rows(view, title, outside)]


TECHNIQUE = ClippedScatter()
