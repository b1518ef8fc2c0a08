"""What can be wrong with a point, and what to do about it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tieback.logger.results.resistivity.points import Doubt, Point
from tieback.reduce.resistivity import curve

REPEAT_PERCENT = 5.0
WEAK_V = 0.001
# Stands in for a current that was not written down.
USUAL_CURRENT_A = 0.2


class Trouble(NamedTuple):
    title: str
    action: str


TROUBLES = {
    "negative": Trouble("value negative", "Look for swapped leads or a leaking cable; read again."),
    "repeats-disagree": Trouble(
        "repeats disagree", "Check the contacts, read again, and void the odd reading."
    ),
    "noisy": Trouble("stack noisy", "Water the electrodes or raise the current; read again."),
    "weak-signal": Trouble("signal too weak", "Widen MN or raise the current, and read again."),
    "too-steep": Trouble(
        "curve rises faster than 45°", "Check the tape and look for leakage; read both again."
    ),
    "no-overlap": Trouble("overlap missing", "Read one spacing with both MN."),
    "overlap-jump": Trouble("overlap jumps", "Check where M and N stand; read both again."),
    "stated-differs": Trouble(
        "written resistivity does not follow",
        "The recomputed value is used. If the slip is in R, mend it with tieback amend.",
    ),
    "k-differs": Trouble(
        "written K does not follow", "Ours is used. Check the spacings, and MN against MN/2."
    ),
    "r-differs": Trouble("written R is not V/I", "Check the units; mend it with tieback amend."),
    "no-geometry": Trouble(
        "cannot be recomputed", "Export it again with the positions of the electrodes."
    ),
}


def point_doubts(point: Point, assume_current: bool) -> Iterator[Doubt]:
    apparent = point.apparent_ohm_m
    if apparent is not None and apparent <= 0:
        yield Doubt("negative", f"{apparent:.4g} ohm m (must be above 0)", apparent, 0.0)
    limit = f"(limit {REPEAT_PERCENT:g} %)"
    if (spread := point.spread_percent or 0) > REPEAT_PERCENT:
        ordered = sorted(point.readings, key=lambda reading: reading.value)
        ends = " and ".join(f"{one.value:.5g} (id {one.id})" for one in (ordered[0], ordered[-1]))
        text = f"{ends} differ by {spread:.1f} % {limit}"
        yield Doubt("repeats-disagree", text, spread, REPEAT_PERCENT)
    if (scatter := point.mean_detail("sd_percent") or 0) > REPEAT_PERCENT:
        yield Doubt("noisy", f"scatter {scatter:.1f} % {limit}", scatter, REPEAT_PERCENT)
    yield from _weak_signal(point, assume_current)


def _weak_signal(point: Point, assume_current: bool) -> Iterator[Doubt]:
    volts, current_a = point.mean_detail("voltage_v"), point.mean_detail("current_a")
    assumed = ""
    if volts is None and point.resistance_ohm is not None:
        if not current_a and assume_current and point.readings[0].quantity == "resistance":
            current_a, assumed = USUAL_CURRENT_A, f" if {1000 * USUAL_CURRENT_A:g} mA flowed"
        volts = abs(point.resistance_ohm) * current_a if current_a else None
    if volts is not None and volts < WEAK_V:
        text = f"{1000 * volts:.2g} mV{assumed} (at least {1000 * WEAK_V:g} mV)"
        yield Doubt("weak-signal", text, 1000 * volts, 1000 * WEAK_V)


def curve_doubts(points: Sequence[Point], array: str) -> Iterator[tuple[Point, Doubt]]:
    """For a sounding. A dipole-dipole curve obeys none of these rules."""
    if array in ("dipole-dipole", "general"):
        return
    owner = {point.on_curve: point for point in points}
    for point, before, degrees, limit in curve.steep_rises(list(owner)):
        text = f"{degrees:.0f}° up from {before.spacing_m:g} m (limit {limit:g}°)"
        yield owner[point], Doubt("too-steep", text, degrees, limit)
    for point, before in curve.missing_overlaps(list(owner)):
        text = f"no spacing shared with MN/2 {before.mn2_m:g}, last read at {before.spacing_m:g} m"
        yield owner[point], Doubt("no-overlap", text, 0, 1)
    for point, before, percent, limit in curve.overlap_jumps(list(owner)):
        text = f"{percent:+.0f} % from MN/2 {before.mn2_m:g} (limit {limit:+.0f} %)"
        yield owner[point], Doubt("overlap-jump", text, percent, limit)
