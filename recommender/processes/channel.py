"""Messages between a process and its worker: pickles, with large buffers sent as they are.

Arrow's and numpy's memory goes into the pipe and out of it without being copied or parsed.
"""

import io
import pickle
import struct
from typing import IO, Any

_COUNT = struct.Struct("<Q")
# A smaller buffer travels inside the pickle.
LARGE_BUFFER = 32_768


def send(pipe: IO[bytes], message: Any) -> None:
    """Nothing is written if `message` cannot be pickled."""
    buffers: list[memoryview] = []
    places: dict[tuple[int, int], int] = {}
    order: list[int] = []

    def inline(buffer: pickle.PickleBuffer) -> bool:
        raw = buffer.raw()
        if raw.nbytes < LARGE_BUFFER:
            return True
        # The chunks of an Arrow column may be slices of one buffer, or share a dictionary.
        order.append(places.setdefault((_address(raw), raw.nbytes), len(buffers)))
        if order[-1] == len(buffers):
            buffers.append(raw)
        return False

    body = pickle.dumps(message, protocol=5, buffer_callback=inline)
    head = pickle.dumps((len(body), [raw.nbytes for raw in buffers], order))
    pipe.write(_COUNT.pack(len(head)) + head)
    pipe.write(body)
    pipe.writelines(buffers)
    pipe.flush()


def receive(pipe: IO[bytes]) -> Any:
    """The next message. Raises EOFError if the other side has gone."""
    (length,) = _COUNT.unpack(_filled(pipe, bytearray(_COUNT.size)))
    length, sizes, order = pickle.loads(_filled(pipe, bytearray(length)))
    body = _filled(pipe, bytearray(length))
    buffers = [_filled(pipe, _allocated(size)) for size in sizes]
    return pickle.load(_Frames(body), buffers=[buffers[at] for at in order])


class _Frames(io.BytesIO):
    """A read in Python for each frame lets other threads run while a long pickle is loaded."""

    def read(self, size: int | None = -1) -> bytes:
        return super().read(size)


def _filled(pipe: Any, buffer: Any) -> Any:
    rest = memoryview(buffer)
    while rest.nbytes:
        if not (count := pipe.readinto(rest)):
            raise EOFError
        rest = rest[count:]
    return buffer


def _address(raw: memoryview) -> int:
    import numpy as np

    return np.frombuffer(raw, np.uint8).ctypes.data


def _allocated(size: int) -> Any:
    """Unlike a bytearray, it is not filled with zeros while the interpreter is held."""
    import numpy as np

    return np.empty(size, np.uint8)
