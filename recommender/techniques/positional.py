"""Lets techniques with roles take a `View` that only lists its columns.

Programs build such views by hand, and a technique without roles may pass its own to another.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from inspect import isfunction
from typing import Any

from recommender.errors import ChartfitError
from recommender.spec import COLUMNS
from recommender.techniques.folding import folded
from recommender.techniques.view import View

# The methods that see a view before it is folded, and those that see it after.
_BEFORE_FOLDING = ("prefer", "suitability", "serves", "is_slow")
_AFTER_FOLDING = (
    *("tune", "screen", "measure", "title", "plot", "sketch", "values", "draw", "thumbnail"),
    *("remedies", "narrow", "options", "click", "brush", "panels", "tree", "explore"),
)


def accept_positional_views(technique: type) -> None:
    """Wrap the methods that the class itself defines."""
    for name in (*_BEFORE_FOLDING, *_AFTER_FOLDING):
        if isfunction(method := vars(technique).get(name)):
            setattr(technique, name, _with_roles(method, name in _AFTER_FOLDING))


def _with_roles(method: Callable[..., Any], folds: bool) -> Callable[..., Any]:
    @wraps(method)
    def call(self: Any, view: View, *more: Any, **named: Any) -> Any:
        if self.roles and view.columns and view.encoding.keys() <= {COLUMNS}:
            if (found := self.encode(view.data, view.columns)) is None:
                raise ChartfitError(f"The technique {self.name} needs {self.takes}.")
            view = replace(view, encoding={role: (*own,) for role, own in found.items() if own})
            if folds and (fold := self.fold(view)):
                view = folded(view, fold, None)
        return method(self, view, *more, **named)

    return call
