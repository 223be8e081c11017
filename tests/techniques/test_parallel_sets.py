from collections import Counter
from itertools import combinations, pairwise, permutations

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from sklearn.metrics import mutual_info_score

import recommender
from recommender import ChartfitError
from recommender.data.table import Levels
from recommender.layouts.category_order import barycentre_orders
from recommender.metrics.crossings import crossings
from recommender.techniques.categorical.parallel_sets import tuning
from tests.categorical import dataset, drifting, linked


def sets(data, columns=None, size=(800, 600), **chosen):
    return recommender.chart(data, "parallel_sets", columns, size, **chosen)


def polygons(figure, name):
    """The corners of every polygon in the traces of that name, with its fill colour."""
    for trace in figure.select_traces({"name": name}):
        points = np.column_stack([trace.x, trace.y])
        for part in np.split(points, np.flatnonzero(np.isnan(trace.x)) + 1)[:-1]:
            yield part[:-1], trace.fillcolor


def axis_places(figure):
    return sorted({float(corners[0, 0]) for corners, _ in polygons(figure, "bars")})


def drawn_labels(figure):
    """Each axis's labels from the top."""
    (trace,) = figure.select_traces({"name": "labels"})
    placed = sorted(zip(trace.x, trace.y, trace.text, strict=True))
    return [[text for x, _, text in placed if x == left] for left in sorted(set(trace.x))]


def crossings_of_rows(columns, orders):
    """Counted over all pairs of rows, without any table."""
    total = 0.0
    ranks = [np.array([o.index(v) for v in c]) for c, o in zip(columns, orders, strict=True)]
    for left, right in pairwise(ranks):
        total += np.mean((left[:, None] < left) & (right[:, None] > right))
    return total


SIZES = st.lists(st.integers(2, 5), min_size=2, max_size=5)


@settings(max_examples=15)
@given(SIZES, st.integers(0, 999), st.booleans())
def test_order_and_crossings_agree_with_brute_force(sizes, seed, remote):
    columns = linked(120, sizes, seed)
    values = {name: column.to_pylist() for name, column in columns.items()}
    chart = sets(dataset(columns, remote=remote), list(values), anchor="c1", min_readability=0)
    bits = {
        frozenset(pair): mutual_info_score(*map(values.get, pair)) / np.log(2)
        for pair in combinations(values, 2)
    }
    paths = [path for path in permutations(values) if path[0] == "c1"]
    best = max(sum(bits[frozenset(pair)] for pair in pairwise(path)) for path in paths)
    assert chart.columns[0] == "c1"
    assert chart.metrics["mutual_information_bits"] == pytest.approx(best)
    assert chart.metrics["axis_order"] == "proven optimal"
    drawn = crossings_of_rows(map(values.get, chart.columns), drawn_labels(chart.figure()))
    assert chart.metrics["crossings"] == pytest.approx(drawn)
    unsorted = [values["c1"], *(column for name, column in values.items() if name != "c1")]
    before = crossings_of_rows(unsorted, [sorted(set(column)) for column in unsorted])
    assert chart.metrics["crossings_before"] == pytest.approx(before)


@settings(max_examples=8)
@given(SIZES, st.integers(0, 999))
def test_fewest_crossings_is_exact_for_fixed_categories_and_never_worse_otherwise(sizes, seed):
    columns = linked(60, sizes, seed)
    values = {name: column.to_pylist() for name, column in columns.items()}
    data, fixed = dataset(columns), {"columns": list(values), "anchor": "", "categories": 5}
    chart = sets(data, order="crossings", sort_categories=False, **fixed)
    paths = ([values[name] for name in path] for path in permutations(values))
    best = min(crossings_of_rows(path, [sorted(set(c)) for c in path]) for path in paths)
    assert chart.metrics["crossings"] == pytest.approx(best)
    assert chart.metrics["order_optimal"]
    fewest, related = sets(data, order="crossings", **fixed), sets(data, **fixed)
    assert fewest.metrics["crossings"] <= related.metrics["crossings"] + 1e-12
    assert not fewest.metrics["order_optimal"]


@pytest.fixture(scope="module")
def columns():
    return linked(600, [2, 3, 6, 4, 5], seed=3)


@pytest.fixture(scope="module")
def data(columns):
    return dataset(columns)


