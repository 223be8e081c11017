"""The choropleth, limited by the regions that are too small to see."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from recommender.data.column import Column, Kind
from recommender.data.column_roles import ColumnRole
from recommender.data.dataset import Dataset
from recommender.errors import ChartfitError
from recommender.layouts.cartography.pixels import centres
from recommender.plotting import theme, words
from recommender.plotting.aggregates import AGGREGATES, STEPWISE, Measure
from recommender.plotting.classes import SPACINGS
from recommender.plotting.comparison import Comparison, Dimension, few_rows, keeps_only_the_top
from recommender.plotting.plot import Plot
from recommender.semantics import atlas
from recommender.semantics.grain import grain_of
from recommender.semantics.lexicon import means
from recommender.semantics.regions import (
    OWN,
    best_match,
    is_plausible,
    is_worth_matching,
    recognised,
    region_column,
)
from recommender.semantics.understanding import Understanding
from recommender.spec import Change
from recommender.techniques.base import Technique
from recommender.techniques.basic.line.wide import subject_of_periods
from recommender.techniques.common.aggregates import (
    AGGREGATE,
    PER,
    chosen_aggregate,
    value_role,
)
from recommender.techniques.geographic.choropleth import figures
from recommender.techniques.geographic.choropleth.framing import ALL, SMALLEST, ZOOMS, zooms_for
from recommender.techniques.geographic.choropleth.geometry import MOST_SPREAD, lay_out
from recommender.techniques.geographic.choropleth.shading import (
    COMMONEST,
    NOUNS,
    classes_of,
    outdated,
    regions_of,
    shading_of,
)
from recommender.techniques.roles import Encoded, Role, Sort
from recommender.techniques.settings import Metric, Setting
from recommender.techniques.view import Goal, Measurement, Proposal, Values, View

PLACES = Sort("a column of names or codes of regions", lambda column: column.kind is not Kind.TIME)
# The latest period of a wide table is passed over if it has less than this share of the fullest.
WELL_FILLED = 0.8
_COMBINED = {how: label for how, label in AGGREGATES.items() if how not in STEPWISE}
_NO_QUANTITIES = (ColumnRole.CODE, ColumnRole.COORDINATE)


def _usual_value(data: Dataset, region: Column) -> Column | None:
    """The latest period, else what the table is about, else any number, else a category."""
    if periods := [
        data.column(name) for name in sorted(data.periods, key=data.periods.__getitem__)
    ]:
        fullest = max(column.present for column in periods)
        return [column for column in periods if column.present >= WELL_FILLED * fullest][-1]
    numbers = [c for c in data.chartable(Kind.NUMBER) if c.role not in _NO_QUANTITIES]
    numbers = [c for c in numbers if c is not region and not means(c.name, "calendar")]
    about = Understanding.of(data, None).about
    if numbers or region.distinct < region.present:
        return next((c for c in numbers if c.name == about), next(iter(numbers), None))
    few = (c for c in data.chartable(Kind.CATEGORY) if c.has_at_most(len(theme.PALETTE)))
    return next((column for column in few if column is not region), None)


def _subject(view: View, unit: bool = False) -> str:
    """What the colours show."""
    shading, column = shading_of(view), view.role("colour")
    if shading.measure is None:
        assert column is not None
        return "Commonest " * shading.combined + words.name(column)
    if column is not None and column.name in view.data.periods:
        subject = subject_of_periods(view.data.unfiltered, [column])
        name = "" if subject in column.name else f"{subject} in {column.name}"
        return shading.measure.title(shading.combined, name)
    return (Measure.axis_title if unit else Measure.title)(shading.measure, shading.combined)


class Choropleth(Technique):
    name = "choropleth"
    label = "Map of regions"
    takes = (
        "a column of countries, US states, US counties or regions of your own outlines, and "
        "perhaps one to colour them by"
    )
    purpose = "Shows where a number is high or low, by colouring countries, states or counties."
    limit = "Small regions get too few pixels to show their colour."
    goals = (Goal.COMPARISON, Goal.DISTRIBUTION)
    familiarity = 0.95
    takes_screened = False
    combines_rows = True
    roles = (
        Role("region", "Regions", PLACES, settings=("regions", "zoom", "dots")),
        replace(value_role("colour", "Colour"), settings=("aggregate", "spacing")),
        PER,
        Role("state", "State of each county", PLACES, required=False, settings=("regions",)),
    )
    settings = (
        replace(AGGREGATE, choices=(*_COMBINED.items(), (COMMONEST, "Commonest value"))),
        Setting(
            "zoom",
            "Zoom",
            "choice",
            "A closer view gives small regions more pixels, and leaves out the rest.",
            ALL,
            choices=(
                (ALL, "All the data"),
                (SMALLEST, "Where regions are smallest"),
                *((key, zoom.label[0].upper() + zoom.label[1:]) for key, zoom in ZOOMS.items()),
            ),
        ),
        Setting(
            "dots", "Dots for small regions", "bool", "A dot shows a colour that a speck hides."
        ),
        Setting("classes", "Colours, at most", "int", "Few are easier to tell apart.", 6, 2, 9, 1),
        Setting(
            "spacing",
            "Steps between colours",
            "choice",
            "Even steps are the plainest; the others suit numbers of which a few are far larger.",
            choices=tuple(SPACINGS.items()),
        ),
        Setting(
            "regions",
            "The regions are",
            "choice",
            "What the names or codes stand for, where the guess is wrong.",
            choices=(
                (atlas.COUNTRIES, "Countries"),
                (atlas.STATES, "US states"),
                (atlas.COUNTIES, "US counties"),
                (OWN, "Those of my own outlines"),
            ),
            advanced=True,
        ),
        Setting(
            "min_area",
            "Smallest region that counts as seen",
            "int",
            "The pixels that a region needs to show its colour.",
            9,
            1,
            400,
            1,
            unit="px²",
            advanced=True,
        ),
    )
    metrics = (
        Metric(
            "readability",
            "Regions you can see",
            "The share of the regions with a value that have enough pixels to show their colour, "
            "as a shape or as a dot. Those that a zoom leaves out are not counted.",
            "Regions that own at least min_area pixels ÷ regions with a value, pixel by pixel.",
        ),
        Metric(
            "matched_share",
            "Values found on the map",
            "The share of the names or codes that match a region. Totals such as “World” are not "
            "counted.",
        ),
        Metric("marks", "Regions with a value", "Those within the zoom.", format="count"),
    )

    def encode(self, data: Dataset, columns: Sequence[Column]) -> Encoded | None:
        if not 1 <= len(columns) <= 4:
            return None
        found = [sure for column in columns if (sure := recognised(data, column))]
        named = [c for c in columns if not c.continuous and not recognised(data, c)]
        named = [column for column in named if is_worth_matching(data, column)]
        found += filter(is_plausible, (best_match(data, column) for column in named))
        if not found:
            return None
        regions = max(found, key=lambda one: (one.kind == atlas.COUNTIES, one.kind == OWN))
        region = data.column(regions.column.name)
        state = [c for c in columns if c.unfiltered is regions.state]
        rest = [c for c in columns if c.name != region.name and c not in state]
        if len(rest) > 1 or any(column.kind is Kind.TIME for column in rest):
            return None
        return {"region": [region], "colour": rest, "state": state}

    def choose(self, data: Dataset) -> Proposal:
        if (regions := region_column(data)) is None:
            raise ChartfitError(
                f"The technique {self.name} needs {self.takes}, and this data has none to offer. "
                "Name the columns, give your own outlines, or choose another technique."
            )
        region = data.column(regions.column.name)
        value, grain = _usual_value(data, region), grain_of(data)
        panel = value and value.continuous and grain and grain.timed and not data.periods
        settings = {"aggregate": "last"} if panel else {}
        return Proposal((region, *filter(None, [value])), 0.8, settings)

    def offered_roles(self, view: View) -> Sequence[Role]:
        counties = view["regions"] == atlas.COUNTIES or view.role("state")
        return self.roles if counties else self.roles[:-1]

    def tune(self, view: View) -> Mapping[str, Any]:
        column, kind = view.role("colour"), view["regions"]
        if kind is None:
            found = best_match(view.data, view.all("region")[0], view.role("state"))
            if not is_plausible(found):
                raise ChartfitError(
                    f"Only {words.percent(found.share)} of the values of {found.column.name!r} "
                    "are countries, US states, US counties or in your own outlines. Choose "
                    "another column, give outlines, or say what they are in the setting regions."
                )
            kind = found.kind
        named = column is not None and not column.continuous and not view.role(PER.name)
        how = view["aggregate"] or (COMMONEST if named else chosen_aggregate(view, column))
        view = view.having(regions=kind, aggregate=how)
        view = view.having(spacing=view["spacing"] or classes_of(view).spacing)
        if view["dots"] is None:
            plain = lay_out(view.having(dots=False))
            seen = plain.seen(view["min_area"])
            # Among thousands of regions, dots hide about as many as they show.
            tried = seen < (1 if len(plain.framed) <= MOST_SPREAD else view["min_readability"])
            better = tried and lay_out(view.having(dots=True)).seen(view["min_area"]) > seen
            view = view.having(dots=better)
        return view.settings

    def measure(self, view: View) -> Measurement:
        geometry, shading = lay_out(view), shading_of(view)
        regions, least = shading.regions, view["min_area"]
        seen, count, dots = geometry.seen(least), len(geometry.framed), len(geometry.dots.regions)
        one, several = NOUNS[regions.kind]
        sentence = f"{words.percent(seen).capitalize()} of the {count:,} {several} can be seen"
        if seen == 1:
            sentence = f"Every {one} with a value can be seen"
        sentence += f", with dots for {dots:,} small ones" if dots > 1 else ", one as a dot" * dots
        sentence += "." if seen == 1 else f"; the others have fewer than {least} pixels."
        notes, unmatched = figures.match_notes(shading), figures.left_off(shading)[0]
        if beyond := len(shading.shown) - count:
            notes.append(f"The zoom leaves out {words.count(beyond, one, several)}.")
        if geometry.frame.insets:
            moved = words.listing([inset.name for inset in geometry.frame.insets], 7)
            notes.append(f"Moved in as insets: {moved}.")
        nameless = view.data.rows - int(view.data.group(regions.keys).counts.sum())
        notes += words.left_out(nameless, view.all("region"))
        notes += shading.measure.notes * shading.combined if shading.measure else ()
        if stale := outdated(view.data, shading):
            notes.append(
                f"For {words.count(stale, one, several)}, the latest value is an older one."
            )
        notes += shading.categories.notes(view.data) if shading.categories else ()
        found = int(np.count_nonzero(regions.places[shading.entries] >= 0))
        matched = found / (found + len(unmatched))
        return Measurement(
            seen,
            sentence,
            {"matched_share": matched, "marks": count, "unmatched": unmatched[:1_000]},
            self._finding(view),
            tuple(notes),
            detail=matched * count / len(shading.shown),
        )

    def _finding(self, view: View) -> str:
        shading, framed = shading_of(view), lay_out(view).framed
        if shading.measure is not None:
            compared = self.comparison(view)
            return compared.extremes(_subject(view), shading.measure) if compared else ""
        assert shading.categories is not None
        times = np.bincount(shading.values[framed].astype(int))[: shading.categories.named]
        label = words.brief(shading.categories.labels[times.argmax()])
        among = words.count(len(framed), *NOUNS[shading.regions.kind])
        return f"{_subject(view)} is {label} for {times.max():,} of the {among}." * bool(
            times.any()
        )

    def comparison(self, view: View) -> Comparison | None:
        shading, framed = shading_of(view), lay_out(view).framed
        if shading.measure is None:
            return None
        names, values = figures.names_of(shading.regions), figures.filter_values(shading.regions)

        def value(region: int) -> str | float | None:
            return values[region][0] if len(values.get(region, ())) == 1 else None

        places = Dimension(view.all("region")[0], framed, names.__getitem__, value)
        partial = len(framed) < len(shading.shown) or keeps_only_the_top(view.data)
        numbers = shading.values[framed], shading.rows[framed]
        return Comparison((places,), *numbers, few_rows(shading.measure), partial)

    def title(self, view: View) -> str:
        zoom = ZOOMS.get(view["zoom"])
        where = f", in and around {zoom.label}" if zoom else ""
        return f"{_subject(view)} by {words.name(view.all('region')[0])}{where}"

    def plot(self, view: View) -> Plot:
        return figures.plot(view, lay_out(view), _subject(view, unit=True), hover=True)

    def sketch(self, view: View) -> Plot:
        return figures.plot(view, lay_out(view), _subject(view, unit=True), hover=False)

    def values(self, view: View) -> Values:
        shading, framed = shading_of(view), lay_out(view).framed
        regions = shading.regions
        yield regions.column.name, np.array(figures.names_of(regions), object)[framed]
        if regions.outlines.codes:
            code = "ISO code" if regions.kind == atlas.COUNTRIES else "FIPS code"
            yield code, np.array(regions.outlines.codes, object)[framed]
        if shading.measure is not None:
            yield shading.measure.name, shading.values[framed]
        elif (groups := shading.categories) is not None:
            yield groups.column.name, groups.cells(shading.values[framed].astype(int))

    def remedies(self, view: View) -> Iterable[Change]:
        if not view["dots"]:
            yield Change({"dots": True}, text="Add dots for the small regions")
        geometry, outlines = lay_out(view), regions_of(view).outlines
        if view["zoom"] == ALL:
            unseen = geometry.framed[geometry.areas[geometry.framed] < view["min_area"]]
            x, y = centres(outlines.rings, len(outlines.labels))
            held = {k: z.holds(x[unseen], y[unseen]).sum() for k, z in zooms_for(outlines).items()}
            for key in sorted(filter(held.get, held), key=lambda key: -held[key])[:3]:
                yield Change({"zoom": key}, text=f"Zoom in on {ZOOMS[key].label}")
            yield Change({"zoom": SMALLEST}, text="Zoom in on where the regions are smallest")
        yield from self.larger_windows(view)
        roles, how = view.role_names, view["aggregate"]
        value = "colour" if how == COMMONEST else "y"
        bars = {"x": roles["region"], value: roles.get("colour"), "per": roles.get("per")}
        # Counties of one name in different states would share a bar.
        if geometry.shading.regions.state is None:
            settings = {} if how == COMMONEST else {"aggregate": how}
            # Bars would rank "World" among its parts.
            wholes = figures.left_off(geometry.shading)[1]
            without = [(roles["region"][0], "not in", wholes)] if wholes else []
            where = [*view.data.conditions, *without] if without else None
            yield Change(settings, technique="bar", encoding=bars, where=where, text="Use bars")

    def narrow(self, view: View, setting: Setting) -> Setting:
        column = view.role("colour")
        if setting.name in ("classes", "spacing"):
            return replace(setting, control=view["aggregate"] != COMMONEST)
        if setting.name == "zoom":
            allowed = {ALL, SMALLEST, *zooms_for(regions_of(view).outlines)}
        elif setting.name == "regions":
            allowed = set(NOUNS) - ({OWN} if view.data.outlines is None else set())
        elif setting.name != AGGREGATE.name:
            return setting
        elif view.role(PER.name):
            allowed = set()
        elif column is None or column.kind is not Kind.NUMBER:
            allowed = {"count", "share"} if column is None else {COMMONEST, "distinct"}
        else:
            allowed = set(_COMBINED) - {"ratio", "share" if column.low < 0 else ""}
        choices = tuple(c for c in setting.choices if c[0] in (*allowed, view[setting.name]))
        return replace(setting, choices=choices, control=len(choices) > 1)


TECHNIQUE = Choropleth()
