"""One station's anomaly, term by term."""

from collections.abc import Iterator

from tieback.logger.results.gravity.stations import StationGravity
from tieback.logger.results.snapshot import Snapshot


def term_line(label: str, value_mgal: float, sign: str = "+") -> str:
    return f"  {label:<58}{value_mgal + 0.0:{sign}14.4f}"


def total_line(label: str, value_mgal: float) -> str:
    return term_line(f"= {label}", value_mgal, "-")


def anomaly_lines(snapshot: Snapshot, station: StationGravity, base: str | None) -> Iterator[str]:
    settings, terms = snapshot.settings, station.terms
    yield "Anomaly" + (f", relative to {base}" if base else "")
    if station.gravity_mgal is not None:
        yield term_line("gravity", station.gravity_mgal, "-")
    if terms and station.position and station.height and station.free_air_mgal is not None:
        height = f"{station.height.elevation_m:.2f} m ({station.height.source})"
        latitude = f"{station.position.latitude:.5f}°"
        yield term_line(
            f"normal gravity ({settings.normal_gravity}) at {latitude}", terms.normal_mgal
        )
        yield term_line(f"free air ({settings.text('free_air')}) at {height}", terms.free_air_mgal)
        if settings.atmosphere == "on":
            yield term_line("atmosphere", terms.atmosphere_mgal)
        yield total_line("free-air anomaly", station.free_air_mgal)
        yield term_line(
            f"Bouguer {settings.bouguer} at {settings.density:g} kg/m³", terms.rock_mgal
        )
        yield total_line("Bouguer anomaly", station.free_air_mgal + terms.rock_mgal)
    if station.flags:
        yield f"  flags: {', '.join(station.flags)}"
