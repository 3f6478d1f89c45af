"""The engine that a task runs on."""

import sys
import threading
from collections.abc import Sequence
from typing import Any

import dask.config

from .. import _core, _host
from .._request import Request, request_for
from .._row_jobs import BRIEF_BYTES, RowJob
from .._settings import Settings, checked
from .._task import Task
from .._types import Array, Axis, DType
from .._watch import Native

#: This process has one engine, and keeps the one before in case jobs with other options take turns with it.
KEPT_ENGINES = 2

#: The latest is last.
_engines: dict[Settings, _core.Engine] = {}
_lock = threading.Lock()


class TaskEngine:
    """Stands for the caller's engine in the caller's process, and in any other for that process's own."""

    def __init__(self, settings: Settings, engine: _core.Engine | None = None) -> None:
        self._settings, self._engine = settings._replace(progress=False), engine

    def __reduce__(self) -> Any:
        return TaskEngine, (self._settings,)

    def run(
        self,
        task: Task,
        arrays: Sequence[Array],
        modulus: int | None,
        axis: Axis,
        dtype: DType,
        out: Array | None = None,
    ) -> Array:
        """A job with no warning and no progress, since those are for the caller of the whole."""
        shapes, dtypes = tuple(array.shape for array in arrays), tuple(array.dtype for array in arrays)
        request = request_for(task, shapes, dtypes, modulus, axis, dtype)
        try:
            return _host.run(self._native(is_long=not request.is_brief), request, arrays, out)
        except MemoryError as error:
            raise MemoryError(f"a task needs smaller chunks, or more memory: {error}") from None

    def run_on_rows(self, job: RowJob, block: Array) -> Any:
        return job.on_host(self._native(is_long=block.nbytes > BRIEF_BYTES), block)

    def check(self, request: Request) -> None:
        """Raises what running the request would, whatever the values and the memory."""
        kind = "u" if request.modulus is not None else "f" if request.work.kind in "fc" else "i"
        self._native(is_long=True).call(lambda core: core.check(request.job, kind))

    def _native(self, is_long: bool) -> Native:
        return Native(self._engine or _own_engine(self._settings), is_long)


_CPU_SETTINGS = checked("cpu", None, 1, None, None, "fused", False)

#: For checking a job, and for the few numbers that go into its graph.
ON_THE_CPU = TaskEngine(_CPU_SETTINGS, _core.Engine(_CPU_SETTINGS))


def _own_engine(asked: Settings) -> _core.Engine:
    settings = _with_workers_share(asked)
    with _lock:
        engine = _engines.pop(settings) if settings in _engines else _core.Engine(settings)
        _engines[settings] = engine
        for old in list(_engines)[:-KEPT_ENGINES]:
            del _engines[old]
    return engine


def _with_workers_share(asked: Settings) -> Settings:
    threads, memory = asked.threads, asked.memory
    if worker := _worker():
        slots, limit = worker.state.nthreads, worker.memory_manager.memory_limit
        threads = threads or slots
        # The limit is for one job, and each slot may be running one.
        memory = memory or (limit // slots if limit else None)
    device = dask.config.get("kronvolve.device", "auto") if asked.device == "auto" else asked.device
    adapter = dask.config.get("kronvolve.adapter", asked.adapter)
    return checked(device, adapter, threads, memory, asked.gpu_memory, asked.schedule, False)


def _worker() -> Any:
    distributed = sys.modules.get("distributed")
    try:
        return distributed and distributed.get_worker()
    except ValueError:
        return None


def latest_engine() -> _core.Engine | None:
    """The one that this process last used for another's graph."""
    with _lock:
        return next(reversed(_engines.values()), None)
