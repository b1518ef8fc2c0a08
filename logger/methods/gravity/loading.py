"""Ocean loading at each reading, from the nearest site of the BLQ files that were imported.

The sites are read from the files as the survey keeps them, so they follow an undo or a merge.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tieback.drivers.errors import blaming
from tieback.drivers.files import blq
from tieback.drivers.files.blq import LoadingSite
from tieback.logger.exchange.importing.files import load
from tieback.logger.survey.snapshot import Snapshot, kept_while
from tieback.logger.survey.store.evidence import evidence_bytes
from tieback.logger.survey.store.imports import read_imports
from tieback.logger.survey.store.readings import Saved
from tieback.reduce.arrays import Floats
from tieback.reduce.distance import distance_m
from tieback.reduce.gravity.loading import ocean_loading_mgal

# Near a coast, loading can change by microgals over this distance.
FAR_KM = 50.0


class Nearest(NamedTuple):
    site: LoadingSite
    distance_km: float

    def __str__(self) -> str:
        return f"site {self.site.name}, {self.distance_km:.1f} km away"


class Loading(NamedTuple):
    mgal: float
    nearest: Nearest


@kept_while(lambda snapshot: snapshot.edition.last_definition)
def loading_sites(snapshot: Snapshot) -> dict[LoadingSite, str]:
    """Each with the name of its file, the latest file first."""
    files = [
        one
        for one in read_imports(snapshot.store)
        if one.format == blq.FORMAT.name and not one.undone
    ]
    files.sort(key=lambda one: one.time_s)
    return {
        site: file.name
        for file in reversed(files)
        for site in blq.read_sites(evidence_bytes(snapshot.store, file.evidence_id))
    }


def nearest_site(sites: Sequence[LoadingSite], latitude: float, longitude: float) -> Nearest:
    away_m = distance_m(
        latitude, longitude, [one.latitude for one in sites], [one.longitude for one in sites]
    )
    return Nearest(sites[int(away_m.argmin())], float(away_m.min()) / 1000)


def site_loading_mgal(site: LoadingSite, time_s: ArrayLike) -> Floats:
    return ocean_loading_mgal(time_s, site.amplitudes_mgal, site.lags_deg)


def loadings(
    snapshot: Snapshot, readings: Sequence[Saved], places: Sequence[Sequence[float]]
) -> list[Loading | None]:
    """None without sites or places, and for a reading that holds its meter's own correction."""
    found: list[Loading | None] = [None] * len(readings)
    if not (sites := list(loading_sites(snapshot))):
        return found
    nearest = {place: nearest_site(sites, *place) for place in set(map(tuple, places))}
    by_site: dict[LoadingSite, list[int]] = {}
    for row, place in enumerate(places):
        if "meter_ocean_load_mgal" not in readings[row].gravity:
            by_site.setdefault(nearest[tuple(place)].site, []).append(row)
    for site, rows in by_site.items():
        values_mgal = site_loading_mgal(site, np.array([readings[row].time_s for row in rows]))
        for row, mgal in zip(rows, values_mgal.tolist(), strict=True):
            found[row] = Loading(mgal, nearest[tuple(places[row])])
    return found


def loading_from_file(
    path: Path, time_s: ArrayLike, latitude: float, longitude: float
) -> tuple[list[float], list[str]]:
    """The corrections at the file's nearest site, and lines that say which that is."""
    warnings: list[str] = []
    with blaming(path):
        nearest = nearest_site(blq.read_sites(load(path), warnings), latitude, longitude)
    if nearest.distance_km > FAR_KM:
        warnings.append(f"that is over {FAR_KM:g} km, so the loading here may differ")
    said = [f"ocean loading is that of {nearest}", *(f"warning: {text}" for text in warnings)]
    return site_loading_mgal(nearest.site, time_s).tolist(), said
