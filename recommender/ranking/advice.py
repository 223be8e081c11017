"""Advice that is true because it was tried: each remedy is measured before it is offered."""

from dataclasses import dataclass
from typing import Any

from recommender.errors import ChartfitError, Interrupted
from recommender.plotting import words
from recommender.progress import detail
from recommender.ranking.tuning import Tuned, arranged, find_columns, open_view, tune
from recommender.spec import Change, Size, parse_size
from recommender.techniques import get_technique

# A remedy that falls short of the threshold is still offered if it gains this much.
WORTHWHILE = 0.05


@dataclass(frozen=True)
class Fix:
    """One piece of advice. `chart(data, technique, columns, size, **params)` follows it."""

    text: str
    change: Change
    technique: str
    columns: tuple[str, ...]
    size: Size
    params: dict[str, Any]
    readability: float
    sufficient: bool

    def to_dict(self) -> dict[str, Any]:
        keys = ("text", "technique", "columns", "size", "params", "readability", "sufficient")
        return {key: getattr(self, key) for key in keys}


def follow(tuned: Tuned, change: Change, screening: bool = False) -> Tuned:
    """The chart after a change, with the settings that the user did not fix tuned afresh."""
    view = tuned.view
    technique = get_technique(change.technique or tuned.technique.name)
    names = view.names if change.columns is None else change.columns
    columns = view.columns
    kept = tuned.given
    if technique is not tuned.technique or names != view.names:
        columns = arranged(technique, view.data, find_columns(view.data, names))
        kept = kept if technique is tuned.technique else {}
    size = parse_size(change.size or view.size)
    settings = {**kept, **change.settings}
    return tune(technique, open_view(technique, view.data, columns, size, settings), screening)


def _wording(tuned: Tuned, change: Change, after: Tuned) -> str:
    if change.text:
        return change.text
    steps = []
    if after.technique is not tuned.technique:
        steps.append(f"switch to the {after.technique.label.lower()}")
    if change.size:
        steps.append(f"make the chart {change.size[0]:,} × {change.size[1]:,} px")
    for setting in after.technique.all_settings:
        if setting.name in change.settings:
            steps.append(f"set “{setting.label}” to {setting.show(after.view[setting.name])}")
    text = words.listing(steps) or "choose other columns"
    return text[0].upper() + text[1:]


def _fix(tuned: Tuned, change: Change, after: Tuned) -> Fix:
    share, sufficient = words.percent(after.readability), after.verdict == "good"
    outcome = f"{share} of it can then be read" + ("" if sufficient else ", still too little")
    view, text = after.view, f"{_wording(tuned, change, after)}: {outcome}."
    params = dict(view.settings)
    name = after.technique.name
    return Fix(text, change, name, view.names, view.size, params, after.readability, sufficient)


def advise(tuned: Tuned) -> list[Fix]:
    """What would make the chart readable, in the technique's order; nothing if it already is."""
    if tuned.verdict == "good" or tuned.screened:
        return []
    best: dict[tuple[Any, ...], Fix] = {}
    for change in tuned.technique.remedies(tuned.view):
        things = (change.technique, change.columns, bool(change.size), *sorted(change.settings))
        rival = best.get(things)
        if rival is not None and rival.sufficient:
            continue
        detail("Trying what might help")
        try:
            after = follow(tuned, change)
        except Interrupted:
            raise
        except ChartfitError:
            # A remedy that this data cannot take, such as a log axis through zero, is no remedy.
            continue
        bar = rival.readability if rival else tuned.readability
        # A larger window that still leaves the chart poor is not worth asking for.
        helps = after.readability >= bar + WORTHWHILE and not (
            change.size and after.verdict == "poor"
        )
        if after.verdict == "good" or helps:
            best[things] = _fix(tuned, change, after)
    return list(best.values())
