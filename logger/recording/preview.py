"""The first reading of an instrument that is not yet saved. Nothing of it is recorded."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from tieback.drivers.adapters import ADAPTER, Adapters, same_port
from tieback.drivers.protocol import Now, Output, Protocol, Send
from tieback.drivers.transport import CONNECTED, Link
from tieback.logger.recording.events import last_adapter
from tieback.logger.recording.link_status import describe_value
from tieback.logger.recording.live import Live
from tieback.logger.recording.recorder import Recorder
from tieback.logger.survey.instruments import Instrument
from tieback.logger.survey.settings import Settings

_NAME = " preview"  # no instrument's name begins with a blank


class _Listener(Protocol):
    """Decodes, but sends nothing: on a wrong port, one byte could start a transmitter."""

    def __init__(self, protocol: Protocol) -> None:
        super().__init__(protocol.options)
        self._protocol, self.has_question = protocol, False

    def opened(self, now: Now) -> list[Output]:
        return self._unsent(self._protocol.opened(now))

    def receive(self, data: bytes, now: Now) -> list[Output]:
        return self._unsent(self._protocol.receive(data, now))

    def tick(self, now: Now) -> list[Output]:
        return self._unsent(self._protocol.tick(now))

    def _unsent(self, outputs: list[Output]) -> list[Output]:
        self.has_question |= any(isinstance(one, Send) for one in outputs)
        self.warnings = self._protocol.warnings
        return [one for one in outputs if not isinstance(one, Send)]


class Preview:
    """Of one port that the operator has named. It keeps to the adapter that it first met there."""

    def __init__(self, recorder: Recorder, port: str) -> None:
        self.port, self._recorder = port, recorder
        self._link: Link | None = None
        self._live, self._remark = Live(), ""
        self._adapters = Adapters()
        for name, link in recorder.links.items():
            self._adapters.expect(name, link.url, last_adapter(recorder.store, name, link.url))

    def start(self, one: Instrument, settings: Settings, may_ask: bool = False) -> None:
        """It waits for its earlier connection to end, so call it in a thread."""
        self.close()
        self._live, self._remark = Live(), ""
        driver = one.load_driver()
        if one.kind == "resistivity":
            self._remark = "A resistivity meter is not tried here, so that no current can flow."
        elif (make := driver.protocol) and not port_holder(self._recorder, self.port):

            def listener(options: Mapping[str, Any]) -> Protocol:
                return _Listener(make(options))

            self._link = Link(
                _NAME,
                self.port,
                driver if may_ask else replace(driver, protocol=listener),
                {**one.option_values, **settings.driver_options},
                self._recorder.clock,
                self._live.take,
                one.kind,
                self._adapters,
            )
            self._link.start()

    def stop(self) -> None:
        if link := self._link:
            link.stop()

    def close(self) -> None:
        """Returns once the port is free."""
        link, self._link = self._link, None
        if link:
            link.stop()
            link.join()

    @property
    def must_be_asked(self) -> bool:
        protocol = self._link.protocol if self._link else None
        return isinstance(protocol, _Listener) and protocol.has_question and not self._live.last

    def lines(self) -> list[str]:
        if holder := port_holder(self._recorder, self.port):
            self.stop()  # a command may have given it away meanwhile
            problem = self._recorder.links[holder].problem
            state = problem or _values(self._recorder.live[holder]) or "no reading yet"
            return [f"{holder} has this port, and goes on as it was saved: {state}"]
        if (link := self._link) is None:
            return [self._remark]
        if trouble := link.problem or self._live.unread:
            return [f"NO READING: {trouble}"]
        if values := _values(self._live):
            return [f"It reads {values}. Compare that with its display.", *self._doubts(link)]
        return [
            f"Listening: no reading yet, {self._live.byte_count} bytes so far.",
            *self._doubts(link),
        ]

    def _doubts(self, link: Link) -> list[str]:
        """Such as a clock that keeps another zone."""
        notice = self._live.notice
        is_news = notice and notice.event not in (CONNECTED, ADAPTER)
        return list(link.warnings.values()) or ([notice.detail] if notice and is_news else [])


def port_holder(recorder: Recorder, port: str) -> str | None:
    links = list(recorder.links.items())
    return next((name for name, link in links if same_port(link.url, port)), None)


def _values(live: Live) -> str:
    return ", ".join(map(describe_value, live.latest().values()))
