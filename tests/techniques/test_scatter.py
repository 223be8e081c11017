import numpy as np
import pandas as pd
import pytest

from recommender import chart, read, recommend
from recommender.techniques.basic import scatter


def cloud(rows=1_058, seed=1):
    return pd.DataFrame(np.random.default_rng(seed).normal(size=(rows, 2)), columns=["x", "y"])


@pytest.mark.parametrize("shape", ["square", "circle"])
@pytest.mark.parametrize("rows", [200, 600])
def test_tuning_grows_points_only_while_most_stay_clear(rows, shape):
    one = chart(cloud(rows), "scatter", size=(400, 400), shape=shape)
    larger = chart(
        cloud(rows), "scatter", size=(400, 400), shape=shape, glyph=one.params["glyph"] + 1
    )
    assert one.verdict == "good"
    assert larger.metrics["clear_share"] < 0.75 <= one.metrics["clear_share"]


def test_a_blob_of_slivers_is_not_good_and_leads_to_the_tuned_size():
    tuned, blob = (
        chart(cloud(), "scatter", size=(400, 400), shape="circle", glyph=glyph)
        for glyph in (None, 7)
    )
    assert blob.metrics["visibility"] > 0.9 and blob.verdict != "good"
    for share in ("clear_share", "visibility", "readability"):
        assert f"{blob.metrics[share]:.0%}" in blob.legibility
    assert blob.fixes[0].params["glyph"] == tuned.params["glyph"]


def test_ties_are_named_as_the_reason_for_a_lower_index():
    one = chart(cloud().round(1), "scatter")
    assert one.metrics["visibility"] < 0.6 < 0.9 < one.readability
    assert f"{one.metrics['visibility']:.0%} of the rows have a pixel" in one.notes[0]


def test_a_pile_that_no_size_cures_is_not_drawn_as_dust():
    frame = cloud(300)
    frame[:150] *= 1e-4
    one, smallest = chart(frame, "scatter"), chart(frame, "scatter", glyph=1)
    assert one.verdict == "poor" and one.params["glyph"] == 4
    assert one.readability >= smallest.readability - 0.05


@pytest.mark.parametrize(("glyph", "rim"), [(4, 0), (5, 1), (30, 1)])
def test_a_rim_lies_within_the_pixels_that_were_counted(glyph, rim):
    marker = chart(cloud(50), "scatter", glyph=glyph).figure().data[0].marker
    assert (marker.size + marker.line.width, marker.line.width) == (glyph, rim)
    assert marker.line.color != marker.color


@pytest.mark.parametrize("missing", [0, 2_000, 5_990])
def test_no_chart_is_more_readable_than_its_bound(monkeypatch, missing):
    monkeypatch.setattr(scatter, "MOST_MERGED", 5)
    frame = cloud(6_000)
    frame.iloc[:missing, 0] = np.resize([np.nan, np.inf], missing)
    one = chart(frame, "scatter", ["x", "y"], (60, 50))
    bound = scatter.TECHNIQUE.readability_bound(one._tuned.view)
    assert one.readability <= bound == pytest.approx(min(3_000 / (6_000 - missing), 1))


def test_the_bound_spares_counts_and_changes_no_ranking(monkeypatch):
    monkeypatch.setattr(scatter, "MOST_MERGED", 5)
    frame = cloud(20_000).eval("y = x + y").eval("z = x * x + y")
    counted, count = [], scatter._count
    monkeypatch.setattr(scatter, "_count", lambda view: counted.append(view.names) or count(view))

    def ranked():
        counted.clear()
        result = recommend(read(frame), size=(120, 100))
        return len(set(counted)), result.to_dict()

    few, bounded = ranked()
    monkeypatch.setattr(scatter.Scatter, "readability_bound", lambda self, view: 1.0)
    many, plain = ranked()
    assert few < many and bounded == plain
