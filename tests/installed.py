"""Checks that an installed Chartfit works away from the checkout, with no optional extra.

python -m tests.installed          builds the wheel (through the sdist) and installs it
python -m tests.installed --git    installs the last commit with `pip install git+file://...`
"""

import json
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
import venv
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def run(folder, *command, status=0):
    done = subprocess.run(command, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True)
    assert done.returncode == status, f"{command}\n{done.stdout}\n{done.stderr}"
    return done


def install(folder, from_git):
    if from_git:
        package = f"git+{CHECKOUT.as_uri()}"
    else:
        run(folder, sys.executable, "-m", "build", "--outdir", folder, CHECKOUT)
        (package,) = folder.glob("*.whl")
    venv.create(folder / "venv", with_pip=True)
    scripts = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
    run(folder, scripts / "pip", "install", "--no-compile", package)
    return scripts / "chartfit"


def check_commands(folder, chartfit):
    lines = [f"{row * 0.37:.2f},{row * row % 101 / 7:.2f},{'abc'[row % 3]}" for row in range(200)]
    (folder / "table.csv").write_text("\n".join(["x,y,group", *lines]))
    assert json.loads(run(folder, chartfit, "profile", "table.csv", "--json").stdout)["rows"] == 200
    ranked = json.loads(run(folder, chartfit, "recommend", "table.csv", "--json").stdout)
    assert ranked["recommended"]
    run(folder, chartfit, "profile", "table.csv", "--engine", "duckdb")
    run(folder, chartfit, "chart", "table.csv", "scatter", "--out", "chart.html")
    assert "Plotly.newPlot" in (folder / "chart.html").read_text(encoding="utf-8")


def check_missing_extras_are_named(folder, chartfit):
    for extra, arguments in {
        "images": ["chart", "table.csv", "scatter", "--out", "chart.png"],
        "cluster": ["profile", "table.csv", "--engine", "dask"],
    }.items():
        refusal = run(folder, chartfit, *arguments, status=2).stderr
        assert "pip install" in refusal and f"[{extra}]" in refusal, refusal


def fetch(address):
    with DIRECT.open(address, timeout=30) as response:
        return response.read()


def first_page(address, server):
    for _ in range(240):
        assert server.poll() is None, "chartfit serve stopped"
        try:
            return fetch(address).decode()
        except OSError:
            time.sleep(0.5)
    raise AssertionError("chartfit serve did not answer")


def check_dashboard(folder, chartfit):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address = f"http://127.0.0.1:{port}"
    command = [chartfit, "serve", "--no-browser", "--port", str(port), "--data-dir", "data"]
    server = subprocess.Popen(command, cwd=folder, env=ENVIRONMENT)
    try:
        assert re.search(r"/assets/[^\"]+\.css", first_page(address, server)), "no style sheet"
        for asset in (CHECKOUT / "assets").rglob("*.*"):
            served = fetch(f"{address}/{asset.relative_to(CHECKOUT).as_posix()}")
            assert served == asset.read_bytes(), f"{asset.name} is not served as written"
        assert json.loads(fetch(f"{address}/_dash-layout"))
    finally:
        server.terminate()
        server.wait()


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        chartfit = install(folder, from_git="--git" in sys.argv)
        for check in (check_commands, check_missing_extras_are_named, check_dashboard):
            check(folder, chartfit)
            print(f"ok: {check.__name__.removeprefix('check_').replace('_', ' ')}")


if __name__ == "__main__":
    main()
