"""Writing a file for the user: whole or not at all, and never over a survey."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tieback.drivers.errors import InputError

_DATABASE_MARK = b"SQLite format 3\0"
_COMPANION = re.compile(r"-(wal|shm|lock|journal)$", re.IGNORECASE)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    require_writable(path)
    with written_whole(path) as scratch:
        yield scratch


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Give a scratch path with the same ending, which becomes `path` if the block succeeds."""
    scratch = path.with_name(f".part-{os.getpid()}-{path.name}")
    try:
        yield scratch
        with scratch.open("r+b") as written:
            os.fsync(written.fileno())
        scratch.replace(path)
    except OSError as error:
        remedy = "; if another program has it open, close that" * isinstance(error, PermissionError)
        raise InputError(f"{path} was not written: {error.strerror or error}{remedy}") from error
    finally:
        scratch.unlink(missing_ok=True)


def require_writable(path: Path) -> None:
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}")
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not an ordinary file; name one to write")
    if _is_database(path) or _is_database(Path(_COMPANION.sub("", str(path)))):
        raise InputError(f"{path} belongs to a survey or other database; choose another name")


def is_companion(path: Path) -> bool:
    """Whether it is named as one of the files that lie beside an open survey."""
    return bool(_COMPANION.search(path.name))


def _is_database(path: Path) -> bool:
    if not path.is_file():
        return False
    if Path(f"{path.resolve()}-wal").exists():
        return True  # it may be open, and on POSIX closing it here would drop SQLite's locks
    with path.open("rb") as file:
        return file.read(len(_DATABASE_MARK)) == _DATABASE_MARK
