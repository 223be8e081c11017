"""The server's refusals: a message for the user, and the HTTP status that goes with it."""

from recommender import ChartfitError, TemporaryFailure


class Missing(ChartfitError):
    """What a link points to does not exist, or no longer does."""

    status = 404


class NotYours(ChartfitError):
    """Only the owner may change it."""

    status = 403


class TooLarge(ChartfitError):
    """One upload is past the limit."""

    status = 413


class NoRoom(TemporaryFailure):
    """The disk, or the share of it that Chartfit may use, is full or cannot be written."""

    status = 507


class InUse(TemporaryFailure):
    """Another process has the data directory."""

    status = 503


def status_of(error: ChartfitError) -> int:
    return getattr(error, "status", 400)
