"""Any instrument that is read by eye."""

from collections.abc import Mapping
from typing import Any

from tieback.drivers.driver import Driver, Option, unit_of
from tieback.drivers.errors import InputError
from tieback.drivers.units import require_unit_of_kind

_KINDS_WITH_UNITS = ("altimeter", "barometer", "thermometer")


def _check(options: Mapping[str, Any], kind: str) -> None:
    if options["unit"]:
        if kind not in _KINDS_WITH_UNITS:
            raise InputError(f"option unit is only for these: {', '.join(_KINDS_WITH_UNITS)}")
        require_unit_of_kind(options["unit"], kind)


DRIVER = Driver(
    name="manual",
    summary="Any instrument read by eye and typed in, such as a G-816, GM-122 or Paulin MDM-5",
    kind=None,
    evidence="It has no port, so no protocol.",
    options={
        "unit": Option(
            "what an altimeter, barometer or thermometer shows, if not m, hPa or C",
            unit_of(None),
            kinds=_KINDS_WITH_UNITS,
        )
    },
    check=_check,
)
