"""What the resistivity meters' files have in common: four electrodes and one value to a row."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, time

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.arrays import Place, place_details
from tieback.drivers.files.format import Contents, Hints, Question
from tieback.drivers.files.formats._damage import DamagedRows, missing_rows
from tieback.drivers.files.formats._rows import seconds
from tieback.drivers.readings import Reading

_MISSING = ("", "-", "--", "*", "nan", "-nan", "n/a")
_LARGEST = 1e15  # beyond this is a marker, not a measurement
_REMOTE_M = 9_999_999.0  # a Syscal's marker
_FURTHEST_M = 5e7  # beyond any map grid


@dataclass
class Line:
    """Gathers one file's measurements as readings."""

    hints: Hints
    name: str
    damage: DamagedRows
    instrument: str | None = None
    warnings: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    _readings: list[Reading] = field(default_factory=list)
    _empty_lines: list[int] = field(default_factory=list)
    _places: set[tuple[float, ...]] = field(default_factory=set)

    def add(
        self,
        line: int,
        electrodes: list[Place],
        clock: datetime | None,
        resistance_ohm: float | None = None,
        flags: str = "",
        **figures: float | None,
    ) -> None:
        """`electrodes` are A, B, M and N. `figures` are details, such as `stated_ohm_m`."""
        voltage_v, current_a = figures.get("voltage_v"), figures.get("current_a")
        if resistance_ohm is None and voltage_v is not None and current_a:
            resistance_ohm = voltage_v / current_a
        quantity, value = "resistance", resistance_ohm
        if value is None and current_a != 0:
            quantity, value = "apparent_resistivity", figures.pop("stated_ohm_m", None)
        if value is None or abs(value) > _LARGEST:
            self._empty_lines.append(line)
            return
        self._places.update(tuple(one) for one in electrodes if one)
        given = {key: one for key, one in figures.items() if one is not None}
        self._readings.append(
            Reading(
                quantity,
                value,
                self._time_s(clock),
                typed.name(self.name[:80], "a line"),
                clock.isoformat(" ") if clock else None,
                flags=flags if clock else f"{flags} no-time".strip(),
                details={**place_details(electrodes), **given},
                line=line,
            )
        )

    def expect(self, count: float | None) -> None:
        """Compare the number of rows with the number that the header states."""
        rows = len(self._readings) + len(self._empty_lines) + len(self.damage)
        if count is None or count == rows:
            return
        message = f"the header counts {count:.0f} rows, but the file holds {rows}"
        if rows < count:
            self.questions.append(missing_rows(message))
        else:
            self.warnings.append(message)

    def contents(self) -> list[Contents]:
        if empty := self._empty_lines:
            rows = typed.counted(len(empty), "row")
            self.left_out.append(f"{rows} with no value or no current, first at line {empty[0]}")
        if len({one[:2] for one in self._places}) < len(self._places) / 2:
            message = (
                "its electrodes stand one above another, as in boreholes; K is that for the "
                "surface, so the resistivities worked out from resistances are wrong"
            )
            answer = "export its resistances to a program that models buried electrodes"
            self.questions.append(Question("buried-electrodes", message, answer))
        part = Contents(self._readings, self.instrument, "resistivity")
        part.warnings, part.left_out = self.warnings, self.left_out
        sound_count = len(self._readings) + len(self._empty_lines)
        part.questions = self.damage.questions(sound_count) + self.questions
        return [part]

    def _time_s(self, clock: datetime | None) -> float:
        if clock is None:
            if self.hints.day is None:
                return self.hints.now_s
            clock = datetime.combine(self.hints.day, time(12))
        return seconds(clock, self.hints.zone or self.hints.survey_zone)


def figure(row: Mapping[str, str], *names: str, scale: float = 1.0) -> float | None:
    """The first of these columns that the row has, times `scale`; None if it holds no value."""
    name, text = next(((name, row[name]) for name in names if name in row), ("", ""))
    if text.lower() in _MISSING or "inf" in text.lower() or not text.strip("*"):
        return None
    value = typed.printed_number(text, name)
    # Rounded, since a stray last digit would hide how the source rounded it.
    return (
        None if abs(value) > _LARGEST else value if scale == 1 else float(f"{value * scale:.15g}")
    )


def place(cells: Sequence[str]) -> Place:
    """From x, y and z. Meters mark a remote electrode with infinity, or an absurd distance."""
    if cells[0].lower() in _MISSING:
        raise InputError("an electrode's position is missing")
    x, y, z = (figure({"a position": cell}, "a position") for cell in cells)
    if x is None or _REMOTE_M in (abs(x), abs(y or 0)) or max(abs(x), abs(y or 0)) > _FURTHEST_M:
        return None
    return [x, y or 0.0, z or 0.0]


def places(row: Mapping[str, str], column: str) -> list[Place]:
    """A, B, M and N from columns named after a pattern, such as `{electrode}({axis})`.

    None at all if one is missing, which must not pass for a remote electrode.
    """
    cells = [
        [row.get(column.format(electrode=electrode, axis=axis), "") for axis in "xyz"]
        for electrode in "abmn"
    ]
    return [] if any(x.lower() in _MISSING for x, _, _ in cells) else [*map(place, cells)]


def numbered_place(text: str, known: Mapping[int, Place]) -> Place:
    """Electrodes count from 1, and 0 is remote."""
    number = whole(text, "an electrode's number")
    if number and number not in known:
        raise InputError(f"electrode {number} is not among the {len(known)} that have a position")
    return known[number] if number else None


def whole(text: str, what: str) -> int:
    value = typed.printed_number(text, what, 0, 1e9)
    if not value.is_integer():
        raise InputError(f"{what}: {text} is not a whole number")
    return int(value)
