"""The electrode spread of each row of a sounding sheet, and the resistances read with it."""

import math
import re
from functools import cached_property
from typing import Any, Protocol

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.arrays import array_places, place_details
from tieback.drivers.files.sheets.column import Cells, Column, is_missing
from tieback.drivers.files.sheets.remarks import is_figure
from tieback.drivers.files.sheets.sheet import Sheet

# Each array's name as people write it.
_ARRAYS = {
    "dipole-dipole": r"dipol\w*\W+dipol",
    "pole-dipole": r"\bpol\w*\W+dipol",
    "pole-pole": r"\bpol\w*\W+pol",
    "wenner-schlumberger": "schlum",
}
_NAMED = re.compile(r"wenner\W+schlum\w*|wenner|schlum\w*|\b(di)?pol[eo]?\W+(di)?pol[eo]?\b")


class Layouts(Protocol):
    def at(self, cells: Cells, k_m: float | None) -> tuple[dict[str, Any], str]:
        """The details of a row's layout, and a flag if it is in doubt."""


def is_remote(text: str) -> bool:
    return is_missing(text) or text.lower() in ("inf", "infinity", "∞", "remote")


def _is_wenner(stated: str) -> bool:
    return "wenner" in stated and "schlum" not in stated


def _known(stated: str) -> str | None:
    return next((name for name, spelt in _ARRAYS.items() if re.search(spelt, stated)), None)


def has_levels(sheet: Sheet) -> bool:
    """Beside a Wenner's a, an n only counts the rows."""
    if not sheet.has("a") or sheet.has("ab2", "ab"):
        return False
    array = stated_array(sheet)
    if not sheet.has("n"):
        return _known(array) == "pole-pole"
    if array:
        return _known(array) is not None
    spacings, levels = (sheet.sample(sheet.found[name][0]) for name in "an")
    return len(set(spacings)) <= len(spacings) / 2 or len(set(levels)) < len(levels)


class Levels:
    """An empty a is that of the row above. With no centre, the spreads expand about one point."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._centre = sheet, centre_column(sheet)
        self._a, self._n = sheet["a"], sheet["n"]
        self._a_m: float | None = None
        self._named = sheet["array"]
        self._array = _known(stated_array(sheet)) or ""
        shapes = [(self._a.text(cells), self._n.text(cells)) for cells in sheet.sample_rows]
        message = "all spreads are taken to share one centre"
        if self._centre or "centre" in sheet.hints.columns:
            return
        if len(set(shapes)) <= len(shapes) / 2 and not sheet.has("sounding"):  # as along a line
            answer = "name the column of their centres with --column centre=HEADING"
            sheet.ask("guessed-array", f"{message}, though they recur", answer)
        else:
            sheet.warn(f"{message}; if not, give --column centre=")

    def at(self, cells: Cells, k_m: float | None) -> tuple[dict[str, Any], str]:
        self._a_m = a_m = self._a.number(cells) or self._a_m or self._a.required(cells)
        n = self._n.required(cells) if self._n else 1.0
        if stated := self._named.text(cells) or self._sheet.facts.get("array"):
            self._array = _known(stated.lower()) or typed.choice(stated, "the array", *_ARRAYS)
        self._array = self._array or self._array_by_k()
        centre_m = self._centre.required(cells) if self._centre else 0.0
        if self._array == "pole-pole":
            a_m *= n
        elif self._array == "pole-dipole" and not self._centre:
            centre_m = -n * a_m / 2  # a sounding keeps M and N where they are
        return place_details(array_places(self._array, a_m, n, centre_m, centred=True)), ""

    def _array_by_k(self) -> str:
        sheet = self._sheet
        columns = [sheet[name] for name in ("a", "n", "k")]
        rows = [[one.number(cells) for one in columns] for cells in sheet.sample_rows]
        stated = [(a_m, n, abs(k_m)) for a_m, n, k_m in rows if a_m and n and k_m]

        def fits(array: str, a_m: float, n: float, k_m: float) -> bool:
            places = array_places(array, a_m * n if array == "pole-pole" else a_m, n, 0, False)
            return math.isclose(sheet.hints.k_m(places), k_m, rel_tol=0.02)

        fitting = [
            name for name in _ARRAYS if sum(fits(name, *row) for row in stated) > 0.7 * len(stated)
        ]
        if len(fitting) != 1:
            raise InputError(
                "a and n fit several arrays; put a row above the headings that names one of "
                f"{', '.join(_ARRAYS)} or wenner, as in Array: dipole-dipole"
            )
        sheet.warn(f"by its K, the array is {fitting[0]}")
        return fitting[0]


class Resistances:
    """A row's resistances as written, or else from V and I. The checks compare the two."""

    def __init__(self, sheet: Sheet) -> None:
        self._written = sheet.columns("resistance")
        volts, amperes = sheet.columns("voltage"), sheet.columns("current")
        amperes = amperes * len(volts) if len(amperes) == 1 else amperes
        self._pairs = list(zip(volts, amperes, strict=False))
        if len({column.has_unit for pair in self._pairs for column in pair}) > 1:
            message = "only one of V and I has a unit; the other is taken as mV or mA"
            sheet.ask("guessed-unit", message, "put the unit in its heading, as in I (mA)")
        self._sheet = sheet

    def at(self, line: int, cells: Cells) -> list[tuple[float, dict[str, Any]]]:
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
            elif voltage_v is not None or (current_a is not None and not worked):
                self._sheet.skip(line, "a V or an I without the other")
                if voltage_v is not None and not written:
                    self._ask_of_lost_row(line)
        if worked and written and len(written) != len(worked):
            self._sheet.skip(line, "its written R, since V and I are used")
        if len(written) == len(worked):
            return [(ohm, details) for ohm, (_, details) in zip(written, worked, strict=True)]
        return worked or [(ohm, {}) for ohm in written]

    def _ask_of_lost_row(self, line: int) -> None:
        """A steady current is often written only once."""
        sheet, amperes = self._sheet, self._pairs[0][1]
        if not sheet.has("apparent_resistivity") and not sheet.is_settled(amperes):
            sheet.ask(
                "guessed-row",
                f"a voltage has nothing under {amperes.heading}, and is left out",
                "if the current is that of the row above, put a ditto mark there; if it was not "
                f"read, give {sheet.option(amperes)}",
                line,
            )


