"""The map of regions: its numbers, what it leaves out, its advice and its warning."""

import json

import numpy as np
import pandas as pd
import pytest

import recommender
from recommender import ChartfitError, chart
from recommender.semantics import atlas
from recommender.semantics.regions import region_column
from tests.outlines import WARDS, collection, feature, wards

SPELLINGS = {"USA": "US", "United States": "US", "UK": "GB", "France": "FR", "Malta": "MT"}
SPELLINGS |= {"Singapore": "SG", "Brazil": "BR", "Brasil": "BR", "World": None, "Narnia": None}


@pytest.fixture(scope="module")
def orders():
    random = np.random.default_rng(0)
    columns = {"country": random.choice(list(SPELLINGS), 400), "sales": random.gamma(2, 50, 400)}
    return pd.DataFrame({**columns, "channel": random.choice(["Web", "Shop", "Phone"], 400)})


def by_code(drawn):
    values = drawn.values()
    return dict(zip(values.iloc[:, 1], values.iloc[:, 2], strict=True))


def every(kind, **columns):
    codes = [code for code in atlas.listing(kind)["codes"] if code]
    rates = np.random.default_rng(0).normal(5, 1, len(codes))
    return pd.DataFrame({"region": codes, "rate": rates, **columns})


@pytest.mark.parametrize(
    "how", ["sum", "mean", "median", "min", "max", "count", "distinct", "last"]
)
def test_spellings_of_one_region_are_combined_as_its_rows_would_be(orders, how):
    expected = orders.groupby(orders.country.map(SPELLINGS)).sales
    expected = expected.agg("nunique" if how == "distinct" else how).to_dict()
    assert by_code(chart(orders, "choropleth", aggregate=how)) == pytest.approx(expected)


def test_an_engine_gives_the_same_map(orders):
    data = recommender.read(orders, engine="duckdb")
    for how in ("sum", "median"):
        one, other = (by_code(chart(d, "choropleth", aggregate=how)) for d in (data, orders))
        assert one == pytest.approx(other)


def test_shares_are_of_what_is_on_the_map(orders):
    assert sum(by_code(chart(orders, "choropleth", aggregate="share")).values()) == pytest.approx(1)


def test_a_category_colours_by_its_commonest_value(orders):
    counts = pd.crosstab(orders.country.map(SPELLINGS), orders.channel)
    drawn = by_code(chart(orders, "choropleth", ["country", "channel"]))
    assert {code: counts.loc[code, one] for code, one in drawn.items()} == dict(counts.max(axis=1))


def test_what_is_left_out_is_named(orders):
    drawn = chart(orders, "choropleth")
    assert drawn.metrics["unmatched"] == ["Narnia"]
    assert drawn.metrics["matched_share"] == pytest.approx(8 / 9)
    assert "totals or groups of countries: “World”" in drawn.why
    assert "Narnia" in drawn.figure().layout.title.text
    assert [caution.rule for caution in drawn.cautions] == ["totals_follow_population"]


def test_small_countries_become_dots_and_that_is_the_advice(orders):
    assert chart(orders, "choropleth").readability == 1
    plain = chart(orders, "choropleth", dots=False)
    assert plain.readability == pytest.approx(4 / 6)
    assert plain.advice[0].startswith("Add dots")
    assert {fix.technique for fix in plain.fixes} == {"choropleth", "bar"}
    for fix in plain.fixes:
        assert chart(orders, fix.spec).readability == fix.readability


def test_counties_on_a_phone_are_advised_to_zoom():
    counties = every(atlas.COUNTIES).astype({"region": int})
    drawn = chart(counties, "choropleth", size=(340, 300))
    assert (drawn.metrics["marks"], drawn.verdict) == (len(counties), "poor")
    assert "Alaska, Hawaii, Puerto Rico" in drawn.why
    assert any(fix.text.startswith("Zoom") and fix.sufficient for fix in drawn.fixes)


def test_counties_of_one_name_are_told_apart_by_their_state():
    table = pd.DataFrame({"county": ["Washington County"] * 3 + ["Cook"], "rate": [1.5, 2, 3, 4]})
    table["state"] = ["Oregon", "UT", "Maine", "IL"]
    expected = {"41067": 1.5, "49053": 2, "23029": 3, "17031": 4}
    for columns in (None, ["county", "rate"], ["state", "county", "rate"]):
        assert by_code(chart(table, "choropleth", columns)) == expected


def test_hover_names_a_region_and_a_click_filters_by_all_its_spellings(orders):
    drawn = chart(orders, "choropleth", aggregate="count")
    traces = drawn.figure().data
    at = next(at for at, text in enumerate(traces[-1].text) if "Bra" in text)
    assert f"{orders.country.isin(['Brazil', 'Brasil']).sum()} rows" in traces[-1].text[at]
    point = {"curveNumber": len(traces) - 1, "customdata": traces[-1].customdata[at].tolist()}
    only, without = (drawn.changed(change) for change in drawn.filters_at(point))
    assert set(by_code(only)) == {"BR"}
    assert set(by_code(without)) == {"US", "GB", "FR", "MT", "SG"}


