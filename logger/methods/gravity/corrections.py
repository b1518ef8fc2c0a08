"""What ocean loading, air pressure and gradients add to the checks, budget and conventions."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from math import hypot, sqrt
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from tieback.drivers.files.blq import LoadingSite
from tieback.logger.methods.gravity.gradients import measured_gradients
from tieback.logger.methods.gravity.loading import FAR_KM, Nearest, loading_sites
from tieback.logger.methods.gravity.marks import bridged_sd_mgal
from tieback.logger.methods.gravity.observations import Observation, observations
from tieback.logger.methods.gravity.pressure import AIR_PROBLEMS
from tieback.logger.survey.findings import Finding, listed
from tieback.logger.survey.snapshot import Snapshot, day_of, once
from tieback.reduce.arrays import grouped
from tieback.reduce.distance import distance_m
from tieback.reduce.gravity.anomaly import FREE_AIR_MGAL_PER_M
from tieback.reduce.gravity.loading import LOADING_SD_SHARE
from tieback.reduce.gravity.loops import FLOOR_MGAL
from tieback.reduce.gravity.pressure import PRESSURE_MGAL_PER_HPA, PRESSURE_SD_MGAL_PER_HPA

_AIR_REMEDIES = {
    "no-pressure": "Read again with a barometer, or use tieback amend to correct pressure_hpa.",
    "pressure-no-height": "Import a station list, or use tieback station --elevation.",
    "pressure-doubt": "Check the height, and that the barometer does not show sea-level pressure.",
}
_SAME_SITE_M = 500.0
_RIVAL_MGAL = 0.003


def correction_findings(snapshot: Snapshot) -> Iterator[Finding]:
    today = [one for one in observations(snapshot).usable if snapshot.covers(one.reading.time_s)]
    yield from _far_sites(today)
    yield from _rival_sites(snapshot, today)
    yield from _without_pressure(snapshot, today)
    yield from _unused_gradients(snapshot)


def _far_sites(readings: Sequence[Observation]) -> Iterator[Finding]:
    far: dict[LoadingSite, dict[str, float]] = {}
    for one in readings:
        if one.loading and (nearest := one.loading.nearest).distance_km > FAR_KM:
            far.setdefault(nearest.site, {})[one.station] = nearest.distance_km
    for site, away_km in far.items():
        names, most_km = tuple(away_km), max(away_km.values())
        message = (
            f"{listed(names)}: the nearest ocean loading site, {site.name}, is up to "
            f"{most_km:.0f} km away (limit {FAR_KM:g} km), so its correction may not fit"
        )
        action = (
            "Import a BLQ file with a nearer site, or take this one out with tieback import "
            "--undo. Check that the site's longitude and latitude were not exchanged."
        )
        key = f"{site.name}:{most_km // FAR_KM:.0f}"
        yield Finding(
            "loading-far", "warn", names, message, action, most_km, FAR_KM, unsettled=True, key=key
        )


def _rival_sites(snapshot: Snapshot, readings: Sequence[Observation]) -> Iterator[Finding]:
    """Two files may give one place. Ocean models differ a little, and a wrong unit or sign much."""
    files = loading_sites(snapshot)
    for site in dict.fromkeys(one.loading.nearest.site for one in readings if one.loading):
        for rival in files:
            apart_m = distance_m(site.latitude, site.longitude, rival.latitude, rival.longitude)
            if files[rival] == files[site] or apart_m > _SAME_SITE_M:
                continue
            if (gap_mgal := float(np.abs(_phasors(site) - _phasors(rival)).sum())) > _RIVAL_MGAL:
                message = (
                    f"Ocean loading at {site.name} differs by up to {gap_mgal:.3f} mGal (limit "
                    f"{_RIVAL_MGAL:g}) between {files[site]}, which is used, and {files[rival]}"
                )
                action = "Take one of the two files out with tieback import --undo."
                yield Finding("loading-differs", "warn", (), message, action, gap_mgal, _RIVAL_MGAL)


def _phasors(site: LoadingSite) -> NDArray[np.complex128]:
    return np.asarray(site.amplitudes_mgal * np.exp(-1j * np.radians(site.lags_deg)), complex)


def _without_pressure(snapshot: Snapshot, readings: Sequence[Observation]) -> Iterator[Finding]:
    """One finding for each reason and day, so that a day once accepted stays so."""
    flagged: dict[tuple[str, date], list[Observation]] = {}
    for one in readings:
        if one.air and one.air.flag:
            flagged.setdefault((one.air.flag, day_of(snapshot, one.reading.time_s)), []).append(one)
    for (flag, day), own in flagged.items():
        names = tuple(dict.fromkeys(one.station for one in own))
        ids = tuple(str(one.reading.id) for one in own)
        message = (
            f"{listed(names)}: air pressure is not taken out of "
            f"{'readings' if ids[1:] else 'reading'} {listed(ids)}, because {AIR_PROBLEMS[flag]}"
        )
        action, key = _AIR_REMEDIES[flag], f"{day}:{len(own)}"
        yield Finding(flag, "warn", names, message, action, unsettled=True, key=key)


def _unused_gradients(snapshot: Snapshot) -> Iterator[Finding]:
    """A measured gradient changes no value until it is given to its station."""
    for one in measured_gradients(snapshot):
        if one.flags or not any(snapshot.covers(own.reading.time_s) for own in one.readings):
            continue
        used, fit = one.readings[0].gradient_mgal_per_m, one.fit
        gap = abs(fit.mgal_per_m - used)
        if gap > 3 * fit.sd_mgal_per_m and gap * max(map(abs, one.heights_m)) > FLOOR_MGAL:
            message = (
                f"The readings at {one.station} give a vertical gradient of {fit.mgal_per_m:.4f} "
                f"± {fit.sd_mgal_per_m:.4f} mGal/m, but {used:g} is used"
            )
            action = (
                f"If the heights are right, use tieback station for {one.station} with "
                f"--gradient {fit.mgal_per_m:.4f} --gradient-sd {fit.sd_mgal_per_m:.4f}"
            )
            yield Finding("gradient-differs", "warn", (one.station,), message, action)


def _uses_gradients(snapshot: Snapshot) -> bool:
    return any(one.sensor_offset_m for one in snapshot.instruments.values()) or any(
        "gradient_mgal_per_m" in given or given.get("gravity_height_m")
        for given in snapshot.stations.values()
    )


@once
def correction_sds_mgal(snapshot: Snapshot) -> dict[str, dict[str, float | None]]:
    """For each station, the error of each correction that is in use. None is unknown."""
    by_station = grouped(observations(snapshot).usable, lambda one: one.station)
    found: dict[str, dict[str, float | None]] = {name: {} for name in by_station}
    for name, own in by_station.items():
        if sites := {one.loading.nearest for one in own if one.loading}:
            found[name]["ocean loading"] = _loading_sd_mgal(sites)
        if airs := [one.air for one in own if one.air]:
            excess_hpa = fmean([abs(air.excess_hpa or 0) for air in airs])
            is_whole = not any(air.flag for air in airs)
            found[name]["air pressure"] = (
                PRESSURE_SD_MGAL_PER_HPA * excess_hpa if is_whole else None
            )
    if _uses_gradients(snapshot):
        for name, sd_mgal in _gradient_sds_mgal(snapshot, by_station).items():
            found[name]["vertical gradient"] = sd_mgal
    return found


def _loading_sd_mgal(sites: set[Nearest]) -> float | None:
    """A share of the loading's root mean square."""
    if any(one.distance_km > FAR_KM for one in sites):
        return None
    return LOADING_SD_SHARE * max(hypot(*one.site.amplitudes_mgal) for one in sites) / sqrt(2)


