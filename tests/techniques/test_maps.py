import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist
from sklearn.datasets import load_iris, load_wine
from sklearn.decomposition import PCA
from sklearn.metrics import silhouette_score
from sklearn.preprocessing import StandardScaler

import recommender
from recommender import Cancelled, Change, ChartfitError, chart, read, watch_progress
from recommender.layouts.projections import METHODS
from recommender.metrics import projection as measures
from recommender.techniques.projections import circles, features, search
from recommender.techniques.projections.attributes import shares_by_bin
from recommender.techniques.projections.group_treemap import tile_groups
from recommender.techniques.projections.layout import MapLayout
from tests.benchmarks.maps import MEASURES, PAPER, clustered_table, reference_map
from tests.media_files import SUBJECTS, digit_images, stories, tones, write_zip

FLAT, NESTED = BOTH = "projection", "hierarchical_projection"


@pytest.fixture(scope="module")
def wine():
    bunch = load_wine(as_frame=True)
    return bunch.data.assign(grape=bunch.target_names[bunch.target])


def layout_of(one):
    return MapLayout.of(one._view)


def panel(one, start):
    return next(each for each in one.panels() if getattr(each, "title", "").startswith(start))


def opened(one, place=0):
    return one.changed(one.click({"customdata": one.figure().data[0].customdata[place]}))


@pytest.mark.parametrize("standardize", [False, True])
def test_the_flat_map_is_scikit_learns_pca(wine, standardize):
    one = chart(wine, FLAT, method="pca", standardize=standardize)
    numbers = wine.drop(columns="grape")
    expected = PCA(2).fit_transform(StandardScaler(with_std=standardize).fit_transform(numbers))
    assert one.params["label"] == "grape"
    assert one.metrics["silhouette"] == pytest.approx(silhouette_score(expected, wine.grape))
    figure = one.figure()
    x, y = (np.ptp(axis.range) for axis in (figure.layout.xaxis, figure.layout.yaxis))
    assert x / y == pytest.approx(800 / 600)


def test_visibility_is_that_of_the_drawn_squares(wine):
    one = chart(wine, FLAT, size=(200, 150), method="pca", glyph=9, shape="square")
    figure, cover, boxes = one.figure(), np.zeros((200, 150), int), []
    for trace in figure.data:
        xs = np.interp(trace.x, figure.layout.xaxis.range, (0, 200)) - 4.5
        ys = np.interp(trace.y, figure.layout.yaxis.range, (0, 150)) - 4.5
        corners = np.column_stack([xs, ys]).round().astype(int)
        boxes += [np.s_[x : x + 9, y : y + 9] for x, y in corners]
    for box in boxes:
        cover[box] += 1
    assert one.metrics["visibility"] == np.mean([(cover[box] == 1).any() for box in boxes]) < 1


@pytest.mark.parametrize("technique", BOTH)
@pytest.mark.parametrize("method", METHODS)
def test_every_method_gives_the_four_measures(wine, technique, method):
    one = chart(wine[::3], technique, method=method)
    metrics = json.loads(json.dumps(one.to_dict(), allow_nan=False))["metrics"]
    assert metrics["neighborhood_hit"] > 0.8
    assert metrics["silhouette"] > 0.3
    assert metrics["neighborhood_preservation"] > 0.4
    assert metrics["stress"] < 0.45


def test_the_label_does_not_shape_the_map(wine):
    numbers = list(wine.columns[:4])
    with_label, without = (
        chart(wine, FLAT, c, method="pca") for c in ([*numbers, "grape"], numbers)
    )
    assert with_label.params["label"] == "grape"
    assert with_label.metrics["stress"] == without.metrics["stress"]
    assert without.metrics["neighborhood_hit"] is None


