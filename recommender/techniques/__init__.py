"""The registry. A technique is a module that defines `TECHNIQUE`, and its name in `NAMES`."""

from functools import cache
from importlib import import_module
from importlib.util import find_spec

from recommender.errors import ChartfitError
from recommender.techniques.base import Technique

# The folders in which a technique's module is looked for; it may also lie in this one.
FAMILIES = ("basic", "crowded", "categorical", "hierarchy", "projections", "geographic", "graphs")
NAMES = (
    "bar",
    "line",
    "scatter",
    "histogram",
    "box",
    "heatmap",
    "pie",
    "density",
    "treemap",
    "sunburst",
    "gyrolayout",
    "summary_tree",
    "entropy_cloud",
    "association_matrix",
    "parallel_sets",
    "cluster_scatter",
    "parallel_coordinates",
    "clipped_scatter",
    "projection",
    "hierarchical_projection",
    "area",
    "candlestick",
    "likert",
    "number",
    "table",
    "choropleth",
    "point_map",
    "network",
)
# These take no screened columns and propose none, so a ranking loads one only for a question.
ANSWER_ONLY = frozenset(
    ("area", "candlestick", "likert", "number", "table", "choropleth", "point_map", "network")
)
# These offer nothing but a dataset's tree.
TREE_ONLY = frozenset(("treemap", "sunburst", "gyrolayout", "summary_tree"))


def get_technique(name: str) -> Technique:
    if name not in NAMES:
        raise ChartfitError(
            f"There is no technique {repr(name)[:80]}. Choose one of {', '.join(NAMES)}."
        )
    return import_module(_module_of(name)).TECHNIQUE


@cache
def _module_of(name: str) -> str:
    paths = (f"{__name__}.{family}.{name}" for family in FAMILIES)
    return next(filter(find_spec, paths), f"{__name__}.{name}")


@cache
def all_techniques() -> tuple[Technique, ...]:
    return tuple(get_technique(name) for name in NAMES)


def offering_techniques(has_tree: bool = False) -> list[Technique]:
    """Those that may take screened columns, or propose their own."""
    idle = ANSWER_ONLY if has_tree else ANSWER_ONLY | TREE_ONLY
    return [get_technique(name) for name in NAMES if name not in idle]
