"""Ladders of the everyday charts. Where "good" ends is model-labelled, from the pictures."""

import numpy as np
import pandas as pd
import pytest

from recommender import chart
from tests.ladders.ladder import check_ladder

SIZE = (600, 360)


def names(count):
    return [f"item {at}" for at in range(count)]


def normal(*shape):
    return np.random.default_rng(0).normal(size=shape)


def ever_more_bars():
    for count in (6, 15, 26, 45, 120):
        frame = pd.DataFrame({"item": names(count), "sales": np.linspace(100, 20, count)})
        yield chart(frame, "bar", ["item", "sales"], SIZE, bars=count)


def ever_shorter_bars():
    for power in (0.5, 1.2, 3.6, 6, 9):
        frame = pd.DataFrame({"item": names(20), "sales": 1e4 / np.arange(1, 21) ** power})
        # The last has a second colour, and so no numbers beside its bars.
        columns = ["item", "sales", *["shop"] * (power == 9)]
        frame = pd.concat([frame.assign(shop="north"), frame.assign(shop="south")])
        yield chart(frame, "bar", columns, SIZE, bars=20, aggregate="sum")


def lines(levels):
    frame = pd.DataFrame(levels, columns=names(levels.shape[1])).rename_axis("step").reset_index()
    return chart(frame, "line", list(frame), SIZE, relative=False)


def ever_more_tangled_lines():
    for gap in (8, 3, 0.7, 0.3, 0):
        yield lines(50 + normal(40, 7) + gap * np.arange(7))


def ever_closer_lines():
    rise = np.linspace(0, 1, 30)[:, None]
    for parting in (0, 0.15, 0.8, 0.9, 1):
        # The last two of eight lines run as one until they part.
        levels = 10 + 3 * rise + np.arange(8.0)
        levels[:, 7:] = levels[:, 6:7] + 4 * (rise - parting).clip(0)
        yield lines(levels)


def ever_more_jumpy_lines():
    for points in (20, 100, 600, 1500, 5000):
        yield lines(50 + normal(points, 1))


def ever_thinner_slices():
    for ratio in (0.9, 0.6, 0.42, 0.25, 0.05):
        frame = pd.DataFrame({"item": names(6), "sales": 1000 * ratio ** np.arange(6)})
        yield chart(frame, "pie", ["item", "sales"], SIZE, slices=6)


def ever_more_squeezed_histograms():
    for outlier in (4, 20, 50, 200, 5000):
        frame = pd.DataFrame({"weight": [*normal(2000), outlier]})
        yield chart(frame, "histogram", ["weight"], SIZE, bins=40, trim=False)


def ever_flatter_boxes():
    for outlier in (4, 30, 100, 200, 5000):
        weights = (normal(200, 6) * np.linspace(0.6, 1.6, 6)).ravel()
        frame = pd.DataFrame({"item": names(6) * 200, "weight": [*weights[1:], outlier]})
        yield chart(frame, "box", ["item", "weight"], SIZE, boxes=6, trim=False)


def heat_map(largest, **settings):
    sales = np.random.default_rng(0).uniform(1000, 9000, 22 * 16)
    sales[40] = largest
    cells = pd.MultiIndex.from_product([names(22), names(16)], names=["shop", "item"])
    frame = pd.DataFrame({"sales": sales}, cells).reset_index()
    return chart(frame, "heatmap", list(frame), SIZE, across=22, down=16, **settings)


def ever_paler_cells():
    return (heat_map(largest, log=False) for largest in (9e3, 3e4, 1.2e5, 3e5, 1e7))


def ever_more_squeezed_densities():
    for outlier in (4, 15, 80, 300, 5000):
        frame = pd.DataFrame([*normal(3000, 2), (outlier, outlier)], columns=["width", "depth"])
        yield chart(frame, "density", list(frame), SIZE, cell=6, trim=False)


# Each with the number of its charts that can be read, and words of the last one's sentence.
LADDERS = [
    (ever_more_bars, 3, "labels could be read"),
    (ever_shorter_bars, 2, "too short to compare"),
    (ever_more_tangled_lines, 2, "hide each other"),
    (ever_closer_lines, 2, "Item 6 cannot be followed"),
    (ever_more_jumpy_lines, 2, "jumps too fast"),
    (ever_thinner_slices, 2, "too thin"),
    (ever_more_squeezed_histograms, 2, "Two bars swallow"),
    (ever_flatter_boxes, 2, "squeezed flat"),
    (ever_paler_cells, 2, "too pale"),
    (ever_more_squeezed_densities, 2, "crowd into"),
]


@pytest.mark.parametrize(("ladder", "readable", "cause"), LADDERS)
def test_good_ends_where_the_picture_does(ladder, readable, cause):
    charts = list(ladder())
    check_ladder(charts, readable)
    assert cause in charts[-1].legibility


def test_tuning_cures_pale_cells_with_a_log_scale():
    even, skewed = heat_map(9e3), heat_map(1e7)
    assert not even.params["log"]
    assert skewed.params["log"] and skewed.verdict == "good"
    assert "log scale" in skewed.why
