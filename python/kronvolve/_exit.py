"""Ends the jobs of daemon threads before the interpreter goes. `python/src/exit.rs` says why."""

import atexit
import os
import sys
import time

from . import _core

#: Whether only the thread that is ending the interpreter may still run jobs.
has_begun = False


class _AfterExitHandlers:
    """Acts once every `atexit` handler has run, which is when CPython releases them all.

    A handler of our own would come too soon: one that was registered earlier runs later, and may wait for a
    daemon thread to finish its jobs.
    """

    is_armed = False

    def arm(self) -> None:
        self.is_armed = True

    def __del__(self) -> None:
        if self.is_armed:
            _end_jobs()


def _end_jobs() -> None:
    global has_begun
    has_begun = True
    _core.begin_exit()
    # A script that dies of Ctrl-C is killed by that signal, so no driver is unloaded and nobody need wait.
    if isinstance(getattr(sys, "last_value", None), KeyboardInterrupt) and not hasattr(sys, "ps1"):
        return
    while _core.running_jobs():
        time.sleep(0.002)


atexit.register(_AfterExitHandlers().arm)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_core.forget_jobs)
