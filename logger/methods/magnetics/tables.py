"""Each rover reading, corrected for the diurnal and with the main field taken off."""

from tieback.logger.methods.magnetics.points import taped_place_m
from tieback.logger.methods.magnetics.rover import CONVENTIONS, corrected_readings
from tieback.logger.survey.formats import Column, Table
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.times import utc

_COLUMNS = (
    Column("time"),
    Column("station"),
    Column("field_nt", 2, "field"),
    Column("diurnal_nt", 2, "diurnal"),
    Column("corrected_nt", 2, "corrected"),
    Column("anomaly_nt", 2, "anomaly"),
    Column("flags"),
    Column("latitude", None, ""),
    Column("longitude", None, ""),
    Column("elevation_m", None, ""),
    Column("igrf_nt", None, ""),
    Column("datum_nt", None, ""),
    Column("base", None, ""),
    Column("instrument", None, ""),
    Column("id", None, ""),
    Column("diurnal_sd_nt", None, ""),
    Column("x_m", None, ""),
    Column("y_m", None, ""),
    Column("second_field_nt", None, ""),
    Column("second_corrected_nt", None, ""),
    Column("gradient_nt_m", None, ""),
)


def magnetics_table(snapshot: Snapshot) -> Table:
    rows = (
        (
            utc(one.reading.time_s),
            one.reading.station,
            one.reading.value,
            one.diurnal_nt,
            one.corrected_nt,
            one.anomaly_nt,
            " ".join(one.flags),
            *(one.position or (None, None)),
            one.elevation_m,
            one.igrf_nt,
            one.datum_nt,
            one.base,
            one.reading.instrument,
            one.reading.id,
            one.diurnal_sd_nt,
            *(taped_place_m(one.reading) or (None, None)),
            one.reading.magnetic.get("second_field_nt"),
            None if one.diurnal_nt is None else one.second_nt,
            one.reading.magnetic.get("gradient_nt_m"),
        )
        for one in corrected_readings(snapshot)
    )
    notes = [
        f"In nT, with {snapshot.settings.stated(*CONVENTIONS)}",
        "The anomaly is from IGRF-14, taken at sea level where a reading has no elevation.",
        "Where a reading has no latitude, as on a local grid, no IGRF is taken out.",
    ]
    return Table(_COLUMNS, rows, notes)


TABLES = {"magnetics": magnetics_table}
