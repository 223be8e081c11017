"""Nested JSON: nodes that list their children, or objects whose keys are the names."""

import math
import re
from collections import Counter
from typing import Any

import numpy as np

from recommender.reading.layout_rules import may_correct
from recommender.reading.trees.deep_json import load_json
from recommender.reading.trees.draft import Draft
from recommender.reading.trees.table_columns import LABEL_NAMES, likely_weight
from recommender.semantics.lexicon import folded, listed

_NESTS = re.compile(r'"\s*:\s*[\[{]')
_LISTS_OBJECTS = re.compile(r'"\s*:\s*\[\s*\{')
_HEAD = 200_000


def parse_nested(text: str, name: str, weight: str | None) -> Draft | None:
    head = text[:_HEAD].lstrip()
    nests = {"{": _NESTS, "[": _LISTS_OBJECTS}.get(head[:1])
    if nests is None or not nests.search(head):
        return None
    try:
        value = load_json(text)
    except ValueError:
        return None
    # The tree may sit in an envelope such as {"status": "ok", "data": {...}}.
    inner = [v for v in value.values() if isinstance(v, dict | list)] if type(value) is dict else []
    for held in [value, *inner[:5]]:
        tops = held if isinstance(held, list) else [held]
        if (key := _children_key(tops)) is not None:
            if weight is None and len(tops) == 1 and _lists_records(tops[0], key):
                return None
            return _from_children(tops, key, weight)
    return _from_keys(value) if isinstance(value, dict) and _names_as_keys(value) else None


def _objects(value: Any) -> list[dict[str, Any]]:
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []


def _children_key(tops: list[Any]) -> str | None:
    """The key that lists a node's children: one that recurs inside them, or is called so."""
    for top in _objects(tops[:1000]):
        for key, value in top.items():
            children = _objects(value)
            if any(isinstance(child.get(key), list) for child in children):
                return key
            # Records about people, each with a list of their children, are still a table.
            alike = len(tops) == 1 or len(top) <= 3
            if children and alike and key.strip("_").lower() == "children":
                return key
    return None


def _lists_records(top: dict[str, Any], key: str) -> bool:
    """Whether the children are one flat list with more in it than a tree's names and weights."""
    children = _objects(top[key])
    if any(child.get(key) for child in children):
        return False
    values = [(k, v) for child in children[:1000] for k, v in child.items() if k != key]
    fields = {k for k, _ in values}
    numbers = {k for k, v in values if math.isfinite(_number(v))} - {"id"}
    # A root is named as its children are; an envelope is not.
    is_root = any(isinstance(top.get(k), str) for k in fields)
    nests = any(isinstance(v, dict) for _, v in values)
    return (nests or len(numbers) > 1 or len(fields) > 2 + is_root) and may_correct(since=2)


def _number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        return math.nan
    try:
        return float(value)
    except (ValueError, OverflowError):
        return math.nan


def _text(value: Any) -> str:
    if value is None or isinstance(value, dict | list):
        return ""
    # JSON can spell half of a surrogate pair, which no encoder accepts.
    return str(value).strip().encode(errors="replace").decode()


def _from_children(tops: list[Any], key: str, weight: str | None) -> Draft:
    parent: list[int] = []
    nodes: list[dict[str, Any]] = []
    waiting = [(top, -1) for top in reversed(tops)]
    while waiting:
        node, above = waiting.pop()
        node = node if isinstance(node, dict) else {"name": node}
        if isinstance(children := node.get(key), list):
            waiting += [(child, len(nodes)) for child in reversed(children)]
        parent.append(above)
        nodes.append(node)

    sample = nodes[:: len(nodes) // 2000 + 1] + nodes[-5:]
    fields = Counter((k, isinstance(v, str)) for node in sample for k, v in node.items())
    wanted_keys = (*listed(*LABEL_NAMES), "id")
    names = [k for wanted in wanted_keys for k, _ in fields if folded(k) == wanted]
    names = names or [k for (k, is_text), _ in fields.most_common() if is_text][:1]
    labels = [next((_text(node[k]) for k in names if k in node), "") for node in nodes]
    numeric = {k: None for node in sample for k, v in node.items() if math.isfinite(_number(v))}
    numbers = [k for k in numeric if k not in names]
    chosen = weight if weight in numbers else likely_weight(numbers)
    weights = np.array([_number(node.get(chosen)) for node in nodes]) if chosen else None
    return Draft(parent, labels, weights, chosen)


def _names_as_keys(top: dict[str, Any]) -> bool:
    """Whether keys name things. In a table written as JSON, the same keys recur instead."""
    seen: Counter[str] = Counter()
    groups, waiting = 0, [top]
    while waiting and groups < 2000:
        group = waiting.pop()
        groups += 1
        seen.update(group.keys() if group is not top else ())
        values = list(group.values())
        lists = [value for value in values if isinstance(value, list)]
        if any(not isinstance(item, str) for value in lists for item in value):
            return False
        if group is top and len(lists) == len(values) and len(set(map(len, lists))) == 1:
            return False
        if any(isinstance(value, str) and value for value in values):
            return False
        waiting += [value for value in values if isinstance(value, dict)]
    chain = seen.total() <= groups and groups > 3
    return chain or len(seen) >= 0.6 * seen.total()


def _from_keys(top: dict[str, Any]) -> Draft:
    parent: list[int] = []
    labels, weights = [], []
    waiting: list[tuple[Any, Any, int]] = [(key, value, -1) for key, value in reversed(top.items())]
    while waiting:
        key, value, above = waiting.pop()
        children = dict.fromkeys(value) if isinstance(value, list) else value
        if isinstance(children, dict):
            waiting += [(k, v, len(parent)) for k, v in reversed(children.items())]
        parent.append(above)
        labels.append(_text(key))
        weights.append(_number(value))
    if np.isnan(weights).all():
        return Draft(parent, labels)
    return Draft(parent, labels, np.array(weights), "value")