def test_axes_are_spaced_by_joint_entropy_or_evenly(data, columns):
    chart = sets(data)
    pairs = [zip(columns[a], columns[b], strict=True) for a, b in pairwise(chart.columns)]
    joint = np.array([stats.entropy(list(Counter(pair).values())) for pair in pairs])
    gaps = np.diff(axis_places(chart.figure()))
    assert gaps / gaps.sum() == pytest.approx(joint / joint.sum(), abs=1e-5)
    assert np.ptp(np.diff(axis_places(sets(data, spacing="even").figure()))) < 1e-3


def test_ribbons_are_as_wide_as_their_share_and_coloured_by_the_anchor(data, columns):
    figure = sets(data, ["c2", "c0"], anchor="c0").figure()
    ribbons = [
        (corners[-1, 1] - corners[0, 1], fill) for corners, fill in polygons(figure, "ribbons")
    ]
    widths = np.array(sorted(width for width, _ in ribbons))
    counts = Counter(zip(columns["c0"], columns["c2"], strict=True))
    assert widths / widths.sum() * 600 == pytest.approx(sorted(counts.values()), abs=0.01)
    by_colour = Counter()
    for width, fill in ribbons:
        by_colour[fill] += width / widths.sum() * 600
    assert sorted(by_colour.values()) == pytest.approx(
        sorted(Counter(columns["c0"]).values()), 1e-4
    )


def test_file_order_and_order_by_hand(data):
    assert sets(data, ["c3", "c0", "c2"], order="file").columns == ["c0", "c2", "c3"]
    assert sets(data, ["c3", "c0", "c2"], order="file", anchor="c2").columns == ["c2", "c0", "c3"]
    assert sets(data, sequence="c4,c1").columns == ["c4", "c1", "c0", "c2", "c3"]
    chart = sets(data, ["c3", "c0", "c2"], order="manual")
    assert chart.columns == ["c3", "c0", "c2"]
    (move,) = chart.panels()[0].actions
    assert move.text == "Move c2 left"
    assert chart.changed(move).columns == ["c3", "c2", "c0"]


def test_ordered_categories_keep_their_order_unless_freed():
    scale = ("low", "medium", "high")
    columns = {"a": list(scale) * 9, "b": ["medium", "high", "low"] * 9}
    data = dataset(columns, orders={"a": scale, "b": scale})
    assert drawn_labels(sets(data).figure()) == [list(scale)] * 2
    assert sets(data).metrics["crossings"] == pytest.approx(2 / 9)
    assert sets(data, free_order=True).metrics["crossings"] == 0


def test_the_threshold_filters_axes_but_never_the_anchor(data):
    chart = sets(data, anchor="c0", min_entropy=1.7)
    passing = {column.name for column in data.columns if column.entropy_bits >= 1.7}
    assert "c0" not in passing and set(chart.columns) == passing | {"c0"}
    assert "for entropy under 1.7 bits: c1" in chart.notes[0]
    with pytest.raises(ChartfitError, match="Lower it to"):
        sets(data, min_entropy=5)


def test_a_click_on_the_entropy_curve_sets_the_threshold(data):
    chart = sets(data, anchor="c0")
    curve = chart.panels()[-1].figure.data[0]
    assert list(curve.y) == sorted((c.entropy_bits for c in data.columns), reverse=True)
    assert len(chart.changed(chart.click({"customdata": curve.customdata[1]})).columns) == 3


def test_a_click_highlights_the_rows_across_all_axes_and_a_second_clears(data, columns):
    chart = sets(data, anchor="c0")
    name, label = chart.columns[2], drawn_labels(chart.figure())[2][1]
    lit = chart.changed(chart.click({"customdata": [2, 1]}))
    figure, rows = lit.figure(), columns[name].to_pylist().count(label)
    assert f"{rows} rows where {name} is “{label}”" in figure.layout.title.text
    strong, total = Counter(), Counter()
    for corners, fill in polygons(figure, "ribbons"):
        total[corners[0, 0]] += (width := corners[-1, 1] - corners[0, 1])
        strong[corners[0, 0]] += width * (not fill.endswith(",0.1)"))
    assert [strong[x] / total[x] for x in total] == pytest.approx([rows / 600] * 4, 1e-3)
    assert lit.changed(lit.click({"customdata": [2, 1]})).params["highlight"] == ""
    recolour = next(a for a in lit.panels()[0].actions if a.text.startswith("Colour by"))
    assert lit.changed(recolour).columns[0] == name


