"""A gravity profile against the bodies of a model."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from tieback.drivers.errors import InputError
from tieback.drivers.files.bodies import REGIONALS, Model, Polygon, Sphere, parse_model
from tieback.logger.results.gravity.stations import gravity
from tieback.logger.results.sections.profile import Profile, gravity_profile
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table
from tieback.reduce.arrays import Floats, floats
from tieback.reduce.sections.bodies import crossing_sides, polygon_mgal, sphere_mgal
from tieback.reduce.sections.fit import ProfileFit, fit_profile

_CURVE_POINTS = 300
_GREATEST_CONTRAST_KG_M3 = 3000  # rock against air
_ABOVE_GROUND = 0.02  # of a body's own height: less is rough drawing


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
    try:
        return _fitted(snapshot, parse_model(text))
    except InputError as error:
        raise InputError(f"{file}: {error}") from error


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
