"""The basement under a gravity profile."""

from dataclasses import dataclass

import numpy as np

from tieback.drivers.errors import InputError
from tieback.drivers.files.bodies import REGIONALS
from tieback.logger.results.sections.profile import Profile, gravity_profile
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table
from tieback.reduce.arrays import Floats, floats
from tieback.reduce.sections.basement import basement_relief_m, noise_gain, relief_mgal
from tieback.reduce.sections.fit import fit_profile

_FEWEST_STATIONS = 5
_USUAL_CUT_OFF, _SHORTEST_CUT_OFF = 3.0, 1.5  # in depths: noise grows 5 and 560 times
_THIN = 0.5  # the most relief, in depths, that passes for a sheet


@dataclass(frozen=True)
class Basement:
    profile: Profile
    distances_m: Floats  # evenly spaced
    elevations_m: Floats
    regional_mgal: Floats  # at each station
    model_mgal: Floats  # the regional and the exact pull of this relief
    notes: list[str]

    def table(self) -> Table:
        profile = self.profile
        basement_m = floats(np.interp(profile.distances_m, self.distances_m, self.elevations_m))
        more = {
            Column("regional_mgal", 3, ""): self.regional_mgal,
            Column("model_mgal", 3, ""): self.model_mgal,
            Column("residual_mgal", 3, "residual"): profile.anomalies_mgal - self.model_mgal,
            Column("basement_m", 0, "basement"): basement_m,
            Column("depth_m", 0, "depth"): profile.ground_m(profile.distances_m) - basement_m,
        }
        return profile.table(more, self.notes)


def basement(
    snapshot: Snapshot,
    depth_m: float,
    contrast_kg_m3: float,
    cut_off_m: float | None = None,
    regional: str = "constant",
    start: str | None = None,
    end: str | None = None,
    within_m: float | None = None,
) -> Basement:
    """`depth_m` is its mean below the stations; the contrast is basement minus cover."""
    if abs(contrast_kg_m3) < 1:
        raise InputError("--contrast: a basement as dense as its cover cannot be seen")
    profile = gravity_profile(snapshot, start, end, within_m)
    distances_m, observed = profile.distances_m, profile.anomalies_mgal
    if len(np.unique(distances_m.round(1))) < _FEWEST_STATIONS:
        raise InputError(
            f"a basement needs {_FEWEST_STATIONS} stations along the line. "
            + " ".join(profile.line.notes)
        )
    spacing_m = np.ptp(distances_m) / (len(distances_m) - 1)
    cut_off_m = cut_off_m or max(_USUAL_CUT_OFF * depth_m, 2 * float(spacing_m))
    if cut_off_m < _SHORTEST_CUT_OFF * depth_m:
        raise InputError(
            f"--cut-off: at that depth, waves so short are all noise; "
            f"give {_SHORTEST_CUT_OFF * depth_m:g} m or more"
        )

    no_bodies = np.empty((len(observed), 0))
    trend = fit_profile(distances_m, observed, no_bodies, [], REGIONALS.index(regional))
    regional_mgal = floats(trend.regional_mgal(distances_m))
    local_mgal = observed - regional_mgal
    even_m, relief_m = basement_relief_m(
        distances_m, local_mgal, depth_m, contrast_kg_m3, cut_off_m
    )
    level_m = float(profile.places_m[:, 2].mean()) - depth_m
    pull_mgal = contrast_kg_m3 * relief_mgal(profile.places_m, even_m, relief_m, level_m)
    regional_mgal += np.mean(local_mgal - pull_mgal)  # the mean depth is given, not the level
    model_mgal = regional_mgal + pull_mgal

    notes = [
        *profile.notes,
        f"Given: a mean depth of {depth_m:g} m and a contrast of {contrast_kg_m3:+g} kg/m³. "
        f"Regional: {regional}. Waves of {cut_off_m:.0f} m are halved, and noise grows up to "
        f"{noise_gain(depth_m, cut_off_m):.1f} times.",
        "The exact pull of this basement leaves an RMS residual of "
        f"{np.sqrt(np.mean((observed - model_mgal) ** 2)):.3f} mGal.",
    ]
    if np.any(level_m + relief_m > profile.ground_m(even_m)):
        notes.append("Caution: it rises above the ground; the depth or the contrast is too small.")
    elif (most_m := np.abs(relief_m).max()) > _THIN * depth_m:
        notes.append(f"Caution: relief of {most_m:.0f} m is over half the depth, so it is rough.")
    if cut_off_m > np.ptp(distances_m):
        notes.append("Caution: the line is shorter than the cut-off, so little but a tilt is left.")
    return Basement(profile, even_m, level_m + relief_m, regional_mgal, model_mgal, notes)
