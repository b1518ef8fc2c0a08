"""Height traverses through the model world."""

import random
from dataclasses import replace

import numpy as np

from tieback.drivers.readings import Reading
from tieback.drivers.simulation.world import World
from tieback.logger.survey.heights import heights
from tieback.logger.survey.instruments import save_instrument
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.stations import save_station
from tieback.logger.survey.store.evidence import add_form
from tieback.logger.survey.store.readings import add_readings

KINDS = {"altimeter": "altimeter", "pressure": "barometer"}


def add(store, instrument, readings):
    with store.transaction():
        return add_readings(store, instrument, add_form(store, instrument, 0, {}), readings)


def shown(world, quantity, time_s, site):
    read = world.altimeter_m if quantity == "altimeter" else world.pressure_hpa
    return read(time_s, site.elevation_m)


def walk(world, quantity, route, start_s, leg_s=900, noise_m=0.0):
    """A rover's readings. A metre is about 0.1 hPa."""
    noise = random.Random(world.seed)
    sd = noise_m * (1 if quantity == "altimeter" else 0.1)
    return [
        Reading(
            quantity,
            shown(world, quantity, start_s + index * leg_s, site) + noise.gauss(0, sd),
            start_s + index * leg_s,
            site.name,
            air_temperature_c=world.air_temperature_c(start_s + index * leg_s, site.elevation_m),
        )
        for index, site in enumerate(route)
    ]


def add_base(store, world, quantity, times_s, station=None):
    save_instrument(store, "base", kind=KINDS[quantity], role="base")
    site = world.profile()[0]
    add(
        store,
        "base",
        [Reading(quantity, shown(world, quantity, t, site), t, station) for t in times_s],
    )


def give(store, site):
    save_station(store, site.name, {"elevation_m": site.elevation_m})


def model_errors(store, quantity, base_quantity, closed, days):
    """The errors and stated uncertainties of loops of 1 to 5 hours, each in a world of its own."""
    sites = []
    with store.transaction():
        for seed in range(days):
            world, draw = World(seed), random.Random(seed).uniform
            route = [replace(site, name=f"{seed}-{site.name}") for site in world.profile()]
            start_s = world.start_s + seed * 86400 + draw(-2, 6) * 3600
            give(store, route[0])
            loop = route + route[:closed]
            add(store, "rover", walk(world, quantity, loop, start_s, draw(360, 1800), noise_m=0.5))
            if base_quantity:
                add_base(store, world, base_quantity, [start_s + 600 * n for n in range(-1, 32)])
            sites += route[1:]
    found = heights(Snapshot(store)).stations
    errors_m = [found[site.name].elevation_m - site.elevation_m for site in sites]
    return np.array(errors_m), np.array([found[site.name].sd_m for site in sites])
