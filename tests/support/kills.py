"""Kill the real field screen at a random moment, while a stream flows and an operator types."""

import multiprocessing
import os
import re
import sys
import time
from typing import NamedTuple

from cables import COUNTER, Cable, counted, drawn, new_survey, numbers, open_terminal, rows
from waiting import DEADLINE_S

from tieback.logger.methods import parts

_LINE_S = 0.02
# Loaded once, so that each run starts quickly.
_PRELOADED = ["tieback.logger.screens.session"]
_PRELOADED += [tab.__module__ for tab in parts("tab", "TAB")]


class Outcome(NamedTuple):
    is_intact: bool
    entries_shown: int
    entries_lost: int  # shown as saved, but absent or different
    lines_sent: int
    has_holes: bool
    stream_lost_s: float


def _dial(number):
    """All close together, since the screen answers a wild one with a question instead."""
    return round(2000 + number / 1000, 3)


def _log(survey, terminal):
    from tieback.logger.cli import main

    for number in (0, 1, 2):
        os.dup2(os.open(terminal, os.O_RDWR), number)
    sys.stdin = sys.__stdin__ = os.fdopen(0)
    sys.stdout = sys.__stdout__ = os.fdopen(1, "w", encoding="utf-8")
    sys.stderr = sys.__stderr__ = os.fdopen(2, "w", encoding="utf-8")
    main(["log", str(survey)])


def kill_repeatedly(folder, times, random):
    """All in one survey, so that each run also recovers from the one before."""
    cable = Cable(folder / "port")
    meter = {"kind": "gravimeter", "factor": 1.0}
    survey = new_survey(folder / "k.db", G=meter, C={**COUNTER, "port": cable.path})
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_PRELOADED)
    try:
        for run in range(times):
            yield _kill_once(context, survey, cable, run, random)
    finally:
        cable.pull()


def _kill_once(context, survey, cable, run, random):
    # Read-only, so that a killed run leaves its log for the next to recover.
    kept = f"{survey.as_uri()}?mode=ro"
    before = len(numbers(kept, "C"))
    near, far = open_terminal()
    process = context.Process(target=_log, args=(survey, os.ttyname(far)))
    process.start()
    screen, sent_s, typed = b"", [], 0
    try:
        # One in ten dies while it is still opening the file.
        is_early = run % 10 == 9
        end_s = time.monotonic() + (random.uniform(0, 0.3) if is_early else DEADLINE_S)
        while time.monotonic() < end_s:
            screen += drawn(near)
            assert process.is_alive(), screen[-2000:]
            if not is_early and b"Dial" in screen:
                cable.send(counted(len(sent_s)))
                sent_s.append(time.monotonic())
                if not typed or b"Saved R%dN%d," % (run, typed) in screen:
                    typed += 1
                    os.write(near, b"\x1b[ZR%dN%d\t%.3f\r" % (run, typed, _dial(typed)))
                    if typed == 2:
                        end_s = time.monotonic() + random.uniform(0, 1.5)
            time.sleep(random.uniform(0, 2 * _LINE_S))
        assert is_early or typed > 1, screen[-2000:]
    finally:
        process.kill()
        killed_s = time.monotonic()
        process.join()
        screen += drawn(near)
        os.close(near)
        os.close(far)
    shown = {
        (station.decode(), _dial(int(number)))
        for station, number in re.findall(rb"Saved (R\d+N(\d+)),", screen)
    }
    saved = numbers(kept, "C")[before:]
    # The first line is doubted if it came just as the port opened.
    first, last = (saved[0], saved[-1]) if saved else (0, -1)
    return Outcome(
        rows(kept, "PRAGMA integrity_check") == [("ok",)],
        len(shown),
        len(shown - set(rows(kept, "SELECT station, value FROM readings"))),
        len(sent_s),
        first > 1 or saved != list(range(first, last + 1)),
        killed_s - sent_s[last + 1] if last + 1 < len(sent_s) else 0.0,
    )
