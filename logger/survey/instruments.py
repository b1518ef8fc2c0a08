"""A survey's instruments."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from tieback.drivers import typed
from tieback.drivers.driver import Driver
from tieback.drivers.errors import InputError
from tieback.drivers.files.calibration import read_calibration
from tieback.drivers.readings import KINDS
from tieback.drivers.registry import load_driver
from tieback.logger.survey.store.definitions import define, read_definitions
from tieback.logger.survey.store.evidence import add_file
from tieback.logger.survey.store.file import Store
from tieback.reduce.gravity.dial import dial_to_mgal

_LARGEST_TABLE_BYTES = 1_000_000


@dataclass(frozen=True)
class Instrument:
    name: str
    driver: str = "manual"
    kind: str | None = None
    port: str | None = None
    role: str = "rover"
    table: Sequence[Sequence[float]] | None = None
    factor: float | None = None
    scale: float = 1.0
    options: Mapping[str, str] = field(default_factory=dict)  # as typed

    def load_driver(self) -> Driver:
        return load_driver(self.driver)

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
            changes["table"], evidence_id = _load_table(store, name, table_file)
        if "table" in changes or "factor" in changes:
            changes = {"table": None, "factor": None, **changes}
        after = _checked(replace(before or Instrument(name), **changes), changes, options or {})
        _require_own_port(store, after)
        old = asdict(before) if before else {"name": name}
        new = {key: value for key, value in asdict(after).items() if value != old.get(key)}
        define(store, "instrument", name, new, evidence_id)
    return after


def _require_own_port(store: Store, instrument: Instrument) -> None:
    """Whichever opened a shared device first would read, and poll, the other's instrument."""
    if instrument.port and "://" not in instrument.port:
        for other in read_instruments(store).values():
            if other.port == instrument.port and other.name != instrument.name:
                raise InputError(f"{other.name} is on {other.port} already; empty its port first")


def _load_table(store: Store, name: str, path: Path) -> tuple[Sequence[Sequence[float]], int]:
    if not path.is_file():
        raise InputError(f"there is no calibration table {path}")
    if path.stat().st_size > _LARGEST_TABLE_BYTES:
        raise InputError(f"{path} is far too large for a calibration table")
    data = path.read_bytes()
    try:
        table = read_calibration(data, name)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return table, add_file(store, name, path.name, data)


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
    # A change of driver drops the options that only the old one had.
    kept = {key: text for key, text in instrument.options.items() if key in driver.all_options}
    merged = {key: text for key, text in {**kept, **options}.items() if text != ""}
    values = driver.parse_options(merged)
    if driver.check:
        driver.check(values, kind)
    return replace(
        instrument,
        driver=driver.name,
        kind=kind,
        port=instrument.port or None if driver.protocol else None,
        role=typed.choice(instrument.role, "role", "base", "rover"),
        options=merged,
    )


def calibrated_mgal(meter: Instrument, dial: float) -> float:
    if meter.factor is not None:
        return dial * meter.factor
    if meter.table is None:
        raise InputError(f"{meter.name} has no calibration; give it a table or a factor")
    try:
        return dial_to_mgal(dial, meter.table)
    except ValueError as error:
        raise InputError(f"{meter.name}: {error}") from error


def volts_to_mgal(meter: Instrument, volts: float) -> float:
    options = meter.option_values
    if "mgal_per_volt" not in options:
        raise InputError(f"{meter.name} was read in volts, but has no option mgal_per_volt")
    return float(options["mgal_per_volt"] * (volts - options["zero_v"]))
