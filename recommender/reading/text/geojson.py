"""GeoJSON: the features' properties as a table, and their polygons as outlines."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from recommender.data.caveats import Caveat
from recommender.data.outlines import Outlines, Rings
from recommender.data.table import Floats
from recommender.errors import ChartfitError
from recommender.formatting import counted
from recommender.reading.notes import Notes
from recommender.reading.raw import text_of, tidy_name
from recommender.semantics.lexicon import has_word

NUMBERING = "feature"
LARGEST_COORDINATE = 1e12

Feature = Mapping[str, Any]


def features_of(document: Any) -> list[Feature] | None:
    """The features of a FeatureCollection; None for any other document."""
    if not isinstance(document, Mapping) or document.get("type") != "FeatureCollection":
        return None
    features = document.get("features")
    listed = isinstance(features, list | tuple) and all(isinstance(f, Mapping) for f in features)
    return list(features) if listed and features else None


def read_features(
    features: list[Feature], notes: Notes
) -> tuple[list[dict[str, Any]], Outlines | None]:
    """A record for each feature, and their outlines if they have any."""
    records = [_record(feature) for feature in features]
    polygons = [
        (at, own)
        for at, feature in enumerate(features)
        for polygon in _polygons(feature.get("geometry"), at)
        if (own := _rings(polygon, at))
    ]
    if not polygons:
        return records, None
    properties = _properties(records)
    if not any(_identifies(values) for values in properties.values()):
        name = NUMBERING + "_" * any(NUMBERING in record for record in records)
        records = [{name: f"Feature {at}", **record} for at, record in enumerate(records, 1)]
        properties = _properties(records)
        notes.add(f"No property tells the features apart, so the column {name} numbers them.")
    if bare := len(features) - len({at for at, _ in polygons}):
        notes.add(Caveat(f"There is no outline for {counted(bare, 'feature')}."))
    rings = Rings.of_polygons(polygons)
    planar = bool(np.abs(rings.x).max() > 361 or np.abs(rings.y).max() > 90.1)
    if planar:
        notes.add("The outlines are not in degrees, so they are drawn without a projection.")
    else:
        rings = Rings.of_polygons((at, [*map(_unwrapped, own)]) for at, own in polygons)
    return records, Outlines("", _labels(properties), rings, (), properties, planar)


def _record(feature: Feature) -> dict[str, Any]:
    properties, geometry = feature.get("properties"), feature.get("geometry")
    record = {str(k): v for k, v in properties.items()} if isinstance(properties, Mapping) else {}
    if feature.get("id") is not None:
        record = {"id": feature["id"], **record}
    if isinstance(geometry, Mapping) and geometry.get("type") == "Point":
        place = geometry.get("coordinates")
        if isinstance(place, list | tuple) and len(place) > 1:
            record = {**record, "longitude": place[0], "latitude": place[1]} | record
    return record


def _polygons(geometry: Any, at: int, nested: bool = False) -> Iterator[Any]:
    kind = geometry.get("type") if isinstance(geometry, Mapping) else None
    if kind not in ("Polygon", "MultiPolygon", "GeometryCollection"):
        return
    parts = geometry.get("geometries" if kind == "GeometryCollection" else "coordinates") or []
    if not isinstance(parts, list | tuple):
        raise _malformed(at)
    if kind != "GeometryCollection":
        yield from [parts] if kind == "Polygon" else parts
    elif not nested:
        yield from (polygon for part in parts for polygon in _polygons(part, at, nested=True))


def _rings(polygon: Any, at: int) -> list[Floats]:
    try:
        rings = [np.array([point[:2] for point in ring], float) for ring in polygon if len(ring)]
    except (TypeError, ValueError, KeyError, OverflowError):
        raise _malformed(at) from None
    if not all(r.shape[1:] == (2,) and np.abs(r).max() < LARGEST_COORDINATE for r in rings):
        raise _malformed(at)
    return [ring for ring in rings if len(ring) >= 3] if rings and len(rings[0]) >= 3 else []


def _malformed(at: int) -> ChartfitError:
    return ChartfitError(
        f"The outline of feature {at + 1:,} in the GeoJSON is not made of rings of [x, y] numbers. "
        "Export the file again, or remove that feature."
    )


def _unwrapped(ring: Floats) -> Floats:
    """Without its jumps, if it crosses the date line and comes back."""
    jumps = np.abs(np.diff(ring[:, 0]))
    if not ((jumps > 300) & (jumps < 360)).any():
        return ring
    x = np.unwrap(ring[:, 0], period=360)
    return np.column_stack([x, ring[:, 1]]) if abs(x[-1] - x[0]) < 180 else ring


def _properties(records: list[dict[str, Any]]) -> dict[str, tuple[str | None, ...]]:
    """The properties that could name regions: texts and whole numbers that most features have."""

    def text(value: Any) -> str | None:
        whole = isinstance(value, float) and value.is_integer()
        return (
            text_of(int(value) if whole else value) if whole or type(value) in (str, int) else None
        )

    times = Counter(name for record in records for name in record)
    common = (name for name, count in times.items() if 2 * count >= len(records))
    found = {tidy_name(name): tuple(text(one.get(name)) for one in records) for name in common}
    return {name: values for name, values in found.items() if any(values)}


def _identifies(values: tuple[str | None, ...]) -> bool:
    """A property of numbers may be a measurement that happens to differ for each."""
    return all(values) and len(set(values)) == len(values) and not "".join(values).isdigit()  # type: ignore[arg-type]


def _labels(properties: Mapping[str, tuple[str | None, ...]]) -> tuple[str, ...]:
    """The values of the property that reads most like a name."""

    def merit(name: str) -> tuple[bool, bool, int, int]:
        values = {value for value in properties[name] if value}
        spelled = 2 * sum(not (v.isupper() or v.isdigit()) for v in values) > len(values)
        varied = len(values) > 0.5 * len(properties[name])
        return (
            varied,
            name.rstrip("_") != NUMBERING,
            has_word(name, "node_name") + spelled,
            len(values),
        )

    return tuple(value or "(unnamed)" for value in properties[max(properties, key=merit)])
