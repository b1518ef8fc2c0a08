"""Each water sample's geothermometers, type, ratios and isotope offset."""

from tieback.logger.results.finding import listed
from tieback.logger.results.geothermal.springs import Spring, springs
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table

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
COLUMNS = (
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


def table(snapshot: Snapshot) -> Table:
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
    return Table(COLUMNS, rows, notes)


def _out_of_range(spring: Spring) -> list[str]:
    return [name for name, value in spring.temperatures_c.items() if value is None]
