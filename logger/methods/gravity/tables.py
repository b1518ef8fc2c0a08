"""Gravity's tables."""

from tieback.logger.methods.gravity.anomalies import gravity
from tieback.logger.methods.gravity.corrections import correction_notes
from tieback.logger.methods.gravity.densities import densities
from tieback.logger.methods.gravity.gradients import LEAST_SPAN_M, measured_gradients
from tieback.logger.methods.gravity.loops import loops, visits
from tieback.logger.methods.gravity.observations import observations
from tieback.logger.methods.gravity.terrain.corrections import SOURCES, terrain
from tieback.logger.methods.gravity.terrain.grids import grid_results
from tieback.logger.methods.gravity.tide_tests import LEAST_HOURS, TideTest, tide_tests
from tieback.logger.survey.formats import Column, Table
from tieback.logger.survey.heights import height_notes
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.times import utc

_GRAVITY_COLUMNS = (
    Column("station"),
    Column("latitude", 5),
    Column("longitude", 5),
    Column("elevation_m", 2, "elevation"),
    Column("gravity_mgal", 3, "gravity"),
    Column("sd_mgal", 3, "sd"),
    Column("free_air_mgal", 2, "free-air"),
    Column("bouguer_mgal", 2, "Bouguer"),
    Column("terrain_mgal", 3, "terrain"),
    Column("complete_bouguer_mgal", 2, "complete"),
    Column("flags"),
    Column("relative_to", None, ""),
)
_CONVENTIONS = ("density", "tide", "normal_gravity", "free_air", "bouguer", "atmosphere")

_LOOP_COLUMNS = (
    Column("instrument", None, "meter"),
    Column("loop"),
    Column("start"),
    Column("end", None, ""),
    Column("hours", 2),
    Column("stations", None, "stns"),
    Column("misclosure_mgal", 3, "misclosure"),
    Column("limit_mgal", 3, "limit"),
    Column("drift_mgal_per_hour", 4, "drift/h"),
    Column("verdict"),
    Column("untied"),
    Column("route", None, ""),
)

_RESIDUAL_COLUMNS = (
    Column("instrument", None, "meter"),
    Column("loop"),
    Column("time", None, ""),
    Column("station"),
    Column("first_reading", None, "reading"),
    Column("readings", None, ""),
    Column("residual_mgal", 4, "residual"),
    Column("sd_mgal", 4, "sd"),
    Column("redundancy", 2, "checked"),
    Column("error_mgal", 3, "error"),
    Column("score", 1),
    Column("limit", 1, ""),
    Column("outlier"),
)

_CORRECTION_COLUMNS = (
    Column("id"),
    Column("instrument", None, ""),
    Column("time", None, ""),
    Column("station"),
    Column("meter_mgal", 4, "meter"),
    Column("step_mgal", 4, ""),
    Column("tide_mgal", 4, "tide"),
    Column("loading_mgal", 4, "loading"),
    Column("loading_site", None, ""),
    Column("air_pressure_mgal", 4, "air"),
    Column("sensor_height_m", 3, ""),
    Column("gradient_mgal_per_m", 4, ""),
    Column("height_mgal", 4, "height"),
    Column("corrected_mgal", 4, "corrected"),
    Column("flags"),
)

_GRADIENT_COLUMNS = (
    Column("station"),
    Column("readings"),
    Column("lowest_m", 3, "lowest"),
    Column("highest_m", 3, "highest"),
    Column("gradient_mgal_per_m", 4, "gradient"),
    Column("gradient_sd_mgal_per_m", 4, "sd"),
    Column("used_mgal_per_m", 4, "used"),
    Column("flags"),
)

_SCALE_COLUMNS = (
    Column("instrument", None, "meter"),
    Column("given_scale", 6, "given"),
    Column("scale", 6),
    Column("sd", 6),
    Column("fitted"),
)

_DENSITY_COLUMNS = (
    Column("method"),
    Column("name"),
    Column("count"),
    Column("density_kg_m3", 0, "density"),
    Column("sd_kg_m3", 0, "sd"),
    Column("flags"),
)

_TERRAIN_COLUMNS = (
    Column("station"),
    Column("terrain_mgal", 3, "terrain"),
    Column("sd_mgal", 3, "sd"),
    *(Column(f"{source}_mgal", 3, source) for source in SOURCES),
    Column("by_grid_mgal", None, ""),
    Column("grid_inner_m", None, ""),
    Column("above_grid_m", 1, "above"),
    Column("cover_percent", 1, "cover%"),
    Column("flags"),
)

