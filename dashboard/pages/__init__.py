"""The pages by their paths. Each is a function from a request to Dash components."""

from dashboard.links import CHART, COMPARE, EXPLORE, GALLERY, PLANNER
from dashboard.pages import board, chart, compare, explore, gallery, planner, saved, start
from dashboard.runtime.router import Page

PAGES: dict[str, Page] = {
    "/": start.layout,
    GALLERY: gallery.layout,
    CHART: chart.layout,
    COMPARE: compare.layout,
    EXPLORE: explore.layout,
    PLANNER: planner.layout,
    "/saved": saved.layout,
    "/board": board.layout,
}
