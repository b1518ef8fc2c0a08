"""The Bouguer anomalies along a line, against a model's bodies or a basement."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from tieback.drivers.errors import InputError, blaming
from tieback.drivers.files.bodies import REGIONALS, Model, Polygon, Sphere, parse_model
from tieback.logger.methods.gravity.anomalies import StationGravity, gravity
from tieback.logger.methods.sections.line import Line, line_through
from tieback.logger.survey.findings import listed
from tieback.logger.survey.formats import Column, Table
from tieback.logger.survey.places import positions
from tieback.logger.survey.snapshot import Snapshot
from tieback.reduce.arrays import Floats, floats
from tieback.reduce.sections.basement import basement_relief_m, noise_gain, relief_mgal
from tieback.reduce.sections.bodies import (
    ProfileFit,
    crossing_sides,
    fit_profile,
    polygon_mgal,
    sphere_mgal,
)

_CURVE_POINTS = 300
_GREATEST_CONTRAST_KG_M3 = 3000  # rock against air
_ABOVE_GROUND = 0.02  # of a body's own height: less is rough drawing

_FEWEST_STATIONS = 5
_USUAL_CUT_OFF, _SHORTEST_CUT_OFF = 3.0, 1.5  # in depths: noise grows 5 and 560 times
_THIN = 0.5  # the most relief, in depths, that passes for a sheet


@dataclass(frozen=True)
class Profile:
    line: Line
    stations: list[StationGravity]  # by distance
    places_m: Floats  # each station's distance, offset and elevation
    anomalies_mgal: Floats
    quantity: str
    notes: list[str]

    @property
    def distances_m(self) -> Floats:
        return self.places_m[:, 0]

    def ground_m(self, distances_m: Floats) -> Floats:
        """The ground's elevation, straight from one station to the next."""
        surface_m = self.places_m[:, 2] + [one.depth_m for one in self.stations]
        return floats(np.interp(distances_m, self.distances_m, surface_m))

    def table(self, more: dict[Column, Floats], notes: list[str]) -> Table:
        """A row for each station, with more columns."""
        columns = (
            Column("station"),
            Column("distance_m", 0, "distance"),
            Column("offset_m", 0, "offset"),
            Column("elevation_m", 1, "elevation"),
            Column("observed_mgal", 3, "observed"),
            *more,
            Column("flags", None, ""),
        )
        numbers = np.column_stack([self.places_m, self.anomalies_mgal, *more.values()]).tolist()
        rows = [
            (one.station, *own, " ".join(one.flags))
            for one, own in zip(self.stations, numbers, strict=True)
        ]
        return Table(columns, rows, notes)


def gravity_profile(
    snapshot: Snapshot, start: str | None, end: str | None, within_m: float | None
) -> Profile:
    result = gravity(snapshot)
    usable = {name: one for name, one in result.stations.items() if one.bouguer_mgal is not None}
    if len(usable) < 2:
        raise InputError(
            "a profile needs stations with gravity, a position and a height; "
            "`tieback show SURVEY gravity` flags what is missing"
        )
    line = line_through(positions(snapshot), usable, start, end, within_m)
    stations = [usable[name] for name in line.places_m]
    if len(stations) < 2:
        raise InputError(f"too few gravity stations lie on the line. {' '.join(line.notes)}")

    bare = tuple(one.station for one in stations if one.complete_bouguer_mgal is None)
    quantity = "Bouguer anomaly" if bare else "complete Bouguer anomaly"
    relative = f", relative to {result.relative_to}" if result.relative_to else ""
    notes = [
        f"In mGal and metres. Observed is the {quantity} at "
        f"{snapshot.settings.density:g} kg/m³{relative}.",
        *line.notes,
    ]
    if 0 < len(bare) < len(stations):
        notes.append(f"Terrain is left out at all stations, since {listed(bare)} have none.")
    if unusable := tuple(name for name in result.stations if name not in usable):
        notes.append(f"Left out, having no anomaly: {listed(unusable)}.")
    if flags := Counter(flag for one in stations for flag in one.flags):
        counts = ", ".join(f"{count} {flag}" for flag, count in flags.items())
        notes.append(f"Flagged stations are included: {counts}.")
    places = [
        (*line.places_m[one.station], one.height.elevation_m) for one in stations if one.height
    ]
    anomalies = [one.bouguer_mgal if bare else one.complete_bouguer_mgal for one in stations]
    return Profile(line, stations, floats(places), np.array(anomalies, float), quantity, notes)


