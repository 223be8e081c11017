"""Which two columns are a latitude and a longitude, and which rows have a real position."""

from dataclasses import dataclass

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.data.dataset import Dataset
from recommender.data.expressions import Field, all_of, any_of, call
from recommender.semantics.lexicon import means, mentions, words_of

# Longitudes are also written from 0 to 360.
LATITUDES, LONGITUDES = (-90.0, 90.0), (-180.0, 360.0)
# Some rows may hold a marker for a missing position, such as -999.
IN_RANGE = 0.8


@dataclass(frozen=True)
class Coordinates:
    """Two columns as their names have it. If `swapped`, each holds what the other should."""

    latitude: Column
    longitude: Column

    @property
    def swapped(self) -> bool:
        """Whether more rows are positions the other way round."""
        return _fitting(self.longitude, self.latitude) > 1.02 * _fitting(
            self.latitude, self.longitude
        )

    @property
    def fit(self) -> bool:
        """Whether most rows are positions, one way round or the other."""
        pair = self.latitude, self.longitude
        return max(_fitting(*pair), _fitting(*pair[::-1])) >= IN_RANGE


def _fitting(latitude: Column, longitude: Column) -> float:
    y, x = latitude.unfiltered.sample, longitude.unfiltered.sample
    fits = (np.abs(y) <= LATITUDES[1]) & (x >= LONGITUDES[0]) & (x <= LONGITUDES[1])
    return int(fits.sum()) / max(int(np.isfinite(x + y).sum()), 1)


def is_named(column: Column, way: str) -> bool:
    """Whether it holds numbers under a name that says "latitude" or "longitude"."""
    if column.kind is not Kind.NUMBER or not mentions(column.name, way):
        return False
    return len(column.sample_present) > 0 and (not column.whole or means(column.name, way))


def _may_be_a_length(column: Column) -> bool:
    """Some languages have the same words for width and length."""
    return mentions(column.name, "measurement") and column.role is not ColumnRole.COORDINATE


def _rest_of_name(column: Column) -> list[str]:
    return [word for word in words_of(column.name) if not means(word, "latitude", "longitude")]


def coordinate_pair(data: Dataset) -> Coordinates | None:
    """The first latitude with its longitude: "pickup_lat" goes with "pickup_lon"."""

    def find() -> Coordinates | None:
        latitudes = [column for column in data.columns if is_named(column, "latitude")]
        longitudes = [c for c in data.columns if latitudes and is_named(c, "longitude")]
        pairs = [Coordinates(y, x) for y in latitudes for x in longitudes if x is not y]
        pairs = [p for p in pairs if not all(map(_may_be_a_length, (p.latitude, p.longitude)))]
        pairs.sort(key=lambda pair: _rest_of_name(pair.latitude) != _rest_of_name(pair.longitude))
        return next((pair for pair in pairs if pair.fit), None)

    return data.cached("coordinate pair", find)


def in_range(data: Dataset, latitude: Column, longitude: Column) -> Dataset:
    """The rows whose coordinates are possible."""
    tests = []
    for column, (low, high) in ((latitude, LATITUDES), (longitude, LONGITUDES)):
        if column.missing or not low <= column.low <= column.high <= high:
            tests += [call(">=", Field(column.name), low), call("<=", Field(column.name), high)]
    return data.passing(all_of(*tests)) if tests else data


def located(data: Dataset, latitude: Column, longitude: Column) -> Dataset:
    """The same without the rows at 0, 0, which is what programs write for an unknown place."""
    data, pair = in_range(data, latitude, longitude), (latitude, longitude)
    if not all(column.low <= 0 <= column.high for column in pair):
        return data
    return data.passing(any_of(*(call(sign, Field(c.name), 0.0) for c in pair for sign in "<>")))