def _gradient_sds_mgal(
    snapshot: Snapshot, by_station: Mapping[str, Sequence[Observation]]
) -> dict[str, float | None]:
    """The gradient's error times the height that it bridges.

    A base's value comes down from its reference height. Any other station's comes down from its
    sensor, and also bears the step between the sensor and the reference height at the worst base.
    """
    own_mgal: dict[str, float | None] = {}
    at_bases_mgal: dict[str, float | None] = {}
    for name, readings in by_station.items():
        given = snapshot.stations.get(name, {})
        sensor_m = fmean([one.sensor_height_m for one in readings])
        if "gravity_mgal" in given:
            reference_m = given.get("gravity_height_m", 0.0)
            own_mgal[name] = bridged_sd_mgal(given, reference_m)
            at_bases_mgal[name] = bridged_sd_mgal(given, sensor_m - reference_m)
        else:
            own_mgal[name] = bridged_sd_mgal(given, sensor_m)
    known_mgal = [one for one in at_bases_mgal.values() if one is not None]
    for name, sd_mgal in own_mgal.items():
        if name not in at_bases_mgal and sd_mgal is not None:
            is_known = len(known_mgal) == len(at_bases_mgal)
            own_mgal[name] = hypot(sd_mgal, max(known_mgal, default=0)) if is_known else None
    return own_mgal


def correction_notes(snapshot: Snapshot) -> list[str]:
    """A sentence for each correction that is in use, for tables, exports and the report."""
    notes = []
    if files := loading_sites(snapshot):
        named = {f"{name} ({site.model})" if site.model else name for site, name in files.items()}
        notes.append(
            f"Ocean loading is taken out, by the nearest site in {', '.join(sorted(named))}."
        )
    if snapshot.settings.air_pressure == "on":
        notes.append(
            f"Air pressure is taken out at {-1000 * PRESSURE_MGAL_PER_HPA:g} µGal/hPa, against the "
            "standard atmosphere at each station's height."
        )
    stations = snapshot.stations
    lists: dict[str, dict[str, float | None]] = {
        f"Vertical gradients in mGal/m, where not {FREE_AIR_MGAL_PER_M}": {
            name: given.get("gradient_mgal_per_m") for name, given in stations.items()
        },
        "Reference gravity is brought down to the mark from these heights, in metres": {
            name: given.get("gravity_height_m") for name, given in stations.items()
        },
        "Sensor offsets added to the instrument height, in metres": {
            name: one.sensor_offset_m for name, one in snapshot.instruments.items()
        },
    }
    for heading, values in lists.items():
        if stated := tuple(f"{name} {value:g}" for name, value in values.items() if value):
            notes.append(f"{heading}: {listed(stated, 12)}.")
    return notes
