import pytest

import recommender
from tests.techniques.test_network import COLUMNS, NOVEL, discs

pytestmark = pytest.mark.browser

# The share of painted discs that overlap no other, and the pairs of names that overlap.
SEEN = """graph => {
    const boxes = query => [...graph.querySelectorAll(".scatterlayer " + query)]
        .filter(mark => mark.style.opacity !== "0").map(mark => mark.getBoundingClientRect());
    const touch = (a, b) => a !== b && Math.hypot(
        a.x + a.width / 2 - b.x - b.width / 2, a.y + a.height / 2 - b.y - b.height / 2
    ) < (a.width + b.width) / 2;
    const cover = (a, b) => a !== b && a.left < b.right && b.left < a.right
        && a.top < b.bottom - 1 && b.top < a.bottom - 1;
    const nodes = boxes(".point"), names = boxes(".textpoint text");
    return [nodes.filter(a => !nodes.some(b => touch(a, b))).length / nodes.length,
            names.filter(a => names.some(b => cover(a, b))).length, names.length];
}"""


def test_the_nodes_in_the_browser_are_those_measured_and_a_click_focuses(driver, tmp_path):
    NOVEL.to_csv(path := tmp_path / "links.csv", index=False)
    page = driver.chart(path, "network", COLUMNS, size=(400, 300), links=254)
    clear, covered, names = page.locator(driver.GRAPH).evaluate(SEEN)
    assert clear == pytest.approx(driver.metric("visible_nodes"), abs=0.01)
    assert names > 5 and not covered
    nodes = discs(recommender.chart(path, "network", size=(400, 300), links=254).figure())
    driver.click_at(*nodes[nodes[:, 2].argmax(), :2].tolist())
    assert (driver.query()["set.focus"], driver.metric("nodes")) == (["Valjean"], 37)
