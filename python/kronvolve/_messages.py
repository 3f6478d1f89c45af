"""What the package's errors and warnings share."""

import reprlib
import sys
import warnings
from typing import Any

from . import _core

_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = 80


def shown(value: Any) -> str:
    """A caller's value as a message quotes it: its `repr`, cut short if it is long."""
    # Python refuses to print a very long integer.
    if isinstance(value, int):
        return str(value) if value.bit_length() <= 160 else f"a number of {value.bit_length()} bits"
    return _BRIEF.repr(value)


def warn(message: str, category: type[Warning]) -> None:
    """Issues a warning at the line that called the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def issue_warnings(engine: _core.Engine) -> None:
    """Passes on what the engine has had to say, such as that the CPU took over from a GPU."""
    while engine.warnings:
        try:
            message = engine.warnings.pop(0)
        except IndexError:
            # Another thread took it.
            return
        warn(message, RuntimeWarning)
