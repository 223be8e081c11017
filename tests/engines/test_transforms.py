"""Filters, derived columns, subsets, distinct counts and months equal pandas on every engine."""

import operator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import recommender
from recommender import column_reference
from recommender.data import lazy, lazy_rows
from recommender.data.table import Bins, Edges, Exact, Levels, Months, sample_positions
from recommender.reading.large import duckdb_engine, parquet

ROWS = 600
# Names and values that would break a query, or run as one, unless they stay text.
PRICE, SHOP = 'price"]; DROP TABLE t; --', "c0"
SHOPS = ["North", "north-east", "O'Neil", "a.*", "100%", "灰色", "'); DROP TABLE t; --", "ΟΔΟΣ"]
SIZES = ["small", "medium", "large"]
COMPARE = {"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le}
COMPARE |= {">": operator.gt, ">=": operator.ge}


def make_frame():
    random = np.random.default_rng(7)

    def with_gaps(values):
        return pd.Series(values).mask(random.random(ROWS) < 0.1)

    hours = random.integers(0, 3 * 365, ROWS) * 24 + random.choice([0, 0, 9, 23], ROWS)
    return pd.DataFrame(
        {
            "seq": np.arange(ROWS) + 0.5,
            PRICE: with_gaps(random.integers(-20, 60, ROWS) / 4),
            "units": random.integers(-2, 30, ROWS),
            SHOP: with_gaps(random.choice(SHOPS, ROWS)),
            "size": pd.Categorical(with_gaps(random.choice(SIZES, ROWS)), SIZES, ordered=True),
            # On both sides of 1970, where times change sign.
            "when": with_gaps(np.datetime64("1968-11-20", "us") + hours.astype("m8[h]")),
            "serial": 2**60 + random.integers(0, 40, ROWS),
        }
    )


FRAME = make_frame()


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("transforms") / "table.parquet"
    pq.write_table(pa.Table.from_pandas(FRAME), path, row_group_size=100)
    return path


def read(path, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parquet, "PIECE_ROWS", 200)
        return recommender.read(path, kinds={"serial": "number", "units": "number"}, **options)


@pytest.fixture(scope="module", params=["memory", "duckdb", "dask"])
def data(request, path):
    return read(path, engine=request.param)


def whole(data, name):
    return data.table.take([name], np.arange(data.rows))[name]


def assert_rows(data, expected):
    assert data.rows == len(expected)
    np.testing.assert_array_equal(whole(data, "seq"), expected["seq"])


def values_of(name):
    return st.sampled_from(FRAME[name].dropna().drop_duplicates().tolist())


@st.composite
def conditions(draw):
    """A condition, and the pandas mask that it stands for."""
    name = draw(st.sampled_from([PRICE, "units", SHOP, "size", "when", "serial"]))
    op = draw(st.sampled_from([*COMPARE, "in", "not in", "between", "missing", "not missing"]))
    column, spell = FRAME[name], draw(st.sampled_from([str, lambda value: value]))
    if op in COMPARE:
        value = draw(values_of(name))
        return (name, op, spell(value)), COMPARE[op](column, value)
    if op == "between":
        ends = draw(values_of(name)), draw(values_of(name))
        return (name, op, [*map(spell, ends)]), column.between(*ends)
    if "missing" in op:
        return (name, op), column.isna() ^ (op == "not missing")
    values, gaps = draw(st.lists(values_of(name), max_size=7)), draw(st.booleans())
    mask = column.isin(values) | (column.isna() & gaps)
    return (name, op, [*map(spell, values), *[None] * gaps]), mask ^ (op == "not in")


@given(drawn=st.lists(conditions(), min_size=1, max_size=2), chained=st.booleans())
def test_filters_equal_pandas_masks(data, drawn, chained):
    written, masks = zip(*drawn, strict=True)
    found = data.where(written[0]).where(*written) if chained else data.where(*written)
    assert_rows(found, FRAME[np.logical_and.reduce(masks)])


WHEN = FRAME["when"]
BY_SHOP = FRAME.groupby(SHOP)[PRICE]


def leading(scores, size):
    return scores.sort_index().sort_values(ascending=False, kind="stable").index[:size]


@pytest.mark.parametrize(
    ("condition", "mask"),
    [
        ((SHOP, "contains", "NORTH"), FRAME[SHOP].isin(SHOPS[:2])),
        ((SHOP, "contains", ".*"), FRAME[SHOP] == "a.*"),
        ((SHOP, "contains", "%"), FRAME[SHOP] == "100%"),
        ((SHOP, "contains", "οδος"), FRAME[SHOP] == "ΟΔΟΣ"),
        (("when", "==", 1969), WHEN.dt.year == 1969),
        (("when", "<=", "1969-12"), WHEN.dt.year <= 1969),
        (("when", "!=", "1970-Q2"), WHEN.dt.to_period("Q") != "1970Q2"),
        (
            ("when", "in", ["1968", "1970-03"]),
            (WHEN.dt.year == 1968) | (WHEN.dt.to_period("M") == "1970-03"),
        ),
        (("when", "latest"), WHEN.eq(WHEN.max())),
        (("when", "latest", "week"), WHEN.dt.to_period("W") == WHEN.max().to_period("W")),
        (("when", "latest", "quarter"), WHEN.dt.to_period("Q") == WHEN.max().to_period("Q")),
        (("size", "latest"), FRAME["size"] == "large"),
        ((SHOP, "top", 3), FRAME[SHOP].isin(leading(BY_SHOP.size(), 3))),
        ((SHOP, "top", (3, PRICE)), FRAME[SHOP].isin(leading(BY_SHOP.sum(), 3))),
        ((SHOP, "top", (2, PRICE, "mean")), FRAME[SHOP].isin(leading(BY_SHOP.mean(), 2))),
        ((SHOP, "top", (2, PRICE, "min")), FRAME[SHOP].isin(leading(BY_SHOP.min(), 2))),
        ((PRICE, "top", 10), FRAME.index.isin(FRAME[PRICE].nlargest(10, keep="all").index)),
        ((SHOP, "bottom", 3), FRAME[SHOP].isin(leading(-BY_SHOP.size(), 3))),
        ((SHOP, "bottom", (3, PRICE)), FRAME[SHOP].isin(leading(-BY_SHOP.sum(min_count=1), 3))),
        ((SHOP, "bottom", (2, PRICE, "max")), FRAME[SHOP].isin(leading(-BY_SHOP.max(), 2))),
        ((PRICE, "bottom", 10), FRAME.index.isin(FRAME[PRICE].nsmallest(10, keep="all").index)),
        ((PRICE, "top", 5_000), FRAME[PRICE].notna()),
        (
            ("serial", "top", (2, "units")),
            FRAME["serial"].isin(leading(FRAME.groupby("serial")["units"].sum(), 2)),
        ),
    ],
    ids=lambda value: ascii(value[1:]) if isinstance(value, tuple) else "",
)
def test_text_periods_and_picks(data, condition, mask):
    assert 0 < mask.sum() < ROWS
    assert_rows(data.where(condition), FRAME[mask])


def test_picks_are_made_from_the_rows_that_earlier_conditions_leave(data):
    early = FRAME[WHEN.dt.year < 1970]
    expected = early[(early["when"].dt.to_period("M") == "1969-12") & (early["units"] > 5)]
    found = data.where(("when", "<", 1970), ("when", "latest", "month"), ("units", ">", 5))
    assert_rows(found, expected)
    assert data.where(("when", "latest", "month"), ("when", "<", 1970)).rows == 0


def test_statistics_and_samples_are_those_of_the_rows_that_remain(data):
    found, rest = data.where(("units", ">", 10)), FRAME[FRAME["units"] > 10]
    for name in (PRICE, SHOP, "serial", "when"):
        column = found.column(name)
        assert (column.missing, column.distinct) == (rest[name].isna().sum(), rest[name].nunique())
    price = found.column(PRICE)
    assert [price.low, price.high, price.summary.total] == [*rest[PRICE].agg(["min", "max", "sum"])]
    assert found.column(SHOP).frequencies.values == tuple(leading(rest[SHOP].value_counts(), 99))
    np.testing.assert_array_equal(
        found.sample(["seq"], 50)[1]["seq"], rest["seq"].iloc[sample_positions(len(rest), 50)]
    )
    np.testing.assert_array_equal(found.table.source_rows(), rest.index)


def test_no_rows_are_a_valid_dataset(data):
    empty = data.where(("units", ">", 99), ("when", "latest", "day"), (SHOP, "top", (2, PRICE)))
    empty = empty.where((PRICE, "top", 1)).derive(month="month([when])", ratio="1 / [units]")
    assert {column["distinct"] for column in empty.to_dict()["columns"]} == {0}
    assert empty.sample(["month", "ratio"], 5)[1]["month"].tolist() == []
    groups = empty.group([Levels(SHOP, ("North",), True)], [("month", "distinct"), (PRICE, "max")])
    assert groups.counts.tolist() == groups.aggregates["month", "distinct"].tolist() == []


def finite(values):
    return values.where(np.isfinite(values))


def _binary(sign, left, right):
    operations = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}
    with np.errstate(all="ignore"):
        values = operations[sign](left[1], right[1]).where(left[1].notna() & right[1].notna())
    return f"({left[0]}) {sign} ({right[0]})", finite(values)


