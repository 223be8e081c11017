"""`chartfit serve`. Its options are also the one definition of the environment variables."""

import os
import signal
import sys
import threading
from pathlib import Path
from typing import Any

import click

from dashboard.cli.databases import Separated, parse_connections
from dashboard.server.memory import share_one_heap
from dashboard.server.settings import DEFAULT_PORT, Settings, parse_bytes, spell_bytes
from recommender import ChartfitError, without_addresses


def _option(flag: str, help: str, **details: Any) -> Any:
    variable = "CHARTFIT_" + flag.removeprefix("--").replace("-", "_").upper()
    return click.option(flag, envvar=variable, show_envvar=True, help=help, **details)


def _size_option(flag: str, help: str, default: int) -> Any:
    return _option(flag, f"{help} Default: {spell_bytes(default)}.", metavar="SIZE")


_PATH = click.Path(path_type=Path)


@click.command()
@click.argument("files", nargs=-1, type=_PATH, metavar="[FILE]...")
@_option("--host", f"The address to listen on. Default: {Settings.host}.", metavar="ADDRESS")
@_option(
    "--port",
    f"Default: the first free one from {DEFAULT_PORT}.",
    type=click.IntRange(0, 65535),
    metavar="PORT",
)
@_option("--data-dir", "Where uploads, saved views and boards are kept.", type=_PATH)
@_option("--no-browser", "Do not open a browser.", is_flag=True)
@_option("--publish", "A folder of datasets that every user may read.", type=_PATH)
@_option(
    "--database",
    "A PostgreSQL database whose tables every user may read; may be repeated. As a flag, a "
    "password in it shows in the process list.",
    multiple=True,
    type=Separated("\n"),
    metavar="NAME=ADDRESS",
)
@_option("--database-file", "A file with one NAME=ADDRESS on each line.", type=_PATH)
@_option(
    "--database-table",
    "Offer only this table of a database, such as shop=orders or shop=sales.*; may be repeated.",
    multiple=True,
    type=Separated(","),
    metavar="NAME=TABLE",
)
@_option(
    "--database-max-rows",
    f"The most rows to read of a table. Default: {Settings.database_max_rows:,}.",
    type=click.IntRange(1),
    metavar="N",
)
@_option(
    "--database-timeout",
    f"How long reading a table may take. Default: {Settings.database_timeout}.",
    type=click.FloatRange(0, min_open=True),
    metavar="SECONDS",
)
@_option("--password", "Ask for this password. As a flag it shows in the process list.")
@_option("--password-file", "Ask for the password in this file.", type=_PATH)
@_option("--user-header", "The header in which a reverse proxy names the user.", metavar="NAME")
@_option("--open", "Let in everyone who can reach the address.", is_flag=True)
@_option(
    "--trusted-proxy",
    "A reverse proxy's address or network; may be repeated.",
    multiple=True,
    metavar="ADDRESS",
)
@_option(
    "--allowed-host",
    "A host name by which users reach the server; may be repeated.",
    multiple=True,
    metavar="NAME",
)
@_option("--url-prefix", "Serve under this path, such as /chartfit.", metavar="PATH")
@_size_option("--max-upload", "The largest upload.", Settings.max_upload)
@_option(
    "--max-disk-per-user",
    "The most that one user may keep. Default: a quarter of --max-disk on a shared server.",
    metavar="SIZE",
)
@_size_option("--max-disk", "The most that the data directory may hold.", Settings.max_disk)
@_size_option("--cache", "Memory for open datasets, counts and layouts.", Settings.cache)
@_option(
    "--read-memory",
    "Memory for the files that are being read, all together. Default: half of the machine's, or "
    "of its container's.",
    metavar="SIZE",
)
@_option(
    "--read-timeout",
    "How long reading a file may take, or each GB of a larger one. "
    f"Default: {Settings.read_timeout}.",
    type=click.FloatRange(0, min_open=True),
    metavar="SECONDS",
)
@_option(
    "--job-timeout",
    f"How long a chart or a ranking may take. Default: {Settings.job_timeout}.",
    type=click.FloatRange(0, min_open=True),
    metavar="SECONDS",
)
@_option(
    "--threads",
    f"Requests answered at once. Default: {Settings.threads}.",
    type=click.IntRange(1, 512),
    metavar="N",
)
@_option("--scheduler", "Count on the Dask cluster at this address.", metavar="ADDRESS")
@_option(
    "--colours",
    'The organisation\'s colours, which charts then have by default: "#003366,#e87722".',
    metavar="COLOURS",
)
@_option(
    "--log-level",
    "Default: info on a shared server, else warning.",
    type=click.Choice(["debug", "info", "warning", "error"], case_sensitive=False),
)
def serve(**options: Any) -> None:
    """Start the dashboard, offering each FILE in it."""
    settings = _settings(options)
    share_one_heap()
    # Imported late so that --help, and a refusal to start, come at once.
    from dashboard.app import create_app
    from dashboard.runtime.scheduler import shorten_collections, switch_threads_often
    from dashboard.server import logs
    from dashboard.server.http_server import Server

    switch_threads_often()
    logs.to_standard_error(settings)
    server = Server(create_app(settings))
    shorten_collections()

    def stop(number: int, _frame: object) -> None:
        signal.signal(number, signal.SIG_DFL)  # a second signal stops at once
        server.stop()

    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, stop)
    click.echo(f"Chartfit is running at {server.url}/ (Ctrl+C stops it)")
    click.echo(f"Saved work is kept in {settings.data_dir}")
    if settings.local and not options["no_browser"] and _has_desktop():
        import webbrowser

        threading.Thread(target=webbrowser.open, args=[server.first_page()], daemon=True).start()
    server.run()


def _has_desktop() -> bool:
    """Without one, `webbrowser` would start a text browser in the server's own terminal."""
    signs = ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, signs))


def settings_from_environment() -> Settings:
    """The settings that `chartfit serve` would use if it were given no flags."""
    try:
        return _settings(serve.make_context("serve", []).params)
    except click.ClickException as error:
        raise ChartfitError(error.format_message()) from None


def _settings(options: dict[str, Any]) -> Settings:
    given = {name: value for name, value in options.items() if value is not None}
    del given["no_browser"]
    for name in {"max_upload", "max_disk", "max_disk_per_user", "cache", "read_memory"} & set(
        given
    ):
        given[name] = parse_bytes(given[name])
    if "password_file" in given:
        given["password"] = _read_secret(given.pop("password_file"), "password")
    connections = list(given.pop("database"))
    if "database_file" in given:
        connections += _read_secret(given.pop("database_file"), "database").split("\n")
    given["databases"] = parse_connections(connections, given.pop("database_table"))
    given["trusted_proxies"] = _listed(given.pop("trusted_proxy"))
    given["allowed_hosts"] = _listed(given.pop("allowed_host"))
    return Settings(**given)


def _listed(values: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(",".join(values).replace(",", " ").split())


def _read_secret(path: Path, what: str) -> str:
    try:
        return path.read_text(encoding="utf-8-sig").strip("\r\n")
    except (OSError, UnicodeError) as error:
        reason = getattr(error, "strerror", "it is not UTF-8 text")
        shown = without_addresses(str(path))
        raise ChartfitError(f"The {what} file {shown} cannot be read: {reason}.") from None
