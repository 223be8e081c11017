"""The exceptions that the library raises on purpose."""

from recommender.formatting import quoted


class ChartfitError(Exception):
    """A refusal. Its message names the cause and the way out."""


class Interrupted(ChartfitError):
    """The work could not be finished, whatever the chart: trying another one is no way out."""


class DatabaseUnavailable(ChartfitError):
    """A database server cannot be reached, or refuses the user. The message names both."""


class NoValues(ChartfitError):
    """These rows hold nothing to draw. That ends a chart, but leaves a panel of one empty."""


class FormulaMistake(ChartfitError):
    """A mistake in the formula of the derived `column`. `place` counts its characters from 1."""

    def __init__(self, place: int, problem: str, column: str = "") -> None:
        super().__init__(place, problem, column)
        self.place, self.problem, self.column = place, problem, column

    def __str__(self) -> str:
        formula = f"The formula for {quoted(self.column)}" if self.column else "The formula"
        return f"{formula} has a mistake at character {self.place}: {self.problem}"
