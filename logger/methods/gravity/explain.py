"""One station's gravity, term by term, from each raw reading to the anomaly."""

from collections.abc import Iterator, Mapping
from typing import Any

from tieback.drivers.errors import InputError
from tieback.logger.methods.gravity.anomalies import (
    POSITION_SD_M,
    StationGravity,
    error_budget,
    gravity,
)
from tieback.logger.methods.gravity.loading import loading_sites
from tieback.logger.methods.gravity.loops import loops, readings_text
from tieback.logger.methods.gravity.marks import gradient_mgal_per_m, reference_mgal
from tieback.logger.methods.gravity.observations import Observation, observations
from tieback.logger.methods.gravity.pressure import AIR_PROBLEMS
from tieback.logger.methods.gravity.terrain.corrections import terrain
from tieback.logger.survey.heights import datum_words
from tieback.logger.survey.settings import Settings
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.amendments import read_amendments
from tieback.logger.survey.store.evidence import describe_source
from tieback.logger.survey.store.readings import Saved, read_readings
from tieback.logger.survey.times import local
from tieback.reduce.gravity.stage import Fitted
from tieback.reduce.heights.network import Height


def explain_station(snapshot: Snapshot, name: str) -> list[str]:
    result = gravity(snapshot)
    readings = read_readings(snapshot.store, ("dial", "gravity"), with_voided=True)
    own = [reading for reading in readings if reading.station == name]
    if name not in result.stations and not own:
        raise InputError(f"no gravity was read or given at {name!r}")
    usable = {one.reading.id: one for one in observations(snapshot).usable}
    problems = {reading.id: problem for reading, problem in observations(snapshot).unusable}
    lines = [f"Station {name}; values in mGal"]
    for reading in own:
        lines += ["", *_reading_heading(snapshot, reading)]
        if reading.id in usable:
            lines += _reading_terms(snapshot, usable[reading.id])
        else:
            lines.append(f"  not used: {problems.get(reading.id, 'voided')}")
    given = snapshot.stations.get(name, {})
    if "gravity_mgal" in given and given.get("gravity_height_m"):
        lines += ["", *_reference_lines(given)]
    if station := result.stations.get(name):
        for fitted in loops(snapshot).solution.fitted:
            if fitted.visit.station == name:
                lines += ["", *_loop_terms(snapshot, fitted)]
        if station.height and (height_lines := _height_lines(station.height)):
            lines += ["", *height_lines]
        lines += ["", *anomaly_lines(snapshot, station, result.relative_to)]
    return lines


def _reading_heading(snapshot: Snapshot, reading: Saved) -> Iterator[str]:
    source = describe_source(snapshot.store, reading.evidence_id, reading.line)
    when = local(reading.time_s, snapshot.settings.zone)
    yield f"Reading {reading.id}, {reading.instrument}, {when}, {source}"
    for amendment in read_amendments(snapshot.store, reading.id):
        yield f"  {amendment.kind} {amendment.summary}; reason: {amendment.reason}"
    if note := reading.gravity.get("note"):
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
    yield from _loading_lines(snapshot, one)
    yield from _air_lines(one)
    height_m = reading.gravity.get("instrument_height_m")
    height = "not given" if height_m is None else f"{height_m:g} m"
    if "gradient_mgal_per_m" in snapshot.stations.get(one.station, {}):
        height += f", at {one.gradient_mgal_per_m:g} mGal/m"
    yield term_line(f"instrument height {height}", one.height_mgal)
    if one.sensor_offset_m:
        yield term_line(f"sensor offset {one.sensor_offset_m:g} m", one.sensor_mgal)
    yield total_line("corrected reading", one.mgal)


def _loading_lines(snapshot: Snapshot, one: Observation) -> Iterator[str]:
    if one.loading:
        yield term_line(f"ocean loading ({one.loading.nearest})", one.loading.mgal)
    elif "meter_ocean_load_mgal" in one.reading.gravity:
        yield "  ocean loading: the meter's own correction is in the reading already"
    elif loading_sites(snapshot):
        yield "  ocean loading left out: the survey has no position"


def _air_lines(one: Observation) -> Iterator[str]:
    if one.air and one.air.flag:
        yield f"  air pressure left out: {AIR_PROBLEMS[one.air.flag]}"
    elif one.air:
        pressure = f"{one.reading.pressure_hpa:.1f} hPa, {one.air.excess_hpa:+.1f} from standard"
        yield term_line(f"air pressure {pressure}", one.air.mgal)


def _reference_lines(given: Mapping[str, Any]) -> Iterator[str]:
    above_m, at_mark_mgal = given["gravity_height_m"], reference_mgal(given)
    yield "Reference value"
    yield term_line(f"given {above_m:g} m above the mark", given["gravity_mgal"], "-")
    yield term_line(
        f"down to the mark, at {gradient_mgal_per_m(given):g} mGal/m",
        at_mark_mgal - given["gravity_mgal"],
    )
    yield total_line("reference gravity at the mark", at_mark_mgal)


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


