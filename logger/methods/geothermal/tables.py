"""The temperatures of shallow holes, and the chemistry of springs."""

from tieback.logger.methods.geothermal.ground import ground, notes
from tieback.logger.methods.geothermal.springs import Spring, springs
from tieback.logger.survey.findings import listed
from tieback.logger.survey.formats import Column, Table
from tieback.logger.survey.snapshot import Snapshot

_GROUND_COLUMNS = (
    Column("station"),
    Column("measured_c", 2, "measured"),
    Column("change_c", 2, "change"),
    Column("elevation_m", 0, "elevation"),
    Column("height_c", 2, "height"),
    Column("corrected_c", 2, "corrected"),
    Column("anomalous"),
    Column("flags"),
    Column("readings", None, ""),
)

_THERMOMETERS = {
    "quartz": Column("quartz_c", 0, "qtz"),
    "adiabatic": Column("quartz_adiabatic_c", 0, "adia"),
    "Na/K": Column("na_k_c", 0, "NaK"),
    "Na-K-Ca": Column("na_k_ca_c", 0, "NaKCa"),
    "less Mg": Column("na_k_ca_mg_c", 0, "-Mg"),
}
_RATIOS = {
    "Na/K": Column("na_k_ratio", None, ""),
    "B/Cl": Column("b_cl_ratio", 3, "B/Cl"),
    "Cl/SO4": Column("cl_so4_ratio", None, ""),
    "Cl/HCO3": Column("cl_hco3_ratio", None, ""),
}
_SPRING_COLUMNS = (
    Column("sample"),
    Column("temperature_c", 0, "°C"),
    Column("water_type", None, "type"),
    *_THERMOMETERS.values(),
    *_RATIOS.values(),
    Column("balance_percent", 1, "bal%"),
    Column("oxygen_shift_permil", 1, "Δ18O"),
    Column("flags"),
    *(Column(name, None, "") for name in ("out_of_range", "below_detection")),
    *(Column(name, None, "") for name in ("latitude", "longitude")),
)


def ground_table(snapshot: Snapshot) -> Table:
    result = ground(snapshot)
    rows = [
        (
            name,
            hole.measured_c,
            hole.change_c,
            hole.elevation_m,
            hole.height_c,
            hole.corrected_c,
            result.is_anomalous(hole),
            " ".join(hole.flags),
            len(hole.readings),
        )
        for name, hole in result.holes.items()
    ]
    return Table(
        _GROUND_COLUMNS, rows, ["In °C: corrected = measured - change - height.", *notes(snapshot)]
    )


def springs_table(snapshot: Snapshot) -> Table:
    found = springs(snapshot)
    rows = [
        (
            one.analysis.sample,
            one.analysis.values.get("temperature_c"),
            one.water_type,
            *map(one.temperatures_c.get, _THERMOMETERS),
            *map(one.ratios.get, _RATIOS),
            one.balance_percent,
            one.oxygen_shift_permil,
            " ".join(one.flags),
            [_THERMOMETERS[name].name for name in _out_of_range(one)],
            one.analysis.undetected,
            *(one.analysis.position or (None, None)),
        )
        for one in found
    ]
    notes = [
        "Geothermometers in °C: quartz, conductive and adiabatic; Na/K; Na-K-Ca, and that less its "
        "Mg correction. B/Cl is molar; CSV has more ratios. bal% is the charge balance."
    ]
    for name in _THERMOMETERS:
        if outside := tuple(one.analysis.sample for one in found if name in _out_of_range(one)):
            notes.append(f"Out of the range of {name}: {listed(outside)}")
    for key in dict.fromkeys(key for one in found for key in one.analysis.undetected):
        below = tuple(one.analysis.sample for one in found if key in one.analysis.undetected)
        notes.append(f"Below detection in {key}: {listed(below)}")
    return Table(_SPRING_COLUMNS, rows, notes)


def _out_of_range(spring: Spring) -> list[str]:
    return [name for name, value in spring.temperatures_c.items() if value is None]


TABLES = {"ground_temperature": ground_table, "springs": springs_table}
