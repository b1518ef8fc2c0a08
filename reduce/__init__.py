"""Geophysics as pure functions. The names exported here are the public interface.

Every function takes arrays. A time is seconds since 1970, a datetime with a time zone, or a
datetime64 in UTC. Input that is ambiguous or impossible raises ValueError.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "adjust_network",
    "atmosphere_correction_mgal",
    "barometric_heights",
    "bouguer_anomaly_mgal",
    "bouguer_cap_mgal",
    "bouguer_slab_mgal",
    "dial_to_mgal",
    "diurnal_correction",
    "free_air_correction_mgal",
    "geometric_factor_m",
    "igrf_total_field_nt",
    "invert_sounding",
    "layered_apparent_ohm_m",
    "longman_tide_mgal",
    "normal_gravity_mgal",
    "ocean_loading_mgal",
    "terrain_correction",
    "tide_mgal",
]

if TYPE_CHECKING:
    from tieback.reduce.gravity.anomaly import (
        atmosphere_correction_mgal,
        bouguer_cap_mgal,
        bouguer_slab_mgal,
        free_air_correction_mgal,
        normal_gravity_mgal,
    )
    from tieback.reduce.gravity.dial import dial_to_mgal
    from tieback.reduce.gravity.loading import ocean_loading_mgal
    from tieback.reduce.gravity.tide import longman_tide_mgal, tide_mgal
    from tieback.reduce.layered.dc import layered_apparent_ohm_m
    from tieback.reduce.public.gravity import adjust_network, bouguer_anomaly_mgal
    from tieback.reduce.public.heights import barometric_heights
    from tieback.reduce.public.magnetics import diurnal_correction, igrf_total_field_nt
    from tieback.reduce.public.soundings import invert_sounding
    from tieback.reduce.public.terrain import terrain_correction
    from tieback.reduce.resistivity.geometry import geometric_factor_m
else:
    # This file runs before every import from the package, so a function is loaded on first use.
    _MODULES = {
        "atmosphere_correction_mgal": "gravity.anomaly",
        "bouguer_cap_mgal": "gravity.anomaly",
        "bouguer_slab_mgal": "gravity.anomaly",
        "free_air_correction_mgal": "gravity.anomaly",
        "normal_gravity_mgal": "gravity.anomaly",
        "dial_to_mgal": "gravity.dial",
        "ocean_loading_mgal": "gravity.loading",
        "longman_tide_mgal": "gravity.tide",
        "tide_mgal": "gravity.tide",
        "layered_apparent_ohm_m": "layered.dc",
        "adjust_network": "public.gravity",
        "bouguer_anomaly_mgal": "public.gravity",
        "barometric_heights": "public.heights",
        "diurnal_correction": "public.magnetics",
        "igrf_total_field_nt": "public.magnetics",
        "invert_sounding": "public.soundings",
        "terrain_correction": "public.terrain",
        "geometric_factor_m": "resistivity.geometry",
    }

    def __getattr__(name):
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
        return globals()[name]

    def __dir__():
        return sorted({*globals(), *__all__})
