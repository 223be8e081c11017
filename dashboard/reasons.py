"""A chart's reason and advice without its warnings, which pages and reports show apart."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from recommender import Fix, Recommendation


def unwarned(chart: "Recommendation") -> str:
    return chart.why.removeprefix(" ".join(chart.warnings)).lstrip()


def readability_fixes(chart: "Recommendation") -> list["Fix"]:
    shown = [caution.fix for caution in chart.cautions]
    return [fix for fix in chart.fixes if fix not in shown]


def reading_of(chart: "Recommendation", filters: bool = True) -> list[str]:
    """The chart's kind, the part of each column, the aggregate and any filters, in a few words."""
    spec, labels = chart.spec, {role.name: role.label for role in chart.definition.roles}
    said = [chart.definition.label]
    for role, names in spec.encoding.items():
        listed = ", ".join(names) if len(names) < 5 else f"{names[0]} to {names[-1]}"
        said.append(f"{labels.get(role, 'Columns')}: {listed}")
    for setting in chart.definition.settings:
        if setting.name in ("aggregate", "unit") and (value := chart.params[setting.name]):
            said += [f"{setting.label}: {setting.show(value)}"] * (value != "exact")
    said += [f"A panel for each: {spec.facet}"] if spec.facet else []
    return said + [f"Only: {chart.data.describe(one)}" for one in spec.where if filters]
