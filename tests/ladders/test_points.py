"""Ladders for the scatterplot and the crowded charts. Where "good" ends is model-labelled."""

import numpy as np
import pandas as pd
import pytest

import recommender
from tests.ladders.ladder import check_ladder

SIZE = (400, 300)


def table(values):
    return recommender.read(pd.DataFrame(values).add_prefix("c"))


def cloud(rows, seed=0):
    return table(np.random.default_rng(seed).normal(size=(rows, 2)))


def profiles(rows):
    random = np.random.default_rng(0)
    centres = random.random((3, 6))
    return table(centres[random.integers(0, 3, rows)] + 0.12 * random.normal(size=(rows, 6)))


def growing_points():
    data = cloud(1_058, 1)
    return [
        recommender.chart(data, "scatter", size=(400, 400), glyph=glyph, shape="circle")
        for glyph in (3, 5, 7, 10, 16)
    ]


def more_points():
    counts = (100, 500, 2_000, 15_000, 60_000)
    return [recommender.chart(cloud(rows), "scatter", size=SIZE, glyph=3) for rows in counts]


def zoomed(rows, **settings):
    data = table(np.random.default_rng(0).standard_t(1.5, (rows, 2)))
    return recommender.chart(data, "clipped_scatter", size=SIZE, shape="circle", **settings)


def growing_zoomed_points():
    return [zoomed(600, glyph=glyph) for glyph in (2, 4, 9, 14, 24)]


def discs(*steps):
    data = cloud(3_000)
    return [recommender.chart(data, "cluster_scatter", size=s, clusters=k) for k, s in steps]


def shrinking_discs():
    return discs((20, SIZE), (60, SIZE), (200, (300, 220)), (200, (220, 160)), (200, (160, 120)))


def too_few_discs():
    return discs(*((count, SIZE) for count in (20, 10, 3, 2, 1)))


def lines(data, clusters):
    return recommender.chart(data, "parallel_coordinates", size=SIZE, clusters=clusters)


def more_lines():
    return [lines(profiles(rows), 0) for rows in (10, 30, 60, 250, 1_000)]


def more_bands():
    data = profiles(300)
    return [lines(data, clusters) for clusters in (3, 6, 14, 20, 30)]


LADDERS = {
    growing_points: 2,
    more_points: 2,
    growing_zoomed_points: 3,
    shrinking_discs: 2,
    too_few_discs: 2,
    more_lines: 3,
    more_bands: 2,
}


@pytest.mark.parametrize("ladder", LADDERS)
def test_readability_falls_and_good_ends_where_the_picture_does(ladder):
    check_ladder(ladder(), LADDERS[ladder])


def test_a_window_that_leaves_half_of_the_rows_on_its_border_is_not_good():
    random = np.random.default_rng(0)
    data = table(random.normal(size=(300, 2)) * random.lognormal(0, 2, (300, 1)))
    chart = recommender.chart(data, "clipped_scatter", size=SIZE, resolution=0.25, glyph=3)
    assert chart.metrics["clear_share"] > 0.9 and chart.verdict != "good"
    assert chart.legibility.startswith(f"{chart.metrics['clipped_share']:.0%} of the rows lie on")
