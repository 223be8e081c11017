import json
from itertools import combinations

import pandas as pd
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

import recommender
from dashboard.cli import main
from recommender import ChartfitError, ChartSpec, Condition, TileSpec
from tests.boards.shop import as_csv, harvests, orders

TABLE, YEARS = orders(), range(2000, 2012)
BY_PRODUCT = ChartSpec("bar", {"x": "product", "y": "sales"})


@pytest.fixture(scope="module")
def data():
    return recommender.read(TABLE, name="shop-orders.csv")


def overlap(a, b):
    return all(a[at] < b[at] + b[at + 2] and b[at] < a[at] + a[at + 2] for at in (0, 1))


@pytest.mark.parametrize("size", [(1600, 900), (800, 900), (366, 800)])
def test_every_chart_is_measured_at_the_area_that_its_tile_leaves(data, size):
    board = recommender.board(data, size)
    assert board.title == "Shop orders" and len(board.charts) >= 6
    assert board.size == size or size[0] < TileSpec.TABLET
    assert not any(overlap(a.box, b.box) for a, b in combinations(board.tiles, 2))
    for tile in board.tiles:
        left, top, width, height = tile.box
        layout = tile.chart.figure().layout
        assert left + width <= board.size[0] and top + height <= board.size[1]
        assert 0.75 * width < layout.width <= width and 0.75 * height < layout.height <= height
        margin = layout.margin
        area = layout.width - margin.l - margin.r, layout.height - margin.t - margin.b
        assert area == tile.chart.size and tile.chart.verdict == "good"
        assert size[0] >= TileSpec.PHONE or (left, width) == (0, size[0])
    assert len({chart.title for chart in board.charts}) == len(board.charts)


def test_the_headline_is_that_of_the_filtered_rows_and_the_title_says_so(data):
    board = recommender.board(data, where=[("region", "==", "North")])
    first = board.charts[0]
    assert (first.technique, "North" in board.title) == ("number", True)
    assert first.metrics["value"] == pytest.approx(TABLE.sales[TABLE.region == "North"].sum())
    described = json.loads(json.dumps(board.to_dict(), allow_nan=False))
    assert [tile["box"] for tile in described["tiles"]] == [[*tile.box] for tile in board.tiles]
    assert board.to_html().count('role="figure"') == len(board.charts)
    assert board._repr_html_().count("role=&quot;figure") == len(board.charts)


def test_a_total_row_is_not_counted_twice_and_gives_way_to_a_chosen_member():
    members = {"Peru": 3, "Chad": 5, "Laos": 11, "Fiji": 17}
    rows = [
        (n, y, k * (y - 1990))
        for n, k in (members | {"World": 36}).items()
        for y in range(2000, 2012)
    ]
    data = recommender.read(pd.DataFrame(rows, columns=["country", "year", "exports"]))
    headline = recommender.plan_board(data, (1600, 900))[0].chart
    for where, expected in (([], 36 * 21), ([Condition("country", "in", ("Chad",))], 5 * 21)):
        tile = recommender.fit_tile(data, headline, (0, 0, 300, 160), where)
        assert tile.chart.metrics["value"] == expected


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        (("country", "not in", ("Chad",)), 31),
        (("country", "contains", "a"), 16),
        (("country", "in", ("Chad", "World")), 36),
        (("coast", "in", ("no",)), 16),
        (("year", "<=", 2011), 36),
    ],
)
def test_a_total_row_gives_way_to_whatever_members_a_filter_leaves(where, expected):
    members = {"Peru": 3, "Chad": 5, "Laos": 11, "Fiji": 17, "World": 36}
    coasts = {"Peru": "yes", "Chad": "no", "Laos": "no", "Fiji": "yes"}
    rows = [(n, coasts.get(n), y, k * (y - 1990)) for n, k in members.items() for y in YEARS]
    data = recommender.read(pd.DataFrame(rows, columns=["country", "coast", "year", "exports"]))
    world = ChartSpec("number", {"x": "year", "y": "exports"}, [("country", "==", "World")])
    tile = recommender.fit_tile(data, world, (0, 0, 400, 200), [Condition(*where)])
    assert tile.chart.metrics["value"] == expected * 21


