"""What the three cures for crowding have in common: any table, any size, and text stays text."""

import json

import numpy as np
import pandas as pd
import pytest

import recommender
from recommender.techniques import get_technique

TECHNIQUES = ["clipped_scatter", "cluster_scatter", "parallel_coordinates"]
RANDOM = np.random.default_rng(0)
NORMAL = RANDOM.normal(size=(3, 60))
TABLES = {
    "one row": [[1.0], [2.0], [3.0]],
    "two rows": [[1.0, 2.0], [2.0, 2.0], [5.0, 3.0]],
    "constant": np.ones((3, 30)),
    "one constant": [NORMAL[0], np.zeros(60), NORMAL[2]],
    "copies": [NORMAL[0]] * 3,
    "huge": NORMAL * 1e150,
    "tiny": NORMAL * 1e-150,
    "far from zero": NORMAL + 1e13,
    "gaps": np.where(RANDOM.random((3, 60)) < 0.3, np.nan, NORMAL),
    "mostly zero": np.where(RANDOM.random((3, 60)) < 0.8, 0, NORMAL),
    "heavy tails": RANDOM.standard_cauchy((3, 60)) ** 3,
}


def numbers(columns):
    frame = pd.DataFrame(dict(zip("xyz", columns, strict=True)))
    return recommender.read(frame, kinds=dict.fromkeys("xyz", "number"))


def figures(chart):
    return [chart.figure(), *(p.figure for p in chart.panels() if hasattr(p, "figure"))]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("columns", "size"), [("xy", (10, 10)), ("xyz", (300, 200))])
@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize("technique", TECHNIQUES)
def test_awkward_tables_are_measured_and_drawn(technique, table, columns, size):
    chart = recommender.chart(numbers(TABLES[table]), technique, list(columns), size)
    assert None not in chart.metrics.values()
    assert 0 <= chart.readability <= 1
    assert 0 <= chart.score <= 1
    assert all(figure.data for figure in [*figures(chart), chart.thumbnail()])


@pytest.mark.parametrize("technique", TECHNIQUES)
def test_columns_that_never_meet_are_refused(technique):
    data = numbers([[1, 2, np.nan, np.nan], [np.nan, np.nan, 3, 4], [1, 2, 3, 4]])
    for columns in ("xy", "xyz"):
        with pytest.raises(recommender.ChartfitError, match="No row has a value"):
            recommender.chart(data, technique, list(columns))


@pytest.mark.parametrize("count", [2, 3])
@pytest.mark.parametrize("technique", TECHNIQUES)
def test_names_and_values_stay_text(technique, count):
    names = [f"<i>{name}%{{x}}" for name in "xyz"][:count]
    frame = pd.DataFrame(dict(zip(names, TABLES["heavy tails"], strict=False)))
    frame["<i>kind"] = ["<i>a", "<i>b"] * 30
    settings = {} if technique == "clipped_scatter" else {"clusters": 3, "selected": 1}
    for figure in figures(recommender.chart(frame, technique, list(frame), **settings)):
        text = json.dumps(json.loads(figure.to_json()))
        assert "<i>" not in text
        assert "%{x}" not in text


@pytest.mark.parametrize("technique", TECHNIQUES)
def test_duckdb_gives_the_same_chart(technique, tmp_path, monkeypatch):
    pytest.importorskip("duckdb")
    # Counting by pixel is the path that large tables take.
    monkeypatch.setattr("recommender.techniques.basic.scatter.MOST_MERGED", 100)
    frame = pd.DataFrame(np.random.default_rng(1).standard_t(2, (3000, 2)), columns=["x", "y"])
    frame.assign(kind=["a", "b", "c"] * 1000).mask(frame.x > 5).to_parquet(tmp_path / "t.parquet")
    settings = {
        "clipped_scatter": {"glyph": 2},
        "cluster_scatter": {"clusters": 9},
        "parallel_coordinates": {"clusters": 4, "brush": '{"x": [0, 1]}'},
    }[technique]
    in_memory, lazy = (
        recommender.chart(data, technique, ["x", "y", "kind"], (300, 200), **settings).metrics
        for engine in ("memory", "duckdb")
        for data in [recommender.read(tmp_path / "t.parquet", engine=engine)]
    )
    assert lazy == pytest.approx(in_memory)


def heavy_tailed(rows, columns):
    random = np.random.default_rng(0)
    values = random.standard_t(2, (rows, 1)) + 0.3 * random.standard_t(2, (rows, columns))
    return pd.DataFrame(values).add_prefix("x")


@pytest.mark.parametrize(
    ("rows", "columns", "proposed"), [(500, 8, True), (500, 5, False), (12_000, 8, False)]
)
def test_a_clipped_projection_is_proposed_only_where_pairs_cannot_do(rows, columns, proposed):
    technique = get_technique("clipped_scatter")
    assert bool(list(technique.propose(recommender.read(heavy_tailed(rows, columns))))) == proposed


@pytest.mark.parametrize(("size", "offered"), [((800, 600), True), ((280, 360), False)])
def test_zooming_is_not_offered_for_more_rows_than_the_window_can_part(size, offered):
    frame = (heavy_tailed(30_000, 2) * 20).round()
    result = recommender.recommend(frame, columns=["x0", "x1"], size=size)
    assert ("clipped_scatter" in [chart.technique for chart in result.recommended]) == offered


@pytest.mark.parametrize(("width", "good"), [(260, False), (360, True)])
def test_parallel_axes_need_thirty_pixels_between_them(width, good):
    chart = recommender.chart(
        heavy_tailed(10, 13), "parallel_coordinates", size=(width, 600), clusters=1
    )
    assert (chart.verdict == "good") == good
