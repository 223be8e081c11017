"""Loads the library while the user is still looking for a file, so that the wait is not theirs."""

from functools import cache

import recommender
from dashboard.runtime.jobs import NO_TAB, Jobs

_ROWS = (f"{n * 7 % 23}.5,{n * n % 31}.5,{'abc'[n % 3]},2024-01-{n + 1:02}\n" for n in range(30))
_TABLE = "x,y,kind,day\n" + "".join(_ROWS)


def preload(jobs: Jobs) -> None:
    if not _rank_a_sample.cache_info().currsize:
        jobs.want("preload", _rank_a_sample, NO_TAB, background=True)


@cache
def _rank_a_sample() -> None:
    for chart in recommender.recommend(_TABLE, top=3).recommended:
        chart.thumbnail()
