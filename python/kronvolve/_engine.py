"""The engine that a caller holds."""

from typing import Any, Literal

import numpy as np
from numpy.typing import DTypeLike

from . import _resident
from ._gpu_array import GpuArray
from ._inputs import as_array
from ._jobs import Jobs
from ._numbers import advising_on_fractions, as_residues, as_result, as_work, result_type, work_type
from ._resident import HELD_TYPES
from ._runner import DEFAULT, Runner
from ._series import Series
from ._settings import checked
from ._types import Input, Mod, Watcher


class Engine(Jobs):
    """Runs jobs with these options, and keeps their plans and scratch for the next.

    It has every function of the package as a method, and `series`. Many threads may use it at once. It
    pickles as its options.

    Args:
        device: "auto" takes the faster, but never a software adapter. "gpu" fails instead of falling back.
        adapter: a GPU's number in `devices()`, or part of its name or backend.
        threads: the most CPU threads for a job. The default is one for each core.
        memory, gpu_memory: the most that a job may hold, in bytes or as a size such as "8G".
        schedule: on the GPU, several butterfly stages in a dispatch, or one.
        progress: True for a bar on any job of over a second, or a function of the fraction done. That is
            called on the caller's thread, last with 1, and ends the job if it raises.

    >>> engine = kv.Engine(device="cpu", threads=1, memory="256M")
    >>> engine.convolve("subset", [1, 2, 3, 4], [5, 6, 7, 8], mod=7).tolist()
    [5, 2, 1, 4]
    """

    def __init__(
        self,
        device: Literal["auto", "cpu", "gpu"] = "auto",
        adapter: int | str | None = None,
        threads: int | None = None,
        memory: int | str | None = None,
        gpu_memory: int | str | None = None,
        schedule: Literal["fused", "per-stage"] = "fused",
        progress: bool | Watcher = False,
    ) -> None:
        super().__init__(Runner(checked(device, adapter, threads, memory, gpu_memory, schedule, progress)))

    @property
    def series(self) -> Series:
        """Set power series on this engine.

        >>> kv.Engine().series.exp([0, 1, 1, 1]).tolist()
        [1, 1, 1, 2]
        """
        return Series(self._runner)

    @property
    def stats(self) -> dict[str, Any]:
        """The device of the last job, and counts and times over all of them.

        >>> kv.Engine().stats["dispatches"]
        0
        """
        return self._runner.engine.stats()

    def upload(self, a: Input, *, mod: Mod = None, dtype: DTypeLike | None = None) -> GpuArray:
        """Copies an array to the GPU. Jobs take and return such arrays, and `numpy.asarray` downloads one.

        A job downloads an array again if it must change its type, unless that only gets wider. So give `mod`
        or `dtype` here as the jobs will have it. Without them the array keeps its type, if the GPU has that.
        `mod` reduces the values, so leave it out for the counts of `subset_sums`.

        >>> engine = kv.Engine()
        >>> x = engine.upload([1, -2, 3, 4], mod=7)
        >>> np.asarray(engine.zeta(engine.convolve("xor", x, x, mod=7), mod=7)).tolist()
        [2, 1, 6, 1]
        """
        reading = self._runner.reading(mod, dtype=dtype)
        array, modulus = as_array(a, "a", reading), reading.modulus
        own = array.dtype.newbyteorder("=")
        if dtype is None and modulus is None and own in HELD_TYPES:
            dtype = own
        held = result_type([own], modulus, None if dtype is None else np.dtype(dtype))
        if held not in HELD_TYPES:
            raise TypeError(f"a GPU holds no {held}; give mod, or a dtype of 32 or 64 bits")
        work = work_type([own], modulus, held)
        with advising_on_fractions("for floats, give dtype=float64 and no mod"):
            values = (
                as_work(array, work, None, "a") if modulus is None else as_residues(array, work, modulus, "a")
            )
        entries = _resident.upload(self._runner.engine, np.asarray(as_result(values, held)), modulus)
        entries.were_reduced = modulus is not None and (int(array.min()) < 0 or int(array.max()) >= modulus)
        return GpuArray(entries, values.shape)

    def __repr__(self) -> str:
        settings = self._runner.settings._asdict().items()
        given = [f"{name}={value!r}" for name, value in settings if value != getattr(DEFAULT.settings, name)]
        return f"Engine({', '.join(given)})"


def devices() -> list[dict[str, Any]]:
    """Every GPU that can be reached, with its limits. A card is listed once for each backend that has it.

    "software" marks a driver that runs on the CPU, and "preferred" the one that device="gpu" takes.

    >>> sum(adapter["preferred"] for adapter in kv.devices())
    1
    """
    return DEFAULT.engine.adapters()
