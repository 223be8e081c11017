from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import recommender
from recommender import ChartfitError
from recommender.pipeline.chart import Chart
from recommender.pipeline.tuning import tune
from recommender.plotting.lettering import text_width
from recommender.techniques.graphs.network import diagram
from tests.layouts.test_network import brute_force

COLUMNS = ["source", "target", "weight"]
NOVEL = nx.to_pandas_edgelist(nx.les_miserables_graph()).assign(type="Undirected")
DATA = recommender.read(NOVEL)


def network(rows, **more):
    frame = pd.DataFrame(rows, columns=COLUMNS[: len(rows[0])])
    return recommender.chart(frame, "network", list(frame), **more)


def links(chart):
    return {(a, b): weight for a, b, weight in chart.values().itertuples(index=False)}


def discs(figure):
    own = [trace for trace in figure.data if trace.customdata is not None]
    return np.vstack([np.c_[t.x, t.y, np.array(t.marker.size) / 2] for t in own])


@pytest.mark.parametrize("size", [(800, 600), (340, 300)])
def test_tuning_keeps_the_strongest_links_and_says_so(size):
    chart = recommender.chart(DATA, "network", size=size, form="diagram")
    kept = chart.params["links"]
    assert chart.verdict == "good" and 20 < kept < len(NOVEL)
    assert chart.values().weight.tolist() == NOVEL.weight.nlargest(kept).tolist()
    assert f"the {kept} strongest of 254 links" in chart.figure().layout.title.text
    assert chart.metrics["weight_shown"] == pytest.approx(chart.values().weight.sum() / 820)
    assert "Valjean is linked to the most: 36 others" in chart.finding


def test_the_metrics_are_those_of_the_figure():
    chart = recommender.chart(DATA, "network", size=(340, 300), links=200)
    figure = chart.figure()
    lines = np.vstack([np.c_[t.x, t.y] for t in figure.data if t.mode == "lines"])
    tails, heads, nodes = lines[::3], lines[1::3], discs(figure)

    def rim(points):
        return abs(np.linalg.norm(points[:, None] - nodes[:, :2], axis=2) - nodes[:, 2]).argmin(1)

    counted = sum(brute_force(tails, heads, np.c_[rim(tails), rim(heads)].tolist())) // 2
    assert chart.metrics["crossings"] == pytest.approx(counted, abs=2)
    pairs = combinations(enumerate(nodes), 2)
    hit = {n for (i, a), (j, b) in pairs if np.hypot(*(a - b)[:2]) < a[2] + b[2] for n in (i, j)}
    assert chart.metrics["visible_nodes"] == pytest.approx(1 - len(hit) / len(nodes))


@pytest.mark.parametrize("size", [(800, 600), (340, 300)])
def test_names_cover_neither_nodes_nor_each_other(size):
    figure = recommender.chart(DATA, "network", size=size, form="diagram").figure()
    names, nodes = figure.data[-1], discs(figure)
    at, half = np.c_[names.x, names.y], np.array([(text_width(t, 11), 13) for t in names.text]) / 2
    assert {"Valjean", "Marius", "Enjolras"} <= set(names.text)
    assert (abs(at - at[:, None]) < half + half[:, None]).all(axis=2).sum() == len(at)
    gaps = np.linalg.norm((abs(at[:, None] - nodes[:, :2]) - half[:, None]).clip(0), axis=2)
    assert (gaps >= nodes[:, 2]).all() and ((at >= half) & (at + half <= size)).all()


@pytest.mark.parametrize("engine", ["memory", "duckdb", "dask"])
def test_the_picture_depends_on_neither_engine_nor_row_order(engine, tmp_path):
    NOVEL.sample(frac=1, random_state=1).to_parquet(path := tmp_path / "links.parquet", index=False)
    other = recommender.chart(recommender.read(path, engine=engine), "network", links=60)
    assert (
        discs(other.figure()) == discs(recommender.chart(DATA, "network", links=60).figure())
    ).all()


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.booleans(), st.sampled_from(["sum", "mean", "max"]))
def test_repeated_reversed_and_self_links_equal_pandas(seed, directed, how):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(rng.choice([*"pqrstu"], (40, 2)), columns=COLUMNS[:2])
    frame["weight"] = rng.integers(1, 50, 40)
    chart = network(frame.to_numpy().tolist(), directed=directed, aggregate=how, links=99)
    key, real = tuple if directed else frozenset, frame[frame.source != frame.target]
    pairs = pd.Series([*map(key, zip(real.source, real.target, strict=True))], real.index)
    wanted = real.weight.groupby(pairs, sort=False).agg(how).to_dict()
    assert {key(pair): weight for pair, weight in links(chart).items()} == pytest.approx(wanted)
    said = " ".join(chart.notes)
    assert "several rows" in said and "both directions" in said
    assert ("same name at both ends" in said) == (len(real) < 40)


