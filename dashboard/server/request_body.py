"""Takes over waitress's buffering of request bodies.

Waitress reads a whole body into the temporary folder, which is often memory, before the app sees
the request. Here an upload is checked as soon as its headers are in, and goes straight to the data
directory. A refused body is read and thrown away, as a browser shows no answer sent before that.

Waitress has no public hook for this. tests/dashboard/server/test_platforms.py checks each internal
that is used here and in http_server.py.
"""

import io
from collections.abc import Callable
from typing import Any

from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from werkzeug import Request

from dashboard.server.disk import Disk
from dashboard.server.gate import Gate
from dashboard.server.identity import owner_of
from dashboard.server.settings import MB
from dashboard.server.upload_buffer import UploadBuffer
from recommender import ChartfitError

UPLOAD_PATH = "/api/upload"
# Callbacks carry settings and selections, never data.
LARGEST_MESSAGE = 8 * MB
# The sign-in form may hold a link of 64 kB, which form encoding can make three times as long.
_LARGEST_FORM = 200_000


class _Body:
    """What waitress expects of a buffer, and WSGI of `wsgi.input`. This one keeps nothing."""

    size = 0

    def __len__(self) -> int:
        return self.size

    def __bool__(self) -> bool:
        return True

    def append(self, chunk: bytes) -> None:
        self.size += len(chunk)

    def getfile(self) -> Any:
        return self

    def read(self, _size: int = -1) -> bytes:
        return b""

    def close(self) -> None:
        """There is nothing to release."""


class _Message(_Body):
    """Keeps the first `limit` bytes in memory. The app refuses a longer body by its length."""

    def __init__(self, limit: int) -> None:
        self._limit, self._kept = limit, io.BytesIO()

    def append(self, chunk: bytes) -> None:
        super().append(chunk)
        if self.size <= self._limit:
            self._kept.write(chunk)

    def getfile(self) -> io.BytesIO:
        self._kept.seek(0)
        return self._kept


class SpooledBody(_Body):
    """An upload written to the data directory as it arrives, or the reason why it was not."""

    def __init__(self, disk: Disk, expected: int | None, owner: str) -> None:
        self._outcome: UploadBuffer | ChartfitError
        try:
            self._outcome = UploadBuffer(disk, expected, owner)
        except ChartfitError as refusal:
            self._outcome = refusal

    def append(self, chunk: bytes) -> None:
        super().append(chunk)
        if isinstance(self._outcome, UploadBuffer):
            try:
                self._outcome.append(chunk)
            except ChartfitError as refusal:
                self.close()
                self._outcome = refusal

    def incoming(self) -> UploadBuffer:
        if isinstance(self._outcome, ChartfitError):
            raise self._outcome
        return self._outcome

    def close(self) -> None:
        if isinstance(self._outcome, UploadBuffer):
            self._outcome.close()


class _Parser(HTTPRequestParser):
    def __init__(self, adj: Any, body_for: Callable[["_Parser"], _Body]) -> None:
        super().__init__(adj)
        self._body_for = body_for

    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.body_rcv is not None:
            self.body_rcv.buf = self._body_for(self)


def channel_class(gate: Gate, disk: Disk) -> type[HTTPChannel]:
    """Waitress's class for a connection, with our buffers in place of its own."""
    upload_paths = (UPLOAD_PATH, gate.settings.url_prefix + UPLOAD_PATH)

    class Channel(HTTPChannel):
        def parser_class(self, adj: Any) -> _Parser:
            return _Parser(adj, self._body_for)

        def handle_close(self) -> None:
            if self.request is not None:  # the client left in mid-upload
                self.request.close()
            super().handle_close()

        def _body_for(self, parser: _Parser) -> _Body:
            environ = {f"HTTP_{name}": value for name, value in parser.headers.items()}
            environ |= {"REQUEST_METHOD": parser.command, "REMOTE_ADDR": self.addr[0]}
            request = Request(environ)
            if gate.denial(request):
                return _Message(_LARGEST_FORM)  # enough for the sign-in form
            if parser.command == "PUT" and parser.path in upload_paths:
                owner = owner_of(request, gate.proxy_user(request))
                return SpooledBody(disk, parser.content_length or None, owner)
            return _Message(LARGEST_MESSAGE)

    return Channel
