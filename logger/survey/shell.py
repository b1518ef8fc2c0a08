"""Commands that are safe to paste into this system's shell."""

import os
import re
import shlex
from collections.abc import Iterable

_BARE = re.compile(r"[\w+=:./-]+")
_BARE_ON_WINDOWS = re.compile(r"[\w+=:./\\-]+")
# Inside double quotes, these still mean something to a POSIX shell.
_LIVE_IN_QUOTES = re.compile(r'["$`\\!]')


def command_line(words: Iterable[object], windows: bool = os.name == "nt") -> str:
    """Double quotes are used where they will do, since a report may be read on another system.

    >>> command_line(["tieback", "check", "R&D 2.db"])
    'tieback check "R&D 2.db"'
    """
    return " ".join(map(_for_command_prompt if windows else _for_posix, map(str, words)))


def _for_posix(word: str) -> str:
    if _BARE.fullmatch(word):
        return word
    return shlex.quote(word) if _LIVE_IN_QUOTES.search(word) else f'"{word}"'


def _for_command_prompt(word: str) -> str:
    """It expands %NAME% even inside quotes, so each percent sign goes outside them, escaped."""
    if _BARE_ON_WINDOWS.fullmatch(word):
        return word
    return "^%".join(f'"{_inside_quotes(part)}"' for part in word.split("%"))


def _inside_quotes(text: str) -> str:
    """Backslashes before a quote are doubled. So is a quote, which leaves what follows quoted."""
    return re.sub(r'(\\+)(?="|\Z)', r"\1\1", text).replace('"', '""')
