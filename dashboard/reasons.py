"""A chart's reason and advice without its warnings, which pages and reports show apart."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from recommender import Fix, Recommendation


def unwarned(chart: "Recommendation") -> str:
    return chart.why.removeprefix(" ".join(chart.warnings)).lstrip()


def readability_fixes(chart: "Recommendation") -> list["Fix"]:
    shown = [caution.fix for caution in chart.cautions]
    return [fix for fix in chart.fixes if fix not in shown]
