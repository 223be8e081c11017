"""`values()` of the basic charts that combine no rows, against numpy and pandas."""

import numpy as np
import pandas as pd

import recommender
from tests.pipeline.orders import ORDERS

DATA = recommender.read(ORDERS)


def test_points_have_their_rows_values():
    columns = ["day", "sales", "region", "profit"]
    found = recommender.chart(DATA, "scatter", columns).values()
    expected = ORDERS[columns].dropna().sort_values("day", ignore_index=True)
    pd.testing.assert_frame_equal(found[columns], expected, check_dtype=False)


def test_a_histograms_bars_are_counted_between_their_edges():
    found = recommender.chart(DATA, "histogram", ["profit"]).values()
    edges = [*found["profit"], found["profit (up to)"].iloc[-1]]
    assert found["count"].tolist() == np.histogram(ORDERS.profit.dropna(), edges)[0].tolist()


def test_boxes_have_their_quartiles():
    found = recommender.chart(DATA, "box", ["region", "sales"]).values().set_index("region")
    expected = ORDERS.groupby("region").sales.quantile([0.25, 0.5, 0.75]).unstack().loc[found.index]
    np.testing.assert_allclose(found.iloc[:, 1:4], expected)


def test_slices_and_cells_add_up():
    slices = recommender.chart(DATA, "pie", ["channel", "sales"]).values().set_index("channel")
    np.testing.assert_allclose(slices.sales, ORDERS.groupby("channel").sales.sum()[slices.index])
    cells = recommender.chart(DATA, "density", ["sales", "profit"]).values()
    both = ORDERS[["sales", "profit"]].dropna()
    assert cells["count"].sum() == len(both)
    assert abs(np.average(cells.sales, weights=cells["count"]) - both.sales.mean()) < 1


def test_lines_on_their_own_scales_give_their_true_values():
    chart = recommender.chart(
        DATA, "line", ["day", "sales", "profit"], unit="year", aggregate="sum", relative=True
    )
    expected = ORDERS.groupby(ORDERS.day.dt.year)[["sales", "profit"]].sum()
    np.testing.assert_allclose(chart.values()["value"], expected.to_numpy().T.ravel())


def test_a_column_called_count_keeps_its_name():
    frame = pd.DataFrame({"count": ["few", "many", "few"]})
    assert recommender.chart(frame, "bar", ["count"]).values().to_dict("list") == {
        "count": ["few", "many"],
        "count (2)": [2, 1],
    }


def test_a_line_along_numbers_takes_the_last_row_of_each_in_a_table_without_dates():
    frame = ORDERS[["region", "sales"]].assign(depth=(ORDERS.profit / 10).round() / 2)
    roles = {"x": "depth", "y": "sales", "colour": "region"}
    drawn = recommender.chart(frame, "line", encoding=roles, aggregate="last", series=4).values()
    expected = frame.groupby(["region", "depth"]).sales.last().dropna()
    assert drawn.set_index(["region", "depth"]).sales.to_dict() == expected.to_dict()
