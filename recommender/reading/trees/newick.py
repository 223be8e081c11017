"""Newick, the bracket notation of evolutionary trees: ((a:0.1,b:0.2)ab,c);"""

import re
from pathlib import PurePath

import numpy as np

from recommender.errors import ChartfitError
from recommender.reading.trees.draft import Draft

SUFFIXES = (".newick", ".nwk", ".nw", ".tre", ".tree", ".treefile", ".nhx", ".dnd")
LENGTH = "length"
_START = re.compile(r"\s*(\[[^\]]*\]\s*)*\(")
_TOKEN = re.compile(r"[(),;]|\s*'(?:[^']|'')*'|\[[^\]]*\]|:[^(),;\[]*|[^(),;:\[]+")


def parse_newick(text: str, name: str, weight: str | None) -> Draft | None:
    """Branch lengths become weights only if `weight` is "length"."""
    if not _START.match(text):
        return None
    declared = PurePath(name.removesuffix(".gz")).suffix.lower() in SUFFIXES
    try:
        draft = _parse(text)
    except ValueError as fault:
        if declared or (text.rstrip().endswith(";") and "\n" not in text.strip()):
            raise ChartfitError(
                f"{name} is not a valid Newick tree: {fault}. Check that the file is complete."
            ) from None
        return None
    if not declared and not text.rstrip().endswith((";", ")")):
        return None
    if weight != LENGTH:
        if np.isfinite(draft.weights).any():  # type: ignore[arg-type]
            draft.notes.append(f"Branch lengths are unused unless the weight is set to {LENGTH!r}.")
        draft.weights = draft.weight_name = None
    return draft


def _parse(text: str) -> Draft:
    parent, labels, lengths = [-1], [""], {}
    node, ended, closed = 0, False, False
    for token in _TOKEN.findall(text):
        first = token[0]
        if first == "[" or token.isspace():
            continue
        if ended:
            node, ended, closed = len(parent), False, False
            parent.append(-1)
            labels.append("")
        if first in "(,":
            above = node if first == "(" else parent[node]
            if above < 0 or (first == "(" and (closed or labels[node])):
                raise ValueError(f"a {first!r} is out of place after item {len(parent):,}")
            node, closed = len(parent), False
            parent.append(above)
            labels.append("")
        elif first == ")":
            node, closed = parent[node], True
            if node < 0:
                raise ValueError("a bracket is closed that was never opened")
        elif first == ";":
            ended = True
            if parent[node] >= 0:
                break
        elif first == ":":
            lengths[node] = _length(token[1:])
        else:
            labels[node] += _label(token.strip())
    if parent[node] >= 0:
        raise ValueError("a bracket is opened and never closed")
    weights = np.full(len(parent), np.nan)
    weights[list(lengths)] = list(lengths.values())
    return Draft(parent, labels, weights, LENGTH)


def _label(token: str) -> str:
    quoted = len(token) > 1 and token[0] == token[-1] == "'"
    return token[1:-1].replace("''", "'") if quoted else token


def _length(text: str) -> float:
    try:
        return float(text.partition(":")[0].strip() or "nan")
    except ValueError:
        raise ValueError(f"the branch length {text[:30]!r} is not a number") from None
