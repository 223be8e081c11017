"""Exported files, opened as their reader would open them: with no server and no network."""

import io
import os
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import recommender

NAME = "<b>x</b> & </script>"


@pytest.fixture(scope="module")
def data():
    values = np.random.default_rng(2).normal(size=(80, 2))
    return recommender.read(pd.DataFrame(values, columns=[NAME, "y"]))


@pytest.fixture(scope="module")
def scatter(data):
    return recommender.chart(data, "scatter", [NAME, "y"], (300, 200), glyph=4)


def test_a_page_draws_its_chart(page, scatter):
    page.set_content(recommender.to_html(scatter))
    page.locator(".scatterlayer .point").first.wait_for()
    assert page.locator(".scatterlayer .point").count() == 80
    assert page.locator(".xtitle").text_content() == NAME
    point = page.locator(".scatterlayer .point").first
    assert point.evaluate("point => getComputedStyle(point).shapeRendering") == "crispedges"


def test_a_saved_notebook_shows_its_charts_or_says_why_not(page, data):
    result = recommender.recommend(data, size=(300, 200), top=2)
    recommender.embed_plotly()
    first, later = result.recommended[0]._repr_html_(), result._repr_html_()
    page.set_content(later)
    assert "embed_plotly()" in page.inner_text("body") and not page.locator("iframe").count()
    # A notebook may render the output that has the library after one that needs it.
    page.set_content(later + first)
    for frame, count in enumerate((2, 1)):
        charts = page.locator("iframe").nth(frame).content_frame.locator(".js-plotly-plot")
        charts.nth(count - 1).wait_for(state="attached")
        assert charts.count() == count
    assert "embed_plotly()" not in page.inner_text("body")


@pytest.fixture
def image(browser, scatter, monkeypatch):
    """Where kaleido finds no browser of the system's, it draws with Playwright's."""
    own = Path(browser.browser_type.executable_path)
    if own.exists() and "CHARTFIT_BROWSER" not in os.environ:
        monkeypatch.setenv("CHARTFIT_BROWSER", str(own))
    return lambda format: recommender.to_image(scatter, format)


def test_a_png_shows_the_pixels_that_were_measured(image, scatter):
    picture, layout = Image.open(io.BytesIO(image("png"))).convert("RGB"), scatter.figure().layout
    assert picture.size == (2 * layout.width, 2 * layout.height)
    red, _, blue = np.asarray(picture, dtype=int).T
    inked = blue - red > 60
    assert 0.9 * 80 * 8 * 8 <= inked.sum() <= 80 * 8 * 8


def test_svg_and_pdf(image):
    assert NAME in ElementTree.fromstring(image("svg")).itertext()
    assert image("pdf").startswith(b"%PDF-")
