from recommender import techniques
from recommender.techniques.base import Technique
from recommender.techniques.hierarchy.base import TreeTechnique


def test_ranking_leaves_unloaded_exactly_the_techniques_that_offer_nothing():
    offering = [
        one
        for one in techniques.all_techniques()
        if one.takes_screened or type(one).propose is not Technique.propose
    ]
    assert techniques.offering_techniques(has_tree=True) == offering
    for_tables = [one for one in offering if type(one).propose is not TreeTechnique.propose]
    assert techniques.offering_techniques(has_tree=False) == for_tables
