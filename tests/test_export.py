import html
import re
import runpy

import numpy as np
import pandas as pd
import pytest

import recommender
from recommender import export

ODD = "a'\"</script><script>alert(1)</script>\\"


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    random = np.random.default_rng(3)
    frame = pd.DataFrame(random.normal(size=(120, 3)).round(2), columns=[ODD, "y", "z"])
    frame["team"], frame["shift"] = random.integers(10, 13, 120), random.choice(["a", "b"], 120)
    path = tmp_path_factory.mktemp("export") / "it's.csv"
    frame.to_csv(path, index=False)
    return path


@pytest.fixture(scope="module")
def data(path):
    return recommender.read(path, kinds={"team": "category"})


@pytest.fixture(scope="module")
def scatter(data):
    return recommender.chart(data, "scatter", [ODD, "y"], (300, 200))


def test_code_makes_each_recommended_chart_again(data, tmp_path):
    charts = recommender.recommend(data, size=(500, 400), top=12).recommended
    assert len({chart.technique for chart in charts}) >= 3
    for chart in charts:
        (tmp_path / "chart.py").write_text(recommender.to_code(chart), encoding="utf-8")
        made = runpy.run_path(str(tmp_path / "chart.py"))
        assert made["figure"].to_json() == chart.figure().to_json()


def test_code_can_name_another_file(scatter, path):
    code = recommender.to_code(scatter, "mine.csv")
    assert "recommender.read('mine.csv', kinds={'team': 'category'})" in code
    assert path.parent.name not in code


def test_a_page_is_self_contained_and_keeps_text_as_text(scatter):
    page = recommender.to_html(scatter)
    assert "<script>alert" not in page
    assert html.escape(scatter.why) in page
    assert not re.search(
        r"<(?:script|link|img)\b[^>]*\b(?:src|href)=",
        re.sub(r"(?s)(?<=<script>).*?</script>", "", page),
    )
    assert '"showSendToCloud": false' in page


def test_a_report_holds_plotly_once(scatter):
    one, three = recommender.to_html(scatter), recommender.report_html([scatter] * 3, "<b>All</b>")
    assert len(three) < 1.1 * len(one) and three.count("<section>") == 3
    assert "<h1>&lt;b&gt;All&lt;/b&gt;</h1>" in three


def test_a_notebook_gets_the_same_page_in_a_frame(scatter):
    (page,) = re.findall(r'data-chartfit-page="([^"]*)"', scatter._repr_html_())
    assert (
        html.unescape(page).partition("<main>")[2]
        == recommender.to_html(scatter).partition("<main>")[2]
    )


def test_images_name_what_they_need(scatter, monkeypatch):
    with pytest.raises(recommender.ChartfitError, match="png, svg, pdf"):
        recommender.to_image(scatter, "gif")
    monkeypatch.setattr(export.images, "find_spec", lambda module: None)
    with pytest.raises(recommender.ChartfitError, match=r'pip install "\.\[images\]"'):
        recommender.to_image(scatter)
