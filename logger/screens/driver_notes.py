"""What the set-up screen shows under its form, for the field in hand."""

from collections.abc import Iterable

from tieback.drivers.driver import PORT_OPTIONS, Driver
from tieback.drivers.registry import NAMES, load_driver
from tieback.drivers.units import QUANTITY_OF_KIND, unit_names
from tieback.logger.formats import printable
from tieback.logger.instruments import Instrument


def driver_notes(
    field: str, driver: Driver | None, kind: str, instruments: Iterable[Instrument]
) -> str:
    if field == "driver" or driver is None:
        lines = _drivers_by_kind()
    elif field == "options":
        lines = _options(driver, kind)
    elif field in ("kind", "role", "port"):
        facts = driver.facts()
        lines = [driver.summary]
        lines += [f"{key}: {facts[key]}" for key in ("Port", "Wiring", "Unknown") if key in facts]
    else:
        lines = [
            f"{one.name}: {one.role} {one.kind}, {one.driver} {one.port or ''}"
            for one in instruments
        ]
    return "\n".join(map(printable, lines))


def _drivers_by_kind() -> list[str]:
    names: dict[str, list[str]] = {}
    for driver in map(load_driver, NAMES):
        names.setdefault(driver.kind or "any kind", []).append(driver.name)
    return [f"{kind:<14}{', '.join(drivers)}" for kind, drivers in names.items()]


def _options(driver: Driver, kind: str) -> list[str]:
    described = {key: str(option) for key, option in driver.options.items()}
    if driver.name == "line" and kind in QUANTITY_OF_KIND:
        described["unit"] = f"{unit_names(QUANTITY_OF_KIND[kind]) or 'deg'} (required)"
    lines = [f"{key}: {text}" for key, text in described.items()]
    if driver.protocol:
        lines.append(f"{', '.join(PORT_OPTIONS)}: to change {driver.port}")
    return lines