UNARY = {"-({})": np.negative, "abs({})": np.abs, "sqrt({})": np.sqrt, "floor({})": np.floor}
UNARY |= {"ceil({})": np.ceil, "round({})": np.round, "round({}, 1)": lambda x: x.round(1)}
UNARY |= {"round({}, -1)": lambda x: x.round(-1)}
# These may differ in their last digit, which a later step could magnify, so they come last.
INEXACT = {"{}": lambda x: x, "log({})": np.log, "log10({})": np.log10, "exp({})": np.exp}


def _unary(form, operand):
    with np.errstate(all="ignore"):
        return form.format(operand[0]), finite((UNARY | INEXACT)[form](operand[1]))


LEAVES = [(column_reference(name), FRAME[name].astype(float)) for name in (PRICE, "units")]
LEAVES += [(str(n), pd.Series(float(n), FRAME.index)) for n in (0, 2, 0.5)]
LEAVES += [(f"{p}(when)", getattr(WHEN.dt, p).astype(float)) for p in ("month", "day", "hour")]
exact_formulas = st.recursive(
    st.integers(0, len(LEAVES) - 1).map(LEAVES.__getitem__),
    lambda inner: (
        st.builds(_binary, st.sampled_from("+-*/"), inner, inner)
        | st.builds(_unary, st.sampled_from(list(UNARY)), inner)
    ),
    max_leaves=5,
)
formulas = st.builds(_unary, st.sampled_from(list(INEXACT)), exact_formulas) | st.builds(
    _binary, st.just("^"), exact_formulas, exact_formulas
)


