"""One value for each region, and the class that colours it."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from recommender.data.column import Kind
from recommender.data.conditions import Condition
from recommender.data.dataset import Dataset
from recommender.data.statistics import Combined
from recommender.data.table import Floats, Ints, Levels
from recommender.errors import ChartfitError, NoValues
from recommender.plotting import theme
from recommender.plotting.aggregates import Measure, require_results
from recommender.plotting.classes import Classes
from recommender.plotting.groups import Grouping
from recommender.semantics import atlas
from recommender.semantics.regions import OWN, Regions, matched
from recommender.techniques.common.aggregates import measure_of
from recommender.techniques.geographic.categories import commonest
from recommender.techniques.view import View

COMMONEST = "commonest"
# For each kind of region, one and several.
NOUNS = {
    atlas.COUNTRIES: ("country", "countries"),
    atlas.STATES: ("US state", "US states"),
    atlas.COUNTIES: ("US county", "US counties"),
    OWN: ("region", "regions"),
}


@dataclass(frozen=True)
class Shading:
    """For every region of the outlines its value, or NaN, and the rows behind that.

    The value is that of the `measure`, or else a slot of `categories`. `entries` are those of
    `regions` that occur in these rows.
    """

    regions: Regions
    entries: Ints
    values: Floats
    rows: Floats
    measure: Measure | None
    categories: Grouping | None

    @property
    def shown(self) -> Ints:
        return np.flatnonzero(~np.isnan(self.values))

    @property
    def combined(self) -> bool:
        return bool(self.rows.max() > 1)

    def text(self, region: int) -> str:
        if self.measure is not None:
            return self.measure.show(self.values[region])
        assert self.categories is not None
        return self.categories.labels[int(self.values[region])]


def regions_of(view: View) -> Regions:
    if view["regions"] == OWN and view.data.outlines is None:
        raise ChartfitError(
            "This table has no outlines of its own. Give a GeoJSON file as the reading option "
            "outlines, or choose other regions."
        )
    return matched(view.data, view.all("region")[0], view["regions"], view.role("state"))


def shading_of(view: View) -> Shading:
    key = "shading", *view.role_names.items(), view["regions"], view["aggregate"], bool(view.split)
    return view.data.cached(key, lambda: _shade(view))


def _shade(view: View) -> Shading:
    data, regions, column = view.data, regions_of(view), view.role("colour")
    measure = categories = None
    if view["aggregate"] != COMMONEST:
        measure = measure_of(view, column)
        values, rows = _combined(data, regions, measure)
    elif column is None:
        raise ChartfitError(f"The aggregate {COMMONEST} needs a column. Add one, or use count.")
    else:
        categories = Grouping.of(column, len(theme.PALETTE), missing=False)
        count = len(regions.outlines.labels)
        values, rows = commonest(data, regions.keys, regions.places_of, count, categories)
    if not rows.any():
        raise NoValues(
            f"No row has both a value and, in {regions.column.name!r}, one of the "
            f"{NOUNS[regions.kind][1]}. Choose other columns or regions, or widen the filters."
        )
    if measure is not None and measure.how == "share":
        # "World" and what is not on the map are no part of the whole.
        whole = values if view.split is None else _combined(view.whole.data, regions, measure)[0]
        values = values / (np.nansum(whole) or np.nan)
    if measure is not None:
        require_results(values, measure)
    entries = regions.entries(data.group(regions.keys).keys)
    return Shading(regions, entries, values, rows, measure, categories)


def _combined(data: Dataset, regions: Regions, measure: Measure) -> tuple[Floats, Floats]:
    found, count = measure.by(data, regions.keys), len(regions.outlines.labels)
    places = regions.places_of(found.keys)
    own, weights, places = found.values[places >= 0], found.rows[places >= 0], places[places >= 0]
    values, rows = np.full(count, np.nan), np.bincount(places, weights, count).astype(float)
    values[places] = own
    # "USA" and "United States" are one region, whose rows are combined as if they had one name.
    for region in np.flatnonzero(np.bincount(places) > 1).tolist():
        parts = places == region
        if measure.stacks:
            values[region] = own[parts].sum()
        elif measure.how == "mean":
            values[region] = np.average(own[parts], weights=weights[parts])
        elif measure.how in ("min", "max"):
            values[region] = getattr(own[parts], measure.how)()
        else:
            values[region] = _counted_alone(data, regions, region, measure).values[0]
    return values, rows


def _counted_alone(data: Dataset, regions: Regions, region: int, measure: Measure) -> Combined:
    tests = []
    for key, slots in zip(regions.keys, regions.slots, strict=True):
        own = np.unique(slots[regions.places == region]).tolist()
        tests.append(Condition(key.column, "in", tuple((*key.values, None)[at] for at in own)))
    return measure.by(data.where(*tests), [Levels(regions.column.name, (), other=True)])


def outdated(data: Dataset, shading: Shading) -> int:
    """How many regions show a latest value from before the latest that any has."""
    measure, regions = shading.measure, shading.regions
    if measure is None or measure.how != "last" or not (measure.clock and measure.column):
        return 0
    if measure.column.missing:
        data = data.where((measure.column.name, "not missing"))
    times = _combined(data, regions, Measure(replace(measure.clock, kind=Kind.NUMBER), "max"))[0]
    return int(np.count_nonzero(times < np.nanmax(times)))


def in_all_panels(view: View) -> Floats:
    """The regions' values with a row for each panel, so that all share a frame and a legend."""
    if view.split is None:
        return shading_of(view).values[None]
    found = []
    for part in view.split.parts:
        with suppress(NoValues):
            found.append(shading_of(replace(view, data=part)).values)
    return np.array(found)


def classes_of(view: View) -> Classes:
    shading = shading_of(view)
    if (groups := shading.categories) is not None:
        return Classes.of_categories(groups)
    assert shading.measure is not None
    values = in_all_panels(view).ravel()
    return Classes.of(values, view["classes"], view["spacing"], shading.measure.in_percent)