def test_a_filter_on_one_column_keeps_the_total_row_of_another():
    lands, sexes = {"Peru": 3, "Chad": 5, "Laos": 11, "Total": 19}, {"F": 2, "M": 7, "Total": 9}
    rows = [
        (n, s, y, lands[n] * sexes[s] * (y - 1990)) for n in lands for s in sexes for y in YEARS
    ]
    data = recommender.read(pd.DataFrame(rows, columns=["country", "sex", "year", "births"]))
    totals = [("country", "==", "Total"), ("sex", "==", "Total")]
    spec = ChartSpec("number", {"x": "year", "y": "births"}, totals)
    tile = recommender.fit_tile(data, spec, (0, 0, 400, 200), [Condition("country", "==", "Chad")])
    assert tile.chart.metrics["value"] == 5 * 9 * 21


@pytest.mark.parametrize("wide", [False, True])
@pytest.mark.parametrize(("thin_then", "thin_now"), [(True, False), (False, True)])
def test_a_ranking_moves_on_to_the_last_period_that_is_well_filled(wide, thin_then, thin_now):
    def read(last, thin):
        table = harvests(last, thin)
        table = table.pivot(index="farm", columns="year", values="harvest") if wide else table
        return recommender.read(table.rename(columns=str))

    choices = [spec for _, spec in recommender.tile_choices(read(2011, thin_then))]
    ranking = next(s for s in choices if s.technique == "bar" and s.encoding["x"] == ("farm",))
    now, table = read(2014, thin_now), harvests(2014, thin_now)
    drawn = recommender.chart(now, recommender.up_to_date(now, ranking)).values()
    expected = table[table.year == 2014 - thin_now].nlargest(len(drawn), "harvest")
    assert len(drawn) > 5 and dict(drawn.to_numpy()) == dict(expected[["farm", "harvest"]].values)
    lines = [spec for spec in choices if "periods" in spec.encoding]
    assert bool(lines) == wide
    assert all("2014" in recommender.up_to_date(now, spec).columns for spec in lines)


def test_a_wide_table_gets_the_line_of_its_total_beside_those_of_its_members():
    wide = harvests(2014).pivot(index="farm", columns="year", values="harvest").rename(columns=str)
    wide.loc["Total"] = wide.sum()
    lines = [chart for chart in recommender.board(wide).charts if chart.technique == "line"]
    assert sorted("farm" in chart.columns for chart in lines) == [False, True]


def test_on_a_phone_a_tile_grows_until_its_labels_are_whole():
    names = [f"{kind} accessories" for kind in ("Fashion", "Electronic", "Garden", "Kitchen")]
    table = pd.DataFrame(
        {"line": [*names, "Home and lifestyle", "Sports and travel"], "n": range(6)}
    )
    data, bars = recommender.read(table), ChartSpec("bar", {"x": "line", "y": "n"})
    tiles = [recommender.fit_tile(data, bars, (0, 0, 366, 268), grow=grow) for grow in (0, 1)]
    assert [tile.chart.cuts_labels for tile in tiles] == [True, False]


def test_a_count_of_different_things_names_them_in_the_plural(data):
    spec = ChartSpec("number", {"y": "product"}, settings={"aggregate": "distinct"})
    assert recommender.chart(data, spec).title == "Number of different products"


def test_a_title_spells_abbreviations_as_columns_do():
    assert recommender.board_title("data/co2-by_country.csv.gz") == "CO2 by country"


