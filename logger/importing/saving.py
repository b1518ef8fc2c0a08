"""Check and save one part of a file, and say what it held."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Hints
from tieback.drivers.files.text import at_line
from tieback.drivers.readings import Reading
from tieback.logger.cross_checks import cross_checks
from tieback.logger.importing.reading import MOST_READINGS
from tieback.logger.importing.repeats import Repeats
from tieback.logger.instruments import Instrument, read_instruments
from tieback.logger.results.gravity.observations import calibrated_mgal
from tieback.logger.stations import read_stations, save_station
from tieback.logger.store.file import Store
from tieback.logger.store.readings import add_readings, last_reading_id
from tieback.logger.times import local

_BATCH = 2_000


class Saving:
    """The saving of one file. Use it inside a transaction."""

    def __init__(
        self,
        store: Store,
        evidence_id: int,
        hints: Hints,
        progress: Callable[[int], None] | None = None,
    ) -> None:
        self._store, self._evidence_id, self._hints = store, evidence_id, hints
        self._progress = progress
        self._newest = last_reading_id(store)
        self._sieves: dict[str, Repeats] = {}
        self.read = self.added = 0
        self.notes: list[str] = []

    def readings(self, part: Contents, instrument: str) -> None:
        """Add those that the survey lacks."""
        meter = read_instruments(self._store).get(instrument, Instrument(instrument))
        if instrument not in self._sieves:
            self._sieves[instrument] = Repeats(
                self._store, instrument, self._hints.now_s, self._newest
            )
        sieve = self._sieves[instrument]
        counts: Counter[str] = Counter()
        ends_s: list[float] = []
        for batch in self._batches(part):
            if fresh := sieve.sift(batch):
                _check(fresh, meter)
                self.added += len(add_readings(self._store, instrument, self._evidence_id, fresh))
                counts.update([reading.quantity for reading in fresh])
                times_s = [one.time_s for one in fresh if "no-time" not in one.flags]
                ends_s += [min(times_s), max(times_s)] if times_s else []
        if counts:
            what = ", ".join(f"{count} {quantity}" for quantity, count in counts.items())
            self.notes.append(f"{instrument}: {what}{self._span(ends_s)}")
        if part.kind in ("gravimeter", "resistivity") and counts:
            self.notes += cross_checks(list(part.readings))
        if counts["dial"] and not (meter.table or meter.factor):
            self.notes.append(
                f"warning: {instrument} has no calibration, so its dial gives no gravity yet; "
                "use tieback instrument with --table or --factor"
            )
        if lines := sieve.rival_lines:
            self.notes.append(
                f"warning: the survey has other values for {len(lines)} of these readings, first "
                f"at line {lines[0]}, and both are kept; if this file corrects an earlier one, "
                "take that out with --undo"
            )
            lines.clear()

    def stations(self, given: Mapping[str, Mapping[str, Any]]) -> None:
        held, changed = read_stations(self._store), []
        for name, values in given.items():
            before, after = held.get(name, {}), dict(values)
            if "hammer" in values:  # zones may come in separate sheets
                after["hammer"] = {**before.get("hammer", {}), **values["hammer"]}
            elevations_m = {one["elevation_m"] for one in (before, values) if "elevation_m" in one}
            if len(elevations_m) > 1:  # the error and datum spoke of the old one
                after = {"elevation_sd_m": None, "height_datum": None, **after}
            save_station(self._store, name, after, self._evidence_id)
            old, new = ({**one.get("hammer", {}), **one, "hammer": 0} for one in (before, values))
            changed += [
                f"{key} of {name} was {old[key]}, now {value}"
                for key, value in new.items()
                if old.get(key, value) != value
            ]
        keys = dict.fromkeys(key for values in given.values() for key in values)
        self.notes.append(f"station values: {', '.join(keys)}")
        if changed:
            more = f"; and {len(changed) - 3} more" if changed[3:] else ""
            self.notes.append(f"warning: {'; '.join(changed[:3])}{more}")

    def _batches(self, part: Contents) -> Iterator[list[Reading]]:
        readings = iter(part.readings)
        while batch := list(islice(readings, _BATCH)):
            self.read += len(batch)
            if self.read > MOST_READINGS:
                raise InputError(f"it holds over {MOST_READINGS:,} readings; split it")
            yield batch
            if self._progress:
                self._progress(self.read)

    def _span(self, ends_s: Sequence[float]) -> str:
        if not ends_s:
            return ", without times"
        zone = self._hints.survey_zone
        start = local(min(ends_s), zone, "%Y-%m-%d %H:%M")
        return f", {start} to {local(max(ends_s), zone, '%Y-%m-%d %H:%M %Z')}"


def _check(readings: Sequence[Reading], meter: Instrument) -> None:
    for reading in readings:
        if not math.isfinite(reading.value):
            raise InputError(f"line {reading.line}: the {reading.quantity} is not a number")
        if reading.quantity == "dial" and meter.table:
            with at_line(reading.line or 0):
                calibrated_mgal(meter, reading.value)
