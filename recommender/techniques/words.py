"""The released import path of `recommender.plotting.words`."""

from recommender.plotting.words import *  # noqa: F403