@settings(max_examples=30)
@given(formula=formulas)
def test_formulas_equal_pandas(data, formula):
    text, expected = formula
    derived = data.derive(x=f"0 + ({text})")
    np.testing.assert_allclose(whole(derived, "x"), expected, 1e-13)
    assert derived.column("x").missing == expected.isna().sum()


def test_date_parts_equal_pandas(data):
    derived = data.derive(**{part: f"{part}([when])" for part in recommender.DATE_PARTS})
    expected = {part: getattr(WHEN.dt, part) for part in ("year", "day", "hour")}
    expected |= {"month": WHEN.dt.month_name(), "weekday": WHEN.dt.day_name()}
    expected["quarter"] = WHEN.dt.quarter.map("Q{:.0f}".format, na_action="ignore")
    for part, values in expected.items():
        pd.testing.assert_series_equal(
            pd.Series(whole(derived, part)), values, check_dtype=False, check_names=False
        )
        assert derived.column(part).distinct == values.nunique()
    found = derived.where(("weekday", ">", "Friday"), ("month", "contains", "ber"))
    assert_rows(found, FRAME[(WHEN.dt.day_of_week > 4) & (WHEN.dt.month > 8)])


def test_filters_and_derived_columns_build_on_each_other(data):
    name = '"; DROP TABLE t; -- ]'
    found = data.where((SHOP, "!=", "North")).derive(**{name: f"{column_reference(PRICE)} / units"})
    found = found.derive(root=f"sqrt({column_reference(name)})").where(("units", "<", 9))
    rest = FRAME[(FRAME[SHOP] != "North") & (FRAME["units"] < 9)]
    ratio = finite(rest[PRICE] / rest["units"])
    assert found.derivation_notes(["root"]) == (
        f"{name} is missing in {(rest['units'] == 0).sum()} rows that divide by zero.",
        f"root is missing in {(ratio < 0).sum()} rows where the result is undefined or too large.",
    )
    assert_rows(found.where(("root", ">=", 2)), rest[ratio >= 4])
    assert found.column("root").unfiltered.table.rows == found.unfiltered.rows == ROWS


MONTHS = (WHEN.dt.year - 1970) * 12 + WHEN.dt.month - 1