def test_panels_share_their_classes_and_frame(orders):
    figure = chart(orders, "choropleth", ["country", "sales"], facet="channel").figure()
    names = [trace.name for trace in figure.data if trace.name]
    assert names == names[: len(names) // 3] * 3


def test_a_world_map_is_small_and_has_no_trace_that_fetches():
    figure = chart(every(atlas.COUNTRIES), "choropleth", size=(1600, 900)).figure()
    assert {trace.type for trace in figure.data} == {"scatter"}
    assert len(figure.to_json()) < 1e6


def test_totals_are_divided_by_the_population():
    people = np.arange(1, 13) * 1e6
    table = every(atlas.STATES)[:12].assign(population=people, deaths=(people / 90).round())
    table["region"] = atlas.listing(atlas.STATES)["labels"][:12]
    (caution,) = (drawn := chart(table, "choropleth", ["region", "deaths"])).cautions
    repaired = drawn.changed(caution.fix.change)
    assert repaired.warnings == []
    assert [*by_code(repaired).values()] == pytest.approx(table.deaths / people)
    for harmless in ("rate", "population"):
        assert chart(table, "choropleth", ["region", harmless]).warnings == []


def test_codes_that_are_not_places_get_no_map():
    table = pd.DataFrame(
        {"code": ["AA", "AS", "DL", "UA", "US", "WN"], "delay": np.arange(6.5, 12)}
    )
    for asked in ({}, {"columns": ["code", "delay"]}, {"encoding": {"region": "code"}}):
        with pytest.raises(ChartfitError, match="countries, US states"):
            chart(table, "choropleth", **asked)
    forced = chart(table, "choropleth", encoding={"region": "code"}, regions="countries")
    assert forced.metrics["marks"] == 3


@pytest.mark.parametrize("place", [{}, {"scale": 500, "west": 4e5, "south": 5e6}, {"west": 179.99}])
def test_a_geojson_file_is_a_table_with_shapes(tmp_path, place):
    (path := tmp_path / "wards.geojson").write_text(json.dumps(wards(**place)))
    data = recommender.read(path)
    assert [column.name for column in data.columns] == ["name", "code", "side", "rent"]
    drawn = chart(data, "choropleth")
    assert drawn.values().to_dict("list") == {
        "name": [*WARDS],
        "rent": [*np.arange(700.5, 999, 50)],
    }
    assert drawn.readability == 1
    assert "<b>End" not in "".join(drawn.figure().data[-1].text)
    assert chart(data, "choropleth", ["side", "rent"]).values().rent.tolist() == [750.5, 900.5]


def test_a_table_takes_outlines_from_a_file_a_dataset_or_a_dict(tmp_path):
    (path := tmp_path / "wards.json").write_text(json.dumps(wards()))
    (table := tmp_path / "rents.csv").write_text(
        "ward,rent\nHARBOUR,1.5\neglise,2\nOld Town,3\nX,4\nY,5\n"
    )
    for outlines in (recommender.read(path), wards(), path):
        data = recommender.read(table, outlines=outlines)
        again = recommender.read(data.where(("rent", ">", 1.7)), roles={"rent": "rate"})
        assert chart(data, "choropleth").values().rent.tolist() == [1.5, 3, 2]
        assert chart(again, "choropleth").values().rent.tolist() == [3, 2]
    script = {"__name__": "script"}
    exec(recommender.to_code(chart(data, "choropleth")), script)
    assert script["chart"].metrics["marks"] == 3
    numbered = recommender.read(pd.DataFrame({"code": [1, 6], "x": [0.5, 2]}), outlines=path)
    assert chart(numbered, "choropleth").values().code.tolist() == ["Harbour", "The Marsh"]


@pytest.mark.parametrize("rings", [[[1, 2]], [[["a", 1]] * 4], [[[1, None]] * 4], [[[1]] * 4], 5])
def test_broken_outlines_are_refused_by_feature(rings):
    with pytest.raises(ChartfitError, match="feature 1 "):
        recommender.read(json.dumps(collection(feature(rings, name="A"))).encode())


def test_a_file_without_polygons_is_no_outlines(orders):
    with pytest.raises(ChartfitError, match="holds no outlines"):
        recommender.read(orders, outlines=recommender.read(orders))


def test_what_an_earlier_version_stored_keeps_its_columns():
    data = recommender.read(json.dumps(wards()).encode(), layout_rules=2)
    assert "properties.name" in [column.name for column in data.columns]


@pytest.mark.parametrize(
    ("file", "codes"),
    [
        ("everyday/farm-exports.csv", "code"),
        ("everyday/paises.csv", None),
        ("everyday/co2-by-country.csv", "Code"),
        ("untidy/worldbank-population.csv", "Country Code"),
    ],
)
def test_real_tables_match_as_their_own_codes_say(corpus, file, codes):
    data = recommender.read(corpus / file)
    found = region_column(data)
    if codes is None:
        assert found.share >= 0.98
        return
    code_of = dict(zip(found.labels, found.places, strict=True))
    pairs = {
        tuple(r.values()) for r in data.records(np.arange(data.rows), [found.column.name, codes])
    }
    known, ours = atlas.listing(found.kind)["abbreviations"], atlas.listing(found.kind)["codes"]
    agree = [ours[code_of[name]] == known[code] for name, code in pairs if code in known]
    assert len(agree) >= 50
    assert all(agree)
