"""A ladder is a run of charts of one technique, from clearly readable to clearly not."""

from itertools import pairwise


def check_ladder(charts, readable):
    """Readability falls along the charts, and just the first `readable` are called good.

    `readable` is model-labelled, from the rendered pictures.
    """
    values = [chart.readability for chart in charts]
    assert len(charts) >= 5 and 0 < readable < len(charts)
    assert all(a >= b for a, b in pairwise(values)), values
    good = [chart.verdict == "good" for chart in charts]
    assert good == [True] * readable + [False] * (len(charts) - readable), values
    assert charts[-1].verdict == "poor", values
