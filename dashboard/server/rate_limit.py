"""The limit on wrong passwords."""

import ipaddress
import math
import threading
import time
from collections import deque
from collections.abc import Callable

from dashboard.server.settings import parse_address

WINDOW_SECONDS = 60
PER_CLIENT = 5
# Bounds both the guesses from many addresses at once and the memory that they take.
IN_ALL = 100


class LoginRateLimiter:
    """An attempt counts as wrong until it is forgiven, so parallel guesses gain nothing."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._recent: deque[tuple[float, str]] = deque()
        self._lock = threading.Lock()

    def begin(self, client: str) -> int:
        """Count an attempt and return 0, or return the seconds that the client must wait."""
        now, source = self._clock(), _source(client)
        with self._lock:
            while self._recent and self._recent[0][0] <= now - WINDOW_SECONDS:
                self._recent.popleft()
            own = [moment for moment, who in self._recent if who == source]
            if len(own) >= PER_CLIENT:
                return math.ceil(own[0] + WINDOW_SECONDS - now)
            if len(self._recent) >= IN_ALL:
                return math.ceil(self._recent[0][0] + WINDOW_SECONDS - now)
            self._recent.append((now, source))
            return 0

    def forgive(self, client: str) -> None:
        """Take back the client's last attempt: it was right."""
        source = _source(client)
        with self._lock:
            if own := [attempt for attempt in self._recent if attempt[1] == source]:
                self._recent.remove(own[-1])


def _source(client: str) -> str:
    """One IPv6 machine commonly holds a whole /64."""
    address = parse_address(client)
    if address is not None and address.version == 6:
        return str(ipaddress.ip_network((int(address), 64), strict=False))
    return str(address or client)
