"""The numbers behind the marks against pandas, on filtered rows and with a derived column."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import entropy
from sklearn.metrics import mutual_info_score

import recommender
from recommender.techniques.categorical.parallel_sets import drawing
from tests.techniques.shops import LEVELS, NUMBERS, TREES, shops

CATEGORIES = [*LEVELS, "channel"]
DATA = recommender.read(shops())
# The index is the number of each row in the whole table.
ROWS = shops().assign(double=lambda t: 2 * t.sales).rename(lambda at: at + 1).query("sales > 20")


def chart(technique, columns=None, **settings):
    transforms = {"where": [("sales", ">", 20)], "derive": {"double": "2 * [sales]"}}
    return recommender.chart(DATA, technique, columns, (500, 400), **transforms, **settings)


def rows_of(mark, columns):
    """The rows that agree with the cells that a mark has filled."""
    filled = mark[columns].dropna()
    return ROWS[(ROWS[filled.index] == filled).all(axis=1)]


@pytest.mark.parametrize("technique", TREES)
def test_a_tree_lists_each_node_with_its_levels_and_weight(technique):
    values = chart(technique, [*LEVELS, "double"]).values()
    assert len(values) == len(set(values.path)) == 1 + 4 + 12
    for _, node in values.iterrows():
        rows = rows_of(node, LEVELS)
        assert node.path == " › ".join(["All", *node[LEVELS].dropna()])
        assert (node["end items"], node.depth) == (rows.shop.nunique(), node[LEVELS].count())
        if technique != "gyrolayout":
            assert node.double == pytest.approx(rows.double.sum())


def test_a_treemap_lists_only_the_tiles_that_it_draws():
    drawn = chart("treemap", [*LEVELS, "sales"], min_tile=90, gap=1)
    tiles = sum(len(trace.x) // 5 for trace in drawn.figure().data if trace.name == "tiles")
    assert 1 < len(drawn.values()) == tiles < 17


@pytest.mark.parametrize("nodes", [3, 4, 9])
def test_the_tips_of_a_summary_share_out_the_total(nodes):
    values = chart("summary_tree", [*LEVELS, "sales"], nodes=nodes).values()
    tips = values[(values["drawn as"] != "One item") | values.shop.notna()]
    assert len(values) == nodes
    assert tips.sales.sum() == pytest.approx(ROWS.sales.sum())
    assert tips["end items"].sum() == 12
    assert values.path.str.endswith("others").equals(values["drawn as"] == "Several, merged")


def test_a_cloud_lists_each_columns_entropy_and_what_it_is_coloured_by():
    drawn = chart("entropy_cloud", CATEGORIES, measure="mutual_information", anchor="region")
    assert list(drawn.values().column) == drawn.columns
    for _, word in drawn.values().iterrows():
        counts = ROWS[word.column].value_counts()
        shared = mutual_info_score(ROWS.region, ROWS[word.column]) / np.log(2)
        assert list(word)[1:] == pytest.approx([len(counts), entropy(counts, base=2), shared])


def test_a_matrix_lists_each_cell():
    drawn = chart("association_matrix", CATEGORIES)
    values, shades = drawn.values(), np.ravel(drawn.figure().data[0].z)
    assert list(values.mutual_information_bits) == list(shades[~np.isnan(shades)])
    for one, other, shared, joint, _ in values.to_numpy():
        assert shared == pytest.approx(mutual_info_score(ROWS[one], ROWS[other]) / np.log(2))
        assert joint == pytest.approx(entropy(ROWS.groupby([one, other]).size(), base=2))


@pytest.mark.parametrize("anchor", ["channel", ""])
@pytest.mark.parametrize("highlight", ["", "shop=N1"])
def test_parallel_sets_list_each_strand(anchor, highlight):
    values = chart("parallel_sets", CATEGORIES, anchor=anchor, highlight=highlight).values()
    assert values["count"].sum() == 2 * len(ROWS)
    for _, strand in values.iterrows():
        rows = rows_of(strand, CATEGORIES)
        rows = rows[(rows.shop == "N1") == strand.highlighted] if highlight else rows
        assert strand["count"] == len(rows)


def test_parallel_sets_say_when_strands_are_left_out(monkeypatch):
    assert "widest strands" not in chart("parallel_sets", CATEGORIES).why
    monkeypatch.setattr(drawing, "_MOST_STRANDS", 10)
    drawn = chart("parallel_sets", CATEGORIES, spacing="even")
    assert len(drawn.values()) == 10
    assert "widest strands" in drawn.why


def test_discs_lie_at_the_means_of_groups_that_are_far_apart():
    values = chart("cluster_scatter", ["price", "cost", "channel"], clusters=3).values()
    groups = ROWS.groupby("channel")
    expected = groups[["price", "cost"]].mean().assign(count=groups.size()).loc[values.channel]
    assert values[expected.columns].to_numpy() == pytest.approx(expected.to_numpy(), abs=0.1)
    assert list(values.cluster) == [1, 2, 3]


def test_a_size_without_a_colour_sizes_the_discs():
    drawn = chart("cluster_scatter", encoding={"x": "price", "y": "cost", "size": "double"})
    values = drawn.values()
    assert "sized by double" in drawn.title
    assert [trace.marker.symbol for trace in drawn.figure().data] == [None, "circle-open"]
    assert np.average(values.double, weights=values["count"]) == pytest.approx(
        ROWS.double.mean(), rel=0.05
    )


def test_parallel_coordinates_list_each_line():
    values = chart("parallel_coordinates", ["double", "cost", "channel"], clusters=0).values()
    expected = ROWS[values.columns[1:]]
    pd.testing.assert_frame_equal(
        values.set_index("row"),
        expected,
        check_names=False,
        check_index_type=False,
        check_dtype=False,
    )


@pytest.mark.parametrize(
    ("bands", "shares"), [("range", [0.5, 0, 1]), ("quartiles", [0.5, 0.25, 0.75]), ("none", [0.5])]
)
def test_parallel_coordinates_list_each_median_and_band(bands, shares):
    axes = ["price", "cost"]
    values = chart("parallel_coordinates", [*axes, "channel"], clusters=3, bands=bands).values()
    assert len(values) == 3 * len(shares)
    for channel, lines in values.groupby("channel"):
        rows = ROWS[ROWS.channel == channel]
        assert lines[axes].to_numpy() == pytest.approx(
            rows[axes].quantile(shares).to_numpy(), abs=0.05
        )
        assert set(lines["count"]) == {len(rows)}


def test_a_sample_of_lines_is_listed_as_drawn_and_said():
    drawn = recommender.chart(shops(4_000), "parallel_coordinates", NUMBERS, clusters=0)
    assert len(drawn.values()) == 3_000
    assert "sample of 3,000 of the 4,000 rows" in " ".join(drawn.notes)


def test_a_zoomed_scatterplot_lists_true_values_also_on_the_border():
    drawn = chart("clipped_scatter", encoding={"x": "weight", "y": "double", "colour": "channel"})
    values, columns = drawn.values(), ["weight", "double", "channel"]
    assert values.set_index(columns)["count"].to_dict() == ROWS.groupby(columns).size().to_dict()
    border = values["on the border"]
    assert border.mean() == drawn.metrics["clipped_share"]
    assert border[values.weight.idxmax()]


@pytest.mark.parametrize(
    ("technique", "settings"),
    [("clipped_scatter", {"projection": "principal"}), ("projection", {"method": "pca"})],
)
def test_a_projection_lists_each_row_at_its_principal_components(technique, settings):
    values = chart(technique, [*NUMBERS, "channel"], **settings).values().set_index("row")
    values, scaled = (
        values.loc[ROWS.index],
        (ROWS[NUMBERS] - ROWS[NUMBERS].mean()) / ROWS[NUMBERS].std(),
    )
    components = np.linalg.svd(scaled, full_matrices=False)[0].T
    assert list(values.channel) == list(ROWS.channel)
    for axis, component in zip(("across", "up"), components, strict=False):
        assert abs(np.corrcoef(values[axis], component)[0, 1]) == pytest.approx(1)


def test_a_map_of_groups_lists_each_circle():
    drawn = chart("hierarchical_projection", [*NUMBERS, "channel"], method="pca", focus="1")
    values, circles = drawn.values(), [t for t in drawn.figure().data if t.x[0] is not None]
    assert sorted(values.across.round(2)) == sorted(x for trace in circles for x in trace.x)
    rows, groups = values[values.row.notna()], values[values.row.isna()]
    assert list(rows.channel) == list(ROWS.channel[rows.row])
    assert len(groups) > 1
    for _, group in groups.iterrows():
        inside = rows[(rows.group + ".").str.startswith(f"{group.group}.")]
        assert group["count"] == len(inside)
        assert group.channel in set(inside.channel.mode())


def test_a_column_of_the_data_keeps_its_name():
    table = shops().rename(columns={"channel": "cluster"})
    values = recommender.chart(
        table, "cluster_scatter", ["price", "cost", "cluster"], clusters=3
    ).values()
    assert set(values.cluster) == set(table.cluster)
    assert list(values["cluster (in the chart)"]) == [1, 2, 3]
