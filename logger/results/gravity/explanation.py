"""One station's gravity, term by term, from each raw reading to the anomaly."""

from collections.abc import Iterator

from tieback.drivers.errors import InputError
from tieback.logger.results.gravity.explain_anomaly import anomaly_lines, term_line, total_line
from tieback.logger.results.gravity.loops import loops, readings_text
from tieback.logger.results.gravity.observations import Observation, observations
from tieback.logger.results.gravity.stations import gravity
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.store.amendments import read_amendments
from tieback.logger.store.evidence import describe_source
from tieback.logger.store.readings import Saved, read_readings
from tieback.logger.times import local
from tieback.reduce.gravity.stage import Fitted


def explain_station(snapshot: Snapshot, name: str) -> list[str]:
    result = gravity(snapshot)
    readings = read_readings(snapshot.store, ("dial", "gravity"), with_voided=True)
    own = [reading for reading in readings if reading.station == name]
    if name not in result.stations and not own:
        raise InputError(f"no gravity was read or given at {name!r}")
    usable = {one.reading.id: one for one in observations(snapshot).usable}
    troubles = {reading.id: trouble for reading, trouble in observations(snapshot).unusable}
    lines = [f"Station {name}; values in mGal"]
    for reading in own:
        lines += ["", *_reading_heading(snapshot, reading)]
        if reading.id in usable:
            lines += _reading_terms(snapshot, usable[reading.id])
        else:
            lines.append(f"  not used: {troubles.get(reading.id, 'voided')}")
    if station := result.stations.get(name):
        for fitted in loops(snapshot).solution.fitted:
            if fitted.visit.station == name:
                lines += ["", *_loop_terms(snapshot, fitted)]
        lines += ["", *anomaly_lines(snapshot, station, result.relative_to)]
    return lines


def _reading_heading(snapshot: Snapshot, reading: Saved) -> Iterator[str]:
    source = describe_source(snapshot.store, reading.evidence_id, reading.line)
    when = local(reading.time_s, snapshot.settings.zone)
    yield f"Reading {reading.id}, {reading.instrument}, {when}, {source}"
    for amendment in read_amendments(snapshot.store, reading.id):
        yield f"  {amendment.kind} {amendment.summary}; reason: {amendment.reason}"
    if note := reading.details.get("note"):
        yield f"  note: {note}"


def _reading_terms(snapshot: Snapshot, one: Observation) -> Iterator[str]:
    reading = one.reading
    yield term_line(f"{reading.quantity} {reading.value:.10g}, calibrated", one.dial_mgal, "-")
    if one.feedback_mgal:
        yield term_line("feedback", one.feedback_mgal)
    if one.scale != 1:
        yield term_line(f"scale {one.scale:g}", one.meter_mgal - one.dial_mgal - one.feedback_mgal)
    if one.step_mgal:
        yield term_line("declared tares and resets", one.step_mgal)
    if one.tide_mgal is None:
        yield "  tide left out: the survey has no position"
    else:
        borrowed = ", at a position nearby" if one.tide_borrowed else ""
        yield term_line(f"tide ({snapshot.settings.tide}{borrowed})", one.tide_mgal)
    height_m = reading.details.get("instrument_height_m")
    yield term_line(
        f"instrument height {'not given' if height_m is None else f'{height_m:g} m'}",
        one.height_mgal,
    )
    yield total_line("corrected reading", one.mgal)


def _loop_terms(snapshot: Snapshot, fitted: Fitted) -> Iterator[str]:
    closed, visit = loops(snapshot), fitted.visit
    name, loop = closed.named[fitted.loop]
    yield f"Loop {name} of {loop.meter}: {loop.verdict}"
    yield term_line(f"mean of {readings_text(visit)}", visit.mgal, "-")
    if scale := closed.solution.scales.get(visit.meter):
        yield term_line(f"fitted scale {scale.factor:.6f}", fitted.scale_mgal)
    if loop.drift_mgal_per_hour is not None:
        yield term_line(f"drift, {loop.drift_mgal_per_hour:+.4f} an hour", -fitted.drift_mgal)
    yield term_line("the meter's offset, from the stations that tie it", -fitted.offset_mgal)
    outlier = ": an outlier" if fitted.is_outlier else ""
    yield term_line(f"less the residual of this visit{outlier}", -fitted.residual_mgal)
    yield total_line("gravity", closed.solution.stations[visit.station].gravity_mgal)
