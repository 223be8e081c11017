"""Write docs/rules.md from the rules' names, sentences and weights."""

from pathlib import Path

from recommender.ranking.catalogue import SECTIONS, Section

PAGE = Path(__file__).parent.parent / "docs" / "rules.md"
OPENING = """# The rules of the ranking

`python -m scripts.make_rules` writes this page from the rules themselves. Their weights stand in
`recommender/ranking/weights.py`, and [Ranking](ranking.md) says how they work together.

Rules apply in the order given. One that multiplies or adds may count in part, or more than once for
a worse case.
"""


def _section(section: Section) -> str:
    narrow = any(rule.techniques for rule in section.rules)
    rows = [["Rule", "Why", "Weight", *["Techniques"] * narrow], ["---"] * (3 + narrow)]
    for rule in section.rules:
        techniques = ", ".join(f"`{name}`" for name in rule.techniques) or "all"
        weight = f"{rule.effect} {rule.weight:g}"
        rows.append([f"`{rule.name}`", rule.sentence, weight, *[techniques] * narrow])
    table = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    return f"\n## {section.title}\n\n{section.opening}\n\n{table}"


def page() -> str:
    return OPENING + "".join(map(_section, SECTIONS))


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
