"""Writing files for the user: whole or not at all, and never at the cost of another file.

A file that tieback did not write, or that has been edited since, is set aside under a new name.
To tell, the digest of each output is kept in the user's own folder for tieback.
"""

import hashlib
import os
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from itertools import count
from pathlib import Path

import click

from tieback.drivers.errors import InputError
from tieback.logger.survey.formats import printable

_DATABASE_MARK = b"SQLite format 3\0"
_COMPANION = re.compile(r"-(wal|shm|lock|journal)$", re.IGNORECASE)

# The finished scratch file of each path, while a `together` block is open.
_waiting: ContextVar[dict[Path, Path] | None] = ContextVar("waiting", default=None)


def _to_stderr(line: str) -> None:
    click.echo(printable(line), err=True)


@contextmanager
def together(say: Callable[[str], None] = _to_stderr) -> Iterator[dict[Path, Path]]:
    """All the files written in the block change at its end, or none does.

    `say` hears of each file that is set aside. An inner block joins the outer.
    """
    if (waiting := _waiting.get()) is not None:
        yield waiting
        return
    waiting = {}
    token = _waiting.set(waiting)
    try:
        yield waiting
        for path, aside in _put_in_place(waiting).items():
            say(f"warning: {path} was not as tieback wrote it, so it is kept as {aside.name}")
    finally:
        _waiting.reset(token)
        for scratch in waiting.values():
            scratch.unlink(missing_ok=True)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    require_writable(path)
    with written_whole(path) as scratch:
        yield scratch


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Give a scratch path with the same ending, which becomes `path` if the block succeeds."""
    scratch = path.with_name(f".part-{os.getpid()}-{path.name}")
    with together() as waiting, _naming(path):
        try:
            yield scratch
            with scratch.open("r+b") as written:
                os.fsync(written.fileno())
        except BaseException:
            scratch.unlink(missing_ok=True)
            raise
        waiting[path] = scratch


def _put_in_place(scratches: dict[Path, Path]) -> dict[Path, Path]:
    """Returns where each file was set aside. After a failure, every step is taken back."""
    digests, asides, replaced = {}, {}, []
    last = next(reversed(scratches), None)
    with ExitStack() as steps_back:
        for path, scratch in scratches.items():
            with _naming(path):
                digests[path] = _digest(scratch)
                if _is_foreign(path, digests[path]):
                    asides[path] = _free_name(path)
                    _move(path, asides[path], steps_back)
                elif path.exists() and path != last:  # nothing can fail after the last
                    replaced.append(path.with_name(f".old-{os.getpid()}-{path.name}"))
                    _move(path, replaced[-1], steps_back)
                scratch.replace(path)
                steps_back.callback(path.unlink)
        steps_back.pop_all()
    for old in replaced:
        with suppress(OSError):
            old.unlink()
    for path, digest in digests.items():
        # Without the record, the next output only sets this one aside.
        with suppress(OSError):
            _record_of(path).parent.mkdir(parents=True, exist_ok=True)
            _record_of(path).write_bytes(digest)
    return asides


def _move(path: Path, to: Path, steps_back: ExitStack) -> None:
    path.rename(to)
    steps_back.callback(to.rename, path)


def _is_foreign(path: Path, new_digest: bytes) -> bool:
    if not (path.is_file() and path.stat().st_size):
        return False
    own = [new_digest]
    with suppress(OSError):
        own.append(_record_of(path).read_bytes())
    return _digest(path) not in own


def _free_name(path: Path) -> Path:
    names = (f"{path.stem}.kept{f'-{n}' * (n > 1)}{path.suffix}" for n in count(1))
    return next(one for one in map(path.with_name, names) if not os.path.lexists(one))


def _record_of(path: Path) -> Path:
    home = os.environ.get("TIEBACK_HOME") or click.get_app_dir("tieback", roaming=False)
    name = os.fsencode(os.path.normcase(path.resolve()))
    return Path(home, "written", hashlib.sha256(name).hexdigest()[:32])


def _digest(path: Path) -> bytes:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = "; if another program has it open, close that" * isinstance(error, PermissionError)
        raise InputError(f"{path} was not written: {error.strerror or error}{remedy}") from error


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
