import re

import pytest

from dashboard.app import create_app
from dashboard.server.rate_limit import IN_ALL, PER_CLIENT, LoginRateLimiter
from dashboard.server.settings import Settings
from tests.dashboard.server.clients import CALLBACKS, TABLE, page_text, upload

BROWSER = {"Accept": "text/html"}
# From the ranges reserved for documentation; they appear only in made-up request headers.
ELSEWHERE, PROXY = "192.0.2.7", "198.51.100.1"


def sign_in(client, password="sesame", query="", **request):
    return client.post(f"/login{query}", data={"password": password}, **request)


@pytest.mark.parametrize("prefix", ["", "/charts"])
@pytest.mark.parametrize(
    ("way_in", "status"), [({"password": "sesame"}, 401), ({"user_header": "X-User"}, 403)]
)
def test_every_registered_route_refuses_a_request_without_credentials(
    tmp_path, way_in, status, prefix
):
    app = create_app(Settings(data_dir=tmp_path, url_prefix=prefix, **way_in))
    client, walked = app.server.test_client(), set()
    for rule in app.server.url_map.iter_rules():
        if rule.endpoint in ("health", "login"):
            continue
        path = prefix + re.sub(r"<any\((\w+)[^>]*>", r"\1", rule.rule)
        for method in rule.methods:
            for headers in ({}, BROWSER):
                address = re.sub(r"<[^>]+>", "1", path)
                answer = client.open(address, method=method, data=TABLE, headers=headers)
                assert answer.status_code == status, f"{method} {rule}"
                assert "Set-Cookie" not in answer.headers
        walked.add(rule.rule)
    assert {"/", CALLBACKS, "/_dash-layout", "/api/upload", "/assets/<path:filename>"} <= walked
    for output in app.callback_map:
        assert client.post(prefix + CALLBACKS, json={"output": output}).status_code == status
    assert not list((tmp_path / "uploads").iterdir())
    assert client.get(f"{prefix}/health").json == {"status": "ok"}


def test_a_route_added_later_is_guarded_too(make_app):
    server = make_app(password="sesame")
    server.add_url_rule("/media/one", "media", lambda: "private")
    client = server.test_client()
    assert client.get("/media/one").status_code == 401
    sign_in(client)
    assert client.get("/media/one").text == "private"


def test_signing_in_returns_to_the_link_that_was_opened(make_app):
    client = make_app(password="sesame", url_prefix="/charts").test_client()
    link = "/charts/chart?data=abc&column=a%26b"
    action = re.search(r'action="([^"]+)"', client.get(link, headers=BROWSER).text)[1]
    assert client.post(action, data={"password": "sesame"}).location == link
    assert client.get(link).status_code == 200
    client.post("/charts/logout")
    assert client.get(link).status_code == 401


@pytest.mark.parametrize("wanted", ["//a.example", "/%5Ca.example", "https://a.example", "/%09/a"])
def test_signing_in_never_leads_to_another_site(make_app, wanted):
    client = make_app(password="sesame").test_client()
    assert sign_in(client, query=f"?next={wanted}").location == "/"


def test_a_session_survives_a_restart_but_not_a_new_password(make_app):
    cookie = sign_in(make_app(password="sesame").test_client()).headers["Set-Cookie"].split(";")[0]

    def status(password, cookie):
        client = make_app(password=password).test_client(use_cookies=False)
        return client.get("/", headers={"Cookie": cookie}).status_code

    assert status("sesame", cookie) == 200
    assert status("sesame", cookie[:-3]) == status("barley", cookie) == 401


def test_wrong_passwords_are_limited_for_each_address(make_app):
    client = make_app(password="sesame").test_client()
    claims = ({"X-Forwarded-For": f"192.0.2.{n}"} for n in range(PER_CLIENT + 1))
    statuses = [sign_in(client, "wrong", headers=claim).status_code for claim in claims]
    assert statuses == [401] * PER_CLIENT + [429]
    refused = sign_in(client)
    assert refused.status_code == 429 and 0 < int(refused.headers["Retry-After"]) <= 60
    assert sign_in(client, environ_base={"REMOTE_ADDR": ELSEWHERE}).status_code == 303


def test_behind_a_trusted_proxy_one_user_cannot_lock_out_the_others(make_app):
    client = make_app(password="sesame", trusted_proxies=("127.0.0.1",)).test_client()
    for n in range(PER_CLIENT):
        sign_in(client, "wrong", headers={"X-Forwarded-For": f"192.0.2.{n}, {ELSEWHERE}"})
    assert sign_in(client, headers={"X-Forwarded-For": ELSEWHERE}).status_code == 429
    assert sign_in(client, headers={"X-Forwarded-For": "192.0.2.8"}).status_code == 303


