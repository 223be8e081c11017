"""The engine follows the memory that is free, and says why it is not memory."""

import bz2
import gzip

import numpy as np
import pyarrow.parquet as pq
import pytest

import recommender
from recommender import ChartfitError, LimitedReader
from recommender.data.caveats import Caveat
from recommender.processes import memory
from recommender.processes.worker import OutOfMemory
from recommender.reading import large, limited, limits, reader
from recommender.reading.large import files, footprint, reservations
from recommender.reading.large.reservations import Claim
from tests.benchmarks.tables import mixed_table

MB, GB = 10**6, 10**9
MACHINE = {"proc/meminfo": "MemTotal: 24000000 kB\nMemFree: 5 kB\nMemAvailable:   20000000 kB\n"}
V1 = {"proc/self/cgroup": "4:memory:/docker/1f\n0::/"}
V2 = {"proc/self/cgroup": "0::/pod/app"}


def group(folder, **contents):
    return {f"sys/fs/cgroup/{folder}/memory.{name}": str(text) for name, text in contents.items()}


def system(root, contents):
    for name, text in (MACHINE | contents).items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    return root


@pytest.mark.parametrize(
    ("contents", "free"),
    [
        ({}, 20_480 * MB),
        (V2 | group("pod/app", max="max", current=GB), 20_480 * MB),
        (V2 | group("pod/app", max=2 * GB), 2 * GB),
        (V2 | group("pod/app", max=900, high=800, current=100), 700),
        (V2 | group("pod/app", max=900, current=950), 0),
        (V2 | group("pod/app", max=900, current=100) | group("pod", max=1000, current=700), 300),
        (V2 | group("", max=900, current=800, stat="file 500\nshmem 200\nactive_file 300\n"), 400),
        (V1 | group("memory", limit_in_bytes=2**63 - 4096, usage_in_bytes=GB), 20_480 * MB),
        (
            V1
            | group("memory", limit_in_bytes=900, usage_in_bytes=800)
            | group("memory", stat="inactive_file 1\ntotal_inactive_file 250\n"),
            350,
        ),
        (
            {
                "proc/self/limits": "Max data size  unlimited  unlimited  bytes\n"
                "Max address space         5000                 unlimited  bytes\n",
                "proc/self/status": "Name:\tpython\nVmSize:\t       2 kB\n",
            },
            5000 - 2048,
        ),
    ],
)
def test_the_tightest_limit_decides_what_is_free(tmp_path, contents, free):
    assert memory.free_memory(system(tmp_path, contents)) == free


def test_without_linuxs_files_the_system_is_asked_or_little_is_assumed(tmp_path, monkeypatch):
    def silent():
        raise OSError

    assert 0 < memory.free_memory(tmp_path) != memory.FREE_IF_UNKNOWN
    monkeypatch.setattr("psutil.virtual_memory", silent)
    assert memory.free_memory(tmp_path) == memory.FREE_IF_UNKNOWN


@pytest.mark.parametrize(
    ("contents", "fits"),
    [
        ({}, True),
        (V2 | group("", max=2 * GB, current=200 * MB), False),
        ({"proc/meminfo": "MemTotal: 24000000 kB\nMemAvailable: 3000000 kB"}, False),
    ],
)
def test_ten_million_rows_fit_an_idle_machine_only(tmp_path, monkeypatch, contents, fits):
    root = system(tmp_path, contents)
    monkeypatch.setattr(reservations, "free_memory", lambda: memory.free_memory(root))
    with reservations.reserve(Claim(10_000_000 * 12 * 8)) as shortage:
        assert (shortage is None) == fits


def test_two_reads_do_not_count_on_the_same_memory(monkeypatch):
    monkeypatch.setattr(reservations, "free_memory", lambda: 8 * GB)
    with pytest.raises(KeyError), reservations.reserve(Claim(GB)) as first:
        with (
            reservations.reserve(Claim(GB)) as second,
            reservations.reserve(Claim(100 * MB)) as small,
        ):
            assert (first, small) == (None, None)
            assert "3,000 MB, over half of the 5,000 MB that is free while other files" in second
        raise KeyError
    with reservations.reserve(Claim(GB)) as later:
        assert later is None


@pytest.mark.parametrize(
    ("ending", "pack"), [("", bytes), (".gz", gzip.compress), (".bz2", bz2.compress)]
)
@pytest.mark.parametrize("digits", [1, 15])
def test_a_tables_size_is_estimated_from_its_cells(tmp_path, monkeypatch, ending, pack, digits):
    monkeypatch.setitem(footprint._PACKINGS, "gzip", (gzip.open, 10_000))
    cells = np.random.default_rng(0).integers(10 ** (digits - 1), 10**digits, (5_000, 6))
    text = "\n".join(";".join(map(str, row)) for row in cells.tolist()).encode()
    (path := tmp_path / f"a.csv{ending}").write_bytes(pack(text))
    found = footprint.footprint_of(files.find(path, None), None)
    assert found.bytes == pytest.approx(max(cells.nbytes, len(text)), rel=0.15)


@pytest.fixture
def orders(tmp_path, monkeypatch):
    monkeypatch.setattr(large, "SMALL_TABLE_BYTES", 0)
    mixed_table(1_500).to_pandas().to_csv(tmp_path / "orders.csv", index=False)
    return tmp_path / "orders.csv"