@pytest.mark.parametrize("point", [None, 3, [99, 0], [-1, 0], [4, 0, 0], ["entropy", 99], [{}, []]])
def test_a_click_on_nothing_does_nothing(data, point):
    assert sets(data).click({"customdata": point}) is None


@pytest.mark.parametrize("bad", [{"highlight": "{"}, {"highlight": "no=1"}, {"sequence": "[1"}])
def test_bad_navigation_settings_are_refused(data, bad):
    with pytest.raises(ChartfitError):
        sets(data, **bad)


def test_hover_gives_counts_and_shares():
    data = dataset({"a": list("xxxy"), "b": list("ppqq")})
    (strands,) = sets(data, anchor="a").figure().select_traces({"name": "strands"})
    assert strands.hovertext[0] == (
        "a: <b>x</b><br>b: <b>p</b><br>2 rows, 50&#37; of all and 67&#37; of “x”"
    )


def test_a_small_screen_gets_fewer_axes_and_is_told_so():
    data = dataset(linked(2000, [2] + [4] * 13))
    wide, phone = sets(data, size=(1200, 600)), sets(data, size=(320, 400))
    assert wide.verdict == phone.verdict == "good"
    assert len(wide.columns) > len(phone.columns) >= 2
    assert f"{14 - len(phone.columns)} columns left out" in phone.why
    assert sorted(phone.columns + phone.metrics["left_out"]) == sorted(c.name for c in data.columns)


def test_named_columns_all_stay_and_the_advice_is_true():
    columns = {f"question number {n}": c for n, c in linked(2000, [2] + [5] * 29).items()}
    chart = sets(data := dataset(columns), list(columns), (320, 300), order="file")
    assert len(chart.columns) == 30 and chart.verdict != "good"
    fix = next(fix for fix in chart.fixes if "most telling" in fix.text)
    assert (
        recommender.chart(data, fix.technique, fix.columns, fix.size, **fix.params).verdict
        == "good"
    )


def test_rare_categories_are_folded_and_no_row_is_lost():
    ranks = np.random.default_rng(0).zipf(1.3, 5000)
    data = dataset({"kind": (ranks % 3).astype(str), "item": ranks.astype(str)})
    chart = sets(data, ["kind", "item"], (600, 300))
    labels = drawn_labels(chart.figure())[1]
    assert len(labels) == chart.params["categories"] <= 10 and "Other" in labels
    assert f"{len(set(ranks)) - len(labels) + 1} of item" in chart.notes[0]
    (bars,) = chart.figure().select_traces({"name": "categories"})
    rows = [int(text.split("<br>")[1].split()[0].replace(",", "")) for text in bars.hovertext]
    assert sum(rows) == 2 * 5000


def test_skewed_numbers_fill_their_ranges_and_missing_is_a_category():
    amounts = np.random.default_rng(0).lognormal(3, 2, 1000)
    columns = {"k": ["a", "b"] * 500, "amount": pa.array(amounts, mask=np.arange(1000) < 100)}
    chart = sets(dataset(columns), ["k", "amount"])
    labels = drawn_labels(chart.figure())[1]
    assert labels[0].startswith("under") and labels[-1] == "(missing)"
    heights = np.array([np.ptp(corners[:, 1]) for corners, _ in polygons(chart.figure(), "bars")])
    assert heights[2:-1].min() > 0.7 * heights[2:-1].max()


def test_labels_that_differ_only_at_the_end_stay_apart():
    opening = "It is very important for any person who lives in this town to be honest and "
    columns = {"a": ["x", "y"] * 50, "b": ["z"] * 98 + [opening + "kind", opening + "loyal"]}
    labels = drawn_labels(sets(dataset(columns), anchor="a", categories=3).figure())[1]
    assert set(labels) == {"z", "…kind", "…loyal"}


def test_very_many_axes_say_that_the_order_is_not_proven_and_stay_small():
    columns = linked(3000, [8] * 45)
    chart = sets(dataset(columns), list(columns), (3000, 900), categories=8)
    assert chart.metrics["axis_order"] == "best found, not proven"
    assert len(chart.figure().to_json()) < 2_000_000


def test_ranking_estimates_on_a_sample_and_the_opened_chart_counts_all(monkeypatch):
    monkeypatch.setattr(tuning, "TUNING_ROWS", 500)
    data = dataset(linked(5000, [2, 3, 4, 3]), remote=True)
    offered = next(
        c for c in recommender.recommend(data).recommended if c.technique == "parallel_sets"
    )
    assert "crossings" in offered.estimated and offered.thumbnail().data
    assert offered.measured().estimated == []
    assert offered.measured().metrics == sets(data).metrics


