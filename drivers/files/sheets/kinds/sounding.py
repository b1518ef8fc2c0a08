"""Resistivity soundings and lines: resistance, voltage and current, or apparent resistivity."""

import re
from collections import Counter
from contextlib import suppress

from tieback.drivers import coordinates, typed, units
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents
from tieback.drivers.files.sheets import places, timeline
from tieback.drivers.files.sheets.column import Cells, Column
from tieback.drivers.files.sheets.headings import Field
from tieback.drivers.files.sheets.sheet import Kind, Sheet
from tieback.drivers.files.sheets.spreads import (
    Layouts,
    Levels,
    Resistances,
    Spreads,
    has_levels,
)
from tieback.drivers.readings import Reading
from tieback.drivers.units import PLAUSIBLE

_RESISTIVITY = Field(
    "apparent_resistivity",
    "appresistivity appres apparentres rhoa rhoapp rhoap roa rhos resistividadaparente "
    "soilresistivity "
    "resistiviteapparente ra pa rhok apparent resistivity rho ro res resistividad resistivite "
    "resistivitas resistividade tahananjenis scheinbarerwiderstand spezifischerwiderstand ohmm",
    units.RESISTIVITY,
    (-1e9, 1e9),
    many=True,
    wordy="(app(arent)?res|rhoa)[a-z]*|(res[a-z]*|rh?o)(app?arente?|semu)[a-z]*",
)
CENTRE = Field("centre", "center midpoint mid chainage centro milieu mitte", units.LENGTH)
_SPREAD_FIELDS = (
    Field("ab2", "l2 c1c22 oa l s", units.LENGTH, PLAUSIBLE["spacing"], wordy=".*ab2"),
    Field(
        "ab", "c1c2 ecartementab distanciaab abstandab jarakab", units.LENGTH, PLAUSIBLE["spacing"]
    ),
    Field("mn2", "p1p22 om a2 b", units.LENGTH, PLAUSIBLE["spacing"], wordy=".*mn2"),
    Field("mn", "p1p2", units.LENGTH, PLAUSIBLE["spacing"], wordy=".*(spacing|electrodes?)mn"),
    Field(
        "a",
        "aspacing spacinga wennera electrodespacing pinspacing probespacing "
        "espaciamientoa espacamentoa ecartementa "
        "abstanda spasia spacing espaciamiento espacamento ecartement elektrodenabstand spasi",
        units.LENGTH,
        PLAUSIBLE["spacing"],
    ),
    Field("n", "level nlevel nfactor", limits=(0.01, 1000)),
    CENTRE,
)
_READINGS = ("reading", "lectura", "leitura", "lecture", "ablesung", "messwert", "bacaan")
_SPACINGS = ("ab2", "ab", "a", "p1", "am")
MEASURED_FIELDS = (
    Field("k", "kfactor factork factor gf g", units.LENGTH, wordy="geom.*factor.?|fa[ck]torgeom.*"),
    Field(
        "resistance",
        "r vi dvi rvi resistancer resistencia widerstand resistansi hambatan",
        units.RESISTANCE,
        (-1e9, 1e9),
        many=True,
    ),
    Field(
        "voltage",
        "v dv du deltav vmn vp voltagev potential potentialdifference voltaje tegangan "
        "tension tensao ddp bedapotensial diferencapotencial diferenciapotencial "
        "differencepotentiel potentialdifferenz "
        "spannung potencial u mv",
        units.VOLTAGE,
        usual_unit="mv",
        many=True,
    ),
    Field(
        "current",
        "i iab currenti corriente corrente courant intensidad intensite strom arus ma",
        units.CURRENT,
        usual_unit="ma",
        many=True,
    ),
    _RESISTIVITY,
    Field(
        "sounding",
        "soundingname soundingid ves vesno sev sondeo sondagem sondage "
        "sondierung station site location name",
    ),
    Field("number", "no nr sn sno nro point"),
    Field("array", "configuration arreglo arranjo dispositif dispositivo anordnung konfigurasi"),
    places.NOTE,
    *timeline.FIELDS[:2],
    *(field for field in places.FIELDS if field.name not in ("easting", "northing")),
    Field("easting", "east utme x", units.LENGTH),
    Field("northing", "north utmn y", units.LENGTH),
)


