"""Whether another program has a port open. Two readers each get some of the bytes of a line.

Only Linux tells. Windows never lets two programs open a port.
"""

import os
import sys
from contextlib import suppress
from pathlib import Path

_IN_OPEN = 0x20  # of inotify(7)


class SharedPort(OSError):
    def __init__(self, message: str, data: bytes = b"") -> None:
        super().__init__(message)
        self.data = data  # what was read meanwhile; bytes may be missing from it


def other_readers(device: str, but_process: int | None = None) -> list[str]:
    """Names and process numbers. Only root is shown the programs of other users."""
    if sys.platform != "linux":
        return []
    real, readers = os.path.realpath(device), []
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):  # it has ended, or is another user's
            if process.name != str(but_process) and _may_read(process, real):
                name = (process / "comm").read_text(errors="replace").strip()
                readers.append(f"{name} (process {process.name})")
    return readers


def _may_read(process: Path, device: str) -> bool:
    may_read = False
    for number in os.listdir(process / "fd"):
        with suppress(FileNotFoundError):  # closed meanwhile
            link = f"{process}/fd/{number}"
            target = os.readlink(link)
            if target == device and os.path.samefile(link, device):
                may_read |= not int(_details(process, number)["flags"], 8) & os.O_WRONLY
            elif target.endswith("/ptmx"):
                # Whoever has a pseudo-terminal's other end plays the instrument, as socat does.
                index = _details(process, number).get("tty-index")
                if device == f"/dev/pts/{index}":
                    return False
    return may_read


def _details(process: Path, number: str) -> dict[str, str]:
    lines = (process / "fdinfo" / number).read_text().splitlines()
    return {key: value.strip() for key, _, value in (line.partition(":") for line in lines)}


class OpeningWatch:
    """Notices any later opening of a device, however brief and whoever does it."""

    def __init__(self, device: str) -> None:
        self._events = -1
        if sys.platform == "linux":
            import ctypes

            library = ctypes.CDLL(None)
            self._events = library.inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC)
            library.inotify_add_watch(self._events, os.fsencode(device), _IN_OPEN)

    def was_opened(self) -> bool:
        try:
            events = os.read(self._events, 4096)
        except OSError:  # none, or the system has no such watch
            return False
        # Each has four 32-bit numbers, of which the second is its kind.
        return any(kind & _IN_OPEN for kind in memoryview(events).cast("I")[1::4])

    def close(self) -> None:
        events, self._events = self._events, -1
        if events >= 0:
            os.close(events)
