"""Each column's role: what the values show first, then what the name suggests."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.column_roles import ROLES_OF_KIND, ColumnRole
from recommender.data.dataset import Dataset
from recommender.errors import ChartfitError
from recommender.progress import paced
from recommender.semantics import places
from recommender.semantics.arithmetic import Identity, identities
from recommender.semantics.grain import (
    cells,
    clock_of,
    decides,
    grain_of,
    groups_of,
    is_an_experiment,
)
from recommender.semantics.lexicon import has_word, means, mentions, words_of
from recommender.semantics.naming import AMOUNTS, MONEY, is_relative, named_role
from recommender.semantics.totals import totals_of
from recommender.semantics.units import direction_of

Roles = dict[Column, ColumnRole | None]

# A total that rises for so many steps, from about nothing or else for twice as many, is running.
FEWEST_STEPS, FROM_NOTHING = 10, 0.15
# The share of steps that may fall, as a count does when it is corrected.
CORRECTIONS = 0.02
YEAR = 364 * 86_400_000
MOST_CODES, HIGHEST_CODE, ROWS_FOR_CODES = 4, 9_999, 30
# Among more numbers than any account statement has, one matches each step by chance.
WIDEST_STATEMENT = 200
# A figure is that of a header if it has so many values, and this share of its rows are repeats.
FEWEST_HEADERS, REPEATED = 5, 0.2
_DOING = "Working out what the columns mean"


def with_roles(data: Dataset, stated: Mapping[str, str]) -> Dataset:
    """The dataset whose columns know their roles. Those not `stated` are worked out when asked."""
    said = {data.column(name): ColumnRole(role) for name, role in stated.items()}
    for column, role in said.items():
        if role not in (allowed := ROLES_OF_KIND[column.kind]):
            raise ChartfitError(
                f"{column.name!r} is of the kind {column.kind}, so its role is one of "
                f"{', '.join(allowed)}, not {role}. Change its kind first."
            )

    def role_of(column: Column) -> ColumnRole:
        return said.get(column) or _guessed(data, column)

    columns = tuple(replace(c, find_role=partial(role_of, c)) for c in data.columns)
    return replace(data, columns=columns)


def _guessed(data: Dataset, column: Column) -> ColumnRole:
    plain = ROLES_OF_KIND[column.kind][0]
    if not len(column.sample_present) or column.kind in (Kind.TIME, Kind.TEXT):
        return plain
    if column.kind is Kind.NUMBER:
        return data.cached("number roles", lambda: _number_roles(data))[column.name] or plain
    if column.kind is Kind.CATEGORY and _is_outcome(data, column):
        return ColumnRole.OUTCOME
    labels = [column.label(value) for value in dict.fromkeys(column.sample_present[:300].tolist())]
    if mentions(column.name, "place") or (len(labels) >= 5 and places.are_countries(labels)):
        return ColumnRole.PLACE
    return (
        ColumnRole.CODE if all(label.isdigit() for label in labels) and len(labels) > 2 else plain
    )


def is_flag(column: Column) -> bool:
    """Whether it holds yes and no, or 1 and 0."""
    if column.kind is not Kind.CATEGORY or column.sample_distinct != 2:
        return False
    labels = {column.label(value) for value in set(column.sample_present.tolist())}
    return labels == {"0", "1"} or all(means(label, "yes", "no") for label in labels)


def _is_outcome(data: Dataset, column: Column) -> bool:
    if column.sample_distinct != 2 or data.rows < 20:
        return False
    return mentions(column.name, "outcome") or (
        column.name.isalpha() and means(column.name, "class") and is_flag(column)
    )


def _number_roles(data: Dataset) -> dict[str, ColumnRole | None]:
    numbers = [c for c in data.columns if c.kind is Kind.NUMBER]
    roles: Roles = {
        c: named_role(c) if len(c.sample_present) else None for c in paced(numbers, _DOING)
    }
    for identity in sorted(identities(data), key=lambda found: len(found.terms) == 1):
        roles |= _computed(data, identity, roles)
    roles |= _parts_of_a_total(roles)
    roles |= {column: ColumnRole.AMOUNT for column in numbers if _is_time_spent(data, column)}
    planned = [column for column in numbers if mentions(column.name, "plan")]
    alike = next(filter(None, map(roles.get, planned)), None)
    roles |= {column: roles[column] or alike for column in planned}
    unknown = [c for c, role in roles.items() if role is None and c.varies]
    alone = len(unknown) == 1 and ColumnRole.AMOUNT not in roles.values()
    if alone and (direction_of(data) or _is_value_in_a_ledger(data, unknown[0])):
        roles[unknown[0]] = ColumnRole.AMOUNT
    elif unknown and any(totals.grand for totals in totals_of(data)):
        roles |= dict.fromkeys(filter(partial(_has_a_total_row, data), unknown), _over_time(data))
    for column, role in paced(roles.items(), _DOING):
        if role is ColumnRole.LEVEL and _is_a_balance(data, column):
            roles[column] = ColumnRole.MEASUREMENT
        elif column.varies and column.name not in data.periods:
            roles[column] = _by_its_course(data, column, role) or _by_its_repeats(
                data, column, role
            )
    return {column.name: role for column, role in roles.items()}


def _is_value_in_a_ledger(data: Dataset, column: Column) -> bool:
    """Whether it is the plain "value" of rows that other headers call expenses or transactions."""
    dealings = any(mentions(other.name, *MONEY, "result") for other in data.columns)
    return dealings and mentions(column.name, "value") and grain_of(data) is None


def _is_time_spent(data: Dataset, column: Column) -> bool:
    """Whether it is the plain "hours" of a timesheet: dated rows of people or projects."""
    if len(words_of(column.name)) != 1 or not has_word(column.name, "time_spent"):
        return False
    clock = clock_of(data)
    return clock is not None and clock.kind is Kind.TIME and bool(groups_of(data))


def _is_a_balance(data: Dataset, column: Column) -> bool:
    """Whether each row moves it by that row's amount, so that no two rows can be added."""
    numbers, steps = data.chartable(Kind.NUMBER), np.abs(np.diff(column.sample))
    if len(numbers) > WIDEST_STATEMENT or len(steps) < FEWEST_STEPS or grain_of(data) is not None:
        return False
    if not (others := [c.sample for c in numbers if c is not column]):
        return False
    # A statement may list its newest row first, and a sample skips rows.
    moves = (np.abs(others)[:, 1:], np.abs(others)[:, :-1])
    return any(np.isclose(steps, move, atol=0.011).any(axis=0).mean() > 0.5 for move in moves)


