"""Schlumberger and Wenner soundings: resistance, voltage and current, or apparent resistivity."""

import math
import re
from functools import cached_property
from typing import Any

from tieback.drivers import coordinates, typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents
from tieback.drivers.files.sheets import places, timeline, units
from tieback.drivers.files.sheets.column import Cells, Column
from tieback.drivers.files.sheets.headings import Field
from tieback.drivers.files.sheets.sheet import Kind, Sheet
from tieback.drivers.readings import Reading

_SPACING_M = (0.001, 100_000)
_RESISTIVITY = Field(
    "apparent_resistivity",
    "appresistivity appres apparentres rhoa rhoapp rhoap roa resistividadaparente "
    "resistiviteapparente ra pa resistivity rho ro res resistividad resistivite resistivitas ohmm",
    units.RESISTIVITY,
    (-1e9, 1e9),
    many=True,
)
FIELDS = (
    Field("ab2", "l2 c1c22 oa l s", units.LENGTH, _SPACING_M),
    Field("ab", "c1c2", units.LENGTH, _SPACING_M),
    Field("mn2", "p1p22 om b", units.LENGTH, _SPACING_M),
    Field("mn", "p1p2", units.LENGTH, _SPACING_M),
    Field("a", "aspacing spacinga wennera electrodespacing spacing", units.LENGTH, _SPACING_M),
    Field("k", "geometricfactor geometricalfactor kfactor factork factor g", units.LENGTH),
    Field("resistance", "r vi dvi resistencia", units.RESISTANCE, (-1e9, 1e9), many=True),
    Field(
        "voltage", "v dv deltav vmn vp potential u mv", units.VOLTAGE, usual_unit="mv", many=True
    ),
    Field("current", "i iab corriente ma", units.CURRENT, usual_unit="ma", many=True),
    _RESISTIVITY,
    Field("sounding", "soundingname soundingid ves vesno sev station site location name"),
    Field("number", "no nr sn sno n nro point"),
    places.NOTE,
    *timeline.FIELDS[:2],
    *(field for field in places.FIELDS if field.name not in ("easting", "northing")),
    Field("easting", "east utme x", units.LENGTH),
    Field("northing", "north utmn y", units.LENGTH),
)


def fits(sheet: Sheet) -> bool:
    if _has_values(sheet):
        return sheet.has("ab2", "ab", "a")
    # Columns headed only by the names of soundings need an unmistakable spacing.
    spacings = [
        sheet.headings[i].text for name in ("ab2", "ab", "a") for i in sheet.found.get(name, [])
    ]
    is_plain = any(
        re.search(r"ab|spacing|^a ?[(\[_] ?(m|ft)", text, re.IGNORECASE) for text in spacings
    )
    return (is_plain or bool(spacings and sheet.chosen)) and bool(sheet.spare_figures())


def _has_values(sheet: Sheet) -> bool:
    return sheet.has("resistance", "apparent_resistivity") or (
        sheet.has("voltage") and sheet.has("current")
    )


def read(sheet: Sheet) -> list[Contents]:
    _settle_headings(sheet)
    times, positions = timeline.Timeline(sheet), places.Positions(sheet)
    spreads, names, factor = _Spreads(sheet), places.Names(sheet, "sounding"), sheet["k"]
    measured = _Measured(sheet)
    side_by_side = _side_by_side(sheet)
    sheet.columns("number")  # a count of rows is not worth naming as left out
    stated = Column(_RESISTIVITY) if side_by_side else sheet["apparent_resistivity"]
    readings: list[Reading] = []
    name = ""

    def read_row(line: int, cells: Cells) -> None:
        nonlocal name
        name = names.own(cells) or name
        own_name = name or _title(sheet)
        stated_ohm_m = stated.number(cells)
        found = [(own_name, "resistance", *one) for one in measured.at(cells)]
        if stated_ohm_m is not None and not found:
            found = [(own_name, "apparent_resistivity", stated_ohm_m, {})]
        for title, column in side_by_side.items():
            if (value := column.number(cells)) is not None:
                found.append((title, "apparent_resistivity", value, {}))
        found = [one for one in found if one[2] or one[3]]  # a formula on an empty row gives 0
        if not found:
            return sheet.skip(line, "no reading")
        k_m = factor.number(cells)
        shared, doubt = spreads.at(cells, k_m)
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
                    typed.name(station[:80], "a sounding"),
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
        readings.sort(key=lambda reading: list(side_by_side).index(str(reading.station)))
    return [Contents(readings, kind="resistivity")]


def _settle_headings(sheet: Sheet) -> None:
    if sheet.has("sounding") and "sounding" not in sheet.chosen:
        names = sheet.sample(sheet.found["sounding"][0])
        spacing = next(sheet.found[name][0] for name in ("ab2", "ab", "a") if sheet.has(name))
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


def _title(sheet: Sheet) -> str:
    return sheet.facts.get("sounding") or f"{sheet.hints.name} {sheet.facts.get('block', '')}"


def _title_position(sheet: Sheet) -> tuple[float, float] | tuple[None, None]:
    facts = sheet.facts
    try:
        if "latitude" in facts and "longitude" in facts:
            return coordinates.parse_pair(f"{facts['latitude']};{facts['longitude']}")
        if "easting" in facts and "northing" in facts:
            crs = sheet.hints.crs
            crs = coordinates.utm_system(facts["utm_zone"], crs) if "utm_zone" in facts else crs
            x, y = (typed.number(facts[key], key) for key in ("easting", "northing"))
            return coordinates.unproject(x, y, crs)
    except InputError as error:
        sheet.warn(f"the position in its title is left out: {error}")
    return None, None


