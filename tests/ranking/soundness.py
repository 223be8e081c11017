"""What must hold for every result, whatever the table."""

import json

import recommender

MOST_BYTES = 2_500_000
# These show rows by name, or take text as their subject.
MAPS = ("projection", "hierarchical_projection")


def check_advice(chart):
    for fix in chart.fixes:
        followed = recommender.chart(chart.data, fix.technique, fix.columns, fix.size, **fix.params)
        assert followed.readability == fix.readability, fix.text
        assert fix.sufficient == (followed.verdict == "good"), fix.text
    return len(chart.fixes)


def check_result(data, result, asked=False):
    """Raises on the first fault. Returns how many pieces of advice were followed."""
    json.dumps(result.to_dict(), allow_nan=False)
    scores = [chart.score for chart in result.recommended]
    assert scores == sorted(scores, reverse=True)
    for chart in result.recommended:
        assert 0 <= chart.score <= 1 and 0 <= chart.readability <= 1 and chart.why, chart
        assert (chart.verdict == "good") == (chart.readability >= chart.threshold), chart
        figure = chart.figure()
        assert len(figure.to_json()) < MOST_BYTES, chart
        layout, margin = figure.layout, figure.layout.margin
        area = layout.width - margin.l - margin.r, layout.height - margin.t - margin.b
        assert area == chart.size, chart
        if not asked and chart.technique not in MAPS and data.tree is None and data.rows > 1:
            unfit = [name for name in chart.columns if not data.column(name).chartable]
            named = chart.spec.encoding.get("label", ())
            unfit = [name for name in unfit if name not in (*data.periods, *named)]
            assert not unfit, (chart, unfit)
    return sum(check_advice(chart) for chart in [*result.recommended, *result.rejected])