def _over_time(data: Dataset) -> ColumnRole:
    """What adds up across places may or may not do so over time, which is not assumed."""
    return ColumnRole.LEVEL if clock_of(data) or data.periods else ColumnRole.AMOUNT


def _has_a_total_row(data: Dataset, column: Column) -> bool:
    totals = next(totals for totals in totals_of(data) if totals.grand)
    own, parts = (
        data.where((totals.column, op, values)).table.summary(column.name).total
        for op, values in (("in", [totals.grand]), ("not in", totals.values))
    )
    return abs(own - parts) <= 0.1 * abs(own) != 0


def _computed(data: Dataset, identity: Identity, roles: Roles) -> Roles:
    """What an identity says of its columns."""
    result, *terms = members = [*map(data.column, (identity.result, *identity.terms))]
    known = {roles[column] for column in members if not mentions(column.name, "rate_or_amount")}
    known |= {ColumnRole.RATE for column in members if is_relative(column)}
    if identity.form == "sum" or len(terms) == 1:
        if known & {
            ColumnRole.RATE,
            ColumnRole.MEASUREMENT,
            ColumnRole.CODE,
            ColumnRole.COORDINATE,
        }:
            return {}
        shared = next(filter(None, sorted(known, key=str, reverse=True)), None)
        shared = shared or (ColumnRole.AMOUNT if identity.form == "sum" else None)
        return {c: shared for c in members if roles[c] in (None, ColumnRole.RATE)}
    # A quantity times a price: the whole number is the quantity, unless the names say otherwise.
    quantity, price = sorted(terms, key=lambda c: (roles[c] is ColumnRole.RATE, not c.whole))
    if roles[result] not in (None, ColumnRole.AMOUNT) and not mentions(result.name, "price"):
        return {}
    if not (quantity.whole or ColumnRole.AMOUNT in (roles[quantity], roles[result])):
        return {}
    if roles[price] is ColumnRole.MEASUREMENT:
        return {}
    found: Roles = {result: ColumnRole.AMOUNT, price: ColumnRole.RATE}
    return found | {quantity: roles[quantity] or ColumnRole.AMOUNT}


