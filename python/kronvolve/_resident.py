"""Entries that stay on the GPU, and the native calls that make more of them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from . import _core, _host
from ._numbers import FLOAT32, FLOAT64, INT32, INT64, UINT32, UINT64
from ._types import Array, DType, Shape
from ._watch import Native

HELD_TYPES = (UINT32, UINT64, INT32, INT64, FLOAT32, FLOAT64, np.dtype("complex64"), np.dtype("complex128"))

#: For each type, those that the GPU itself can turn into it.
WIDENS_FROM = {INT64: (INT32, UINT32), UINT64: (UINT32,), FLOAT64: (INT32, UINT32, INT64, UINT64, FLOAT32)}


@dataclass
class Entries:
    """The entries of an array, which every reshaped view of it shares."""

    owner: _core.Engine
    held: _core.Resident
    dtype: DType
    #: The `mod` of the call that made them.
    modulus: int | None = None
    #: Whether they are residues in place of the values that `upload` was given.
    were_reduced: bool = False


class OnGpu:
    """An array on the GPU that can only be looked at and downloaded. `GpuArray` adds the operators."""

    def __init__(self, entries: Entries, shape: Shape) -> None:
        self._entries, self._shape = entries, shape

    @property
    def shape(self) -> Shape:
        return self._shape

    @property
    def dtype(self) -> DType:
        return self._entries.dtype

    @property
    def ndim(self) -> int:
        return len(self._shape)

    @property
    def size(self) -> int:
        return math.prod(self._shape)

    def __len__(self) -> int:
        if not self._shape:
            raise TypeError("an array of no dimensions has no length")
        return self._shape[0]

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        if copy is False:
            raise ValueError("an array on the GPU cannot be read without a copy")
        return np.asarray(download(self._entries).reshape(self._shape), dtype=dtype)

    def __reduce__(self) -> Any:
        raise TypeError("an array on the GPU cannot be pickled or copied; download it with numpy.asarray")

    def __repr__(self) -> str:
        return f"GpuArray(shape={self._shape}, dtype={self.dtype})"


def upload(owner: _core.Engine, array: Array, modulus: int | None = None) -> Entries:
    """The array is in C order, and of one of the `HELD_TYPES`."""
    held = Native(owner).call(lambda engine: engine.upload(_host.as_real(array)))
    return Entries(owner, held, array.dtype, modulus)


def download(entries: Entries) -> Array:
    """In one dimension."""
    return entries.owner.download(entries.held).view(entries.dtype)


def run(native: Native, job: _core.Job, a: Entries, b: Entries | None, modulus: int | None) -> Entries:
    """A job whose result has the type of its inputs."""
    held = native.call(lambda engine: engine.run_resident(job, a.held, None if b is None else b.held))
    return Entries(a.owner, held, a.dtype, modulus)


def run_as(native: Native, job: _core.Job | None, a: Entries, dtype: DType) -> Entries:
    """A job on packed bits whose result has another type. Without a job, it widens the entries."""
    held = native.call(lambda engine: engine.run_resident_as(job, a.held, np.empty(0, dtype)))
    return Entries(a.owner, held, dtype)


def in_type(native: Native, entries: Entries, dtype: DType) -> Entries | None:
    """The same values in a type, if they can have that without leaving the GPU."""
    if entries.dtype == dtype:
        return entries
    return run_as(native, None, entries, dtype) if entries.dtype in WIDENS_FROM.get(dtype, ()) else None


def copy_bits(native: Native, a: Entries, dtype: DType, modulus: int | None) -> Entries:
    """The same bits as entries of another type, which may be narrower."""
    held = native.call(lambda engine: engine.copy_bits(a.held, np.empty(0, dtype)))
    return Entries(a.owner, held, dtype, modulus)


def owner_of(arrays: list[OnGpu], owner: _core.Engine | None = None) -> _core.Engine:
    """The engine that holds them all, which must be `owner` if there is one."""
    owner = owner or arrays[0]._entries.owner
    if any(array._entries.owner is not owner for array in arrays):
        raise ValueError("an array is on another engine's GPU; download it with numpy.asarray")
    return owner
