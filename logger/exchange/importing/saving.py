"""Save each part of a file under its instrument, and say what it held."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Hints
from tieback.drivers.files.text import at_line
from tieback.drivers.magnetometers.field import OBSERVATORY_PREFIX
from tieback.drivers.readings import Reading
from tieback.logger.exchange.importing.files import MOST_READINGS
from tieback.logger.exchange.importing.repeats import Repeats
from tieback.logger.methods import parts
from tieback.logger.survey.findings import Caution
from tieback.logger.survey.instruments import Instrument, calibrated_mgal, read_instruments
from tieback.logger.survey.stations import read_stations, save_station
from tieback.logger.survey.store.definitions import define
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.imports import has_readings
from tieback.logger.survey.store.readings import add_readings, last_reading_id
from tieback.logger.survey.times import local

_BATCH = 2_000

_PRESSURE_KINDS = {"altimeter", "barometer"}  # one instrument often gives both
_ANY_MAKER = ("edi", "usf", "res2dinv", "unified")  # formats whose names are not an instrument's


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
        self._repeats: dict[str, Repeats] = {}
        self.read = self.added = 0
        self.notes: list[str] = []

    def readings(self, part: Contents, instrument: str) -> None:
        """Add those that the survey lacks."""
        meter = read_instruments(self._store).get(instrument, Instrument(instrument))
        if instrument not in self._repeats:
            self._repeats[instrument] = Repeats(
                self._store, instrument, self._hints.now_s, self._newest
            )
        repeats = self._repeats[instrument]
        counts: Counter[str] = Counter()
        ends_s: list[float] = []
        for batch in self._batches(part):
            if fresh := repeats.sift(batch):
                _check(fresh, meter)
                self.added += len(add_readings(self._store, instrument, self._evidence_id, fresh))
                counts.update([reading.quantity for reading in fresh])
                times_s = [one.time_s for one in fresh if not one.has("no-time")]
                ends_s += [min(times_s), max(times_s)] if times_s else []
        if counts:
            what = ", ".join(f"{count} {quantity}" for quantity, count in counts.items())
            self.notes.append(f"{instrument}: {what}{self._span(ends_s)}")
        if part.kind in ("gravimeter", "resistivity") and counts:
            self.notes += cross_checks(list(part.readings))
        if counts["dial"] and not (meter.table or meter.factor):
            self.notes.append(
                Caution(
                    f"warning: {instrument} has no calibration, so its dial gives no gravity yet; "
                    "use tieback instrument with --table or --factor"
                )
            )
        if lines := repeats.rival_lines:
            self.notes.append(
                Caution(
                    f"warning: the survey has other values for {len(lines)} of these readings, "
                    f"first at line {lines[0]}, and both are kept; if this file corrects an "
                    "earlier one, take that out with --undo"
                )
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
            self.notes.append(Caution(f"warning: {'; '.join(changed[:3])}{more}"))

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


def role_of(store: Store, name: str | None) -> str | None:
    """A base takes any file as a base record. Rover is the default, and so says nothing."""
    known = read_instruments(store)
    meter = known.get(_spelt_as_known(known, name)) if name else None
    return "base" if meter and meter.role == "base" else None


def attribute(
    store: Store, parts: Sequence[Contents], hints: Hints, format_name: str
) -> list[str | None]:
    """A name for each part's instrument, which may be new; None for a part that has none."""
    known = read_instruments(store)
    named = _named_by_user(known, parts, hints.instrument) if hints.instrument else []
    is_alone = len({part.instrument for part in parts if part.kind}) == 1
    names: list[str | None] = []
    for part in parts:
        role = hints.role or part.role
        # Its driver may have logged some of these readings live, under the crew's name for it.
        live = [one.name for one in known.values() if (one.driver, one.role) == (format_name, role)]
        if any(part is one for one in named):
            names.append(_spelt_as_known(known, hints.instrument or ""))
        elif part.kind and is_alone and len(live) == 1 and part.instrument not in known:
            names.append(live[0])
        elif part.instrument:
            names.append(_by_own_name(known, part.instrument, part.kind, role))
        else:
            names.append(part.kind and _by_kind(known, part.kind, role, format_name))
    return names


