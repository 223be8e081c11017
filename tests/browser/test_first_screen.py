"""What is in sight when a page opens, the text of thumbnails, and the preview by keyboard."""

import pytest

# Draws each card's figure again, live, since a picture has no boxes to measure.
FLAWED_TEXT = """async () => {
    const flaws = [], stage = document.body.appendChild(document.createElement("div"));
    for (const holder of document.querySelectorAll(".thumbnail")) {
        const {figure} = await (await chartfit.fetchWhenReady(holder.dataset.drawn)).json();
        const {width, height} = figure.layout;
        if (width !== holder.clientWidth || height !== holder.clientHeight) flaws.push("scaled");
        await Plotly.newPlot(stage, figure.data, figure.layout, {staticPlot: true});
        const frame = stage.querySelector("svg").getBoundingClientRect(), seen = [];
        for (const text of stage.querySelectorAll("text")) {
            const box = text.getBoundingClientRect(), {a, b} = text.getScreenCTM();
            if (!box.width || !text.checkVisibility({opacityProperty: true})) continue;
            const flaw = what => flaws.push(`${what}: ${text.textContent} in ${holder.ariaLabel}`);
            if (parseFloat(getComputedStyle(text).fontSize) * Math.hypot(a, b) < 9.9) flaw("small");
            const beyond = [frame.left - box.left, box.right - frame.right,
                            frame.top - box.top, box.bottom - frame.bottom];
            if (Math.max(...beyond) > 1.5) flaw("clipped");
            const meets = other =>
                Math.min(box.right, other.right) - Math.max(box.left, other.left) > 2 &&
                Math.min(box.bottom, other.bottom) - Math.max(box.top, other.top) > 3;
            if (Math.abs(a * b) < 0.01 && seen.some(meets)) flaw("overlaps");
            if (Math.abs(a * b) < 0.01) seen.push(box);
        }
    }
    Plotly.purge(stage);
    stage.remove();
    return flaws;
}"""


@pytest.mark.parametrize(("width", "height"), [(1440, 900), (390, 844)])
def test_the_best_chart_is_on_the_first_screen_of_both_pages(driver, page, width, height):
    def in_sight(selector):
        box = page.locator(selector).bounding_box()
        return box["y"] + box["height"] <= height and box["x"] + box["width"] <= width

    page.set_viewport_size({"width": width, "height": height})
    driver.open("/recommendations?data=sales")
    assert in_sight(".best .thumbnail") and page.evaluate(FLAWED_TEXT) == []
    page.locator(".best .card-link").click()
    driver.settle()
    title = page.inner_text("h1")
    assert in_sight(driver.GRAPH) and title not in page.locator(driver.GRAPH).text_content()
    with page.expect_download() as download:
        page.locator("[data-action=image][data-value*=svg]").dispatch_event("click")
    assert title.split()[0] in download.value.path().read_text().partition('class="gtitle"')[2]


def test_the_preview_is_searched_sorted_and_paged_by_keyboard(driver, page, tmp_path):
    rows = "".join(f"{'odd' if at % 2 else 'even'},{at * 37 % 101}\n" for at in range(100))
    (tmp_path / "a.csv").write_text(f"side,score\n{rows}")
    driver.gallery(tmp_path / "a.csv")
    page.get_by_role("textbox", name="Search all rows").press_sequentially("odd")
    page.wait_for_url("**rows.search=odd*")
    for control in (page.locator(".sort").last, page.get_by_role("link", name="Next rows")):
        driver.settle()
        control.focus()
        for _ in range(2):
            page.keyboard.press("Enter")
            driver.settle()
    scores = page.locator(".preview .cells td:last-child").all_inner_texts()
    assert [*map(int, scores)] == sorted(at * 37 % 101 for at in range(1, 100, 2))[::-1][20:30]
    assert driver.query()["rows.from"] == ["20"] and driver.query()["rows.sort"] == ["score"]
