"""The dashboard, walked as a new user would."""

import sqlite3
import subprocess
import sys
import threading
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

import recommender


@pytest.fixture(scope="module")
def points(tmp_path_factory):
    rng = np.random.default_rng(0)
    x = rng.normal(size=1058)
    path = tmp_path_factory.mktemp("files") / "points.csv"
    pd.DataFrame({"length": x, "weight": x + rng.normal(size=1058)}).to_csv(path, index=False)
    return path


def choose(driver, label, option):
    driver.page.get_by_label(label, exact=True).first.click()
    driver.page.get_by_role("option", name=option, exact=True).click()
    driver.settle()


def press(driver, name, role="link"):
    driver.page.get_by_role(role, name=name).first.click()
    driver.settle()


def downloaded(page, name, folder):
    with page.expect_download() as waiting:
        page.get_by_text(name, exact=True).click()
    path = folder / waiting.value.suggested_filename
    waiting.value.save_as(path)
    return path


def nudge(driver, slider, key, times):
    driver.page.get_by_role("slider", name=slider).first.focus()
    for _ in range(times):
        driver.page.keyboard.press(key)
    driver.settle()


def test_from_upload_to_export(driver, page, points, tmp_path):
    driver.open("/")
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Choose a file").click()
    chooser.value.set_files(points)
    page.wait_for_url("**/recommendations?*")
    driver.settle()
    assert "1,058 rows" in page.inner_text("#head")
    assert page.locator(".thumbnail img").count() == page.locator(".card").count() > 0

    page.locator(".card", has_text="Scatterplot").first.locator(".card-link").click()
    driver.settle()
    assert driver.metric("readability") >= 0.9
    nudge(driver, "Point size", "End", 1)
    glyph = int(driver.query()["set.glyph"][0])
    assert driver.metric("readability") < 0.9
    sizes = page.locator(driver.GRAPH).evaluate(
        "({data: [{marker}]}) => marker.size + marker.line.width"
    )
    assert sizes == glyph
    assert "Point size" in page.locator("#curve [role=img]").get_attribute("aria-label")

    promise = page.inner_text("#advice .promise")
    press(driver, "Fix it for me")
    assert driver.metric("readability") >= 0.9
    assert f"{driver.metric('readability'):.0%}" in promise

    width = page.locator(driver.GRAPH).evaluate("graph => graph.layout.width")
    assert Image.open(downloaded(page, "PNG", tmp_path)).width == 2 * width
    assert "weight" in downloaded(page, "SVG", tmp_path).read_text()
    (tmp_path / points.name).write_bytes(points.read_bytes())
    script = downloaded(page, "Python", tmp_path)
    quietly = (
        "import plotly.graph_objects as go, runpy, sys;"
        "go.Figure.show = lambda self, *a, **k: print(self.layout.width);"
        "runpy.run_path(sys.argv[1], run_name='__main__')"
    )
    root = recommender.__path__[0] + "/.."
    command = [sys.executable, "-c", f"import sys; sys.path.insert(0, {root!r}); {quietly}", script]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert ran.stdout.split()[-1:] == [str(width)], ran.stderr

    page.goto(downloaded(page, "Web page", tmp_path).as_uri())
    page.wait_for_selector(".js-plotly-plot .point")


def test_the_address_restores_the_view(driver, page, points):
    driver.chart(points, "scatter", ["length", "weight"], (400, 400), glyph=5)
    before = driver.metric("visibility")
    nudge(driver, "Chart width", "ArrowLeft", 10)
    assert driver.query()["size"] == ["300x400"]
    narrower = driver.metric("visibility")
    assert narrower < before
    page.reload()
    driver.settle()
    assert driver.metric("visibility") == narrower
    while driver.query()["size"] != ["400x400"]:
        page.go_back()
        driver.settle()
    assert driver.metric("visibility") == before
    slider = page.get_by_role("slider", name="Chart width")
    assert slider.get_attribute("aria-valuenow") == "400"


def test_positions_that_a_slider_has_passed_are_not_sent(driver, page, points):
    driver.chart(points, "scatter", ["length", "weight"], (400, 400), glyph=5)
    held, asked = [], []

    def note(request):
        asked.append(request.post_data or "")

    page.on("request", note)
    page.route("**/_dash-update-component*", lambda route: held.append(route), times=1)
    page.get_by_role("slider", name="Point size").focus()
    for _ in range(12):
        page.keyboard.press("ArrowRight")
    while not held:
        page.wait_for_timeout(50)
    held[0].continue_()
    driver.settle()
    page.remove_listener("request", note)
    assert driver.query()["set.glyph"] == ["17"]
    sent = [glyph for glyph in range(6, 18) if any(f"set.glyph={glyph}" in text for text in asked)]
    assert len(sent) <= 3 and sent[-1] == 17


