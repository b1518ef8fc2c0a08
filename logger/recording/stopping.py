"""When a long-running command should end: at its time limit, or on a signal."""

import math
import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import Any, Self

# Ctrl-C, a shutdown, and Ctrl-Break on Windows.
_ALWAYS = ("SIGINT", "SIGTERM", "SIGBREAK")
_SUSPENDING = ("SIGTSTP", "SIGTTIN", "SIGTTOU")
_HARMLESS = ("SIGCHLD", "SIGCONT", "SIGINFO", "SIGURG", "SIGWINCH")
# A handler that returns from a true fault of the processor meets it again, for ever.
_UNCATCHABLE = ("SIGKILL", "SIGSTOP", "SIGSEGV", "SIGBUS", "SIGFPE", "SIGILL")
_STEP_S = 0.1
_CLOSE_EVENT, WINDOWS_GRACE_S = 2, 4.5  # higher events are log-off and shutdown


class Stopping:
    """While entered, a signal only sets `due`. So none can break into the last commit."""

    def __init__(self, seconds: float | None = None) -> None:
        self._end_s = time.monotonic() + (math.inf if seconds is None else seconds)
        self._handlers: dict[int, Any] = {}
        self._on_close: Any = None

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            ending = set(signal.valid_signals()) - _numbers(*_SUSPENDING, *_HARMLESS, *_UNCATCHABLE)
            # One that is ignored is meant to be, as a closed terminal is under nohup.
            fatal = {number for number in ending if signal.getsignal(number) == signal.SIG_DFL}
            self._catch(fatal | _numbers(*_ALWAYS))
            self._hold_the_window(True)
        return self

    def never_suspend(self) -> None:
        """End instead, since a suspended program could not switch a transmitter off."""
        if self._handlers:
            self._catch(_numbers(*_SUSPENDING))

    def _catch(self, numbers: set[int]) -> None:
        for number in numbers:
            self._handlers.setdefault(number, signal.signal(number, self.stop))

    def __exit__(self, *exception: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)
        self._hold_the_window(False)

    def _hold_the_window(self, hold: bool) -> None:
        """Windows ends a program as soon as its handler for a closed window returns."""
        if sys.platform == "win32":
            import ctypes

            def closing(event: int) -> bool:
                if event >= _CLOSE_EVENT:
                    self.stop()
                    time.sleep(WINDOWS_GRACE_S)
                return event >= _CLOSE_EVENT

            if hold:
                self._on_close = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(closing)
            if self._on_close:
                ctypes.windll.kernel32.SetConsoleCtrlHandler(self._on_close, hold)

    def stop(self, *signal_and_frame: object) -> None:
        self._end_s = -math.inf

    @property
    def due(self) -> bool:
        return time.monotonic() >= self._end_s

    def wait(self, seconds: float) -> bool:
        """Pause, and say whether the end has come."""
        time.sleep(max(0.0, min(seconds, self._end_s - time.monotonic())))
        return self.due

    def wait_for(self, condition: Callable[[], bool]) -> bool:
        """False if the end came first."""
        while not condition():
            if self.wait(_STEP_S):
                return False
        return True


def _numbers(*names: str) -> set[int]:
    return {getattr(signal, name) for name in names if hasattr(signal, name)}
