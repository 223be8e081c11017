import csv
import io

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect
from scipy import ndimage
from sklearn.datasets import load_wine

from tests.browser.test_visibility import FAINT_MARKS, INK, layers_of_ink, uncovered
from tests.media_files import SUBJECTS, digit_images, stories, tones, write_zip

NESTED = "hierarchical_projection"


@pytest.fixture
def wine(tmp_path):
    bunch = load_wine(as_frame=True)
    table = bunch.data.assign(grape=bunch.target_names[bunch.target])
    table.to_csv(tmp_path / "wine.csv", index=False)
    return tmp_path / "wine.csv"


def open_first(driver):
    """Click inside the first circle, off its centre."""
    x, y, width = driver.page.locator(driver.GRAPH).evaluate(
        "({data: [{x, y, marker}]}) => [x[0], y[0], marker.size[0]]"
    )
    driver.click_at(x + width / 4, y)


def panel(page, title):
    return page.locator("#panels .panel").filter(has=page.get_by_role("heading", name=title))


def test_a_table_group_opens_lists_its_rows_and_closes(driver, page, wine):
    driver.chart(wine, NESTED, method="pca")
    open_first(driver)
    assert driver.query()["set.focus"] == ["1"]
    expect(panel(page, "How the values are spread").locator(".heatmaplayer image")).to_be_visible()
    listed = panel(page, "rows of group 1")
    with page.expect_download() as download:
        listed.get_by_text("Download these rows").click()
    rows = list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))
    expect(listed.get_by_role("heading")).to_have_text(f"The {len(rows)} rows of group 1")
    page.locator("#steering").get_by_role("link", name="All rows").click()
    expect(panel(page, "The 178 rows")).to_be_visible()
    assert "set.focus" not in driver.query()


def test_a_tile_of_the_treemap_opens_its_group(driver, page, wine):
    driver.chart(wine, NESTED, method="pca")
    graph = panel(page, "All groups").locator(".js-plotly-plot")
    x, y, (address,) = graph.evaluate(
        "({data}) => ['x', 'y', 'customdata'].map(name => data.at(-1)[name].at(-1))"
    )
    graph.scroll_into_view_if_needed()
    box = graph.locator(".nsewdrag").bounding_box()
    page.mouse.move(box["x"] + x, box["y"] + y, steps=3)
    expect(graph.locator(".hovertext")).to_contain_text(f"Group {address}")
    page.mouse.click(box["x"] + x, box["y"] + y)
    expect(panel(page, f"rows of group {address}")).to_be_visible()


def test_a_text_group_shows_its_words_and_topics(driver, page, tmp_path):
    pd.DataFrame({"story": stories(90)[0]}).to_csv(tmp_path / "stories.csv", index=False)
    driver.chart(tmp_path / "stories.csv", NESTED, method="pca")
    open_first(driver)
    cloud = panel(page, "Words of group 1").locator(".textpoint")
    expect(cloud).to_have_count(12)
    assert set(cloud.all_text_contents()) in [set(words.split()) for words in SUBJECTS.values()]
    expect(panel(page, "Topics")).to_contain_text("%")


def test_an_image_group_shows_its_medoid(driver, page, tmp_path):
    driver.chart(write_zip(tmp_path / "digits.zip", digit_images(200)), NESTED, method="pca")
    open_first(driver)
    image = panel(page, "most typical image of group 1").locator("img")
    expect(image).to_be_visible()
    expect(image).to_have_js_property("naturalWidth", 320)
    assert page.locator(f"{driver.GRAPH} .imagelayer image").count() >= 2


@pytest.mark.parametrize("sounds", ["tones", "speech"])
def test_a_sound_group_shows_a_spectrogram_and_plays(driver, page, tmp_path, request, sounds):
    files = tones(45)
    if sounds == "speech":
        folder = request.getfixturevalue("corpus") / "audio"
        files = {p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*.*")}
    driver.chart(write_zip(tmp_path / "sounds.zip", files), NESTED, method="pca")
    open_first(driver)
    expect(panel(page, "Spectrogram").locator(".heatmaplayer image")).to_be_visible()
    player = panel(page, "most typical sound of group 1").locator("audio")
    expect(player).to_be_visible()
    assert player.evaluate("async audio => { await audio.play(); return audio.duration }") > 0.1


def test_the_best_maps_stand_side_by_side(driver, page, wine):
    driver.chart(wine, "projection", method="pca")
    own = driver.metric("quality")
    page.get_by_text("Find the best map").first.click()
    page.wait_for_selector(".cards [data-metric=quality]")
    shown = page.locator(".cards [data-metric=quality]").all()
    scores = [float(each.get_attribute("data-value")) for each in shown]
    assert len(scores) > 1
    assert scores == sorted(scores, reverse=True)
    assert scores[0] >= own
    expect(page.locator(".cards .notes").first).to_contain_text("Projection: ")


# Leaves only the outermost circles, in black.
OUTERMOST = """graph => {
    graph.querySelectorAll(".infolayer, .scatterlayer .trace:not(:first-child)")
        .forEach(layer => layer.remove());
    const black = {fill: "black", fillOpacity: 1, stroke: "black"};
    graph.querySelectorAll(".scatterlayer .point").forEach(p => Object.assign(p.style, black));
}"""


@pytest.mark.parametrize(("groups", "size"), [(2, (300, 200)), (100, (500, 400))])
def test_the_screenshot_shows_the_groups_apart_and_as_wide_as_reported(driver, wine, groups, size):
    page = driver.chart(wine, NESTED, (), size, method="pca", groups=groups)
    graph = page.locator(driver.GRAPH)
    graph.evaluate(OUTERMOST)
    # An outline is centred on the rim, so circles that nearly touch part one pixel further in.
    ink = np.asarray(Image.open(io.BytesIO(graph.screenshot())).convert("L")) < 128
    cores, count = ndimage.label(ndimage.binary_erosion(ink))
    assert count == groups
    areas = np.array([ndimage.binary_dilation(cores == n + 1).sum() for n in range(count)])
    wide = 2 * np.sqrt(areas / np.pi) >= 24
    assert np.average(wide, weights=areas) == pytest.approx(driver.metric("readability"), abs=0.03)


@pytest.mark.parametrize(("shape", "glyph"), [("square", 1), ("circle", 40)])
def test_the_screenshot_shows_the_flat_maps_visibility(driver, wine, shape, glyph):
    page = driver.chart(wine, "projection", (), (400, 300), method="pca", glyph=glyph, shape=shape)
    graph = page.locator(driver.GRAPH)
    centres = graph.evaluate(FAINT_MARKS, [".scatterlayer .point", INK])
    counted = np.mean(uncovered(layers_of_ink(page, graph), centres, shape, glyph) > 0)
    assert counted == pytest.approx(driver.metric("visibility"), abs=0.03)
