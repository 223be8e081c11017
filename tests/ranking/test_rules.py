"""Each rule earns its place: its case holds with it, and fails once it is switched off."""

import re
from pathlib import Path

import numpy as np
import pytest

import recommender
from recommender.ranking import catalogue, scores, weights
from recommender.ranking.candidates import candidates
from recommender.ranking.relations import relation
from recommender.ranking.rule import Effect
from tests.ranking.rule_cases import CASES
from tests.ranking.rule_probes import offer, offered
from tests.ranking.rule_tables import days, grouped, labels, linked, normal, table, whole

RULES = {rule.name: rule for section in catalogue.DISCOVERIES for rule in section.rules}
MODULES = r"`(rules/\w+|trivial|variety|scores)\.py`"


@pytest.mark.parametrize("name", CASES)
def test_a_case_holds_only_with_its_rule(name, monkeypatch):
    assert CASES[name]()
    monkeypatch.setitem(weights.WEIGHTS, name, RULES[name].effect.neutral)
    assert not CASES[name]()


def test_every_weight_has_one_rule_and_a_case():
    source = Path(weights.__file__).read_text(encoding="utf-8")
    blocks = [block for block in source.split("    # ") if re.search(MODULES, block)]
    entries = re.findall(r'^    "(\w+)":', "".join(blocks), re.MULTILINE)
    declared = [rule.name for section in catalogue.DISCOVERIES for rule in section.rules]
    assert sorted(entries) == sorted(declared) == sorted(CASES)


def test_rules_name_only_techniques_that_exist():
    known = {technique.name for technique in recommender.all_techniques()}
    assert {name for rule in RULES.values() for name in rule.techniques} <= known


@pytest.mark.parametrize(
    ("data", "technique", "names"),
    [(grouped, "pie", "g"), (linked, "density", "u v")],
)
def test_the_explanation_adds_up_to_the_parts(data, technique, names):
    one = offer(data(), technique, names, goal="trend")
    for part, applied in scores.explain(one.technique, one.view, one.interest, "trend").items():
        value = float(part != "interest")
        for step in applied:
            assert step.sentence == RULES[step.name].sentence
            value = {
                Effect.FACTOR: value * step.weight,
                Effect.BONUS: value + step.weight,
                Effect.FLOOR: max(value, step.weight),
                Effect.CEILING: min(value, step.weight),
            }[step.effect]
        assert applied and value == pytest.approx(one.parts[part])


def _explained_by(data, a, b):
    found = relation(data, data.column(a), data.column(b)).trivial
    return found and found.rule


@pytest.mark.parametrize("seed", range(5))
def test_columns_that_only_rise_together_are_neither_dropped_nor_merged(seed):
    first, second = (np.cumsum(1_000 + whole(seed + at, 30, 200)) for at in (0, 50))
    data = table(day=days(range(200)), first_doses=first, boosters=second // 3)
    found = candidates(data)
    assert _explained_by(data, "first_doses", "boosters") == "both_grow"
    assert not found.copies and not found.kin


def test_members_of_a_family_are_kept_although_one_is_a_multiple_of_another():
    size = np.exp(normal(1, 30))
    data = table(name=labels(range(30)), Spain=size, France=2 * size, Italy=np.exp(normal(2, 30)))
    assert not candidates(data).copies and not candidates(data).kin


def test_trends_whose_changes_also_go_together_are_a_discovery():
    steps, shared = np.arange(200), 15 * normal(1, 200)
    data = table(day=days(steps), u=steps + shared, v=steps + 2 * shared + 9 * normal(2, 200))
    assert _explained_by(data, "u", "v") is None


@pytest.mark.parametrize("order", [1, -1])
def test_an_amount_stands_for_its_multiple(order):
    spent = np.exp(4 + normal(1)).round(2)
    data = table(**dict([("levy", spent / 20), ("spent", spent), ("u", normal(2))][::order]))
    assert {column.name for column in candidates(data).copies} == {"levy"}


def test_a_count_nested_in_another_is_no_discovery():
    planned = 500 + whole(1, 9_000)
    data = table(orders_planned=planned, orders_sent=planned - whole(2, 60))
    assert _explained_by(data, "orders_planned", "orders_sent") == "total_and_part"


def test_a_lookup_may_fail_for_a_few_of_its_values():
    town = whole(1, 30, 1_500)
    area = np.where(town < 6, whole(2, 4, 1_500), town % 4)
    assert _explained_by(table(g=labels(town), h=labels(area)), "g", "h") == "lookup"


def test_what_nearly_decides_the_outcome_is_a_discovery():
    smell = whole(1, 9)
    data = table(smell=labels(smell), survived=(smell < 4) ^ (whole(2, 60) == 0))
    assert _explained_by(data, "smell", "survived") is None


def test_a_number_that_is_zero_by_design_is_no_discovery():
    smokes = whole(1, 3) == 0
    data = table(smokes=smokes, cigarettes=smokes * (1 + whole(2, 30)))
    assert not offered(data, "bar", "smokes cigarettes")


def test_a_few_bare_numbers_still_get_a_chart():
    assert offered(table(u=normal(1, 6), v=normal(2, 6)), "scatter", "u v")
    assert offered(table(u=normal(1, 6)), "histogram", "u")
