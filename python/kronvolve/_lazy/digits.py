"""The digits of an index, and which of them lie within a block."""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from .._core import Digit

#: The most blocks that a task of a round takes.
MAX_RADIX = 7

#: What a cycle is split into. Rounds of four move half as much as rounds of two.
RADICES = (4, 2, 3, 5, 7)


def cycle_for(terms: int) -> int:
    """The length of a cycle in which a product of this many terms doesn't wrap."""
    return 1 << (terms - 1).bit_length()


def radices(number: int) -> list[int]:
    """As many factors from `RADICES` as the number has."""
    found = []
    for radix in RADICES:
        while number % radix == 0:
            found.append(radix)
            number //= radix
    return found


class Part(NamedTuple):
    """Neighbouring digits, as a dimension of their own. One of three things holds.

    It is whole in each block. Or it is narrow, with a block for each of its few values. Or it is one wide
    digit.
    """

    dim: int
    #: Least significant first.
    digits: tuple[Digit, ...]
    #: How many of its values a block has.
    chunk: int

    @property
    def size(self) -> int:
        return math.prod(digit.size for digit in self.digits)

    @property
    def chunks(self) -> tuple[int, ...]:
        return regular_chunks(self.size, self.chunk)

    @property
    def is_whole(self) -> bool:
        return self.chunk >= self.size

    @property
    def is_narrow(self) -> bool:
        return not self.is_whole and self.size <= MAX_RADIX

    @property
    def is_wide(self) -> bool:
        return not self.is_whole and not self.is_narrow

    @property
    def is_long_cycle(self) -> bool:
        """Whether it is a wide digit that wraps, whose blocks can be gone through in rounds."""
        in_rounds = math.prod(radices(len(self.chunks)))
        return self.is_wide and self.digits[0].wraps and in_rounds * self.chunk == self.size

    @property
    def is_left_alone(self) -> bool:
        return all(digit.kind == "same" for digit in self.digits)


def only(parts: Iterable[Part], keep: Callable[[Digit], bool]) -> list[Part]:
    """With the other digits left alone."""
    return [
        part._replace(digits=tuple(it if keep(it) else Digit("same", it.size) for it in part.digits))
        for part in parts
    ]


def regular_chunks(length: int, chunk: int) -> tuple[int, ...]:
    full, rest = divmod(length, chunk)
    return (chunk,) * full + ((rest,) if rest else ())


def parts_of(digits: Sequence[Digit], longest: int, first_dim: int) -> list[Part]:
    """The parts of a dimension whose blocks are no longer than `longest`, most significant first."""
    strides = itertools.accumulate((digit.size for digit in digits), lambda below, size: below * size)
    count = sum(stride <= longest for stride in strides)
    within = math.prod(digit.size for digit in digits[:count])
    parts = [Part(0, tuple(digits[:count]), within)] if count else []
    for place, digit in enumerate(digits[count:]):
        if digit.size > MAX_RADIX:
            parts.append(Part(0, (digit,), _wide_chunk(digit, longest // within) if place == 0 else 1))
        elif place > 0 and parts[-1].size * digit.size <= MAX_RADIX:
            parts[-1] = Part(0, (*parts[-1].digits, digit), 1)
        else:
            parts.append(Part(0, (digit,), 1))
    return [part._replace(dim=dim) for dim, part in enumerate(reversed(parts), start=first_dim)]


def _wide_chunk(digit: Digit, room: int) -> int:
    """How many of its values go in a block. If a cycle can be gone through in rounds, that decides."""
    chunk = digit.size
    for prime in sorted(
        prime for radix in radices(digit.size) for prime in ([2, 2] if radix == 4 else [radix])
    ):
        if chunk > room:
            chunk //= prime
    if digit.wraps and chunk <= room:
        return chunk
    # A product takes the least time on a power of two.
    return 1 << room.bit_length() - 1 if digit.adds else room
