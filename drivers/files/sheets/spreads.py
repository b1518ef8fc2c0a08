"""The electrode spread of each row of a sounding sheet, and the resistances read with it."""

import math
from functools import cached_property
from typing import Any

from tieback.drivers.errors import InputError
from tieback.drivers.files.arrays import place_details
from tieback.drivers.files.sheets.column import Cells, Column
from tieback.drivers.files.sheets.sheet import Sheet


class Resistances:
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


def stated_array(sheet: Sheet) -> str:
    """In a column or a title, and in lower case."""
    texts = sheet.sample(sheet.found["array"][0]) if sheet.has("array") else []
    return (texts[0] if texts else sheet.facts.get("array", "")).lower()


def centre_column(sheet: Sheet) -> Column | None:
    """How far along a line the middle of each spread was. A lone x is that too."""
    if sheet.has("easting") and not sheet.has("northing", "centre"):
        sheet.found["centre"] = sheet.found.pop("easting")
    if not sheet.has("centre"):
        return None
    sheet.warn(f"{sheet['centre'].heading} is taken as the middle of each spread")
    return sheet["centre"]


class Spreads:
    """Where a row's electrodes stood, about the centre. An empty MN is that of the row above."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        outer = next(name for name in ("ab2", "ab", "a") if sheet.has(name))
        inner = next((name for name in ("mn2", "mn", "a") if sheet.has(name)), "mn2")
        self._outer, self._inner = sheet[outer], sheet[inner]
        self._shares = {"ab2": 1, "ab": 0.5, "a": 1.5}[outer], 1 if inner == "mn2" else 0.5
        self._mn2_m: float | None = None
        array = stated_array(sheet)
        self._is_wenner = "wenner" in array and "schlum" not in array
        if "pol" in array:
            raise InputError(f"a {array} sheet needs columns a and n, or C1, C2, P1 and P2")
        if outer == "a" and "schlum" in array and inner == "a":
            raise InputError("a Schlumberger sheet needs columns AB/2 and MN/2")
        if outer != "a" and inner == "a" and not self._is_wenner:
            sheet.warn("a is taken as the whole of MN; if it is half, give --column mn2=a")
        self._centre = centre_column(sheet) if outer == "a" else None
        self._is_first = True

    def at(self, cells: Cells, k_m: float | None) -> tuple[dict[str, Any], str]:
        """The details of the layout, and a flag if it is in doubt."""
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
