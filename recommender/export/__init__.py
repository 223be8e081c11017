"""Charts as files: a page that needs no network, an image, or code that makes the chart again."""

from recommender.export.code import to_code
from recommender.export.images import to_image
from recommender.export.pages import report_html, to_html

__all__ = ["report_html", "to_code", "to_html", "to_image"]
