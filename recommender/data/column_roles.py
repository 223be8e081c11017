"""What a column's values mean, which decides how they may be combined."""

from enum import StrEnum


class ColumnRole(StrEnum):
    AMOUNT = "amount"
    LEVEL = "level"
    RUNNING_TOTAL = "running_total"
    RATE = "rate"
    MEASUREMENT = "measurement"
    COORDINATE = "coordinate"
    CODE = "code"
    OUTCOME = "outcome"
    PLACE = "place"
    CATEGORY = "category"
    TIME = "time"
    IDENTIFIER = "identifier"
    TEXT = "text"

    @property
    def label(self) -> str:
        """The role as a choice for someone who knows the table."""
        return _LABELS.get(self, self.value.capitalize())


_LABELS = {
    ColumnRole.AMOUNT: "An amount that adds up",
    ColumnRole.LEVEL: "A level: adds up across places, not over time",
    ColumnRole.RUNNING_TOTAL: "A running total",
    ColumnRole.RATE: "A rate or price: never added up",
    ColumnRole.MEASUREMENT: "A measurement",
    ColumnRole.COORDINATE: "A latitude or longitude",
    ColumnRole.CODE: "A code that names a group",
    ColumnRole.OUTCOME: "The outcome to explain",
    ColumnRole.PLACE: "A place",
    ColumnRole.CATEGORY: "A category",
}
# What a user may say of a column of each kind. The first holds where nothing more is known.
ROLES_OF_KIND = {
    "number": (
        ColumnRole.MEASUREMENT,
        ColumnRole.AMOUNT,
        ColumnRole.LEVEL,
        ColumnRole.RUNNING_TOTAL,
        ColumnRole.RATE,
        ColumnRole.COORDINATE,
        ColumnRole.CODE,
        ColumnRole.OUTCOME,
    ),
    "category": (ColumnRole.CATEGORY, ColumnRole.PLACE, ColumnRole.OUTCOME, ColumnRole.CODE),
    "time": (ColumnRole.TIME,),
    "identifier": (ColumnRole.IDENTIFIER, ColumnRole.PLACE, ColumnRole.CODE),
    "text": (ColumnRole.TEXT,),
}
