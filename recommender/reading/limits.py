"""How large an input may be. Each limit lies well above what people bring."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from recommender.errors import ChartfitError

MEGABYTE = 1_000_000

FILE_BYTES = 2_000 * MEGABYTE
UNPACKED_BYTES = 1_000 * MEGABYTE
# Tables shrink 5 to 30 times when packed; a file built to exhaust memory shrinks 1,000 times.
UNPACKED_RATIO = 300
UNPACKED_FREELY = 50 * MEGABYTE
# JSON and workbooks pass through Python objects, which take about ten times their bytes.
JSON_BYTES = 300 * MEGABYTE
SHEET_CELLS = 30_000_000
TABLE_CELLS = 500_000_000
# Short rows and sparse records are filled up, which must not multiply a small file.
PADDING_CELLS = 50_000_000
COLUMNS = 20_000
CELL_CHARACTERS = 2_000_000
JSON_DEPTH = 100
# A view can make any number of rows from a tiny database, and take any time over it.
DATABASE_FREELY = 200 * MEGABYTE
ISOLATED_SECONDS = 30
# The default for a file of up to a gigabyte in a `LimitedReader`.
READ_SECONDS = 300
# The defaults for a database server, whose tables may be of any size.
DATABASE_ROWS = 1_000_000
DATABASE_SECONDS = 60


_regular_only: ContextVar[bool] = ContextVar("regular_only", default=False)


class TooLarge(ChartfitError):
    """The table passes a limit on reading it into memory, which DuckDB does not have."""


class Irregular(Exception):
    """Under `regular_only`, text has turned out to need reading row by row."""


@contextmanager
def regular_only(wanted: bool) -> Iterator[None]:
    """For text so long that it is better left to an engine than repaired row by row."""
    token = _regular_only.set(wanted)
    try:
        yield
    finally:
        _regular_only.reset(token)


def check_row_by_row() -> None:
    if _regular_only.get():
        raise Irregular


def megabytes(size: int) -> str:
    return f"{size // MEGABYTE:,} MB"


def check_bytes(size: int, limit: int, what: str = "The file") -> None:
    if size > limit:
        raise TooLarge(
            f"{what} takes more than {megabytes(limit)}, the limit for reading it into "
            "memory. Save it as plain CSV or Parquet, which the DuckDB engine reads at any size."
        )


def unpacked_limit(packed_bytes: int) -> int:
    """The most that an archive of this size may unpack to."""
    return min(UNPACKED_BYTES, max(UNPACKED_FREELY, UNPACKED_RATIO * packed_bytes))


def database_bytes(file_bytes: int) -> int:
    """The most that a table or view of a database of this size may hold."""
    return min(FILE_BYTES, max(DATABASE_FREELY, UNPACKED_RATIO * file_bytes))


def isolated_seconds(file_bytes: int) -> float:
    return min(600, ISOLATED_SECONDS + file_bytes / MEGABYTE)


def isolated_memory(file_bytes: int) -> int:
    return min(8_000 * MEGABYTE, 1_500 * MEGABYTE + 100 * file_bytes)


def check_shape(rows: int, columns: int) -> None:
    if columns > COLUMNS:
        raise ChartfitError(
            f"The table has {columns:,} columns; the limit is {COLUMNS:,}. Keep the columns you "
            "need, or check that the file has line breaks and that the separator is right."
        )
    if rows * columns > TABLE_CELLS:
        raise TooLarge(
            f"The table has more than {TABLE_CELLS:,} cells, the limit for reading it into memory. "
            "Save it as plain CSV or Parquet and choose the DuckDB engine."
        )


def check_padding(cells: int) -> None:
    if cells > PADDING_CELLS:
        raise ChartfitError(
            f"The rows differ so much in length that the table would have over {PADDING_CELLS:,} "
            "empty cells, which is the limit. Give every row the same columns."
        )


def cell_too_long(where: str) -> ChartfitError:
    return ChartfitError(
        f"A cell {where} is longer than the limit of {CELL_CHARACTERS:,} characters. "
        "Shorten it, or look there for a quotation mark that is never closed."
    )


@contextmanager
def refusing_damage(what: str) -> Iterator[None]:
    """Turn whatever another library's parser raises on a broken file into a refusal."""
    try:
        yield
    except (ChartfitError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in a Rust parser is no Exception.
        cause = str(error).partition("\n")[0][:150] or type(error).__name__
        raise ChartfitError(
            f"The {what} is damaged or cut short ({cause}). Download or save it again."
        ) from error
