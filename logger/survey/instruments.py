"""A survey's instruments."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

from tieback.drivers import typed
from tieback.drivers.driver import Driver
from tieback.drivers.errors import InputError, blaming
from tieback.drivers.files.calibration import Calibration, is_other_meter, read_calibrations
from tieback.drivers.readings import KINDS
from tieback.drivers.registry import load_driver
from tieback.logger.survey.store.definitions import define, read_definitions
from tieback.logger.survey.store.evidence import add_file
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import read_readings
from tieback.logger.survey.times import utc
from tieback.reduce.gravity.dial import dial_to_mgal

_LARGEST_TABLE_BYTES = 1_000_000


@dataclass(frozen=True)
class Instrument:
    name: str
    driver: str = "manual"
    kind: str | None = None
    port: str | None = None
    role: str = "rover"
    table: Sequence[Sequence[float]] | None = None  # the one given last
    factor: float | None = None
    scale: float = 1.0
    options: Mapping[str, str] = field(default_factory=dict)  # as typed
    sensor_offset_m: float = 0.0  # a gravimeter's sensor, above the point its height is measured to
    table_meter: str | None = None  # the meter that the table says it is for
    # Tables that say when they hold: the first day and the last, in ISO form, and the rows.
    dated_tables: Sequence[tuple[str, str, Sequence[Sequence[float]]]] | None = None

    def load_driver(self) -> Driver:
        return load_driver(self.driver)

    def dated_table(self, time_s: float) -> Sequence[Sequence[float]] | None:
        """Of those that hold at that time, the one that began last."""
        day = utc(time_s).date().isoformat()
        holding = (one for one in self.dated_tables or () if one[0] <= day <= one[1])
        return max(holding, key=lambda one: one[0], default=(None, None, None))[2]

    @property
    def has_foreign_table(self) -> bool:
        return bool(self.table_meter and is_other_meter(self.name, self.table_meter))

    @cached_property
    def option_values(self) -> dict[str, Any]:
        return self.load_driver().parse_options(self.options)


def read_instruments(store: Store) -> dict[str, Instrument]:
    found = read_definitions(store, "instrument")
    return {name: Instrument(name, **values) for name, values in found.items()}


def find_instrument(store: Store, name: str) -> Instrument:
    instruments = read_instruments(store)
    if name not in instruments:
        have = f"it has {', '.join(instruments)}" if instruments else "it has none"
        raise InputError(
            f"{store.path} has no instrument {name!r} ({have}); add it with tieback instrument"
        )
    return instruments[name]


def save_instrument(
    store: Store,
    name: str,
    *,
    table_file: Path | None = None,
    options: Mapping[str, str] | None = None,
    **changes: Any,
) -> Instrument:
    """Create or update. None leaves a field alone; an empty port or option value removes it."""
    name = typed.name(name, "an instrument")
    changes = {key: value for key, value in changes.items() if value is not None}
    if table_file and "factor" in changes:
        raise InputError("give a calibration table or a factor, not both")
    with store.transaction():
        before = read_instruments(store).get(name)
        evidence_id = None
        if table_file:
            tables, evidence_id = _load_tables(store, name, table_file)
            changes |= _with_tables(before or Instrument(name), tables)
        if "table" in changes or "factor" in changes:
            changes = dict.fromkeys(("table", "factor", "table_meter", "dated_tables")) | changes
        after = _checked(replace(before or Instrument(name), **changes), changes, options or {})
        _require_own_port(store, after)
        old = asdict(before) if before else {"name": name}
        new = {key: value for key, value in asdict(after).items() if value != old.get(key)}
        define(store, "instrument", name, new, evidence_id)
    return after


def give_table(store: Store, name: str, table: Calibration, evidence_id: int) -> list[str]:
    """Save an imported table, and return the warnings."""
    before = find_instrument(store, name)
    changes = {"factor": None, **_with_tables(before, [table])}
    define(store, "instrument", name, changes, evidence_id)
    return calibration_warnings(store, before, find_instrument(store, name))


def _with_tables(meter: Instrument, tables: Sequence[Calibration]) -> dict[str, Any]:
    """A table with dates joins those of other dates. One without takes the place of all."""
    dated = {(first, last): rows for first, last, rows in meter.dated_tables or ()}
    for table in tables:
        if table.first_day or table.last_day:
            dated[str(table.first_day or date.min), str(table.last_day or date.max)] = table.rows
        else:
            dated = {}
    return {
        "table": tables[-1].rows,
        "table_meter": tables[-1].meter,
        "dated_tables": [(*days, rows) for days, rows in sorted(dated.items())] or None,
    }


def calibration_warnings(store: Store, before: Instrument | None, after: Instrument) -> list[str]:
    """What the user must hear after a change to an instrument."""
    before, warnings = before or Instrument(after.name), []
    if after.has_foreign_table and after.table_meter != before.table_meter:
        warnings.append(f"warning: this table is for {after.table_meter}, not for {after.name}")
    if before.table or before.factor:
        dials = read_readings(store, ["dial"], instrument=after.name)
        changed = sum(_changes(before, after, one.value, one.time_s) for one in dials)
        joins = before.dated_tables and after.dated_tables
        counters = [row[0] for row in before.table] if before.table else [1.0]
        if changed or not joins and any(_changes(before, after, dial) for dial in counters):
            under = f", and changes {typed.counted(changed, 'reading')}" if changed else ""
            warnings.append(f"warning: this replaces the calibration that {after.name} had{under}")
    return warnings


def _changes(
    before: Instrument, after: Instrument, dial: float, time_s: float | None = None
) -> bool:
    """Whether a dial that had a value now has another, or none."""
    try:
        old_mgal = calibrated_mgal(before, dial, time_s)
    except InputError:
        return False
    try:
        return abs(calibrated_mgal(after, dial, time_s) - old_mgal) > 1e-6
    except InputError:
        return True


def _table_at(meter: Instrument, time_s: float | None) -> Sequence[Sequence[float]] | None:
    """Outside the dates of every table, the last one given serves, and the check says so."""
    dated = meter.dated_table(time_s) if meter.dated_tables and time_s is not None else None
    return dated or meter.table


def _require_own_port(store: Store, instrument: Instrument) -> None:
    """Whichever opened a shared device first would read, and poll, the other's instrument."""
    if instrument.port and "://" not in instrument.port:
        for other in read_instruments(store).values():
            if other.port == instrument.port and other.name != instrument.name:
                raise InputError(f"{other.name} is on {other.port} already; empty its port first")


