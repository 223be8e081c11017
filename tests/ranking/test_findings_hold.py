import numpy as np
import pandas as pd
import pytest

from recommender import chart
from tests.ranking import misleading as tables


def own(one):
    return one._tuned.measurement.finding


@pytest.mark.parametrize(
    ("technique", "columns"),
    [
        ("bar", ["Town", "Height"]),
        ("box", ["Town", "Height"]),
        ("heatmap", ["Side", "Town", "Height"]),
    ],
)
def test_an_extreme_passes_over_a_group_of_one_row(technique, columns):
    finding = own(chart(tables.one_odd_row(), technique, columns))
    assert "Isle" not in finding and finding.startswith("Among those with more than a few rows")
    assert "Isle" in own(chart(tables.one_odd_row(60), technique, columns))


@pytest.mark.parametrize(
    ("technique", "columns", "folding"),
    [
        ("bar", ["Town", "Height"], "bars"),
        ("box", ["Town", "Height"], "boxes"),
        ("heatmap", ["Side", "Town", "Height"], "down"),
    ],
)
def test_an_extreme_does_not_speak_for_what_is_folded(technique, columns, folding):
    finding = own(chart(tables.one_odd_row(), technique, columns, **{folding: 3}))
    assert finding.startswith("Among those shown") and "Other" not in finding


def test_a_line_has_no_peak_from_one_row():
    frame = pd.DataFrame({"Step": [*np.repeat([1, 2, 3, 5, 6], 30), 4]})
    frame["Height"] = np.where(frame.Step == 4, 90.5, frame.Step + 0.5)
    one = chart(frame, "line", {"x": "Step", "y": "Height"}, aggregate="mean")
    assert "peak" not in own(one) and "goes from 1.5 (1) to 6.5 (6)" in own(one)
    assert one.changed(one.cautions[0].fix.change).values().Height.max() == 6.5


def test_a_slice_is_not_the_largest_beside_a_larger_other():
    assert "largest named part" in own(chart(tables.panel(), "pie", ["Town", "Sales"], slices=2))


def test_share_bars_give_the_outcomes_rate():
    frame = tables.one_odd_row()[:-1]
    rates = frame.Churn.eq("Yes").groupby(frame.Town).mean()
    assert own(chart(frame, "bar", ["Town", "Churn"], mode="share")) == (
        f"churn is Yes for {rates.max():.0%} of {rates.idxmax()}, "
        f"against {rates.min():.0%} of {rates.idxmin()}."
    )


def test_a_surveys_bars_name_the_answer_that_differs_most():
    scale = ["Disagree", "Neutral", "Agree"]
    counts = {"Pay": [10, 10, 80], "Food": [40, 40, 20], "Desk": [30, 30, 40]}
    frame = pd.DataFrame({name: np.repeat(scale, times) for name, times in counts.items()})
    assert own(chart(frame, "bar", {"answers": list(counts)})) == (
        "“Agree” is the answer of 80% to “Pay”, against 20% to “Food”."
    )


def test_the_latest_along_a_number_is_the_last_row_where_there_are_no_dates():
    frame = pd.DataFrame({"Dose": [-1.5, 2.5, None, -1.5, 4.5, 2.5], "Height": np.arange(6) + 0.5})
    one = chart(frame, "line", {"x": "Dose", "y": "Height"}, aggregate="last")
    assert one.values().Height.tolist() == frame.groupby("Dose").Height.last().tolist()


def test_lines_of_several_columns_have_a_finding_on_the_highest():
    frame = pd.DataFrame(
        {"Step": range(1, 7), "Low": np.arange(6) + 0.5, "High": np.arange(6) + 10.5}
    )
    one = chart(frame, "line", {"x": "Step", "y": ["Low", "High"]}, relative=False)
    assert own(one) == "The line for High goes from 10.5 (1) to 15.5 (6)."