def _side_by_side(sheet: Sheet) -> dict[str, Column]:
    """Columns of apparent resistivity that are each a sounding, by name."""
    indexes = sheet.found.get("apparent_resistivity", [])
    if _has_values(sheet) and (len(indexes) < 2 or sheet.has("resistance", "voltage")):
        return {}
    indexes = indexes or sheet.spare_figures()
    titles = [re.sub(r"\s*[(\[].*", "", sheet.headings[index].text) for index in indexes]
    if len(set(titles)) < len(titles):
        titles = [f"{sheet.hints.name[:70]} {number}" for number in range(1, len(titles) + 1)]
    sheet.warn(f"{', '.join(titles)}: each is taken as a sounding, in apparent resistivity")
    return {
        title: sheet.column(_RESISTIVITY, at) for title, at in zip(titles, indexes, strict=True)
    }


class _Measured:
    """A row's resistances as written, or else from V and I. The checks compare the two."""

    def __init__(self, sheet: Sheet) -> None:
        self._written = sheet.columns("resistance")
        volts, amperes = sheet.columns("voltage"), sheet.columns("current")
        amperes = amperes * len(volts) if len(amperes) == 1 else amperes
        self._pairs = list(zip(volts, amperes, strict=False))
        if len({column.has_unit for pair in self._pairs for column in pair}) > 1:
            sheet.warn("only one of V and I has a unit; the other is taken as mV or mA")

    def at(self, cells: Cells) -> list[tuple[float, dict[str, Any]]]:
        written = [ohm for one in self._written if (ohm := one.number(cells)) is not None]
        pairs = [(volts.number(cells), amperes.number(cells)) for volts, amperes in self._pairs]
        worked: list[tuple[float, dict[str, Any]]] = []
        for voltage_v, current_a in pairs:
            if voltage_v is not None and current_a is not None:
                if current_a == 0:
                    raise InputError("the current is zero")
                worked.append(
                    (voltage_v / current_a, {"voltage_v": voltage_v, "current_a": current_a})
                )
        if len(written) == len(worked):
            return [(ohm, details) for ohm, (_, details) in zip(written, worked, strict=True)]
        return worked or [(ohm, {}) for ohm in written]


class _Spreads:
    """Where a row's electrodes stood, about the centre. An empty MN is that of the row above."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        outer = next(name for name in ("ab2", "ab", "a") if sheet.has(name))
        inner = next((name for name in ("mn2", "mn", "a") if sheet.has(name)), "mn2")
        self._outer, self._inner = sheet[outer], sheet[inner]
        self._shares = {"ab2": 1, "ab": 0.5, "a": 1.5}[outer], 1 if inner == "mn2" else 0.5
        self._mn2_m: float | None = None
        array = sheet.facts.get("array", "").lower()
        self._is_wenner = "wenner" in array and "schlum" not in array
        counts = sheet.sample(sheet.found["number"][0]) if sheet.has("number") else []
        has_levels = outer == "a" and len(set(counts)) < len(counts)
        if "pole" in array or has_levels or (outer == "a" and "schlum" in array and inner == "a"):
            raise InputError("only Schlumberger and Wenner sheets are read; give AB/2 and MN/2")

    def at(self, cells: Cells, k_m: float | None) -> tuple[dict[str, Any], str]:
        """The details of the layout, and a flag if it is in doubt."""
        ab2_m, doubt = self._outer.required(cells) * self._shares[0], ""
        if (inner_m := self._inner.number(cells)) is not None:
            self._mn2_m = inner_m * self._shares[1]
        mn2_m = self._mn2_m
        if mn2_m is None and self._is_wenner:
            mn2_m = ab2_m / 3
        elif mn2_m is None and k_m:  # K = pi (L^2 - l^2) / 2l, solved for l
            mn2_m = float(f"{math.hypot(k_m / math.pi, ab2_m) - k_m / math.pi:.3g}")
            self._sheet.warn("it gives no MN, which is worked out from K")
        elif mn2_m is None:
            if self._inner or self._sheet.has("resistance", "voltage"):
                raise InputError("there is no MN; name it with --column mn2=HEADING, or mn=")
            mn2_m, doubt = ab2_m / 100, "no-mn"
            self._sheet.warn("it gives no MN, so it is taken as an ideal Schlumberger sounding")
        if self._outer.field.name == "a" and not math.isclose(ab2_m, 3 * mn2_m, rel_tol=0.01):
            raise InputError("MN is not a, so this is no Wenner spread; name AB/2: --column ab2=")
        if not 0 < mn2_m < ab2_m:
            raise InputError(
                f"MN/2 ({mn2_m:g} m) is not less than AB/2 ({ab2_m:g} m); if the column holds the "
                "whole of MN, say so with --column mn=HEADING"
            )
        places_m = {"a_m": -ab2_m, "b_m": ab2_m, "m_m": -mn2_m, "n_m": mn2_m}
        details: dict[str, Any] = {key: [round(x, 9), 0.0, 0.0] for key, x in places_m.items()}
        is_wenner = math.isclose(ab2_m, 3 * mn2_m, rel_tol=1e-3) and (
            self._is_wenner or self._outer.field.name == "a" or self._mostly_wenner
        )
        return details | {"array": "wenner" if is_wenner else "schlumberger"}, doubt

    @cached_property
    def _mostly_wenner(self) -> bool:
        """A Schlumberger sounding passes through the Wenner layout, but widens MN only at times."""
        texts = self._sheet.sample(self._inner.index) if self._inner.index is not None else []
        return len(set(texts)) > 0.8 * len(self._sheet.layout.sample)


KIND = Kind("sounding", FIELDS, fits, read, order=5)
