"""Chartfit: which chart fits this data and this screen?

Each public name is imported when it is first used, so importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

_HOMES = {
    "asking.answering": ("ask",),
    "asking.interpretation": ("Alternative", "AskResult", "Interpretation"),
    "asking.parsing": ("LONGEST_QUESTION",),
    "asking.suggestions": ("Completion", "complete", "suggest"),
    "boards.board": ("Board", "board", "board_title"),
    "boards.contents": ("tile_choices",),
    "boards.filters": ("under_filters",),
    "boards.grid": ("TileSpec", "place_tiles"),
    "boards.layout": ("plan_board",),
    "boards.periods": ("up_to_date",),
    "boards.tiles": ("Tile", "fit_tile", "room_needed"),
    "data.browsing": ("RowPage", "browse"),
    "data.caveats": ("Caveat",),
    "plotting.notebook": ("embed_plotly",),
    "data.cache": ("Cache", "set_cache_limit", "weigh"),
    "data.column": ("Column", "Kind"),
    "data.column_roles": ("ColumnRole", "ROLES_OF_KIND"),
    "data.conditions": ("Condition",),
    "data.dataset": ("Dataset",),
    "data.expressions": ("DATE_PARTS",),
    "data.formulas": ("column_reference",),
    "data.tree": ("Tree",),
    "errors": (
        "ChartfitError",
        "ClusterUnavailable",
        "DatabaseUnavailable",
        "FormulaMistake",
        "Interrupted",
        "TemporaryFailure",
    ),
    "export": ("report_html", "to_code", "to_html", "to_image"),
    "export.documents.document": ("Document", "to_pdf", "to_pptx", "to_xlsx"),
    "export.images": ("picture_scale",),
    "formatting": ("counted", "number", "percent"),
    "pipeline.role_choices": ("RoleChoice",),
    "progress": ("Cancelled", "report", "watch_progress"),
    "ranking.advice": ("Fix", "MeasuredCaution"),
    "ranking.curves": ("Curve",),
    "ranking.result": ("Result",),
    "ranking.recommendation": ("Recommendation",),
    "ranking.requests": (
        "chart",
        "entropy_summary",
        "is_slow",
        "misfit",
        "recommend",
        "understand",
    ),
    "reading": ("read",),
    "reading.databases.addresses": ("PostgresAddress", "without_addresses"),
    "reading.databases.extract": ("Extract",),
    "reading.databases.postgres": ("PostgresDatabase",),
    "reading.databases.table_names": ("TableName",),
    "reading.limited": ("LimitedReader",),
    "reading.limits": ("DATABASE_ROWS", "DATABASE_SECONDS", "READ_SECONDS"),
    "reading.layout_rules": ("LAYOUT_RULES",),
    "reading.options": ("OPTIONS", "Option", "ReadOptions"),
    "reading.stacking": ("stackable_groups",),
    "semantics.entropy": ("EntropySummary",),
    "techniques": ("all_techniques", "get_technique"),
    "techniques.base": ("Technique",),
    "techniques.hierarchy.prediction": ("TreePlan", "plan_gyrolayout"),
    "techniques.hierarchy.treemap_planner": ("TREEMAP_QUANTITIES", "TreemapPlan", "plan_treemap"),
    "techniques.panels": (
        *("ActionsPanel", "FigurePanel", "MediaPanel", "Panel"),
        *("RowsPanel", "TextPanel", "TrailPanel"),
    ),
    "techniques.basic.scatter_planner": ("CASE_STUDIES", "QUANTITIES", "Plan", "plan_scatter"),
    "semantics.understanding": ("Understanding",),
    "spec": ("LABELS", "LONGEST_SIDE", "SHORTEST_SIDE", "Change", "ChartSpec", "parse_size"),
    "style": ("PALETTES", "Note", "parse_palette"),
    "techniques.settings": ("Metric", "Setting"),
    "plotting.canvas": ("canvas",),
    "plotting.theme": ("PALETTE", "PLOT_CONFIG"),
    "techniques.view": ("Goal",),
}
_MODULES = {name: module for module, names in _HOMES.items() for name in names}

__all__ = sorted(_MODULES)

if TYPE_CHECKING:
    from recommender.asking.answering import ask
    from recommender.asking.interpretation import Alternative, AskResult, Interpretation
    from recommender.asking.parsing import LONGEST_QUESTION
    from recommender.asking.suggestions import Completion, complete, suggest
    from recommender.boards.board import Board, board, board_title
    from recommender.boards.contents import tile_choices
    from recommender.boards.filters import under_filters
    from recommender.boards.grid import TileSpec, place_tiles
    from recommender.boards.layout import plan_board
    from recommender.boards.periods import up_to_date
    from recommender.boards.tiles import Tile, fit_tile, room_needed
    from recommender.data.browsing import RowPage, browse
    from recommender.data.cache import Cache, set_cache_limit, weigh
    from recommender.data.caveats import Caveat
    from recommender.data.column import Column, Kind
    from recommender.data.column_roles import ROLES_OF_KIND, ColumnRole
    from recommender.data.conditions import Condition
    from recommender.data.dataset import Dataset
    from recommender.data.expressions import DATE_PARTS
    from recommender.data.formulas import column_reference
    from recommender.data.tree import Tree
    from recommender.errors import (
        ChartfitError,
        ClusterUnavailable,
        DatabaseUnavailable,
        FormulaMistake,
        Interrupted,
        TemporaryFailure,
    )
    from recommender.export import report_html, to_code, to_html, to_image
    from recommender.export.documents.document import Document, to_pdf, to_pptx, to_xlsx
    from recommender.export.images import picture_scale
    from recommender.formatting import counted, number, percent
    from recommender.pipeline.role_choices import RoleChoice
    from recommender.plotting.canvas import canvas
    from recommender.plotting.notebook import embed_plotly
    from recommender.plotting.theme import PALETTE, PLOT_CONFIG
    from recommender.progress import Cancelled, report, watch_progress
    from recommender.ranking.advice import Fix, MeasuredCaution
    from recommender.ranking.curves import Curve
    from recommender.ranking.recommendation import Recommendation
    from recommender.ranking.requests import (
        chart,
        entropy_summary,
        is_slow,
        misfit,
        recommend,
        understand,
    )
    from recommender.ranking.result import Result
    from recommender.reading import read
    from recommender.reading.databases.addresses import PostgresAddress, without_addresses
    from recommender.reading.databases.extract import Extract
    from recommender.reading.databases.postgres import PostgresDatabase
    from recommender.reading.databases.table_names import TableName
    from recommender.reading.layout_rules import LAYOUT_RULES
    from recommender.reading.limited import LimitedReader
    from recommender.reading.limits import DATABASE_ROWS, DATABASE_SECONDS, READ_SECONDS
    from recommender.reading.options import OPTIONS, Option, ReadOptions
    from recommender.reading.stacking import stackable_groups
    from recommender.semantics.entropy import EntropySummary
    from recommender.semantics.understanding import Understanding
    from recommender.spec import LABELS, LONGEST_SIDE, SHORTEST_SIDE, Change, ChartSpec, parse_size
    from recommender.style import PALETTES, Note, parse_palette
    from recommender.techniques import all_techniques, get_technique
    from recommender.techniques.base import Technique
    from recommender.techniques.basic.scatter_planner import (
        CASE_STUDIES,
        QUANTITIES,
        Plan,
        plan_scatter,
    )
    from recommender.techniques.hierarchy.prediction import TreePlan, plan_gyrolayout
    from recommender.techniques.hierarchy.treemap_planner import (
        TREEMAP_QUANTITIES,
        TreemapPlan,
        plan_treemap,
    )
    from recommender.techniques.panels import (
        ActionsPanel,
        FigurePanel,
        MediaPanel,
        Panel,
        RowsPanel,
        TextPanel,
        TrailPanel,
    )
    from recommender.techniques.settings import Metric, Setting
    from recommender.techniques.view import Goal
else:

    def __getattr__(name: str) -> Any:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
