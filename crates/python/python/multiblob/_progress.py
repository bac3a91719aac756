"""The line on standard error that shows the progress of a long computation."""

import shutil
import sys
from contextlib import suppress

from ._scenario import warn

_is_wanted = True


def show_progress(shown: bool) -> None:
    """Choose whether a computation of over a second shows its progress. By default it does.

    The progress is one line on standard error, and only in a terminal or a Jupyter notebook.
    """
    global _is_wanted
    _is_wanted = bool(shown)


def show(text: str) -> None:
    """Put `text` in place of the line. The compiled module calls this."""
    # A stream that is missing or closed, or a terminal that has gone, must not end the work.
    with suppress(AttributeError, OSError, ValueError):
        if _is_wanted and (sys.stderr.isatty() or "ipykernel" in sys.modules):
            width = max(shutil.get_terminal_size().columns - 1, 1)
            sys.stderr.write(f"\r{text[:width]:{width}}" + ("" if text else "\r"))
            sys.stderr.flush()


def warn_now(messages: list[str]) -> None:
    """Issue warnings in the middle of a computation. The compiled module calls this."""
    warn(messages, stacklevel=4)
