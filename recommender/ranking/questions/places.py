"""Questions about where the rows are: in which regions, or at which positions."""

from collections.abc import Iterator
from dataclasses import replace

from recommender.data.column import Column
from recommender.data.column_roles import ColumnRole
from recommender.ranking.questions.base import Answer, Subject, question
from recommender.semantics.coordinates import coordinate_pair
from recommender.semantics.regions import Regions, region_column
from recommender.semantics.shapes import TABULATED, Shape
from recommender.techniques import get_technique

# Fewer regions are better compared as bars, and would leave a map all but empty.
FEWEST_REGIONS, FEWEST_SITES = 12, 4
# The rows that the usual region needs before its average says something.
ROWS_A_REGION = 5


def _regions(table: Subject) -> Regions | None:
    found = region_column(table.data)
    if found is None or found.count < FEWEST_REGIONS:
        return None
    left = table.data.column(found.column.name)
    return None if table.data.conditions and left.has_at_most(FEWEST_REGIONS - 1) else found


def _map(table: Subject, regions: Regions, value: Column | None) -> Answer:
    region, state = (c and table.data.column(c.name) for c in (regions.column, regions.state))
    where = table.latest(value) if value is not None and not table.data.periods else []
    # A map knows that "World" is no region, and so needs no filter to say so.
    own = all(t.column == regions.column.name for t in table.totals) and not table.data.derived
    own &= len(table.data.conditions) == len(table.totals) > 0
    encoding = {"region": region, "colour": value, "state": state}
    return Answer("choropleth", encoding, where, with_totals=own)


def _is_of_regions(table: Subject, regions: Regions) -> bool:
    """Whether each row, or each of a period, is one region."""
    keys = table.meaning.keys
    listed = 2 * regions.count > (keys[0].sample_distinct if len(keys) == 1 else table.data.rows)
    return listed and (table.meaning.shape in TABULATED or table.data.rows < 2 * regions.count)


def _rows_tell(table: Subject, regions: Regions) -> bool:
    """Whether the number of a region's rows is a finding, and not just the table's layout."""
    counts = table.data.column(regions.column.name).frequencies.counts
    return table.meaning.shape not in (*TABULATED, Shape.LINKS) and min(counts) < max(counts)


@question("How does it differ across the map?", *Shape)
def figures_of_regions(table: Subject) -> Iterator[Answer]:
    if (regions := _regions(table)) is None or not _is_of_regions(table, regions):
        return
    numbers = [table.latest_period()] if table.data.periods else table.numbers[:2]
    yield from (_map(table, regions, number) for number in numbers if number is not None)


@question("Where on the map does it come from?", *Shape)
def rows_by_region(table: Subject) -> Iterator[Answer]:
    """Of sales, events or people, many of which are in one region."""
    if (regions := _regions(table)) is None or _is_of_regions(table, regions):
        return
    main, outcome = table.main, table.meaning.outcome
    if outcome is not None and outcome.continuous:
        usual = table.data.column(regions.column.name).frequencies.counts
        main = outcome if usual[len(usual) // 2] >= ROWS_A_REGION else None
    elif main is not None and not main.adds_across and table.meaning.shape not in TABULATED:
        main = None
    if main is not None or _rows_tell(table, regions):
        yield _map(table, regions, main)


@question("Where are they?", *Shape)
def positions(table: Subject) -> Iterator[Answer]:
    usual = get_technique("point_map").choose(table.data) if coordinate_pair(table.data) else None
    if usual is None:
        return
    latitude, longitude, *label = usual.columns
    if min(latitude.sample_distinct, longitude.sample_distinct) < FEWEST_SITES:
        return
    where = {"latitude": [latitude], "longitude": [longitude], "label": label}
    plain, main = Answer("point_map", where), table.meaning.outcome or table.main
    if main is None or main.role is ColumnRole.COORDINATE:
        yield plain
        return
    role = "size" if main.adds_across and main.low >= 0 else "colour"
    yield replace(plain, encoding={**where, role: main}, simpler=plain)
