import numpy as np
import pandas as pd
import pytest

import recommender
from recommender.techniques.basic import scatter


def normal(rows, columns="xy", seed=0):
    values = np.random.default_rng(seed).normal(size=(rows, len(columns)))
    return pd.DataFrame(values, columns=list(columns))


def with_outliers(rows=2000, columns="xy"):
    frame = normal(rows, columns)
    frame.loc[:2, ["x", "y"]] = [[512.5, 1], [-2, 901.25], [300.75, -400.5]]
    return frame


def arrows(figure):
    return next(trace for trace in figure.data if trace.name == "Clipped")


def plain_visibility(x, y, size, glyph):
    """The index, by painting every square."""
    corners = [
        np.floor((v - v.min()) / np.ptp(v) * (side - glyph) + 0.5).astype(int)
        for v, side in zip((x, y), size, strict=True)
    ]
    return painted(*corners, np.full(len(x), glyph), size).mean()


def painted(left, bottom, sides, size):
    cover = np.zeros(size, int)
    boxes = [np.s_[x : x + s, y : y + s] for x, y, s in zip(left, bottom, sides, strict=True)]
    for box in boxes:
        cover[box] += 1
    return np.array([(cover[box] == 1).any() for box in boxes])


def test_outliers_rank_it_above_the_plain_scatterplot():
    frame = with_outliers()
    ranked = [chart.technique for chart in recommender.recommend(frame, ["x", "y"]).recommended]
    assert ranked[0] == "clipped_scatter"
    assert (
        recommender.chart(frame, "clipped_scatter").score
        > recommender.chart(frame, "scatter").score
    )


@pytest.mark.parametrize(("rows", "seed"), [(60, 0), (500, 0), (500, 1), (500, 2), (8000, 3)])
def test_it_is_not_recommended_for_normal_data(rows, seed):
    frame = normal(rows, seed=seed)
    ranked = recommender.recommend(frame, ["x", "y"]).recommended
    assert "clipped_scatter" not in [chart.technique for chart in ranked]
    assert (
        recommender.chart(frame, "clipped_scatter").score
        < recommender.chart(frame, "scatter").score
    )


def test_the_metrics_are_those_of_the_figure():
    frame = with_outliers()
    chart = recommender.chart(frame, "clipped_scatter", size=(400, 300), glyph=5)
    figure = chart.figure()
    sides = np.concatenate(
        [np.full(len(t.x), t.marker.size + t.marker.line.width) for t in figure.data]
    )
    corners = [
        np.round(
            (np.concatenate([t[name] for t in figure.data]) - low) / (high - low) * length
            - sides / 2
        )
        for name, (low, high), length in (
            ("x", figure.layout.xaxis.range, 400),
            ("y", figure.layout.yaxis.range, 300),
        )
    ]
    assert len(sides) == 2000
    visible = painted(*np.array(corners, int), sides, (400, 300))
    assert chart.metrics["visibility"] == pytest.approx(visible.mean())
    assert chart.metrics["clipped_share"] == len(arrows(figure).x) / 2000
    assert chart.metrics["visibility_unclipped"] == plain_visibility(
        frame.x, frame.y, (400, 300), 5
    )


def test_arrows_point_outward_tell_true_values_and_are_counted():
    figure = recommender.chart(with_outliers(), "clipped_scatter").figure()
    border = arrows(figure)
    symbols = dict(zip(map(tuple, border.customdata), border.marker.symbol, strict=True))
    assert symbols[512.5, 1] == "triangle-right"
    assert symbols[300.75, -400.5] == "triangle-se"
    assert f"{len(border.x)} rows" in figure.layout.title.text
    assert max(border.x) < figure.layout.xaxis.range[1] < 4


def test_a_coarser_resolution_clips_more():
    data = recommender.read(with_outliers())
    charts = [recommender.chart(data, "clipped_scatter", resolution=f) for f in (0.001, 0.01, 0.1)]
    assert np.all(np.diff([chart.metrics["clipped_share"] for chart in charts]) > 0)


def test_counting_by_pixel_agrees_with_counting_by_value(monkeypatch):
    def measured():
        return recommender.chart(with_outliers(6000), "clipped_scatter", size=(200, 200), glyph=2)

    by_value = measured()
    monkeypatch.setattr(scatter, "MOST_MERGED", 100)
    by_pixel = measured()
    assert by_pixel.metrics == pytest.approx(by_value.metrics, abs=0.002)
    assert by_pixel.figure().layout.images
    assert 901.25 in arrows(by_pixel.figure()).customdata


def test_the_panels_show_before_the_curve_and_the_border_rows():
    chart = recommender.chart(with_outliers(), "clipped_scatter")
    before, curve, rows = chart.panels()
    assert before.figure.layout.yaxis.range[1] > 900
    for line, dot in (curve.figure.data[:2], curve.figure.data[2:]):
        assert dot.y[0] == pytest.approx(max(line.y))
    assert set(rows.positions) >= {0, 1, 2}
    assert len(rows.positions) == round(chart.metrics["clipped_share"] * 2000)


def test_a_projection_names_its_columns_and_its_outliers_true_values():
    chart = recommender.chart(with_outliers(600, "xyzw"), "clipped_scatter")
    bars = chart.panels()[0].figure
    assert sorted(bars.layout.yaxis.ticktext) == list("wxyz")
    assert [np.linalg.norm(trace.x) for trace in bars.data] == pytest.approx([1, 1])
    assert any("y: 901.25" in text for text in arrows(chart.figure()).hovertext)


def test_a_projection_of_many_rows_says_that_it_samples():
    chart = recommender.chart(with_outliers(12_000, "xyz"), "clipped_scatter", glyph=2)
    assert "sample of 10,000 of the 12,000 rows" in chart.why
    assert "visibility" in chart.estimated


@pytest.mark.parametrize("glyph", [4, 8, 12])
def test_segmentation_shows_more_than_plain_pca(corpus, glyph):
    from sklearn.decomposition import PCA

    frame = pd.read_csv(corpus / "reference" / "segmentation.csv").iloc[:, :-1]
    frame = frame.loc[:, frame.std() > 0]
    data = recommender.read(frame, kinds=dict.fromkeys(frame, "number"))
    chart = recommender.chart(data, "clipped_scatter", list(frame), (400, 400), glyph=glyph)
    x, y = PCA(2).fit_transform((frame - frame.mean()) / frame.std()).T
    assert chart.metrics["visibility"] > plain_visibility(x, y, (400, 400), glyph) + 0.1
    assert chart.metrics["information_gain_bits"] > 2


def test_whole_numbers_with_a_small_range_are_left_alone():
    frame = (normal(500) * 8).round()
    metrics = recommender.chart(frame, "clipped_scatter").metrics
    assert metrics["clipped_share"] == metrics["information_gain_bits"] == 0
