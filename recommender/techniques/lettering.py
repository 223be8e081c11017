"""The released import path of `recommender.plotting.lettering`."""

from recommender.plotting.lettering import *  # noqa: F403
