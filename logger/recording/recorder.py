"""Runs every instrument's link, and commits what they deliver from a thread of its own."""

import sqlite3
import threading
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from typing import Any, Self

from tieback.drivers.adapters import Adapters
from tieback.drivers.errors import InputError
from tieback.drivers.protocol import Output
from tieback.drivers.readings import Reading
from tieback.drivers.transport import Link, Traffic
from tieback.logger.recording.backlog import FAULT, Backlog
from tieback.logger.recording.disk import DiskWatch, folder_warning
from tieback.logger.recording.events import (
    ClockWatch,
    RejectedTally,
    events_since_last_run,
    last_adapter,
    note_port_given,
)
from tieback.logger.recording.live import Alarm, Live
from tieback.logger.recording.power import PowerWatch
from tieback.logger.recording.rescue import Entry, Removal, rescue
from tieback.logger.recording.surroundings import with_surroundings
from tieback.logger.survey.instruments import Instrument, read_instruments
from tieback.logger.survey.settings import read_settings
from tieback.logger.survey.store.evidence import Event
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.inspection import describe_error

_COMMIT_S = 0.5
# What a rover's instrument sends of these is a measurement of the place where it stands.
_STAMPED_STREAMS = ("total_field", "resistance")


class Recorder:
    """A context manager. Leaving it closes every port and commits all that was received."""

    def __init__(self, store: Store) -> None:
        self.store, self.clock = store, store.clock
        self.instruments: dict[str, Instrument] = {}
        self.links: dict[str, Link] = {}
        self.live: defaultdict[str, Live] = defaultdict(Live)
        self._backlog, self._adapters = Backlog(), Adapters()
        self._clock_watch, self._disk_watch = ClockWatch(store), DiskWatch()
        self._removal, self._folder_warning = Removal(store), folder_warning(store.path)
        self._tally = RejectedTally()
        self._write_error, self._is_closing = "", False
        self._power = PowerWatch()
        self._of_survey = read_settings(store).driver_options
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="recorder", daemon=True)

    def __enter__(self) -> Self:
        self.store.guard(self._removal.carry)
        wired = {name for name, one in read_instruments(self.store).items() if one.port}
        for event in events_since_last_run(self.store, wired):
            self._backlog.add(event)
        self._watch()
        self.reconfigure()
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.finish()

    def finish(self) -> None:
        """Close the ports and commit. If the survey cannot take it, say where it went instead."""
        self.close_ports()
        self._stopping.set()
        self._thread.join()
        self._watch(is_last=True)
        try:
            self.flush()
        except (sqlite3.Error, OSError) as error:
            outcome = rescue(self._backlog, self.store)
            said = [self._removal.alarm, f"{self.store.path}: {describe_error(error)}. {outcome}"]
            raise InputError("\n".join(filter(None, said))) from error
        if alarm := self._removal.alarm:
            raise InputError(alarm)

    def close_ports(self) -> None:
        self._is_closing = True
        _stop(list(self.links.values()))

    def follow_survey(self) -> bool:
        """Take up what other commands have changed. True if there was anything."""
        is_changed = self.store.was_changed_outside()
        if is_changed and not self._is_closing:
            self.reconfigure()
        return is_changed

    def reconfigure(self) -> None:
        """Follow the survey's instruments. Links of unchanged ones are left running."""
        before, self.instruments = self.instruments, read_instruments(self.store)
        survey_before, self._of_survey = self._of_survey, read_settings(self.store).driver_options
        changed = [
            name
            for name in self.links
            if _wiring(before[name], survey_before)
            != _wiring(self.instruments.get(name), self._of_survey)
        ]
        _stop([self.links.pop(name) for name in changed])
        for name in changed:
            self._adapters.drop(name)
        new = {
            name: one.port
            for name, one in self.instruments.items()
            if one.port and name not in self.links
        }
        for name, port in new.items():  # all of them first, so that none opens another's
            was_port = before[name].port if name in before else None
            if self._thread.is_alive() and port != was_port:
                with suppress(sqlite3.Error, OSError):  # a full disk has its own alarm
                    note_port_given(self.store, name, port)
            self._adapters.expect(name, port, last_adapter(self.store, name, port))
        for name, port in new.items():
            self._start(self.instruments[name], port)

    def _start(self, one: Instrument, port: str) -> None:
        self.live[one.name] = Live()
        driver, options = one.load_driver(), {**one.option_values, **self._of_survey}
        self.links[one.name] = link = Link(
            one.name, port, driver, options, self.clock, self._take, one.kind, self._adapters
        )
        link.start()

    def save_entry(
        self, instrument: str, form: Mapping[str, Any], readings: Sequence[Reading]
    ) -> range:
        """Commit an operator's entry. It is on disk when this returns, and not if it raises."""
        self._watch_clock()
        entry = Entry(instrument, self.clock.utc_s(), dict(form), readings)
        ids = entry.write_to(self.store)
        self._removal.entries.append(entry)
        return ids

    def command(self, instrument: str, name: str, **arguments: Any) -> bool:
        """Pass on the operator's key. False if the instrument is not connected."""
        return instrument in self.links and self.links[instrument].command(name, arguments)

    def report_fault(self, detail: str) -> None:
        """A bug elsewhere in the program. No current may flow that the screen might not show."""
        self._backlog.add(Event(self.clock.utc_s(), None, FAULT, detail))
        self.switch_off()

    def switch_off(self) -> None:
        for one in self.instruments.values():
            if one.kind == "resistivity":
                self.command(one.name, "stop")

    def alarms(self) -> list[Alarm]:
        """What the operator must know now, the worst first."""
        alarms, backlog = [], self._backlog
        if backlog.is_losing:
            cause = self._write_error or "the disk cannot keep up"
            text = f"NOT SAVING, and {backlog.lost_readings} readings LOST: {cause}"
            alarms.append(Alarm(text, "losing", "dire"))
        elif self._write_error:
            text = (
                f"NOT SAVING: {self._write_error}. {backlog.held_readings} readings wait in memory"
            )
            alarms.append(Alarm(text, self._write_error, "dire"))
        if gone := self._removal.alarm:
            alarms.append(Alarm(gone))
        for name, link in list(self.links.items()):
            if problem := link.problem:
                alarms.append(
                    Alarm(f"{name} {'SILENT' if link.outage.is_silent else 'NO LINK'}: {problem}")
                )
            elif warnings := link.warnings:
                alarms += [
                    Alarm(f"{name}: {text}", f"{name} {key}") for key, text in warnings.items()
                ]
            elif unread := self.live[name].unread:
                alarms.append(Alarm(f"{name} UNREAD: {unread}", f"{name} unread"))
        alarms += self._power.alarms + self._clock_watch.alarms() + self._disk_watch.alarms
        return [*alarms, Alarm(self._folder_warning)] if self._folder_warning else alarms

    def flush(self) -> None:
        """Commit what is waiting. It stays waiting if that fails."""
        self.store.keep_safe()
        self._backlog.write_to(self.store)

    def _take(self, traffic: Traffic) -> None:
        source = self.instruments.get(traffic.instrument)
        if source and source.role == "rover":
            traffic = replace(traffic, outputs=[self._stamp(one) for one in traffic.outputs])
        self._backlog.add(traffic)
        self.live[traffic.instrument].take(traffic)

    def _stamp(self, output: Output) -> Output:
        if isinstance(output, Reading) and output.quantity in _STAMPED_STREAMS:
            return with_surroundings(self, output)
        return output

    def _run(self) -> None:
        with closing(self._power):
            while not self._stopping.wait(_COMMIT_S):
                try:
                    self._watch()
                    self.flush()
                    self._power.look(is_recording=bool(self.links))
                except Exception as error:  # whatever it is, say so and keep trying
                    self._write_error = describe_error(error)
                else:
                    self._write_error = ""

    def _watch(self, is_last: bool = False) -> None:
        self._disk_watch.look(self.store.path)
        self._watch_clock()
        for name, live in list(self.live.items()):
            if rejected := self._tally.look(name, live, self.clock.utc_s(), is_last):
                self._backlog.add(rejected)

    def _watch_clock(self) -> None:
        if step := self._clock_watch.look():
            self._backlog.add(step)
            for live in list(self.live.values()):
                live.follow_clock(step.data["step_s"])


def _stop(links: Sequence[Link]) -> None:
    for link in links:
        link.stop()
    for link in links:
        link.join()


def _wiring(one: Instrument | None, of_survey: Mapping[str, Any]) -> object:
    """What its link is made from. No other change may interrupt its stream."""
    if one is None:
        return None
    # Only a magnetometer's own clock needs the zone, and only a rover's dump has positions.
    has_clock = one.kind == "magnetometer" and one.driver != "line"
    zone = has_clock and of_survey["survey_zone"]
    crs = has_clock and one.role == "rover" and of_survey["survey_crs"]
    return one.driver, one.kind, one.port, one.options, zone, crs
