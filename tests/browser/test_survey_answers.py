"""Survey answers in Chromium: numbers stay inside their segments, and bar hands over."""

from tests.techniques.questionnaires import GRID, TOOLS, google_forms

OVERFLOWS = """graph => [...graph.querySelectorAll('.point')]
    .filter(point => point.querySelector('.bartext-inside'))
    .map(point => point.querySelector('text').getBoundingClientRect().width
        - point.querySelector('path').getBoundingClientRect().width)"""


def test_percentages_fit_their_segments_and_choices_get_a_bar_each(driver, page, tmp_path):
    google_forms().to_csv(path := tmp_path / "survey.csv", index=False)
    driver.chart(path, "likert", GRID, size=(500, 340))
    overflows = page.locator(driver.GRAPH).evaluate(OVERFLOWS)
    assert len(overflows) > 10 and max(overflows) <= 0
    driver.chart(path, "bar", [TOOLS], size=(500, 340))
    assert "Pen, paper and patience" in page.locator(f"{driver.GRAPH} .ytick").all_text_contents()
