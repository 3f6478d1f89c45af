"""A round trip along digits that add: forward across blocks, a product within each, and back."""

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


class Trip:
    """Each digit of its parts adds, or is left alone."""

    def __init__(self, parts: Sequence[Part]) -> None:
        parts = [part for part in parts if not part.is_left_alone]
        narrow, wide = [it for it in parts if it.is_narrow], [it for it in parts if it.is_wide]
        self._whole = tuple(part for part in parts if part.is_whole)
        self._ranks = Ranks(narrow)
        self._narrow = [part._replace(digits=tuple(map(with_transform, part.digits))) for part in narrow]
        self._folded = [part for part in wide if not part.is_long_cycle]
        self._cycles = [part if part.is_long_cycle else _padded(part) for part in wide]
        self._tops = [Digit(part.digits[0].kind, len(part.chunks)) for part in self._cycles]
        #: The digits that need a transform.
        self.across = [digit for part in self._narrow for digit in part.digits] + self._tops

    def convolve(self, first: Grid, second: Grid) -> Grid:
        return self._run([first, second], None)

    def power(self, base: Grid, exponent: int) -> Grid:
        if exponent <= 2 or self._takes_any_power(base):
            # The power 0 of zero is not zero.
            return self._run([base if exponent else base.filled()], exponent)
        return within.by_squaring(base, exponent, lambda factor: self._run([factor], 2), self.convolve)

    def _takes_any_power(self, base: Grid) -> bool:
        """Padding and the primes for residues both have room for just one product."""
        rings = self._rings_for(base)
        if isinstance(rings, Rings) and rings is not base.rings:
            return not self._folded and rings.is_multiple
        return not self._folded

    def _rings_for(self, grid: Grid) -> Rings | TaskRef:
        if isinstance(grid.rings, TaskRef):
            # Those of integers were chosen with the roots.
            return grid.rings
        inner = [digit for part in self._whole for digit in part.digits]
        inner += [Digit("add", 2 * part.chunk) for part in self._cycles]
        return grid.rings.for_product(self.across, inner)

    def _run(self, inputs: Sequence[Grid], exponent: int | None) -> Grid:
        own, rings = inputs[0].rings, self._rings_for(inputs[0])
        spectra = []
        for grid in inputs:
            for part in self._cycles:
                grid = window(grid, part.dim, part.chunks)
            planes = self._ranks.planes(grid.moved_to(rings))
            spectra.append([self._one_way(plane, Task("transform")) for plane in planes])

        back = Task("transform", inverse=True, norm=rings.norm if isinstance(rings, Rings) else "backward")
        planes = [self._one_way(plane, back) for plane in self._multiplied(spectra, exponent)]
        result = self._ranks.answer(planes).moved_to(own)
        for part in self._folded:
            result = _folded(result, part)
        return result

    def _one_way(self, grid: Grid, task: Task) -> Grid:
        for part in self._narrow:
            grid = narrow_transform(grid, part, task)
        for part, top in zip(self._cycles, self._tops, strict=True):
            grid = cycle_rounds(grid, part.dim, top, task)
        return grid

    def _multiplied(self, spectra: Sequence[Sequence[Grid]], exponent: int | None) -> list[Grid]:
        """The planes of the product of two spectra, or of the power of one."""
        first, count = spectra[0][0], self._ranks.count
        # One that broadcasts has a single entry.
        chunks = tuple(max(pair, key=sum) for pair in zip(first.chunks, spectra[-1][0].chunks, strict=True))
        planes = [first.with_blocks({}, chunks) for _ in range(count)]
        add, pick = first.layer(within.product if exponent is None else within.power), first.picker()
        for index in planes[0].indices():
            held = self._ranks.highest_held(index) + 1
            factors = [[plane.broadcast(index) for plane in spectrum[:held]] for spectrum in spectra]
            present = [[rank for rank, block in enumerate(it) if block is not None] for it in factors]
            if not all(present):
                continue
            ranks = list(range(self._ranks.lowest_needed(index), count))
            if exponent is None:
                ranks = sorted(
                    {left + right for left in present[0] for right in present[1]}.intersection(ranks)
                )
            args = (self._algebra_at(index), tuple(ranks), *([] if exponent is None else [exponent]))
            results = add(args, *(block for it in factors for block in it + [None] * (count - held)))
            for number, rank in enumerate(ranks):
                planes[rank].blocks[index] = pick(results, number)
        return planes

    def _algebra_at(self, index: Index) -> within.Algebra:
        remainders = tuple(
            within.Remainder(part.dim, top, spectrum_place(index[part.dim], radices(top.size)))
            for part, top in zip(self._cycles, self._tops, strict=True)
            if part.chunk > 1
        )
        return within.Algebra(self._whole, remainders)


def _padded(part: Part) -> Part:
    """A cycle that holds a product along a wide digit without wrapping."""
    blocks = -(-(2 * part.size - 1) // part.chunk)
    return part._replace(digits=(Digit("add", part.chunk * cycle_for(blocks)),))


def _folded(product: Grid, part: Part) -> Grid:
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
