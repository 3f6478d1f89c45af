"""Makes the native calls of a job. A long one gets a thread of its own, so that the caller's can take Ctrl-C
and report progress.

All that comes before and after, such as converting an input, stays on the caller's thread. There Ctrl-C ends
it as it would any Python code.
"""

import threading
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from . import _core, _exit
from ._messages import issue_warnings
from ._types import Watcher

#: The seconds between two looks at a job's progress.
INTERVAL = 0.01

T = TypeVar("T")


class Native(NamedTuple):
    """An engine, and how one job's calls to it are followed."""

    engine: _core.Engine
    #: Whether the job may last long enough for someone to want it stopped.
    is_long: bool = False
    #: It hears the fractions between 0 and 1.
    watcher: Watcher | None = None

    def call(self, work: Callable[[_core.Engine], T]) -> T:
        """However this returns, the engine has stopped reading and writing the call's arrays by then."""
        try:
            if not self.is_long or _exit.has_begun:
                return work(self.engine)
            if self.watcher is None and threading.current_thread() is not threading.main_thread():
                # Only the main thread gets signals. But the exit can stop only a job that is watched.
                return work(self.engine.watched())
            result: T = _Worker(self.engine.watched(), work).finish(self.watcher)
            return result
        finally:
            issue_warnings(self.engine)


class _Worker:
    def __init__(self, engine: _core.Engine, work: Callable[[_core.Engine], Any]) -> None:
        self._engine, self._work = engine, work
        #: The thread takes this to begin. If the caller takes it first, the thread never begins.
        self._claim = threading.RLock()
        self._ended = threading.Event()
        self._result: Any = None
        self._errors: list[BaseException] = []

    def finish(self, watcher: Watcher | None) -> Any:
        try:
            self._start()
            reported = 0.0
            while not self._ended.wait(INTERVAL):
                if watcher is not None and reported < (done := self._engine.done) < 1:
                    watcher(done)
                    reported = done
        except BaseException:
            self._stop()
            raise
        if self._errors:
            # Left there, it would keep the inputs alive in a cycle.
            raise self._errors.pop()
        return self._result

    def _start(self) -> None:
        try:
            threading.Thread(target=self._run, name="kronvolve", daemon=True).start()
        except RuntimeError:
            # Python is shutting down, or the system has no more threads.
            self._run()

    def _run(self) -> None:
        if not self._claim.acquire(blocking=False):
            return
        try:
            self._result = self._work(self._engine)
        except BaseException as error:  # noqa: BLE001 (the caller raises it)
            self._errors.append(error)
        self._ended.set()

    def _stop(self) -> None:
        """Not even a second Ctrl-C ends this wait, since the caller may free the inputs once it is over."""
        try:
            self._engine.stop()
            if self._claim.acquire(blocking=False):
                self._ended.set()
            self._ended.wait()
        except BaseException:
            self._stop()
            raise
        # The error of the cancelled job would keep the inputs alive too.
        self._errors.clear()
