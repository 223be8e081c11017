"""Evaluates expressions with numpy, on columns in memory or on one partition of a cluster."""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from recommender.data.arrow_values import computed_type
from recommender.data.cache import Memo, Store
from recommender.data.dates import date_part
from recommender.data.expressions import PADDED_DIGITS, Call, Expression, Field, is_text
from recommender.data.memory_columns import (
    Codes,
    ComputedColumn,
    MemoryColumn,
    StoredColumn,
    encode,
)
from recommender.data.table import Floats

Mask = NDArray[np.bool_]

_ARITHMETIC: dict[str, Any] = {
    **{"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power},
    **{"neg": np.negative, "abs": np.abs, "rint": np.rint, "floor": np.floor, "ceil": np.ceil},
    **{"sqrt": np.sqrt, "exp": np.exp, "log": np.log, "log10": np.log10, "log2": np.log2},
}
_COMPARISONS = {"<": "less", "<=": "less_equal", ">": "greater", ">=": "greater_equal"}
# Up to this many values, comparing with each is quicker than a lookup.
_FEW_VALUES = 4


def fold_case(texts: Any) -> Any:
    """By way of capitals, so that the two forms of a letter such as sigma meet."""
    return pc.utf8_lower(pc.utf8_upper(texts))


class Evaluator:
    def __init__(self, column: Callable[[str], MemoryColumn], rows: int) -> None:
        self._column, self._rows = column, rows

    def _is_text(self, expression: Expression) -> bool:
        if isinstance(expression, Field):
            return not self._column(expression.name).numeric
        return is_text(expression)

    def computed(self, name: str, expression: Expression, store: Store) -> MemoryColumn:
        compute = partial(self.codes if is_text(expression) else self.floats, expression)
        return ComputedColumn(pa.field(name, computed_type(expression)), self._rows, compute, store)

    def floats(self, expression: Expression) -> Floats:
        if isinstance(expression, Field):
            return self._column(expression.name).floats()
        if not isinstance(expression, Call):
            return np.full(self._rows, expression)
        operands = [self.floats(argument) for argument in expression.arguments]
        if expression.function not in _ARITHMETIC:
            return date_part(expression.function, operands[0])
        with np.errstate(all="ignore"):
            result = _ARITHMETIC[expression.function](*operands)
        result[np.isinf(result)] = np.nan
        if expression.function == "^":
            # Anything to the power of 0, and 1 to any power, would be 1 even if it is missing.
            result[np.isnan(operands[0]) | np.isnan(operands[1])] = np.nan
        return result

    def codes(self, expression: Any) -> Codes:
        if isinstance(expression, Field):
            return self._column(expression.name).codes()
        subject, *rest = expression.arguments
        if expression.function == "label":
            codes = np.fmax(self.floats(subject) - 1, -1).astype(np.int32)
            return codes, pa.array(rest[0], pa.string())
        if expression.function == "digits":
            codes, integers = encode(self._column(subject.name).arrow())
            return codes, integers.cast(pa.string())
        codes, texts = self.codes(subject)
        return codes, pc.utf8_lpad(texts, PADDED_DIGITS, "0")

    def mask(self, test: Call) -> Mask:
        function, (subject, *rest) = test.function, test.arguments
        if function in ("and", "or"):
            join = np.logical_and if function == "and" else np.logical_or
            return reduce(join, map(self.mask, test.arguments))
        if function == "not":
            return ~self.mask(subject)
        if self._is_text(subject):
            return self._text_mask(function, subject, *rest)
        values = self.floats(subject)
        if function == "missing":
            return np.isnan(values)
        if function == "in" and len(rest[0]) <= _FEW_VALUES:
            return np.isin(values, rest[0])
        if function == "in":
            # Adding zero turns -0.0 into 0.0, which hashing would keep apart.
            found = pc.is_in(values + 0.0, pa.array(np.add(rest[0], 0.0)))
            return found.to_numpy(zero_copy_only=False)
        return getattr(np, _COMPARISONS[function])(values, rest[0])

    def _text_mask(self, function: str, subject: Expression, operand: Any = None) -> Mask:
        """Each different text is tested once."""
        codes, texts = self.codes(subject)
        if function == "missing":
            return codes < 0
        if function == "in":
            passed = pc.is_in(texts, pa.array(operand, texts.type))
        elif function == "contains":
            passed = pc.match_substring(fold_case(texts), fold_case(operand).as_py())
        else:
            passed = getattr(pc, _COMPARISONS[function])(texts, operand)
        # A missing value has code -1, which picks the entry at the end.
        lookup = np.append(passed.fill_null(False).to_numpy(zero_copy_only=False), False)
        if 0 < len(hits := np.flatnonzero(lookup)) <= _FEW_VALUES:
            return reduce(np.logical_or, (codes == code for code in hits.tolist()))
        return lookup.take(codes)


def _evaluator(batch: pa.Table) -> Evaluator:
    store = Memo()
    return Evaluator(lambda name: StoredColumn(name, batch[name], store), batch.num_rows)


def passing(batch: pa.Table, test: Call) -> Mask:
    """Which rows of a batch pass `test`."""
    return _evaluator(batch).mask(test)


def select(batch: pa.Table, columns: Sequence[Expression], test: Call | None = None) -> pa.Table:
    """The `columns` as c0, c1, …, for the rows of a batch that pass `test`."""
    batch = batch if test is None else batch.filter(passing(batch, test))
    evaluator = _evaluator(batch)
    arrays = [
        batch[c.name] if isinstance(c, Field) else evaluator.computed("", c, Memo()).arrow()
        for c in columns
    ]
    return pa.table(arrays, names=[f"c{at}" for at in range(len(arrays))])
