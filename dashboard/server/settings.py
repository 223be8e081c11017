"""The server's settings, and the rules that refuse an unsafe or senseless combination."""

import ipaddress
import os
import re
import sys
from dataclasses import dataclass, field
from pathlib import Path

from recommender import (
    DATABASE_ROWS,
    DATABASE_SECONDS,
    READ_SECONDS,
    ChartfitError,
    PostgresAddress,
    parse_palette,
    without_addresses,
)

KB, MB, GB, TB = 10**3, 10**6, 10**9, 10**12
DEFAULT_PORT = 8050
# A worker takes about half of this before it has read anything.
LEAST_READ_MEMORY = 200 * MB
_UNITS = {"": 1, "k": KB, "m": MB, "g": GB, "t": TB}

Network = ipaddress.IPv4Network | ipaddress.IPv6Network


def default_data_dir() -> Path:
    """Where this operating system keeps an application's data for one person."""
    if sys.platform == "win32":
        base = os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local"
    elif sys.platform == "darwin":
        base = Path.home() / "Library" / "Application Support"
    else:
        base = os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share"
    return Path(base) / "chartfit"


def parse_bytes(text: str) -> int:
    """The number of bytes in a size such as "500MB", "1.5 G" or "4096"."""
    match = re.fullmatch(r"(\d+(?:\.\d+)?)\s*([kmgt]?)b?", text.strip().lower())
    if not match:
        raise ChartfitError(f"{text!r} is not a size. Write it like 500MB or 2GB.")
    return int(float(match[1]) * _UNITS[match[2]])


def spell_bytes(size: int) -> str:
    """A size as a person would write it: "12.5 MB"."""
    for unit, name in ((TB, "TB"), (GB, "GB"), (MB, "MB"), (KB, "kB")):
        if size >= unit * 0.9995:
            return f"{size / unit:.3g} {name}"
    return f"{size} bytes"


def parse_address(text: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    """The IP address that `text` spells, if any; an IPv4 address inside IPv6 is unwrapped."""
    try:
        address = ipaddress.ip_address(text.strip().strip("[]"))
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def is_loopback(host: str) -> bool:
    """Whether only this machine can reach `host`. Names are not looked up: they can change."""
    address = parse_address(host)
    return host.lower() == "localhost" if address is None else address.is_loopback


@dataclass(frozen=True)
class DatabaseSetting:
    """A connection by the `name` that users see. Without `tables`, all are offered."""

    name: str
    address: PostgresAddress
    tables: tuple[str, ...] = ()


@dataclass(frozen=True)
class Settings:
    """Everything an administrator can choose. `chartfit serve --help` explains each."""

    host: str = "127.0.0.1"
    port: int | None = None
    data_dir: Path = field(default_factory=default_data_dir)
    files: tuple[Path, ...] = ()
    publish: Path | None = None
    url_prefix: str = ""
    password: str | None = field(default=None, repr=False)
    user_header: str | None = None
    open: bool = False
    trusted_proxies: tuple[str, ...] = ()
    allowed_hosts: tuple[str, ...] = ()
    max_upload: int = 2 * GB
    max_disk: int = 20 * GB
    max_disk_per_user: int | None = None
    cache: int = 2 * GB
    read_memory: int | None = None
    read_timeout: float = READ_SECONDS
    job_timeout: float = 300
    threads: int = 32
    scheduler: str | None = None
    log_level: str | None = None
    databases: tuple[DatabaseSetting, ...] = ()
    database_max_rows: int = DATABASE_ROWS
    database_timeout: float = DATABASE_SECONDS
    colours: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "data_dir", Path(self.data_dir).expanduser().absolute())
        object.__setattr__(self, "url_prefix", _clean_prefix(self.url_prefix))
        if self.colours is not None:
            object.__setattr__(self, "colours", parse_palette(self.colours))
        self._check_access()
        self._check_folders()
        self.proxy_networks()
        if self.read_memory is not None and self.read_memory < LEAST_READ_MEMORY:
            raise ChartfitError(
                f"No file could be read in {spell_bytes(self.read_memory)}. "
                f"Give --read-memory at least {spell_bytes(LEAST_READ_MEMORY)}."
            )
        if len({database.name for database in self.databases}) < len(self.databases):
            raise ChartfitError("Two databases have one name. Give each its own: NAME=ADDRESS.")

    @property
    def local(self) -> bool:
        """No way of letting people in was chosen, so only this machine is served."""
        return not (self.password or self.user_header or self.open)

    @property
    def user_quota(self) -> int | None:
        """What one user may keep. The only user of a local app may fill the directory."""
        if self.max_disk_per_user is not None:
            return self.max_disk_per_user
        return None if self.local else self.max_disk // 4

    @property
    def dataset_cache(self) -> int:
        """The part of `cache` for open datasets. The rest is for counts and layouts."""
        return self.cache * 7 // 8

    def proxy_networks(self) -> list[Network]:
        """The addresses whose word on the user and the client's address is taken."""
        named = self.trusted_proxies or (("127.0.0.1", "::1") if self.user_header else ())
        try:
            return [ipaddress.ip_network(proxy, strict=False) for proxy in named]
        except ValueError as error:
            raise ChartfitError(
                f"--trusted-proxy takes an address or a network such as 10.0.0.0/24: {error}."
            ) from None

    def _check_access(self) -> None:
        if self.password is not None and not self.password.strip():
            raise ChartfitError("The password is empty. Give one, or leave the setting out.")
        if sum(map(bool, (self.password, self.user_header, self.open))) > 1:
            raise ChartfitError("Choose only one of a password, --user-header and --open.")
        if self.user_header and not re.fullmatch(r"[A-Za-z0-9-]+", self.user_header):
            raise ChartfitError(
                "--user-header takes a header name of letters, digits and hyphens, "
                "such as X-Remote-User."
            )
        if self.local and not is_loopback(self.host):
            raise ChartfitError(
                f"On {self.host or 'every address'}, other machines could reach Chartfit and "
                "its data, so say who may come in: set a password (--password-file or "
                "CHARTFIT_PASSWORD), name the header in which your reverse proxy passes the "
                "user (--user-header), or let everyone in with --open."
            )

    def _check_folders(self) -> None:
        for path in map(str, (*self.files, self.publish or ".")):
            if without_addresses(path) != path and not os.path.exists(path):
                raise ChartfitError("An address is no file. Give it as --database NAME=ADDRESS.")
        for file in self.files:
            if not Path(file).exists():
                raise ChartfitError(f"There is no file {file}. Check its name and folder.")
        if self.publish is None:
            return
        published, data = Path(self.publish).resolve(), self.data_dir.resolve()
        if not published.is_dir():
            raise ChartfitError(f"--publish takes a folder, and {self.publish} is not one.")
        if data.is_relative_to(published) or published.is_relative_to(data / "uploads"):
            raise ChartfitError(
                "The published folder would show everyone the uploads in the data directory. "
                "Keep --publish and --data-dir apart."
            )


def _clean_prefix(prefix: str) -> str:
    parts = [part for part in prefix.split("/") if part]
    if not all(re.fullmatch(r"[\w~-][\w.~-]*", part, re.ASCII) for part in parts):
        raise ChartfitError(
            f"--url-prefix takes a path of letters, digits, '-' and '_', such as /chartfit, "
            f"not {prefix!r}."
        )
    return "".join(f"/{part}" for part in parts)
