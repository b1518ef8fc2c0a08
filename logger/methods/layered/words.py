"""What is said of an inversion, beside its layers."""

from collections.abc import Iterator

from tieback.drivers.typed import counted
from tieback.logger.methods.layered.inversion import Estimate, Inversion
from tieback.logger.survey.findings import listed

STALE = "STALE: its readings have changed since; run tieback invert again"
POOR_CHI_SQUARED = 4.0
_LOOSE_SHIFT = 0.4


def figures(value: float) -> str:
    """Three of them, and never an exponent for a large value."""
    return f"{float(f'{value:.3g}'):.10g}"


def span(estimate: Estimate | None) -> str:
    if estimate is None or not (estimate.low or estimate.high):
        return ""
    if estimate.low == estimate.high:
        return "fixed"
    if estimate.low and estimate.high:
        return f"{figures(estimate.low)}-{figures(estimate.high)}"
    return f">{figures(estimate.low)}" if estimate.low else f"<{figures(estimate.high or 0)}"


def headline(inversion: Inversion) -> str:
    model = counted(len(inversion.layers), "smooth layer" if inversion.options.occam else "layer")
    return (
        f"{inversion.sounding} ({inversion.method.upper()}): {model}, "
        f"misfit {inversion.misfit_percent:.1f} %, χ² {inversion.chi_squared:.2f}"
    )


def in_a_line(inversion: Inversion) -> str:
    """For the field screen."""
    layers = " | ".join(
        figures(layer.resistivity_ohm_m.value)
        + (f" to {layer.base_m.value:.{int(layer.base_m.value < 10)}f} m" if layer.base_m else "")
        for layer in inversion.layers
    )
    wild = listed(tuple(point.place for point in inversion.set_aside), 2)
    return f"Fit {inversion.misfit_percent:.1f} %, ohm m: {layers}" + f"; off it: {wild}" * bool(
        wild
    )


def remarks(inversion: Inversion) -> Iterator[str]:
    if inversion.stale:
        yield STALE
    for number, layer in enumerate(inversion.layers, 1):
        if layer.known_only_by == "rho*h":
            yield f"layer {number} is known only by ρh: {_told(layer.transverse_ohm_m2, ' ohm m²')}"
        elif layer.known_only_by:
            yield f"layer {number} is known only by h/ρ: {_told(layer.conductance_s, ' S')}"
    yield from _shifts(inversion)
    if wild := tuple(dict.fromkeys(point.place for point in inversion.set_aside)):
        rest = f"the rest fit to {inversion.used_misfit_percent:.1f} %"
        yield f"set aside as wild: {listed(wild)}; {rest}"
    if inversion.chi_squared > POOR_CHI_SQUARED:
        yield f"the fit is far worse than the errors allow{_remedy(inversion)}"
    if inversion.options.archie and None in map(inversion.porosity_percent, inversion.layers):
        yield "a layer that conducts better than its water would is given no porosity"
    yield from inversion.cautions


def _shifts(inversion: Inversion) -> Iterator[str]:
    if static := inversion.shifts.get("static"):
        yield f"static shift from TEM sounding {inversion.tem}: {_told(static)}"
        if static.low and static.width > _LOOSE_SHIFT:
            yield "the shift is poorly known: the MT and the TEM see few of the same depths"
    elif inversion.method == "mt":
        yield "no static shift is taken out (see --tem)"
    elif inversion.shifts:
        told = ", ".join(f"{name} ×{_told(one)}" for name, one in inversion.shifts.items())
        yield f"shifts against the widest MN: {told}"
    elif inversion.options.shifts:
        yield "there are no MN segments to shift"


def _remedy(inversion: Inversion) -> str:
    spacings = [point.x for point in inversion.points]
    has_overlaps = inversion.method == "dc" and len(set(spacings)) < len(spacings)
    if has_overlaps and not inversion.options.shifts:
        return "; if the curve jumps where MN changes, try --shifts"
    return ": the data are noisy, or the ground is not these flat layers"


def _told(estimate: Estimate | None, unit: str = "") -> str:
    assert estimate is not None
    return f"{figures(estimate.value)}{unit}" + f" ({span(estimate)})" * bool(span(estimate))
