"""The released import path of `recommender.plotting.theme`."""

from recommender.plotting.theme import *  # noqa: F403
