"""Put a file into a survey: whole, or not at all."""

from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

from tieback.drivers.errors import InputError
from tieback.drivers.files.gravity_sheet import read_gravity_sheet
from tieback.logger.instruments import find_instrument, read_instruments
from tieback.logger.results.gravity.observations import calibrated_mgal
from tieback.logger.settings import read_settings
from tieback.logger.store.evidence import add_file
from tieback.logger.store.file import Store
from tieback.logger.store.readings import add_readings, read_readings


def import_file(
    store: Store, path: Path, instrument: str | None, day: date | None, zone: ZoneInfo | None
) -> str:
    """Import a gravity sheet, and say what was read."""
    settings = read_settings(store)
    meters = [one.name for one in read_instruments(store).values() if one.kind == "gravimeter"]
    if instrument is None and len(meters) != 1:
        raise InputError(f"{path}: say which meter was read, with --instrument")
    meter = find_instrument(store, instrument or meters[0])
    data = path.read_bytes()
    try:
        readings = read_gravity_sheet(data, zone or settings.zone, day, settings.crs)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    for reading in readings:
        if reading.quantity == "dial":
            try:
                calibrated_mgal(meter, reading.value)
            except InputError as error:
                raise InputError(f"{path}: line {reading.line}: {error}") from error
    with store.transaction():
        held = read_readings(store, instrument=meter.name)
        seen = {(one.quantity, one.time_s, one.value) for one in held}
        fresh = [one for one in readings if (one.quantity, one.time_s, one.value) not in seen]
        if fresh:
            add_readings(store, meter.name, add_file(store, meter.name, path.name, data), fresh)
    repeated = len(readings) - len(fresh)
    return f"{path}: {len(fresh)} readings" + (
        f"; {repeated} were there already" if repeated else ""
    )
