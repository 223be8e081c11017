"""Ladders of the three categorical charts. Where "good" ends is model-labelled."""

import numpy as np
import pytest

import recommender
from tests.categorical import dataset, drifting, linked
from tests.ladders.ladder import check_ladder

SIZE = (760, 460)
AS_FILED = {"order": "file", "sort_categories": False, "spacing": "even"}


def chart(technique, columns, size=SIZE, **settings):
    return recommender.chart(dataset(columns), technique, list(columns), size, **settings)


def tangled_sets():
    rungs = (3, 0.05), (4, 0.15), (5, 0.25), (6, 0.7), (7, 1), (12, 1)
    return [
        chart("parallel_sets", drifting(4, size, noise), anchor="c0", categories=size)
        for size, noise in rungs
    ]


def squeezed_sets():
    columns = linked(2000, [2] + [4] * 29, seed=1)
    return [
        chart("parallel_sets", dict([*columns.items()][:axes]), categories=4, **AS_FILED)
        for axes in (2, 4, 12, 20, 30)
    ]


def questions(count):
    columns = linked(200, [2 + at % 5 for at in range(count)])
    return {f"question {at}": column for at, column in enumerate(columns.values())}


def matrices():
    return [chart("association_matrix", questions(n)) for n in (6, 18, 35, 60, 100, 150)]


def clouds():
    return [chart("entropy_cloud", questions(n), (500, 300)) for n in (6, 15, 25, 60, 100, 200)]


@pytest.mark.parametrize(
    ("ladder", "readable"), [(tangled_sets, 3), (squeezed_sets, 2), (matrices, 3), (clouds, 4)]
)
def test_readability_falls_with_the_picture(ladder, readable):
    check_ladder(ladder(), readable)


def test_each_step_of_the_paper_makes_mushroom_more_readable(corpus):
    data = recommender.read(corpus / "reference" / "mushroom.csv")
    baseline, untangled, optimised = (
        recommender.chart(data, "parallel_sets", size=SIZE, axes=23, categories=12, **settings)
        for settings in (AS_FILED, {"order": "file"}, {})
    )
    assert np.diff([c.readability for c in (baseline, untangled, optimised)]).min() > 0.03
    assert baseline.readability < 0.65 and "too steep" in baseline.legibility
    assert optimised.verdict == "good"
    assert any("related columns" in fix.text and fix.sufficient for fix in baseline.fixes)


def test_the_papers_optimised_votes_are_good_and_its_baseline_is_not(corpus):
    data = recommender.read(corpus / "reference" / "votes.csv")
    optimised, baseline = (
        recommender.chart(data, "parallel_sets", size=SIZE, axes=17, **settings)
        for settings in ({}, AS_FILED)
    )
    assert optimised.verdict == "good" and baseline.verdict != "good"