def test_direction_is_told_from_the_links_and_drawn():
    one_way = [("p", "q", 2), ("q", "r", 3), ("r", "p", 5)]
    mirrored = network(one_way + [(b, a, weight) for a, b, weight in one_way])
    assert not mirrored.params["directed"] and sorted(links(mirrored).values()) == [2, 3, 5]
    assert not any(trace.fill for trace in mirrored.figure().data)
    assert sum(len(t.x) // 5 for t in network(one_way).figure().data if t.fill) == 3
    assert not network([*combinations("pqrstu", 2)]).params["directed"]


def test_gaps_zeros_and_negative_weights_are_said():
    chart = network(
        [("p", "q", -9), ("q", "r", 3), ("r", "s", 0), ("r", None, 1), ("p", "s", None)]
    )
    assert links(chart) == {("p", "q"): -9, ("q", "r"): 3}
    assert "2 rows have no value" in chart.notes[0] and "weight of zero" in chart.notes[1]
    assert "Red links are negative" in chart.figure().layout.title.text


def test_a_dense_network_becomes_a_matrix_and_advice_leads_there():
    dense = [(f"n{a}", f"n{b}") for a, b in nx.gnp_random_graph(30, 0.7, seed=0).edges]
    chart = network(dense, directed=False)
    assert chart.params["form"] == "matrix" and chart.readability == 1
    assert np.isfinite(chart.figure().data[0].z).sum() == 2 * len(dense)
    tangled = network(dense, links=len(dense))
    assert tangled.verdict == "poor" and any("matrix" in line for line in tangled.advice)


def test_a_click_goes_to_the_neighbours_and_back():
    chart = recommender.chart(DATA, "network")
    trace = next(t for t in chart.figure().data if t.customdata is not None)
    point, name = {"customdata": trace.customdata[0]}, trace.hovertext[0].split("<br>")[0]
    near = chart.changed(chart.click(point))
    wanted = set(nx.ego_graph(nx.les_miserables_graph(), name))
    assert {end for pair in links(near) for end in pair} == wanted and name in near.title
    assert near.changed(near.click(point)).title == chart.title
    assert [chart.click({"customdata": bad}) for bad in (None, -1, 10**9, "x")] == [None] * 4
    gone = recommender.chart(DATA, "network", focus="Myriel", where=[("weight", ">", 12)])
    assert "No link of “Myriel”" in " ".join(gone.notes)


def test_screening_lays_nothing_out(monkeypatch):
    spec = recommender.ChartSpec("network", {"columns": COLUMNS}, size=(800, 600))
    with monkeypatch.context() as patch:
        patch.setattr(diagram, "_lay_out", None)
        screened = tune(Chart.of(recommender.read(NOVEL), spec), screening=True)
        assert screened.technique.title(screened.view)
    assert screened.screened and "readability" in screened.measurement.estimated
    assert screened.technique.sketch(screened.view).legend


@pytest.mark.parametrize("form", ["diagram", "matrix"])
def test_names_stay_text(form):
    drawn = network([("<b>p</b>", "%{x}"), ("%{x}", "r")], form=form).figure().to_plotly_json()
    assert "<b>" not in str(drawn) and "%{x}" not in str(drawn) and "&lt;b&gt;p" in str(drawn)


def test_tables_without_links_are_refused():
    with pytest.raises(ChartfitError, match="to itself"):
        network([("p", "p"), ("q", "q")])
    with pytest.raises(ChartfitError, match="Name the columns"):
        recommender.chart(pd.DataFrame({"shop": [*"pqrs"], "sales": [4, 1, 2, 9]}), "network")
