"""Answer scales, listed choices and shared wording, and finding them in a table."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import recommender
from recommender import Kind
from recommender.semantics.answers import find_scale
from recommender.semantics.choices import find_separator
from recommender.semantics.stems import lift_stem
from recommender.semantics.surveys import batteries
from tests.techniques.questionnaires import CHOICES, GRID, TOOLS, YES_NO, google_forms, ticks

SIGNS = {"-": -1, "0": 0, "+": 1}


@pytest.mark.parametrize(
    ("steps", "sides"),
    [
        ("Strongly disagree;Disagree;Neither agree nor disagree;Agree;Strongly agree", "--0++"),
        ("Disagree;Neutral;Agree;Strongly agree", "-0++"),
        ("Somewhat agree;Agree;Strongly agree", "+++"),
        ("Very dissatisfied;Dissatisfied;Satisfied;Very satisfied", "--++"),
        (
            "Not at all likely;Slightly likely;Moderately likely;Very likely;Extremely likely",
            "--0++",
        ),
        ("Not at all important;Not very important;Somewhat important;Very important", "--++"),
        ("Never;Rarely;Sometimes;Often;Always", "--0++"),
        ("Poor;Fair;Good;Excellent", "--++"),
        ("En desacuerdo;Ni de acuerdo ni en desacuerdo;De acuerdo;Muy de acuerdo", "-0++"),
        ("Nada importante;Poco importante;Importante;Muy importante", "--++"),
        ("Muito insatisfeito;Insatisfeito;Neutro;Satisfeito", "--0+"),
        ("Pas du tout d'accord;Plutôt pas d'accord;Plutôt d'accord;Tout à fait d'accord", "--++"),
        ("Unwichtig;Eher unwichtig;Teils/teils;Wichtig;Sehr wichtig", "--0++"),
        ("1 - Not at all;2;3;4;5 - Very much", "--0++"),
        ("5 - Strongly disagree;4;3;2;1 - Strongly agree", "--0++"),
        ("-2;-1;0;1;2", "--0++"),
    ],
)
def test_a_scale_has_its_order_and_its_middle(steps, sides):
    scale = find_scale([sorted([*steps.split(";"), "Don't know", "Weiß nicht"])])
    assert scale.steps == tuple(steps.split(";"))
    assert scale.sides == tuple(SIGNS[sign] for sign in sides)
    assert set(scale.aside) == {"Don't know", "Weiß nicht"}


@pytest.mark.parametrize(
    ("labels", "first", "last", "aside"),
    [
        ("2 3 5", 1, 5, ""),
        ("1 4 7 99", 1, 7, "99"),
        ("0 3 8", 0, 10, ""),
        ("1 2 3 4 5 9", 1, 5, "9"),
    ],
)
def test_numbers_get_the_steps_that_nobody_chose(labels, first, last, aside):
    scale = find_scale([labels.split()])
    assert scale.steps == tuple(map(str, range(first, last + 1)))
    assert scale.aside == tuple(aside.split())


@pytest.mark.parametrize(
    "answers",
    [[["North", "South"]], [["Agree", "Disagree"], ["Never", "Often"]], [["12", "40", "7"]]],
)
def test_other_labels_are_no_scale(answers):
    assert find_scale(answers) is None


@pytest.mark.parametrize(
    ("names", "stem", "items"),
    [
        (["Rate us [Price]", "Rate us [Pace: fast?]"], "Rate us", ["Price", "Pace: fast?"]),
        (["Which? Tea", "Which? Tonic"], "Which?", ["Tea", "Tonic"]),
        (
            ["Is pay vital in a job?", "Is fun vital in a job?"],
            "Is … vital in a job?",
            ["pay", "fun"],
        ),
        (["I like tea", "I like milk"], "", ["I like tea", "I like milk"]),
    ],
)
def test_shared_wording_is_lifted_out(names, stem, items):
    assert lift_stem(names) == (stem, items)


@given(st.sampled_from([", ", ";", "; ", "|", "\n"]), st.integers(0, 1000))
def test_listed_choices_are_split_into_those_that_were_joined(sign, seed):
    options = np.array([*CHOICES, "Yes, at work", "Yes, at home", "Over $1,000"])
    chosen = np.random.default_rng(seed).random((150, len(options))) < 0.4
    lists = [options[row].tolist() for row in chosen if row.any()]
    cells = [sign.join(one) for one in lists]
    assert find_separator(cells).lists(cells) == lists


@pytest.mark.parametrize(
    "cells",
    [
        [f"{town}, {state}" for town in ("Salem", "Troy", "Dover") for state in ("OR", "NY", "OH")],
        [f"{a}, {b}" for a in ("James", "Lee", "Scott") for b in ("James", "Lee", "Scott")],
        ["$0 - $9,999", "$10,000 - $24,999", "$25,000 - $49,999", "$50,000+"],
        ["Toys", "Toys|Cars", "Toys|Dolls", "Food", "Food|Tea", "Food|Tea|Green", "Toys|Cars|Red"],
        [f"It came on day {n}, which was {n % 7} days late, sadly" for n in range(50)],
    ],
)
def test_names_addresses_paths_and_prose_list_no_choices(cells):
    assert find_separator(cells) is None


def test_listed_choices_are_not_read_as_free_text_unless_they_were_stored_so():
    options = np.array([f"Something about topic {letter}" for letter in "ABCDEFGHIJKL"])
    chosen = np.random.default_rng(0).random((200, 12)) < 0.4
    frame = pd.DataFrame({"Interests": ["; ".join(options[row]) for row in chosen], "n": 1.5})
    assert recommender.read(frame).column("Interests").kind is Kind.CATEGORY
    assert recommender.read(frame, layout_rules=1).column("Interests").kind is Kind.TEXT


def found(frame):
    return [(one.form, [c.name for c in one.columns]) for one in batteries(recommender.read(frame))]


def test_the_sets_of_questions_are_found():
    assert found(google_forms()) == [("scale", GRID), ("yes", YES_NO), ("choices", [TOOLS])]


def test_numbered_scales_of_different_lengths_stay_apart():
    rng = np.random.default_rng(0)
    tops = {"A1": 5, "A2": 5, "A3": 5, "B1": 7, "B2": 7, "B3": 7, "education": 7}
    frame = pd.DataFrame({name: rng.integers(1, top + 1, 200) for name, top in tops.items()})
    assert found(frame) == [("scale", ["A1", "A2", "A3"]), ("scale", ["B1", "B2", "B3"])]


def test_small_counts_and_flags_are_no_survey():
    rng = np.random.default_rng(0)
    counts = {name: rng.integers(1, 6, 80) for name in ("bedrooms", "floors", "cars")}
    flags = dict(zip(("garden", "pool", "cellar"), ticks(80).T.astype(int), strict=False))
    assert found(pd.DataFrame(counts | flags)) == []
