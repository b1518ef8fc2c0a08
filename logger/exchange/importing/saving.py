"""Save each part of a file under its instrument, and say what it held."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from tieback.drivers.errors import InputError
from tieback.drivers.files.calibration import Calibration
from tieback.drivers.files.format import Contents, Hints, Question
from tieback.drivers.files.text import at_line
from tieback.drivers.readings import Reading
from tieback.logger.exchange.importing.attribution import (
    overlap_question,
    prepare_instrument,
    rival_questions,
)
from tieback.logger.exchange.importing.files import MOST_READINGS
from tieback.logger.exchange.importing.later_values import LaterValues
from tieback.logger.exchange.importing.repeats import Repeats
from tieback.logger.methods import parts
from tieback.logger.survey.findings import Caution, listed
from tieback.logger.survey.instruments import (
    Instrument,
    calibrated_mgal,
    give_table,
    read_instruments,
)
from tieback.logger.survey.plan import Place, plan_stations, read_plan
from tieback.logger.survey.stations import read_stations, save_station
from tieback.logger.survey.store.definitions import define
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.imports import has_readings, held_readings
from tieback.logger.survey.store.readings import add_readings, find_channels, last_reading_id
from tieback.logger.survey.times import local

_BATCH = 2_000
_DRIFTING_KINDS = ("gravimeter", "magnetometer", "altimeter")  # it matters whose reading is whose
_LONGEST_PAUSE_S = 3600.0  # in a longer one, the same meter may have done other work
_FEWEST_BETWEEN = 3


class Saving:
    """The saving of one file. Until it has an `evidence_id`, it writes nothing."""

    def __init__(
        self,
        store: Store,
        evidence_id: int | None,
        hints: Hints,
        progress: Callable[[int], None] | None = None,
        *,
        compare: bool = True,
    ) -> None:
        """Without `compare`, every reading counts as new."""
        self._store, self.evidence_id, self._hints = store, evidence_id, hints
        self._progress = progress
        self._newest = last_reading_id(store) if compare else 0
        self._repeats: dict[str, Repeats] = {}
        self.read = self.added = 0
        self.span_s: list[float] = []  # of all that was read, repeats too
        self.notes: list[str] = []
        self.questions: list[Question] = []

    def instrument(self, part: Contents, name: str) -> None:
        """Create the instrument, or give it its role or its table."""
        meter, has_served = read_instruments(self._store).get(name), has_readings(self._store, name)
        made = prepare_instrument(meter, name, part, self._hints, has_served and self._newest > 0)
        if self.evidence_id is not None:
            define(self._store, "instrument", name, made.values, self.evidence_id)
            if part.table:
                table = Calibration(part.table, part.instrument, *part.table_days)
                self.notes += map(Caution, give_table(self._store, name, table, self.evidence_id))
        self.notes += [note for note in made.notes if note not in self.notes]
        self.questions += made.questions

    def readings(self, part: Contents, instrument: str) -> None:
        """Add those that the survey lacks."""
        self.add(self.sift(part, instrument), instrument)

    def sift(self, part: Contents, instrument: str) -> Iterator[Sequence[Reading]]:
        """Batches of the readings that the survey lacks. This needs no transaction."""
        if instrument not in self._repeats:
            self._repeats[instrument] = Repeats(
                self._store, instrument, self._hints.now_s, self._newest
            )
        repeats = self._repeats[instrument]
        is_guess = part.kind in _DRIFTING_KINDS and not (self._hints.instrument or part.instrument)
        counts: Counter[str] = Counter()
        ends_s: list[float] = []
        between = repeated = 0
        for batch in self._batches(part):
            fresh = repeats.sift(batch)
            repeated += len(batch) - len(fresh)
            if fresh:
                counts.update([reading.quantity for reading in fresh])
                times_s = [one.time_s for one in fresh if not one.has("no-time")]
                ends_s += [min(times_s), max(times_s)] if times_s else []
                if is_guess and len(fresh) == len(batch):
                    between += self._count_between(fresh, instrument)
                yield fresh
        if counts:
            what = ", ".join(f"{count} {quantity}" for quantity, count in counts.items())
            self.notes.append(f"{instrument}: {what}{self._span(ends_s)}")
        if between >= _FEWEST_BETWEEN:
            self.questions.append(overlap_question(instrument))
        if part.kind in ("gravimeter", "resistivity") and counts:
            self.notes += cross_checks(list(part.readings))
        # A sounding may be measured again, but a file that repeats most of one is a copy.
        if repeated > len(repeats.rivals) or part.kind in _DRIFTING_KINDS:
            self.questions += rival_questions(self._store, repeats.rivals)
        elif repeats.rivals:
            self.notes.append(
                Caution(
                    f"warning: the survey has other values for {len(repeats.rivals)} of these "
                    "readings, and both are kept; if this file corrects an earlier one, take that "
                    "out with --undo"
                )
            )
        repeats.rivals.clear()

    def add(self, batches: Iterable[Sequence[Reading]], instrument: str) -> None:
        meter = read_instruments(self._store).get(instrument, Instrument(instrument))
        lacks_calibration = False
        for batch in batches:
            _check(batch, meter)
            if self.evidence_id is not None:
                add_readings(self._store, instrument, self.evidence_id, batch)
            self.added += len(batch)
            if not (meter.table or meter.factor):
                lacks_calibration |= "dial" in [reading.quantity for reading in batch]
        if lacks_calibration:
            self.notes.append(
                Caution(
                    f"warning: {instrument} has no calibration, so its dial gives no gravity yet; "
                    "use tieback instrument with --table or --factor"
                )
            )

    def stations(self, given: Mapping[str, Mapping[str, Any]], later: LaterValues) -> None:
        held, changed = read_stations(self._store), []
        for name, values in given.items():
            before, after = held.get(name, {}), dict(values)
            if "hammer" in values:  # zones may come in separate sheets
                after["hammer"] = {**before.get("hammer", {}), **values["hammer"]}
            elevations_m = {one["elevation_m"] for one in (before, values) if "elevation_m" in one}
            if len(elevations_m) > 1:  # the error and datum spoke of the old one
                after = {"elevation_sd_m": None, "height_datum": None, **after}
            is_new_gravity = values.get("gravity_mgal") not in (None, before.get("gravity_mgal"))
            if is_new_gravity and "gravity_height_m" in before:  # it spoke of the old value
                after = {"gravity_height_m": None, **after}
            if self.evidence_id is not None:
                save_station(self._store, name, after, self.evidence_id)
            old, new = ({**one.get("hammer", {}), **one, "hammer": 0} for one in (before, values))
            if "gnss" in old and "gnss" in new:  # post-processing moves every point a little
                new = {key: new[key] for key in new if key not in ("gnss", "latitude", "longitude")}
            changed += [
                f"{key} of {name} was {old[key]}, now {value}"
                for key, value in new.items()
                if old.get(key, value) != value and not later.overrule(name, key, value)
            ]
        keys = dict.fromkeys(key for values in given.values() for key in values)
        self.notes.append(f"station values: {', '.join(keys)}")
        if changed:
            more = f"; and {len(changed) - 3} more" if changed[3:] else ""
            self.notes.append(Caution(f"warning: {'; '.join(changed[:3])}{more}"))

    def plan(self, places: Mapping[str, Place]) -> None:
        held = read_plan(self._store).places
        if self.evidence_id is not None:
            plan_stations(self._store, places, self.evidence_id)
        self.notes.append(
            "no result uses a plan; if these positions were measured, add --again --measured"
        )
        if moved := tuple(name for name, at in places.items() if held.get(name, at)[:2] != at[:2]):
            self.notes.append(Caution(f"warning: the plan had {listed(moved)} elsewhere"))

    def _batches(self, part: Contents) -> Iterator[list[Reading]]:
        readings = iter(part.readings)
        while batch := list(islice(readings, _BATCH)):
            self.read += len(batch)
            if self.read > MOST_READINGS:
                raise InputError(f"it holds over {MOST_READINGS:,} readings; split it")
            times_s = [*self.span_s, *[reading.time_s for reading in batch]]
            self.span_s = [min(times_s), max(times_s)]
            yield batch
            if self._progress:
                self._progress(self.read)

    def _count_between(self, readings: Sequence[Reading], instrument: str) -> int:
        """How many of the instrument's other readings were taken in between these."""
        timed = [one for one in readings if one.station is not None and not one.has("no-time")]
        if not (times_s := sorted({one.time_s for one in timed})):
            return 0
        channels = find_channels(self._store, {one.quantity for one in timed}, instrument, False)
        held = held_readings(self._store, channels, (times_s[0], times_s[-1]), self._newest)
        places = ((time_s, bisect_left(times_s, time_s)) for time_s in {one.time_s for one in held})
        return sum(
            time_s != times_s[at] and times_s[at] - times_s[at - 1] < _LONGEST_PAUSE_S
            for time_s, at in places
        )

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
                calibrated_mgal(meter, reading.value, reading.time_s)


def cross_checks(readings: Sequence[Reading]) -> list[str]:
    """The file's own arithmetic, worked again by each method that knows it."""
    return [note for notes in parts("checks", "import_notes") for note in notes(readings)]
