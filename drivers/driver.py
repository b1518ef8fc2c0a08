"""A driver's description: its port, its options, its protocol and what it was built from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.protocol import Protocol
from tieback.drivers.simulation.scene import Simulator
from tieback.drivers.units import parse_unit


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
    kinds: tuple[str, ...] | None = None  # the instruments that have a use for it, if not all

    def applies(self, kind: str) -> bool:
        return self.kinds is None or kind in self.kinds

    def __str__(self) -> str:
        if self.required:
            return f"{self.meaning} (required)"
        default = f"{self.default:g}" if isinstance(self.default, float) else self.default
        return self.meaning if default in (None, "") else f"{self.meaning} (default {default})"


def one_of(*allowed: str) -> Callable[[str, str], str]:
    return lambda text, what: typed.choice(text, what, *allowed)


def between(low: float, high: float) -> Callable[[str, str], float]:
    return lambda text, what: typed.number(text, what, low, high)


def whole(low: int, high: int) -> Callable[[str, str], int]:
    def parse(text: str, what: str) -> int:
        value = typed.number(text, what, low, high)
        if not value.is_integer():
            raise InputError(f"{what}: {text} is not a whole number")
        return int(value)

    return parse


def unit_of(quantity: str | None) -> Callable[[str, str], str]:
    return lambda text, what: parse_unit(text, what, quantity).name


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
    # Where the option `model` changes the port's factory settings.
    model_ports: Mapping[str, PortSettings] = field(default_factory=dict)
    # Refuses options that do not fit each other, or the instrument's kind.
    check: Callable[[Mapping[str, Any], str], None] | None = None
    # A pattern that tells its lines from others, where the protocol needs options to read them.
    signature: bytes | None = None

    @property
    def all_options(self) -> dict[str, Option]:
        return {**self.options, **(PORT_OPTIONS if self.protocol else {})}

    def facts(self) -> dict[str, str]:
        """Its description by heading, for the command, the set-up screen and the manual."""
        ports = [str(self.port), *(f"{model}: {port}" for model, port in self.model_ports.items())]
        facts = {
            "Kind": self.kind or "any; say which",
            "Port": "; ".join(ports) if self.protocol else "",
            "Wiring": self.wiring,
            "Evidence": self.evidence,
            "Unknown": self.unknowns,
        }
        return {heading: text for heading, text in facts.items() if text}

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

    def checked_options(self, texts: Mapping[str, str], kind: str) -> dict[str, Any]:
        """As `parse_options`, and they must fit each other and the instrument's kind."""
        values = self.parse_options(texts)
        if self.check:
            self.check(values, kind)
        return values

    def port_settings(self, options: Mapping[str, Any]) -> PortSettings:
        port = self.model_ports.get(options.get("model", ""), self.port)
        return replace(port, **{key: options[key] for key in PORT_OPTIONS if key in options})
