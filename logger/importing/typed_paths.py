"""What a shell does for the command, done for the screen."""

import glob
import os
from pathlib import Path

from tieback.drivers.errors import InputError

_MOST_LISTED = 200


def matching(text: str) -> list[Path]:
    """The files that a path or a pattern names."""
    if not (pattern := _plain(text)):
        raise InputError("type the path of a file")
    found = [] if os.path.exists(pattern) else sorted(glob.glob(pattern))
    return [Path(one) for one in found or [pattern]]


def complete(text: str) -> tuple[str, list[str]]:
    """The path as far as it is certain, and the names that it could go on to."""
    start = _plain(text)
    found = [
        one + os.sep * os.path.isdir(one) for one in sorted(glob.glob(f"{glob.escape(start)}*"))
    ]
    folder = len(start) - len(os.path.basename(start))
    return os.path.commonprefix(found) or text, [one[folder:] for one in found[:_MOST_LISTED]]


def column_pairs(text: str) -> dict[str, str]:
    """
    >>> column_pairs("Dial=A; station = Name")
    {'dial': 'A', 'station': 'Name'}
    """
    pairs = [part.partition("=") for part in text.split(";") if part.strip()]
    if not all(equals for _, equals, _ in pairs):
        raise InputError("write each column as OURS=THEIRS, such as dial=A")
    return {ours.strip().lower(): theirs.strip() for ours, _, theirs in pairs}


def _plain(text: str) -> str:
    """A path that is pasted or dragged in comes in quotes."""
    return os.path.expanduser(text.strip().strip("\"'"))
