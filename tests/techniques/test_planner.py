import pytest
from hypothesis import given
from hypothesis import strategies as st

from recommender import CASE_STUDIES, ChartfitError, plan_scatter, plan_treemap
from recommender.techniques.hierarchy.treemap_planner import example_tree


def test_the_case_studies_replay():
    (crowded, smaller), (tiny, screen, wall) = (
        [plan_scatter(**arguments) for _, arguments in steps] for steps in CASE_STUDIES.values()
    )
    shares = [plan.visibility for plan in (crowded, tiny, screen)]
    assert shares == pytest.approx([0.2977, 0.0362, 0.4871], abs=5e-5)
    assert (smaller.glyph, wall.window) == (5, 2_156)
    assert crowded.counted == pytest.approx(0.26, abs=0.05)


@given(st.integers(10, 10**6), st.integers(1, 30), st.floats(0.05, 0.99))
def test_the_window_found_is_the_smallest_that_is_enough(points, glyph, wanted):
    window = plan_scatter(points=points, glyph=glyph, visibility=wanted).window
    if window > 10:
        assert plan_scatter(points, window, glyph).visibility >= wanted
        assert plan_scatter(points, window - 1, glyph).visibility < wanted


def test_an_impossible_wish_is_said_to_be_so():
    plan = plan_scatter(points=300_000, window=400, visibility=0.9)
    assert not plan.feasible and "out of reach" in plan.sentence


@pytest.mark.parametrize("arguments", [{"points": 5}, {"points": -1, "window": 99, "glyph": 2}])
def test_bad_questions_are_refused(arguments):
    with pytest.raises(ChartfitError):
        plan_scatter(**arguments)


def test_the_second_case_study_ends_on_another_chart():
    plan = plan_scatter(points=300_000, glyph=1, visibility=0.9)
    assert plan.feasible and plan.verdict == "poor"
    too_large, contradicted = plan.warnings
    assert "No ordinary monitor" in too_large and "49%" in too_large
    assert "90%" in contradicted and f"{plan.counted:.0%}" in contradicted
    assert "density map" in plan.advice[0]
    assert plan.preview(500).layout.width < 600 < 2_156 < plan.preview().layout.width


def test_the_first_case_study_ends_well():
    assert "5 px" in plan_scatter(1_058, 400, 16).advice[0]
    plan = plan_scatter(1_058, 400, visibility=0.9)
    assert (plan.verdict, plan.warnings, plan.advice) == ("good", [], [])


@given(st.integers(1, 60), st.integers(1, 3_000), st.sampled_from(["even", "uneven"]))
def test_the_example_tree_has_the_size_and_height_asked_for(height, more, shape):
    tree = example_tree(height + more, height, shape)
    assert (len(tree), tree.height) == (height + more, height)


def test_an_even_tree_is_complete_and_an_uneven_one_is_harder_to_show():
    assert set(example_tree(1_111, 3, "even").child_counts) == {0, 10}
    even, uneven = (plan_treemap(5_000, 3, shape=shape) for shape in ("even", "uneven"))
    assert uneven.counted < even.counted


@pytest.mark.parametrize(("window", "share"), [(500, 1 / 1001), ((1_200, 500), 1)])
def test_a_thousand_slices_need_a_thousand_pixels(window, share):
    plan = plan_treemap(1_001, 1, window, gap=0)
    assert plan.visible_nodes == plan.counted == share
    assert plan.needs == (1_000, 1) and not plan.ruled_out


def test_slices_that_are_ruled_out_lead_to_squarish_tiles_or_to_a_summary():
    flat = plan_treemap(5_001, 1)
    assert flat.ruled_out and flat.verdict == "poor"
    assert flat.advice == ["Use squarish tiles: 100% on the example."]
    assert "summary tree" in plan_treemap(2_000, 900).advice[0]


def test_the_treemap_formula_is_contradicted_where_tiles_are_left_out():
    plan = plan_treemap(201, 1, min_tile=10)
    assert plan.feasible and plan.counted < 0.01
    assert plan.verdict == "fair" and "too hopeful" in plan.warnings[0]
    assert plan.advice[0].startswith("Use slices with the smallest gap and tiles")


@pytest.mark.parametrize(
    "wrong", [{"height": 50}, {"nodes": 1e9}, {"shape": "round"}, {"window": (0, 5)}, {"gap": None}]
)
def test_bad_treemap_questions_are_refused(wrong):
    with pytest.raises(ChartfitError):
        plan_treemap(**{"nodes": 20, "height": 2, **wrong})
