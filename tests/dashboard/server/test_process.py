"""The server as an administrator meets it: real sockets, processes and signals."""

import socket
import subprocess
import sys
from contextlib import closing

import psutil
import pytest

from dashboard.app import create_app, serving
from dashboard.server.http_server import Server
from dashboard.server.settings import Settings
from recommender import ChartfitError
from tests.dashboard.server.clients import (
    ROOT,
    TABLE,
    SocketClient,
    accepts_connections,
    clean_environment,
    page_text,
    server_process,
    upload,
    wait_until,
)

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


def arriving(data_dir):
    return list((data_dir / "incoming").iterdir())


def test_serve_refuses_a_public_address_with_one_message(tmp_path):
    # A documentation address that no machine has: even a broken rule could not listen on it.
    flags = ["--host", "192.0.2.7", "--data-dir", str(tmp_path / "data")]
    command = [sys.executable, "-m", "dashboard", "serve", *flags]
    done = subprocess.run(
        command, cwd=ROOT, env=clean_environment(), capture_output=True, text=True
    )
    assert done.returncode == 2
    assert "--open" in done.stderr and "Traceback" not in done.stderr
    assert not (tmp_path / "data").exists()


def test_a_file_on_the_command_line_is_the_first_page(tmp_path):
    (tmp_path / "people.csv").write_bytes(TABLE)
    settings = Settings(data_dir=tmp_path / "data", port=0, files=(tmp_path / "people.csv",))
    server = Server(create_app(settings))
    server.stop()
    server.run()
    assert not accepts_connections(server.url)
    page = page_text(server.app.server.test_client(), server.first_page().removeprefix(server.url))
    assert "people.csv" in page and "/chart?" in page and str(tmp_path) not in page


def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        settings = Settings(data_dir=tmp_path, port=taken.getsockname()[1])
        with pytest.raises(ChartfitError, match="in use"), serving(settings):
            pass


@posix
def test_a_kill_in_mid_upload_loses_nothing_and_a_stop_finishes_the_upload(tmp_path):
    with server_process(tmp_path) as server:
        ada, slow = SocketClient(server.url), SocketClient(server.url)
        ref = upload(ada)
        slow.begin_upload(10**6, TABLE)
        wait_until(lambda: arriving(tmp_path))
        server.kill()
    with server_process(tmp_path) as server:
        assert arriving(tmp_path) == []
        assert [folder.name for folder in (tmp_path / "uploads").iterdir()] == [ref]
        cookies, ada, slow = ada.cookies, SocketClient(server.url), SocketClient(server.url)
        ada.cookies = cookies
        assert "people.csv" in page_text(ada, "/")
        assert "weight" in page_text(ada, f"/chart?data={ref}&technique=scatter&size=400x300")

        slow.begin_upload(len(TABLE), TABLE[:100])
        wait_until(lambda: arriving(tmp_path))
        server.terminate()
        wait_until(lambda: not accepts_connections(server.url))
        slow.connection.send(TABLE[100:])
        assert slow.connection.getresponse().status == 201
        assert server.wait(60) == 0
    assert [path.read_bytes() for path in tmp_path.glob("uploads/*/original/*")] == [TABLE] * 2


@pytest.mark.skipif(sys.platform != "linux", reason="sets the limits of a running process")
def test_a_large_upload_is_not_held_in_memory_and_a_failing_write_is_explained(tmp_path):
    def megabytes(count):
        return (b"1,2\n" * 250_000 for _ in range(count))

    with server_process(tmp_path) as server, closing(SocketClient(server.url)) as client:
        ref, process = upload(client), psutil.Process(server.pid)
        before, peak = process.memory_info().rss, [0]

        def watched(chunks):
            for chunk in chunks:
                peak[0] = max(peak[0], process.memory_info().rss)
                yield chunk

        large = upload(client, watched(megabytes(100)))
        assert max(peak[0], process.memory_info().rss) - before < 25e6
        [stored] = tmp_path.glob(f"uploads/{large}/original/*")
        assert stored.stat().st_size == 10**8
        stored.unlink()

        # From here the kernel refuses to let a file grow past 2 MB, as a full disk would.
        process.rlimit(psutil.RLIMIT_FSIZE, (2 * 10**6, 2 * 10**6))
        refused = client.put("/api/upload?name=large.csv", data=megabytes(5))
        assert refused.status_code == 507 and "disk is full" in refused.json["error"]
        assert arriving(tmp_path) == []
        assert (tmp_path / "uploads" / ref / "original/data.csv").read_bytes() == TABLE
        assert upload(client) != ref


def test_a_refused_upload_gets_its_message_and_takes_no_room(tmp_path):
    with serving(Settings(data_dir=tmp_path, port=0, max_upload=10**6)) as url:
        client = SocketClient(url)
        asked = client.get("/api/upload?bytes=3000000")
        for body in (bytes(3 * 10**6), iter([bytes(10**6)] * 3)):
            sent = client.put("/api/upload?name=large.csv", data=body)
            assert (sent.status_code, sent.json) == (asked.status_code, asked.json)
        assert asked.status_code == 413 and "1 MB" in asked.json["error"]
        assert arriving(tmp_path) == []


def test_an_upload_without_credentials_never_touches_the_disk(tmp_path):
    with serving(Settings(data_dir=tmp_path, port=0, password="sesame")) as url:
        untouched = (tmp_path / "incoming").stat().st_mtime_ns
        answer = SocketClient(url).put("/api/upload?name=a.csv", data=bytes(3 * 10**6))
        assert answer.status_code == 401
        assert (tmp_path / "incoming").stat().st_mtime_ns == untouched


def test_an_upload_under_way_holds_its_room_until_its_sender_leaves(tmp_path):
    settings = Settings(data_dir=tmp_path, port=0, max_disk=10**6)
    with serving(settings) as url:
        slow, other = SocketClient(url), SocketClient(url)
        slow.begin_upload(600_000, TABLE)
        wait_until(lambda: other.get("/api/upload?bytes=600000").status_code == 507)
        with serving(settings):  # in one process, servers share the directory's lock
            assert arriving(tmp_path), "a second server swept away a living upload"
        slow.close()
        wait_until(lambda: not arriving(tmp_path))
        assert other.get("/api/upload?bytes=600000").status_code == 200


def test_the_wsgi_entry_point_takes_its_settings_from_the_environment(tmp_path):
    script = (
        "from werkzeug.test import Client; from dashboard.wsgi import application;"
        "print([Client(application).get(p).status_code for p in ('/c/health', '/c/')])"
    )
    variables = clean_environment(
        CHARTFIT_DATA_DIR=str(tmp_path), CHARTFIT_PASSWORD="sesame", CHARTFIT_URL_PREFIX="c"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, env=variables)
    assert printed.strip() == b"[200, 401]"
    assert (tmp_path / "chartfit.json").exists()
