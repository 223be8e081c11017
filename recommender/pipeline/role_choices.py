"""Roles by hand: the columns that each role could take, and the change that gives it one."""

from collections.abc import Sequence
from dataclasses import dataclass

from recommender.errors import ChartfitError
from recommender.pipeline.chart import Chart
from recommender.pipeline.encoding import Misfit, check, find_columns
from recommender.plotting.aggregates import STEPWISE
from recommender.spec import Change, column_names
from recommender.techniques.roles import ALL_COLUMNS, Encoded, Role


@dataclass(frozen=True)
class RoleChoice:
    """A role for a control: the `columns` in it, and the `choices` that it accepts."""

    name: str
    label: str
    columns: tuple[str, ...]
    choices: tuple[str, ...]
    required: bool
    most: int


def role_choices(chart: Chart) -> list[RoleChoice]:
    view, chosen = chart.view, chart.view.role_names
    return [
        RoleChoice(
            role.name,
            role.label,
            chosen.get(role.name, ()),
            tuple(column.name for column in view.data.columns if role.sort.accepts(column)),
            role.required or not _suits(chart, {**view.encoding, role.name: ()}),
            role.most,
        )
        for role in chart.technique.offered_roles(view) or [ALL_COLUMNS]
    ]


def _suits(chart: Chart, encoded: Encoded) -> bool:
    try:
        check(chart.technique, chart.view.data, encoded)
    except Misfit:
        return False
    return True


def with_role(chart: Chart, name: str, names: Sequence[str] | str | None) -> Change:
    """The role gets these columns. A role that loses one takes this one's, if it can."""
    roles = {role.name: role for role in chart.technique.roles or [ALL_COLUMNS]}
    if name not in roles:
        raise ChartfitError(f"This chart has no role {name[:40]!r}. It has {', '.join(roles)}.")
    before = chart.view.encoding
    columns = find_columns(chart.view.data, column_names(names or None))
    taken = set(columns)
    after = {role: tuple(c for c in own if c not in taken) for role, own in before.items()}
    after[name] = columns
    freed = tuple(column for column in before.get(name, ()) if column not in taken)
    for robbed in [role for role in before if role != name and not after[role]]:
        if _suits(chart, swapped := {**after, robbed: freed}):
            after = swapped
        elif not _suits(chart, after):
            after[robbed] = before[robbed]
    moved = [roles[role] for role in after if after[role] != before.get(role, ())]
    return Change(_tuned_again(chart, moved), encoding=_names(after))


def _tuned_again(chart: Chart, roles: Sequence[Role]) -> dict[str, None]:
    return {name: None for role in roles for name in role.settings if name in chart.view.given}


def _names(encoded: Encoded) -> dict[str, list[str]]:
    return {role: [column.name for column in columns] for role, columns in encoded.items()}


def swap(chart: Chart) -> Change | None:
    """The horizontal becomes the vertical, with its settings and its title."""
    view, text = chart.view, "Swap the axes"
    if "orientation" in view.settings:
        turned = "horizontal" if view["orientation"] == "vertical" else "vertical"
        return Change({"orientation": turned}, text=text)
    roles = {role.name: role for role in chart.technique.roles}
    x, y = view.all("x"), view.all("y")
    swapped = {**view.encoding, "x": y, "y": x}
    stepwise = view.settings.get("aggregate") in STEPWISE
    if not (x and y) or stepwise or roles["y"].combined or not _suits(chart, swapped):
        return None
    pairs = [*zip(roles["x"].settings, roles["y"].settings, strict=False)]
    settings = {a: chart.given.get(b) for a, b in [*pairs, *((b, a) for a, b in pairs)]}
    labels = {"x": chart.labels.get("y", ""), "y": chart.labels.get("x", "")}
    return Change(settings, encoding=_names(swapped), labels=labels, text=text)
