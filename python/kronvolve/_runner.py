"""The one path of every call: from its arguments to a request, and on to where its arrays are."""

import contextlib
import functools
import math
import sys
from typing import Any, TypeAlias

import numpy as np

from . import _core, _gpu, _host, _watch
from ._gpu import GpuArray
from ._numbers import OBJECT, as_array
from ._progress import Bar
from ._request import Request, is_hashable, request_for
from ._settings import Settings
from ._task import Task
from ._types import Array, Result

Out: TypeAlias = Array | GpuArray | None

#: How many different calls can be repeated quickly.
PRECEDENTS = 16


def is_lazy(values: Any) -> bool:
    # Nobody has one of Dask's arrays without having imported it.
    return isinstance(values, getattr(sys.modules.get("dask.array"), "Array", ()))


def as_input(values: Any, name: str) -> Any:
    if not is_lazy(values):
        return values if isinstance(values, GpuArray) else as_array(values, name)
    as_array(np.empty(0, values.dtype), name)
    if math.isnan(values.size):
        raise ValueError(
            f"the sizes of the chunks of {name} are unknown; call its compute_chunk_sizes method"
        )
    return values


class Runner:
    def __init__(self, settings: Settings, is_default: bool = False) -> None:
        self.settings, self.is_default = settings, is_default
        self.engine = _core.Engine(settings)
        # A GPU may have to be opened, or to compile shaders, for the smallest job.
        self._watches_all = callable(settings.progress) or settings.device == "gpu"
        self.precedents: list[_core.Precedent] = []

    def __reduce__(self) -> Any:
        return "DEFAULT" if self.is_default else (Runner, (self.settings,))

    def run(self, task: Task, inputs: tuple[Any, ...], mod: Any, axis: Any, dtype: Any, out: Any) -> Result:
        arrays = list(map(as_input, inputs, task.input_names))
        dtypes = tuple(array.dtype for array in arrays)
        if task.has_objects:
            dtypes += (OBJECT,)
        shapes = tuple(array.shape for array in arrays)
        held = [array for array in (*arrays, out) if isinstance(array, GpuArray)]
        if any(map(is_lazy, arrays)):
            if held or out is not None:
                raise TypeError("a job on Dask's arrays takes no GpuArray and no out; use dask.array.store")
            from . import _lazy

            request = _lazy.request_for(task, shapes, dtypes, mod, axis, dtype)
            request.warn_of_padding()
            return _lazy.run(_lazy.Site(self.settings, self.engine), request, arrays)

        request = request_for(task, shapes, dtypes, mod, axis, _asked_type(dtype, out))
        if out is not None and out.shape != request.shape:
            raise ValueError(f"the result has the shape {request.shape}, and out has {out.shape}")
        request.warn_of_padding()
        if held:
            owner = self._owner_of(held)
            return self._run_watched(owner, lambda engine: _gpu.run(engine, request, arrays, out, owner), out)
        if self._watches_all or not request.is_brief:
            return self._run_watched(self.engine, lambda engine: _host.run(engine, request, arrays, out), out)
        self._remember(request, (task, mod, axis, dtype), inputs, out)
        return _host.run(self.engine, request, arrays, out)

    def _run_watched(self, engine: _core.Engine, call: _watch.Call, out: Out) -> Result:
        progress, has_out = self.settings.progress, out is not None
        if progress is not True:
            return _watch.run(engine, call, progress if callable(progress) else None, has_out)
        with contextlib.closing(Bar()) as bar:
            return _watch.run(engine, call, bar, has_out)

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
            and request.padding is None
            and inputs[-1].dtype is held
            and work == request.dtype
            and work.kind != "c"
            and np.can_cast(held, work)
            and is_hashable(arguments)
        ):
            shapes = [array.shape for array in inputs]
            latest = _core.Precedent(arguments, shapes, held, work, in_place, request.job)
            self.precedents[:] = [latest, *self.precedents[: PRECEDENTS - 1]]

    def _owner_of(self, arrays: list[GpuArray]) -> _core.Engine:
        owner = arrays[0]._owner if self.is_default else self.engine
        if any(array._owner is not owner for array in arrays):
            raise ValueError("an array is on another engine's GPU; download it with numpy.asarray")
        return owner


class Caller:
    """What has jobs as methods. `_run` takes the arguments of `Runner.run`, and repeats a call if it can."""

    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self._run = functools.partial(_core.repeat, runner.engine, runner.precedents, runner.run)

    def __getstate__(self) -> Runner:
        return self._runner

    def __setstate__(self, runner: Runner) -> None:
        Caller.__init__(self, runner)


def _asked_type(dtype: Any, out: Any) -> Any:
    if out is None:
        return dtype
    if not isinstance(out, np.ndarray | GpuArray):
        raise TypeError(f"out must be an array of NumPy or the GPU, not {type(out).__name__}")
    if isinstance(out, np.ndarray) and not out.flags.writeable:
        raise ValueError("out is read-only")
    if dtype is not None and np.dtype(dtype) != out.dtype:
        raise TypeError(f"dtype is {np.dtype(dtype)}, and out holds {out.dtype}; give only one of them")
    return out.dtype


#: That of the package's own functions.
DEFAULT = Runner(Settings("auto", None, None, None, None, "fused", False), is_default=True)
