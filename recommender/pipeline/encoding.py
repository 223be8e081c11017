"""Giving columns their roles: as the technique would, as the user says, or some of each."""

from collections.abc import Mapping, Sequence

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.errors import ChartfitError
from recommender.spec import COLUMNS, ChartSpec
from recommender.techniques import get_technique
from recommender.techniques.base import Technique
from recommender.techniques.roles import Encoded, Role, fill

Encoding = dict[str, tuple[Column, ...]]


class Misfit(ChartfitError):
    """The columns exist, but the technique cannot show them in these roles."""


def find_columns(data: Dataset, names: Sequence[str]) -> tuple[Column, ...]:
    """The named columns, each once."""
    return tuple(dict.fromkeys(map(data.column, names)))


def in_role_order(technique: Technique, encoded: Encoded) -> Encoding:
    order = [role.name for role in technique.roles] or [COLUMNS]
    return {role: tuple(encoded[role]) for role in order if encoded.get(role)}


def automatic(technique: Technique, data: Dataset, columns: Sequence[Column]) -> Encoding | None:
    """The roles that the technique gives these columns, or None if it cannot show them."""
    found = technique.encode(data, columns)
    return None if found is None else in_role_order(technique, found)


def technique_for(data: Dataset, spec: ChartSpec) -> Technique:
    """The technique named, or the one to which it hands over a plain list of columns."""
    technique = get_technique(spec.technique)
    if set(spec.encoding) == {COLUMNS}:
        other = technique.hands_over(data, find_columns(data, spec.encoding[COLUMNS]))
        if other and set(spec.settings) <= {s.name for s in get_technique(other).all_settings}:
            return get_technique(other)
    return technique


def resolve(technique: Technique, data: Dataset, spec: ChartSpec) -> Encoding:
    """The specification's columns in their roles, or a refusal that says what is needed."""
    chosen = {role: find_columns(data, names) for role, names in spec.encoding.items()}
    loose = _without_a_role(chosen.pop(COLUMNS, ()), chosen)
    roles = {role.name: role for role in technique.roles}
    if unknown := [role for role in chosen if role not in roles]:
        raise ChartfitError(
            f"The technique {technique.name} has no role {unknown[0][:40]!r}. "
            f"Its roles are {', '.join(roles) or COLUMNS}."
        )
    chosen |= _set_aside(roles, loose, chosen, spec.settings.get("aggregate"))
    rest = _without_a_role(loose, chosen)
    if not chosen:
        found = automatic(technique, data, rest)
    elif (more := _complete(technique, data, rest, chosen)) is not None:
        found = in_role_order(technique, {**more, **chosen})
        check(technique, data, found)
    else:
        found = None
    if found is None:
        got = ", ".join(f"{column.name!r} ({column.kind})" for column in loose[:8]) or "no column"
        raise Misfit(
            f"The technique {technique.name} needs {technique.takes}, but got {got}. "
            "Choose other columns, or change a column's kind."
        )
    return found


def _without_a_role(columns: Sequence[Column], chosen: Encoding) -> list[Column]:
    taken = set[Column]().union(*chosen.values())
    return [column for column in columns if column not in taken]


def _set_aside(
    roles: Mapping[str, Role], loose: Sequence[Column], chosen: Encoding, aggregate: object
) -> Encoding:
    """The last columns of a plain list, where the aggregate says what they are for."""
    value = next((role.name for role in roles.values() if role.combined), None)
    if value is None or value in chosen:
        return {}
    numbers = [column for column in loose if column.kind is Kind.NUMBER]
    if aggregate == "ratio" and "per" not in chosen and len(numbers) > 1:
        return {value: (numbers[-2],), "per": (numbers[-1],)}
    return {value: (loose[-1],)} if aggregate == "distinct" and len(loose) > 1 else {}


def _complete(
    technique: Technique, data: Dataset, columns: Sequence[Column], chosen: Encoding
) -> Encoded | None:
    """Roles for the columns that were given none, among those that are still free."""
    if not columns:
        return {}
    found = automatic(technique, data, columns)
    if found is not None and found.keys().isdisjoint(chosen):
        return found
    return fill([role for role in technique.roles if role.name not in chosen], columns)


def check(technique: Technique, data: Dataset, encoded: Encoded) -> None:
    """Refuse columns that do not suit their roles, or each other."""
    for role in technique.roles:
        columns, where = encoded.get(role.name, ()), f"The role {role.name} of {technique.name}"
        if role.required and not columns:
            raise Misfit(f"{where} needs {role.sort.wording}. Choose one.")
        if len(columns) > role.most:
            most = "one column" if role.most == 1 else f"at most {role.most:,} columns"
            raise Misfit(f"{where} takes {most}, not {len(columns):,}.")
        for column in columns:
            if not role.sort.accepts(column):
                raise Misfit(
                    f"{where} needs {role.sort.wording}, not {column.name!r} ({column.kind}). "
                    "Choose another column, or change its kind."
                )
    if conflict := technique.conflict(data, encoded):
        raise Misfit(f"The technique {technique.name} cannot show these columns. {conflict}")
