"""Reads the text of a formula. Nothing in it is ever run as code.

sum     = product { ("+" | "-") product }
product = signed { ("*" | "/") signed }
signed  = ("-" | "+") signed | atom [ "^" signed ]
atom    = number | "[" column "]" | name | name "(" sum { "," sum } ")" | "(" sum ")"
"""

import math
import re
from collections.abc import Callable
from typing import NamedTuple

from recommender.errors import FormulaMistake
from recommender.formatting import quoted

LONGEST_FORMULA = 2_000
MOST_NESTING = 30

_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    |(?P<column>\[(?:[^\]]|\]\])*+\])
    |(?P<name>[^\W\d]\w*)
    |(?P<sign>\*\*|\S)""",
    re.VERBOSE,
)
_SPELLINGS = {"**": "^", "×": "*", "÷": "/", "−": "-"}
_OPERAND = "a number, a column such as [sales], a function or an opening parenthesis"


class Node(NamedTuple):
    """A "number", "column", "function" or "operator", which begins at character `place`."""

    kind: str
    text: str
    place: int
    operands: tuple["Node", ...] = ()


def column_reference(name: str) -> str:
    """A column's name as a formula writes it: in brackets, with any closing bracket doubled."""
    return "[" + str(name).replace("]", "]]") + "]"


def parse_formula(text: str) -> Node:
    if len(text) > LONGEST_FORMULA:
        raise FormulaMistake(
            LONGEST_FORMULA + 1,
            f"expected the end, since a formula has at most {LONGEST_FORMULA:,} characters.",
        )
    return _Parser(text).formula()


def _token(match: re.Match[str]) -> Node:
    kind, text, place = str(match.lastgroup), match[0], match.start() + 1
    if kind == "column":
        return Node(kind, text[1:-1].replace("]]", "]"), place)
    return Node(kind, _SPELLINGS.get(text, text), place)


class _Parser:
    def __init__(self, text: str) -> None:
        self._tokens = [*map(_token, _TOKEN.finditer(text)), Node("end", "", len(text) + 1)][::-1]
        self._depth = 0

    def _accept(self, *signs: str) -> Node | None:
        token = self._tokens[-1]
        return self._tokens.pop() if token.kind == "sign" and token.text in signs else None

    def _unexpected(self, expected: str) -> FormulaMistake:
        token = self._tokens[-1]
        if token[:2] == ("sign", "["):
            return FormulaMistake(token.place, "expected a ] to close the name that begins here.")
        found = "the formula ends" if token.kind == "end" else f"found {quoted(token.text, 30)}"
        return FormulaMistake(token.place, f"expected {expected}, but {found}.")

    def formula(self) -> Node:
        # Spreadsheets begin a formula so.
        self._accept("=")
        whole = self._sum()
        if self._tokens[-1].kind != "end":
            hint = " (a name with spaces goes in brackets)" * (self._tokens[-1].kind == "name")
            raise self._unexpected(f"one of + - * / ^ or the end{hint}")
        return whole

    def _chain(self, operand: Callable[[], Node], *signs: str) -> Node:
        left = operand()
        while sign := self._accept(*signs):
            left = Node("operator", sign.text, sign.place, (left, operand()))
        return left

    def _sum(self) -> Node:
        return self._chain(lambda: self._chain(self._signed, "*", "/"), "+", "-")

    def _signed(self) -> Node:
        self._depth += 1
        if self._depth > MOST_NESTING:
            raise self._unexpected(f"at most {MOST_NESTING} parts inside one another")
        if sign := self._accept("-", "+"):
            node = self._signed()
            node = Node("operator", "neg", sign.place, (node,)) if sign.text == "-" else node
        else:
            node = self._atom()
            if sign := self._accept("^"):
                node = Node("operator", "^", sign.place, (node, self._signed()))
        self._depth -= 1
        return node

    def _atom(self) -> Node:
        if self._accept("("):
            return self._closed(self._sum())
        token = self._tokens[-1]
        if token.kind in ("sign", "end"):
            raise self._unexpected(_OPERAND)
        if token.kind == "number" and not math.isfinite(float(token.text)):
            raise self._unexpected("a smaller number")
        self._tokens.pop()
        if token.kind != "name":
            return token
        if not self._accept("("):
            return token._replace(kind="column")
        operands = [self._sum()]
        while self._accept(","):
            operands.append(self._sum())
        return self._closed(Node("function", token.text.lower(), token.place, tuple(operands)))

    def _closed(self, node: Node) -> Node:
        if not self._accept(")"):
            raise self._unexpected("one of + - * / ^ or a closing parenthesis")
        return node
