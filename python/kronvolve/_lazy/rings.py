"""The numbers that blocks are held in, and the jobs that tasks do on them.

A block is a list, with an array for each ring. The library chooses the rings, and joins their answers.
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import _core
from .._core import Digit, name_on_bits, op_of
from .._numbers import INT64, UINT32, UINT64, answer_kind, as_integers, as_residues, as_work
from .._task import Task, parsed
from .._types import Array, Axis, DType, Shape
from .task_engine import TaskEngine

#: Up to this many powers are found one by one.
SHORT_TABLE = 64


def word_type(modulus: int) -> DType:
    return UINT32 if modulus <= 2**32 else UINT64


@dataclass(frozen=True)
class Ring:
    """Residues, or without a modulus, floats or exact `int64`. A method changes an array only if told to."""

    engine: TaskEngine
    modulus: int | None
    dtype: DType

    def run(self, task: Task, *arrays: Array, axis: Axis, out: Array | None = None) -> Array:
        return self.engine.run(task, arrays, self.modulus, axis, self.dtype, out)

    def transform(
        self, task: Task, digits: tuple[Digit, ...], dim: int, array: Array, in_place: bool = False
    ) -> Array:
        """By these digits, in the task's direction and with its conventions."""
        root = next((digit.root for digit in digits if digit.root is not None), None)
        task = task._replace(op=name_on_bits(digits) or op_of(digits), root=root)
        return self.run(task, array, axis=dim, out=array if in_place else None)

    def reduced(self, array: Array) -> Array:
        """Every job reduces its answer. This is for an array that has been through none."""
        return array if self.modulus is None else as_residues(array, self.dtype, self.modulus, "a")

    def add(self, first: Array, second: Array) -> Array:
        pair = np.stack([first, second])
        return np.array(self.run(Task("transform", "or"), pair, axis=0, out=pair)[1])

    def times(self, array: Array, table: Array, dim: int) -> Array:
        """Each entry, times that of the table at its place along a dimension."""
        table = table.reshape(-1, *[1] * (array.ndim - dim - 1))
        return self.run(Task("convolve", op_of([Digit("same", len(table))])), array, table, axis=dim)

    def scaled(self, array: Array, factor: int) -> Array:
        if factor == 1:
            return array
        table = np.full(array.shape[-1], self.power(factor, 1), self.dtype)
        return self.times(array, table, array.ndim - 1)

    def power(self, base: int, exponent: int) -> int:
        assert self.modulus is not None
        return pow(base, exponent, self.modulus)

    def powers(self, ratio: int, count: int) -> Array:
        table = np.array([self.power(ratio, n) for n in range(min(count, SHORT_TABLE))], self.dtype)
        while (known := len(table)) < count:
            table = np.concatenate([table, self.scaled(table[: count - known], self.power(ratio, known))])
        return table

    def root(self, digit: Digit) -> int:
        assert self.modulus is not None
        return _core.root_of_unity(digit.root_order, self.modulus) if digit.root is None else digit.root


class Rings:
    """Just the job's own: its residues, or its floats."""

    #: The norm of a round trip's way back.
    norm = "backward"

    def __init__(self, engine: TaskEngine, modulus: int | None, dtype: DType) -> None:
        self.own = Ring(engine, modulus, dtype)
        self.each = [self.own]

    @property
    def is_multiple(self) -> bool:
        """Whether they are one multiple of the job's modulus, and so serve any number of products."""
        first, own = self.each[0].modulus, self.own.modulus
        return len(self.each) == 1 and first is not None and own is not None and first % own == 0

    def enter(self, values: Array, name: str) -> list[Array]:
        return [as_work(values, self.own.dtype, self.own.modulus, name)]

    def leave(self, block: list[Array]) -> Array:
        return block[0]

    def for_product(self, across: Sequence[Digit], within: Sequence[Digit]) -> "Rings":
        """Those in which the digits that cross blocks have a transform."""
        if self.own.modulus is None or not across:
            return self
        question = ProductQuestion(self.own.modulus, op_of(across), tuple(within))
        return ChosenRings(self.own, question) if _answer(question) else self


class ProductQuestion(NamedTuple):
    modulus: int
    across: _core.Op
    within: tuple[Digit, ...]

    def ask(self) -> _core.Moduli | None:
        return _core.Moduli.for_product(self.modulus, self.across, op_of(self.within))


class Bounds(NamedTuple):
    """On absolute values: the sum of any line, any entry, and the first entry of any line."""

    sum: int
    largest: int
    constant: int


class WholeJob(NamedTuple):
    task: Task
    shapes: tuple[Shape, ...]
    axes: tuple[int, ...]


class IntegerQuestion(NamedTuple):
    whole: WholeJob
    across: _core.Op
    bounds: tuple[Bounds, ...] = ()

    def ask(self) -> _core.Moduli | None:
        task, shapes, axes = self.whole
        job = _core.Job(task, parsed(task.op, None), None, shapes, axes, True)
        return _core.Moduli.for_integers(job, self.across, self.bounds)


@functools.lru_cache(maxsize=16)
def _answer(question: ProductQuestion | IntegerQuestion) -> _core.Moduli | None:
    """Only the question travels, and each process asks it once."""
    return question.ask()


class ChosenRings(Rings):
    """The library's answer to a question. `own` is what they take in and give back."""

    def __init__(self, own: Ring, question: ProductQuestion | IntegerQuestion) -> None:
        self.own, self._question = own, question
        if moduli := _answer(question):
            self.each = [Ring(own.engine, modulus, word_type(modulus)) for modulus in moduli.each]
            self.norm = moduli.norm
        else:
            self.each = [Ring(own.engine, None, INT64)]

    def enter(self, values: Array, name: str) -> list[Array]:
        if self.own.modulus is None:
            values = as_integers(values, name)
        else:
            values = as_residues(values, self.own.dtype, self.own.modulus, name)
        return [as_work(values, ring.dtype, ring.modulus, name) for ring in self.each]

    def leave(self, block: list[Array]) -> Array:
        moduli = _answer(self._question)
        if moduli is None:
            return block[0]
        arrays = [np.require(array, requirements=["C", "A"]) for array in block]
        if self.own.modulus is None:
            return moduli.join(arrays, answer_kind(self.own.dtype))
        return moduli.join(arrays, "u").astype(self.own.dtype, copy=False)
