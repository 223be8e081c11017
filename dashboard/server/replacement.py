"""Whether a new file can take an upload's place, and how links to the old one read it."""

from collections.abc import Callable, Mapping

from dashboard.server.read_options import Options, merged, with_possible_roles
from recommender import Cancelled, ChartfitError, Dataset

Reader = Callable[[Options], Dataset]

_OF_COLUMNS = ("kinds", "roles", "labels", "levels", "weight")
_KEPT = "The old file was kept."


def _attempt(read: Reader, options: Options) -> Dataset | None:
    try:
        return read(options)
    except Cancelled:
        raise
    except ChartfitError:
        return None


def surviving_options(read: Reader, options: Options) -> Options:
    """`options` without what they say of columns that the new file lacks or cannot have so."""
    if _attempt(read, options) is not None:
        return options
    plain = merged(options, dict.fromkeys(_OF_COLUMNS))
    if "sheet" in plain and _attempt(read, plain) is None:
        # Next month's only sheet may bear that month's name. Among several, it would be a guess.
        unnamed = merged(plain, {"sheet": None})
        plain = unnamed if len(read(unnamed).sheets) <= 1 else plain
    names = {column.name for column in read(plain).columns}
    kept = plain
    for option in ("kinds", "labels", "levels", "weight"):
        value = options.get(option)
        if isinstance(value, dict):
            value = {name: own for name, own in value.items() if name in names}
        change = {option: value}
        if _attempt(read, wider := merged(kept, change)) is not None:
            kept = wider
    if "roles" in options:
        kept = with_possible_roles({**kept, "roles": options["roles"]}, read(kept))
    return kept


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
    old = _attempt(lambda _: read_old(), {})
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
        except ChartfitError:
            continue  # links with these options will say why they do not open
    return found, lost
