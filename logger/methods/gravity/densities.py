"""Every estimate of the rock's density: from samples, from relief, and from pairs of stations."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import hypot, sqrt
from statistics import fmean, stdev
from typing import NamedTuple

import numpy as np

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.logger.methods.gravity.anomalies import StationGravity, gravity
from tieback.logger.methods.gravity.terrain.grids import sites
from tieback.logger.survey.snapshot import Snapshot, once
from tieback.logger.survey.store.definitions import define, read_definitions
from tieback.logger.survey.store.file import Store
from tieback.reduce.distance import distance_m
from tieback.reduce.gravity.density import (
    Density,
    PairStation,
    nettleton_density,
    pair_density,
    parasnis_density,
    sample_density,
)

# No rock is denser than galena.
_DENSEST_KG_M3 = 8000.0

# Outside these, a figure tells of something other than rock. Past that SD it tells of nothing.
_PLAUSIBLE_KG_M3 = (1200.0, 3600.0)
_USEFUL_SD_KG_M3 = 250.0
# The stations' flags that also cast doubt on a density from them.
_DOUBTS = ("provisional", "loop-failed", "outlier", "height-", "terrain-", "off-")

# A partner lies this near the spot above, or within this share of the depth if that is more.
_NEAR_M, _NEAR_SHARE = 50.0, 0.25
_LEAST_THICKNESS_M = 1.0
# For a station whose own is not known.
_READING_SD_MGAL = 0.02


class Sample(NamedTuple):
    in_air_g: float
    in_water_g: float
    balance_sd_g: float = 0.5

    @property
    def density(self) -> Density:
        return sample_density(*self)


def read_samples(store: Store) -> dict[str, Sample]:
    return {name: Sample(**given) for name, given in read_definitions(store, "sample").items()}


def save_sample(store: Store, name: str, **weights_g: float | None) -> Sample:
    """Create or update. None leaves a weight alone."""
    name = typed.name(name, "a sample")
    changes = {key: value for key, value in weights_g.items() if value is not None}
    given = read_definitions(store, "sample").get(name, {}) | changes
    if not {"in_air_g", "in_water_g"} <= given.keys():
        raise InputError(f"sample {name} needs both weights: --air and --water")
    sample = Sample(**given)
    typed.within(sample.in_air_g, "the weight in air", 0.001, 1e6)
    typed.within(sample.in_water_g, "the weight in water", -1e6, 1e6)
    typed.within(sample.balance_sd_g, "the balance's standard deviation", 0, 1000)
    if sample.in_water_g >= sample.in_air_g:
        raise InputError(f"sample {name} must weigh less in water than in air; are they swapped?")
    if sample.density.kg_m3 > _DENSEST_KG_M3:
        raise InputError(f"those weights give {sample.density.kg_m3:.0f} kg/m³; weigh it again")
    define(store, "sample", name, changes)
    return sample


def remove_sample(store: Store, name: str) -> None:
    if name not in read_samples(store):
        raise InputError(f"there is no sample {name!r}; see: tieback show {store.path} density")
    define(store, "sample", name, dict.fromkeys(Sample._fields))


@dataclass(frozen=True)
class Estimate:
    method: str
    name: str | None  # of the sample, or of the pair of stations
    count: int  # samples or stations
    density: Density
    flags: tuple[str, ...] = ()


@once
def densities(snapshot: Snapshot) -> list[Estimate]:
    found = [*_from_samples(snapshot), *_from_relief(snapshot)]
    for pair in pair_densities(snapshot):
        density = Density(pair.density_kg_m3, pair.sd_kg_m3)
        found.append(Estimate("pair", f"{pair.surface}/{pair.underground}", 2, density, pair.flags))
    return [replace(one, flags=(*_cautions(one.density), *one.flags)) for one in found]


def _from_samples(snapshot: Snapshot) -> Iterator[Estimate]:
    each = {name: sample.density for name, sample in read_samples(snapshot.store).items()}
    yield from (Estimate("sample", name, 1, density) for name, density in each.items())
    if (count := len(each)) > 1:
        values, sds = zip(*each.values(), strict=True)
        sd = max(stdev(values) / sqrt(count), hypot(*sds) / count)
        yield Estimate("sample-mean", None, count, Density(fmean(values), sd))


def _from_relief(snapshot: Snapshot) -> Iterator[Estimate]:
    stations = gravity(snapshot).stations.values()
    used = [one for one in stations if one.free_air_mgal is not None and one.depth_m == 0]
    placed = [sites(snapshot)[one.station] for one in used]
    elevations_m = [site.elevation_m for site in placed]
    unit = replace(snapshot.settings, density=1.0)
    terms = unit.reduction.terms([site.latitude for site in placed], elevations_m)
    terrain = [one.terrain.unit_mgal if one.terrain else None for one in used]
    rock = [-own.rock_mgal - (relief or 0.0) for own, relief in zip(terms, terrain, strict=True)]
    free_air = [one.free_air_mgal or 0.0 for one in used]
    flags = [flag for one in used for flag in one.flags if flag.startswith(_DOUBTS)]
    if None in terrain:
        flags.append("no-terrain" if set(terrain) == {None} else "part-terrain")
    for method, density in (
        ("parasnis", parasnis_density(free_air, rock)),
        ("nettleton", nettleton_density(free_air, rock, elevations_m)),
    ):
        if density:
            yield Estimate(method, None, len(used), density, tuple(dict.fromkeys(flags)))


def _cautions(density: Density) -> Iterator[str]:
    if not _PLAUSIBLE_KG_M3[0] <= density.kg_m3 <= _PLAUSIBLE_KG_M3[1]:
        yield "implausible"
    if density.sd_kg_m3 > _USEFUL_SD_KG_M3:
        yield "weak"


@dataclass(frozen=True)
class PairDensity:
    surface: str
    underground: str
    thickness_m: float
    density_kg_m3: float
    sd_kg_m3: float
    flags: tuple[str, ...]


@once
def pair_densities(snapshot: Snapshot) -> list[PairDensity]:
    """For each underground station, with the nearest surface station that is above it."""
    placed = sites(snapshot)
    usable = [one for one in gravity(snapshot).stations.values() if one.free_air_mgal is not None]
    tops = [one for one in usable if one.depth_m == 0]
    latitudes, longitudes, elevations_m, _ = np.reshape(
        [placed[top.station] for top in tops], (-1, 4)
    ).T
    pairs = []
    for below in usable:
        site = placed[below.station]
        if site.depth_m > 0 and tops:
            apart_m = distance_m(site.latitude, site.longitude, latitudes, longitudes)
            apart_m[elevations_m < site.elevation_m + _LEAST_THICKNESS_M] = np.inf
            if apart_m.min() <= max(_NEAR_M, _NEAR_SHARE * site.depth_m):
                pairs.append(_pair(snapshot, tops[apart_m.argmin()], below))
    return pairs


def _pair(snapshot: Snapshot, top: StationGravity, below: StationGravity) -> PairDensity:
    ends = [
        PairStation(
            sites(snapshot)[one.station].elevation_m,
            one.free_air_mgal or 0.0,
            _unit_rock_mgal(snapshot, one),
            _READING_SD_MGAL if one.sd_mgal is None else one.sd_mgal,
            one.height and one.height.sd_m or 0.0,
            one.terrain and one.terrain.unit_sd_mgal or 0.0,
        )
        for one in (top, below)
    ]
    flags = tuple(flag for flag in dict.fromkeys(top.flags + below.flags) if flag != "base-terrain")
    thickness_m = ends[0].elevation_m - ends[1].elevation_m
    return PairDensity(top.station, below.station, thickness_m, *pair_density(*ends), flags)


def _unit_rock_mgal(snapshot: Snapshot, station: StationGravity) -> float:
    """Every correction that grows with density, per kg/m³."""
    latitude, _, elevation_m, depth_m = sites(snapshot)[station.station]
    unit = replace(snapshot.settings, density=1.0)
    (terms,) = unit.reduction.terms([latitude], [elevation_m], [depth_m])
    terrain_mgal = station.terrain and station.terrain.unit_mgal or 0
    return terms.rock_mgal + terms.overburden_mgal + terrain_mgal