def test_two_charts_are_compared_and_reported(driver, page, tmp_path):
    driver.open("/")
    press(driver, "Iris flowers")
    titles = page.locator(".card-link").all_inner_texts()[:2]
    for _ in titles:
        press(driver, "+ Add to report")
    report = downloaded(page, "Download a report", tmp_path)
    assert all(title in report.read_text() for title in titles)
    page.locator("#tray").get_by_role("link", name="Compare").click()
    driver.settle()
    assert page.locator(".sides .js-plotly-plot").count() == 2
    before = driver.query()
    nudge(driver, "Chart height", "Home", 1)
    assert driver.query()["a.size"][0].endswith("x100")
    assert driver.query()["b.size"] == before["b.size"]
    assert "Readable" in page.inner_text("#numbers")


def test_wishes_change_the_gallery(driver, page):
    driver.open("/recommendations?data=iris")
    choose(driver, "Where will it be shown?", "A phone")
    choose(driver, "Which columns?", "petal length (cm)")
    page.keyboard.press("Escape")
    choose(driver, "What do you want to see?", "How values are spread")
    assert all(
        "petal length" in title.lower() for title in page.locator(".card-link").all_inner_texts()
    )
    page.locator(".card-link").first.click()
    driver.settle()
    assert driver.query()["size"] == ["280x360"]
    assert driver.query()["technique"] == ["histogram"]


def test_pasted_cells_and_a_changed_kind(driver, page):
    driver.open("/")
    page.get_by_text("Paste cells from a spreadsheet").click()
    rows = "".join(f"{'ab'[n % 2]}\t{n * n % 17},5\n" for n in range(30))
    page.get_by_label("Pasted cells").fill("shop\t<b>sales</b>\n" + rows)
    page.get_by_role("button", name="Use these cells").click()
    page.wait_for_url("**/recommendations?*")
    driver.settle()
    kind = page.get_by_label("Kind of <b>sales</b>").first
    assert kind.input_value() == "Number"
    assert page.locator("main b").count() == 0
    assert page.locator(".preview .words").first.inner_text()
    choose(driver, "Kind of <b>sales</b>", "Category")
    page.reload()
    driver.settle()
    assert kind.input_value() == "Category"


def test_an_uploaded_database_offers_its_tables_and_views(driver, page, tmp_path):
    with closing(sqlite3.connect(path := tmp_path / "weather.db")) as database:
        table = pd.DataFrame({"town": list("abcd") * 5, "rain": np.arange(20) ** 1.5})
        table.to_sql("days", database, index=False)
        database.execute("CREATE VIEW wet AS SELECT * FROM days WHERE rain > 20")
    driver.gallery(path)
    assert "20 rows" in page.inner_text("#head")
    choose(driver, "Sheet or table", "wet")
    assert "12 rows" in page.inner_text("#head")


