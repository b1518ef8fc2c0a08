"""What the user asks of an inversion."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.reduce.layered.starts import Fixed

MOST_LAYERS, MOST_SMOOTH_LAYERS = 12, 60
_PARAMETER = re.compile(r"(rho|h)([1-9]\d?)", re.ASCII)
_ARCHIE = {
    "water": ("water_ohm_m", 1e-3, 1e5),
    "a": ("tortuosity", 0.1, 10.0),
    "m": ("cementation", 1.0, 5.0),
    "temperature": ("temperature_c", 0.0, 400.0),
}


@dataclass(frozen=True)
class Options:
    layers: int | None = None
    fix: Mapping[str, float] = field(default_factory=dict)  # rho2, h1 and so on
    shifts: bool = False
    occam: bool = False
    error_percent: float | None = None
    archie: Mapping[str, float] = field(default_factory=dict)  # arguments of `archie_porosity`

    def __post_init__(self) -> None:
        least, most = (3, MOST_SMOOTH_LAYERS) if self.occam else (1, MOST_LAYERS)
        if self.layers is not None and not least <= self.layers <= most:
            raise InputError(f"--layers runs from {least} to {most}")
        if self.occam and self.fix:
            raise InputError("--fix is for a layered model; leave out --fix or --occam")
        if (needed := self.fixed.least_layers) > (self.layers or most):
            raise InputError(
                f"--fix needs {needed} layers, and there are at most {self.layers or most}; "
                "the last layer has no thickness"
            )

    @property
    def fixed(self) -> Fixed:
        found: dict[str, dict[int, float]] = {"rho": {}, "h": {}}
        for name, value in self.fix.items():
            if not (match := _PARAMETER.fullmatch(name)):
                raise InputError(
                    f"--fix: {name!r} is not known; write rho2=400 for the resistivity of "
                    "layer 2, or h1=2.5 for the thickness of layer 1"
                )
            found[match[1]][int(match[2])] = value
        return Fixed(found["rho"], found["h"])


def parse_fix(texts: Mapping[str, str]) -> dict[str, float]:
    return {key: typed.number(text, f"--fix {key}", 1e-3, 1e7) for key, text in texts.items()}


def parse_archie(texts: Mapping[str, str]) -> dict[str, float]:
    found = {}
    for key, text in texts.items():
        argument, low, high = _ARCHIE[typed.choice(key, "--archie", *_ARCHIE)]
        found[argument] = typed.number(text, f"--archie {key}", low, high)
    if found and "water" not in texts:
        raise InputError("--archie needs the water's resistivity in ohm m: --archie water=20")
    return found
