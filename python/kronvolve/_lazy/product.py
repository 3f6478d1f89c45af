"""Products and powers along digits that add, where some of those digits cross blocks.

The factors are transformed across blocks, multiplied within each block, and transformed back. A narrow part
takes one round for that. A wide digit is a cycle over blocks, which takes several. If it cannot be gone
through in rounds, it is padded to a longer cycle that can, and the product is folded back to its length.
"""

import functools
import itertools
from collections.abc import Sequence

from dask.task_spec import TaskRef

from .._core import Digit
from .._task import Task
from .._types import Array
from . import within
from .digits import Part, cycle_for, radices
from .grid import Grid, Index
from .ranks import Ranks, with_transform
from .regrid import window
from .rings import Ring, Rings
from .rounds import cycle_rounds, narrow_transform, spectrum_place


class BlockProduct:
    def __init__(self, parts: Sequence[Part]) -> None:
        """Each digit of the parts adds, or is left alone."""
        parts = [part for part in parts if not part.is_left_alone]
        narrow, wide = [it for it in parts if it.is_narrow], [it for it in parts if it.is_wide]
        self._whole = tuple(part for part in parts if part.is_whole)
        self._ranks = Ranks(narrow)
        self._narrow = [part._replace(digits=tuple(map(with_transform, part.digits))) for part in narrow]
        self._folded = [part for part in wide if not part.is_long_cycle]
        cycles = [part if part.is_long_cycle else _padded(part) for part in wide]
        #: Each cycle, with the digit that counts its blocks.
        self._cycles = [(part, Digit(part.digits[0].kind, len(part.chunks))) for part in cycles]
        #: The digits that are transformed across blocks.
        self.across = [it for part in self._narrow for it in part.digits] + [top for _, top in self._cycles]

    def convolve(self, first: Grid, second: Grid) -> Grid:
        return self._there_and_back([first, second], None)

    def power(self, base: Grid, exponent: int) -> Grid:
        # Padding has room for just one product, and so do the primes that stand in for a modulus.
        rings = self._rings_for(base)
        is_under_primes = isinstance(rings, Rings) and rings is not base.rings and not rings.is_multiple
        if exponent > 2 and (self._folded or is_under_primes):
            return within.by_squaring(base, exponent, lambda it: self.power(it, 2), self.convolve)
        # The power 0 of a block of zeros is not zero, so then every block needs a task.
        return self._there_and_back([base if exponent else base.filled()], exponent)

    def _rings_for(self, grid: Grid) -> Rings | TaskRef:
        """The rings in which the digits across blocks have a transform. Those of integers have it already."""
        if isinstance(grid.rings, TaskRef):
            return grid.rings
        within_blocks = [digit for part in self._whole for digit in part.digits]
        within_blocks += [Digit("add", 2 * part.chunk) for part, _ in self._cycles]
        return grid.rings.for_product(self.across, within_blocks)

    def _there_and_back(self, factors: Sequence[Grid], exponent: int | None) -> Grid:
        """The product of two factors, or with an exponent, the power of one."""
        rings = self._rings_for(factors[0])
        products = self._multiplied([self._spectrum(factor, rings) for factor in factors], exponent)
        back = Task("transform", inverse=True, norm=rings.norm if isinstance(rings, Rings) else "backward")
        result = self._ranks.answer([self._across_blocks(plane, back) for plane in products])
        return functools.reduce(_folded, self._folded, result.moved_to(factors[0].rings))

    def _spectrum(self, factor: Grid, rings: Rings | TaskRef) -> list[Grid]:
        """A factor's transform across blocks, as a plane for each rank."""
        for part, _ in self._cycles:
            factor = window(factor, part.dim, part.chunks)
        planes = self._ranks.planes(factor.moved_to(rings))
        return [self._across_blocks(plane, Task("transform")) for plane in planes]

    def _across_blocks(self, grid: Grid, task: Task) -> Grid:
        for part in self._narrow:
            grid = narrow_transform(grid, part, task)
        for part, top in self._cycles:
            grid = cycle_rounds(grid, part.dim, top, task)
        return grid

    def _multiplied(self, spectra: Sequence[Sequence[Grid]], exponent: int | None) -> list[Grid]:
        """The planes of the result's spectrum. One task at each index gives the blocks of all planes."""
        first, last, count = spectra[0][0], spectra[-1][0], self._ranks.count
        # Along a dimension that broadcasts, one factor has a single entry.
        chunks = tuple(max(pair, key=sum) for pair in zip(first.chunks, last.chunks, strict=True))
        planes = [first.with_blocks({}, chunks) for _ in range(count)]
        add_task, pick = first.layer(within.product if exponent is None else within.power), first.picker()
        for index in planes[0].indices():
            factors = [self._blocks_at(index, spectrum) for spectrum in spectra]
            ranks = _ranks_of_result(factors, range(self._ranks.lowest_needed(index), count))
            if not ranks:
                continue
            args = (self._algebra_at(index), ranks, *([] if exponent is None else [exponent]))
            results = add_task(args, *itertools.chain(*factors))
            for number, rank in enumerate(ranks):
                planes[rank].blocks[index] = pick(results, number)
        return planes

    def _blocks_at(self, index: Index, spectrum: Sequence[Grid]) -> list[TaskRef | None]:
        """A factor's block of each rank, or None where that is known to be zero."""
        highest = self._ranks.highest_held(index)
        return [plane.broadcast(index) if rank <= highest else None for rank, plane in enumerate(spectrum)]

    def _algebra_at(self, index: Index) -> within.Algebra:
        remainders = tuple(
            within.Remainder(part.dim, top, spectrum_place(index[part.dim], radices(top.size)))
            for part, top in self._cycles
            if part.chunk > 1
        )
        return within.Algebra(self._whole, remainders)


def _ranks_of_result(factors: Sequence[Sequence[TaskRef | None]], needed: range) -> tuple[int, ...]:
    """Those of the needed ranks at which the product of two factors, or a power of one, may not be zero."""
    held = [[rank for rank, block in enumerate(blocks) if block is not None] for blocks in factors]
    if len(held) == 1:
        return tuple(needed) if held[0] else ()
    return tuple(sorted({left + right for left in held[0] for right in held[1]}.intersection(needed)))


def _padded(part: Part) -> Part:
    """A cycle that holds a product along a wide digit without wrapping."""
    blocks = -(-(2 * part.size - 1) // part.chunk)
    return part._replace(digits=(Digit("add", part.chunk * cycle_for(blocks)),))


def _folded(product: Grid, part: Part) -> Grid:
    """Takes a product in a padded cycle back to the digit's own length."""
    low, kind = window(product, part.dim, part.chunks), part.digits[0].kind
    if kind == "trunc":
        return low
    high, add = window(product, part.dim, part.chunks, start=part.size), low.layer(_fold)
    sign = -1 if kind == "nega" else 1
    sums = {index: add((sign,), low.blocks.get(index), block) for index, block in high.blocks.items()}
    return low.with_blocks(low.blocks | sums)


def _fold(ring: Ring, sign: int, low: Array | None, high: Array) -> Array:
    high = ring.scaled(high, sign)
    return high if low is None else ring.add(low, high)
