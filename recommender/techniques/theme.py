"""The released import path of `recommender.plotting.theme` and `recommender.plotting.canvas`."""

from recommender.plotting.canvas import *  # noqa: F403
from recommender.plotting.theme import *  # noqa: F403