def in_memory(data):
    return not hasattr(data.table, "engine")


def reason_of(data):
    assert data.table.lazy and data.notes[0].startswith("DuckDB counts all")
    assert "engine" not in {*data.options, *data.given}
    return data.notes[0].partition("The table is not read into memory: ")[2]


def test_the_same_file_goes_where_there_is_room(orders, monkeypatch):
    data = recommender.read(orders)
    assert in_memory(data) and "engine" not in data.options
    monkeypatch.setattr(reservations, "free_memory", lambda: 1_000)
    assert "that is free" in reason_of(recommender.read(orders))
    assert in_memory(recommender.read(orders, engine="memory"))
    assert len(recommender.read(orders, column_range="A:C").columns) == 3
    monkeypatch.setattr(files, "LARGE_BYTES", 1_000)
    with pytest.raises(ChartfitError, match=r"that is free\. A column range"):
        recommender.read(orders, column_range="A:C")


def test_text_keeps_its_repairs_while_it_fits_at_all_and_says_when_it_does_not(orders, monkeypatch):
    orders.write_text(orders.read_text().replace("\n700,", "\n9999,2023-01-01\n700,"))
    size = footprint.footprint_of(files.find(orders, None), None).bytes
    monkeypatch.setattr(reservations, "free_memory", lambda: 4 * size)
    with reservations.reserving_by(lambda claim: reservations.reserve(claim, 1_000, 1_000)):
        assert recommender.read(orders).rows == 1_501
    monkeypatch.setattr(reservations, "free_memory", lambda: 2 * size)
    data = recommender.read(orders)
    assert data.rows == 1_500 and "more than the" in reason_of(data)
    assert any(isinstance(note, Caveat) and "subtotals" in note for note in data.notes)


@pytest.mark.parametrize(
    "options",
    [
        {"kinds": {"price": "category", "order_id": "number"}, "roles": {"cost": "running_total"}},
        {"header_row": 0, "separator": ",", "encoding": "cp1252"},
        {"date_format": "YYYY-MM-DD", "decimal": ".", "labels": {"cost": "Outlay"}},
        {"levels": ["region", "channel"], "weight": "cost", "rows_are": "orders"},
    ],
)
def test_options_hold_on_either_engine(orders, monkeypatch, options):
    def reading():
        data = recommender.read(orders, **options)
        columns = [(column.name, column.kind, column.role) for column in data.columns]
        return in_memory(data), (data.rows, columns, data.given, data.tree is None)

    roomy = reading()
    monkeypatch.setattr(reservations, "free_memory", lambda: 1_000)
    assert roomy[0] and reading() == (False, roomy[1])


def test_what_the_ordinary_reader_cannot_take_goes_to_duckdb(orders, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    with monkeypatch.context() as patch:
        patch.setattr(limits, "FILE_BYTES", 1_000)
        assert "the limit for that" in reason_of(recommender.read(orders))
    monkeypatch.setattr(reader, "parse_file", exhausted)
    assert "turned out to be too large" in reason_of(recommender.read(orders))


def test_only_a_large_irregular_file_is_not_repaired(orders, monkeypatch):
    orders.write_text(orders.read_text().replace("\n700,", "\n1,2,3,4,5,6,7,8,9,0,1,2,3,4\n700,"))
    assert in_memory(recommender.read(orders))
    monkeypatch.setattr(files, "LARGE_BYTES", 1_000)
    assert "irregular" in reason_of(recommender.read(orders))


def test_a_large_folder_is_one_table_in_memory_too(orders, monkeypatch):
    monkeypatch.setattr(files, "LARGE_BYTES", 1_000)
    data = recommender.read(orders.parent)
    assert data.rows == 1_500 and in_memory(data)


def test_a_file_that_unpacks_as_no_table_does_is_still_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_FREELY", 1_000)
    monkeypatch.setattr(large, "SMALL_TABLE_BYTES", 0)
    (path := tmp_path / "a.csv.gz").write_bytes(gzip.compress(b"1,2\n" * 500_000))
    with pytest.raises(ChartfitError, match="unpacks to more than"):
        recommender.read(path)


@pytest.mark.parametrize(
    ("settings", "runs_out", "reason"),
    [
        ({}, False, None),
        ({"memory": 50_000}, False, "that reading may take here"),
        ({"table_memory": 1_000}, False, "open tables may take"),
        ({}, True, "the memory ran out"),
    ],
)
def test_a_server_finds_room_for_its_workers(tmp_path, monkeypatch, settings, runs_out, reason):
    def in_this_process(_within, call, *_):
        function, arguments = call[:2]
        if function is limited._read and arguments[-1] is None:
            assert reservations._reserved
            if runs_out:
                raise OutOfMemory
        return function(*arguments)

    monkeypatch.setattr(large, "SMALL_TABLE_BYTES", 0)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    pq.write_table(mixed_table(300), path := tmp_path / "a.parquet")
    server = LimitedReader(**settings)
    monkeypatch.setattr(server._pool, "call", in_this_process)
    data = server.read(path)
    assert reason in reason_of(data) if reason else in_memory(data)
    assert (data.rows, reservations._reserved) == (300, 0)