@pytest.fixture(scope="module")
def mushroom(corpus):
    return recommender.read(corpus / "reference" / "mushroom.csv")


@pytest.mark.parametrize("named", [True, False])
def test_the_mushroom_values(mushroom, named):
    names = [column.name for column in mushroom.columns] if named else None
    best = sets(mushroom, names, anchor="class", min_entropy=0)
    assert len(best.columns) == 23 and best.metrics["order_optimal"]
    assert best.metrics["mutual_information_bits"] == pytest.approx(9.16186, abs=1e-5)
    assert best.metrics["crossings"] == pytest.approx(0.533, abs=1e-3)
    assert best.metrics["crossings_before"] == pytest.approx(1.738, abs=1e-3)
    for sort, expected in (False, 1.738), (True, 0.754):
        filed = sets(
            mushroom, names, anchor="class", min_entropy=0, order="file", sort_categories=sort
        )
        assert filed.metrics["crossings"] == pytest.approx(expected, abs=1e-3)
        assert filed.metrics["mutual_information_bits"] == pytest.approx(5.2464, abs=1e-4)
    assert len(sets(mushroom, names, anchor="class", min_entropy=1).columns) == 14 + 1


def test_the_papers_sort_alone_on_mushroom(mushroom):
    tables = [
        mushroom.group(keys).dense(keys) for keys in pairwise(map(alphabetical, mushroom.columns))
    ]
    assert crossings(tables, barycentre_orders(tables, [False] * 23)) == pytest.approx(
        0.813, abs=1e-3
    )


def alphabetical(column):
    return Levels(column.name, tuple(sorted(column.frequencies.values)))


@pytest.mark.parametrize(
    ("file", "pair"),
    [("mushroom", ["class", "odor"]), ("votes", ["party", "physician-fee-freeze"])],
)
def test_without_hints_the_first_five_hold_parallel_sets_and_the_strongest_pair(corpus, file, pair):
    first = recommender.recommend(corpus / "reference" / f"{file}.csv").recommended[:5]
    assert next(c for c in first if c.technique == "parallel_sets").columns[:2] == pair
    assert set(pair) in [set(chart.columns) for chart in first]


def test_sixty_axes_of_thirty_categories_stay_under_two_megabytes():
    codes = np.random.default_rng(0).integers(0, 30, (3_000, 60))
    frame = (
        pd.DataFrame(codes).map("значение номер {}".format).add_prefix("A long question, number ")
    )
    chart = recommender.chart(frame, "parallel_sets", list(frame), (3_000, 1_500), min_entropy=0)
    assert len(chart.columns) == 60
    assert len(chart.figure().to_json()) < 2_000_000


def test_a_readable_chart_still_names_what_limits_it():
    frame = pd.DataFrame({"a": list("xxyy") * 25, "b": list("uvuv") * 25})
    chart = recommender.chart(frame, "parallel_sets", ["a", "b"], min_entropy=0)
    assert chart.readability == pytest.approx(1 - 1 / 16)
    assert "the chance that one row crosses over another is 6%" in chart.legibility


def test_a_legend_without_room_moves_to_the_margin():
    columns = drifting(16, 2, 0.05)
    columns["c0"] = [{"v0": "conservative", "v1": "progressive"}[v.as_py()] for v in columns["c0"]]
    chart = sets(dataset(columns), list(columns), anchor="c0")
    figure = chart.figure()
    (labels,) = figure.select_traces({"name": "labels"})
    assert sorted(labels.text[:2]) == ["conservative", "progressive"]
    assert labels.textposition[1:3] == ("middle left", "middle right")
    assert figure.layout.margin.l > 60 and chart.verdict == "good"


def test_shortened_labels_count_in_part():
    names = {"v0": "Donaudampfschifffahrtsgesellschaft", "v1": "Rechtsschutzversicherungen"}
    columns = drifting(5, 2, 0.05)
    columns["c0"] = [names[value.as_py()] for value in columns["c0"]]
    chart = sets(dataset(columns), list(columns), (320, 400), anchor="c0")
    assert 0.6 < chart.readability == chart.metrics["label_room"] < 0.85
    assert "2 of the 2 labels on the first axis are shortened" in chart.legibility
