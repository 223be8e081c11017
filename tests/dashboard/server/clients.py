"""Talks to the dashboard as its pages do, through Flask's test client or a real socket."""

import http.client
import json
import os
import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from http.cookies import SimpleCookie
from pathlib import Path
from urllib.parse import urlsplit

from click.testing import CliRunner

from dashboard.cli import main
from dashboard.links import View
from recommender import ChartSpec

ROOT = Path(__file__).parents[3]
TABLE = b"height,weight,team\n" + b"".join(
    b"%d.5,%d.25,%s\n" % (150 + n * 7 % 41, 50 + n * 11 % 37, (b"red", b"blue")[n % 2])
    for n in range(60)
)
CALLBACKS = "/_dash-update-component"


@dataclass
class Answer:
    status_code: int
    headers: http.client.HTTPMessage
    data: bytes

    @property
    def json(self):
        return json.loads(self.data)


class SocketClient:
    """One user of a live server: a kept-alive connection and its cookies."""

    def __init__(self, url, headers=None):
        self.address = urlsplit(url)
        self.headers = headers or {}
        self.cookies = SimpleCookie()
        self.connection = http.client.HTTPConnection(self.address.netloc, timeout=120)

    def open(self, method, path, data=None, headers=None):
        cookies = "; ".join(f"{name}={morsel.value}" for name, morsel in self.cookies.items())
        headers = {"Cookie": cookies, **self.headers, **(headers or {})}
        self.connection.request(method, self.address.path + path, data, headers)
        response = self.connection.getresponse()
        for cookie in response.headers.get_all("Set-Cookie", []):
            self.cookies.load(cookie)
        return Answer(response.status, response.headers, response.read())

    def get(self, path, **request):
        return self.open("GET", path, **request)

    def put(self, path, **request):
        return self.open("PUT", path, **request)

    def post(self, path, **request):
        return self.open("POST", path, **request)

    def begin_upload(self, size, first_bytes):
        """Announce `size` bytes and send only the first of them."""
        self.connection.putrequest("PUT", f"{self.address.path}/api/upload?name=slow.csv")
        self.connection.putheader("Content-Length", size)
        self.connection.endheaders(first_bytes)

    def close(self):
        self.connection.close()


def view_of(ref, technique, columns=(), size=None, **parts):
    """A chart of columns that the technique arranges itself."""
    return View(ref, ChartSpec(technique, {"columns": columns}, size=size, **parts))


def upload(client, content=TABLE, name="people.csv"):
    answer = client.put(f"/api/upload?name={name}", data=content)
    assert answer.status_code == 201, answer.data
    return answer.json["ref"]


def callback_body(source, target, data):
    return json.dumps(
        {
            "output": f"{target}.data",
            "outputs": {"id": target, "property": "data"},
            "inputs": [{"id": source, "property": "data", "value": data}],
            "changedPropIds": [f"{source}.data"],
        }
    )


def call(client, source, target, data):
    headers = {"Content-Type": "application/json"}
    answer = client.post(CALLBACKS, data=callback_body(source, target, data), headers=headers)
    assert answer.status_code == 200, answer.data
    return answer.json["response"][target]["data"]


def ask(client, address, **request):
    """One answer to a request for the page at `address`, finished or not."""
    path, _, query = address.partition("?")
    data = {"path": path, "search": f"?{query}", "tab": str(id(client)), "serial": 1, "shown": {}}
    return call(client, "request", "response", {**data, "window": [1280, 900], **request})


def finished(client, address, **request):
    """The last answer for a page, with the `address` that it has moved to by then."""
    while True:
        answer = ask(client, address, settled=True, **request)
        if "redirect" in answer:
            address = answer["redirect"]
        elif answer.get("again"):
            time.sleep(0.02)
        else:
            return answer | {"address": address}


def fetch(client, address):
    """A thumbnail or a download, once it is ready."""
    while (answer := client.get(address)).status_code == 202:
        time.sleep(0.02)
    return answer


def page_text(client, address):
    """The finished page at `address`, as the JSON of its components."""
    answer = finished(client, address)
    parts = [answer["frame"], *answer["regions"]]
    return json.dumps([json.loads(part["json"]) for part in parts], ensure_ascii=False)


def act(client, name, value, address="/saved"):
    path, _, query = address.partition("?")
    data = {"name": name, "value": value, "serial": 1, "path": path, "search": f"?{query}"}
    while "progress" in (outcome := call(client, "action", "outcome", data)):
        pass
    return outcome


def accepts_connections(url):
    address = urlsplit(url)
    with socket.socket() as probe:
        return probe.connect_ex((address.hostname, address.port)) == 0


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)


def clean_environment(**variables):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("CHARTFIT_")}
    return {**inherited, **variables}


@contextmanager
def server_process(data_dir, *flags, log=None, **variables):
    """`chartfit serve` in a process of its own, on a free loopback port, with its `url`."""
    command = [sys.executable, "-m", "dashboard", "serve", "--no-browser", "--port", "0"]
    with subprocess.Popen(
        [*command, "--data-dir", str(data_dir), *flags],
        cwd=ROOT,
        env=clean_environment(**variables),
        stdout=subprocess.PIPE,
        stderr=log,
        text=True,
    ) as process:
        try:
            process.url = re.search(r"http://\S+", process.stdout.readline())[0].rstrip("/")
            yield process
        finally:
            process.kill()


def admin(data_dir, *arguments, input=None):
    command = ["admin", *arguments, "--data-dir", str(data_dir)]
    return CliRunner().invoke(main, command, input=input, catch_exceptions=False)


def snapshot(folder):
    """Differs once anything in the folder was made, removed or written."""
    return {
        path: (path.stat().st_mtime_ns, path.is_file() and path.read_bytes())
        for path in folder.rglob("*")
    }
