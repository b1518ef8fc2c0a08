"""corrected = hole − the change at the reference hole − what its height explains."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean

from tieback.logger.survey.heights import heights
from tieback.logger.survey.snapshot import Snapshot, once
from tieback.logger.survey.store.readings import Saved
from tieback.reduce.arrays import grouped
from tieback.reduce.geothermal.ground import FEWEST_HOLES, Background, background, reference_at

QUANTITY = "ground_temperature"
REPEAT_LIMIT_C = 1.0


@dataclass(frozen=True)
class Hole:
    readings: list[Saved]
    measured_c: float  # the mean of its readings
    change_c: float | None  # at the reference hole meanwhile, from that hole's mean
    elevation_m: float | None
    height_c: float | None  # what its height explains, from the holes' mean height
    flags: tuple[str, ...]

    @property
    def corrected_c(self) -> float:
        return self.measured_c - (self.change_c or 0) - (self.height_c or 0)


@dataclass(frozen=True)
class Ground:
    holes: dict[str, Hole]  # in the order first read
    background: Background | None
    limit_c: float | None  # None while there are too few holes to tell

    def is_anomalous(self, hole: Hole) -> bool | None:
        return None if self.limit_c is None else hole.corrected_c >= self.limit_c


@once
def ground(snapshot: Snapshot) -> Ground:
    settings, readings = snapshot.settings, snapshot.readings(QUANTITY)
    by_hole = grouped(readings, lambda one: str(one.station))
    change_at = _reference(by_hole.get(settings.reference_hole or "", []))
    levels = heights(snapshot).stations if readings else {}
    elevations_m = {name: levels[name].elevation_m for name in by_hole if name in levels}
    mean_m = fmean(elevations_m.values()) if elevations_m else 0.0

    holes = {}
    for name, own in by_hole.items():
        # A reading that the reference covers is worth more than any that it does not.
        covered = [(one.value, c) for one in own if (c := change_at(one)) is not None]
        pairs = covered or [(one.value, 0.0) for one in own]
        measured_c, change_c = map(fmean, zip(*pairs, strict=True))
        levelled = [value - change for value, change in pairs]
        elevation_m, height_c = elevations_m.get(name), None
        if settings.ground_gradient and elevation_m is not None:
            height_c = settings.ground_gradient * (elevation_m - mean_m) / 100
        raised = {
            "no-reference": bool(settings.reference_hole) and not covered,
            "no-height": bool(settings.ground_gradient) and elevation_m is None,
            "repeats-differ": max(levelled) - min(levelled) > REPEAT_LIMIT_C,
        }
        flags = tuple(flag for flag, is_raised in raised.items() if is_raised)
        change = change_c if covered else None
        holes[name] = Hole(own, measured_c, change, elevation_m, height_c, flags)

    given_c = None if isinstance(settings.warm_ground, str) else settings.warm_ground
    usual = background([hole.corrected_c for hole in holes.values()], given_c)
    limit_c = usual.limit_c if usual and given_c is None else given_c
    return Ground(holes, usual, limit_c)


def notes(snapshot: Snapshot) -> list[str]:
    result = ground(snapshot)
    stated = snapshot.settings.stated("reference_hole", "ground_gradient", "warm_ground")
    return [f"With {stated}.", summary(result)]


def summary(result: Ground) -> str:
    if result.limit_c is None:
        return f"Anomalies are marked once there are {FEWEST_HOLES} holes, or warm_ground is set."
    count = sum(bool(result.is_anomalous(hole)) for hole in result.holes.values())
    text = f"{count} of {len(result.holes)} holes reach {result.limit_c:.2f} °C"
    if usual := result.background:
        text += f"; the other {usual.holes} have mean {usual.mean_c:.2f}, SD {usual.sd_c:.2f}"
    return f"{text}."


def _reference(readings: Sequence[Saved]) -> Callable[[Saved], float | None]:
    """The reference hole's departure from its own mean, when any reading was taken."""
    by_time = grouped(readings, lambda one: one.time_s)
    values_c = {time_s: fmean(one.value for one in own) for time_s, own in by_time.items()}
    mean_c = fmean(values_c.values()) if values_c else 0.0
    times_s = sorted({one.time_s for one in readings if not one.has("no-date")})
    dated_c = [values_c[time_s] for time_s in times_s]

    def change_c(reading: Saved) -> float | None:
        if reading.has("no-date"):  # it has the time of its import, as has its own sheet's
            found_c = values_c.get(reading.time_s)
        else:
            found_c = reference_at(times_s, dated_c, reading.time_s)
        return None if found_c is None else found_c - mean_c

    return change_c