def _parts_of_a_total(roles: Roles) -> Roles:
    """Unnamed columns that together make up much of an amount called a total, in every row."""
    totals = [
        c for c, role in roles.items() if role is ColumnRole.AMOUNT and mentions(c.name, "total")
    ]
    if not totals:
        return {}
    total = max(totals, key=lambda column: column.summary.total)
    parts = [
        column
        for column, role in roles.items()
        if role in (None, ColumnRole.AMOUNT) and not mentions(column.name, "total")
        if len(column.sample_present) and column.sample_present.min() >= 0
    ]
    if len(parts) < 3:
        return {}
    together, whole = np.nansum([c.sample for c in parts], axis=0), np.nan_to_num(total.sample)
    within = np.mean(together <= 1.02 * whole) >= 0.95 and together.sum() >= 0.3 * whole.sum()
    return dict.fromkeys(parts, ColumnRole.AMOUNT) if within else {}


def _by_its_course(data: Dataset, column: Column, role: ColumnRole | None) -> ColumnRole | None:
    """A running total or a level, if the values rise from each period to the next in each group."""
    clock = clock_of(data)
    if role not in (None, ColumnRole.AMOUNT) or clock is None or clock.kind is not Kind.TIME:
        return None
    known = ~np.isnan(column.sample + clock.sample)
    # Year on year, many amounts simply grow.
    periods = clock.sampled.unique
    if len(periods) <= FEWEST_STEPS or np.diff(periods).min() >= YEAR or column.low < 0:
        return None
    if (grain := grain_of(data)) is None or not grain.timed:
        return None
    groups = cells(data, grain.keys)[known] if grain.keys else np.zeros(known.sum())
    times, values = clock.sample[known], column.sample[known]
    order = np.lexsort([times, groups])
    steps = np.diff(values[order])[np.diff(groups[order]) == 0]
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    if rises < FEWEST_STEPS or falls > CORRECTIONS * (rises + falls):
        return None
    early, late = np.quantile(times, [0.05, 0.95])
    from_nothing = values[times <= early].mean() <= FROM_NOTHING * values[times >= late].mean()
    if from_nothing or (role is ColumnRole.AMOUNT and rises >= 3 * FEWEST_STEPS):
        return ColumnRole.RUNNING_TOTAL
    return None


def _by_its_repeats(data: Dataset, column: Column, role: ColumnRole | None) -> ColumnRole | None:
    """A few whole numbers are codes, and a figure repeated on each row of a group is no amount."""
    distinct, rows = column.sample_distinct, len(column.sample_present)
    if role is None:
        few = distinct <= MOST_CODES and rows >= ROWS_FOR_CODES
        few = few and column.whole and column.high <= HIGHEST_CODE and not column.unit
        return ColumnRole.CODE if few and not mentions(column.name, *AMOUNTS) else None
    if means(column.name, "count") and is_an_experiment(data):
        return ColumnRole.MEASUREMENT
    repeats = rows >= 5 * distinct > 10 and not _is_a_standing_payment(data, column)
    if role in (ColumnRole.AMOUNT, ColumnRole.LEVEL) and repeats:
        groups = [
            group for group in groups_of(data) if distinct <= group.sample_distinct <= rows / 5
        ]
        own = [group for group in groups if group.sample_distinct <= 2 * distinct]
        if any(decides(data, group, column) for group in own):
            return ColumnRole.MEASUREMENT
    if role in (ColumnRole.AMOUNT, ColumnRole.LEVEL) and _belongs_to_a_header(data, column):
        return ColumnRole.MEASUREMENT
    return role


def _is_a_standing_payment(data: Dataset, column: Column) -> bool:
    """The one amount of a ledger adds up, even if each payee always gets the same."""
    alone = len(data.chartable(Kind.NUMBER)) == 1 and means(column.name, "headline", "cost")
    return alone and clock_of(data) is not None and grain_of(data) is None


def _belongs_to_a_header(data: Dataset, column: Column) -> bool:
    """Whether it is copied onto each line of an order, or each party's row of a district."""
    rows, distinct = len(column.sample), column.sample_distinct
    if not FEWEST_HEADERS <= distinct <= (1 - REPEATED) * rows:
        return False
    clock, grain = clock_of(data), grain_of(data)
    # A product may fix what each sale costs, but only an order also fixes the day.
    fixed = [column, *filter(None, [clock])]
    headers = [c for c in data.columns if c.kind is Kind.IDENTIFIER]
    headers += [c for c in groups_of(data) if clock or (grain and c in grain.keys)]
    return any(
        all(decides(data, header, other) for other in fixed)
        # Rows that repeat in everything are duplicates, and no lines.
        and not all(decides(data, header, other) for other in data.chartable())
        for header in headers
        if distinct <= header.sample_distinct <= min(2 * distinct, (1 - REPEATED) * rows)
        if not header.missing
    )
