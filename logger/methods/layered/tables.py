"""Layers and their fit, and MT and TEM soundings as measured."""

from collections.abc import Iterator, Sequence
from typing import Any

from tieback.logger.methods.layered import words
from tieback.logger.methods.layered.inversion import Inversion, Layer
from tieback.logger.methods.layered.mt import MtPoint, mt_sites
from tieback.logger.methods.layered.stored import inversions
from tieback.logger.methods.layered.tem import tem_soundings
from tieback.logger.survey.formats import Column, Table
from tieback.logger.survey.snapshot import Snapshot

_HEADINGS = {"resistivity_ohm_m": "ohm m", "thickness_m": "thick m", "base_m": "base m"}
_RANGES = "A range is that of the models that fit about as well (two standard deviations)."

_FITTED_COLUMNS = (
    Column("sounding"),
    Column("curve"),
    Column("place"),
    Column("x", None, ""),
    Column("observed", None, ""),
    Column("modelled", None, ""),
    Column("error", None, ""),
    Column("shift", None, ""),
    Column("observed_ohm_m", 2, "rho"),
    Column("modelled_ohm_m", 2, "model"),
    Column("errors_off", 1, "errors off"),
    Column("set_aside", None, "set aside"),
    Column("stale"),
)
_FITTED_NOTE = "rho is the apparent resistivity in ohm m, with any shift taken out."

_CURVES = ("xy", "yx", "det")
_MT_COLUMNS = (
    Column("sounding"),
    Column("frequency_hz", 5, "Hz"),
    Column("period_s", None, ""),
    *(
        column
        for name in _CURVES
        for column in (
            Column(f"{name}_ohm_m", 2, name),
            Column(f"{name}_phase_deg", 1, "°"),
            Column(f"{name}_error_percent", None, ""),
        )
    ),
    Column("skew", 2),
    Column("strike_deg", 0, "strike"),
    Column("stated_xy_ohm_m", None, ""),
    Column("stated_yx_ohm_m", None, ""),
    Column("flags"),
)
_MT_NOTE = (
    "Apparent resistivities in ohm m, as measured, each with its phase; that of yx has 180° added. "
    "The strike may be 90° more."
)

_TEM_COLUMNS = (
    Column("sounding"),
    Column("array", None, ""),
    Column("channel"),
    Column("gate_s", 7, "gate s"),
    Column("voltage_v_per_a_m2", None, "V/(A m²)"),
    Column("error_percent", 1, "error %"),
    Column("apparent_ohm_m", 2, "rho"),
    Column("sweeps", None, ""),
    Column("flags"),
)
_TEM_NOTE = "Sweeps are averaged. rho is the late-time apparent resistivity in ohm m."


def layers_table(found: Sequence[Inversion]) -> Table:
    several = len({one.method for one in found}) > 1
    columns = [Column("sounding"), Column("method", None, None if several else ""), Column("layer")]
    for name in Layer._fields:
        columns.append(Column(name, 2, _HEADINGS.get(name, "")))
        columns += [Column(f"{end}_{name}", None, "") for end in ("least", "most")]
        if name in Layer._fields[:2]:
            columns.append(Column(f"{name.split('_')[0]}_range", None, "range"))
    columns += [
        Column("top_m", None, ""),
        Column("known_only_by", None, ""),
        Column("porosity_percent", 1, "pores %"),
        Column("misfit_percent", 1, ""),
        Column("chi_squared", None, ""),
        Column("static_shift", None, ""),
        Column("stale"),
    ]
    notes = [f"{'; '.join([words.headline(one), *words.remarks(one)])}." for one in found]
    notes += [_RANGES] if any(one.equivalents for one in found) else []
    rows = [row for inversion in found for row in _rows(inversion)]
    return Table(columns, rows, notes or ["Nothing is inverted yet; run tieback invert."])


def _rows(inversion: Inversion) -> Iterator[list[Any]]:
    static = inversion.shifts.get("static")
    for number, (layer, top_m) in enumerate(
        zip(inversion.layers, inversion.tops_m, strict=True), 1
    ):
        row: list[Any] = [inversion.sounding, inversion.method, number]
        for name, estimate in layer._asdict().items():
            row += estimate or [None] * 3
            if name in Layer._fields[:2]:
                row.append(words.span(estimate) or None)
        row += [top_m, layer.known_only_by, inversion.porosity_percent(layer)]
        fit = inversion.misfit_percent, inversion.chi_squared
        yield [*row, *fit, static and static.value, inversion.stale]


def stored_layers_table(snapshot: Snapshot) -> Table:
    return layers_table(list(inversions(snapshot).values()))


def fitted_table(snapshot: Snapshot) -> Table:
    rows = [
        (
            inversion.sounding,
            *(getattr(point, column.name) for column in _FITTED_COLUMNS[1:-3]),
            point.residual / point.error,
            not point.used,
            inversion.stale,
        )
        for inversion in inversions(snapshot).values()
        for point in inversion.points
    ]
    return Table(_FITTED_COLUMNS, rows, [_FITTED_NOTE])


def mt_table(snapshot: Snapshot) -> Table:
    rows = [
        (name, *_cells(point))
        for name, points in mt_sites(snapshot).items()
        for point in points
        if any(snapshot.covers(reading.time_s) for reading in point.readings.values())
    ]
    return Table(_MT_COLUMNS, rows, [_MT_NOTE])


def _cells(point: MtPoint) -> list[Any]:
    cells: list[Any] = [point.frequency_hz, 1 / point.frequency_hz]
    for name in _CURVES:
        apparent_ohm_m, phase_deg, error = point.curves.get(name, (None, None, None))
        cells += [apparent_ohm_m, phase_deg, error and 200 * error]
    stated = map(point.stated_ohm_m, _CURVES[:2])
    return [*cells, point.skew, point.strike_deg, *stated, " ".join(point.flags)]


def tem_table(snapshot: Snapshot) -> Table:
    rows = [
        (
            name,
            point.array,
            point.channel,
            point.gate_s,
            point.voltage,
            point.error and 100 * point.error,
            point.apparent_ohm_m,
            len(point.readings),
            " ".join(point.flags),
        )
        for name, points in tem_soundings(snapshot).items()
        for point in points
        if any(snapshot.covers(reading.time_s) for reading in point.readings)
    ]
    return Table(_TEM_COLUMNS, rows, [_TEM_NOTE])


TABLES = {"layers": stored_layers_table, "fitted": fitted_table, "mt": mt_table, "tem": tem_table}
