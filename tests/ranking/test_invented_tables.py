"""Each invented table of the corpus comes out right, also shuffled, relabelled or translated."""

import codecs
from pathlib import Path

import pandas as pd
import pytest

import recommender
from tests.ranking import everyday

LANGUAGES, *ROWS = (
    line.split("|")
    for line in Path(__file__).with_name("headers.txt").read_text("utf-8").splitlines()
)
HEADERS = {word.casefold(): row for row in reversed(ROWS) for word in row}
HEADERS |= {row[0].casefold(): row for row in ROWS}
# The labels of these columns say what the numbers are, so they are not scrambled.
TELLING = {"Type", "currency", "Churn", "Month Name", "Date", "date", "data", "Datum", "Month"}


class Page:
    """The recommended charts of a disguised table, asked about by its original names."""

    def __init__(self, path, disguise):
        self.frame = frame = pd.read_csv(path, keep_default_na=False, na_values=[""])
        self.names = {name: name for name in frame}
        if disguise == "shuffled":
            frame = frame[frame.columns[::-1]]
        elif disguise == "relabelled":
            for name in set(frame.select_dtypes(exclude="number")) - TELLING:
                frame[name] = frame[name].map(lambda label: codecs.encode(label, "rot13"))
        elif disguise in LANGUAGES:
            at = LANGUAGES.index(disguise)
            self.names |= {n: HEADERS[n.casefold()][at] for n in frame if n.casefold() in HEADERS}
        text = frame.rename(columns=self.names).to_csv(index=False)
        self.charts = recommender.recommend(recommender.read(text)).recommended
        self.original = {new: old for old, new in self.names.items()}

    def columns(self, chart):
        return {self.original[name] for name in chart.columns}

    def showing(self, *columns):
        return [chart for chart in self.charts if set(columns) <= self.columns(chart)]

    def leads(self, technique, *columns, within=1):
        first = self.charts[:within]
        return next(c for c in first if (c.technique, self.columns(c)) == (technique, {*columns}))

    def values(self, chart):
        return chart.values().rename(columns=self.original)

    def combining(self, column):
        roles = {"bar": "y", "line": "y", "box": "y", "heatmap": "colour", "pie": "size"}
        own = ((c, c.spec.encoding.get(roles.get(c.technique), ())) for c in self.charts)
        return [chart for chart, names in own if self.names[column] in names]


def total_rows_summed(page):
    world = page.frame.groupby("Entity")["Emissions"].sum().idxmax()
    page.leads("line", "Year", "Emissions", "Entity")
    for chart in page.charts:
        entities = chart.data.column(page.names["Entity"]).frequencies.values
        assert world not in entities or len(entities) == 1


def total_row_among_parts(page):
    shown = page.values(page.leads("bar", "Province", "Visitors"))
    assert shown["Visitors"].sum() == page.frame["Visitors"].max()


def mixed_currencies(page):
    assert page.charts[0] in page.showing("salary")
    for chart in page.showing("salary"):
        assert chart.data.column(page.names["currency"]).distinct == 1


def debits_plus_credits(page):
    assert page.charts[0] in page.showing("Amount")
    for chart in page.combining("Amount"):
        way = page.names["Type"]
        assert way in chart.columns or chart.data.column(way).distinct == 1


def cumulative_summed(page):
    page.leads("line", "date", "cases", "state")
    for chart in page.combining("cases"):
        assert page.values(chart)["cases"].max() <= page.frame.groupby("state")["cases"].max().sum()


def code_summed(page):
    assert page.charts and not page.combining("StockOptionLevel")


def code_as_number(page):
    page.leads("bar", "interest", "conversions")
    assert all(chart.technique in ("bar", "box", "pie") for chart in page.showing("interest"))
    assert not page.combining("interest")


def coordinates_averaged(page):
    first = page.leads("point_map", "long", "lat", "flights")
    assert first.spec.encoding["longitude"] == (page.names["long"],)
    assert not page.combining("lat") + page.combining("long")


def _sales(page, date, amount):
    over_time, by_category = page.leads("line", date, amount), page.charts[1]
    assert over_time.params["aggregate"] == by_category.params["aggregate"] == "sum"
    assert page.values(by_category)[amount].sum() == pytest.approx(page.frame[amount].sum())


def sales_without_trend(page):
    _sales(page, "Date", "Sales")


def sales_in_portuguese(page):
    _sales(page, "data", "receita")


def outcome_ignored(page):
    assert page.leads("bar", "Contract", "Churn").params["mode"] == "share"


def wide_series(page):
    page.leads("line", *page.frame)


def wide_bars(page):
    page.leads("bar", *page.frame)
    assert len(page.charts) <= 3


def likert_wide(page):
    page.leads("likert", *page.frame)
    assert len(page.charts) <= 3


def panel_averaged(page):
    page.leads("line", "Year", "Value", "Entity")
    assert page.showing("Entity", "Value") == page.charts


rows_counted_in_a_panel = panel_averaged


def tally_ignored(page):
    assert page.leads("line", "Datum", "Anzahl").params["aggregate"] == "sum"
    assert page.showing("Anzahl") == page.charts


def edges_as_tree(page):
    page.leads("network", "Source", "Target", "weight")
    assert page.charts[0].data.tree is None


def tautology(page):
    assert page.charts and not page.showing("City", "Region")


def bar_per_person(page):
    assert page.charts and not page.showing("Name")


def extreme_from_one_row(page):
    sizes = page.frame.groupby("State").size()
    for chart in page.showing("State", "Unit price"):
        assert not any(f"highest for {lone}" in chart.finding for lone in sizes.index[sizes == 1])


def heatmap_extreme_unhedged(page):
    names = [page.names[name] for name in ("level", "place", "score")]
    finding = recommender.chart(page.charts[0].data.unfiltered, "heatmap", names).finding
    assert "Among those shown" in finding or "lowest" not in finding


CHECKS = [
    *(total_rows_summed, total_row_among_parts, mixed_currencies, debits_plus_credits),
    *(cumulative_summed, code_summed, code_as_number, coordinates_averaged, sales_without_trend),
    *(sales_in_portuguese, outcome_ignored, wide_series, wide_bars, panel_averaged, tally_ignored),
    *(edges_as_tree, tautology, bar_per_person, extreme_from_one_row, heatmap_extreme_unhedged),
]
TABLES = [*(check.__name__ for check in CHECKS), "likert_wide", "rows_counted_in_a_panel"]


@pytest.mark.parametrize("disguise", ["shuffled", "relabelled", *LANGUAGES])
@pytest.mark.parametrize("name", TABLES)
def test_an_invented_table(corpus, name, disguise):
    globals()[name](Page(corpus / "everyday" / "invented" / f"{name}.csv", disguise))


def test_the_real_tables_get_their_wanted_charts(corpus):
    places = everyday.places_of_wanted(corpus / "everyday")
    assert all(min(own) <= 3 for own in places.values()), places
    wanted = [place for own in places.values() for place in own]
    assert sum(place <= 10 for place in wanted) >= 0.75 * len(wanted), places
