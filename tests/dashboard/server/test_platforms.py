"""Windows' ways, imitated; and what we rely on inside waitress."""

import mimetypes
import os
import select
from contextlib import suppress
from pathlib import Path

import pytest
from waitress.adjustments import Adjustments
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser

from dashboard.app import assets_folder, create_app, serving
from dashboard.server import http_server
from dashboard.server.context import services
from dashboard.server.settings import Settings
from tests.dashboard.server import hostile
from tests.dashboard.server.clients import TABLE, SocketClient, upload, wait_until
from tests.dashboard.server.test_hostile_text import picture
from tests.dashboard.server.test_responses import linked

TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
TYPES[".ico"] = "image/x-icon"
WAITRESS_CHANGED = (
    "This waitress has changed internals that dashboard/server/request_body.py and "
    "http_server.py rely on. Adapt them, or exclude the version in pyproject.toml."
)


def test_content_types_do_not_come_from_the_system(make_app, monkeypatch):
    client = make_app().test_client()
    mimetypes.guess_type("a.js")  # loads the system's table
    for ending in TYPES:
        monkeypatch.setitem(mimetypes.types_map, ending, "text/plain")
    files = [path for path in assets_folder().rglob("*.*") if not path.name.startswith(".")]
    own = [f"/assets/{path.relative_to(assets_folder()).as_posix()}" for path in files]
    for link in linked(client) + own:
        with client.get(link) as answer:
            assert answer.mimetype == TYPES[Path(link.partition("?")[0]).suffix], link
    assert client.get("/assets/absent.js").mimetype == "application/json"


def test_without_poll_the_sockets_fit_into_windows_select(tmp_path, monkeypatch):
    limits, create = [], http_server.create_server

    def watched(*arguments, **options):
        limits.append(options["connection_limit"])
        return create(*arguments, **options)

    monkeypatch.setattr(http_server, "create_server", watched)
    monkeypatch.delattr(select, "poll", raising=False)
    with serving(Settings(data_dir=tmp_path, port=0)) as url:
        assert SocketClient(url).get("/health").status_code == 200
    assert limits[0] < 512


@pytest.mark.skipif(not Path("/proc/self/fd").is_dir(), reason="open files cannot be listed")
def test_an_upload_is_not_held_open_as_windows_could_not_delete_it(tmp_path):
    server = create_app(Settings(data_dir=tmp_path)).server
    files = {
        "pictures.zip": hostile.zipped({f"{n}.png": picture(n * 20) for n in range(6)}),
        "table.zip": hostile.zipped({"table.csv": TABLE}),
        "table.parquet": hostile.table().to_parquet(),
    }
    store = services(server).store
    opened = [store.open(upload(server.test_client(), files[name], name)) for name in files]
    assert [opened[0].media.read(row) for row in (3, 0)] == [picture(60), picture(0)]
    held = Path("/proc/self/maps").read_text().split()
    for descriptor in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            held.append(os.readlink(descriptor))
    assert not [path for path in held if path.startswith(str(tmp_path / "uploads"))]


@pytest.mark.parametrize(
    ("framing", "body"),
    [(b"Content-Length: 3", b"abc"), (b"Transfer-Encoding: chunked", b"3\r\nabc\r\n0\r\n\r\n")],
)
def test_waitress_still_lets_its_body_buffer_be_replaced(framing, body):
    class Buffer(list):
        def getfile(self):
            return self

    assert getattr(HTTPChannel, "parser_class", None) is HTTPRequestParser, WAITRESS_CHANGED
    parser = HTTPRequestParser(Adjustments())
    parser.received(b"PUT /a HTTP/1.1\r\nX-User: ada\r\n" + framing + b"\r\n\r\n")
    assert hasattr(getattr(parser, "body_rcv", None), "buf"), WAITRESS_CHANGED
    parser.body_rcv.buf = ours = Buffer()
    parser.received(body)
    seen = parser.command, parser.path, parser.headers.get("X_USER"), b"".join(ours)
    assert seen == ("PUT", "/a", "ada", b"abc"), WAITRESS_CHANGED
    assert parser.get_body_stream() is ours, WAITRESS_CHANGED


def test_waitress_still_has_what_streaming_and_a_graceful_stop_use(tmp_path, monkeypatch):
    made, create = [], http_server.create_server

    def watched(*arguments, **options):
        made.append(create(*arguments, **options))
        wanted = ("channel_class", "active_channels", "task_dispatcher", "pull_trigger")
        assert all(hasattr(made[0], name) for name in wanted), WAITRESS_CHANGED
        return made[0]

    monkeypatch.setattr(http_server, "create_server", watched)
    with serving(Settings(data_dir=tmp_path, port=0)) as url:
        (client := SocketClient(url)).begin_upload(1_000, b"a,b\n")
        with suppress(AssertionError):
            wait_until(lambda: any(tmp_path.glob("incoming/*.upload")), 10)
        assert any(tmp_path.glob("incoming/*.upload")), WAITRESS_CHANGED
        [channel] = made[0].active_channels.values()
        wanted = ("request", "requests", "total_outbufs_len", "handle_close")
        assert all(hasattr(channel, name) for name in wanted), WAITRESS_CHANGED
        client.close()
