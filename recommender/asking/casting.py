"""Which of a question's columns are the numbers to show, and which group the rows."""

from dataclasses import dataclass, field

from recommender.asking.intent import Field, Intent, is_time, names_rows, time_of
from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.formatting import brief, listing
from recommender.ranking.questions.base import FILLED, MOST_COLOURS, Subject
from recommender.semantics.groupings import groups_well
from recommender.semantics.lexicon import mentions
from recommender.semantics.meaning import frequency_column
from recommender.semantics.roles import is_flag
from recommender.semantics.shapes import TABULATED, Shape, is_question
from recommender.techniques.basic.line.wide import row_label


@dataclass
class Cast:
    """`groups` holds neither the `time` nor the `facet`. `labels` are those that name rows.

    The top N are values of `ranked`, by `ranks_by` where that is not the number shown.
    """

    numbers: list[Field] = field(default_factory=list)
    groups: list[Field] = field(default_factory=list)
    time: Field | None = None
    facet: Field | None = None
    per: Field | None = None
    ranks_by: Field | None = None
    ranked: Field | None = None

    @property
    def shown(self) -> list[Field]:
        return [*filter(None, [self.time]), *self.groups, *self.numbers]

    @property
    def labels(self) -> list[Field]:
        return [one for one in self.groups if names_rows(one.column) and one.role != "colour"]


def cast_of(intent: Intent, table: Subject) -> Cast:
    """What the question leaves open is added to it, and said in its remarks."""
    for compared in intent.compared:
        intent.add(compared)
    cast = Cast()
    _sort(intent, cast)
    _divide(intent, cast)
    _add_periods(intent, cast)
    _add_time(intent, cast, table)
    _compare_years(intent, cast)
    _drop_names_of_rows(intent, cast)
    _add_number(intent, cast, table)
    _add_label(intent, cast)
    if intent.ranking and intent.ranking.size and len(cast.numbers) > 1 and not intent.periods:
        cast.ranks_by = next((one for one in cast.numbers if one.lead == "by"), None)
        cast.numbers = [one for one in cast.numbers if one is not cast.ranks_by]
    if intent.says("panels") and cast.facet is None and cast.groups:
        cast.facet = cast.groups.pop()
    if cast.facet is not None and not (cast.groups or cast.time or cast.numbers):
        cast.groups, cast.facet = [cast.facet], None
    cast.ranked = _ranked(intent, cast)
    return cast


def _ranked(intent: Intent, cast: Cast) -> Field | None:
    if intent.ranking and intent.ranking.of:
        return intent.field_of(intent.data.column(intent.ranking.of))
    plain = (one for one in cast.groups if one.column.kind is not Kind.NUMBER)
    return max(plain, key=lambda one: (not one.role, not one.lead), default=None)


def _sort(intent: Intent, cast: Cast) -> None:
    fields = intent.fields
    sure = [one for one in fields if _is_a_number(one)]
    for one in fields:
        if one.role == "facet" and cast.facet is None:
            cast.facet = one
        elif one in sure or (_is_a_small_number(one) and _is_shown(one, intent, sure)):
            cast.numbers.append(one)
        elif is_time(one.column) and cast.time is None and one.role != "colour":
            cast.time = one
        else:
            cast.groups.append(one)
    if (cast.groups or cast.time) and any(one.aggregate == "count" for one in cast.numbers):
        intent.cues.add("counted")
        cast.numbers = [one for one in cast.numbers if one.aggregate != "count"]
    for one in cast.numbers:
        one.aggregate = "" if one.aggregate == "count" else one.aggregate
    lone = len(cast.numbers) == 1 and not (cast.groups or cast.time)
    if lone and cast.facet is not None and cast.numbers[0].aggregate:
        cast.groups, cast.facet = [cast.facet], None


def _is_a_number(one: Field) -> bool:
    column = one.column
    if one.aggregate:
        return True
    plain = column.kind is Kind.NUMBER and column.role is not ColumnRole.CODE
    return plain and not is_time(column) and not groups_well(column)


def _is_a_small_number(one: Field) -> bool:
    return one.column.kind is Kind.NUMBER and not is_time(one.column)


def _is_shown(one: Field, intent: Intent, sure: list[Field]) -> bool:
    """Whether a number with a few values, such as a rating, is meant as a number."""
    column = one.column
    if intent.technique == "scatter" and len(sure) < 2:
        return one.role != "colour"
    if one.lead or one.role in ("x", "colour") or intent.says("counted", "distribution"):
        return one.role == "y" or (one.lead in ("per", "divided") and column.adds_across)
    if column.adds_across:
        return True
    timed = intent.says("over_time") or intent.unit or any(is_time(f.column) for f in intent.fields)
    judged = mentions(column.name, "score", "price", "measurement", "relative", "rate_or_amount")
    compared = len(intent.fields) > 1 and (judged or is_flag(column) or is_question(column))
    return not sure and bool(timed or compared or intent.aggregate or intent.ranking)


def _drop_names_of_rows(intent: Intent, cast: Cast) -> None:
    """In "the weight of each model over time", no chart can have a mark for each model."""
    for one in cast.labels:
        others = len(cast.groups) > 1 or cast.time is not None
        spread = intent.says("distribution", "bins") or intent.technique == "histogram"
        picked = any(condition.column == one.column.name for condition in intent.where)
        identifies = one.column.kind is Kind.IDENTIFIER
        wanted = picked or intent.ranking or (one.lead and not (spread or (identifies and others)))
        if (others or spread or intent.says("counted")) and not wanted:
            cast.groups.remove(one)
            if not cast.numbers:
                intent.cues.add("counted")


