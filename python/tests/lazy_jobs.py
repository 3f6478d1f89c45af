"""Random jobs on Dask's arrays, and their check against one machine's answer."""

import math
from typing import Any, NamedTuple

import dask.array as da
import numpy as np
import pytest

import kronvolve as kv
from definitions import MODULI, assert_same

#: It has a root of unity for each of the cycles below, and for those that change sign.
ROOTED = 2**8 * 3**3 * 5 * 7 * 11 * 13 * 5 + 1

SHEAR, MIXER = [[1, 0], [2, 1]], (np.eye(9, dtype=int) + np.eye(9, k=1, dtype=int) * 3).tolist()
ROOTLESS = ["xor", "or", "and", "max:3", "min:3", "max:20", "min:50", "same:2", "same:12", SHEAR, MIXER]
CYCLES = ["add:3", "add:4", "add:11", "add:26", "add:36", "add:64", "add:143", "nega:2", "nega:13", "nega:32"]
TRUNCATED = ["trunc:2", "trunc:3", "trunc:10", "trunc:40"]


class Job(NamedTuple):
    function: str
    op: Any
    arrays: list[np.ndarray]
    chunks: list[Any]
    options: dict[str, Any]

    def run(self, engine, arrays):
        return getattr(engine, self.function)(self.op, *arrays, **self.options)

    def lazily(self, engine=kv):
        pairs = zip(self.arrays, self.chunks, strict=True)
        return self.run(engine, [it if chunks is None else da.from_array(it, chunks) for it, chunks in pairs])


def pick(random, choices):
    return choices[random.integers(len(choices))]


def size_of(digit):
    return len(digit) if isinstance(digit, list) else int(digit.partition(":")[2] or 2)


def random_op(random, digits, longest):
    """One digit that repeats, or a list. It comes with a length that it covers."""
    fitting = [digit for digit in digits if size_of(digit) <= longest]
    if random.random() < 0.6:
        digit = pick(random, fitting)
        whole = size_of(digit) ** int(math.log(longest + 0.5, size_of(digit)))
        return digit, pick(random, [whole, whole, int(random.integers(1, whole + 1))])
    op = [pick(random, fitting)]
    for digit in (pick(random, fitting) for _ in range(6)):
        op += [digit] if math.prod(map(size_of, op)) * size_of(digit) <= longest else []
    return op, math.prod(map(size_of, op))


def random_chunks(random, length, most):
    """Even or not, and sometimes with one that is empty."""
    if random.random() < 0.5:
        return -(-length // int(random.integers(1, most + 1)))
    edges = np.sort(random.integers(0, length + 1, random.integers(1, most)))
    return tuple(np.diff([0, *edges, length]).tolist())


def random_values(random, shape, kind):
    if kind == "words":
        dtype = np.dtype(pick(random, ["u4", "u8", "i8", "i1"]))
        return random.integers(np.iinfo(dtype).min, np.iinfo(dtype).max, shape, dtype, endpoint=True)
    if kind == "integers":
        return random.integers(-1, 2, shape) << random.integers(0, pick(random, [1, 20, 30, 62]), shape)
    values = random.integers(-3, 4, shape)
    return values + 1j * values[::-1] if kind == "complex" else values.astype(np.float64)


def random_job(seed, longest=200, most_chunks=20):
    random = np.random.default_rng(seed)
    function = pick(random, ["transform", "convolve", "power"])
    kinds = ["words"] * 4 + ["integers"] * 2 + ["floats"] + ["complex"] * (function == "transform")
    kind, count = pick(random, kinds), pick(random, [1, 1, 1, 2])
    options = {"mod": pick(random, [*MODULI[1:], ROOTED, ROOTED]) if kind == "words" else None}
    longest, most_chunks = (longest, most_chunks) if count == 1 else (16, 4)

    digits = ROOTLESS
    if function == "transform":
        options |= {"inverse": random.random() < 0.5, "norm": pick(random, ["backward", "forward"])}
        if kind == "words" and random.random() < 0.6:
            digits, options["mod"] = [*CYCLES, "xor", "or"], ROOTED
    elif kind != "floats":
        digits = ROOTLESS + CYCLES + TRUNCATED
    op, length = random_op(random, digits, longest)
    if function == "transform" and random.random() < 0.3:
        op, length = pick(random, ["xor", "xor", "or", "max:3"]), 2 ** (longest.bit_length() - 1)
        options["order"] = pick(random, ["reversed", "sequency" if op == "xor" else "reversed"])
    elif function != "transform" and kind != "floats" and random.random() < 0.3:
        op, length = pick(random, ["poly", "subset"]), int(random.integers(2, longest // 2))
    if function == "power":
        is_bounded = kind == "words" and op != "poly"
        options["exponent"] = pick(random, [0, 1, 2, 3, 5, 6 + 100 * is_bounded])
    if kind == "integers" and random.random() < 0.4:
        options["dtype"] = object

    ndim = count + pick(random, [0, 0, 1])
    axes = options["axis"] = tuple(random.permutation(ndim)[:count].tolist())
    arrays, chunks = [], []
    for number in range(2 if function == "convolve" else 1):
        own = pick(random, [length, int(random.integers(1, length + 1))]) if number else length
        shape = [own if axis in axes else pick(random, [3, 3, 1]) for axis in range(ndim)]
        arrays.append(random_values(random, shape, kind))
        most = [most_chunks if axis in axes else 3 for axis in range(ndim)]
        is_lazy = number == 0 or random.random() < 0.8
        chunks.append(
            tuple(random_chunks(random, *it) for it in zip(shape, most, strict=True)) if is_lazy else None
        )
    if function == "transform" and options["inverse"] and kind == "integers" and random.random() < 0.7:
        # Most spectra give fractions.
        arrays = [
            kv.transform(op, arrays[0], **options | {"inverse": False, "norm": "backward", "dtype": object})
        ]
        chunks = [tuple(random_chunks(random, length, most_chunks // 2) for length in arrays[0].shape)]
    return Job(function, op, arrays, chunks, options)


def check(job, engine=kv, **computing):
    """The answer or the error is that of one machine, whose own tests hold it to the definitions."""
    try:
        expected = job.run(kv, job.arrays)
    except (ValueError, OverflowError) as error:
        with pytest.raises(type(error)):
            job.lazily(engine).compute(**computing)
        return
    lazy = job.lazily(engine)
    assert (lazy.shape, lazy.dtype) == (expected.shape, expected.dtype)
    result = lazy.map_blocks(_checked_block, dtype=lazy.dtype, meta=lazy._meta).compute(**computing)
    if expected.dtype.kind in "fc":
        np.testing.assert_allclose(result, expected, rtol=0, atol=1e-9 * np.abs(expected).max() + 1e-9)
    else:
        assert_same(result, expected, expected.dtype)


def _checked_block(block, block_info):
    assert (block.shape, block.dtype) == (block_info[None]["chunk-shape"], block_info[None]["dtype"])
    return block
