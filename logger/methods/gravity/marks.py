"""From a height above a station's mark down to the mark, by what is given for the station."""

from collections.abc import Mapping
from typing import Any

from tieback.reduce.gravity.anomaly import FREE_AIR_MGAL_PER_M
from tieback.reduce.gravity.gradient import UNMEASURED_SD_MGAL_PER_M


def gradient_mgal_per_m(given: Mapping[str, Any]) -> float:
    return float(given.get("gradient_mgal_per_m", FREE_AIR_MGAL_PER_M))


def bridged_sd_mgal(given: Mapping[str, Any], height_m: float) -> float | None:
    """The gradient's error over that height. None if a gradient was given without its error."""
    if "gradient_mgal_per_m" not in given or not height_m:
        return UNMEASURED_SD_MGAL_PER_M * abs(height_m)
    sd_mgal_per_m = given.get("gradient_sd_mgal_per_m")
    return None if sd_mgal_per_m is None else float(sd_mgal_per_m * abs(height_m))


def reference_mgal(given: Mapping[str, Any]) -> float:
    """The given gravity at the mark. An absolute meter gives it for some height above."""
    above_m = given.get("gravity_height_m", 0.0)
    return float(given["gravity_mgal"] + gradient_mgal_per_m(given) * above_m)
