"""The map of points: where they land, what is left out, and when they become cells."""

import json

import numpy as np
import pandas as pd
import pytest

import recommender
from recommender import ChartfitError, chart
from recommender.semantics.coordinates import coordinate_pair
from tests.outlines import collection, wards


def around(latitude, longitude, spread, rows=60):
    random = np.random.default_rng(0)
    y, x = random.normal([latitude, longitude], spread, (rows, 2)).T
    more = {"sales": random.gamma(2, 50, rows), "kind": random.choice(["Shop", "Stall"], rows)}
    return pd.DataFrame({"lat": y, "lon": (x + 180) % 360 - 180, **more})


def drawn_points(figure):
    trace = next(trace for trace in figure.data if trace.customdata is not None)
    return np.array([trace.x, trace.y]).T, np.array(trace.customdata[:, :2], float)


def kilometres(places):
    """Between each two, by the haversine formula."""
    y, x = np.radians(places).T
    part = np.sin((y - y[:, None]) / 2) ** 2
    part += np.cos(y) * np.cos(y[:, None]) * np.sin((x - x[:, None]) / 2) ** 2
    return 2 * 6371 * np.arcsin(part**0.5)


@pytest.mark.parametrize("place", [(60.17, 24.94, 0.02), (-17, 180, 0.02), (-17, 180, 2)])
def test_distances_agree_with_the_scale_bar_also_across_the_date_line(place):
    figure = chart(around(*place), "point_map").figure()
    (pixels, places), bar = drawn_points(figure), figure.layout.shapes[0]
    amount, unit = figure.layout.annotations[0].text.split()
    per_pixel = float(amount) / (1 if unit == "km" else 1000) / (bar.x1 - bar.x0)
    apart = np.linalg.norm(pixels - pixels[:, None], axis=2)
    assert apart == pytest.approx(kilometres(places) / per_pixel, abs=2)
    assert apart.max() > 500
    assert np.corrcoef(pixels[:, 1], places[:, 0])[0, 1] > 0.99
    assert any(trace.fill for trace in figure.data) == (place[2] > 1)


def test_rows_without_a_real_place_are_left_out_and_counted():
    table = around(51.5, 0, 0.05)
    table.iloc[:7, :2] = [(0, 0), (0, 0), (-999, -999), (np.nan, 1), (95, 0), (-33, 151), (51.5, 0)]
    drawn = chart(table, "point_map")
    assert drawn.values()["count"].sum() == 54
    for said in ("2 rows at 0, 0", "3 rows without a possible", "1 row far from the rest"):
        assert said in drawn.why
    assert chart(table, "point_map", trim=False).values()["count"].sum() == 55


def test_swapped_columns_are_mended_if_impossible_and_else_suspected():
    seattle, new_york = around(47.6, -122.3, 0.1), around(40.7, -74, 0.1)
    swapped = {"lat": "lon", "lon": "lat"}
    mended = chart(seattle.rename(columns=swapped), "point_map")
    assert "columns are swapped" in mended.why
    assert drawn_points(mended.figure())[1].mean(axis=0) == pytest.approx([47.6, -122.3], abs=0.1)
    assert "setting swap" in chart(new_york.rename(columns=swapped), "point_map").why
    for fine in (seattle, new_york, around(35, -45, 2)):
        assert "swap" not in chart(fine, "point_map").why


@pytest.mark.parametrize("place", [(48, 10, 3), (-17, 180, 3), (0, 0, 25), (78, 0, 2)])
def test_crowded_points_become_cells_that_hold_every_row(place):
    table = around(*place, rows=30_000).query("abs(lat) <= 90")
    drawn = chart(table, "point_map", ["lat", "lon", "sales"], size=(340, 300), trim=False)
    cells = drawn.values()
    assert (drawn.params["marks"], drawn.params["aggregate"], drawn.verdict) == (
        "cells",
        "sum",
        "good",
    )
    assert cells["count"].sum() == len(table)
    assert cells.sales.sum() == pytest.approx(table.sales.sum())
    assert np.average(cells.lat, weights=cells["count"]) == pytest.approx(table.lat.mean(), abs=0.1)


