import base64
import re
from html import unescape
from urllib.parse import urlencode

from dashboard.app import serving
from dashboard.server.settings import Settings
from tests.dashboard.server.clients import TABLE, SocketClient, page_text, upload
from tests.dashboard.server.nginx import nginx_before


def signed_in(url, name, **headers):
    token = base64.b64encode(f"{name}:{name}".encode()).decode()
    return SocketClient(url, {"Authorization": f"Basic {token}", **headers})


def test_users_named_by_nginx_work_under_a_prefix_and_apart(tmp_path):
    settings = Settings(
        data_dir=tmp_path / "data", port=0, url_prefix="/chartfit", user_header="X-Remote-User"
    )
    with serving(settings) as url, nginx_before(url, tmp_path / "nginx", ["ada", "bob"]) as proxy:
        assert SocketClient(url).get("/").status_code == 403
        assert SocketClient(proxy, {"X-Remote-User": "ada"}).get("/").status_code == 401

        ada = signed_in(proxy, "ada", Origin=proxy.removesuffix("/chartfit"))
        for link in re.findall(r'(?:src|href)="([^"]+)"', ada.get("/").data.decode()):
            assert link.startswith("/chartfit/")
            assert ada.get(link.removeprefix("/chartfit")).status_code == 200
        assert ada.get("/chart?pick=" + "x" * 30_000).status_code == 200
        upload(ada, TABLE + b"170.5,70.25,red\n" * 200_000, "salaries.csv")
        assert "salaries.csv" in page_text(signed_in(proxy, "ada"), "/chartfit/")
        posing = signed_in(proxy, "bob", **{"X-Remote-User": "ada"})
        assert "salaries.csv" not in page_text(posing, "/chartfit/")


def test_signing_in_from_a_link_of_any_length_leads_back_to_it(tmp_path):
    settings = Settings(
        data_dir=tmp_path / "data", port=0, url_prefix="/chartfit", password="sesame"
    )
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    with serving(settings) as url, nginx_before(url, tmp_path / "nginx") as proxy:
        for length in (100, 1_400, 3_300, 4_500, 60_000):
            client, link = SocketClient(proxy), "/chart?" + "a=%2F&" * (length // 6)
            page = client.get(link, headers={"Accept": "text/html"}).data.decode()
            action = unescape(re.search(r'action="/chartfit([^"]+)"', page)[1])
            hidden = re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', page)
            fields = {name: unescape(value) for name, value in hidden} | {"password": "sesame"}
            answer = client.post(action, data=urlencode(fields), headers=form)
            assert answer.status_code in (200, 303), length
            onward = answer.headers["Location"] or unescape(
                re.search(r'content="0; url=([^"]+)"', answer.data.decode())[1]
            )
            assert onward == f"/chartfit{link}"
            assert client.get(link).status_code == 200
