"""Temporary files, which last as long as the dataset that uses them."""

import shutil
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from recommender.errors import ChartfitError
from recommender.reading.large.conversion import Conversion
from recommender.reading.large.parquet import ParquetTable

GROUP_ROWS = 250_000

_cleanups: weakref.WeakKeyDictionary[object, weakref.finalize] = weakref.WeakKeyDictionary()


def scratch_folder(owner: object) -> Path:
    """A private folder that is deleted with `owner`, or when the program ends."""
    path = Path(tempfile.mkdtemp(prefix="chartfit-"))
    _cleanups[owner] = weakref.finalize(owner, shutil.rmtree, path, ignore_errors=True)
    return path


@contextmanager
def _writing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ChartfitError(
            f"The working copy of the table cannot be written ({error.strerror or error}). "
            "Free some disk space, or name a roomier folder in TMPDIR."
        ) from error


class SpareCopy:
    """A table set aside on disk, exactly as it is."""

    def __init__(self, table: pa.Table) -> None:
        with _writing():
            self._path = str(scratch_folder(self) / "table.arrow")
            with pa.OSFile(self._path, "wb") as file, pa.ipc.new_stream(file, table.schema) as out:
                out.write_table(table)

    def read(self) -> pa.Table:
        with pa.OSFile(self._path) as file:
            return pa.ipc.open_stream(file).read_all()


class WorkingCopy(ParquetTable):
    """Values that had to be read in this process, saved as Parquet with the names c0, c1, …."""

    def __init__(self, batches: Iterable[pa.Table], schema: pa.Schema) -> None:
        self.conversion = Conversion.unchanged(schema)
        stored = pa.schema(zip(self.conversion.fields, self.conversion.schema.types, strict=True))
        with _writing():
            path = scratch_folder(self) / "table.parquet"
            with pq.ParquetWriter(path, stored) as writer:
                for batch in batches:
                    if batch.num_rows:
                        writer.write_table(batch.cast(stored), GROUP_ROWS)
        super().__init__([path])

    def disown(self) -> None:
        """Leave the file on disk, for another process."""
        _cleanups.pop(self).detach()
