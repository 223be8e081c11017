"""Pictures of charts whose labels XML cannot hold, and exports that fail."""

import json
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

LABELS = ["M\x1anchen", "a\x01\x7f\uffffb", "R&D; &#26; &nbsp;"]


@pytest.fixture
def file(tmp_path):
    rows = [{"ci\x02ty": LABELS[n % 3], "sales": n % 7 + 0.5} for n in range(30)]
    (tmp_path / "cities.json").write_text(json.dumps(rows))
    return tmp_path / "cities.json"


def export(page, kind):
    page.locator(f"[data-action=image][data-value*={kind}]").first.dispatch_event("click")


def test_any_label_gives_thumbnails_and_valid_pictures(driver, page, file):
    driver.gallery(file)
    assert page.locator(".thumbnail img").count() and not page.locator(".thumbnail p").count()
    driver.chart(file, "bar", ["ci\x02ty", "sales"])
    saved = {}
    for kind in ("svg", "png"):
        with page.expect_download(timeout=20_000) as download:
            export(page, kind)
        assert download.value.suggested_filename.endswith(f".{kind}")
        saved[kind] = download.value.path().read_bytes()
    assert saved["png"].startswith(b"\x89PNG")
    text = "".join(ElementTree.fromstring(saved["svg"]).itertext())
    assert "M␚nchen" in text and LABELS[2] in text


def test_a_failed_export_says_so(driver, page, file):
    driver.chart(file, "bar", ["ci\x02ty", "sales"])
    page.evaluate("() => { window.toImage = Plotly.toImage; }")
    failures = [("png", "Promise.reject(new Event('error'))"), ("png", "''"), ("svg", "'<svg>&'")]
    try:
        for kind, result in failures:
            page.evaluate(
                f"() => {{ chartfit.tell(null); Plotly.toImage = async () => {result}; }}"
            )
            export(page, kind)
            expect(page.locator("#toast")).to_contain_text("could not make a picture")
    finally:
        page.evaluate("() => { Plotly.toImage = window.toImage; }")
    page.route("**/export/html*", lambda route: route.fulfill(body="A proxy's sign-in page"))
    page.locator("a[href*='/export/html']").dispatch_event("click")
    expect(page.locator("#toast")).to_contain_text("The download failed")