def stated_array(sheet: Sheet) -> str:
    """In a column, a title, a heading or a footnote, and in lower case."""
    texts = sheet.sample(sheet.found["array"][0]) if sheet.has("array") else []
    if stated := texts[0] if texts else sheet.facts.get("array"):
        return stated.lower()
    footnotes: list[str] = []
    for _, cells in sheet.all_rows():
        is_data = sum(map(is_figure, cells)) > 1 and all(map(is_figure, cells[:1]))
        footnotes = [] if is_data else footnotes + cells
    words = " ".join([*sheet.layout.headings, *footnotes]).lower()
    named = {match[0] for match in _NAMED.finditer(words)}
    return named.pop() if len(named) == 1 else ""


def centre_column(sheet: Sheet) -> Column | None:
    """How far along a line the middle of each spread was. A lone x is that too."""
    if sheet.has("easting") and not sheet.has("northing", "centre"):
        sheet.found["centre"] = sheet.found.pop("easting")
        sheet.ask(
            "guessed-role",
            f"{sheet['centre'].heading} is taken as the middle of each spread",
            f"if it is, give --column 'centre={sheet['centre'].heading}'",
        )
    return sheet["centre"] if sheet.has("centre") else None


def _take_spacing_as_ab2(sheet: Sheet) -> None:
    sheet.found["ab2"] = sheet.found.pop("a")
    heading = sheet["ab2"].heading
    if not (sheet.has("k") and sheet.has("mn", "mn2")):  # or else K would show a wrong guess
        sheet.ask(
            "guessed-role",
            f"the sheet names Schlumberger, so {heading} is taken as AB/2",
            f"give --column 'ab2={heading}', or if it is the whole of AB, --column 'ab={heading}'",
        )


