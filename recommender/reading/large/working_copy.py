"""Temporary files, which last as long as the dataset that uses them."""

import shutil
import tempfile
import weakref
from collections.abc import Iterable
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from recommender.errors import ChartfitError
from recommender.reading.large.conversion import Conversion
from recommender.reading.large.parquet import ParquetTable

GROUP_ROWS = 250_000


def scratch_folder(owner: object) -> Path:
    """A private folder that is deleted with `owner`, or when the program ends."""
    path = Path(tempfile.mkdtemp(prefix="chartfit-"))
    weakref.finalize(owner, shutil.rmtree, path, ignore_errors=True)
    return path


class WorkingCopy(ParquetTable):
    """Values that had to be read in this process, saved as Parquet with the names c0, c1, …."""

    def __init__(self, batches: Iterable[pa.Table], schema: pa.Schema) -> None:
        self.conversion = Conversion.unchanged(schema)
        stored = pa.schema(zip(self.conversion.fields, self.conversion.schema.types, strict=True))
        try:
            path = scratch_folder(self) / "table.parquet"
            with pq.ParquetWriter(path, stored) as writer:
                for batch in batches:
                    if batch.num_rows:
                        writer.write_table(batch.cast(stored), GROUP_ROWS)
        except OSError as error:
            raise ChartfitError(
                f"The working copy of the table cannot be written ({error.strerror or error}). "
                "Free some disk space, or name a roomier folder in TMPDIR."
            ) from error
        super().__init__([path])