def test_the_limit_passes_with_time_and_bounds_all_addresses_together():
    now = [0.0]
    attempts = LoginRateLimiter(lambda: now[0])
    assert not any(attempts.begin(f"2001:db8::{n}") for n in range(PER_CLIENT))
    assert attempts.begin("2001:db8::ffff") == 60
    assert not any(attempts.begin(f"192.0.2.{n}") for n in range(IN_ALL - PER_CLIENT))
    now[0] = 45
    assert attempts.begin(PROXY) == 15
    now[0] = 60
    assert attempts.begin("2001:db8::1") == 0


def test_right_passwords_are_never_limited(make_app):
    client = make_app(password="sésame").test_client()
    assert {sign_in(client, "sésame").status_code for _ in range(3 * PER_CLIENT)} == {303}


def test_the_user_header_counts_only_from_a_trusted_proxy(make_app):
    client = make_app(user_header="X-User", trusted_proxies=("198.51.100.0/24",)).test_client()

    def status(address, **headers):
        return client.get("/", headers=headers, environ_base={"REMOTE_ADDR": address}).status_code

    assert status(PROXY, **{"X-User": "ada"}) == 200
    assert status(PROXY, **{"X-User": " "}) == 403
    assert status(ELSEWHERE, **{"X-User": "ada", "X-Forwarded-For": PROXY}) == 403
    assert status("127.0.0.1", **{"X-User": "ada"}) == 403


def test_a_proxy_user_keeps_their_uploads_in_any_browser(make_app):
    server = make_app(user_header="X-User")

    def browser_of(name):
        client = server.test_client()
        client.environ_base["HTTP_X_USER"] = name
        return client

    upload(browser_of("ada"), name="salaries.csv")
    assert "salaries.csv" in page_text(browser_of("ada"), "/")
    assert "salaries.csv" not in page_text(browser_of("bob"), "/")


def test_without_a_way_in_no_other_machine_is_served_even_through_a_proxy(make_app):
    client = make_app().test_client()
    assert client.get("/").status_code == 200
    assert client.get("/", environ_base={"REMOTE_ADDR": ELSEWHERE}).status_code == 403
    assert client.get("/", headers={"X-Forwarded-For": ELSEWHERE}).status_code == 403
    opened = make_app(open=True).test_client()
    assert opened.get("/", environ_base={"REMOTE_ADDR": ELSEWHERE}).status_code == 200


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:8050", 200),
        ("127.0.0.1:8050", 200),
        ("[::1]:8050", 200),
        ("Charts.Example:443", 200),
        ("other.example", 400),
        ("localhost.other.example", 400),
        ("other.example@localhost", 400),
        ("[", 400),
    ],
)
def test_only_known_host_names_are_answered(make_app, host, status):
    client = make_app(allowed_hosts=("charts.example",)).test_client(use_cookies=False)
    assert client.get("/", environ_overrides={"HTTP_HOST": host}).status_code == status


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://localhost"}, 201),
        ({"Origin": "https://charts.example", "Sec-Fetch-Site": "same-origin"}, 201),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://localhost:9999"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
    ],
)
def test_another_site_cannot_write(make_app, headers, status):
    client = make_app().test_client()
    assert client.put("/api/upload?name=a.csv", data=TABLE, headers=headers).status_code == status


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_cookies_are_hidden_from_scripts_and_other_sites(make_app, scheme):
    client = make_app(password="sesame").test_client()
    headers = {"X-Forwarded-Proto": scheme}
    for answer in (sign_in(client, headers=headers), client.get("/", headers=headers)):
        cookie = answer.headers["Set-Cookie"]
        assert "HttpOnly" in cookie and "SameSite=Lax" in cookie
        assert ("Secure" in cookie) == (scheme == "https")


def test_a_personal_key_brings_saved_work_to_another_browser(make_app, tmp_path):
    server = make_app()
    first, second = server.test_client(), server.test_client()
    upload(first, name="salaries.csv")
    key = first.get_cookie("chartfit_key").value
    assert "salaries.csv" not in page_text(second, "/")
    assert second.post("/api/key", data={"key": "short"}).status_code == 400
    assert second.post("/api/key", data={"key": key}).status_code == 303
    assert "salaries.csv" in page_text(second, "/")
    assert not any(key in record.read_text() for record in tmp_path.rglob("*.json"))
