"""A file that is left on disk reads as the same bytes do in memory."""

import os
import sys

import pyarrow as pa
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from recommender import ChartfitError, read
from recommender.reading.notes import Notes
from recommender.reading.sources import Source
from recommender.reading.text import decoding, delimited, on_disk

ROWS = "".join(f"{at},{['Zürich', '東京', 'Oslo'][at % 3]},{at / 8 + 1}\n" for at in range(150))
TABLE = f"order,town,price\n{ROWS}"
TEXTS = {
    "plain": TABLE,
    "byte-order mark": f"\ufeff{TABLE}",
    "title and footer": f"Sales\n\n{TABLE}Source: our shops\n",
    "comments": f"# made today\n# by us\n{TABLE}",
    "declared separator": "sep=;\n" + TABLE.replace(",", ";"),
    "late quotes": f'{TABLE}150,"Rio,\nRJ",2.5\n{ROWS}',
    "unclosed quote": f'{TABLE}150,"Rio,2.5\n{ROWS}',
    "single quotes": "".join(f"'{line}'\n".replace(",", "','") for line in TABLE.split()),
    "wrapped rows": "".join(f'"{line}"\n' for line in TABLE.split()),
    "aligned": "".join("{:<9}{:<9}{}\n".format(*line.split(",")) for line in TABLE.split()),
    "ragged": f"{TABLE}150,Rio\n{ROWS}",
    "fenced": f"```csv\n{TABLE}```\n",
    "end mark": f"{TABLE}\x1a",
    "json": '// orders\n[{"a": 1, "b": "x"}, {"a": 2, "b": "y"}]',
    "newick": "((a:1,b:2)c:1,d:3)root;",
}
FILES = {name: text.encode() for name, text in TEXTS.items()} | {
    "utf-16": TABLE.encode("utf-16"),
    "a late stray byte": TABLE.encode() + b"150,K\xf6ln,2.5\n",
    "half a character": f"{TABLE}150,東".encode()[:-1],
    "binary": bytes(range(1, 128)) * 9,
}


@pytest.fixture
def all_are_long(monkeypatch):
    monkeypatch.setattr(decoding, "LONG_BYTES", 0)
    monkeypatch.setattr(delimited, "SMALL_BYTES", 0)
    monkeypatch.setattr(on_disk, "SCANNED_BYTES", 257)


def outcome(source):
    try:
        data = read(source, name="orders.csv")
    except ChartfitError as error:
        return str(error)
    return data.table.arrow.to_pydict(), data.notes, data.options, [c.kind for c in data.columns]


@pytest.mark.parametrize("name", FILES)
def test_a_path_reads_as_its_bytes(name, tmp_path, all_are_long):
    (path := tmp_path / "orders.csv").write_bytes(FILES[name])
    assert outcome(path) == outcome(FILES[name])


def test_utf8_stays_on_disk_and_slices_as_bytes(tmp_path, all_are_long):
    (path := tmp_path / "orders.csv").write_bytes(FILES["byte-order mark"])
    with decoding.open_utf8(Source(path.name, path), None, Notes()) as (text, _):
        assert isinstance(text, on_disk.DiskText)
        for part in (slice(None), slice(3), slice(-9, None), slice(9, 5), slice(10**6, None)):
            assert text[part] == FILES["plain"][part]
    assert text.file.closed


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a file's name is Unicode")
def test_a_files_name_need_not_be_utf8(tmp_path, all_are_long):
    (path := tmp_path / os.fsdecode(b"K\xf6ln.csv")).write_bytes(FILES["plain"])
    assert outcome(path) == outcome(FILES["plain"])


PIECES = [b"a", b'"', *(sign.encode() for sign in "é東𝄞"), b"\x80", b"\xe6", b"\xf0\x9d"]


@settings(max_examples=80)
@given(st.lists(st.sampled_from(PIECES[:5] * 4 + PIECES), min_size=1), st.integers(1, 9))
@example([b"\x80", b"a"], 4)
@example([b"a", "𝄞".encode(), b"\x80"], 2)
def test_the_scan_agrees_with_decoding_wherever_blocks_end(tmp_path_factory, pieces, size):
    content, path = b"".join(pieces), tmp_path_factory.getbasetemp() / "scanned.txt"
    path.write_bytes(content + b'"\xff')  # Written after the file's size was taken.
    valid = content.decode(errors="ignore").encode() == content
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(on_disk, "SCANNED_BYTES", size)
        patch.setattr(pa, "cpu_count", lambda: 3)
        assert on_disk.scan(path, range(len(content))) == (b'"' in content if valid else None)
