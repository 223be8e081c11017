"""Every page can be used by keyboard, by screen reader, and on any screen."""

import pytest
from axe_playwright_python.sync_playwright import Axe

SCATTER = "technique=scatter&column=petal+length+(cm)&column=petal+width+(cm)&size=600x400"
BOTH = "&".join(f"{side}.{pair}" for side in "ab" for pair in SCATTER.split("&"))
EDITED = "derive.long=[sepal+length+(cm)]*2&where=long+>+9&where=species+not+in+setosa"
PAGES = {
    "start": "/",
    "gallery": "/recommendations?data=iris&screen=custom&size=600x400",
    "chart": f"/chart?data=iris&{SCATTER}&set.glyph=35",
    "ticks": f"/recommendations?data=iris&{EDITED}&column=long&edit=filter&edit.column=species",
    "range": f"/chart?data=iris&{SCATTER}&{EDITED}&edit=filter&edit.column=long",
    "new column": f"/chart?data=iris&{SCATTER}&where=species+in+none&edit=column",
    "roles": f"/chart?data=iris&{SCATTER}&facet=species&edit=arrange",
    "compare": f"/compare?data=iris&{BOTH}&b.where=species+in+setosa",
    "planner": "/planner",
    "treemap planner": "/planner?for=treemap",
    "tree planner": "/planner?for=tree",
    "refusal": "/chart?data=iris&technique=none",
}
UNNAMED_CHARTS = """() => [...document.querySelectorAll("main .js-plotly-plot, main .thumbnail")]
    .filter(chart => !chart.closest("[role=img], [role=figure]")?.ariaLabel).length"""


@pytest.mark.parametrize("path", PAGES.values(), ids=PAGES)
def test_a_page_is_accessible_and_fits_every_width(driver, page, path):
    driver.open(path)
    assert page.locator(".problem").count() == (path == PAGES["refusal"])
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    driver.settle()
    assert page.evaluate(UNNAMED_CHARTS) == 0
    findings = Axe().run(page).response["violations"]
    serious = [
        (finding["id"], [node["html"][:200] for node in finding["nodes"][:3]])
        for finding in findings
        if finding["impact"] in ("serious", "critical")
    ]
    assert not serious
    for width in (390, 768, 1280, 2560):
        page.set_viewport_size({"width": width, "height": 900})
        page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth")


def test_the_keyboard_alone_leads_to_an_export_in_three_steps(driver, page):
    def tab_to(selector):
        for _ in range(60):
            page.keyboard.press("Tab")
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
        pytest.fail(f"{selector} cannot be reached with the Tab key")

    driver.open("/")
    for step in (".example", ".card-link"):
        tab_to(step)
        page.keyboard.press("Enter")
        driver.settle()
    tab_to("[data-action=image]")
    with page.expect_download() as waiting:
        page.keyboard.press("Enter")
    assert waiting.value.suggested_filename.endswith(".png")
