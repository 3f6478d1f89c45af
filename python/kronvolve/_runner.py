"""The one path of every call: from its arguments to a request, and on to where its arrays are."""

from typing import Any, TypeAlias

import numpy as np

from . import _core, _gpu, _host
from ._gpu import GpuArray
from ._numbers import OBJECT, as_array
from ._progress import Bar
from ._request import Request, is_hashable, request_for
from ._settings import Settings
from ._task import Task
from ._types import Array, Result, Watcher


Out: TypeAlias = Array | GpuArray | None

#: How many different calls can be repeated quickly.
PRECEDENTS = 16


def as_input(values: Any, name: str) -> Any:
    return values if isinstance(values, GpuArray) else as_array(values, name)


def _unwatched(done: float) -> None:
    """With any watcher, a job can be interrupted."""


class Runner:
    def __init__(self, settings: Settings, is_default: bool = False) -> None:
        self.settings, self.is_default = settings, is_default
        self.engine = _core.Engine(settings)
        # A GPU may have to be opened, or to compile shaders, for the smallest job.
        self._watches_all = callable(settings.progress) or settings.device == "gpu"
        self._precedents: tuple[_core.Precedent, ...] = ()

    def __reduce__(self) -> Any:
        return "DEFAULT" if self.is_default else (Runner, (self.settings,))

    def run(self, task: Task, inputs: tuple[Any, ...], mod: Any, axis: Any, dtype: Any, out: Any) -> Result:
        result = self.engine.repeat(self._precedents, (task, mod, axis, dtype), inputs, out)
        return self._run_anew(task, inputs, mod, axis, dtype, out) if result is None else result

    def _run_anew(
        self, task: Task, inputs: tuple[Any, ...], mod: Any, axis: Any, dtype: Any, out: Any
    ) -> Result:
        arrays = list(map(as_input, inputs, task.input_names))
        dtypes = tuple(array.dtype for array in arrays)
        if task.has_objects:
            dtypes += (OBJECT,)
        shapes = tuple(array.shape for array in arrays)
        request = request_for(task, shapes, dtypes, mod, axis, _asked_type(dtype, out))
        if out is not None and out.shape != request.shape:
            raise ValueError(f"the result has the shape {request.shape}, and out has {out.shape}")
        request.warn_of_padding()

        bar = Bar() if self.settings.progress is True else None
        watcher: Watcher = self.settings.progress if callable(self.settings.progress) else bar or _unwatched
        try:
            held = [array for array in (*arrays, out) if isinstance(array, GpuArray)]
            if held:
                return _gpu.run(self._owner_of(held), request, arrays, out, watcher)
            is_brief = request.is_brief and not self._watches_all
            if is_brief:
                self._remember(request, (task, mod, axis, dtype), inputs, out)
            return self._run_on_host(request, arrays, out, None if is_brief else watcher)
        finally:
            if bar is not None:
                bar.clear()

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
            self._precedents = (latest, *self._precedents[: PRECEDENTS - 1])

    def _owner_of(self, arrays: list[GpuArray]) -> "Runner":
        owner: Runner = arrays[0]._runner if self.is_default else self
        if any(array._runner is not owner for array in arrays):
            raise ValueError("an array is on another engine's GPU; download it with numpy.asarray")
        return owner

    def _run_on_host(
        self, request: Request, arrays: Any, out: Array | None, watcher: Watcher | None
    ) -> Array:
        every = arrays if out is None else [*arrays, out]
        if not (any(it.flags.fnc for it in every) and all(it.flags.f_contiguous for it in every)):
            return _host.run(self.engine, request, arrays, out, watcher)
        # Fortran's order is C's, with the dimensions reversed.
        turned = [array.reshape(shape).T for array, shape in zip(arrays, request.shapes, strict=True)]
        shapes, dtypes = tuple(array.shape for array in turned), tuple(array.dtype for array in turned)
        axes = tuple(~axis for axis in request.axes)
        request = request_for(request.task, shapes, dtypes, request.modulus, axes, request.dtype)
        result = _host.run(self.engine, request, turned, None if out is None else out.T, watcher)
        return result.T if out is None else out


def _asked_type(dtype: Any, out: Any) -> Any:
    if out is None:
        return dtype
    if not isinstance(out, np.ndarray | GpuArray):
        raise TypeError(f"out must be an array, not {type(out).__name__}")
    if isinstance(out, np.ndarray) and not out.flags.writeable:
        raise ValueError("out is read-only")
    if dtype is not None and np.dtype(dtype) != out.dtype:
        raise TypeError(f"dtype is {np.dtype(dtype)}, and out holds {out.dtype}; give only one of them")
    return out.dtype


#: That of the package's own functions.
DEFAULT = Runner(Settings("auto", None, None, None, None, "fused", False), is_default=True)
