"""The middle of a round trip: products and powers within blocks."""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from .._core import Digit, op_of
from .._task import Task
from .._types import Array
from .digits import Part
from .rings import Ring

#: An array for each rank, or None where that is zero.
Planes: TypeAlias = Sequence[Array | None]

T = TypeVar("T")


class Remainder(NamedTuple):
    """Along this dimension a block is a polynomial modulo x^B - c."""

    dim: int
    #: The digit over the blocks, and the place in its spectrum. They give c.
    top: Digit
    place: int


class Algebra(NamedTuple):
    """How the entries of a block multiply. Its other dimensions are a batch."""

    parts: tuple[Part, ...]
    remainders: tuple[Remainder, ...]

    def multiply(self, ring: Ring, first: Array, second: Array) -> Array:
        product = self.run(ring, Task("convolve"), first, second)
        for dim, top, place in self.remainders:
            low, high = np.split(product, 2, axis=dim)
            product = ring.add(low, ring.scaled(high, ring.power(ring.root(top), top.root_power(place))))
        return product

    def run(self, ring: Ring, task: Task, *arrays: Array) -> Array:
        """A job along all of its dimensions at once. Those with a remainder come out twice as long."""
        parts, padding = list(self.parts), [(0, 0)] * arrays[0].ndim
        for dim, *_ in self.remainders:
            length = arrays[0].shape[dim]
            parts.append(Part(dim, (Digit("add", 2 * length),), 2 * length))
            padding[dim] = (0, length)
        parts.sort()
        dims, sizes = [part.dim for part in parts], [part.size for part in parts]
        last = range(len(padding) - len(dims), len(padding))
        lines = [np.moveaxis(np.pad(it, padding) if self.remainders else it, dims, last) for it in arrays]
        op = op_of([digit for part in reversed(parts) for digit in part.digits])
        result = ring.run(
            task._replace(op=op), *(it.reshape(*it.shape[: last.start], -1) for it in lines), axis=-1
        )
        return np.moveaxis(result.reshape([*result.shape[:-1], *sizes]), last, dims)


def by_squaring(base: T, exponent: int, square: Callable[[T], T], multiply: Callable[[T, T], T]) -> T:
    """For an exponent of 1 or more."""
    result = base
    for bit in f"{exponent:b}"[1:]:
        result = square(result)
        if bit == "1":
            result = multiply(result, base)
    return result


def product(ring: Ring, algebra: Algebra, ranks: Sequence[int], *planes: Array | None) -> Planes:
    """Those ranks of the product of two polynomials in the rank. Each factor has half of the planes."""
    count = len(planes) // 2
    return _ranked_product(ring, algebra, ranks, planes[:count], planes[count:])


def power(ring: Ring, algebra: Algebra, ranks: Sequence[int], exponent: int, *planes: Array | None) -> Planes:
    like = next(plane for plane in planes if plane is not None)
    result: Planes
    if exponent == 0 or (len(planes) == 1 and not algebra.remainders):
        first = algebra.run(ring, Task("power", exponent=exponent), like)
        result = [first[tuple(map(slice, like.shape))], *[None] * (len(planes) - 1)]
    else:
        multiply = functools.partial(_ranked_product, ring, algebra, range(len(planes)))
        start: Planes = planes
        result = by_squaring(start, exponent, lambda factor: multiply(factor, factor), multiply)
    return [np.zeros_like(like) if result[rank] is None else result[rank] for rank in ranks]


def _ranked_product(
    ring: Ring, algebra: Algebra, ranks: Sequence[int], first: Planes, second: Planes
) -> Planes:
    sums: list[Array | None] = []
    for rank in ranks:
        total = None
        for left, right in zip(first, second[rank::-1], strict=False):
            if left is not None and right is not None:
                term = algebra.multiply(ring, left, right)
                total = term if total is None else ring.add(total, term)
        sums.append(total)
    return sums