@st.composite
def keys(draw):
    """A key, and each row's slot by pandas; NaN for a row that has none."""
    form, missing = draw(st.sampled_from([Levels, Months, Bins, Edges])), draw(st.booleans())
    if form is Levels:
        name = draw(st.sampled_from([SHOP, "units"]))
        values = draw(st.lists(values_of(name), max_size=7, unique=True))
        key = Levels(name, tuple(values), draw(st.booleans()), missing)
        slots = FRAME[name].map({value: at for at, value in enumerate(values)}).astype(float)
        slots = slots.fillna(len(values) if key.other else np.nan)
    elif form is Months:
        first, count = draw(st.integers(-20, 5)), draw(st.integers(1, 30))
        key = Months("when", first, count, draw(st.sampled_from([1, 3, 12, 1_200])), missing)
        slots = ((MONTHS - first) // key.step).clip(0, count - 1)
    elif form is Bins:
        key = Bins(PRICE, 0, 12, draw(st.sampled_from([1, 3, 8])), missing=missing)
        slots = (FRAME[PRICE] // (12 / key.count)).clip(0, key.count - 1)
    else:
        key = Edges(PRICE, (0.0, 2.5), missing)
        slots = pd.cut(FRAME[PRICE], [-np.inf, *key.cuts, np.inf], right=False, labels=False)
    return key, slots.mask(FRAME[key.column].isna(), key.slots - 1 if missing else np.nan)


@settings(max_examples=12)
@given(
    drawn=st.lists(keys(), min_size=1, max_size=2),
    name=st.sampled_from([SHOP, PRICE, "when", "serial"]),
)
def test_groups_and_distinct_counts_equal_pandas(data, drawn, name):
    chosen, slots = zip(*drawn, strict=True)
    found = data.where(("units", "!=", 3)).group(chosen, [(name, "distinct"), (PRICE, "sum")])
    kept = FRAME["units"] != 3
    expected = FRAME[kept].groupby([slot[kept].to_numpy() for slot in slots])
    for at, found_slots in enumerate(found.keys):
        assert found_slots.tolist() == expected.size().index.get_level_values(at).tolist()
    assert found.counts.tolist() == expected.size().tolist()
    assert found.aggregates[name, "distinct"].tolist() == expected[name].nunique().tolist()
    assert found.aggregates[PRICE, "sum"].tolist() == expected[PRICE].sum().tolist()


@settings(max_examples=10)
@given(drawn=keys().filter(lambda drawn: drawn[0].slots), at=st.integers(0, 99))
def test_a_subset_holds_the_rows_of_its_slot(data, drawn, at):
    key, slots = drawn
    parent = data.where(("units", "!=", 3))
    panel = parent.subset(key, at % key.slots)
    expected = FRAME[(slots == at % key.slots) & (FRAME["units"] != 3)]
    assert_rows(panel, expected)
    assert panel.columns is parent.columns and panel.unfiltered is data
    assert panel.group([Exact("seq")]).keys[0].tolist() == expected["seq"].tolist()
    assert panel.where(("units", ">", 9)).rows == (expected["units"] > 9).sum()


def test_subsets_of_logarithmic_bins(data):
    key = Bins(PRICE, 0.1, 100, 3, log=True, missing=True)
    slots = pd.cut(FRAME[PRICE], [1e-9, 1, 10, 100], right=False, labels=False).fillna(3)
    for slot in range(key.slots):
        assert_rows(data.subset(key, slot), FRAME[slots == slot])


def test_panels_are_counted_by_one_query(path, monkeypatch):
    data = read(path, engine="duckdb")
    key = data.column(SHOP).levels(25, missing=True)
    queries, run = [], duckdb_engine.DuckEngine._run
    monkeypatch.setattr(
        duckdb_engine.DuckEngine, "_run", lambda *given: queries.append(1) or run(*given)
    )
    assert sum(data.subset(key, slot).rows for slot in range(key.slots)) == ROWS
    assert len(queries) == 1


def test_duckdb_samples_in_the_stored_order_across_files_and_threads(tmp_path, monkeypatch):
    monkeypatch.setattr(duckdb_engine.os, "cpu_count", lambda: 8)
    values = np.arange(600_000) + 0.5
    for part, some in enumerate(np.split(values, 3)):
        table = pa.table({"seq": some, "noise": np.sin(some)})
        pq.write_table(table, tmp_path / f"{part}.parquet", row_group_size=20_000)
    data = recommender.read(tmp_path, engine="duckdb").where(("noise", ">", 0.3))
    positions, found = data.sample(["seq"], 2_000)
    np.testing.assert_array_equal(found["seq"], values[np.sin(values) > 0.3][positions])
    np.testing.assert_array_equal(data.table.source_rows(), np.flatnonzero(np.sin(values) > 0.3))


@pytest.mark.parametrize("engine", ["duckdb", "cluster"])
def test_tables_too_large_to_hold(engine, path, request, monkeypatch):
    monkeypatch.setattr(lazy, "LISTED_VALUES", 4)
    monkeypatch.setattr(lazy_rows, "NESTED_SAMPLE", 20)
    options = {"engine": engine}
    if engine == "cluster":
        options = {"scheduler": request.getfixturevalue("cluster").scheduler_address}
    found, expected = (
        data.derive(day="weekday(when)", half="units / 2").where(("day", "!=", "Monday"))
        for data in (read(path, **options), read(path))
    )
    rows = np.array([0, 150, 151, expected.rows - 1])
    assert found.records(rows) == expected.records(rows)
    for name in ("day", "half"):
        assert found.column(name).to_dict() == pytest.approx(expected.column(name).to_dict())
    question = [Months("when", -14, 4, 12)], [("day", "distinct")]
    np.testing.assert_equal(vars(found.group(*question)), vars(expected.group(*question)))
