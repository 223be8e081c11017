"""A user does not lose their place, their criteria or sight of the chart."""

import re

from tests.browser.test_dashboard import press

IN_SIGHT = """node => {
    const {top, bottom, left, right} = node.getBoundingClientRect();
    return top >= 0 && bottom <= innerHeight && left >= 0 && right <= innerWidth;
}"""
# As Plotly does on each frame while the button is held.
REPORT_CLICK = """(graph, pointNumber) => {
    const curveNumber = graph.data.findIndex(trace => trace.name === "nodes");
    graph.emit("plotly_click", {points: [{curveNumber, pointNumber}]});
}"""


def test_both_ways_back_lead_to_the_gallery_as_it_was_left(driver, page):
    page.set_viewport_size({"width": 1280, "height": 600})
    driver.open("/recommendations?data=iris&goal=distribution&screen=phone")
    criteria, card = driver.query(), page.locator(".card-link").nth(3)
    card.scroll_into_view_if_needed()
    top = page.evaluate("scrollY")
    assert top > 0
    for way_back in (page.go_back, page.get_by_role("link", name="All charts for").click):
        card.click()
        driver.settle()
        assert page.evaluate("scrollY") == 0
        way_back()
        driver.settle()
        page.wait_for_function("top => scrollY === top", arg=top)
        assert driver.query() == criteria
    press(driver, "Check the data")
    assert page.locator("#data h2").evaluate(IN_SIGHT)


def test_the_link_to_what_was_ruled_out_unfolds_it(driver, page):
    driver.open("/recommendations?data=sales&screen=phone")
    press(driver, "Ruled out")
    assert page.locator("#rejections h3").first.is_visible()


def test_a_laptop_shows_the_whole_chart_beside_its_last_control(driver, page):
    page.set_viewport_size({"width": 1280, "height": 800})
    driver.open("/chart?data=iris&technique=scatter")
    assert page.locator(driver.GRAPH).evaluate(IN_SIGHT)
    page.locator(".chart-page").evaluate("part => scrollTo(0, part.offsetTop - 8)")
    page.locator(".chart-side").evaluate("side => side.scrollTo(0, 1e4)")
    assert page.locator("#controls > *").last.evaluate(IN_SIGHT)
    assert page.locator(driver.GRAPH).evaluate(IN_SIGHT)


def test_a_3d_chart_follows_one_click_a_press_and_none_while_it_is_turned(driver, page):
    driver.open("/chart?data=drive&technique=gyrolayout&size=600x400")
    nodes = "graph => graph.data.find(trace => trace.name === 'nodes').customdata[1]"
    first, sent = page.locator(driver.GRAPH).evaluate(nodes), []

    def note(request):
        sent.extend(re.findall(r'"name":"click"', request.post_data or ""))

    def hold_over_marks(drag):
        box = page.locator(driver.GRAPH).bounding_box()
        page.mouse.move(box["x"] + 5, box["y"] + 5)
        page.mouse.down()
        for place in (1, 2, 3):
            page.locator(driver.GRAPH).evaluate(REPORT_CLICK, place)
            driver.settle()
        assert not sent
        page.mouse.move(box["x"] + 5 + drag, box["y"] + 5)
        page.mouse.up()
        driver.settle()

    page.on("request", note)
    hold_over_marks(drag=40)
    assert not sent
    hold_over_marks(drag=1)
    page.remove_listener("request", note)
    assert driver.query()["set.focus"] == [f"#{first}"]
