"""Signals that would kill Python in the middle of a run, put off until it has a checkpoint."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

# The signals by which a user, a terminal or a queue ends a process, or warns it of its end.
_NAMES = ("SIGTERM", "SIGHUP", "SIGUSR1", "SIGUSR2", "SIGXCPU")
# A shell reports a process that a signal ended by this status plus the signal's number.
_SIGNAL_STATUS_BASE = 128


@contextmanager
def checkpoint_before_dying() -> Iterator[None]:
    """Let a deadly signal first stop the run in this block, and only then end the process.

    A signal that is ignored, as under `nohup`, or that the program handles, is left alone.
    """
    received: list[int] = []

    def stop(number: int, frame: FrameType | None) -> None:
        received.append(number)
        if len(received) == 1:
            # An exception from a handler makes the compiled module stop at a checkpoint.
            raise SystemExit(_SIGNAL_STATUS_BASE + number)

    deadly = _deadly_signals()
    try:
        for number in deadly:
            signal.signal(number, stop)
        yield
    finally:
        for number in deadly:
            signal.signal(number, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])


def _deadly_signals() -> list[int]:
    """The signals that would end this process at once, and that this thread may handle."""
    if threading.current_thread() is not threading.main_thread():
        return []
    numbers = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
    caught = _caught_signals()
    return [
        number
        for number in numbers
        if signal.getsignal(number) == signal.SIG_DFL and not caught & (1 << (number - 1))
    ]


def _caught_signals() -> int:
    """The signals that have a handler, where Linux lists them. Signal n is bit n - 1.

    Python does not know of the handlers that compiled modules such as `faulthandler` install.
    """
    try:
        with open("/proc/self/status", "rb") as status:
            masks = [line.split()[1] for line in status if line.startswith(b"SigCgt:")]
    except OSError:
        return 0
    return int(masks[0], 16) if masks else 0
