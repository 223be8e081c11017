"""PostgreSQL addresses. The password is split off at once, and goes to the driver alone.

libpq's own parser quotes a malformed address in its errors, and takes the rest of a password with
an `@` or a `/` for the host. So it is given keywords, never the address.
"""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote, unquote

from recommender.errors import ChartfitError

EXAMPLE = "postgresql://user@host:5432/database"
# With the spellings of SQLAlchemy and JDBC.
_SCHEME = r"(?:jdbc:)?postgres(?:ql)?(?:\+\w+)?://"
_SECRET = ("password", "sslpassword")
_KEYWORDS = (
    *_SECRET,
    *("host", "hostaddr", "port", "dbname", "user", "passfile", "service", "options"),
    *("connect_timeout", "client_encoding", "application_name", "fallback_application_name"),
    *("keepalives", "keepalives_idle", "keepalives_interval", "keepalives_count"),
    *("tcp_user_timeout", "target_session_attrs", "load_balance_hosts", "requirepeer"),
    *("sslmode", "sslnegotiation", "sslcert", "sslkey", "sslcertmode", "sslrootcert", "sslcrl"),
    *("sslcrldir", "sslsni", "ssl_min_protocol_version", "ssl_max_protocol_version"),
    *("channel_binding", "require_auth", "gssencmode", "gsslib", "gssdelegation", "krbsrvname"),
)
_HOST = re.compile(r"(?:\[([\w:.%]+)\]|([\w.%-]*))(?::(\d{0,5}))?")
_PASSWORD_KEYWORD = re.compile(r"(?i)(?:password|pwd)\s*=")
# One slash is what is left of an address that was taken for a path.
_ANY_ADDRESS = re.compile(r"(?is)\b[a-z][\w+]{1,30}:(?://|/(?=.*@)).*|\b(?:password|pwd)\s*=.*")


class PostgresAddress:
    """A parsed `postgresql://` address. As text it has no password."""

    def __init__(self, text: str) -> None:
        if not (scheme := re.match(_SCHEME, text := text.strip(), re.IGNORECASE)):
            raise _malformed("it does not start with postgresql://")
        keywords = _parsed(text[scheme.end() :])
        self._secrets = {key: keywords.pop(key) for key in _SECRET if key in keywords}
        if any(map(_PASSWORD_KEYWORD.search, keywords.values())):
            raise _malformed("its parameters must follow a ? and be joined by &")
        if not re.fullmatch(r"[\d,]*", keywords.get("port", "")):
            raise _malformed("its port is not a number")
        self.keywords: Mapping[str, str] = keywords

    def __str__(self) -> str:
        rest = dict(self.keywords)
        user, database = (quote(rest.pop(key, ""), safe="") for key in ("user", "dbname"))
        place = ""
        if re.fullmatch(r"[\w.-]+", rest.get("host", "")) and "," not in rest.get("port", ""):
            place = ":".join(rest.pop(key) for key in ("host", "port") if key in rest)
        query = "&".join(f"{key}={quote(value, safe='/,')}" for key, value in rest.items())
        return f"postgresql://{user}{'@' * bool(user)}{place}/{database}{'?' * bool(query)}{query}"

    def __repr__(self) -> str:
        return f"PostgresAddress({str(self)!r})"

    def connection_string(self, **defaults: str) -> str:
        """For libpq, with the password. What it leaves out, libpq takes from `PG…` variables."""
        keywords = {**defaults, **self.keywords, **self._secrets, "client_encoding": "UTF8"}
        escaped = {key: re.sub(r"['\\]", r"\\\g<0>", value) for key, value in keywords.items()}
        return " ".join(f"{key}='{value}'" for key, value in escaped.items())


def is_address(source: object) -> bool:
    """Text with a line break is pasted cells, whatever it starts with."""
    return isinstance(source, str) and bool(re.fullmatch(rf"(?i)[ \t]*{_SCHEME}[^\r\n]*", source))


def without_addresses(text: str) -> str:
    """`text` up to the first thing that may hold a password. For messages that quote input."""
    return _ANY_ADDRESS.sub("(an address, not shown)", text)


def check_not_an_address(path: Path | None) -> None:
    """A missing file is refused by its name, which must then not be one with a password."""
    if path is not None and _ANY_ADDRESS.search(str(path)) and not os.path.exists(path):
        raise ChartfitError(
            f"This is neither a file nor an address that Chartfit reads, such as {EXAMPLE}. "
            "For another database, give the library an open connection and a query."
        )


def _parsed(text: str) -> dict[str, str]:
    """A password may hold a `?`, so the parameters start at the first that follows a location."""
    for end in (*(mark.start() for mark in re.finditer(r"\?(?=\w+=|$)", text)), len(text)):
        if (location := _location(text[:end])) is not None:
            written = location | _parameters(text[end + 1 :])
            return {key: _decoded(value) for key, value in written.items() if value.strip(",")}
    raise _malformed("its host, port or database cannot be made out")


def _location(text: str) -> dict[str, str] | None:
    credentials, _, place = text.rpartition("@")
    user, _, password = credentials.partition(":")
    servers, _, database = place.partition("/")
    hosts = [host for server in servers.split(",") if (host := _HOST.fullmatch(server))]
    if len(hosts) <= servers.count(",") or re.search(r"[/?]", user) or "?" in database:
        return None
    return {
        "user": user,
        "password": password,
        "host": ",".join(host[1] or host[2] for host in hosts),
        "port": ",".join(host[3] or "" for host in hosts),
        "dbname": database,
    }


def _parameters(text: str) -> dict[str, str]:
    found: dict[str, str] = {}
    last = ""
    for piece in text.split("&") if text else ():
        key, sign, value = piece.partition("=")
        if sign and key.lower() in _KEYWORDS:
            found[last := key.lower()] = value
        elif last in _SECRET:
            found[last] += f"&{piece}"
        else:
            raise _malformed("it has a parameter that PostgreSQL does not know")
    return found


def _decoded(value: str) -> str:
    with suppress(UnicodeError):  # A per cent sign that was meant as one.
        value = unquote(value, errors="strict")
    if re.search("[\0\ud800-\udfff]", value):
        raise _malformed("it holds a character that cannot be sent")
    return value


def _malformed(cause: str) -> ChartfitError:
    return ChartfitError(
        f"The database address cannot be used: {cause}. Write it like {EXAMPLE}, and "
        "percent-encode signs in the password, or give that in PGPASSWORD."
    )