def fits(sheet: Sheet) -> bool:
    for index in filter(sheet.is_free, range(len(sheet.headings))):
        name, unit = sheet.headings[index].readings[-1]
        if name in _READINGS and unit in units.RESISTANCE and not has_values(sheet):
            sheet.claim("resistance", index)
        elif name == "position" and unit in units.LENGTH and not sheet.has("centre"):
            sheet.claim("centre", index)
    if has_values(sheet):
        return sheet.has("ab2", "ab", "a")
    # Columns headed only by the names of soundings need an unmistakable spacing.
    spacings = [
        sheet.headings[i].text for name in ("ab2", "ab", "a") for i in sheet.found.get(name, [])
    ]
    is_plain = any(
        re.search(r"ab|spacing|^a ?[(\[_] ?(m|ft)", text, re.IGNORECASE) for text in spacings
    )
    return (is_plain or bool(spacings and sheet.chosen)) and bool(_named_columns(sheet))


def _named_columns(sheet: Sheet) -> list[int]:
    """A sounding's name has a number in it; any other heading may be that of a voltage."""
    return [
        at for at in sheet.spare_figures() if re.search(r"\d", sheet.headings[at].readings[-1][0])
    ]


def has_values(sheet: Sheet) -> bool:
    return sheet.has("resistance", "apparent_resistivity") or (
        sheet.has("voltage") and sheet.has("current")
    )


def read(sheet: Sheet) -> list[Contents]:
    return read_spreads(sheet, Levels(sheet) if has_levels(sheet) else Spreads(sheet))


def read_spreads(sheet: Sheet, spreads: Layouts) -> list[Contents]:
    _settle_headings(sheet)
    times, positions = timeline.Timeline(sheet), places.Positions(sheet)
    names, factor = places.Names(sheet, "sounding"), sheet["k"]
    measured = Resistances(sheet)
    side_by_side = _side_by_side(sheet)
    sheet.columns("number")  # it only counts the rows
    stated = Column(_RESISTIVITY) if side_by_side else sheet["apparent_resistivity"]
    readings: list[Reading] = []
    name, titles = "", _Titles(sheet)

    def read_row(line: int, cells: Cells) -> None:
        nonlocal name
        name = names.own(cells) or name
        stated_ohm_m = stated.number(cells)
        found = [("", "resistance", *one) for one in measured.at(line, cells)]
        if stated_ohm_m is not None and not found:
            found = [("", "apparent_resistivity", stated_ohm_m, {})]
        for title, column in side_by_side.items():
            if (value := column.number(cells)) is not None:
                found.append((title, "apparent_resistivity", value, {}))
        given = len(found)
        found = [one for one in found if one[2] or one[3]]  # a formula on an empty row gives 0
        if not found:
            with suppress(InputError):
                spreads.at(cells, None)  # its MN or a holds for the rows below
            return sheet.skip(line, "no reading")
        if len(found) < given:
            sheet.skip(line, "a reading of 0")
        k_m = factor.number(cells)
        shared, doubt = spreads.at(cells, k_m)
        own_name = name or titles.of(str(shared))
        shared |= {"stated_k_m": k_m, "stated_ohm_m": stated_ohm_m}
        time_s, flags = times.stamp(line, cells)
        position = positions.at(cells)
        latitude, longitude = position if position[0] is not None else _title_position(sheet)
        for station, quantity, value, own in found:
            readings.append(
                Reading(
                    quantity,
                    value,
                    time_s,
                    _fitted(station or own_name),
                    latitude=latitude,
                    longitude=longitude,
                    flags=f"{flags} {doubt}".strip(),
                    details={key: one for key, one in (shared | own).items() if one is not None},
                    line=line,
                )
            )
        return None

    sheet.read_all(read_row)
    if side_by_side:
        place = {_fitted(name): index for index, name in enumerate(side_by_side)}
        readings.sort(key=lambda reading: place[str(reading.station)])
    return [Contents(readings, kind="resistivity")]


