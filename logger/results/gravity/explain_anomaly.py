"""One station's anomaly, term by term."""

from collections.abc import Iterator

from tieback.logger.results.gravity.budget import POSITION_SD_M, error_budget
from tieback.logger.results.gravity.stations import StationGravity
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.settings import Settings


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
        if terms.overburden_mgal:
            rock = f"the {station.depth_m:.2f} m of rock" if station.depth_m else "the rock"
            where = "overhead" if station.depth_m else f"over {base}"
            yield term_line(f"{rock} {where}, which pulls upward", terms.overburden_mgal)
    if station.bouguer_mgal is not None:
        yield total_line("Bouguer anomaly", station.bouguer_mgal)
    yield from _terrain_lines(settings, station, base)
    if station.flags:
        yield f"  flags: {', '.join(station.flags)}"
    yield ""
    yield from _budget_lines(settings, station)


def _terrain_lines(settings: Settings, station: StationGravity, base: str | None) -> Iterator[str]:
    for source, parts in station.terrain.shares.items() if station.terrain else ():
        for part, unit_mgal in parts.items():
            yield term_line(f"terrain, {source} {part}"[:57], unit_mgal * settings.density)
    if station.complete_bouguer_mgal is not None:
        if base:
            yield term_line(f"less the terrain at {base}", -(station.base_terrain_mgal or 0))
        yield total_line("complete Bouguer anomaly", station.complete_bouguer_mgal)


def _budget_lines(settings: Settings, station: StationGravity) -> Iterator[str]:
    budget = error_budget(settings, station)
    height_sd_m = station.height.sd_m if station.height else None
    labels = (
        "reading",
        "height" if height_sd_m is None else f"height, ±{height_sd_m:.3g} m",
        f"position, taken as ±{POSITION_SD_M:g} m",
        "terrain",
    )
    yield "Error budget, as standard deviations"
    total = "all, in quadrature" + (", at least" if None in budget else "")
    for label, sd_mgal in [*zip(labels, budget, strict=True), (total, budget.total_mgal)]:
        yield f"  {label:<32}{'not known' if sd_mgal is None else f'±{sd_mgal:.4f}':>10}"