def test_a_table_of_cases_leads_with_the_rate_of_its_outcome():
    cases = TABLE[["region", "channel"]].assign(
        churn=(TABLE.sales > 200).map({True: "yes", False: "no"})
    )
    first = recommender.board(cases).charts[0]
    assert first.metrics["value"] == pytest.approx((TABLE.sales > 200).mean())


def test_a_top_filter_picks_from_the_rows_that_the_board_leaves(data):
    spec = BY_PRODUCT.changed(recommender.Change(where=[("product", "top", (2, "sales"))]))
    where = [Condition("product", "not in", ("Figs", "Wine"))]
    drawn = recommender.fit_tile(data, spec, (0, 0, 500, 300), where).chart.values()
    totals = TABLE.groupby("product").sales.sum().drop(["Figs", "Wine"]).nlargest(2)
    assert dict(zip(drawn["product"], drawn["sales"], strict=True)) == pytest.approx(dict(totals))


def test_a_total_ends_before_an_unfinished_month_and_moves_on_with_the_data():
    line = ChartSpec("line", {"x": "day", "y": "sales"}, settings={"unit": "month"})
    many = orders(4000)
    for end, months in (("2024-03-05", 14), ("2024-04-05", 15)):
        tile = recommender.fit_tile(recommender.read(many[many.day < end]), line, (0, 0, 700, 350))
        assert len(tile.chart.values()) == months and not tile.chart.warnings


def test_a_tile_that_is_too_small_says_so_and_the_room_that_it_asks_for_is_enough(data):
    small = TileSpec(BY_PRODUCT, width=2, height=3)
    [box] = recommender.place_tiles([small], 1200)
    assert recommender.fit_tile(data, BY_PRODUCT, box).too_small
    width, height = recommender.room_needed(data, small, 1200)
    [box] = recommender.place_tiles([TileSpec(BY_PRODUCT, width=width, height=height)], 1200)
    assert not recommender.fit_tile(data, BY_PRODUCT, box).problem


def test_a_click_picks_out_its_bar_and_fades_the_others(data):
    tile = recommender.fit_tile(data, BY_PRODUCT, (0, 0, 700, 300))
    picked = tile.conditions_at({"curveNumber": 0, "x": 0})
    assert picked == [("product", "in", (TABLE.groupby("product").sales.sum().idxmax(),))]
    assert json.loads(tile.to_json(picked))["data"][0]["selectedpoints"] == [0]


SPECS = st.builds(
    TileSpec,
    st.sampled_from([None, BY_PRODUCT, ChartSpec("number")]),
    note=st.sampled_from(["", "Some words. " * 30]),
    width=st.sampled_from(TileSpec.WIDTHS),
    height=st.sampled_from(TileSpec.HEIGHTS),
)


@given(st.lists(SPECS, max_size=9), st.integers(240, 2400), st.none() | st.integers(240, 1400))
def test_tiles_never_overlap_and_keep_their_order(specs, width, height):
    boxes = recommender.place_tiles(specs, width, height)
    assert all(left + own <= width and own > 0 < tall for left, _, own, tall in boxes)
    assert not any(overlap(a, b) for a, b in combinations(boxes, 2))
    assert boxes == sorted(boxes, key=lambda box: (box[1], box[0]))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [({"size": (100, 900)}, "at least"), ({"where": [("region", "==", "Mars")]}, "No row is left")],
)
def test_a_board_that_cannot_be_made_is_refused(data, arguments, words):
    with pytest.raises(ChartfitError, match=words):
        recommender.board(data, **arguments)


def test_the_command_writes_a_page(tmp_path):
    (file := tmp_path / "orders.csv").write_bytes(as_csv(TABLE))
    out = tmp_path / "board.html"
    ran = CliRunner().invoke(main, ["board", str(file), "--title", "<b>Q1", "-o", str(out)])
    assert ran.exit_code == 0 and "<b>Q1" in ran.output
    assert "<h1>&lt;b&gt;Q1</h1>" in out.read_text()
