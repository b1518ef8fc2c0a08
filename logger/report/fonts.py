"""Fonts for names in scripts that matplotlib's own font lacks, such as Thai or Chinese."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

from matplotlib.artist import Artist
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import FontEntry, findfont, findSystemFonts, fontManager
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator

_OWN = "DejaVu Sans"
_REGULAR_WEIGHT = 400


def choose_fonts(figure: Figure) -> tuple[str, ...]:
    """Give each text the installed fonts that it needs. Returns the texts that still lack one."""
    lacking = []
    for text in _texts(figure):
        letters = {one for one in text.get_text() if not (one.isascii() or one.isspace())}
        families = {_family_with(letter) for letter in letters}
        if others := sorted(one for one in families if one and one != _OWN):
            text.set_fontfamily([_OWN, *others])
        if None in families:
            lacking.append(text.get_text())
    return tuple(dict.fromkeys(sorted(lacking, key=len)))


def _texts(artist: Artist) -> Iterator[Text]:
    """Without the ticks that are only numbers: to ask for them is to make them, which is slow."""
    if isinstance(artist, Text):
        yield artist
    elif isinstance(artist, Axis) and not isinstance(artist.get_major_locator(), FixedLocator):
        yield artist.label
    else:
        for child in artist.get_children():
            yield from _texts(child)


@contextmanager
def without_glyph_warnings() -> Iterator[None]:
    """Matplotlib warns of each letter apart, with a line of its own source."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|.* does not support .* natively")
        yield


@cache
def _family_with(letter: str) -> str | None:
    if ord(letter) in _codes(findfont(_OWN)):
        return _OWN
    return next((one.name for one in _installed() if ord(letter) in _codes(one.fname)), None)


def _is_plain(font: FontEntry) -> bool:
    return font.style == "normal" and font.weight == _REGULAR_WEIGHT


@cache
def _installed() -> list[FontEntry]:
    """A plain sans-serif first. Matplotlib's own list lacks any that came after its first run."""
    for path in set(findSystemFonts()) - {one.fname for one in fontManager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):
            fontManager.addfont(path)
    # A last-resort font has a box for every letter.
    real = (one for one in fontManager.ttflist if not re.search("(?i)last ?resort", one.name))
    return sorted(real, key=lambda one: (not _is_plain(one), "Sans" not in one.name, one.name))


@cache
def _codes(path: str) -> frozenset[int]:
    with suppress(OSError, RuntimeError):  # it may be damaged, or gone since it was listed
        return frozenset(FT2Font(path).get_charmap())
    return frozenset()
