"""What a chart of answers says in words: its title, its finding, and what it leaves out."""

import numpy as np

from recommender.formatting import quoted
from recommender.plotting import words
from recommender.plotting.comparison import FEW_FOR_SHARE, is_thin
from recommender.semantics.lexicon import has_word
from recommender.semantics.shapes import is_question
from recommender.techniques.categorical.likert.geometry import Bars, group_labels, lay_out
from recommender.techniques.categorical.likert.tally import ASIDE, BLANK
from recommender.techniques.view import View


def _lists_questions(view: View) -> bool:
    """Whether the column that names the bars holds questions, and not groups of people."""
    by = view.role("by")
    return by is not None and has_word(by.name, "question") and not is_question(by)


def _noun(view: View, bars: Bars) -> str:
    if bars.of_groups and not _lists_questions(view):
        return "group"
    return "choice" if bars.tally.form in ("boxes", "choices") else "question"


def title(view: View, bars: Bars) -> str:
    found, by = bars.tally, view.role("by")
    split = f", by {words.name(by)}" if by else ""
    opening = {"scale": "Answers", "yes": f"Share of {_side(bars, 1)}"}.get(found.form, "Answers")
    if bars.of_groups and (_lists_questions(view) or not view.all("answers")):
        if stem := group_labels(found)[0]:
            return stem
        if not _lists_questions(view):
            return opening + split[1:]
        count = len(bars.places) + bars.hidden
    elif found.stem and not bars.of_groups:
        if found.form == "choices" and not is_question(view.all("answers")[0]):
            return (
                f"Share of {words.row_noun(view.data).many} that list each of {found.stem}{split}"
            )
        return f"{quoted(found.stem, 200)}{split}" if by else found.stem
    elif len(found.items) == 1:
        asked = f" to {quoted(found.items[0], 200)}" if view.all("answers") else ""
        return f"{'Answers' if found.form == 'scale' else opening}{asked}{split}"
    else:
        count = len(found.items)
    if found.form == "boxes":
        return f"Share who ticked each of {count} choices{split}"
    word = "to" if found.form == "scale" else "in"
    return f"{opening} {word} {words.count(count, 'question')}{split * (not bars.of_groups)}"


def _side(bars: Bars, side: int) -> str:
    """The answers on one side of the scale."""
    steps = bars.tally.scale.on_side(side)
    named = steps if all(map(str.isdigit, steps)) else [quoted(step, 30) for step in steps]
    return " or ".join(named) if len(named) < 3 else f"{named[0]} to {named[-1]}"


def axis_title(view: View, bars: Bars) -> str:
    """It names the number of respondents where all bars of all panels have the same."""
    bases = set(bars.bases[bars.bases > 0].tolist())
    known = bars.tally.of_people and len(bases) == 1 and view.split is None
    people = words.count(round(bases.pop()), "respondent") if known else "respondents"
    said = f" who said {_side(bars, 1)}" if bars.tally.form == "yes" else ""
    return f"Share of {people}{said}"


def aside_name(view: View, bars: Bars) -> str:
    aside = bars.tally.scale.aside
    if len(aside) == 1 and view["base"] != "everyone" and any(map(str.isalpha, aside[0])):
        return aside[0]
    return "Other or no answer"


def _bar_name(bars: Bars, at: int) -> str:
    item, group = bars.names[at]
    if bars.of_groups:
        return quoted(group_labels(bars.tally)[1][bars.groups[at]], 70)
    return quoted(item, 70) + f" among {words.brief(group)}" * bool(group)


def _thin(bars: Bars) -> np.ndarray:
    return is_thin(bars.bases, FEW_FOR_SHARE * bars.tally.of_people)