class Spreads:
    """Where a row's electrodes stood, about the centre. An empty MN is that of the row above."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._named = sheet, sheet["array"]
        array = stated_array(sheet)
        self._is_bare = not sheet.has("ab2", "ab")  # so what the spacing means rests on the array
        if self._is_bare and "schlum" in array and "a" not in sheet.chosen:
            _take_spacing_as_ab2(sheet)
        outer = next(name for name in ("ab2", "ab", "a") if sheet.has(name))
        inner = next((name for name in ("mn2", "mn", "a") if sheet.has(name)), "mn2")
        self._outer, self._inner = sheet[outer], sheet[inner]
        self._shares = {"ab2": 1, "ab": 0.5, "a": 1.5}[outer], 1 if inner == "mn2" else 0.5
        self._mn2_m: float | None = None
        self._is_wenner = _is_wenner(array)
        if "pol" in array:
            raise InputError(f"a {array} sheet needs columns a and n, or C1, C2, P1 and P2")
        if outer != "a" and inner == "a" and not (self._is_wenner or sheet.has("k")):
            message = f"{self._inner.heading} is taken as the whole of MN"
            sheet.ask("guessed-role", message, "give --column mn=HEADING or --column mn2=HEADING")
        if outer == inner == "a" and not (self._is_wenner or sheet.has("k") or "a" in sheet.chosen):
            self._ask_whether_wenner()
        self._centre = centre_column(sheet) if outer == "a" else None
        self._is_first = True

    def at(self, cells: Cells, k_m: float | None) -> tuple[dict[str, Any], str]:
        self._require_one_array(cells)
        ab2_m, doubt = self._outer.required(cells) * self._shares[0], ""
        if (inner_m := self._inner.number(cells)) is not None:
            self._mn2_m = inner_m * self._shares[1]
        mn2_m = self._mn2_m
        if mn2_m is None and self._is_wenner:
            mn2_m = ab2_m / 3
        elif mn2_m is None and k_m:
            mn2_m = self._mn2_from_k_m(ab2_m, k_m)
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
        if self._is_first and k_m:
            self._require_whole_mn(ab2_m, mn2_m, k_m)
            self._is_first = False
        centre_m = self._centre.required(cells) if self._centre else 0.0
        details: dict[str, Any] = place_details(
            [[round(centre_m + x, 9), 0.0, 0.0] for x in (-ab2_m, ab2_m, -mn2_m, mn2_m)]
        )
        is_wenner = math.isclose(ab2_m, 3 * mn2_m, rel_tol=1e-3) and (
            self._is_wenner or self._outer.field.name == "a" or self._mostly_wenner
        )
        return details | {"array": "wenner" if is_wenner else "schlumberger"}, doubt

    def _ask_whether_wenner(self) -> None:
        """The letter a is Wenner's own; any array has a spacing."""
        heading = self._outer.heading
        named = next((one for one in self._sheet.names if _known(one.text.lower())), None)
        if named or not re.search(r"(?<![a-z])a(?![a-z])", heading.lower()):
            why = f"{named}, but" if named else "no array is named, so"
            self._sheet.ask(
                "guessed-array",
                f"{why} {heading} is taken as the a of a Wenner array",
                f"give --column 'a={heading}', or for Schlumberger --column 'ab2={heading}'",
            )

    def _require_one_array(self, cells: Cells) -> None:
        stated = (self._named.text(cells) or self._sheet.facts.get("array", "")).lower()
        is_other = "pol" in stated or _is_wenner(stated) != (self._outer.field.name == "a")
        if self._is_bare and is_other and _NAMED.search(stated):
            raise InputError(
                f"{self._outer.heading} has another meaning for {stated}; head it AB/2 or a, "
                "and give each array a sheet of its own"
            )

    def _k_m(self, ab2_m: float, mn2_m: float) -> float:
        return self._sheet.hints.k_m([[x, 0.0, 0.0] for x in (-ab2_m, ab2_m, -mn2_m, mn2_m)])

    def _mn2_from_k_m(self, ab2_m: float, k_m: float) -> float:
        """By halving, since K falls steadily as MN widens."""
        low_m, high_m = 0.0, ab2_m
        for _ in range(40):
            middle_m = (low_m + high_m) / 2
            is_too_wide = self._k_m(ab2_m, middle_m) < k_m
            low_m, high_m = (low_m, middle_m) if is_too_wide else (middle_m, high_m)
        return float(f"{high_m:.3g}")

    def _require_whole_mn(self, ab2_m: float, mn2_m: float, k_m: float) -> None:
        """Crews often write MN over MN/2. Their K shows it."""
        if_half_m = self._k_m(ab2_m, 2 * mn2_m)
        is_said = "mn" in self._sheet.chosen
        if self._shares[1] < 1 and not is_said and math.isclose(k_m, if_half_m, rel_tol=0.02):
            raise InputError(
                f"its K fits only if {self._inner.heading} holds MN/2; say which it holds with "
                "--column mn2=HEADING or --column mn=HEADING"
            )

    @cached_property
    def _mostly_wenner(self) -> bool:
        """A Schlumberger sounding passes through the Wenner layout, but widens MN only at times."""
        texts = self._sheet.sample(self._inner.index) if self._inner.index is not None else []
        return len(set(texts)) > 0.8 * len(self._sheet.layout.sample)
