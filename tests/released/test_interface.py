"""What a program written against a release may rely on. Anything may be added to it."""

import json
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest

import recommender
from tests.released import interface

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "a8ea245.json").read_text(encoding="utf-8"))
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def breaks(then, now, where):
    """The ways in which a call or an attribute that worked would now fail."""
    before, after = then.get("parameters", []), now.get("parameters", [])
    ordered = [p[0] for p in before if p[1] in BY_POSITION]
    if [p[0] for p in after if p[1] in BY_POSITION][: len(ordered)] != ordered:
        yield f"{where}: the order of its arguments"
    defaults = {name: default for name, _, default in after}
    for name, _, default in before:
        if name not in defaults or default not in (None, defaults[name]):
            yield f"{where}: the argument {name}"
    known = [p[0] for p in before]
    for name, kind, default in after:
        if before and name not in known and default is None and not kind.startswith("VAR"):
            yield f"{where}: now requires {name}"
    for name, member in then.get("members", {}).items():
        if name not in now.get("members", {}):
            yield f"{where}.{name} is gone"
        else:
            yield from breaks(member, now["members"][name], f"{where}.{name}")


@pytest.mark.parametrize("path", RELEASED["modules"])
def test_names_and_arguments_are_kept(path):
    module = import_module(path)
    found = [
        fault
        for name, then in RELEASED["modules"][path].items()
        for fault in breaks(then, interface.describe(getattr(module, name)), name)
    ]
    assert found == []


def test_a_changed_signature_is_noticed():
    then = interface.describe(lambda data, size=1: None)
    assert not list(breaks(then, interface.describe(lambda data, size=1, more=2: None), "f"))
    for changed in (lambda data, more=2, size=1: 0, lambda data, size=2: 0, lambda data: 0):
        assert list(breaks(then, interface.describe(changed), "f"))


@pytest.mark.parametrize("name", RELEASED["techniques"])
def test_settings_and_metrics_are_kept(name):
    then, now = RELEASED["techniques"][name], interface.techniques()[name]
    assert set(then["metrics"]) <= set(now["metrics"])
    for setting, declared in then["settings"].items():
        today = now["settings"][setting]
        assert set(declared["choices"]) <= set(today["choices"])
        assert declared == today | {"choices": declared["choices"]}


@pytest.mark.parametrize("part", [interface.keys, interface.flags], ids=["keys", "flags"])
def test_keys_and_flags_are_kept(part):
    now = part()
    for name, words in RELEASED[part.__name__].items():
        assert set(words) <= set(now[name]), name


def test_routes_are_kept():
    assert set(RELEASED["routes"]) <= set(interface.routes())


def test_the_technique_of_the_released_guide_runs_unchanged(register):
    register("strip", (HERE / "a8ea245-technique.txt").read_text(encoding="utf-8"))
    data = recommender.read(pd.DataFrame({"v": [0.5, 0.5001, 7.25, 9.5]}))
    strip = recommender.chart(data, "strip", ["v"], size=(100, 50))
    assert (strip.readability, strip.title) == (0.5, "Values of v")
    assert len(strip.figure().data[0].x) == len(strip.thumbnail().data[0].x) == 3
    ranked = recommender.recommend(data, ["v"], size=(100, 50))
    assert "strip" in [chart.technique for chart in ranked.recommended + ranked.rejected]