def finding(view: View, bars: Bars) -> str:
    side = 1 if bars.tally.scale.on_side(1) else -1
    shares, solid = bars.side(side), (bars.bases > 0) & ~_thin(bars)
    groups = bars.tally.groups
    if groups is not None and np.any(solid & (bars.groups < groups.named)):
        solid &= bars.groups < groups.named
    if not len(known := np.flatnonzero(solid)):
        return ""
    top, bottom = known[shares[known].argmax()], known[shares[known].argmin()]
    most, least = words.percent(shares[top]), words.percent(shares[bottom])
    ticked = bars.tally.form in ("boxes", "choices")
    subject = "The share who chose it" if ticked else f"The share of {_side(bars, side)}"
    if len(bars.places) == 1 and bars.diverging and bars.tally.scale.on_side(-side):
        against = words.percent(bars.side(-side)[top])
        return f"{most} answered {_side(bars, side)}, and {against} {_side(bars, -side)}."
    if most == least:
        where = f"for {_bar_name(bars, top)}" if len(known) == 1 else "throughout"
        where = "for all that are shown" if bars.hidden and len(known) > 1 else where
        return f"{subject} is {most} {where}."
    among = "Of those shown, " if bars.hidden and bars.kept in ("first", "largest") else ""
    thin = shares[_thin(bars)]
    if np.any((thin > shares[top]) | (thin < shares[bottom])):
        among = f"Of those{' shown' * bool(among)} with {FEW_FOR_SHARE + 1} answers or more, "
    if ticked and groups is None:
        second = known[np.argsort(-shares[known], kind="stable")[1]]
        follows = "as is" if shares[second] == shares[top] else "followed by"
        return (
            f"{among}{_bar_name(bars, top)} is chosen most ({most}), {follows} "
            f"{_bar_name(bars, second)} ({words.percent(shares[second])})."
        )
    subject = among + subject[0].lower() + subject[1:] if among else subject
    highest = f"{subject} is highest for {_bar_name(bars, top)} ({most})"
    if bars.hidden and bars.kept == "highest":
        return f"{highest}."
    return f"{highest} and lowest for {_bar_name(bars, bottom)} ({least})."


def remarks(view: View, bars: Bars) -> list[str]:
    """What a reader of the figure alone must know."""
    found, said = bars.tally, []
    whole = bars if view.split is None else lay_out(view.whole)
    if found.form in ("boxes", "choices") and len(found.items) > 1:
        over = np.nansum(whole.tally.shares(view["base"])[..., 1], axis=0).max() > 1.005
        adding = ", so the shares add to more than 100%"
        said.append(f"Each could choose several{adding * bool(over)}.")
    if bars.hidden:
        shown = len(set((bars.groups if bars.of_groups else bars.items).tolist()))
        total = words.count(shown + bars.hidden, _noun(view, bars))
        said.append(f"Only the {shown} {bars.kept or 'highest'} of {total} are shown.")
    if view["base"] == "decided" and found.scale.aside:
        said.append(f"Without {_aside_labels(bars)}.")
    if len(thin := np.flatnonzero(_thin(bars))):
        names = dict.fromkeys(words.brief(bars.names[at][1] or bars.names[at][0]) for at in thin)
        said.append(f"Fewer than {FEW_FOR_SHARE + 1} answers: {words.listing([*names])}.")
    return said


def _aside_labels(bars: Bars) -> str:
    return words.listing([quoted(label, 30) for label in bars.tally.scale.aside])


def notes(view: View, bars: Bars) -> tuple[str, ...]:
    found, base, scale = bars.tally, view["base"], bars.tally.scale
    said = [*remarks(view, bars), *found.notes]
    if scale.basis in ("numbers", "order") and not view["scale"]:
        said.append(
            f"The scale is taken to rise from {quoted(scale.steps[0], 30)} to "
            f"{quoted(scale.steps[-1], 30)}; the settings scale and reverse change that."
        )
    if (aside := found.counts[..., ASIDE].sum()) and base != "decided":
        share = words.percent(aside / found.counts[..., :BLANK].sum())
        where = "drawn apart, in grey" if bars.diverging else "counted among the respondents"
        said.append(
            f"{share} of the answers are off the scale ({_aside_labels(bars)}) and {where}."
        )
    blanks = found.counts[..., BLANK].sum(axis=1)
    if blanks.any() and found.of_people and base != "everyone":
        if found.form in ("boxes", "choices"):
            said.append(f"Left out: {words.count(round(blanks[0]), 'row')} with no choice.")
        else:
            said.append(f"Left out: {words.count(round(blanks.sum()), 'blank answer')}.")
    if found.groups is not None:
        said += found.groups.notes(view.data)
        if found.groups.column.continuous:
            said += words.left_out(found.groups.column.missing, [found.groups.column])
    if not bars.of_groups and (silent := int((~found.bases(base).any(axis=1)).sum())):
        said.append(f"Nobody answered {words.count(silent, 'question')}.")
    return tuple(said)