def _height_lines(height: Height) -> list[str]:
    """Nothing for a plain height above sea level, which the free-air term shows."""
    taken_m = {"antenna height": height.antenna_m, "geoid separation": height.separation_m}
    terms_m = {label: metres for label, metres in taken_m.items() if metres is not None}
    if not terms_m and height.source != "gnss" and height.kind != "ellipsoid":
        return []
    lines = [f"Height in metres, {datum_words(height)}"]
    if terms_m:
        of = "the antenna" if height.antenna_m is not None else "the mark"
        above = " above the ellipsoid" * (height.separation_m is not None)
        lines.append(term_line(of + above, height.elevation_m + sum(terms_m.values()), "-"))
        lines += [term_line(label, -metres) for label, metres in terms_m.items()]
    return [*lines, total_line(f"height ({height.fix or height.source})", height.elevation_m)]


def term_line(label: str, value_mgal: float, sign: str = "+") -> str:
    return f"  {label:<58}{value_mgal + 0.0:{sign}14.4f}"


def total_line(label: str, value_mgal: float) -> str:
    return term_line(f"= {label}", value_mgal, "-")


def anomaly_lines(snapshot: Snapshot, station: StationGravity, base: str | None) -> Iterator[str]:
    settings, terms = snapshot.settings, station.terms
    yield "Anomaly" + (f", relative to {base}" if base else "")
    if station.gravity_mgal is not None:
        yield term_line("gravity", station.gravity_mgal, "-")
    if terms and station.position and station.height and station.free_air_mgal is not None:
        height = f"{station.height.elevation_m:.2f} m ({station.height.source})"
        latitude = f"{station.position.latitude:.5f}°"
        yield term_line(
            f"normal gravity ({settings.normal_gravity}) at {latitude}", terms.normal_mgal
        )
        yield term_line(f"free air ({settings.text('free_air')}) at {height}", terms.free_air_mgal)
        if settings.atmosphere == "on":
            yield term_line("atmosphere", terms.atmosphere_mgal)
        yield total_line("free-air anomaly", station.free_air_mgal)
        yield term_line(
            f"Bouguer {settings.bouguer} at {settings.density:g} kg/m³", terms.rock_mgal
        )
        if terms.overburden_mgal:
            rock = f"the {station.depth_m:.2f} m of rock" if station.depth_m else "the rock"
            where = "overhead" if station.depth_m else f"over {base}"
            yield term_line(f"{rock} {where}, which pulls upward", terms.overburden_mgal)
    if station.bouguer_mgal is not None:
        yield total_line("Bouguer anomaly", station.bouguer_mgal)
    yield from _terrain_lines(settings, station, base)
    if station.flags:
        yield f"  flags: {', '.join(station.flags)}"
    yield ""
    yield from _budget_lines(settings, station)


def _terrain_lines(settings: Settings, station: StationGravity, base: str | None) -> Iterator[str]:
    for source, parts in station.terrain.shares.items() if station.terrain else ():
        for part, unit_mgal in parts.items():
            yield term_line(f"terrain, {source} {part}"[:57], unit_mgal * settings.density)
    if station.complete_bouguer_mgal is not None:
        if base:
            yield term_line(f"less the terrain at {base}", -(station.base_terrain_mgal or 0))
        yield total_line("complete Bouguer anomaly", station.complete_bouguer_mgal)


def _budget_lines(settings: Settings, station: StationGravity) -> Iterator[str]:
    budget = error_budget(settings, station)
    height_sd_m = station.height.sd_m if station.height else None
    labels = (
        "reading",
        "height" if height_sd_m is None else f"height, ±{height_sd_m:.3g} m",
        f"position, taken as ±{POSITION_SD_M:g} m",
        "terrain",
        *station.correction_sds_mgal,
    )
    yield "Error budget, as standard deviations"
    total = "all, in quadrature" + (", at least" if None in budget.parts else "")
    for label, sd_mgal in [*zip(labels, budget.parts, strict=True), (total, budget.total_mgal)]:
        yield f"  {label:<32}{'not known' if sd_mgal is None else f'±{sd_mgal:.4f}':>10}"
    if station.height and (station.height.separation_m is not None or station.height.fix):
        yield "  The geoid's own error is left out: it is nearly the same at stations close by."


def terrain_summary(snapshot: Snapshot, name: str) -> str:
    """Empty if the station has no correction."""
    own = terrain(snapshot).get(name)
    if own is None or own.unit_mgal is None:
        return ""
    text = f"{name}: terrain {own.unit_mgal * snapshot.settings.density:.4f} mGal"
    result = gravity(snapshot)
    if station := result.stations.get(name):
        if station.complete_bouguer_mgal is not None:
            text += f", complete Bouguer {station.complete_bouguer_mgal:z.2f}"
        elif station.base_terrain_mgal is None:
            text += f"; the complete anomaly needs {result.relative_to}'s too"
    doubts = [*own.flags]
    if "sketch" in own.shares and "B" in snapshot.stations[name].get("hammer", {}):
        doubts.append("the sketch replaces zone B")
    return f"{text} ({', '.join(doubts)})" if doubts else text
