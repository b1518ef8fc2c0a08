"""Each water analysis, with its geothermometers, type and ratios."""

from collections.abc import Callable
from dataclasses import dataclass

from tieback.logger.survey.places import Position, positions
from tieback.logger.survey.snapshot import Snapshot, once
from tieback.reduce.geothermal import water

_PREFIX = "water:"
BALANCE_LIMIT_PERCENT = 5.0
_MAJOR_IONS = {"Na", "Ca", "Mg", "Cl", "HCO3", "SO4"}
_RATIOS = (("Na", "K"), ("B", "Cl"), ("Cl", "SO4"), ("Cl", "HCO3"))


@dataclass(frozen=True)
class Analysis:
    sample: str
    position: Position | None
    values: dict[str, float]  # by keys such as na_mg_l
    undetected: list[str]  # the keys of what was below detection

    def mg_l(self, solute: str) -> float | None:
        """None unless some was found."""
        return self.values.get(_key(solute)) or None


@dataclass(frozen=True)
class Spring:
    analysis: Analysis
    temperatures_c: dict[str, float | None]  # by geothermometer
    water_type: str | None
    balance_percent: float | None
    ratios: dict[str, float | None]  # molar
    oxygen_shift_permil: float | None
    flags: tuple[str, ...]


@once
def analyses(snapshot: Snapshot) -> list[Analysis]:
    found = []
    for name, given in snapshot.stations.items():
        own = {key.removeprefix(_PREFIX): given[key] for key in given if key.startswith(_PREFIX)}
        if own:
            place = own.pop("position", None)
            undetected = [key for key in own if isinstance(own[key], str)]
            values = {key: own[key] for key in own if key not in undetected}
            position = Position(*place) if place else positions(snapshot).get(name)
            found.append(Analysis(name, position, values, undetected))
    return found


def springs(snapshot: Snapshot) -> list[Spring]:
    return [_spring(analysis) for analysis in analyses(snapshot)]


def _spring(analysis: Analysis) -> Spring:
    values, known = analysis.values, {*analysis.values, *analysis.undetected}
    temperatures_c = _geothermometers(analysis)
    ions = {ion: mg_l for ion in water.IONS if (mg_l := analysis.mg_l(ion))}
    is_whole = (
        known >= set(map(_key, _MAJOR_IONS)) and len({water.IONS[i][1] > 0 for i in ions}) == 2
    )
    balance = water.charge_balance_percent(ions) if is_whole else None
    ratios = {
        f"{one}/{other}": water.molar_ratio(one, top, other, bottom)
        if (top := analysis.mg_l(one)) and (bottom := analysis.mg_l(other))
        else None
        for one, other in _RATIOS
    }
    isotopes = [values[key] for key in ("d18o_permil", "dd_permil") if key in values]
    cations = [ions.get(ion, 0) for ion in ("K", "Ca", "Mg")]
    raised = {
        "imbalance": abs(balance or 0) > BALANCE_LIMIT_PERCENT,
        "incomplete": not is_whole,
        "mg-rich": all(cations) and water.magnesium_percent(*cations) > water.MOST_MG_PERCENT,
        "acid": values.get("ph", 7) < 5,
        "cold": values.get("temperature_c", 100) < 25,
    }
    return Spring(
        analysis,
        temperatures_c,
        water.water_type(ions) if is_whole else None,
        balance,
        ratios,
        water.oxygen_shift_permil(*isotopes) if len(isotopes) == 2 else None,
        tuple(flag for flag, is_raised in raised.items() if is_raised),
    )


def _geothermometers(analysis: Analysis) -> dict[str, float | None]:
    """Only those whose solutes were found. None is then one that is out of its range."""
    found: dict[str, float | None] = {}

    def read(name: str, formula: Callable[..., float | None], *solutes: str) -> None:
        if all(amounts := [analysis.mg_l(solute) for solute in solutes]):
            found[name] = formula(*amounts)

    read("quartz", water.quartz_c, "SiO2")
    read("adiabatic", water.quartz_adiabatic_c, "SiO2")
    read("Na/K", lambda na, k: water.na_k_c(na, k, analysis.mg_l("Ca")), "Na", "K")
    read("Na-K-Ca", water.na_k_ca_c, "Na", "K", "Ca")
    if uncorrected_c := found.get("Na-K-Ca"):

        def less_mg(*amounts: float) -> float | None:
            return water.less_magnesium_c(uncorrected_c, water.magnesium_percent(*amounts))

        read("less Mg", less_mg, "K", "Ca", "Mg")
    return found


def _key(solute: str) -> str:
    return f"{solute.lower()}_mg_l"
