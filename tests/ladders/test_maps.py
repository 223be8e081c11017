from recommender import chart, read
from tests.benchmarks.maps import clustered_table
from tests.ladders.ladder import check_ladder


def group_ladder():
    data = read(clustered_table(600, 8))
    steps = [(6, 760, 460), (20, 760, 460), (30, 480, 300), (60, 400, 240), (100, 240, 150)]
    return [
        chart(data, "hierarchical_projection", size=(width, height), groups=groups, method="pca")
        for groups, width, height in steps
    ]


def point_ladder():
    return [
        chart(clustered_table(rows, 8), "projection", size=(480, 300), glyph=glyph, method="pca")
        for rows, glyph in [(100, 6), (400, 4), (1_500, 8), (4_000, 8), (8_000, 12)]
    ]


def test_groups_are_readable_until_their_numbers_cover_them():
    check_ladder(group_ladder(), readable=3)


def test_points_are_readable_until_they_merge():
    check_ladder(point_ladder(), readable=2)
