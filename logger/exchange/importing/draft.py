"""One file on its way into a survey: read, sifted, then saved or only shown."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import tzinfo
from itertools import groupby, islice
from typing import Any

from tieback.drivers.errors import InputError
from tieback.drivers.files.format import ColumnUse, Contents, Hints, Question
from tieback.drivers.readings import UNITS, Reading
from tieback.drivers.typed import counted
from tieback.logger.exchange.importing.attribution import attribute
from tieback.logger.exchange.importing.files import find_format, hints_to_json, working_formats
from tieback.logger.exchange.importing.later_values import LaterValues
from tieback.logger.exchange.importing.questions import as_records, stated
from tieback.logger.exchange.importing.saving import Saving
from tieback.logger.survey.findings import Caution
from tieback.logger.survey.formats import Column, Table, text_lines
from tieback.logger.survey.store.evidence import add_file
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.imports import Import, read_imports, record_import
from tieback.logger.survey.times import utc

_STATION_COST = 15  # saving a station's values takes as long as this many readings
_PLANNED_COST = 4
_ROWS = 5
# Two tables, so that each fits a screen of 80 columns.
_VALUE_COLUMNS = tuple(map(Column, ("line", "time", "station", "quantity", "value", "unit")))
_STAMP_COLUMNS = (
    Column("line"),
    Column("latitude", 6),
    Column("longitude", 6),
    Column("air_temperature_c", 1, "air °C"),
    Column("pressure_hpa", 2, "hPa"),
    *map(Column, ("gps_height_m", "flags", "details")),
)


class Draft:
    def __init__(
        self,
        store: Store,
        name: str,
        data: bytes,
        hints: Hints,
        format_name: str | None,
        progress: Callable[[int], None],
    ) -> None:
        self._store, self.name, self._data, self._hints = store, name, data, hints
        self._progress, self._was_told = progress, bool(format_name)
        self.sha256 = hashlib.sha256(data).hexdigest()
        reader = find_format(data, format_name)
        self.format = reader.name
        self.instruments: list[str | None] | None = None
        self._saving: Saving | None = None
        self._sifted: list[Iterable[Sequence[Reading]]] = []
        self._is_read, self._count_ahead = False, 0
        with self._naming_other_formats():
            self.parts = reader.read(data, hints)
        if hints.planned and not any(part.planned or part.left_out for part in self.parts):
            raise InputError("only a station list or GPX waypoints can be a plan")

    def read_ahead(self, most: int) -> None:
        """Parse it all now, so that the survey need not be locked meanwhile."""
        cost = 0
        for part in self.parts:
            remaining, held = iter(part.readings), []
            with self._naming_other_formats():
                while cost <= most and (batch := list(islice(remaining, 10_000))):
                    held += batch
                    cost += len(batch)
                    self._count_ahead += len(batch)
                    self._progress(self._count_ahead)
            part.readings = held
            cost += _STATION_COST * len(part.stations) + _PLANNED_COST * len(part.planned)
            if cost > most:
                raise InputError(
                    "it is so large that saving it would hold up the recording; "
                    "use tieback import once logging is over"
                )
        self._is_read = True

    def sift(self, compare: bool = True) -> None:
        """Find its instruments, and which readings are new. It takes no lock."""
        hints, progress = self._hints, None if self._is_read else self._progress
        names = self.instruments or attribute(self._store, self.parts, hints, self.format)
        saving = Saving(self._store, None, hints, progress, compare=compare)
        self.instruments, self._saving = names, saving
        for part, name in zip(self.parts, names, strict=True):
            batches = saving.sift(part, name) if name else iter(())
            self._sifted.append(list(batches) if self._is_read else batches)

    def save(self, later: LaterValues) -> Import:
        """Use it inside a transaction."""
        if self._saving is None:
            self.sift()
        saving, store = self._started(), self._store
        saving.evidence_id = add_file(store, self._hints.instrument, self.name, self._data)
        self._pass_on(later)
        record_import(
            store,
            saving.evidence_id,
            self.name,
            format=self.format,
            hints=hints_to_json(self._hints),
            instruments=self.instruments,
            summary=self.summary(),
            repeats=saving.read - saving.added,
            questions=as_records(self._questions()),
            span_s=saving.span_s,
        )
        return read_imports(store)[-1]

    def rehearse(self, later: LaterValues) -> list[str]:
        """Lines that show how it would be saved. Sift it first."""
        zone = self._hints.survey_zone
        firsts: list[list[Reading]] = [[] for _ in self.parts]
        self._sifted = [*map(noting_first, self._sifted, firsts)]
        self._pass_on(later)
        lines = []
        for one in as_records(self._questions()):
            lines += [Caution(f"question: {stated(one)}"), f"  -> {one['answer']}"]
        lines += column_lines(self.parts, zone)
        for part, name, first in zip(self.parts, self.instruments or (), firsts, strict=True):
            lines += [*reading_lines(str(name), first, zone)]
            lines += given_lines(part, zone)
        return lines

    def summary(self) -> str:
        saving = self._started()
        stations = len({name for part in self.parts for name in part.stations})
        tables = sum(bool(part.table) for part in self.parts)
        things = [counted(saving.added, "reading")] if saving.read else []
        things += [counted(stations, "station")] if stations else []
        planned = len({name for part in self.parts for name in part.planned})
        things += [counted(planned, "planned station")] if planned else []
        things += [counted(tables, "calibration table")] if tables else []
        things += [part.kept for part in self.parts if part.kept]
        repeats = saving.read - saving.added
        return ", ".join(things) + (f"; {repeats} were there already" if repeats else "")

    def notes(self) -> list[str]:
        return [
            *_first(self._started().notes, 40),
            *_first([f"left out: {text}" for part in self.parts for text in part.left_out]),
            *_first([Caution(f"warning: {text}") for part in self.parts for text in part.warnings]),
        ]

    @contextmanager
    def _naming_other_formats(self) -> Iterator[None]:
        """If a file that was only recognised gives no reading at all, it may be of another kind."""
        try:
            yield
        except InputError as error:
            if self._was_told or self._count_ahead or (self._saving and self._saving.read):
                raise
            if not (names := working_formats(self._data, self._hints, self.format)):
                raise
            flags = " or ".join(f"--format {name}" for name in names)
            advice = f"If an instrument or its program wrote it, it can be read with {flags}"
            raise InputError(f"{str(error).rstrip('.')}. {advice}") from error

    def _pass_on(self, later: LaterValues) -> None:
        saving, names = self._started(), self.instruments or ()
        with self._naming_other_formats():
            for part, name, batches in zip(self.parts, names, self._sifted, strict=True):
                if name:
                    saving.instrument(part, name)
                    saving.add(batches, name)
                if part.stations:
                    saving.stations(part.stations, later)
                if part.planned:
                    saving.plan(part.planned)
            if not self.summary():
                reasons = _first([text for part in self.parts for text in part.left_out])
                raise InputError("; left out: ".join(["it holds no readings", *reasons]))

    def _questions(self) -> list[Question]:
        return [*(one for part in self.parts for one in part.questions), *self._started().questions]

    def _started(self) -> Saving:
        if self._saving is None:
            raise RuntimeError("the file has not been sifted")
        return self._saving


def _first(notes: list[str], most: int = 12) -> list[str]:
    rest = len(notes) - most
    return notes[:most] + [f"and {rest} more like these"] if rest > 1 else notes


def noting_first(
    batches: Iterable[Sequence[Reading]], first: list[Reading]
) -> Iterator[Sequence[Reading]]:
    """Passes the batches on, and keeps the readings of the first few lines."""
    for batch in batches:
        if not first:
            lines = list(dict.fromkeys(one.line for one in batch))[:_ROWS]
            first += [one for one in batch if one.line in lines][: 3 * _ROWS]
        yield batch


def column_lines(parts: Sequence[Contents], zone: tzinfo) -> Iterator[str]:
    uses = (use for part in parts for use in part.columns)
    headings = [*map(Column, ("column", "heading", "taken for", "unit"))]
    for table, own in groupby(uses, lambda use: use.table):
        yield from _titled(
            f"columns of {table}" if table else "columns", headings, _uses(own), zone
        )


def reading_lines(instrument: str, first: Sequence[Reading], zone: tzinfo) -> Iterator[str]:
    values, stamps = [], []
    for one in first:
        time = None if one.has("no-time") else utc(one.time_s)
        cells = one._asdict() | {"time": time, "unit": UNITS[one.quantity]}
        cells["details"] = dict(one.details or {})
        values.append([cells[column.name] for column in _VALUE_COLUMNS])
        row = [cells[column.name] for column in _STAMP_COLUMNS]
        if row not in stamps and any(cell not in (None, "", {}) for cell in row[1:]):
            stamps.append(row)
    yield from _titled(f"first readings of {instrument}", _VALUE_COLUMNS, values, zone)
    yield from _titled("stored with them", _STAMP_COLUMNS, stamps, zone)


def given_lines(part: Contents, zone: tzinfo) -> Iterator[str]:
    first = dict(list(part.stations.items())[:_ROWS])
    keys = list(dict.fromkeys(key for values in first.values() for key in values))
    columns = [Column(key, 6 if key.endswith("itude") else None) for key in ("station", *keys)]
    rows = [[name, *map(values.get, keys)] for name, values in first.items()]
    yield from _titled("first stations", columns, rows, zone)
    columns = [Column("station"), Column("latitude", 6), Column("longitude", 6), Column("height_m")]
    rows = [[name, *place] for name, place in islice(part.planned.items(), _ROWS)]
    yield from _titled("first planned stations", columns, rows, zone)
    columns = [*map(Column, ("counter", "mGal", "factor"))]
    yield from _titled("first rows of the calibration", columns, (part.table or ())[:_ROWS], zone)


def _uses(uses: Iterable[ColumnUse]) -> list[Sequence[Any]]:
    return [(one.number, one.heading, one.taken_for or "(not used)", one.unit) for one in uses]


def _titled(
    title: str, columns: Sequence[Column], rows: Sequence[Sequence[Any]], zone: tzinfo
) -> Iterator[str]:
    if rows:
        yield f"{title}:"
        yield from (f"  {line}" for line in text_lines(Table(columns, rows), zone))