def test_sheets_and_reading_options(driver, page, tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        for sheet, rows in (("Spring", 12), ("Autumn", 20)):
            table = pd.DataFrame(
                {"town": list("abcd") * (rows // 4), "rain": np.arange(rows) ** 1.5}
            )
            table.to_excel(book, sheet_name=sheet, index=False)
    driver.gallery(path)
    assert "12 rows" in page.inner_text("#head")
    choose(driver, "Sheet or table", "Autumn")
    assert "20 rows" in page.inner_text("#head")
    page.get_by_text("How your file was read").click()
    page.get_by_label("Header row").fill("0")
    page.get_by_text("21 rows").first.wait_for()
    driver.settle()
    press(driver, "Undo my changes", "button")
    assert "12 rows" in page.inner_text("#head")


def test_levels_and_weight_make_a_hierarchy(driver, page, tmp_path):
    path = tmp_path / "sales.csv"
    rows = [(shop, item, 3 + 7 * n % 11) for n, shop in enumerate("abc") for item in "wxyz"]
    pd.DataFrame(rows, columns=["shop", "item", "sold"]).to_csv(path, index=False)
    driver.gallery(path)
    page.get_by_text("How your file was read").click()
    for level in ("shop", "item"):
        choose(driver, "Hierarchy levels", level)
        page.keyboard.press("Escape")
    choose(driver, "Hierarchy weight", "sold")
    assert "a hierarchy of 16 items" in page.inner_text("#head")


def test_bad_input_gets_a_message(driver, page, points, tmp_path):
    path = tmp_path / "noise.csv"
    path.write_bytes(np.random.default_rng(0).bytes(4000))
    driver.gallery(path)
    assert page.inner_text("h1") == "noise.csv could not be read"
    assert page.get_by_role("button", name="Read it again").is_visible()
    driver.open("/chart?data=iris&technique=scatter&size=1000000000x1000000000")
    assert "cannot be drawn" in page.inner_text("main [role=alert]")


def test_the_planner_replays_both_case_studies(driver):
    driver.open("/planner")
    steps = {
        "Points of 16 px": ("visibility", 0.2977),
        "Which size shows 9 in 10?": ("glyph", 5),
        "The smallest points": ("visibility", 0.0362),
        "On a full screen": ("visibility", 0.4871),
        "Which window shows 9 in 10?": ("window", 2156),  # 2,155 gives 0.8999
    }
    for step, (name, value) in steps.items():
        press(driver, step)
        assert driver.metric(name) == pytest.approx(value, abs=1e-4)
        assert driver.page.locator("#pictures .js-plotly-plot").count() == 2
    assert driver.page.locator("#plan .filled.poor").count() == 1
    said = driver.page.inner_text("#plan")
    assert all(words in said for words in ("No ordinary monitor", "too hopeful", "density map"))
    whole = "s => s.scrollWidth <= s.clientWidth && s.scrollHeight <= s.clientHeight"
    assert driver.page.locator("#pictures .stage").last.evaluate(whole)


def test_the_treemap_planner_answers_from_size_shape_and_window(driver, page):
    driver.open("/planner?for=treemap&nodes=1001&height=1&gap=0&window_width=500")
    assert driver.metric("visible_nodes") == 1 / 1001
    page.get_by_label("Window width").fill("1200")
    page.wait_for_url("**window_width=1200*")
    driver.settle()
    assert driver.metric("visible_nodes") == 1
    assert page.locator("#pictures .js-plotly-plot").count() == 2


def test_a_value_that_nobody_typed_does_not_change_the_address(driver, page):
    driver.open("/planner?for=tree&nodes=20&height=2")
    field = page.get_by_label("Number of items")
    field.evaluate("input => dash_clientside.set_props(JSON.parse(input.id), {value: 77})")
    driver.settle()
    expect(field).to_have_value("20")
    assert driver.query()["nodes"] == ["20"]


def test_the_tree_planner_answers_from_items_and_depth(driver, page):
    driver.open("/planner?for=tree&nodes=20&height=2")
    assert driver.metric("chance_complete") == recommender.plan_gyrolayout(20, 2).chance_complete
    page.get_by_label("Height", exact=True).fill("19")
    page.wait_for_url("**height=19*")
    driver.settle()
    assert driver.metric("chance_complete") == recommender.plan_gyrolayout(20, 19).chance_complete
    page.get_by_label("Height", exact=True).fill("500")
    page.get_by_role("alert").get_by_text("No tree of 20 items").wait_for()
    driver.settle()
    assert page.get_by_label("Height", exact=True).input_value() == "19"


def test_cancelling_slow_work_keeps_the_chart_as_it_was(driver, page, points, monkeypatch):
    driver.chart(points, "scatter", ["length", "weight"], (400, 400), glyph=5)
    stopped = threading.Event()

    def endless():
        try:
            while not stopped.wait(0.01):
                recommender.report(0.5, "Counting slowly")
        finally:
            stopped.set()

    quick = recommender.chart

    def chart(data, spec):
        return quick(data, spec) if spec.settings["glyph"] == "5" else endless()

    monkeypatch.setattr(recommender, "chart", chart)
    page.get_by_role("slider", name="Point size").press("ArrowRight")
    page.get_by_text("Counting slowly").wait_for()
    press(driver, "Cancel", "button")
    assert stopped.wait(30)
    assert driver.query()["set.glyph"] == ["5"]
    assert page.get_by_role("slider", name="Point size").get_attribute("aria-valuenow") == "5"
    assert page.locator("#work").is_hidden()


def test_a_dropped_file_opens(driver, page):
    driver.open("/")
    carried = page.evaluate_handle(
        """() => {
            const carried = new DataTransfer();
            carried.items.add(new File(["town,rain\\na,1.5\\nb,4.25\\nc,2\\n"], "rain & sun.csv"));
            return carried;
        }"""
    )
    page.dispatch_event("#drop", "drop", {"dataTransfer": carried})
    page.wait_for_url("**/recommendations?*")
    driver.settle()
    assert page.inner_text("h1") == "rain & sun.csv"
    driver.open("/")
    page.once("dialog", lambda question: question.accept())
    press(driver, "Delete rain & sun.csv", "button")
    assert page.get_by_text("rain & sun.csv").count() == 0


def test_an_unreadable_file_is_read_with_the_users_options(driver, page, tmp_path, monkeypatch):
    def fussy(reader, source, **options):
        if options.get("separator") != ";" or options.get("decimal") != ",":
            raise recommender.ChartfitError("Say how the cells and the decimals are marked.")
        return read(reader, source, **options)

    read = recommender.LimitedReader.read
    monkeypatch.setattr(recommender.LimitedReader, "read", fussy)
    path = tmp_path / "rain.csv"
    path.write_text("town;rain\na;1,5\nb;4,25\nc;2\n")
    driver.gallery(path)
    choose(driver, "Separator", "Semicolon")
    choose(driver, "Decimal mark", "Comma (1.234,5)")
    press(driver, "Read it again", "button")
    assert "3 rows · 2 columns" in page.inner_text("#head")