_TIDE_TEST_COLUMNS = (
    Column("instrument", None, "meter"),
    Column("station"),
    Column("start", None, ""),
    Column("end", None, ""),
    Column("hours", 1),
    Column("points", None, ""),
    Column("amplitude", 3),
    Column("amplitude_sd", 3, "sd"),
    Column("lag_minutes", 1, "lag"),
    Column("lag_sd_minutes", 1, "sd"),
    Column("drift_mgal_per_hour", 4, "drift/h"),
    Column("drift_sd_mgal_per_hour", 4, ""),
    Column("rms_mgal", 4, "rms"),
    Column("flags"),
)


def gravity_table(snapshot: Snapshot) -> Table:
    result = gravity(snapshot)
    rows = [
        (
            one.station,
            *(one.position or (None, None)),
            one.height.elevation_m if one.height else None,
            one.gravity_mgal,
            one.sd_mgal,
            one.free_air_mgal,
            one.bouguer_mgal,
            one.terrain_mgal,
            one.complete_bouguer_mgal,
            " ".join(one.flags),
            result.relative_to,
        )
        for one in result.stations.values()
    ]
    notes = [f"In mGal and metres, with {snapshot.settings.stated(*_CONVENTIONS)}"]
    notes += height_notes(one.height for one in result.stations.values())
    notes += correction_notes(snapshot)
    if result.relative_to:
        notes.append(f"Relative to {result.relative_to}: no absolute gravity is given.")
    has_terrain = any(one.terrain_mgal is not None for one in result.stations.values())
    if result.relative_to and has_terrain:
        notes.append("Terrain is each station's own; the complete anomaly takes off the base's.")
    has_flags = any(one.flags for one in result.stations.values())
    # For people, these give way so that a row fits 80 columns. Files keep them.
    left_out: tuple[str, ...] = ("latitude", "longitude") * (has_terrain or has_flags)
    left_out += ("free_air_mgal",) * (has_terrain and has_flags)
    columns = [
        one._replace(heading="") if one.name in left_out else one for one in _GRAVITY_COLUMNS
    ]
    return Table(columns, rows, notes)


def loops_table(snapshot: Snapshot) -> Table:
    rows = [
        (
            loop.meter,
            name,
            utc(loop.visits[0].time_s),
            utc(loop.visits[-1].time_s),
            loop.hours,
            len({visit.station for visit in loop.visits}),
            loop.misclosure_mgal,
            loop.limit_mgal,
            loop.drift_mgal_per_hour,
            loop.verdict,
            not loops(snapshot).is_tied(loop),
            [visit.station for visit in loop.visits],
        )
        for name, loop in loops(snapshot).named
        if snapshot.covers(loop.visits[0].time_s, loop.visits[-1].time_s)
    ]
    stated = snapshot.settings.stated("tide", "drift", "closure_mgal", "drift_mgal_per_day")
    return Table(_LOOP_COLUMNS, rows, [f"In mGal, with {stated}. Drift is as adjusted."])


def residuals_table(snapshot: Snapshot) -> Table:
    closed = loops(snapshot)
    solution = closed.solution
    rows = [
        (
            one.visit.meter,
            closed.named[one.loop][0],
            utc(one.visit.time_s),
            one.visit.station,
            one.visit.reading_ids[0],
            list(one.visit.reading_ids),
            one.residual_mgal,
            one.sd_mgal,
            one.redundancy,
            one.error_mgal,
            one.score,
            None if one.score is None else one.limit,
            one.is_outlier,
        )
        for one in solution.fitted
        if snapshot.covers(one.visit.time_s)
    ]
    notes = [
        f"In mGal, with {snapshot.settings.stated('tide', 'weights', 'drift', 'fit_scale')}",
        f"Degrees of freedom: {solution.spare:.0f}. The visits' standard deviations were "
        f"multiplied by {solution.sd_factor:.2f}. A visit without a score is checked by no other.",
    ]
    return Table(_RESIDUAL_COLUMNS, rows, notes)


def corrections_table(snapshot: Snapshot) -> Table:
    rows = [
        (
            one.reading.id,
            one.reading.instrument,
            utc(one.reading.time_s),
            one.station,
            one.meter_mgal,
            one.step_mgal,
            one.tide_mgal,
            one.loading.mgal if one.loading else None,
            one.loading.nearest.site.name if one.loading else None,
            one.air.mgal if one.air and not one.air.flag else None,
            one.sensor_height_m,
            one.gradient_mgal_per_m,
            one.height_mgal + one.sensor_mgal,
            one.mgal,
            " ".join(one.flags),
        )
        for one in observations(snapshot).usable
        if snapshot.covers(one.reading.time_s)
    ]
    stated = snapshot.settings.stated("tide", "air_pressure")
    note = f"In mGal, with {stated}. Each term is added to the reading. Drift is not taken out."
    return Table(_CORRECTION_COLUMNS, rows, [note, *correction_notes(snapshot)])


