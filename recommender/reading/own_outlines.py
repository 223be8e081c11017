"""The reading option `outlines`: a user's own regions, for a table that names them."""

import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from recommender.data.dataset import Dataset
from recommender.data.outlines import Outlines
from recommender.errors import ChartfitError
from recommender.reading.notes import Notes
from recommender.reading.text.geojson import features_of, read_features


def with_outlines(data: Dataset, source: Any, read: Callable[[Any], Dataset]) -> Dataset:
    """`source` is a GeoJSON file's path, the dataset read from one, or GeoJSON in Python."""
    written = None
    if isinstance(source, str | os.PathLike | Dataset):
        shapes = read(source)
        # A server's own paths stay out of what is said about a dataset that it has opened.
        written = shapes.name if shapes is source else shapes.source
        outlines, name = shapes.outlines, repr(shapes.name)
    else:
        features = features_of(getattr(source, "__geo_interface__", source))
        outlines, name = read_features(features, Notes())[1] if features else None, "What was given"
    if outlines is None:
        raise ChartfitError(
            f"{name} holds no outlines. Give a GeoJSON FeatureCollection of polygons as outlines."
        )
    return carrying(data, outlines, written)


def carrying(data: Dataset, outlines: Outlines, written: str | None) -> Dataset:
    """The dataset with these outlines, which a script would read from the file `written`."""
    given = {name: value for name, value in data.given.items() if name != "outlines"}
    return replace(
        data,
        outlines=outlines,
        given=given | ({"outlines": written} if written else {}),
        origin=data.origin and carrying(data.origin, outlines, written),
        as_read=data.as_read and carrying(data.as_read, outlines, written),
    )
