"""Each TEM sounding's gates, with its sweeps stacked."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean, stdev
from typing import NamedTuple

from tieback.logger.survey.snapshot import Snapshot, once
from tieback.logger.survey.store.readings import Saved
from tieback.reduce.layered.tem import Gate, late_time_ohm_m

MOST_NOISE = 0.3


class TemPoint(NamedTuple):
    gate_s: float  # as the file gives it
    gate: Gate
    channel: str
    readings: list[Saved]
    voltage: float  # V/(A m²), turned over if the whole channel was wired in reverse
    error: float | None  # of the mean, as a fraction
    flags: list[str]  # any flag keeps it out of an inversion

    @property
    def array(self) -> str:
        return str(self.readings[0].tem["array"])

    @property
    def apparent_ohm_m(self) -> float | None:
        if self.voltage <= 0 or self.gate.time_s <= 0:
            return None
        return float(late_time_ohm_m([self.gate], [self.voltage])[0])


@once
def tem_soundings(snapshot: Snapshot) -> dict[str, list[TemPoint]]:
    channels: dict[tuple[str, str, str, Gate], dict[float, list[Saved]]] = {}
    for reading in snapshot.readings("transient"):
        details = reading.tem
        waveform = {key: reading.details[key] for key in Gate._fields[2:] if key in details}
        gate = Gate(-details.get("ramp_end_s", 0.0), tuple(details["loop_m"]), **waveform)
        key = (str(reading.station), details.get("channel", ""), details["array"], gate)
        channels.setdefault(key, {}).setdefault(details["gate_s"], []).append(reading)
    found: dict[str, list[TemPoint]] = {}
    for (name, channel, _, gate), gates in channels.items():
        found.setdefault(name, []).extend(_decay(channel, gate, dict(sorted(gates.items()))))
    return found


def _decay(channel: str, at_zero: Gate, gates: dict[float, list[Saved]]) -> Iterator[TemPoint]:
    accepted = {
        gate_s: [one for one in readings if not one.has("rejected")]
        for gate_s, readings in gates.items()
    }
    polarity = math.copysign(1, sum(one.value for own in accepted.values() for one in own))
    means = [polarity * fmean(one.value for one in accepted[key] or gates[key]) for key in gates]
    has_begun = has_faded = False
    for voltage, (gate_s, readings) in zip(means, gates.items(), strict=True):
        gate = at_zero._replace(time_s=at_zero.time_s + gate_s)
        error = _error(accepted[gate_s] or readings, voltage)
        is_lost = voltage <= 0 or (error or 0) > MOST_NOISE
        # Once the decay has sunk into the noise, a later gate that looks sound does so by chance.
        has_faded |= has_begun and is_lost and bool(accepted[gate_s])
        doubts = {
            "rejected": not accepted[gate_s],
            "in-ramp": gate.time_s <= 0,
            "saturated": voltage == max(means) and means.count(voltage) > 1,
            "negative": voltage <= 0,
            "noisy": voltage > 0 and (is_lost or has_faded),
        }
        flags = [flag for flag, applies in doubts.items() if applies]
        has_begun |= not flags
        yield TemPoint(gate_s, gate, channel, readings, voltage, error, flags)


def _error(readings: Sequence[Saved], mean: float) -> float | None:
    """From the sweeps' scatter or their stated errors, whichever is the larger."""
    errors = [one.tem["sd"] for one in readings if "sd" in one.tem]
    spreads = [fmean(errors)] if errors else []
    spreads += [stdev(one.value for one in readings)] if len(readings) > 1 else []
    return max(spreads) / math.sqrt(len(readings)) / abs(mean) if spreads and mean else None
