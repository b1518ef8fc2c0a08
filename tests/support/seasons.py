"""A season in the model world: each day 100 gravity stations, 667 rover readings and a 1 s base."""

from datetime import UTC, datetime
from random import Random
from zoneinfo import ZoneInfo

import numpy as np

from tieback.drivers.readings import Reading
from tieback.drivers.simulation.world import World
from tieback.logger.exchange.importing.importer import Options, import_file
from tieback.logger.survey import amending
from tieback.logger.survey.instruments import save_instrument
from tieback.logger.survey.settings import change_settings
from tieback.logger.survey.stations import save_station
from tieback.logger.survey.store.evidence import add_form
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import add_readings
from tieback.reduce.gravity.tide import longman_tide_mgal

WORLD = World()
BASE = WORLD.site("BASE", 0, 0)
DAY_S, WORKING_S = 86_400, 36_000
LOOPS, LOOP_STATIONS, ROVER_READINGS = 4, 25, 667
_MONTHS = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"]


def new_survey(path, zone="UTC", base_port=None):
    store = Store.create(path, "test")
    change_settings(store, {"timezone": zone})
    save_instrument(store, "G", kind="gravimeter", factor=1.0)
    save_instrument(store, "aneroid", kind="altimeter")
    save_instrument(store, "rover", kind="magnetometer")
    options = {"utc_offset_h": "0"}
    save_instrument(store, "base", driver="gsm19", role="base", port=base_port, options=options)
    known = ("gravity_mgal", "elevation_m", "latitude", "longitude")
    save_station(store, BASE.name, {key: getattr(BASE, key) for key in known})
    return store


def station(number):
    return WORLD.site(f"S{number + 1:04}", 40 * (number % 100 + 1), 40 * (number // 100))


def gravity_entry(site, time_s, random):
    """A dial that drifts by 0.05 mGal a day, and the aneroid, with a GPS's position."""
    tide_mgal = float(longman_tide_mgal(time_s, site.latitude, site.longitude))
    drift_mgal = 0.05 * (time_s - WORLD.start_s) / DAY_S
    dial = 2000 + site.gravity_mgal - BASE.gravity_mgal - tide_mgal + drift_mgal
    stamp = Reading(
        "dial",
        round(dial + random.gauss(0, 0.004), 3),
        time_s,
        site.name,
        air_temperature_c=round(WORLD.air_temperature_c(time_s, site.elevation_m), 1),
        latitude=site.latitude,
        longitude=site.longitude,
        gps_height_m=round(site.elevation_m + random.gauss(0, 4), 1),
        details={"instrument_height_m": 0.2},
    )
    shown_m = round(WORLD.altimeter_m(time_s, site.elevation_m) + random.gauss(0, 0.3), 1)
    return [stamp, stamp._replace(quantity="altimeter", value=shown_m, details=None)]


def enter(store, instrument, readings):
    with store.transaction():
        form_id = add_form(store, instrument, readings[0].time_s, {"station": readings[0].station})
        return add_readings(store, instrument, form_id, readings)


def add_gravity_day(store, day, start_s):
    """Loops from the base. Each reads one of its own stations again, and one of an earlier loop."""
    random, route = Random(day), [BASE]
    for first in range(
        day * LOOPS * LOOP_STATIONS, (day + 1) * LOOPS * LOOP_STATIONS, LOOP_STATIONS
    ):
        sites = [station(first + step) for step in range(LOOP_STATIONS)]
        earlier = [station(random.randrange(max(0, first - 200), first))] if first else []
        route += [*sites[:15], sites[5], *sites[15:], *earlier, BASE]
    times_s = np.linspace(start_s, start_s + WORKING_S - 60, len(route)).tolist()
    entries = [gravity_entry(*stop, random) for stop in zip(route, times_s, strict=True)]
    ids = [enter(store, "G", entry) for entry in entries]
    # The day's mistakes: a station read twice over, and a wrong temperature.
    amending.void(store, enter(store, "G", entries[-1]), "saved twice")
    amending.correct(store, ids[40][1], {"air_temperature_c": "22"}, "read in the sun")


def diurnal_nt(time_s):
    return 20 * np.sin(2 * np.pi * time_s / DAY_S)


def add_rover_day(store, day, start_s):
    random = Random(day)
    sites = (WORLD.site(f"M{day}-{n}", 5 * n, 40 * day) for n in range(1, ROVER_READINGS - 1))
    times_s = np.linspace(start_s + 30, start_s + WORKING_S - 30, ROVER_READINGS).tolist()
    for site, time_s in zip([BASE, *sites, BASE], times_s, strict=True):
        field_nt = 41_000 + 30 * site.bouguer_mgal + diurnal_nt(time_s) + random.gauss(0, 0.2)
        place = {"latitude": site.latitude, "longitude": site.longitude}
        reading = Reading("total_field", round(field_nt, 2), time_s, site.name, **place)
        ids = enter(store, "rover", [reading._replace(gps_height_m=site.elevation_m)])
        if site.name.endswith("-300"):
            amending.void(store, ids, "beside a fence")


def base_fields_nt(times_s):
    noise_nt = np.random.default_rng(times_s[0]).normal(0, 0.1, len(times_s))
    return (41_000 + diurnal_nt(np.array(times_s)) + noise_nt).tolist()


def base_lines(times_s):
    """As a GSM-19 on UTC sends or dumps them."""
    for time_s, field_nt in zip(times_s, base_fields_nt(times_s), strict=True):
        yield f"{time_s // 3600 % 24:02}{time_s // 60 % 60:02}{time_s % 60:02}.0  {field_nt:.2f} 99"


def write_base_dump(path, starts_s):
    with path.open("w") as file:
        for start_s in starts_s:
            day = datetime.fromtimestamp(start_s, UTC)
            file.write(f"/ID 1 file 01.b {day.day} {_MONTHS[day.month - 1]} {day:%y}\n")
            file.write("/time nT sq\n")
            file.writelines(f"{line}\n" for line in base_lines(range(start_s, start_s + WORKING_S)))


def add_days(store, starts_s):
    """The base is dumped each evening, so that its rows lie among the others."""
    dump = store.path.with_suffix(".txt")
    for day, start_s in enumerate(starts_s):
        with store.transaction():
            add_gravity_day(store, day, start_s)
            add_rover_day(store, day, start_s)
        write_base_dump(dump, [start_s])
        import_file(store, dump, Options(instrument="base", zone=ZoneInfo("UTC")))
        dump.unlink()
