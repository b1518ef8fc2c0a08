"""Magnetic surveys of the model world, written straight into a survey file."""

from tieback.drivers.readings import Reading
from tieback.drivers.simulation.magnetic import MagneticWorld
from tieback.drivers.simulation.world import World
from tieback.logger.survey.instruments import save_instrument
from tieback.logger.survey.settings import change_settings
from tieback.logger.survey.store.evidence import add_file
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import add_readings

START_S = World.start_s
SITES = World().profile()
QUIET = MagneticWorld(World())


def new_survey(path, clock=None):
    store = Store.create(path, "test", clock)
    change_settings(store, {"timezone": World.timezone})
    save_instrument(store, "rover", kind="magnetometer")
    save_instrument(store, "base", kind="magnetometer", role="base")
    return store


def add(store, instrument, readings):
    return add_readings(store, instrument, add_file(store, instrument, "model", b""), readings)


def base_readings(seconds, field=QUIET):
    still_nt = field.main_field_nt(SITES[0]) + field.anomaly_nt(SITES[0])
    times_s = (START_S + second for second in seconds)
    return [Reading("total_field", still_nt + field.diurnal_nt(one), one) for one in times_s]


def rover_reading(site, second, field=QUIET):
    return Reading(
        "total_field",
        field.field_nt(site, START_S + second),
        START_S + second,
        site.name,
        latitude=site.latitude,
        longitude=site.longitude,
        gps_height_m=site.elevation_m,
    )


def loop_readings(field=QUIET, from_s=0):
    """The base, nine stations and the base again, ten minutes apart."""
    route = enumerate([*SITES, SITES[0]])
    return [rover_reading(site, from_s + 303 + 600 * index, field) for index, site in route]
