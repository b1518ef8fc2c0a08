"""A driver's description: its port, its options, its protocol and what it was built from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.protocol import Protocol
from tieback.drivers.simulation.scene import Simulator


@dataclass(frozen=True)
class PortSettings:
    baud: int = 9600
    data_bits: int = 8
    parity: str = "N"
    stop_bits: float = 1
    flow: str = "none"

    def __str__(self) -> str:
        framing = f"{self.baud} {self.data_bits}{self.parity}{self.stop_bits:g}"
        return framing if self.flow == "none" else f"{framing} {self.flow}"


@dataclass(frozen=True)
class Option:
    meaning: str
    parse: Callable[[str, str], Any]  # takes the typed text and a name for its error message
    default: Any = None
    required: bool = False


def one_of(*allowed: str) -> Callable[[str, str], str]:
    return lambda text, what: typed.choice(text, what, *allowed)


def between(low: float, high: float) -> Callable[[str, str], float]:
    return lambda text, what: typed.number(text, what, low, high)


PORT_OPTIONS = {
    "baud": Option("bits a second", lambda text, what: int(typed.number(text, what, 50, 4e6))),
    "data_bits": Option("7 or 8", lambda text, what: int(typed.choice(text, what, "7", "8"))),
    "parity": Option("N, E, O, M or S", one_of("N", "E", "O", "M", "S")),
    "stop_bits": Option(
        "1, 1.5 or 2", lambda text, what: float(typed.choice(text, what, "1", "1.5", "2"))
    ),
    "flow": Option(
        "none, rtscts, dsrdtr or xonxoff", one_of("none", "rtscts", "dsrdtr", "xonxoff")
    ),
}


@dataclass(frozen=True)
class Driver:
    name: str
    summary: str
    kind: str | None  # None where the owner must say
    evidence: str
    unknowns: str = ""
    wiring: str = ""
    port: PortSettings = PortSettings()
    options: Mapping[str, Option] = field(default_factory=dict)
    protocol: Callable[[Mapping[str, Any]], Protocol] | None = None  # None: read by eye
    simulator: type[Simulator] | None = None

    @property
    def all_options(self) -> dict[str, Option]:
        return {**self.options, **(PORT_OPTIONS if self.protocol else {})}

    def parse_options(self, texts: Mapping[str, str]) -> dict[str, Any]:
        """The typed options, checked, with a default for each of the driver's own left out."""
        known = self.all_options
        values = {key: option.default for key, option in self.options.items()}
        for key, text in texts.items():
            if key not in known:
                choices = ", ".join(known) or "none"
                raise InputError(f"driver {self.name} has no option {key!r}; it has: {choices}")
            values[key] = known[key].parse(text, f"option {key}")
        for key, option in self.options.items():
            if option.required and key not in texts:
                raise InputError(f"driver {self.name} needs the option {key}=...: {option.meaning}")
        return values

    def port_settings(self, options: Mapping[str, Any]) -> PortSettings:
        return replace(self.port, **{key: options[key] for key in PORT_OPTIONS if key in options})
