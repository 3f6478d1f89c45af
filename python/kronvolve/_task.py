"""What to compute, apart from the arrays: a job's name, its op and its plain arguments."""

import operator
from typing import Any, NamedTuple

import numpy as np

from . import _core
from ._inputs import Reading, as_array, refuse_masked
from ._messages import shown
from ._numbers import advising_on_fractions, as_integers
from ._types import Mod, OpLike

WORD_LIMIT = 2**64


class Task(NamedTuple):
    name: str
    op: str | _core.Op = "subset"
    inverse: bool = False
    order: str = "natural"
    norm: str = "backward"
    root: int | None = None
    exponent: int = 0
    polynomial: tuple[int, ...] = ()
    #: Whether the polynomial came as objects, which counts towards the type of the result.
    has_objects: bool = False
    #: The number of values of a projection.
    terms: int = 0
    #: A polynomial whose coefficients are not all whole.
    fractions: tuple[float, ...] = ()
    semiring: str = "plus-times"

    @property
    def is_in_semiring(self) -> bool:
        return self.semiring.lower() != "plus-times"

    @property
    def is_poly(self) -> bool:
        return parsed(self.op, None).is_poly

    @property
    def input_names(self) -> tuple[str, str]:
        return {"subset_sums": ("counts", ""), "project": ("a", "w")}.get(self.name, ("a", "b"))


def integer(value: Any, name: str) -> int:
    refuse_masked(value, name)
    try:
        return operator.index(value)
    except TypeError:
        hint = "; write 10**9 in place of 1e9" if isinstance(value, float) and value >= 1e9 else ""
        raise TypeError(f"{name} must be an integer, not {shown(value)}{hint}") from None


def word(value: Any, name: str, least: int = 0) -> int:
    number = integer(value, name)
    if not least <= number < WORD_LIMIT:
        raise ValueError(f"{name} must be from {least} to 2**64 - 1, not {shown(number)}")
    return number


def as_modulus(mod: Mod) -> int | None:
    if mod is None:
        return None
    modulus = _core.parse_modulus(mod) if isinstance(mod, str) else integer(mod, "mod")
    if not 1 <= modulus <= WORD_LIMIT:
        raise ValueError(f"mod must be from 1 to 2**64, not {shown(modulus)}")
    return modulus


def as_root(root: Any, mod: Mod) -> int | None:
    if root is None:
        return None
    return integer(root, "root") % (as_modulus(mod) or WORD_LIMIT)


def as_op(op: OpLike, mod: Mod) -> str | _core.Op:
    """The op in a form that can be hashed. Plain text is left to be parsed once for many calls."""
    if isinstance(op, str) and "matrix" not in op.lower():
        return op
    modulus = as_modulus(mod)
    if isinstance(op, list | tuple) and not (op and all(_is_row(part) for part in op)):
        if not op:
            raise ValueError("op is an empty list; give an op for each digit")
        return _core.Op.joined([parsed(part, modulus) for part in op])
    return parsed(op, modulus)


def parsed(op: Any, modulus: int | None) -> _core.Op:
    if isinstance(op, _core.Op):
        return op
    return _core.Op.parse(op, modulus) if isinstance(op, str) else _matrix(op, modulus)


def _is_row(part: Any) -> bool:
    return not isinstance(part, str) and np.ndim(part) == 1


def _matrix(op: Any, modulus: int | None) -> _core.Op:
    if np.ndim(op) == 0 and not hasattr(op, "__dlpack__"):
        raise TypeError(f"op must be a string, a square array or a list of those, not {shown(op)}")
    matrix = as_array(op, "a matrix op", Reading(modulus))
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"a matrix op must be square, and this one has the shape {matrix.shape}")
    if matrix.dtype.kind == "c":
        raise TypeError(_core.NO_COMPLEX_MATRIX)
    if matrix.dtype.kind == "f":
        return _core.Op.of_floats(len(matrix), matrix.ravel().tolist())
    with advising_on_fractions("for a job on floats, give the matrix as floats"):
        entries: list[int] = as_integers(matrix, "a matrix op").ravel().tolist()
    if modulus is not None:
        entries = [entry % modulus for entry in entries]
    elif any(entry.bit_length() > 127 for entry in entries):
        raise ValueError("without mod, the entries of a matrix op must be below 2**127 in size")
    return _core.Op.of_integers(len(matrix), entries)
