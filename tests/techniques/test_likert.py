"""Survey answers: the shares against pandas, from every form, and the bars as drawn."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import recommender
from recommender import ChartfitError
from tests.techniques.questionnaires import (
    AGREEMENT,
    CHOICES,
    GRID,
    RECOMMEND,
    STATEMENTS,
    STEM,
    TOOLS,
    YES_NO,
    google_forms,
    survey_monkey,
    ticks,
)

FRAME = google_forms()
DATA = recommender.read(FRAME)
LONG = FRAME[GRID].set_axis(STATEMENTS, axis=1).melt(var_name="question", value_name="answer")
SHARES = LONG.groupby("question")["answer"].value_counts(normalize=True)


def likert(data=DATA, columns=None, **more):
    return recommender.chart(data, "likert", columns, **more)


def shares(chart, *keys):
    values = chart.values()
    return values[values["share"] > 0].set_index(list(keys))["share"].to_dict()


def wide(values):
    return values.unstack(fill_value=0).reset_index()


COUNTS = LONG.groupby("question")["answer"].value_counts()
FORMS = {
    "columns": FRAME,
    "long": LONG,
    "long counts": COUNTS.reset_index(),
    "counts": wide(COUNTS).assign(Total=lambda table: table.iloc[:, 1:].sum(axis=1)),
    "percentages": wide(SHARES * 100),
    "fractions": wide(SHARES),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_shares(form):
    chart = likert(FORMS[form])
    assert shares(chart, "question", "answer") == pytest.approx(SHARES.to_dict())
    agreeing = SHARES.unstack()[AGREEMENT[3:]].sum(axis=1).sort_values(ascending=False)
    assert chart.values()["question"].unique().tolist() == agreeing.index.tolist()
    assert f"({agreeing.iloc[0]:.0%})" in chart.finding
    assert chart.verdict == "good" and not chart.warnings


def test_a_table_with_a_row_for_each_answer():
    table = COUNTS.unstack(0, fill_value=0).reset_index()
    chart = likert(table, list(table.columns))
    assert shares(chart, "question", "answer") == pytest.approx(SHARES.to_dict())


@settings(max_examples=10)
@given(st.integers(0, 10_000), st.integers(12, 60))
def test_segments_touch_and_the_neutral_one_is_centred(seed, rows):
    figure = likert(google_forms(rows, seed), GRID).figure()
    bars = {trace.name: trace for trace in figure.data if trace.type == "bar"}
    steps = [bars[name] for name in AGREEMENT if name in bars]
    ends = [np.add(trace.base, trace.x) for trace in steps]
    assert np.allclose(ends[:-1], [trace.base for trace in steps[1:]])
    assert np.allclose(bars["Neutral"].base, -np.array(bars["Neutral"].x) / 2)
    low, high = figure.layout.xaxis.range
    assert low < min(steps[0].base) and max(ends[-1]) < high
    if apart := bars.get("Don't know"):
        assert max(ends[-1]) < apart.base < high - max(apart.x)


def test_what_is_not_on_the_scale_is_said_and_can_be_left_out():
    chart = likert()
    assert chart.title == STEM
    assert "Don't know" in chart.why and f"{LONG['answer'].isna().sum()} blank" in chart.why
    decided = LONG[LONG["answer"] != "Don't know"].groupby("question")["answer"]
    expected = decided.value_counts(normalize=True).to_dict()
    assert shares(likert(base="decided"), "question", "answer") == pytest.approx(expected)
    everyone = likert(base="everyone").values()
    assert set(everyone.groupby("question")["count"].sum()) == {len(FRAME)}


@pytest.mark.parametrize("engine", ["memory", "duckdb", "dask"])
def test_groups_panels_and_filters_on_each_engine(engine, tmp_path):
    boxes = {
        f"Use? {c}": np.where(on, c, None) for c, on in zip(CHOICES, ticks(240).T, strict=True)
    }
    FRAME.assign(**boxes).to_parquet(tmp_path / "survey.parquet")
    data = recommender.read(tmp_path / "survey.parquet", engine=engine)
    kept = FRAME[FRAME[YES_NO[0]] == "Yes"]
    where = [(YES_NO[0], "==", "Yes")]
    expected = kept.groupby("Team")[GRID[1]].value_counts(normalize=True).to_dict()
    chosen = pd.DataFrame(ticks(240), columns=CHOICES).loc[kept.index]
    chosen = chosen[chosen.any(axis=1)].groupby(kept["Team"]).mean().stack()
    # Each of Dask's many questions about panels has a fixed cost.
    for by, more in ((["Team"], {}), ([], {"facet": "Team"}))[: 1 if engine == "dask" else 2]:
        chart = likert(data, [GRID[1], *by], where=where, **more)
        assert shares(chart, "Team", "answer") == pytest.approx(expected)
        for columns, name in (([TOOLS], TOOLS), (list(boxes), "choice")):
            chart = likert(data, [*columns, *by], where=where, **more)
            assert shares(chart, "Team", name) == pytest.approx(chosen[chosen > 0].to_dict())
            assert "more than 100%" in chart.why


def test_labelled_values_keep_the_order_of_their_codes(tmp_path):
    pyreadstat = pytest.importorskip("pyreadstat")
    labels = {1: "Hated it", 2: "Put up with it", 3: "Shrugged", 4: "Enjoyed it", 5: "Adored it"}
    codes = pd.DataFrame({"q1": [1, 2, 3, 4, 9, 4] * 5, "q2": [2, 3, 4, 5, 5, 5] * 5})
    named = dict.fromkeys(codes, labels | {9: "Refused"})
    pyreadstat.write_sav(codes, tmp_path / "s.sav", variable_value_labels=named)
    values = likert(tmp_path / "s.sav").values()
    assert values[values["question"] == "q1"]["answer"].tolist() == [*labels.values(), "Refused"]


def test_a_scale_can_be_given_or_reversed():
    frame = pd.DataFrame({"a": ["Meh", "Wow", "Ugh", "Wow"], "b": ["Ugh", "Ugh", "Meh", "Wow"]})
    with pytest.raises(ChartfitError, match="setting scale"):
        likert(frame, {"answers": ["a", "b"]})
    for reverse, first in ((False, "a"), (True, "b")):
        chart = likert(frame, {"answers": ["a", "b"]}, scale="Ugh; Meh; Wow", reverse=reverse)
        assert chart.values()["question"][0] == first


@pytest.mark.parametrize("steps", range(3, 12))
def test_the_colours_of_any_scale_can_be_told_apart(steps):
    frame = pd.DataFrame({"q": np.arange(steps * 9) % steps + (steps < 11)})
    assert likert(frame, ["q"]).readability == 1


def test_bar_hands_over_what_can_only_mean_shares():
    chart = recommender.chart(DATA, "bar", YES_NO)
    assert shares(chart, "question") == pytest.approx((FRAME[YES_NO] == "Yes").mean().to_dict())
    assert recommender.chart(DATA, "bar", [TOOLS]).technique == "likert"
    assert recommender.chart(DATA, "bar", YES_NO[:2]).technique == "bar"
    whole_cells = recommender.chart(DATA, "bar", {"x": TOOLS})
    again = recommender.chart(DATA, "bar", whole_cells.columns, **whole_cells.arguments)
    assert (whole_cells.technique, again.technique) == ("bar", "bar")


def test_check_boxes_under_two_header_lines(tmp_path):
    (tmp_path / "export.csv").write_text(survey_monkey(), encoding="utf-8")
    chart = likert(tmp_path / "export.csv")
    expected = dict(zip(CHOICES, ticks(120).sum(axis=0), strict=True))
    assert chart.title == TOOLS
    counted = chart.values().set_index("choice")["count"].to_dict()
    assert counted == expected | {"Other (please specify)": 8}


def test_a_click_filters_by_a_group_or_a_choice():
    chart = likert(columns=[RECOMMEND, "Team"])
    only = chart.changed(chart.filters_at({"curveNumber": 0, "x": 0.1, "y": 0})[0])
    assert only.data.rows == (FRAME["Team"] == chart.values()["Team"][0]).sum()
    chart = likert(columns=[TOOLS])
    only = chart.changed(chart.filters_at({"curveNumber": 0, "x": 0.1, "y": 0})[0])
    assert only.data.rows == chart.values()["count"][0]


def test_a_group_of_a_few_answers_does_not_lead_the_finding():
    answers = AGREEMENT * 16 + ["Agree"] * 12
    frame = pd.DataFrame({"Fair?": answers, "Shop": ["Leeds"] * 40 + ["York"] * 50 + ["Ely"] * 2})
    chart = likert(frame, ["Fair?", "Shop"])
    assert chart.finding.startswith("Of those with 10 answers or more")
    assert "Ely" not in chart.finding and "Fewer than 10 answers: Ely." in chart.notes


def test_questions_without_room_are_left_out_and_said():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({f"Q{at}": rng.choice(AGREEMENT, 50) for at in range(60)})
    chart = likert(frame, size=(340, 300))
    assert chart.verdict == "good" and "of 60 questions are shown" in chart.why
    crowded = likert(frame, size=(340, 300), bars=60)
    assert crowded.verdict == "poor"
    assert crowded.changed(crowded.fixes[0].change).verdict == "good"


@pytest.mark.parametrize("size", [(340, 300), (900, 500)])
def test_text_stays_text(size):
    names = [f"<b>Is this long question number {at} shown as it was written?" for at in "ab"]
    frame = pd.DataFrame(dict.fromkeys(names, AGREEMENT * 4) | {"<i>g": ["<u>x", "y"] * 10})
    for columns in (names, [*names, "<i>g"], [names[0], "<i>g"]):
        written = str(likert(frame, columns, size=size).figure().to_dict())
        assert not any(tag in written for tag in ("<b>", "<i>", "<u>"))
