"""What a gravity survey is given, and so must not take on trust: base values and calibrations."""

from collections import Counter
from collections.abc import Iterator
from statistics import median

from tieback.drivers.typed import counted
from tieback.logger.methods.gravity.anomalies import StationGravity, gravity
from tieback.logger.methods.gravity.loops import (
    LEAST_ABSOLUTE_MGAL,
    loops,
    networks,
    read_on_the_day,
    visits,
)
from tieback.logger.methods.gravity.observations import observations
from tieback.logger.survey.findings import Finding, Suggestion, listed
from tieback.logger.survey.instruments import Instrument
from tieback.logger.survey.snapshot import Snapshot, by_instrument, day_of
from tieback.logger.survey.store.readings import Saved
from tieback.reduce.gravity.bases import BasePair, Network, plausible_gravity_mgal

# How absolute gravity comes to look like a local value, and what undoes it.
_SHRUNK = {
    "in Gal": 1000,
    "in m/s²": 100_000,
    "that has lost a digit": 10,
    "with a misplaced point": 100,
}
# Absolute gravity without its first or second digit.
_SHORTENED_MGAL = (75_000.0, 99_999.0)
_LEADING_MGAL = (970_000.0, 980_000.0)
# Meters differ from their calibration by less than this.
_WORST_SCALE = 0.05


def given_findings(snapshot: Snapshot) -> Iterator[Finding]:
    read = read_on_the_day(snapshot)
    for network in networks(snapshot):
        if network.disagreeing and not read.isdisjoint(network.stations):
            yield _disagreement(network)
    if loops(snapshot).relative_to is None:
        for name, mgal in loops(snapshot).given_mgal.items():
            if name in read:
                yield from _against_the_earth(snapshot, name, mgal)
    dials = (one.reading for one in observations(snapshot).usable if one.reading.quantity == "dial")
    for name, readings in by_instrument(
        one for one in dials if snapshot.covers(one.time_s)
    ).items():
        yield from _table_findings(snapshot, snapshot.instruments[name], readings)


def _disagreement(network: Network) -> Finding:
    wrong = network.disagreeing
    worst = max(wrong, key=lambda pair: abs(pair.misfit_mgal) / pair.limit_mgal)
    counts = Counter(name for pair in wrong for name in (pair.first, pair.second))
    more = f"; {counted(len(wrong), 'pair')} of bases disagree in all" if wrong[1:] else ""
    message = (
        f"The readings give {worst.second} - {worst.first} = {worst.read_mgal:.3f} mGal, but their "
        f"given values say {worst.given_mgal:.3f}: {worst.misfit_mgal:+.3f} mGal "
        f"(limit {worst.limit_mgal:.3f}){more}"
    )
    # One wrong value spoils every pair that it is in, and no other.
    odd = [name for name, count in counts.items() if count == len(wrong)]
    return Finding(
        "bases-disagree",
        "fail",
        tuple(odd or counts),
        message,
        f"Check the gravity given for {listed(tuple(odd or counts))}, and correct it with tieback "
        "station --gravity. If the values are right, check the calibration of the meter.",
        worst.misfit_mgal,
        worst.limit_mgal,
        (*(_other_value(name, wrong) for name in odd), *_other_scale(network.pairs, worst)),
    )


def _other_value(name: str, wrong: list[BasePair]) -> Suggestion:
    low_mgal = median(pair.misfit_mgal * (1 if pair.second == name else -1) for pair in wrong)
    way = "low" if low_mgal > 0 else "high"
    message = f"The gravity given for {name} is {abs(low_mgal):.3f} mGal too {way}"
    return Suggestion("given-value", message)


def _other_scale(pairs: list[BasePair], worst: BasePair) -> Iterator[Suggestion]:
    if abs(worst.misfit_mgal) < _WORST_SCALE * abs(worst.read_mgal):
        factor = worst.given_mgal / worst.read_mgal
        if all(pair._replace(read_mgal=pair.read_mgal * factor).agrees for pair in pairs):
            message = f"The meter's scale should be multiplied by {factor:.4f}"
            yield Suggestion("scale", f"{message}; the setting fit_scale=on fits it")


