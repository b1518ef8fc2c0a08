"""Geophysics as pure functions. The names exported here are the public interface."""

from tieback.reduce.gravity.anomaly import (
    atmosphere_correction_mgal,
    bouguer_cap_mgal,
    bouguer_slab_mgal,
    free_air_correction_mgal,
    normal_gravity_mgal,
)
from tieback.reduce.gravity.dial import dial_to_mgal
from tieback.reduce.gravity.tide import longman_tide_mgal, tide_mgal
from tieback.reduce.layered.dc import layered_apparent_ohm_m
from tieback.reduce.resistivity.geometry import geometric_factor_m

__all__ = [
    "atmosphere_correction_mgal",
    "bouguer_cap_mgal",
    "bouguer_slab_mgal",
    "dial_to_mgal",
    "free_air_correction_mgal",
    "geometric_factor_m",
    "layered_apparent_ohm_m",
    "longman_tide_mgal",
    "normal_gravity_mgal",
    "tide_mgal",
]
