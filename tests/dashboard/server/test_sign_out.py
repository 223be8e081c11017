"""Signing out, personal keys, and the way back to one's work."""

import re
import time
from pathlib import Path

import pytest

from dashboard.server.context import services
from tests.dashboard.server.clients import act, page_text, upload
from tests.dashboard.server.test_access import sign_in

RELEASED_KEY = "0123456789abcdef" * 2


def session_of(answer):
    cookies = answer.headers.getlist("Set-Cookie")
    return next(one.split(";")[0] for one in cookies if one.startswith("chartfit_session"))


def status(server, cookie, method="GET", path="/"):
    client = server.test_client(use_cookies=False)
    return client.open(path, method=method, headers={"Cookie": cookie}).status_code


def test_a_session_that_was_signed_out_stays_ended_and_others_go_on(make_app):
    server = make_app(password="sesame")
    ada, bob = server.test_client(), server.test_client()
    replaced, ended, other = (session_of(sign_in(client)) for client in (ada, ada, bob))
    ada.post("/logout")
    # Base64 has several spellings of one signature.
    spellings = [replaced, ended, ended + "=", ended[:-1] + chr(ord(ended[-1]) + 1)]
    assert {status(server, cookie) for cookie in spellings} == {401}
    restarted = make_app(password="sesame")
    assert {status(restarted, cookie) for cookie in spellings} == {401}
    assert status(restarted, other) == 200


def test_a_session_of_the_released_version_works_until_it_is_signed_out(make_app, monkeypatch):
    server = make_app(password="sesame")
    with monkeypatch.context() as patch:
        patch.setattr("dashboard.server.sessions.new_id", lambda: "in")
        cookie = session_of(sign_in(server.test_client()))
    assert status(server, cookie) == 200
    assert status(server, cookie, "POST", "/logout") == 303
    assert status(server, cookie) == 401


def test_signing_out_works_on_a_disk_that_takes_nothing(make_app, monkeypatch, caplog):
    def full(*_, **__):
        raise OSError(28, "No space left on device")

    server = make_app(password="sesame")
    first, second = (session_of(sign_in(server.test_client())) for _ in range(2))
    with monkeypatch.context() as patch:
        patch.setattr(Path, "touch", full)
        assert status(server, first, "POST", "/logout") == 303
    assert status(server, first) == 401 and "sign-out" in caplog.text
    status(server, second, "POST", "/logout")
    assert status(make_app(password="sesame"), first) == 401


def test_sign_outs_are_forgotten_once_their_sessions_have_expired(make_app, tmp_path):
    folder = tmp_path / "data" / "signed-out"
    client = make_app(password="sesame").test_client()
    folder.mkdir()
    old, recent = (folder / f"{int(time.time()) - days * 86_400}-in" for days in (31, 29))
    for path in (old, recent, folder / ".DS_Store"):
        path.touch()
    sign_in(client)
    client.post("/logout")
    assert recent.exists() and not old.exists()


def test_the_next_person_has_nothing_and_the_key_brings_the_work_back(make_app):
    browser = make_app(password="sesame").test_client()
    sign_in(browser)
    ref = upload(browser, name="salaries.csv")
    key = browser.get_cookie("chartfit_key").value
    assert key not in browser.post("/logout", follow_redirects=True).text

    sign_in(browser)
    assert "salaries.csv" not in page_text(browser, "/saved")
    assert "Only the person" in act(browser, "delete_upload", {"id": ref})["refusal"]
    browser.post("/logout")

    for password, given, code in (("wrong", key, 401), ("sesame", key[::-1], 400)):
        refused = browser.post("/login", data={"password": password, "key": given})
        assert refused.status_code == code and "Set-Cookie" not in refused.headers
    browser.post("/login", data={"password": "sesame", "key": f" {key.upper()} "})
    assert "salaries.csv" in page_text(browser, "/saved")


@pytest.mark.parametrize("released", [False, True])
def test_a_mistyped_key_is_refused_and_changes_nothing(make_app, released):
    server = make_app()
    first, second = server.test_client(), server.test_client()
    if released:
        first.set_cookie("chartfit_key", RELEASED_KEY)
    act(first, "new_board", {"name": "Weekly"})
    upload(second, name="mine.csv")
    key = first.get_cookie("chartfit_key").value
    for at in range(32):
        typed = f"{key[:at]}{int(key[at], 16) ^ 1:x}{key[at + 1 :]}"
        refused = second.post("/api/key", data={"key": typed})
        assert refused.status_code == 400 and "mistyped" in refused.json["error"]
    assert "mine.csv" in page_text(second, "/saved")
    assert second.post("/api/key", data={"key": key}).status_code == 303
    assert "Weekly" in page_text(second, "/saved")


def test_a_new_key_is_taken_before_it_owns_anything(make_app):
    server = make_app()
    first, second = server.test_client(), server.test_client()
    first.get("/")
    key = first.get_cookie("chartfit_key").value
    assert second.post("/api/key", data={"key": key}).status_code == 303


@pytest.mark.parametrize("settings", [{}, {"user_header": "X-User"}])
def test_the_saved_page_shows_the_start_of_the_owner_hash(make_app, settings):
    server = make_app(**settings)
    client = server.test_client()
    client.environ_base["HTTP_X_USER"] = "ada"
    owner = services(server).store.entry(upload(client)).owner
    assert re.search(rf'"{owner[:8]}"', page_text(client, "/saved"))
    told = client.get("/api/identity").json
    assert told["id"] == owner[:8] and (told["key"] is None) == bool(settings)