def gradients_table(snapshot: Snapshot) -> Table:
    rows = [
        (
            one.station,
            len(one.readings),
            one.heights_m[0],
            one.heights_m[-1],
            one.fit.mgal_per_m,
            one.fit.sd_mgal_per_m,
            one.readings[0].gradient_mgal_per_m,
            " ".join(one.flags),
        )
        for one in measured_gradients(snapshot)
    ]
    note = (
        f"How fast gravity falls with height, in mGal/m, from sensor heights {LEAST_SPAN_M:g} m or "
        "more apart over one mark. None is used until you give it with tieback station --gradient."
    )
    return Table(_GRADIENT_COLUMNS, rows, [note])


def scales_table(snapshot: Snapshot) -> Table:
    scales, rows = loops(snapshot).solution.scales, []
    for meter in dict.fromkeys(visit.meter for visit in visits(snapshot)):
        given = snapshot.instruments[meter].scale if meter in snapshot.instruments else 1.0
        factor, sd = scales.get(meter, (1.0, None))
        rows.append((meter, given, given * factor, sd and given * sd, meter in scales))
    note = f"Readings are multiplied by the scale, with {snapshot.settings.stated('fit_scale')}."
    if snapshot.settings.fit_scale == "on" and len(scales) < len(rows):
        note += " One that the readings cannot fix is held as given."
    return Table(_SCALE_COLUMNS, rows, [note])


def density_table(snapshot: Snapshot) -> Table:
    rows = [
        (one.method, one.name, one.count, *one.density, " ".join(one.flags))
        for one in densities(snapshot)
    ]
    notes = [
        f"In kg/m³. Anomalies use {snapshot.settings.stated('density')} until it is set otherwise.",
        "Parasnis and Nettleton need three stations at different heights, and assume that the "
        "geology does not follow the relief.",
    ]
    return Table(_DENSITY_COLUMNS, rows, notes)


def terrain_table(snapshot: Snapshot) -> Table:
    density = snapshot.settings.density

    def scaled(unit_mgal: float | None) -> float | None:
        return None if unit_mgal is None else unit_mgal * density

    rows = [
        (
            name,
            scaled(one.unit_mgal),
            scaled(one.unit_sd_mgal),
            *(
                scaled(sum(one.shares[source].values())) if source in one.shares else None
                for source in SOURCES
            ),
            {file: scaled(share) for file, share in one.shares.get("grid", {}).items()},
            one.grid and one.grid.inner_m,
            one.above_grid_m,
            one.grid and one.grid.cover_percent,
            " ".join(one.flags),
        )
        for name, one in terrain(snapshot).items()
    ]
    notes = [f"In mGal, with {snapshot.settings.stated('density')}"]
    if attached := grid_results(snapshot).attached:
        inner_m, outer_m, flat_earth = attached.reach
        notes.append(
            f"Grids: {', '.join(file.name for file in attached.files)}, "
            f"from {'half a cell' if inner_m is None else f'{inner_m:g} m'} to {outer_m:g} m "
            f"on a {'flat' if flat_earth else 'curved'} Earth. "
            "Above is the ground's height less the grid's, in metres."
        )
    return Table(_TERRAIN_COLUMNS, rows, notes)


def tide_test_table(snapshot: Snapshot) -> Table:
    tests = [one for one in tide_tests(snapshot) if snapshot.covers(*one.stay.time_s[[0, -1]])]
    model = snapshot.settings.stated("tide", "tide_factor")
    notes = [
        f"Stays of {LEAST_HOURS:g} h or more, in mGal and minutes, against "
        f"{model if snapshot.settings.tide == 'longman' else 'tide=ephemeris'}. "
        "Amplitude is observed over predicted. A positive lag means a clock that is ahead."
    ]
    return Table(_TIDE_TEST_COLUMNS, [_tide_test_row(one) for one in tests], notes)


def _tide_test_row(test: TideTest) -> tuple[object, ...]:
    stay, fit = test.stay, test.fit
    start_s, end_s = float(stay.time_s[0]), float(stay.time_s[-1])
    figures = (
        (
            fit.amplitude,
            fit.amplitude_sd,
            fit.lag_s / 60,
            fit.lag_sd_s / 60,
            fit.drift_mgal_per_hour,
            fit.drift_sd_mgal_per_hour,
            fit.rms_mgal,
        )
        if fit
        else (None,) * 7
    )
    when = (utc(start_s), utc(end_s), (end_s - start_s) / 3600)
    return (stay.meter, stay.station, *when, len(stay.time_s), *figures, " ".join(test.flags))


TABLES = {
    "gravity": gravity_table,
    "loops": loops_table,
    "residuals": residuals_table,
    "corrections": corrections_table,
    "gradients": gradients_table,
    "scales": scales_table,
    "density": density_table,
    "terrain": terrain_table,
    "tide_test": tide_test_table,
}
