"""The array on a GPU that callers hold."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from typing import Any, SupportsIndex

import numpy as np

from . import _arithmetic
from ._resident import OnGpu
from ._types import Axis


def _operator(name: str, is_reflected: bool = False) -> Callable[[GpuArray, Any], Any]:
    function = {"add": operator.add, "subtract": operator.sub, "multiply": operator.mul}[name]

    def method(self: GpuArray, other: Any) -> Any:
        if is_reflected and isinstance(other, np.ndarray):
            # A matrix leaves its product to any operand that has this method.
            return function(other, np.asarray(self))
        if isinstance(other, np.generic) or not isinstance(other, OnGpu | int | float | complex):
            # NumPy's arrays and scalars then do the work themselves, on the downloaded values.
            return NotImplemented
        return as_public(_arithmetic.combined(name, *((other, self) if is_reflected else (self, other))))

    return method


class GpuArray(OnGpu):
    """An array on an engine's GPU, from `Engine.upload` or from a job on another such array.

    `numpy.asarray` downloads it. Its memory is freed when it is.

    `+`, `-` and `*` take one of Python's numbers or another such array, which broadcasts. They, `-x` and
    `abs(x)` work on the GPU, except on complex numbers and on uint64 with no `mod`. Integers give int64, and
    are exact or raise OverflowError. An array remembers the `mod` that made it, and the operators and `sum`
    work under that. An index has integers and then at most one slice, and gives a copy or a number.

    NumPy's own functions, and operators with one of its arrays or scalars, work on the downloaded values with
    no `mod`. So write `x - x.max().item()` to stay on the GPU.

    >>> engine = kv.Engine()
    >>> x = engine.upload([[1, -1, -1, -1], [1, 1, 1, 1]])
    >>> abs(engine.fwht(x) * 2 - 3).max(axis=-1).tolist()
    [7, 5]
    >>> int(engine.ifwht(engine.fwht(x))[0, 2])
    -1
    """

    __add__, __radd__ = _operator("add"), _operator("add", is_reflected=True)
    __sub__, __rsub__ = _operator("subtract"), _operator("subtract", is_reflected=True)
    __mul__, __rmul__ = _operator("multiply"), _operator("multiply", is_reflected=True)

    def __neg__(self) -> Any:
        return as_public(_arithmetic.negative(self))

    def __abs__(self) -> Any:
        return as_public(_arithmetic.absolute(self))

    def __getitem__(self, index: SupportsIndex | slice | tuple[SupportsIndex | slice, ...]) -> Any:
        return as_public(_arithmetic.indexed(self, index))

    # Python would otherwise iterate by indexing, with a trip to the GPU for each entry.
    __iter__ = None

    def sum(self, axis: Axis | None = None, *, keepdims: bool = False) -> Any:
        """The sums along some dimensions, or of everything. Only they are downloaded."""
        return _arithmetic.reduced("sum", self, axis, keepdims)

    def max(self, axis: Axis | None = None, *, keepdims: bool = False) -> Any:
        """As `sum`, for the greatest entry."""
        return _arithmetic.reduced("max", self, axis, keepdims)

    def min(self, axis: Axis | None = None, *, keepdims: bool = False) -> Any:
        """As `sum`, for the least entry."""
        return _arithmetic.reduced("min", self, axis, keepdims)

    def reshape(self, *shape: Any, order: str = "C") -> Any:
        """A view of the same entries in another shape, in which one length may be -1.

        In any other order than C's, it is one of NumPy's arrays.
        """
        if order != "C":
            return np.asarray(self).reshape(*shape, order=order)  # type: ignore[call-overload]
        # Entries of no bytes take no memory.
        return GpuArray(self._entries, np.empty(self.shape, np.dtype([])).reshape(*shape).shape)

    def __array_function__(
        self, function: Callable[..., Any], types: Any, args: tuple[Any, ...], kwargs: Mapping[str, Any]
    ) -> Any:
        """`numpy.sum` and its kin would call the methods of the same name, so they get an array with none."""
        found: list[OnGpu] = []
        args, kwargs = _bare(args, found), {name: _bare(value, found) for name, value in kwargs.items()}
        if found:
            return function(*args, **kwargs)
        # This array is in some other container, so calling the function would come straight back here.
        return np.empty(0).__array_function__(function, (np.ndarray,), args, kwargs)


def as_public(result: Any) -> Any:
    """Gives an array on the GPU its operators, and leaves anything else as it is."""
    return GpuArray(result._entries, result.shape) if isinstance(result, OnGpu) else result


def _bare(value: Any, found: list[OnGpu]) -> Any:
    """The same argument with no operators on its arrays, which are added to `found`."""
    if isinstance(value, GpuArray):
        found.append(OnGpu(value._entries, value.shape))
        return found[-1]
    return type(value)(_bare(item, found) for item in value) if type(value) in (list, tuple) else value
