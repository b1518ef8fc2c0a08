"""What a file reader is given, and what it gives back. Readers see bytes, never paths."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, tzinfo
from typing import Any

from tieback.drivers.readings import Reading

UNUSED = "unused"  # as in --column unused=Rise+Fall
VALUE = "value"  # as in --column value=Radon: its figures are kept, and are nothing that we know


@dataclass(frozen=True)
class Hints:
    """What the user and the survey can add to a file."""

    name: str  # the file's name without its ending; it names a sounding that has no other
    survey_zone: tzinfo
    now_s: float  # stamps rows that have neither date nor time
    zone: tzinfo | None = None  # --timezone: it overrides whatever the file says
    day: date | None = None  # --date: the first day, where the file lacks it or its year
    day_first: bool | None = None  # --date-order
    crs: str | None = None
    instrument: str | None = None  # --instrument
    # --column, ours to theirs. Under UNUSED are the columns not to use, with + between them.
    columns: Mapping[str, str] = field(default_factory=dict)
    remark_lines: Collection[int] = ()  # --remarks: titles and footnotes that change no value
    role: str | None = None  # --role: base or rover
    # K of electrodes A, B, M and N. With it, a sheet's own K can show its array or its MN.
    geometric_factor_m: Callable[..., float] | None = None
    planned: bool | None = None  # --planned or --measured: what its stations' positions are

    def k_m(self, electrodes: Sequence[Sequence[float] | None]) -> float:
        """NaN where they have no geometric factor."""
        with suppress(ValueError):
            return (
                abs(self.geometric_factor_m(*electrodes)) if self.geometric_factor_m else math.nan
            )
        return math.nan


@dataclass(frozen=True)
class Question:
    """A guess that a reader made, or rows that it could not take. It stays in `check`."""

    kind: str  # such as "heading-word", "guessed-array" or "damaged-rows"
    message: str  # what was found, and what it was taken for
    answer: str  # what settles it: an option of `tieback import`, or a change to the file
    lines: tuple[int, ...] = ()
    rival: str = ""  # the SHA-256 of a file that it contradicts; to undo that one answers it


@dataclass(frozen=True)
class ColumnUse:
    """What one column of a sheet was taken for."""

    number: int  # from 1, as --column counts
    heading: str
    taken_for: str | None  # a name that --column knows, or "value"; None if it is not used
    unit: str = ""  # the one its figures were read in
    table: str = ""  # which one, in a file of several


@dataclass
class Contents:
    """What a file holds of one instrument, or of none.

    `readings` may be a generator, and each has its `line`. The importer looks at `stations`,
    `left_out`, `warnings`, `questions` and `columns` after the last reading, so a generator may
    add to them.
    """

    readings: Iterable[Reading] = ()
    instrument: str | None = None  # the file's own name for it; --instrument overrides it
    kind: str | None = None
    role: str = "rover"
    table: Sequence[Sequence[float]] | None = None  # a gravimeter's calibration
    stations: dict[str, dict[str, Any]] = field(default_factory=dict)  # given values, by name
    left_out: list[str] = field(default_factory=list)  # each says what, and why
    warnings: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    columns: list[ColumnUse] = field(default_factory=list)
    kept: str = ""  # what results will read from the stored file itself, such as "2 loading sites"
    table_days: tuple[date | None, date | None] = (None, None)  # the first and last day of `table`
    # Where stations are meant to be: latitude, longitude, and height or None. No result uses it.
    planned: dict[str, tuple[float, float, float | None]] = field(default_factory=dict)
    factor: tuple[float, int] | None = None  # mGal for a division of the dial, and its line


@dataclass(frozen=True)
class Format:
    name: str  # for --format
    summary: str
    recognises: Callable[[str], bool]  # given the text of the first 64 kB; never raises
    # Raises InputError, beginning "line N: " where a row is to blame. The importer names the file.
    read: Callable[[bytes, Hints], Sequence[Contents]]
