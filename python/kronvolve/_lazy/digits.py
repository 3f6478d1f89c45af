"""The digits of an index, and which of them lie within a block."""

import functools
import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from .. import _core
from .._request import Request
from .._task import parsed

#: The most blocks that a task of a round takes.
MAX_RADIX = 7

#: What a cycle is split into. Rounds of four move half as much as rounds of two.
RADICES = (4, 2, 3, 5, 7)

BINARY_KINDS = {"xor": "add", "or": "max", "and": "min", "subset": "trunc"}


class Digit(NamedTuple):
    #: The name of its op, with those of `BINARY_KINDS` for the ops on bits.
    kind: str
    size: int
    matrix: _core.Op | None = None
    #: The caller's root of unity, if this digit takes it.
    root: int | None = None

    @property
    def adds(self) -> bool:
        return self.kind in ("add", "nega", "trunc")

    @property
    def wraps(self) -> bool:
        return self.kind in ("add", "nega")

    @property
    def root_order(self) -> int:
        return {"add": self.size, "nega": 2 * self.size}.get(self.kind, 1)

    def root_power(self, place: int) -> int:
        """The power of its root at which it evaluates a polynomial, for this place of its spectrum."""
        return 2 * place + 1 if self.kind == "nega" else place


@functools.lru_cache(maxsize=256)
def op_of(digits: tuple[Digit, ...]) -> _core.Op:
    """The op for exactly these digits, least significant first."""
    ops = [it.matrix or _core.Op.parse(f"{it.kind}:{it.size}", None) for it in digits if it.size > 1]
    # An op that repeats has no digits on one entry.
    return _core.Op.joined(ops) if ops else _core.Op.parse("xor", None)


def named_op(digits: tuple[Digit, ...]) -> str | _core.Op:
    """The same for an array that they cover, by the name that the caller would know in an error."""
    for name, kind in BINARY_KINDS.items():
        if set(digits) == {Digit(kind, 2)}:
            return name
    return op_of(digits)


def digits_along(request: Request, axis: int) -> list[Digit]:
    """Those of a job, least significant first. They cover its padding too."""
    op, length = parsed(request.task.op, request.modulus), request.shape[axis]
    if request.task.is_poly:
        return [Digit("add", cycle_for(length))] if length > 1 else []
    if listed := op.digits():
        return [_digit(one, request.task.root) for one in listed]
    digit, digits, covered = _digit(op, request.task.root), [], 1
    while covered < length:
        # The result of a transform by sums may end within the top digit.
        digits.append(digit._replace(size=min(digit.size, -(-length // covered))))
        covered *= digit.size
    return digits


def cycle_for(terms: int) -> int:
    """The length of a cycle in which a product of this many terms doesn't wrap."""
    return 1 << (terms - 1).bit_length()


def _digit(op: _core.Op, root: int | None) -> Digit:
    kind, _, size = str(op).partition(":")
    if kind == "matrix":
        return Digit(kind, int(size.partition("x")[0]), matrix=op)
    digit = Digit(BINARY_KINDS.get(kind, kind), int(size or 2))
    return digit._replace(root=root) if digit.root_order > 2 else digit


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
