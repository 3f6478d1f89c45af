"""The one path of every call: from its arguments to a request, and on to where its arrays are."""

import contextlib
import math
import sys
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy import ndarray

from . import _core, _gpu, _host, _slabs, _witness
from ._core import repeat
from ._foreign import is_bfloat16, is_lazy
from ._gpu_array import GpuArray
from ._inputs import Reading, as_array, is_masked
from ._messages import issue_warnings, warn
from ._numbers import FLOAT32, OBJECT
from ._progress import Bar
from ._request import Request, request_for
from ._resident import OnGpu, owner_of
from ._row_jobs import BRIEF_BYTES, RowJob
from ._settings import Settings
from ._task import Task, as_modulus
from ._types import Array, Result, Witness
from ._watch import Native

Out: TypeAlias = Array | GpuArray | None

#: How many different calls can be repeated quickly.
PRECEDENTS = 16


def as_input(values: Any, name: str, reading: Reading) -> Any:
    if type(values) is np.ndarray and values.dtype.kind in "biufc":
        return values
    if not is_lazy(values):
        return values if isinstance(values, GpuArray) else as_array(values, name, reading)
    if hasattr(values, "expr"):
        raise TypeError(
            f"{name} is an array of Dask's query planner, which kronvolve does not support; before importing "
            "dask.array, set Dask's option array.query-planning to False"
        )
    as_array(np.empty(0, values.dtype), name, reading)
    if math.isnan(values.size):
        raise ValueError(
            f"the sizes of the chunks of {name} are unknown; call its compute_chunk_sizes method"
        )
    if is_bfloat16(values.dtype):
        return values.map_blocks(as_array, name, reading, meta=np.empty((0,) * values.ndim, FLOAT32))
    return values


class Runner:
    def __init__(self, settings: Settings, is_default: bool = False) -> None:
        self.settings, self.is_default = settings, is_default
        self.engine = _core.Engine(settings)
        # A GPU may have to be opened, or to compile shaders, for the smallest job.
        self._watches_all = callable(settings.progress) or settings.device == "gpu"
        self._unwatched = Native(self.engine)
        self.precedents: list[_core.Precedent] = []
        self.warnings = self.engine.warnings

    def __reduce__(self) -> Any:
        return "DEFAULT" if self.is_default else (Runner, (self.settings,))

    def reading(self, mod: Any = None, semiring: str = "plus-times", dtype: Any = None) -> Reading:
        return Reading(as_modulus(mod), semiring, self.settings.memory, dtype)

    def as_inputs(
        self, task: Task, inputs: tuple[Any, ...], mod: Any, dtype: Any, out: Any
    ) -> tuple[Any, ...]:
        reading = self.reading(mod, task.semiring, getattr(out, "dtype", dtype))
        return tuple(
            as_input(values, name, reading) for values, name in zip(inputs, task.input_names, strict=False)
        )

    def run(self, task: Task, inputs: tuple[Any, ...], mod: Any, axis: Any, dtype: Any, out: Any) -> Result:
        arrays = self.as_inputs(task, inputs, mod, dtype, out)
        dtypes = tuple(array.dtype for array in arrays)
        if task.has_objects:
            dtypes += (OBJECT,)
        shapes = tuple(array.shape for array in arrays)
        held: list[OnGpu] = [array for array in (*arrays, out) if isinstance(array, GpuArray)]
        in_blocks = "dask.array" in sys.modules and any(map(is_lazy, arrays))
        if in_blocks and (held or out is not None):
            raise TypeError("a job on Dask's arrays takes no GpuArray and no out; use dask.array.store")
        request = request_for(task, shapes, dtypes, mod, axis, _asked_type(dtype, out), in_blocks)
        if out is not None and out.shape != request.shape:
            raise ValueError(f"the result has the shape {request.shape}, and out has {out.shape}")
        for note in request.job.notes:
            warn(note, UserWarning)
        if in_blocks:
            from . import _lazy

            return _lazy.run(_lazy.TaskEngine(self.settings, self.engine), request, arrays)
        if not held and (result := self._run_in_slabs(request, arrays[0], out)) is not None:
            return result
        if held:
            result = self._run_long(
                self._owner_of(held), lambda native: _gpu.run(native, request, arrays, out)
            )
        elif self._watches_all or not request.is_brief:
            result = self._run_long(self.engine, lambda native: _host.run(native, request, arrays, out))
        else:
            self._remember(request, (task, mod, axis, dtype), inputs, out)
            result = _host.run(self._unwatched, request, arrays, out)
        if out is not None and is_masked(out):
            # Every entry now holds a value of the result.
            out.mask = False
        return result

    def run_with_witness(
        self, task: Task, inputs: tuple[Any, ...], witness: Witness, mod: Any, axis: Any, dtype: Any, out: Any
    ) -> tuple[Result, list[Any]]:
        arrays = self.as_inputs(task, inputs, mod, dtype, out)
        if any(map(is_lazy, arrays)):
            raise TypeError("a witness is not lazy, so it takes none of Dask's arrays; compute them first")
        shapes, dtypes = tuple(array.shape for array in arrays), tuple(array.dtype for array in arrays)
        request = request_for(task, shapes, dtypes, mod, axis, _asked_type(dtype, out))
        index = _witness.wanted_set(request, witness)
        kept = _witness.kept_inputs(request, arrays, has_out=out is not None)
        values = self.run(task, arrays, mod, axis, dtype, out)
        native = Native(self.engine, is_long=not request.is_brief)
        return values, _witness.search(native, request, kept, values, index)

    def run_on_rows(self, job: RowJob, values: Any, name: str) -> Result:
        """A job that has no op, along the last axis of an input."""
        array = as_input(values, name, self.reading())
        job.check(array)
        if is_lazy(array):
            from . import _lazy

            return _lazy.run_on_rows(_lazy.TaskEngine(self.settings, self.engine), job, array)
        if isinstance(array, GpuArray):
            return self._run_long(self._owner_of([array]), lambda native: job.on_gpu(native, array))
        if self._watches_all or array.nbytes > BRIEF_BYTES:
            return self._run_long(self.engine, lambda native: job.on_host(native, array))
        return job.on_host(self._unwatched, array)

    def _run_in_slabs(self, request: Request, a: Array, out: Any) -> Result | None:
        """The result, if slabs suit the job. They report no progress, and would keep a GPU waiting."""
        is_watched = self._watches_all or self.settings.progress is not False
        if is_watched or not _slabs.suits(request, a, out):
            return None
        # A matrix may make even a slab take long.
        return _slabs.run(Native(self.engine, is_long=not isinstance(request.task.op, str)), request, a, out)

    def _run_long(self, engine: _core.Engine, job: Callable[[Native], Result]) -> Result:
        progress = self.settings.progress
        if progress is False:
            return job(Native(engine, is_long=True))
        with contextlib.closing(Bar()) if progress is True else contextlib.nullcontext(progress) as watcher:
            watcher(0.0)
            result = job(Native(engine, is_long=True, watcher=watcher))
            watcher(1.0)
            return result

    def _remember(
        self, request: Request, arguments: tuple[Any, ...], inputs: tuple[Any, ...], out: Any
    ) -> None:
        """Lets a call be repeated, if it needs no warning and no conversion but to a wider type."""
        if not all(type(array) is np.ndarray and array.flags.c_contiguous and array.size for array in inputs):
            return
        held, work = inputs[0].dtype, request.work
        in_place = len(inputs) == 1 and out is inputs[0] and held is work
        if (
            (out is None or in_place)
            and not request.job.notes
            and inputs[-1].dtype is held
            and work == request.dtype
            and work.kind != "c"
            # A plain cast would make the infinities of a narrower integer finite.
            and (held is work if request.task.is_in_semiring else np.can_cast(held, work))
            and _is_plain(arguments)
        ):
            shapes = [array.shape for array in inputs]
            latest = _core.Precedent(arguments, shapes, held, work, in_place, request.job)
            self.precedents[:] = [latest, *self.precedents[: PRECEDENTS - 1]]

    def _owner_of(self, arrays: list[OnGpu]) -> _core.Engine:
        return owner_of(arrays, None if self.is_default else self.engine)


