"""The narrow `trunc` digits that cross blocks, as those of subset convolution do.

They have no transform. Each takes that of `or`, or past two values that of `add`, which lets through the
terms that should vanish. But those lose some of their rank, the sum of these digits. So each rank is a plane
of its own, planes multiply as the terms of a polynomial do, and a block's answer is in the plane of its rank.
"""

from collections.abc import Sequence

from .._core import Digit
from .digits import Part
from .grid import Grid, Index


def with_transform(digit: Digit) -> Digit:
    return Digit("max" if digit.size == 2 else "add", digit.size) if digit.kind == "trunc" else digit


class Ranks:
    def __init__(self, narrow: Sequence[Part]) -> None:
        #: The dimension, the stride and the size of each such digit.
        self._digits: list[tuple[int, int, int]] = []
        for part in narrow:
            stride = 1
            for digit in part.digits:
                if digit.kind == "trunc":
                    self._digits.append((part.dim, stride, digit.size))
                stride *= digit.size
        self.count = 1 + sum(size - 1 for *_, size in self._digits)
        self._of_cycles = sum(size - 1 for *_, size in self._digits if size > 2)

    def of(self, index: Index) -> int:
        return sum(index[dim] // stride % size for dim, stride, size in self._digits)

    def lowest_needed(self, index: Index) -> int:
        """In the spectrum. A block there reaches only those with all of its bits."""
        return sum(index[dim] // stride % 2 for dim, stride, size in self._digits if size == 2)

    def highest_held(self, index: Index) -> int:
        """In the spectrum. A block there has sums only from those with no other bits."""
        return self.lowest_needed(index) + self._of_cycles

    def planes(self, grid: Grid) -> list[Grid]:
        planes = [grid.with_blocks({}) for _ in range(self.count)]
        for index, block in grid.blocks.items():
            planes[self.of(index)].blocks[index] = block
        return planes

    def answer(self, planes: Sequence[Grid]) -> Grid:
        blocks = {index: planes[self.of(index)].blocks.get(index) for index in planes[0].indices()}
        return planes[0].with_blocks({index: block for index, block in blocks.items() if block is not None})
