"""LaCoste & Romberg with Aliod feedback. It streams unasked; nothing is ever sent to it.

A line is a prefix of unknown characters, then feedback in mGal, long level, cross level, meter
temperature and battery volts. The dial is not in the stream.
"""

import re
from collections.abc import Mapping
from typing import Any

from tieback.drivers.driver import Driver, Option, PortSettings, between, one_of
from tieback.drivers.lines import LineProtocol, error_word, with_error_mark
from tieback.drivers.protocol import Notice, Now, Output
from tieback.drivers.protocols.feedback import STEADY_OPTIONS
from tieback.drivers.readings import Reading
from tieback.drivers.simulation.scene import Simulator
from tieback.drivers.typed import is_number

_CONTROL = re.compile(r"[\x00-\x1f\x7f]")


class Aliod(LineProtocol):
    def __init__(self, options: Mapping[str, Any]) -> None:
        super().__init__(options)
        self._asked_to_compare = False

    def parse(self, line: bytes, now: Now) -> list[Output]:
        text = _CONTROL.sub(" ", line.decode("latin-1"))
        length = self._prefix_length(text)
        if text[:length].endswith("-"):
            raise ValueError("the prefix would swallow a minus sign; set the option prefix")
        fields = [field.strip() for field in text[length:].split(",")[:5]]
        if len(fields) < 5 or not all(map(is_number, fields)):
            raise ValueError("not five numbers after the prefix")
        feedback, long_level, cross_level, fourth, fifth = map(float, fields)
        if abs(feedback) > self.options["range_mgal"]:
            raise ValueError("feedback beyond range_mgal; turn the dial")
        # The two known programs disagree on the order, but the oven is always the larger.
        details = {
            "long_level": long_level,
            "cross_level": cross_level,
            "meter_temperature_c": max(fourth, fifth),
            "battery_v": min(fourth, fifth),
        }
        reading = Reading("feedback", feedback, now.utc_s, details=details)
        outputs = with_error_mark(self, [reading], error_word(text))
        in_doubt = self.options["prefix"] == "auto" and length == 2 and text[2] in "123456789"
        if in_doubt and not self._asked_to_compare:
            self._asked_to_compare = True
            advice = f"read {feedback:g} mGal; if the meter shows otherwise, set prefix=3"
            outputs.append(Notice("prefix assumed", advice))
        return outputs

    def _prefix_length(self, text: str) -> int:
        if self.options["prefix"] != "auto":
            return int(self.options["prefix"])
        if text.startswith("$"):
            length = 6 if text[5:6] not in "+-.0123456789" else 5
        else:
            length = 2 if is_number(text[2:].partition(",")[0].strip()) else 3
        # A prefix that looks like the start of a number may be a line that lost its real start.
        if re.fullmatch(r"[\s\d.,+-]*", text[:length]) and text[:length].strip():
            raise ValueError("no prefix before the value; set the option prefix")
        return length


class AliodSimulator(Simulator):
    """Two lines a second. The real prefix is unknown, so its three characters are blanks."""

    interval_s = 0.5

    def record(self, time_s: float) -> bytes:
        feedback = max(-100.0, min(100.0, self.scene.meter.feedback_mgal(time_s)))
        levels = [round(self.random.gauss(30000, 15)) for _ in range(2)]
        return f"   {feedback:8.3f},{levels[0]},{levels[1]},54.5,11.9\r\n".encode()


DRIVER = Driver(
    name="aliod",
    summary="LaCoste & Romberg with Aliod feedback: typed dial plus streamed feedback",
    kind="gravimeter",
    evidence="Two third-party field loggers (University of Utah, USGS). No capture.",
    unknowns="The prefix characters, any checksum, over-range signalling. The two sources "
    "disagree on which level comes first. Compare the feedback shown with the meter's own.",
    wiring="Null-modem cable without pin 9, which carries +5 V. Try baud=9600 if 4800 is garbled.",
    port=PortSettings(baud=4800),
    options={
        "prefix": Option("characters before the value", one_of("auto", "0", "2", "3", "6"), "auto"),
        "range_mgal": Option("largest feedback to believe", between(1, 1000), 99.9),
        **STEADY_OPTIONS,
    },
    protocol=Aliod,
    simulator=AliodSimulator,
)