def test_gaps_and_categories_are_used_and_reported():
    table = pd.DataFrame(
        {"a": [1.5, None, 3.5, 9.5, None], "b": 7.5, "c": ["x", "y", "x", "y", None]}
    )
    data = read(table, kinds={"a": "number", "b": "number", "c": "category"})
    one = chart(data, FLAT, ["a", "b", "c"], label="", standardize=False, method="pca")
    expected = pdist(np.column_stack([[1.5, 3.5, 3.5, 9.5, 3.5], np.eye(3)[[0, 1, 0, 1, 2]]]))
    found = pdist(layout_of(one).features.points)
    assert found / found.max() == pytest.approx(expected / expected.max())
    for said in ("2 missing values in a", "category of c", "constant or empty: b"):
        assert said in one.why
    assert "Left out: 1 row" in chart(data, FLAT, ["a", "c"], label="").why


AWKWARD = {
    "equal": {"a": [1.5] * 30, "b": [2.5] * 30},
    "two rows": {"a": [1.5, 2.5], "b": [0.5, 0.1]},
    "two values": {"a": [1.5, 2.5] * 20, "b": [0.5, 0.1] * 20},
    "a line": {"a": np.arange(40) / 3, "b": np.arange(40) / 7},
    "huge": {"a": np.linspace(-1, 1, 30) * 1e308, "b": np.arange(30) / 3},
    "tiny": {"a": np.arange(30) * 1e-305, "b": np.arange(30) % 7 * 1e-305},
    "infinite": {"a": [np.inf, *np.arange(29) / 3], "b": np.sin(np.arange(30))},
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("technique", BOTH)
@pytest.mark.parametrize("standardize", [False, True])
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_tables_are_drawn(technique, standardize, name):
    data = read(pd.DataFrame(AWKWARD[name]), kinds={"a": "number", "b": "number"})
    one = chart(data, technique, ["a", "b"], standardize=standardize, method="lamp")
    assert one.metrics["stress"] < 0.4
    assert np.isfinite(np.array(one.figure().data[0].x, float)).all()
    assert len(panel(one, f"The {data.rows} rows").positions) == data.rows


def test_what_cannot_be_mapped_is_refused(wine):
    with pytest.raises(ChartfitError, match="two or more number"):
        chart(wine, FLAT, ["ash"])
    with pytest.raises(ChartfitError, match="at least two rows"):
        chart(wine[:1], NESTED, ["ash", "hue"])
    with pytest.raises(ChartfitError, match="no words"):
        chart(read(pd.DataFrame({"t": ["1 2", "3 4"]}), kinds={"t": "text"}), NESTED, ["t"])


def test_samples_landmarks_and_estimates_are_said(monkeypatch):
    monkeypatch.setattr(features, "MOST_ROWS", 1_600)
    monkeypatch.setattr(measures, "EXACT_ROWS", 1_000)
    monkeypatch.setitem(METHODS, "mds", type(METHODS["mds"])("MDS", METHODS["mds"].place, 50))
    one = chart(clustered_table(2_500, 6), FLAT, method="mds")
    for said in ("sample of 1,600 of 2,500", "50 sampled rows as landmarks", "are estimates"):
        assert said in one.why
    assert set(MEASURES) < set(one.estimated)


def test_circles_show_counts_and_commonest_labels(wine):
    one = chart(wine, NESTED, method="pca", groups=5)
    outer, *_ = traces = one.figure().data
    colour_of = {trace.name: trace.marker.color for trace in traces if trace.name}
    groups = [panel(opened(one, place), "The ").positions for place in range(len(outer.x))]
    assert len(groups) == 5
    assert sorted(np.concatenate(groups)) == list(range(len(wine)))
    widths = np.array(outer.marker.size) + outer.marker.line.width
    assert np.std(widths**2 / [*map(len, groups)]) < 0.5
    for rows, colour in zip(groups, outer.marker.line.color, strict=True):
        assert colour in [colour_of[grape] for grape in wine.grape[rows].mode()]


def test_groups_open_down_to_a_row_and_the_trail_leads_back(wine):
    one = top = chart(wine, NESTED, method="pca")
    while not one.params["row"]:
        one = opened(one)
    assert one.params["row"] - 1 in panel(one, "The ").positions
    steps = one.panels()[0].steps
    assert [step.text for step in steps[:3]] == ["All rows", "Group 1", "Group 1.1"]
    assert one.changed(steps[0]).params == top.params


@pytest.mark.parametrize("point", [{}, {"customdata": ["99"]}, {"customdata": [1e99]}])
def test_a_click_on_nothing_does_nothing(wine, point):
    assert chart(wine, NESTED, method="pca").click(point) is None


def test_a_stale_link_opens_the_nearest_group(wine):
    one = chart(wine, NESTED, method="pca", focus="2.77", row=10**9)
    assert "no group 2.77" in one.why
    assert one.panels()[0].steps[-1].text == "Group 2"


def test_the_treemap_shows_the_mix_of_labels_of_an_ordinary_tree(wine):
    one = chart(wine, NESTED, method="pca")
    found = tile_groups(layout_of(one))
    assert one.tree.totals[one.tree.root] == len(wine)
    assert one.metrics["nodes"] == one.tree.to_dict()["nodes"]
    left, top, right, bottom, colour = found.stripes.T
    areas = np.bincount(colour.astype(int), (right - left) * (bottom - top))
    assert areas / areas.sum() == pytest.approx(wine.groupby("grape").size() / len(wine), abs=0.02)
    target = panel(one, "All groups").figure.data[-1].customdata[0]
    assert one.click({"customdata": target}).settings["focus"] == "1"


def test_a_heap_of_equal_rows_is_drawn_in_part(monkeypatch):
    monkeypatch.setattr(circles, "MOST_CIRCLES", 50)
    table = pd.DataFrame({"a": [0.5] * 300 + [9.5], "b": [0.5] * 300 + [1.5]})
    one = chart(table, NESTED, ["a", "b"], focus="1")
    assert len(one.figure().data[0].x) == 50
    assert "300 rows are all equal" in one.why


def test_the_heat_map_is_a_histogram_over_the_whole_range(wine):
    found = layout_of(chart(wine, NESTED, method="pca")).features
    expected = np.histogram(wine.alcohol[:40], 12, (wine.alcohol.min(), wine.alcohol.max()))[0]
    assert shares_by_bin(found, found.attributes[0], np.arange(40)) == pytest.approx(expected / 40)


def test_a_box_selects_the_rows_inside_it(wine):
    one = chart(wine, FLAT, method="pca")
    points = [
        (x, row[0]) for t in one.figure().data for x, row in zip(t.x, t.customdata, strict=True)
    ]
    selected = one.changed(one.brush({"x": [0, 9], "y": [9, -9]}))
    rows = set(panel(selected, "The ").positions + 1)
    assert all((row in rows) == (x > 0) for x, row in points if abs(x) > 0.002)
    assert selected.changed(selected.brush({})).params["selection"] == ""


def test_a_number_as_the_label_is_cut_into_ranges(wine):
    one = chart(wine, FLAT, method="pca", label="proline")
    assert [len(trace.x) for trace in one.figure().data] == pytest.approx([178 / 5] * 5, abs=3)


def test_texts_get_words_and_topics_for_a_group_and_for_one_document():
    texts, subjects = stories(90)
    group = opened(chart(pd.DataFrame({"story": texts}), NESTED, method="pca"))
    rows = panel(group, "The ").positions
    (subject,) = {subjects[row] for row in rows}
    own = set(SUBJECTS[subject].split())
    assert set(panel(group, "Words of group").figure.data[0].text) == own
    assert set(panel(group, "Topics").lines[0].split(": ")[1].split(", ")) <= own
    document = group.changed(Change({"row": 1}))
    assert panel(document, "The chosen text").lines == (texts[0],)
    cloud = set(panel(document, "Words of the chosen").figure.data[0].text)
    assert cloud == set(texts[0].lower().strip(".").split()) - {"the", "and", "with"}


def test_an_image_group_shows_its_medoid(tmp_path):
    data = read(write_zip(tmp_path / "digits.zip", digit_images(100)))
    group = opened(chart(data, NESTED, method="pca"))
    rows = group.panels()[-1].positions
    own = data.media.features[rows]
    medoid = rows[np.linalg.norm(own[:, None] - own, axis=2).sum(axis=1).argmin()]
    assert panel(group, "The most typical image").caption == data.media.names[medoid]


def test_a_sound_group_shows_its_pitch_and_plays(tmp_path):
    group = opened(chart(write_zip(tmp_path / "tones.zip", tones(30)), NESTED, method="pca"))
    player, heat = panel(group, "The most typical sound"), panel(group, "Spectro").figure.data[0]
    pitch = {"low": 220, "middle": 880, "high": 2_600}[player.caption.split("/")[0]]
    assert heat.y[heat.z.mean(axis=1).argmax()] == pytest.approx(pitch, abs=40, rel=0.06)
    assert player.content.startswith(b"RIFF")


@pytest.mark.parametrize("technique", BOTH)
def test_users_text_stays_text(wine, technique):
    tag = '<a href="x">%{y}</a>'
    table = wine.rename(columns={"ash": tag}).assign(grape=tag + wine.grape)
    one = chart(table, technique, method="pca", label="grape")
    figures = [one.figure(), *(each.figure for each in one.panels() if hasattr(each, "figure"))]
    for figure in figures:
        text = json.dumps(json.loads(figure.to_json()))
        assert "<a " not in text
        assert "%{y}" not in text


def test_the_search_tries_everything_ranks_it_and_keeps_the_result(wine, monkeypatch):
    one, said = chart(wine[::4], NESTED, method="pca", focus="1"), []
    with watch_progress(lambda share, message: said.append(message)):
        found = one.explore(600)
    assert "Tried 42 of 42 maps" in said
    scores = [each.metrics["quality"] for each in found]
    assert scores == sorted(scores, reverse=True)
    assert scores[0] >= one.metrics["quality"]
    assert not any(each.params["focus"] for each in found)
    monkeypatch.setattr(search, "try_maps", None)
    assert [each.params for each in one.explore(600)] == [each.params for each in found]


def test_the_search_keeps_to_its_budget_and_can_be_cancelled(wine):
    one = chart(wine, FLAT, method="lamp")
    assert [each.params["method"] for each in one.explore(0)] == ["lamp"]

    def stop(share, message):
        if "t-SNE" in message:
            raise Cancelled("Stopped.")

    with watch_progress(stop), pytest.raises(Cancelled):
        one.explore(600)


RANKING = """
import sys, pandas, recommender
from tests.benchmarks.maps import clustered_table
words = "the quick brown fox jumps over a lazy dog near our old barn".split()
texts = [" ".join(words[n % 5 :]) + f" on day {n}." for n in range(200)]
for table in (clustered_table(500, 20), pandas.DataFrame({"note": texts})):
    found = {each.technique for each in recommender.recommend(table).recommended}
    assert {"projection", "hierarchical_projection"} <= found, found
assert "sklearn" not in sys.modules
"""


def test_ranking_offers_the_maps_without_running_them():
    done = subprocess.run([sys.executable, "-c", RANKING], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_a_gallery_card_is_a_quick_preview_and_says_so():
    data = read(clustered_table(900, 20))
    cards = [each for each in recommender.recommend(data).recommended if each.technique in BOTH]
    assert len(cards) == 2
    for card in cards:
        assert "quick preview of 500 rows" in card.thumbnail().layout.title.text
        assert not layout_of(card).is_ready


def test_iris_is_mapped_as_well_as_in_the_paper():
    bunch = load_iris(as_frame=True)
    one = chart(bunch.data.assign(species=bunch.target_names[bunch.target]), FLAT)
    # t-SNE magnifies the rounding that differs between processors, by about this much.
    assert (np.array([one.metrics[name] for name in MEASURES]) + 0.01 >= PAPER["iris"]).all()


@pytest.mark.parametrize(
    ("name", "method"), [("wine", "force"), ("banknote", "tsne"), ("corel1000", "tsne")]
)
def test_the_papers_other_tables_are_too(corpus, name, method):
    one = reference_map(corpus, name, FLAT, method=method)
    assert (np.array([one.metrics[measure] for measure in MEASURES]) >= PAPER[name]).all()