def _load_tables(store: Store, name: str, path: Path) -> tuple[list[Calibration], int]:
    if not path.is_file():
        raise InputError(f"there is no calibration table {path}")
    if path.stat().st_size > _LARGEST_TABLE_BYTES:
        raise InputError(f"{path} is far too large for a calibration table")
    data = path.read_bytes()
    with blaming(path):
        tables = read_calibrations(data, name, path.stem)
    return tables, add_file(store, name, path.name, data)


def _checked(
    instrument: Instrument, changes: Mapping[str, Any], options: Mapping[str, str]
) -> Instrument:
    driver = instrument.load_driver()
    kind = driver.kind or instrument.kind
    if kind is None and (instrument.table or instrument.factor):
        kind = "gravimeter"
    if kind not in KINDS:
        raise InputError(f"driver {driver.name} needs --kind, one of {', '.join(KINDS)}")
    if changes.get("kind", kind) != kind:
        raise InputError(f"driver {driver.name} is for a {kind}, not a {changes['kind']}")
    if changes.get("port") and driver.protocol is None:
        raise InputError(f"driver {driver.name} has no port; choose another with --driver")
    if instrument.factor is not None:
        typed.within(instrument.factor, "factor", 0.001, 1000)
    typed.within(instrument.scale, "scale", 0.5, 2)
    typed.within(instrument.sensor_offset_m, "the sensor offset in metres", -1, 1)
    if instrument.sensor_offset_m and kind != "gravimeter":
        raise InputError(f"only a gravimeter has a sensor offset, and this is a {kind}")
    # A change of driver drops the options that only the old one had.
    kept = {key: text for key, text in instrument.options.items() if key in driver.all_options}
    merged = {key: text for key, text in {**kept, **options}.items() if text != ""}
    driver.checked_options(merged, kind)
    return replace(
        instrument,
        driver=driver.name,
        kind=kind,
        port=instrument.port or None if driver.protocol else None,
        role=typed.choice(instrument.role, "role", "base", "rover"),
        options=merged,
    )


def calibrated_mgal(meter: Instrument, dial: float, time_s: float | None = None) -> float:
    if meter.factor is not None:
        return dial * meter.factor
    if (table := _table_at(meter, time_s)) is None:
        raise InputError(f"{meter.name} has no calibration; give it a table or a factor")
    try:
        return dial_to_mgal(dial, table)
    except ValueError as error:
        raise InputError(f"{meter.name}: {error}; if it is right, add rows in set-up") from error


def volts_to_mgal(meter: Instrument, volts: float) -> float:
    options = meter.option_values
    if "mgal_per_volt" not in options:
        raise InputError(f"{meter.name} was read in volts, but has no option mgal_per_volt")
    return float(options["mgal_per_volt"] * (volts - options["zero_v"]))