def _divide(intent: Intent, cast: Cast) -> None:
    """ "Profit per unit", "the ratio of cost to sales"."""
    if len(cast.numbers) != 2:
        return
    over, under = cast.numbers
    natural = under.lead == "per" and under.column.adds_across
    if (
        natural or under.lead == "divided" or intent.says("ratio")
    ) and under.aggregate != "distinct":
        cast.numbers, cast.per = [over], under


def _add_periods(intent: Intent, cast: Cast) -> None:
    """In a wide table, the periods are the numbers."""
    data = intent.data
    if not data.periods or any(one.column.name not in data.periods for one in cast.numbers):
        return
    every = [data.column(name) for name in data.periods]
    if intent.says("over_time", "moves") or intent.technique == "line":
        intent.cues.add("over_time")
        intent.periods = intent.periods if len(intent.periods) > 1 else every
    elif not (intent.periods or cast.numbers or intent.says("counted")):
        fullest = max(column.present for column in every)
        intent.periods = [c for c in every if c.present >= FILLED * fullest][-1:]
    cast.numbers = cast.numbers or intent.add_columns(intent.periods)
    cast.ranks_by = cast.numbers[-1] if len(cast.numbers) > 1 else None
    label, combined = row_label(data), intent.aggregate or intent.says("how_much")
    if intent.periods and not (cast.groups or combined) and label is not None:
        cast.groups.append(intent.add(Field(label)))


def _add_time(intent: Intent, cast: Cast, table: Subject) -> None:
    if cast.time is not None or intent.periods:
        return
    column, stated = time_of(intent.data), intent.says("over_time") or intent.unit
    if column is None:
        intent.cues |= {"timeless"} if stated else set()
    elif cast.facet is not None and cast.facet.column.name == column.name:
        return
    elif stated or intent.compared_unit or _implies_time(intent, cast, table, column):
        cast.time = intent.add(Field(column))
        cast.groups = [one for one in cast.groups if one is not cast.time]


def _implies_time(intent: Intent, cast: Cast, table: Subject, clock: Column) -> bool:
    aggregates = {intent.aggregate, *(one.aggregate for one in cast.numbers)} - {""}
    if aggregates & {"running_total", "change"}:
        return True
    if any(one.column.ordered for one in cast.groups) or any(one.lead for one in cast.numbers):
        return False
    if not intent.technique and "trend" in intent.settings and len(cast.numbers) < 2:
        return True
    if intent.technique:
        return intent.technique in ("line", "area")
    if intent.says("moves"):
        # "How do prices change by region" compares regions.
        compared = len(cast.numbers) > 1 or any(one.lead == "by" for one in cast.groups)
        return not (intent.says("varies") and compared)
    if intent.ranking or intent.says("how_much", "counted", "distribution") or "sum" in aggregates:
        return False
    own = [one.op for one in intent.where if one.column == clock.name]
    picked = {one.column for one in intent.where if one.op in ("==", "in")}
    if any(one.column.name not in picked for one in cast.groups) or not cast.numbers:
        return False
    # The figures of one country, or any figures over a stretch of time, are a story.
    keys = {key.name for key in table.meaning.keys}
    series = table.meaning.shape in (Shape.SERIES, Shape.PANEL) and keys <= picked
    return not {"==", "latest"} & set(own) and (bool(own) or (series and not aggregates))


def _compare_years(intent: Intent, cast: Cast) -> None:
    """Years that are set against each other are colours, along the months if those are wanted."""
    if (
        cast.time is None
        or (dates := cast.time.column).kind is not Kind.TIME
        or dates.grain == "year"
    ):
        return
    finer = intent.unit in ("month", "quarter")
    if intent.compared_unit == "year" and (finer or cast.groups) and not intent.says("over_time"):
        cast.groups.append(intent.add(Field(intent.date_part(dates, "year"), role="colour")))
        cast.time = None
    if finer and any(intent.derive.get(f.column.name, "").startswith("year(") for f in cast.groups):
        cast.time = intent.add(Field(intent.date_part(dates, intent.unit)))


def _add_number(intent: Intent, cast: Cast, table: Subject) -> None:
    """A question without a number means the table's main one, unless it counts rows."""
    if cast.numbers or not (cast.groups or cast.time or intent.ranking or intent.aggregate):
        return
    main: Column | None = frequency_column(intent.data)
    if main is None and not intent.says("counted"):
        outcome = any(one.column.role is ColumnRole.OUTCOME for one in cast.groups)
        amount = table.main is not None and table.main.adds_across and not outcome
        ranked = intent.ranking is not None and not intent.nouns
        wanted = intent.aggregate or table.meaning.shape in TABULATED
        wanted = wanted or (amount and (ranked or cast.time is not None))
        filtered = [column for column in intent.filtered if not groups_well(column)]
        main = next(iter(filtered), table.main if wanted else None)
    if main is None or intent.field_of(main) is not None:
        return
    family = table.family if table.meaning.shape in TABULATED and not intent.filtered else None
    alike = family.members if family and main in family.members and not intent.ranking else ()
    numbers = alike if 0 < len(alike) <= MOST_COLOURS and len(cast.shown) == 1 else [main]
    cast.numbers += [intent.add(Field(column, intent.aggregate)) for column in numbers]
    if main not in intent.filtered:
        names = listing([brief(column.name) for column in numbers])
        intent.remarks.append(f"The question names no number, so this shows {names}.")


def _add_label(intent: Intent, cast: Cast) -> None:
    """ "The ten most expensive" are named by the column that names the rows."""
    if intent.ranking is None or cast.groups or (cast.time and not intent.ranking.size):
        return
    if cast.time is not None and not intent.says("over_time"):
        return
    if (label := row_label(intent.data)) is not None:
        cast.groups.append(intent.add(Field(label)))