class Caller:
    """What has jobs as methods."""

    def __init__(self, runner: Runner) -> None:
        self._runner = runner

    def _run(self, task: Task, inputs: tuple[Any, ...], mod: Any, axis: Any, dtype: Any, out: Any) -> Result:
        """As `Runner.run`, but a call that is just like a recent one skips the checks."""
        runner = self._runner
        found = repeat(runner.engine, runner.precedents, task, inputs, mod, axis, dtype, out)
        if type(found) is ndarray and not runner.warnings:
            return found
        if found is None and type(inputs[0]) is list:
            return self._run(task, runner.as_inputs(task, inputs, mod, dtype, out), mod, axis, dtype, out)
        if found is None:
            return runner.run(task, inputs, mod, axis, dtype, out)
        if type(found) is _core.Precedent:
            b = inputs[1].astype(found.work) if len(inputs) > 1 else None
            found = found.follow_on_copies(runner.engine, inputs[0].astype(found.work), b)
        issue_warnings(runner.engine)
        return found

    def _run_choosing(self, task: Task, inputs: tuple[Any, ...], witness: Witness, *common: Any) -> Result:
        """For a job that may have a witness. `common` is `mod`, `axis`, `dtype` and `out`."""
        if _witness.is_wanted(witness):
            return self._runner.run_with_witness(task, inputs, witness, *common)
        return self._run(task, inputs, *common)

    def __getstate__(self) -> Runner:
        return self._runner

    def __setstate__(self, runner: Runner) -> None:
        Caller.__init__(self, runner)


def _is_plain(value: Any) -> bool:
    """Whether a value never changes, and compares with others of its type without running Python code."""
    if type(value) in (tuple, Task):
        return all(map(_is_plain, value))
    is_numpys = isinstance(value, np.dtype | np.integer) and type(value).__module__.startswith("numpy")
    return is_numpys or type(value) in (type(None), bool, int, str, type, _core.Op)


def _asked_type(dtype: Any, out: Any) -> Any:
    if out is None:
        return dtype
    if not isinstance(out, np.ndarray | GpuArray):
        raise TypeError(f"out must be an array of NumPy or the GPU, not {type(out).__name__}")
    if isinstance(out, np.ndarray) and not out.flags.writeable:
        raise ValueError("out is read-only")
    if is_masked(out) and out.hardmask:
        raise ValueError(
            "out has masked entries, and a hard mask that would hide the result; call its soften_mask"
        )
    if dtype is not None and np.dtype(dtype) != out.dtype:
        raise TypeError(f"dtype is {np.dtype(dtype)}, and out holds {out.dtype}; give only one of them")
    return out.dtype


#: That of the package's own functions.
DEFAULT = Runner(Settings("auto", None, None, None, None, "fused", False), is_default=True)
