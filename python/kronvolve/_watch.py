"""Runs a call on a thread of its own, so that the caller's can take Ctrl-C and report progress."""

import atexit
import contextlib
import sys
import threading
from collections.abc import Callable
from typing import Any

from . import _core
from ._types import Watcher

#: The seconds between two looks at a job's progress.
INTERVAL = 0.01

#: The seconds that a stopped job has to end in, before it is left to end unseen.
GRACE = 0.3

Call = Callable[[_core.Engine], Any]


class _Worker(threading.Thread):
    def __init__(self, engine: _core.Engine, call: Call) -> None:
        super().__init__(name="kronvolve", daemon=True)
        self.engine, self.call = engine.watched(), call
        self.has_begun = False
        self.ended = threading.Event()
        self.result: Any = None
        self.errors: list[BaseException] = []

    def run(self) -> None:
        self.has_begun = True
        try:
            self.result = self.call(self.engine)
        except BaseException as error:  # noqa: BLE001 (the caller raises it)
            self.errors.append(error)
        self.ended.set()

    def follow(self, watcher: Watcher | None) -> None:
        reported = 0.0
        while not self.ended.wait(INTERVAL):
            if watcher is not None and reported < (done := self.engine.done) < 1:
                watcher(done)
                reported = done

    def stop(self, has_out: bool) -> None:
        self.engine.stop()
        self.ended.wait(0 if has_out else GRACE)
        # Nothing may write to `out` once the call has returned. A job that has not begun never will.
        while has_out and self.has_begun and not self.ended.is_set():
            with contextlib.suppress(KeyboardInterrupt):
                self.ended.wait()


def run(engine: _core.Engine, call: Call, watcher: Watcher | None, has_out: bool) -> Any:
    if watcher is None and threading.current_thread() is not threading.main_thread():
        # Only the main thread gets signals.
        return call(engine)
    if watcher is not None:
        watcher(0.0)
    worker = _Worker(engine, call)
    try:
        try:
            worker.start()
        except RuntimeError:
            # Python is shutting down, or the system has no more threads.
            worker.run()
        worker.follow(watcher)
    except BaseException:
        worker.stop(has_out)
        raise
    if worker.errors:
        # Left there, it would keep the inputs alive in a cycle.
        raise worker.errors.pop()
    if watcher is not None:
        watcher(1.0)
    return worker.result


@atexit.register
def _wait_for_stopped_jobs() -> None:
    """A GPU's driver crashes if it is unloaded in use. A script that dies of Ctrl-C unloads nothing."""
    if isinstance(getattr(sys, "last_value", None), KeyboardInterrupt) and not hasattr(sys, "ps1"):
        return
    for thread in threading.enumerate():
        if isinstance(thread, _Worker):
            thread.join()
