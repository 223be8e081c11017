import re
from pathlib import Path

import pytest

import recommender
from scripts import make_gallery, make_rules

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_gallery_page_matches_the_declarations():
    written = (ROOT / "docs" / "techniques.md").read_text(encoding="utf-8")
    assert written == make_gallery.page(), "Run: python -m scripts.make_gallery --text-only"
    assert list(make_gallery.EXAMPLES) == [t.name for t in recommender.all_techniques()]


def test_the_rules_page_matches_the_rules():
    written = make_rules.PAGE.read_text(encoding="utf-8")
    assert written == make_rules.page(), "Run: python -m scripts.make_rules"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[#)]", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
