import base64
import re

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
