"""Seeded field books of a model D gravimeter, and the faults that a crew can put in them."""

import random
from collections import Counter
from dataclasses import dataclass, replace
from math import sqrt

from tieback.drivers.readings import Reading
from tieback.drivers.simulation.sky import tidal_lift_mgal
from tieback.drivers.simulation.world import World
from tieback.logger.survey.instruments import save_instrument
from tieback.logger.survey.stations import save_station
from tieback.logger.survey.store.evidence import add_file
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import add_readings

FACTOR = 1.0413
FAULTS = ("dial", "swap", "station", "tare", "clock", "height-unit")


@dataclass(frozen=True)
class Entry:
    visit: int
    station: str
    time_s: float
    dial: float
    height_m: float


@dataclass(frozen=True)
class Book:
    world: World
    sites: dict
    entries: list


@dataclass(frozen=True)
class Fault:
    cause: str
    size_mgal: float
    ids: tuple = ()  # the wrong readings, or the first after a tare
    truth: object = None  # the right dial, station, shift in hours, or metres to the height's unit
    place: str = "the whole day"


def clean_book(seed, days=1, spacing_m=None):
    """Each day has 2 to 4 loops of 4 to 7 new stations, and one or two repeats in each loop."""
    draw, world = random.Random(seed), World(seed)
    world.latitude, world.longitude = draw.uniform(-55, 60), draw.uniform(-179, 179)
    sites, entries = {"BASE": world.site("BASE", 0)}, []
    first_s = (19_000 + draw.randrange(1500)) * 86400 - world.longitude * 240
    noise_mgal, rate_mgal_s = draw.uniform(0.004, 0.012), draw.gauss(0, 0.06) / 86400
    per_visit, drawn_m = draw.choice((1, 1, 2, 3)), draw.uniform(100, 400)
    for day in range(days):
        time_s, drift_mgal = first_s + day * 86400 + draw.uniform(7, 9) * 3600, draw.gauss(0, 0.1)
        for name in _route(draw, world, sites, spacing_m or drawn_m):
            site, walk_s = sites[name], draw.uniform(8, 20) * 60
            drift_mgal += rate_mgal_s * walk_s + draw.gauss(0, 0.004 * sqrt(walk_s / 3600))
            time_s += walk_s
            visit = entries[-1].visit + 1 if entries else 0
            height_m, set_up_mgal = round(draw.uniform(0.18, 0.32), 3), draw.gauss(0, noise_mgal)
            for _ in range(per_visit):
                time_s += 90
                mgal = site.gravity_mgal - sites["BASE"].gravity_mgal + drift_mgal + set_up_mgal
                mgal += draw.gauss(0, 0.003) - 0.3086 * height_m
                mgal -= tidal_lift_mgal(time_s, site.latitude, site.longitude)
                dial = round(1500 + seed % 997 + mgal / FACTOR, 3)
                entries.append(Entry(visit, name, round(time_s), dial, height_m))
    return Book(world, sites, entries)


def _route(draw, world, sites, spacing_m):
    route = ["BASE"]
    for _ in range(draw.randint(2, 4)):
        for _ in range(draw.randint(4, 7)):
            name, (row, column) = f"S{len(sites):03}", divmod(len(sites), 7)
            sites[name] = world.site(name, column * spacing_m, row * spacing_m)
            route.append(name)
        recent = [name for name in list(sites)[-14:-2] if name != "BASE"]
        route += [*draw.sample(recent, draw.randint(1, 2)), "BASE"]
    return route


