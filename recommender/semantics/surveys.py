"""The questions of a survey that belong in one chart, and the form in which a table holds them."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Literal

from recommender.data.column import Column, Kind
from recommender.data.dataset import Dataset
from recommender.semantics.answers import (
    MOST_STEPS,
    AnswerScale,
    find_scale,
    is_non_answer,
    truth_of,
)
from recommender.semantics.choices import separator_of
from recommender.semantics.lexicon import has_word, means
from recommender.semantics.meaning import frequency_column
from recommender.semantics.shapes import FEWEST_QUESTIONS, is_question
from recommender.semantics.stems import lift_stem, marked_stem

# The steps of the longest scale, with other spellings and non-answers.
MOST_LABELS = 20
MOST_QUESTIONS = 200
# Among more columns than this, only the first or the last is taken for the groups.
FEW_COLUMNS = 12
# A step with so many answers, and none on the two above it, is the end of its scale.
WELL_USED = 10

# Ratings on a scale, yes or no, a column for each check box, or a list of choices in a cell.
Form = Literal["scale", "yes", "boxes", "choices"]

_UNIT = re.compile(r"(?i)[(\[]?(?:%|(?<![a-z])(?:pct|percent|share|count)(?![a-z]))[)\]]?|\(n\)")
_ITEM_CODE = re.compile(r"(?i)(?:[a-uw]|item|question)[ _.]?\d{1,3}(?:[_.]?[a-z]|[_.]\d+)?")


@dataclass(frozen=True)
class Battery:
    """Questions that are charted together.

    `answers` hold what was answered, `by` names the question or the group of each row, and
    `counts` say how many gave an answer. Without `answers`, each of `counts` is named after one.
    It is not `sure` if an ordinary table might look the same.
    """

    form: Form
    answers: tuple[Column, ...] = ()
    by: Column | None = None
    counts: tuple[Column, ...] = ()
    sure: bool = True

    @property
    def encoding(self) -> dict[str, tuple[Column, ...]]:
        """The columns in the roles of the technique `likert`."""
        roles = {
            "answers": self.answers,
            "by": (self.by,) if self.by else (),
            "counts": self.counts,
        }
        return {role: columns for role, columns in roles.items() if columns}

    @property
    def columns(self) -> tuple[Column, ...]:
        return tuple(column for own in self.encoding.values() for column in own)


def labels_of(column: Column) -> list[str]:
    """The labels in the sample of all its rows, whatever the filter."""
    whole = column.unfiltered
    return sorted({*map(whole.label, set(whole.sample_present.tolist())), *(whole.order or ())})


def may_hold_answers(column: Column) -> bool:
    return column.kind is not Kind.TIME and column.unfiltered.sample_distinct <= MOST_LABELS


def shared_scale(
    columns: Sequence[Column], labels: Sequence[Sequence[str]] | None = None
) -> AnswerScale | None:
    """The scale on which all these columns are answered, judged by the sample or by `labels`."""
    if not all(map(may_hold_answers, columns)):
        return None
    orders = [column.order for column in columns if column.order]
    return find_scale(labels or [labels_of(column) for column in columns], orders)


def headed_answers(columns: Sequence[Column]) -> list[str]:
    """The answer that each column of counts is named after."""
    names = [_UNIT.sub("", column.name).strip(" _-:") or column.name for column in columns]
    if len(set(names)) < len(names):
        return [column.name for column in columns]
    stem, items = lift_stem(names)
    return items if stem and find_scale([names]) is None else names


def _is_box(column: Column) -> bool:
    """Whether its cells hold one text or nothing."""
    whole = column.unfiltered
    gaps = len(whole.sample_present) < len(whole.sample)
    return gaps and whole.sample_distinct <= 1 and column.kind is not Kind.TIME


def _is_write_in(column: Column) -> bool:
    item = column.name.removeprefix(marked_stem(column.name))
    return not column.continuous and has_word(item, "write_in")


def _are_boxes(columns: Sequence[Column]) -> bool:
    boxes = [column for column in columns if _is_box(column)]
    labels = [label for column in boxes for label in labels_of(column)]
    # Two questions that all answered with "Agree" are no check boxes.
    marks = all(map(truth_of, labels)) or len(set(labels)) == len(labels) > 1
    return bool(labels) and marks and all(c in boxes or _is_write_in(c) for c in columns)


def form_of(data: Dataset, answers: Sequence[Column]) -> Form | None:
    """How these columns hold their answers, if they all do so alike."""
    if len(answers) == 1 and separator_of(data, answers[0]):
        return "choices"
    if _are_boxes(answers):
        return "boxes"
    scale = shared_scale(answers)
    return None if scale is None else "yes" if scale.basis == "yes" else "scale"


def _tabulated(columns: Sequence[Column], by: Column | None) -> Battery | None:
    """Number columns that are named after the steps of a scale."""
    if len(columns) < 2 or any(column.kind is not Kind.NUMBER for column in columns):
        return None
    scale = find_scale([headed_answers(columns)])
    if scale is None or not all(map(is_non_answer, scale.aside)):
        return None
    form: Form = "yes" if scale.basis == "yes" else "scale"
    worded = scale.basis == "words" and len(scale.steps) > 2
    return Battery(form, (), by, tuple(columns), worded)


def battery_of(data: Dataset, columns: Sequence[Column]) -> Battery | None:
    """The likeliest reading of exactly these columns."""

    def merit(battery: Battery) -> tuple[bool, ...]:
        scale = shared_scale(battery.answers) if battery.answers else None
        basis = scale.basis if scale and battery.form != "choices" else "words"
        alike = len({column.kind for column in battery.answers}) < 2 or battery.form == "boxes"
        whole = not (battery.by or (battery.answers and battery.counts))
        return basis != "order", alike, not battery.answers, whole, basis == "words", basis != "yes"

    def readings() -> Iterator[Battery | None]:
        groups = columns[::-1] if len(columns) <= FEW_COLUMNS else (columns[-1], columns[0])
        for by in (None, *groups):
            rest = tuple(column for column in columns if column is not by)
            yield _tabulated(rest, by)
            if rest and (form := form_of(data, rest)):
                yield Battery(form, rest, by)
            counts = tuple(column for column in rest if column.kind is Kind.NUMBER)
            answers = tuple(column for column in rest if column not in counts)
            if len(answers) == 1 and counts and (len(counts) == 1 or by is None):
                form = form_of(data, answers)
                if form in ("scale", "yes") and _are_counts(data, counts, answers[0], by):
                    yield Battery(form, answers, by, counts)

    if not 0 < len(columns) <= MOST_QUESTIONS + 1:
        return None
    found = [battery for battery in readings() if battery]
    # A number beside its answer is their count where that can be, and else a grouping.
    found.sort(key=lambda battery: not battery.counts)
    return max(found, key=merit, default=None)


def _are_counts(data: Dataset, counts: Sequence[Column], answer: Column, by: Column | None) -> bool:
    """Whether they are named as counts, or each answer has but one row."""
    if all(means(column.name, "count", "number") for column in counts):
        return True
    keys = [column.unfiltered.sample.tolist() for column in (answer, by) if column]
    return len(set(zip(*keys, strict=True))) == len(keys[0])


def asks_for_shares(data: Dataset, columns: Sequence[Column]) -> bool:
    """Whether bars of these columns can only mean the share who said yes to, or chose, each."""
    battery = battery_of(data, columns)
    if battery is None or battery.form == "scale" or battery.counts:
        return False
    numbers = battery.form == "yes" and any(column.continuous for column in battery.answers)
    if numbers or (battery.by is not None and battery.by.continuous):
        return False
    # Two columns of yes and no are usually one against the other.
    return len(battery.answers) >= {"choices": 1, "boxes": 2, "yes": 3}[battery.form]


def batteries(data: Dataset, doubtful: bool = False) -> tuple[Battery, ...]:
    """The sets of questions in a table, the largest first; with `doubtful`, also the unsure."""

    def find() -> tuple[Battery, ...]:
        found = [*_count_tables(data), *_ratings(data), *_boxes(data)]
        found += [
            Battery("choices", (column,))
            for column in data.columns
            if column.kind is Kind.CATEGORY and separator_of(data, column)
        ]
        return tuple(sorted(found, key=lambda one: (not one.sure, -len(one.columns))))

    return tuple(one for one in data.cached("batteries", find) if doubtful or one.sure)


def _count_tables(data: Dataset) -> Iterator[Battery]:
    numbers = [column for column in data.columns if column.kind is Kind.NUMBER]
    if not 2 <= len(numbers) <= 2 * MOST_LABELS:
        return
    names = dict(zip(headed_answers(numbers), numbers, strict=True))
    # Such a table often has a total or an average too.
    scales = (find_scale([pair]) for pair in zip(names, [*names][1:], strict=False))
    steps = {label for scale in scales if scale for label in scale.places}
    counts = [column for name, column in names.items() if name in steps or is_non_answer(name)]
    labels = [c for c in data.columns if c.kind is not Kind.NUMBER] if steps else []
    by = max(labels, key=lambda c: (_names_questions(c), c.sample_distinct), default=None)
    if (battery := _tabulated(counts, by)) and all(column.low >= 0 for column in counts):
        yield battery


def _names_questions(column: Column) -> bool:
    if column.continuous or not 2 <= column.sample_distinct <= MOST_QUESTIONS:
        return False
    asked = all(label.endswith(("?", "？")) for label in labels_of(column))
    return asked or (has_word(column.name, "question") and not is_question(column))


def _ratings(data: Dataset) -> Iterator[Battery]:
    sets: list[tuple[str, list[Column], set[str]]] = []
    for column in data.columns[: 5 * MOST_QUESTIONS]:
        if column.kind is Kind.NUMBER and (column.unit or not column.whole):
            continue
        if not may_hold_answers(column) or _is_box(column) or not (labels := labels_of(column)):
            continue
        own = find_scale([labels], [column.order] if column.order else [])
        basis: str = own.basis if own else "words"
        if own and basis == "numbers":
            # Questions from 1 to 5 stay apart from those from 0 to 10.
            basis += f" {len(own.steps) > 7} {column.kind}"
        for known, members, seen in sets if own or len(labels) == 1 else ():
            if known == basis and _joins(members, seen, column, labels):
                members.append(column)
                seen.update(labels)
                break
        else:
            if own:
                sets.append((basis, [column], set(labels)))
    for _, members, _ in sets:
        for grid in _by_stem(members):
            for part in _by_range(grid[:MOST_QUESTIONS]):
                if scale := shared_scale(part):
                    yield _judged(data, part, scale)


def _joins(members: Sequence[Column], seen: set[str], column: Column, labels: list[str]) -> bool:
    if seen.issuperset(labels):
        return True
    orders = [c.order for c in (members[0], column) if c.order]
    scale = find_scale([sorted(seen), labels], orders)
    return scale is not None and not seen.isdisjoint(set(scale.places) & set(labels))


def _by_stem(columns: Sequence[Column]) -> list[list[Column]]:
    """The items of each grid question, and all the others together."""
    grids, rest = defaultdict(list), []
    for column in columns:
        grids[marked_stem(column.name)].append(column)
    for stem in [stem for stem, own in grids.items() if not stem or len(own) == 1]:
        rest += grids.pop(stem)
    return [own for own in (*grids.values(), sorted(rest, key=columns.index)) if own]


def _is_asked(column: Column) -> bool:
    """Whether it is worded as a question, or named like the item of a test: Q7, A3."""
    return is_question(column) or _ITEM_CODE.fullmatch(column.name) is not None


def _by_range(columns: Sequence[Column]) -> list[list[Column]]:
    """Numbers fit any longer scale, so their names and well-used last steps must part them."""
    if any(column.kind is not Kind.NUMBER for column in columns):
        return [list(columns)]
    rated = [c.sample_present[c.sample_present < MOST_STEPS] for c in columns]
    top = max(values.max(initial=0) for values in rated)
    parts = defaultdict(list)
    named = sum(map(_is_asked, columns)) >= FEWEST_QUESTIONS
    for column, values in zip(columns, rated, strict=True):
        last = values.max(initial=0)
        shorter = 4 <= last <= top - 2 and (values == last).sum() >= WELL_USED
        parts[shorter, named and _is_asked(column)].append(column)
    return list(parts.values())


def _judged(data: Dataset, columns: Sequence[Column], scale: AnswerScale) -> Battery:
    form: Form = "yes" if scale.basis == "yes" else "scale"
    battery = Battery(form, tuple(columns))
    asked = all(map(_is_asked, columns))
    worded = scale.basis == "words" and len(scale.steps) > 2
    if len(columns) == 1:
        by = next((c for c in data.columns if c not in columns and _names_questions(c)), None)
        tally = frequency_column(data) if by else None
        answered = worded or (scale.basis != "order" and has_word(columns[0].name, "reply"))
        sure = answered if by else worded and is_question(columns[0])
        return replace(battery, by=by, counts=(tally,) if tally else (), sure=sure)
    many = len(columns) >= FEWEST_QUESTIONS
    if form == "yes":
        spelled = not set(scale.places) & {"0", "1"}
        sure = many and (asked or (spelled and 3 * len(columns) >= 2 * len(data.columns)))
    else:
        sure = worded or (many and asked and len(scale.places) > 3)
    return replace(battery, sure=sure)


def _boxes(data: Dataset) -> Iterator[Battery]:
    """Runs of neighbouring check boxes under one question."""
    for stem, run in groupby(data.columns, _box_stem):
        columns = tuple(run)[:MOST_QUESTIONS]
        if stem is not None and len(columns) > 1 and _are_boxes(columns):
            echoed = all(label in c.name for c in columns if _is_box(c) for label in labels_of(c))
            ticked = sum(column.sample_distinct == 1 for column in columns)
            yield Battery("boxes", columns, sure=ticked > 1 and (echoed or bool(stem)))


def _box_stem(column: Column) -> str | None:
    few = column.kind is not Kind.NUMBER or column.sample_distinct <= 1
    return marked_stem(column.name) if few and (_is_box(column) or _is_write_in(column)) else None
