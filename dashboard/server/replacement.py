"""Whether a new file can take an upload's place, and how links to the old one read it."""

from collections.abc import Callable, Mapping

from dashboard.server.read_options import Options, merged
from dashboard.server.stale_options import OF_COLUMNS, Reader, attempt, read_what_fits
from recommender import Cancelled, ChartfitError, Dataset, TemporaryFailure

_KEPT = "The old file was kept."


def surviving_options(read: Reader, options: Options) -> Options:
    """`options` without what they say of columns that the new file lacks or cannot have so."""
    if attempt(read, options) is not None:
        return options
    plain = merged(options, dict.fromkeys(OF_COLUMNS))
    if "sheet" in plain and attempt(read, plain) is None:
        # Next month's only sheet may bear that month's name. Among several, it would be a guess.
        unnamed = merged(plain, {"sheet": None})
        plain = unnamed if len(read(unnamed).sheets) <= 1 else plain
    return read_what_fits(read, {**plain, **{o: options[o] for o in OF_COLUMNS if o in options}})[0]


def check(
    read_new: Reader, read_old: Callable[[], Dataset], readings: Mapping[str, Options], latest: str
) -> tuple[dict[str, Options], list[str]]:
    """New options for each key of `readings` that needs them, and the columns that are gone.

    It is refused unless it can be read as its owner last read the old one, under the key `latest`.
    """
    try:
        new = read_new(surviving_options(read_new, readings.get(latest, {})))
    except Cancelled:
        raise
    except ChartfitError as refusal:
        raise ChartfitError(f"The new file could not be read. {refusal} {_KEPT}") from None
    if not new.rows:
        raise ChartfitError(f"The new file has no rows. {_KEPT}")
    try:
        old = read_old()
    except Cancelled:
        raise
    except ChartfitError:
        old = None  # which may be why it is being replaced
    names = {column.name for column in new.columns}
    lost = [column.name for column in old.columns if column.name not in names] if old else []
    if old is not None and len(lost) == len(old.columns):
        raise ChartfitError(
            f"The new file has none of the old one's columns, so every chart would break. {_KEPT} "
            "Upload it as a file of its own."
        )
    found = {}
    for key, options in readings.items():
        try:
            if (surviving := surviving_options(read_new, options)) != options:
                found[key] = surviving
        except Cancelled:
            raise
        except TemporaryFailure as failure:
            raise TemporaryFailure(f"{failure} {_KEPT}") from None
        except ChartfitError:
            continue  # links with these options will say why they do not open
    return found, lost