def test_an_engine_counts_the_same_cells():
    table = around(0, 0, 3, rows=2_000)
    table.iloc[:5, :2] = 0
    tables = table, recommender.read(table, engine="duckdb")
    one, other = (chart(t, "point_map", ["lat", "lon", "kind"], marks="cells") for t in tables)
    pd.testing.assert_frame_equal(one.values(), other.values())
    assert one.values()["count"].sum() == 1_995


def test_points_that_were_asked_for_get_advice_that_holds():
    table = around(48, 10, 3, rows=3_000)
    drawn = chart(table, "point_map", size=(340, 300), glyph=8)
    assert drawn.verdict == "poor"
    assert any("in cells" in fix.text and fix.sufficient for fix in drawn.fixes)
    for fix in drawn.fixes:
        assert chart(table, fix.spec).readability == fix.readability


def test_very_many_points_are_one_picture():
    drawn = chart(around(48, 10, 3, rows=160_000), "point_map", marks="points")
    assert len(drawn.figure().layout.images) == 1
    assert drawn.values()["count"].sum() == 160_000
    assert drawn.verdict == "poor"


def test_one_place_and_no_place():
    assert chart(around(48, 10, 1, rows=1), "point_map").readability == 1
    with pytest.raises(ChartfitError, match="No row has a position"):
        chart(around(48, 10, 1).assign(x=4e5), "point_map", {"latitude": "lat", "longitude": "x"})


def test_geojson_points_over_own_outlines_keep_their_names_as_text():
    places = [{"type": "Point", "coordinates": [4 + at / 200, 52.01]} for at in range(1, 5)]
    features = [
        {"type": "Feature", "geometry": place, "properties": {"name": f"<i>Stop {at}"}}
        for at, place in enumerate(places)
    ]
    data = recommender.read(json.dumps(collection(*features)).encode(), outlines=wards())
    roles = {"latitude": "latitude", "longitude": "longitude", "label": "name"}
    land, stops = chart(data, "point_map", roles).figure().data
    assert land.fill == "toself"
    assert stops.customdata[0, -1] == "&lt;i&gt;Stop 0"


@pytest.mark.parametrize(
    ("headers", "pair"),
    [
        ("Longitude,Latitude", ("Latitude", "Longitude")),
        ("pickup_lat,dropoff_lon,pickup_lon", ("pickup_lat", "pickup_lon")),
        ("latitud,longitud", ("latitud", "longitud")),
        ("Breite,Länge", None),
        ("x,y", None),
        ("lat,long term rate", None),
    ],
)
def test_a_pair_of_coordinates_is_known_by_its_names(headers, pair):
    names = headers.split(",")
    values = np.random.default_rng(0).uniform(1, 50, (30, len(names))).round(1)
    found = coordinate_pair(recommender.read(pd.DataFrame(values, columns=names)))
    assert (found and (found.latitude.name, found.longitude.name)) == pair


def scattered(rows):
    return pd.DataFrame(
        np.random.default_rng(0).normal([48, 10], 4, (rows, 2)), columns=["lat", "lon"]
    )


@pytest.mark.parametrize("marks", ["points", "cells"])
def test_no_place_is_highest_among_equals(marks):
    frame, columns = scattered(40).assign(depth=5.5), ["lat", "lon", "depth"]
    data = recommender.read(frame, kinds={"depth": "number"})
    assert "highest" not in recommender.chart(data, "point_map", columns, marks=marks).finding


@pytest.mark.parametrize(("rows", "shape"), [(1_000, "circle"), (1_000, "square"), (5, "circle")])
def test_only_the_shares_of_overlapping_circles_are_estimates(rows, shape):
    drawn = recommender.chart(scattered(rows), "point_map", size=(500, 400), glyph=6, shape=shape)
    assert ("readability" in drawn.estimated) == (rows > 5 and shape == "circle")