def _against_the_earth(snapshot: Snapshot, name: str, mgal: float) -> Iterator[Finding]:
    low_mgal, high_mgal = _expected_mgal(snapshot, gravity(snapshot).stations[name])
    if mgal >= LEAST_ABSOLUTE_MGAL:
        if low_mgal <= mgal <= high_mgal:
            return
        problem = f"but on Earth it should be {low_mgal:.0f} to {high_mgal:.0f} there"
        action = f"Check the gravity, latitude and height of {name}; see tieback station."
    else:
        anywhere_low_mgal, anywhere_high_mgal = plausible_gravity_mgal()
        likeness = [
            how
            for how, factor in _SHRUNK.items()
            if anywhere_low_mgal <= mgal * factor <= anywhere_high_mgal
        ]
        if _SHORTENED_MGAL[0] <= mgal <= _SHORTENED_MGAL[1]:
            likeness.append("that has lost a digit")
        # A round figure is a local datum. Without a place, too many others would fit by chance.
        is_placed = (low_mgal, high_mgal) != (anywhere_low_mgal, anywhere_high_mgal)
        restored = (mgal + lead_mgal for lead_mgal in _LEADING_MGAL if 1000 < mgal < 10_000)
        if is_placed and mgal % 1 and any(low_mgal <= one <= high_mgal for one in restored):
            likeness.append("without its first two digits")
        if not likeness:
            return
        problem = f"and is taken as a local datum, but it looks like absolute gravity {likeness[0]}"
        action = f"Give it in mGal, {low_mgal:.0f} to {high_mgal:.0f}, with tieback station."
    message = f"The gravity given for {name} is {mgal:.10g} mGal, {problem}"
    key = f"{name}:{mgal:.10g}"
    yield Finding("gravity-implausible", "warn", (name,), message, action, unsettled=True, key=key)


def _expected_mgal(snapshot: Snapshot, base: StationGravity) -> tuple[float, float]:
    """A base without a position is judged through a station that is tied to it."""
    stations = gravity(snapshot).stations
    others = (stations[visit.station] for visit in visits(snapshot))
    placed = (one for one in others if one.sd_mgal and one.position)
    judge = base if base.position else next(placed, None)
    if not judge or not judge.position or judge.gravity_mgal is None or base.gravity_mgal is None:
        return plausible_gravity_mgal()
    elevation_m = judge.height.elevation_m if judge.height else None
    low_mgal, high_mgal = plausible_gravity_mgal(judge.position.latitude, elevation_m)
    rise_mgal = base.gravity_mgal - judge.gravity_mgal
    return low_mgal + rise_mgal, high_mgal + rise_mgal


def _table_findings(
    snapshot: Snapshot, meter: Instrument, readings: list[Saved]
) -> Iterator[Finding]:
    def doubt(check: str, own: list[Saved], message: str, key: str) -> Finding:
        stations = tuple(dict.fromkeys(str(one.station) for one in own))
        action = f"Give the right table with tieback instrument SURVEY {meter.name} --table FILE."
        key = f"{meter.name}:{key}"
        return Finding(check, "warn", stations, message, action, unsettled=True, key=key)

    if meter.has_foreign_table:
        message = (
            f"The calibration table of {meter.name} says that it is for {meter.table_meter}. It is "
            f"used for {counted(len(readings), 'reading')}"
        )
        yield doubt("table-meter", readings, message, str(meter.table_meter))
    if meter.dated_tables and (late := [r for r in readings if not meter.dated_table(r.time_s)]):
        spans = "; ".join(f"{first} to {last}" for first, last, _ in meter.dated_tables)
        spans = spans.replace("0001-01-01 to", "up to").replace("to 9999-12-31", "and later")
        message = (
            f"The calibration table of {meter.name} is valid for {spans}, but is used for "
            f"{counted(len(late), 'reading')} outside those dates, the first on "
            f"{day_of(snapshot, late[0].time_s)}"
        )
        yield doubt("table-dates", late, message, spans)
