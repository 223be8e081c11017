"""Ranking starts on the sample, which leaves a second core free to decode the whole columns."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from recommender.data.cells import LONG, THREADS
from recommender.data.column import UNBINNED_VALUES
from recommender.data.dataset import Dataset
from recommender.data.memory import MemoryTable

# Of a table with more columns, most never reach a chart.
MOST_COLUMNS = 40


@contextmanager
def decoding_ahead(data: Dataset) -> Iterator[None]:
    """Only the table's caches are filled: whatever fails here fails again where it is needed."""
    table, worth_it = data.table, data.rows >= LONG and len(data.columns) <= MOST_COLUMNS
    if not (isinstance(table, MemoryTable) and worth_it and THREADS > 1):
        yield
        return
    with ThreadPoolExecutor(1, "chartfit-ahead") as pool:
        try:
            for column in sorted(data.columns, key=lambda column: not column.continuous):
                pool.submit(table.summary, column.name)
            for column in data.chartable():
                if not column.continuous or column.sample_distinct <= UNBINNED_VALUES:
                    pool.submit(table.distinct, column.name)
            yield
        finally:
            pool.shutdown(cancel_futures=True)
