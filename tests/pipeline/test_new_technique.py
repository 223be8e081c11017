"""The guide's strip plot gets filters, panels and labels without mentioning them."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

import recommender
from tests.pipeline.orders import ORDERS

ROOT = Path(__file__).parents[2]
GUIDE = (ROOT / "docs" / "adding-a-technique.md").read_text(encoding="utf-8")
SOURCES = {
    "today's": re.search(r"```python\n(.*?)```", GUIDE, re.DOTALL)[1],
    "released": (ROOT / "tests" / "released" / "a8ea245-technique.txt").read_text(encoding="utf-8"),
}


@pytest.mark.parametrize("source", SOURCES.values(), ids=SOURCES)
def test_it_gets_filters_panels_and_labels(register, source):
    assert not re.search("where|facet|panel|labels", source)
    register("strip", source)
    labels = {"title": "Orders", "x": "Euros", "source": "Tills"}
    asked = {"where": [("region", "==", "East")], "labels": labels, "tick": 1}
    alone = recommender.chart(ORDERS, "strip", ["sales"], **asked).figure()
    assert alone.layout.xaxis.title.text == "Euros" and "region is East" in alone.layout.title.text
    chart = recommender.chart(ORDERS, "strip", ["sales"], facet="channel", **asked)
    figure, values = chart.figure(), chart.values().dropna()
    assert [trace.xaxis for trace in figure.data] == ["x", "x2", "x3"]
    assert figure.layout.xaxis.range == figure.layout.xaxis3.range
    assert {"web", "Euros", "Tills"} <= {note.text for note in figure.layout.annotations}
    rows = values.assign(count=values.get("count", 1)).groupby("channel")["count"].sum()
    assert (
        rows.to_dict() == ORDERS[ORDERS.region == "East"].groupby("channel").sales.count().to_dict()
    )


@pytest.mark.parametrize("check", [["check"], ["format", "--check"]], ids=["lint", "format"])
def test_the_example_passes_the_projects_lint(check):
    pytest.importorskip("ruff")
    name = ["--stdin-filename", "recommender/techniques/basic/strip.py", "-"]
    command = [sys.executable, "-m", "ruff", *check, *name]
    done = subprocess.run(
        command, input=SOURCES["today's"], cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout
