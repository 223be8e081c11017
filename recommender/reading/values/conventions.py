"""The decimal mark and date order of a file, with all its columns as evidence."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import pyarrow.compute as pc

from recommender.reading.options import ReadOptions
from recommender.reading.values.date_orders import most_regular
from recommender.reading.values.numbers import OTHER_MARK, WrittenNumbers
from recommender.reading.values.times import WrittenTimes


@dataclass(frozen=True)
class Conventions:
    """What the whole file shows. A column's own proof outranks it, and an override both."""

    options: ReadOptions
    decimal: str | None
    date_order: str | None
    semicolons: bool
    commas: bool
    european: bool

    @classmethod
    def of(
        cls,
        numbers: Iterable[WrittenNumbers],
        times: Iterable[WrittenTimes],
        plain_fractions: int,
        separator: str | None,
        options: ReadOptions,
    ) -> "Conventions":
        numbers = list(numbers)
        marks = Counter(mark for column in numbers if (mark := column.decimal))
        marks.update("." * plain_fractions)
        orders = Counter(c.orders[0] for c in times if len(c.orders) == 1)
        decimal = marks.most_common(1)[0][0] if marks else None
        european = (options.decimal or decimal) == "," or separator == ";"
        european |= any(unit in "£€" for column in numbers for unit in column.units)
        order = orders.most_common(1)[0][0] if orders else None
        return cls(options, decimal, order, separator == ";", separator == ",", european)

    def decimal_of(self, column: WrittenNumbers) -> tuple[str, bool]:
        """The column's decimal mark, and whether that is a mere guess."""
        if known := self.options.decimal or column.decimal or self.decimal:
            return known, False
        ambiguous = column.ambiguous
        if not len(ambiguous):
            return ".", False
        sign = "," if "," in ambiguous[0].as_py() else "."
        # Fractions are padded (1.200, 7.000) or trimmed (1.2, 7): 1.234 beside 987 is grouping.
        bare = pc.match_substring_regex(column.digits, "^[0-9]{2,3}$").true_count
        if bare and not self.commas and (sign == "," or self.semicolons):
            return OTHER_MARK[sign], True
        return (sign if self.semicolons else "."), True

    def order_of(self, column: WrittenTimes, dotted: bool) -> tuple[str, bool]:
        """The column's date order, and whether that is a mere guess."""
        if self.options.date_order:
            return self.options.date_order, False
        orders = column.orders
        if len(orders) == 1:
            return orders[0], False
        if self.date_order in orders:
            return str(self.date_order), False
        usual = "dmy" if dotted or self.european else "mdy"
        usual = usual if usual in orders else orders[0]
        order = most_regular(column, usual) if column.order_matters else usual
        return order, order != usual or {"dmy", "mdy"} <= set(orders)