def planted(book, kind, seed, repeated=True):
    """The book with one fault, at a repeated station, at one read once, or if None at any."""
    draw, entries = random.Random(f"{kind} {seed}"), list(book.entries)
    stations = {entry.visit: entry.station for entry in entries}
    counts = Counter(stations.values())
    visit = draw.choice(
        [at for at, name in stations.items() if repeated in (None, counts[name] > 1)]
    )
    repeated = counts[stations[visit]] > 1
    rows = [row for row, entry in enumerate(entries) if entry.visit == visit]
    first = entries[rows[0]]

    def change(rows, **fields):
        for row in rows:
            entry = entries[row]
            entries[row] = replace(entry, **{key: how(entry) for key, how in fields.items()})
        return tuple(row + 1 for row in rows)

    if kind in ("dial", "swap"):
        by = draw.choice((1, 10, 100)) * draw.choice((1, -1))
        if kind == "swap":
            by = _swapped(first.dial, draw) - first.dial
        # A slip is in one line of the book, or is carried down the visit.
        rows = rows[:1] if repeated and (kind == "swap" or draw.random() < 0.5) else rows
        ids = change(rows, dial=lambda entry: round(entry.dial + by, 3))
        fault = Fault("dial", by * FACTOR, ids, first.dial)
    elif kind == "station":
        name = draw.choice(sorted(set(stations.values()) - {first.station}))
        size_mgal = book.sites[first.station].gravity_mgal - book.sites[name].gravity_mgal
        fault = Fault(kind, size_mgal, change(rows, station=lambda _: name), first.station)
    elif kind == "tare":
        start = draw.choice(
            [row for row in range(1, len(entries)) if entries[row - 1].visit != entries[row].visit]
        )
        size_mgal = draw.choice((1, -1)) * 10 ** draw.uniform(-1, 0.5)
        change(range(start, len(entries)), dial=lambda one: round(one.dial + size_mgal / FACTOR, 3))
        fault = Fault(kind, size_mgal, (start + 1,))
    elif kind == "clock":
        hours = draw.choice([hours for hours in range(-12, 13) if hours])
        place = book.world.latitude, book.world.longitude
        errors = [
            tidal_lift_mgal(entry.time_s + hours * 3600, *place)
            - tidal_lift_mgal(entry.time_s, *place)
            for entry in entries
            if counts[entry.station] > 1
        ]
        change(range(len(entries)), time_s=lambda entry: entry.time_s + hours * 3600)
        fault = Fault(kind, max(errors) - min(errors), (), -hours)
    else:
        metres = draw.choice((0.01, 0.3048, 0.0254, 0.001))
        ids = change(rows, height_m=lambda entry: round(entry.height_m / metres, 2))
        fault = Fault(kind, 0.3086 * first.height_m * (1 / metres - 1), ids, metres)
    if kind not in ("tare", "clock"):
        fault = replace(fault, place="a repeated station" if repeated else "a station read once")
    return replace(book, entries=entries), fault


def _swapped(dial, draw):
    digits = list(f"{dial * 1000:.0f}")
    at = draw.randrange(len(digits) - 1)
    digits[at : at + 2] = digits[at + 1], digits[at]
    return int("".join(digits)) / 1000


def write_survey(path, book):
    """A new survey, left open for writing. Ids count the book's entries from 1."""
    store = Store.create(path, "test")
    with store.transaction():
        save_instrument(store, "D1", kind="gravimeter", factor=FACTOR)
        for name, site in book.sites.items():
            values = {key: getattr(site, key) for key in ("latitude", "longitude", "elevation_m")}
            save_station(store, name, values)
        save_station(store, "BASE", {"gravity_mgal": book.sites["BASE"].gravity_mgal})
        readings = [
            Reading(
                "dial",
                one.dial,
                one.time_s,
                one.station,
                details={"instrument_height_m": one.height_m},
                line=line,
            )
            for line, one in enumerate(book.entries, start=1)
        ]
        add_readings(store, "D1", add_file(store, "D1", "book.csv", b""), readings)
    return store


def is_right(suggestion, fault):
    """The right kind of cause, at the right readings, with the right remedy."""
    if suggestion.cause != fault.cause:
        return False
    if fault.cause == "tare":
        before, after = suggestion.readings
        return before < fault.ids[0] <= after
    if fault.cause == "clock":
        return suggestion.proposal.hours == fault.truth
    if suggestion.readings != fault.ids:
        return False
    if fault.cause == "height-unit":
        return float(suggestion.proposal.texts["instrument_height_m*"]) == fault.truth
    if fault.cause == "station":
        return suggestion.proposal.texts["station"] == fault.truth
    return f"was likely {fault.truth:.10g} (" in suggestion.message
