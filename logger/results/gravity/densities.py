"""Every estimate of the rock's density that a survey allows."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import hypot, sqrt
from statistics import fmean, stdev

from tieback.logger.results.gravity.anomalies import anomaly_terms
from tieback.logger.results.gravity.pairs import pair_densities
from tieback.logger.results.gravity.stations import gravity
from tieback.logger.results.snapshot import Snapshot, once
from tieback.logger.results.terrain.grids import sites
from tieback.logger.samples import read_samples
from tieback.reduce.gravity.density import Density, nettleton_density, parasnis_density

# Outside these, a figure tells of something other than rock. Past that SD it tells of nothing.
_PLAUSIBLE_KG_M3 = (1200.0, 3600.0)
_USEFUL_SD_KG_M3 = 250.0
# The stations' flags that also cast doubt on a density from them.
_DOUBTS = ("provisional", "loop-failed", "outlier", "height-", "terrain-", "off-")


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
    terms = anomaly_terms(unit, [site.latitude for site in placed], elevations_m)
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