def _fitted(name: str) -> str:
    return typed.name(name[:80], "a sounding")


def _settle_headings(sheet: Sheet) -> None:
    if sheet.has("sounding") and "sounding" not in sheet.chosen:
        names = sheet.sample(sheet.found["sounding"][0])
        spacing = next(sheet.found[one][0] for one in _SPACINGS if sheet.has(one))
        spacings = sheet.sample(spacing)
        if 2 < len(spacings) == len(set(names)) and len(set(spacings)) > 1:
            sheet.found["number"] = sheet.found.pop("sounding")  # it only counts the rows
    if sheet.has("apparent_resistivity") and not (
        sheet.chosen or sheet.has("resistance", "voltage")
    ):
        heading = sheet.headings[sheet.found["apparent_resistivity"][0]]
        if heading.readings[-1] in (("res", "ohm"), ("resistivity", "ohm")):
            raise InputError(
                f"{heading.text} may be either; say which with --column resistance=HEADING or "
                "--column apparent_resistivity=HEADING"
            )


class _Titles:
    """Headings that recur may begin a new page, or if the spreads start again, a new sounding."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._tables = sheet, sheet.tables
        self._seen: set[tuple[str, str]] = set()
        self._starts: Counter[str] = Counter()

    def of(self, spread: str) -> str:
        sheet, facts = self._sheet, self._sheet.facts
        title = (facts.get("sounding") or f"{sheet.hints.name} {facts.get('block', '')}").strip()
        if sheet.tables > self._tables and (title, spread) in self._seen:
            self._starts[title] += 1
            sheet.warn("a table without a name of its own is numbered as another sounding")
        self._tables = sheet.tables
        self._seen.add((title, spread))
        return f"{title[:75]} {self._starts[title] + 1}" if self._starts[title] else title


def _title_position(sheet: Sheet) -> tuple[float, float] | tuple[None, None]:
    facts = sheet.facts
    try:
        if "latitude" in facts and "longitude" in facts:
            return coordinates.parse_position(f"{facts['latitude']};{facts['longitude']}")
        if "easting" in facts and "northing" in facts:
            crs = sheet.hints.crs
            x, y = (typed.printed_number(facts[key], key) for key in ("easting", "northing"))
            crs = coordinates.utm_system(facts["utm_zone"], crs, y) if "utm_zone" in facts else crs
            return coordinates.unproject(x, y, crs)
    except InputError as error:
        sheet.warn(f"the position in its title is left out: {error}")
    return None, None


def _side_by_side(sheet: Sheet) -> dict[str, Column]:
    """Columns of apparent resistivity that are each a sounding, by name."""
    indexes = sheet.found.get("apparent_resistivity", [])
    if has_values(sheet) and (len(indexes) < 2 or sheet.has("resistance", "voltage")):
        return {}
    indexes = indexes or _named_columns(sheet)
    titles = [re.sub(r"\s*[(\[].*", "", sheet.headings[index].text) for index in indexes]
    if len(set(titles)) < len(titles):
        titles = [f"{sheet.hints.name[:70]} {number}" for number in range(1, len(titles) + 1)]
    message = f"{', '.join(titles)}: each is taken as a sounding, in apparent resistivity"
    if has_values(sheet):
        sheet.warn(message)
    else:
        numbers = "+".join(str(index + 1) for index in indexes)
        sheet.ask("guessed-role", message, f"if so, give --column apparent_resistivity={numbers}")
    return {
        title: sheet.column(_RESISTIVITY, at) for title, at in zip(titles, indexes, strict=True)
    }


KIND = Kind("sounding", (*_SPREAD_FIELDS, *MEASURED_FIELDS), fits, read, order=5)