def prepare_instrument(
    store: Store, name: str, part: Contents, hints: Hints, evidence_id: int
) -> list[str]:
    """Create the instrument or give it its table, and say what was done."""
    if part.kind is None:
        return []
    role, notes = hints.role or part.role, []
    meter = read_instruments(store).get(name)
    if meter is None:
        values = {"driver": "manual", "kind": part.kind, "role": role}
        define(store, "instrument", name, values, evidence_id)
        notes.append(f"new instrument {name}: {part.kind}" + ", base" * (role == "base"))
    elif not _fits(meter, part):
        raise InputError(
            f"it is from a {part.kind}, but {name} is a {meter.kind}; "
            "name another with --instrument"
        )
    elif meter.role != role and not hints.role:
        if role == "base" and part.kind != "gravimeter":
            notes.append(
                Caution(
                    f"warning: this looks like a base record, but {name} is a rover; if it is one, "
                    "undo this and give --role base"
                )
            )
    elif meter.role != role:
        if has_readings(store, name):
            raise InputError(
                f"these are {role} readings, but {name} has served as {meter.role}; name another "
                f"with --instrument, or give --role {meter.role}"
            )
        define(store, "instrument", name, {"role": role}, evidence_id)
        notes.append(f"{name} is now a {role}")
    if part.table:
        define(store, "instrument", name, {"table": part.table, "factor": None}, evidence_id)
        if meter and (meter.factor or meter.table not in (None, [*map(list, part.table)])):
            notes.append(Caution(f"warning: this replaces the calibration that {name} had"))
    return notes


def _named_by_user(
    known: dict[str, Instrument], parts: Sequence[Contents], name: str
) -> list[Contents]:
    """The parts that --instrument speaks of. Two meters are never made one."""
    chosen = [part for part in parts if part.kind or part.instrument]
    if meter := known.get(_spelt_as_known(known, name)):
        chosen = [part for part in chosen if _fits(meter, part)] or chosen
    chosen = [part for part in chosen if part.role == "rover"] or chosen
    own_names = {part.instrument for part in chosen if part.instrument}
    if len(own_names) > 1 or len({part.kind for part in chosen}) > 1:
        if matching := [part for part in chosen if typed.same_name(part.instrument or "", name)]:
            return matching
        held = sorted({str(part.instrument or part.kind) for part in chosen})
        raise InputError(f"it holds several instruments ({', '.join(held)}); omit --instrument")
    return chosen


def _by_own_name(known: dict[str, Instrument], own: str, kind: str | None, role: str) -> str:
    name = _spelt_as_known(known, own)
    # One magnetometer may be the base one day and the rover the next.
    other_role = kind == "magnetometer" and name in known and known[name].role != role
    return f"{name}-{role}" if other_role else name


def _by_kind(known: dict[str, Instrument], kind: str, role: str, format_name: str) -> str:
    """The survey's only instrument that fits, or else one named after the kind or the format."""
    is_typed = format_name in ("sheet", "lr-table")
    fitting = [
        one.name
        for one in known.values()
        if one.kind == kind and (one.role == role or kind == "gravimeter")
        if not one.name.startswith(OBSERVATORY_PREFIX)
        if is_typed or not (one.table or one.factor)  # a meter with a dial writes no dump
    ]
    if len(fitting) == 1:
        return fitting[0]
    if fitting and kind != "resistivity":  # an ohm is an ohm, whichever meter read it
        raise InputError(f"say which of {', '.join(fitting)} it is for, with --instrument")
    return (kind if is_typed or format_name in _ANY_MAKER else format_name) + "-base" * (
        role == "base"
    )


def _spelt_as_known(known: dict[str, Instrument], name: str) -> str:
    name = typed.name(name, "an instrument")
    alike = [one for one in known if typed.same_name(one, name)]
    return alike[0] if len(alike) == 1 else name


def _fits(meter: Instrument, part: Contents) -> bool:
    return meter.kind == part.kind or {meter.kind, part.kind} <= _PRESSURE_KINDS


def cross_checks(readings: Sequence[Reading]) -> list[str]:
    """The file's own arithmetic, worked again by each method that knows it."""
    return [note for notes in parts("checks", "import_notes") for note in notes(readings)]
