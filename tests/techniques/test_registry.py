from recommender import techniques
from recommender.techniques.base import Technique


def test_ranking_leaves_unloaded_exactly_the_techniques_that_offer_nothing():
    offering = [
        one
        for one in techniques.all_techniques()
        if one.takes_screened or type(one).propose is not Technique.propose
    ]
    assert techniques.offering_techniques() == offering
