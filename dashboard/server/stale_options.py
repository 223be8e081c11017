"""Stored reading options that speak of columns which the data has since lost or changed."""

from collections.abc import Callable
from dataclasses import replace

from dashboard.server.read_options import Options, merged, with_possible_roles
from recommender import ChartfitError, Dataset, Interrupted

Reader = Callable[[Options], Dataset]

OF_COLUMNS = ("kinds", "roles", "levels", "weight")
_MOST_NAMED = 5


def attempt(read: Reader, options: Options) -> Dataset | None:
    """None if the options do not fit. A read that was interrupted says nothing of that."""
    try:
        return read(options)
    except Interrupted:
        raise
    except ChartfitError:
        return None


def read_what_fits(read: Reader, options: Options) -> tuple[Options, Dataset]:
    """`options` without what they say of columns that are gone or cannot be so, and the data."""
    kept = merged(options, dict.fromkeys(OF_COLUMNS))
    data = read(kept)

    def add(change: Options) -> bool:
        nonlocal kept, data
        wider = merged(kept, change)
        if (found := data if wider == kept else attempt(read, wider)) is not None:
            kept, data = wider, found
        return found is not None

    names = {column.name for column in data.columns}
    kinds = {name: kind for name, kind in options.get("kinds", {}).items() if name in names}
    if not add({"kinds": kinds}) and len(kinds) > 1:
        for name, kind in kinds.items():
            add({"kinds": {name: kind}})
    for option in ("levels", "weight"):
        add({option: options.get(option)})
    if "roles" in options:
        add({"roles": with_possible_roles(options, data).get("roles")})
    return kept, data


def read_leniently(read: Reader, options: Options) -> Dataset:
    """The data under as many of `options` as still fit, with a note of those that do not."""
    if set(options).isdisjoint(OF_COLUMNS):
        return read(options)
    if (data := attempt(read, options)) is not None:
        return data
    kept, data = read_what_fits(read, options)
    if not (dropped := _dropped(options, kept)):
        return data
    more = f" and {len(dropped) - _MOST_NAMED} more" if len(dropped) > _MOST_NAMED else ""
    note = (
        "The data has changed, so these earlier choices no longer apply: "
        f"{', '.join(dropped[:_MOST_NAMED])}{more}."
    )
    return replace(data, notes=(note, *data.notes))


def in_effect(options: Options, data: Dataset) -> Options:
    """Those of `options` under which `read_leniently` read `data`."""
    undone: Options = {option: None for option in OF_COLUMNS if option not in data.given}
    for option in {"kinds", "roles"} & set(options) - set(undone):
        undone[option] = dict.fromkeys(set(options[option]) - set(data.given[option]))
    return merged(options, undone)


def _dropped(options: Options, kept: Options) -> list[str]:
    of_one = [
        f"the {option.removesuffix('s')} of “{name}”"
        for option in ("kinds", "roles")
        for name in options.get(option, {})
        if name not in kept.get(option, {})
    ]
    return of_one + [f"the {o}" for o in ("levels", "weight") if o in options and o not in kept]
