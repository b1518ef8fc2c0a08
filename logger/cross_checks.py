"""An imported file's own arithmetic, worked again, for the message that the import gives."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from tieback.drivers import typed
from tieback.drivers.readings import Reading
from tieback.logger.results.resistivity.measurements import layout_of
from tieback.reduce.gravity.tide import longman_tide_mgal
from tieback.reduce.resistivity.geometry import geometric_factor_m

_NOTABLE_SHARE = 0.005
_PRINTED_OHM_M = 0.005  # a Syscal prints two decimals
# Meters differ in their tide factor and model by less than this; an hour of clock gives more.
_TIDE_MGAL = 0.025


def cross_checks(readings: Sequence[Reading]) -> list[str]:
    return [*_resistivities(readings), *_tides(readings)]


def _resistivities(readings: Sequence[Reading]) -> Iterator[str]:
    pairs = []
    for one in readings:
        details = one.details or {}
        layout = layout_of(details) if one.quantity == "resistance" else None
        if layout and "stated_ohm_m" in details:
            with suppress(ValueError):
                pairs.append(
                    (one.line, details["stated_ohm_m"], geometric_factor_m(*layout) * one.value)
                )
    if not pairs:
        return
    shares = [abs(stated - ours) / max(abs(ours), 1e-12) for _, stated, ours in pairs]
    notable = [
        (share, line, stated, ours)
        for share, (line, stated, ours) in zip(shares, pairs, strict=True)
        if share > _NOTABLE_SHARE and abs(stated - ours) > _PRINTED_OHM_M
    ]
    done = f"apparent resistivity recomputed for {typed.counted(len(pairs), 'reading')}"
    if not notable:
        percent = max(100 * max(shares), 0.001)
        within = f"{percent:.2g} %" if max(shares) <= _NOTABLE_SHARE else "its rounding"
        yield f"{done}: the file's own agrees within {within}"
        return
    _, line, stated, ours = max(notable, key=lambda row: row[0])
    opposed = sum(stated * ours < 0 for _, _, stated, ours in notable)
    yield (
        f"warning: {done}: the file's own differs by over {100 * _NOTABLE_SHARE:g} % in "
        f"{len(notable)}{f' ({opposed} in sign)' if opposed else ''}, most at line {line}, "
        f"{stated:.6g} against {ours:.6g} ohm m; the recomputed values are used"
    )


def _tides(readings: Sequence[Reading]) -> Iterator[str]:
    """A meter's tide shows what time and place it believed in."""
    rows = []
    for one in readings:
        details = one.details or {}
        place = details.get("meter_position") or (one.latitude, one.longitude)
        if details.get("meter_tide_mgal") and None not in place:
            rows.append((details["meter_tide_mgal"], one.time_s, *place))
    if not rows:
        return
    theirs, times_s, latitudes, longitudes = zip(*rows, strict=True)
    worst_mgal = abs(longman_tide_mgal(times_s, latitudes, longitudes) - theirs).max()
    if worst_mgal <= _TIDE_MGAL:
        yield "the meter's own tide was taken out"
    else:
        yield (
            f"warning: the meter's own tide was taken out; it is up to {worst_mgal:.3f} mGal from "
            "the tide at these times, so its clock, zone or position was set otherwise"
        )