@dataclass(frozen=True)
class GravityModel:
    profile: Profile
    model: Model
    fit: ProfileFit
    best: ProfileFit | None  # with every contrast free, if the stations allow it
    bodies_mgal: Floats
    cautions: list[str]

    @property
    def regional_mgal(self) -> Floats:
        return floats(self.fit.regional_mgal(self.profile.distances_m))

    @property
    def residual_mgal(self) -> Floats:
        return self.profile.anomalies_mgal - self.regional_mgal - self.bodies_mgal

    @property
    def rms_mgal(self) -> float:
        return float(np.sqrt(np.mean(self.residual_mgal**2)))

    @property
    def labels(self) -> list[str]:
        """Each body's name and contrast."""
        return [
            f"{body.name}: {_contrast_text(self.fit, index)}"
            for index, body in enumerate(self.model.bodies)
        ]

    @property
    def notes(self) -> list[str]:
        notes = list(self.profile.notes)
        for index, label in enumerate(self.labels):
            if self.fit.sds_kg_m3[index] is not None:
                notes.append(f"{label}, fitted (one standard deviation, if the shape is right).")
            else:
                best = self.best and f"; the best fit is {_contrast_text(self.best, index)}"
                notes.append(f"{label}, given{best or ''}.")
        notes.append(f"Regional: {self.model.regional}. RMS residual: {self.rms_mgal:.3f} mGal.")
        return notes + self.cautions

    def curve(self) -> tuple[Floats, Floats]:
        """Distances and the whole model's anomaly, on a path through the stations."""
        known = self.profile.distances_m
        distances = np.union1d(known, np.linspace(known[0], known[-1], _CURVE_POINTS))
        path = np.column_stack(
            [np.interp(distances, known, own) for own in self.profile.places_m.T]
        )
        bodies_mgal = _unit_mgal(self.model.bodies, path) @ self.fit.contrasts_kg_m3
        return distances, floats(bodies_mgal + self.fit.regional_mgal(distances))

    def table(self) -> Table:
        more = {
            Column("regional_mgal", 3, "regional"): self.regional_mgal,
            Column("bodies_mgal", 3, "bodies"): self.bodies_mgal,
            Column("model_mgal", 3, ""): self.regional_mgal + self.bodies_mgal,
            Column("residual_mgal", 3, "residual"): self.residual_mgal,
        }
        return self.profile.table(more, self.notes)

    def bodies_table(self) -> Table:
        columns = (Column("body"), Column("contrast_kg_m3", 1), Column("sd_kg_m3", 1))
        names = [body.name for body in self.model.bodies]
        rows = zip(names, self.fit.contrasts_kg_m3.tolist(), self.fit.sds_kg_m3, strict=True)
        return Table(columns, list(rows), self.notes)


def gravity_model(snapshot: Snapshot, file: str, text: str) -> GravityModel:
    """From the name and text of a model's TOML file."""
    with blaming(file):
        return _fitted(snapshot, parse_model(text))


def _fitted(snapshot: Snapshot, model: Model) -> GravityModel:
    for body in model.bodies:
        if isinstance(body, Polygon) and (sides := crossing_sides(body.corners_m)):
            raise InputError(
                f"{body.name}: the sides after corners {sides[0] + 1} and {sides[1] + 1} cross; "
                "list the corners in order round the body"
            )
    if model.regional == "none" and (base := gravity(snapshot).relative_to):
        raise InputError(f'anomalies relative to {base} need at least regional = "constant"')
    profile = gravity_profile(snapshot, model.start, model.end, model.within_m)
    unit_mgal, terms = _unit_mgal(model.bodies, profile.places_m), REGIONALS.index(model.regional)
    data = (profile.distances_m, profile.anomalies_mgal, unit_mgal)
    try:
        fit = fit_profile(*data, [body.contrast_kg_m3 for body in model.bodies], terms)
    except ValueError as error:
        raise InputError(f"{error}; give a density_contrast, or a simpler regional") from error
    best = None
    with suppress(ValueError):
        best = fit_profile(*data, [None] * len(model.bodies), terms)
    cautions = list(_cautions(profile, model.bodies, fit))
    return GravityModel(profile, model, fit, best, unit_mgal @ fit.contrasts_kg_m3, cautions)


def outline_m(body: Polygon | Sphere) -> Floats:
    """Distances and elevations round a body, as seen from the side."""
    if isinstance(body, Polygon):
        return floats(body.corners_m)
    turn = np.linspace(0, 2 * np.pi, 72, endpoint=False)
    return floats(
        body.centre_m[::2] + body.radius_m * np.column_stack([np.cos(turn), np.sin(turn)])
    )


def _unit_mgal(bodies: Sequence[Polygon | Sphere], places_m: Floats) -> Floats:
    return np.column_stack(
        [
            polygon_mgal(places_m, body.corners_m, body.strike_m)
            if isinstance(body, Polygon)
            else sphere_mgal(places_m, body.centre_m, body.radius_m)
            for body in bodies
        ]
    )


def _contrast_text(fit: ProfileFit, index: int) -> str:
    sd = fit.sds_kg_m3[index]
    decimals = int(sd is not None and sd < 3)
    spread = "" if sd is None else f" ± {sd:.{decimals}f}"
    return f"{fit.contrasts_kg_m3[index]:+.{decimals}f}{spread} kg/m³"


def _cautions(
    profile: Profile, bodies: Sequence[Polygon | Sphere], fit: ProfileFit
) -> Iterator[str]:
    for body, contrast, sd in zip(bodies, fit.contrasts_kg_m3, fit.sds_kg_m3, strict=True):
        distances_m, elevations_m = outline_m(body).T
        above_m = np.max(elevations_m - profile.ground_m(distances_m))
        if above_m > _ABOVE_GROUND * np.ptp(elevations_m):
            yield (
                f"Caution: {body.name} rises {above_m:.0f} m above the ground. "
                "A model takes elevations, not depths."
            )
        if sd is not None and abs(contrast) < 2 * sd:
            yield f"Caution: the stations do not tell the contrast of {body.name} from zero."
        elif sd is not None and abs(contrast) > _GREATEST_CONTRAST_KG_M3:
            yield f"Caution: few rocks have the contrast of {body.name}; it is too small or deep."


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
