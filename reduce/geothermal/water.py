"""What an analysis says of a water. Concentrations are in mg/l, taken as mg/kg.

A geothermometer gives °C, or None outside the range in which it holds.
"""

from collections.abc import Mapping
from math import log10, sqrt

_ZERO_C = 273.15
# Grams per mole, and charge.
IONS = {
    "Na": (22.990, 1),
    "K": (39.098, 1),
    "Li": (6.94, 1),
    "Ca": (40.078, 2),
    "Mg": (24.305, 2),
    "Cl": (35.453, -1),
    "F": (18.998, -1),
    "NO3": (62.004, -1),
    "HCO3": (61.017, -1),
    "CO3": (60.009, -2),
    "SO4": (96.06, -2),
}
_BORON_G_MOL = 10.811
MOST_MG_PERCENT = 50  # a water with more is a cool one, whatever its alkalis say


def _within(kelvin: float, divisor: float, low_c: float, high_c: float) -> float | None:
    celsius = kelvin / divisor - _ZERO_C if divisor > 0 else None
    return celsius if celsius is not None and low_c <= celsius <= high_c else None


def quartz_c(sio2: float) -> float | None:
    """T = 1315 / (5.205 − log SiO₂) in kelvin, for conductive cooling (Truesdell 1976)."""
    return _within(1315, 5.205 - log10(sio2), 0, 250)


def quartz_adiabatic_c(sio2: float) -> float | None:
    """T = 1533.5 / (5.768 − log SiO₂) in kelvin, for boiling to 100 °C (Truesdell 1976)."""
    return _within(1533.5, 5.768 - log10(sio2), 100, 250)


def na_k_c(na: float, k: float, ca: float | None = None) -> float | None:
    """T = 855.6 / (log(Na/K) + 0.8573) in kelvin (Truesdell 1976). Not for molal √Ca/Na over 1."""
    if ca and _root_ca_over_na(ca, na) > 1:
        return None
    return _within(855.6, log10(na / k) + 0.8573, 100, 275)


def na_k_ca_c(na: float, k: float, ca: float) -> float | None:
    """T = 1647 / (log(Na/K) + β log(√Ca/Na) + 2.24) in kelvin, from molal concentrations.

    β is 4/3 if that gives under 100 °C and √Ca/Na is over 1, and otherwise 1/3 (Fournier and
    Truesdell 1973).
    """
    alkalis, calcium = log10(_molal("Na", na) / _molal("K", k)), log10(_root_ca_over_na(ca, na))
    cool = alkalis + 4 / 3 * calcium + 2.24
    is_cool = calcium > 0 and cool > 1647 / (100 + _ZERO_C)
    return _within(1647, cool if is_cool else alkalis + calcium / 3 + 2.24, 4, 340)


def magnesium_percent(k: float, ca: float, mg: float) -> float:
    """R = 100 Mg / (Mg + Ca + K), in equivalents."""
    own = equivalents({"K": k, "Ca": ca, "Mg": mg})
    return 100 * own["Mg"] / sum(own.values())


def less_magnesium_c(na_k_ca: float, percent: float) -> float | None:
    """The Na-K-Ca temperature in °C less the correction of Fournier and Potter (1979).

    ΔT = 10.66 − 4.7415 R + L² (325.87 − 1.032e5/T − 1.968e7/T² + 1.605e7 L/T²), with L = log R and
    T in kelvin. It holds for R from 5 to 50 and over 70 °C, and is never negative.
    """
    if not 5 <= percent <= MOST_MG_PERCENT or na_k_ca <= 70:
        return None
    log_r, kelvin = log10(percent), na_k_ca + _ZERO_C
    factor = 325.87 - 1.032e5 / kelvin - (1.968e7 - 1.605e7 * log_r) / kelvin**2
    return na_k_ca - max(10.66 - 4.7415 * percent + factor * log_r**2, 0)


def equivalents(ions: Mapping[str, float]) -> dict[str, float]:
    """In meq/l."""
    return {ion: mg_l / IONS[ion][0] * abs(IONS[ion][1]) for ion, mg_l in ions.items()}


def water_type(ions: Mapping[str, float]) -> str:
    """The leading cation and anion.

    >>> water_type({"Na": 30, "Ca": 28, "Cl": 40, "HCO3": 60})
    'Ca-Cl'
    """
    return "-".join(max(side, key=side.__getitem__) for side in _sides(ions))


def charge_balance_percent(ions: Mapping[str, float]) -> float:
    """100 (cations − anions) / (cations + anions), in equivalents (Hem 1985)."""
    cations, anions = (sum(side.values()) for side in _sides(ions))
    return 100 * (cations - anions) / (cations + anions)


def molar_ratio(one: str, one_mg_l: float, other: str, other_mg_l: float) -> float:
    return _molal(one, one_mg_l) / _molal(other, other_mg_l)


def oxygen_shift_permil(d18o: float, dd: float) -> float:
    """How far δ¹⁸O lies right of the meteoric line δD = 8 δ¹⁸O + 10, in ‰ (Craig 1961)."""
    return d18o - (dd - 10) / 8


def _sides(ions: Mapping[str, float]) -> list[dict[str, float]]:
    own = equivalents(ions)
    return [{ion: own[ion] for ion in own if IONS[ion][1] * sign > 0} for sign in (1, -1)]


def _molal(solute: str, mg_l: float) -> float:
    return mg_l / 1000 / (_BORON_G_MOL if solute == "B" else IONS[solute][0])


def _root_ca_over_na(ca: float, na: float) -> float:
    return sqrt(_molal("Ca", ca)) / _molal("Na", na)
