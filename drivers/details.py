"""What a reading may carry in its `details`. docs/reference/tables.md explains each key.

The keys are part of the survey file, so two quantities may use one key for different things.
"""

from collections.abc import Sequence
from typing import Literal, TypedDict


class StampDetails(TypedDict, total=False):
    """Any reading may have these."""

    note: str
    temperature_age_s: float
    pressure_step_hpa: float
    geoid_separation_m: float
    no_geoid: bool
    fix_quality: int  # GGA's number for the kind of fix
    fix_count: int  # how many fixes the position is the mean of
    gps_height_sd_m: float
    antenna_height_m: float  # not yet taken off the stamped GPS height
    samples: int  # how many the value is the mean of
    survey_line: str
    height_datum: str  # of an elevation


class GravityDetails(StampDetails, total=False):
    instrument_height_m: float
    loop: str
    feedback_mgal: float
    feedback_v: float
    sd_mgal: float
    window_s: Sequence[float]
    duration_s: float
    step: Literal["tare", "reset"]
    step_mgal: float
    dial: float
    gmt_diff_h: float
    meter_position: Sequence[float]
    meter_elevation_m: float
    meter_feedback_mgal: float
    meter_tide_mgal: float
    meter_ocean_load_mgal: float
    meter_temperature_c: float
    long_level: float
    cross_level: float
    battery_v: float


class SightDetails(StampDetails, total=False):
    run: str
    distance_m: float
    reduced_level_m: float  # as worked out in the book


class FixDetails(StampDetails, total=False):
    quality: int
    hdop: float
    height_sd_m: float
    position_sd_m: float
    clock_offset_s: float


class MagneticDetails(StampDetails, total=False):
    quality: str
    gradient_nt_m: float
    second_field_nt: float  # a gradiometer's other sensor
    x_m: float  # on a local grid, or along a line
    y_m: float
    gps_time_s: float  # UTC by a GPS in the same file; its date may be the console's
    satellites: float
    easting_m: float
    northing_m: float
    streamed_s: float


class ResistivityDetails(StampDetails, total=False):
    a_m: Sequence[float]
    b_m: Sequence[float]
    m_m: Sequence[float]
    n_m: Sequence[float]
    array: str
    step: Sequence[float]  # of the plan: spacing, dipole and centre
    voltage_v: float
    quadrature_v: float
    current_a: float
    frequency_hz: float
    frequency_letter: str
    sd_percent: float
    stacks: float
    channel: int
    stated_k_m: float
    stated_ohm_m: float
    trigger_s: float
    reversed: bool


class MtDetails(StampDetails, total=False):
    component: str
    frequency_hz: float
    phase_deg: float
    sd: float
    rotation_deg: float
    stated_ohm_m: float
    stated_phase_deg: float


class TemDetails(StampDetails, total=False):
    gate_s: float
    array: str
    loop_m: Sequence[float]
    turns: float
    ramp_s: float
    ramp_end_s: float
    delay_s: float
    base_hz: float
    on_s: float
    channel: str
    sd: float


# Any other quantity has only `StampDetails`.
DETAILS_OF: dict[str, type] = {
    **dict.fromkeys(("dial", "gravity", "feedback", "feedback_voltage"), GravityDetails),
    **dict.fromkeys(("backsight", "foresight", "intermediate_sight"), SightDetails),
    **dict.fromkeys(
        ("resistance", "apparent_resistivity", "voltage", "current"), ResistivityDetails
    ),
    "gps_fix": FixDetails,
    "total_field": MagneticDetails,
    "impedance": MtDetails,
    "transient": TemDetails,
}
