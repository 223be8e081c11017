"""The exceptions that the library raises on purpose."""


class ChartfitError(Exception):
    """A refusal. Its message names the cause and the way out."""


class Interrupted(ChartfitError):
    """The work could not be finished, whatever the chart: trying another one is no way out."""


class NoValues(ChartfitError):
    """These rows hold nothing to draw. That ends a chart, but leaves a panel of one empty."""
