"""Bad input is named, in the words of Python's arguments."""

import re

import numpy as np
import pytest

import kronvolve as kv

TWO = [1, 2]
MASKED = np.ma.masked_equal(TWO, 1)
LONG = "x" * 10**6


class Variable:
    """As those of netCDF4, it gives a masked array."""

    def __array__(self, dtype=None, copy=None):
        return MASKED


def endless():
    nested = []
    nested += [nested, nested]
    return nested


REFUSALS = [
    (ValueError, "did you mean `xor`", lambda: kv.transform("walsh", TWO)),
    (ValueError, "`or with inverse=True`", lambda: kv.transform("mobius", TWO)),
    (ValueError, "`subset` has no transform", lambda: kv.transform("subset", TWO)),
    (TypeError, "op must be a string", lambda: kv.transform(None, TWO)),
    (ValueError, "empty list", lambda: kv.transform([], TWO)),
    (ValueError, "must be square", lambda: kv.transform(np.ones((2, 3)), TWO)),
    (ValueError, "needs dtype=float64", lambda: kv.transform([[0.5, 1], [1, 0]], TWO)),
    (ValueError, "below 2**127", lambda: kv.transform([[2**200, 1], [1, 0]], TWO)),
    (FileNotFoundError, "absent.txt", lambda: kv.transform("matrix:absent.txt", TWO)),
    (ValueError, "mod must be from 1 to 2**64, not 0", lambda: kv.fwht(TWO, mod=0)),
    (ValueError, "a number of 20001 bits", lambda: kv.fwht(TWO, mod=2**20000)),
    (TypeError, "write 10**9", lambda: kv.fwht(TWO, mod=1e9 + 7)),
    (ValueError, "order must be one of 'natural'", lambda: kv.fwht(TWO, order="walsh")),
    (TypeError, "norm must be a string", lambda: kv.fwht(TWO, norm=1)),
    (ValueError, "dtype=float64", lambda: kv.fwht(TWO, norm="ortho")),
    (ValueError, "has order 2", lambda: kv.ntt([1, 2, 3], mod=7, root=-1)),
    (ValueError, "prime modulus", lambda: kv.ntt([1, 2, 3])),
    (ValueError, "exponent must be from 0", lambda: kv.power("xor", TWO, -1)),
    (TypeError, "exponent must be an integer", lambda: kv.power("xor", TWO, 2.0)),
    (ValueError, "counts must be from 0", lambda: kv.subset_sums("xor", [1, -1], mod=7)),
    (ValueError, "counts of 0 or more", lambda: kv.subset_sums("xor", [1, -1])),
    (ValueError, "needs a[0] = 0", lambda: kv.series.exp(TWO)),
    (ValueError, "f must be one list", lambda: kv.series.compose([TWO], TWO)),
    (np.exceptions.AxisError, "axis 1 is out of bounds", lambda: kv.fwht(TWO, axis=1)),
    (np.exceptions.AxisError, "dimension 0", lambda: kv.fwht(np.array(3))),
    (ValueError, "each once", lambda: kv.fwht(TWO, axis=(0, -1))),
    (TypeError, "axis must be an integer", lambda: kv.fwht(TWO, axis=None)),
    (ValueError, "input a is empty", lambda: kv.fwht([])),
    (ValueError, "don't broadcast", lambda: kv.convolve("xor", [TWO] * 2, [TWO] * 3)),
    (TypeError, "a must hold numbers", lambda: kv.fwht(["1", "2"])),
    (TypeError, "b holds None", lambda: kv.convolve("xor", TWO, [1, None])),
    (ValueError, "a: the key `(0, 1)` is neither", lambda: kv.fwht({(0, 1): 1})),
    (ValueError, "the key `-1` is negative", lambda: kv.fwht({-1: 1})),
    (ValueError, "the key `0x1` is repeated from `1`", lambda: kv.fwht({1: 1, "0x1": 2})),
    (ValueError, "the key `0.5` is neither", lambda: kv.fwht({0.5: 1})),
    (ValueError, "the input is empty", lambda: kv.fwht({})),
    (TypeError, "has the key None", lambda: kv.fwht({None: 1})),
    (TypeError, "must be one number", lambda: kv.fwht({0: TWO})),
    (ValueError, "a has masked", lambda: kv.fwht({0: np.ma.masked})),
    (MemoryError, "limit of 2^40", lambda: kv.fwht({2**20000: 1})),
    (MemoryError, "549755813889 entries", lambda: kv.fwht({2**39: 1})),
    (MemoryError, "raise the engine's `memory`", lambda: kv.Engine(memory="1M").fwht({2**20: 1})),
    (MemoryError, "makes an array of 1024", lambda: kv.Engine(memory="1M").fwht([{1023: 1}] * 200)),
    (TypeError, "one list of dicts", lambda: kv.fwht([{1: 1}, TWO])),
    (MemoryError, "limit of 2^40", lambda: kv.from_keys({(0, 64): 1}, key_form="members")),
    (ValueError, "is not a form of key", lambda: kv.from_keys({0: 1}, key_form=LONG)),
    (ValueError, "always count from 0", lambda: kv.from_keys({1: 1}, key_form="bits", keys_from=1)),
    (TypeError, "a must be a dict", lambda: kv.from_keys(TWO)),
    (ValueError, "this has 6", lambda: kv.from_size_order(TWO * 3)),
    (TypeError, "python/examples/pauli.py", lambda: kv.transform([[0, -1j], [1j, 0]], TWO)),
    (TypeError, "not a number", lambda: kv.fwht([1, None], dtype=float)),
    (TypeError, "holds 0.5", lambda: kv.fwht([2**70, 0.5])),
    (ValueError, "a holds 0.5", lambda: kv.fwht([1, 0.5], mod=7)),
    (ValueError, "a holds nan", lambda: kv.fwht([1, np.nan], dtype=int)),
    (ValueError, "whole numbers up to 16777215", lambda: kv.fwht(np.float32([1, 2**24]), mod=7)),
    (ValueError, "a has masked", lambda: kv.fwht(MASKED)),
    (ValueError, "a has masked", lambda: kv.fwht([MASKED, MASKED])),
    (ValueError, "b has masked", lambda: kv.convolve("xor", TWO, [(TWO, MASKED)])),
    (ValueError, "a has masked", lambda: kv.fwht([1.0, np.ma.masked])),
    (ValueError, "a has masked", lambda: kv.fwht(Variable())),
    (ValueError, "a has masked", lambda: kv.fwht([Variable()])),
    (ValueError, "op has masked", lambda: kv.transform([MASKED, TWO], TWO)),
    (ValueError, "exponent has masked", lambda: kv.power("xor", TWO, np.ma.array(2, mask=True))),
    (ValueError, "soften_mask", lambda: kv.fwht(TWO, out=MASKED.copy().harden_mask())),
    (ValueError, "has 33 dimensions", lambda: kv.fwht(np.ones([1] * 33))),
    (ValueError, "has 33 dimensions", lambda: kv.ntt(np.ones([1] * 33).tolist(), mod=7)),
    (ValueError, "more than 64 dimensions", lambda: kv.fwht(endless())),
    (MemoryError, "(100000 digits) would pass", lambda: kv.transform(["xor"] * 10**5, TWO)),
    (ValueError, "is not an op", lambda: kv.transform(LONG, TWO)),
    (ValueError, "not a usable modulus", lambda: kv.fwht(TWO, mod=LONG)),
    (ValueError, "norm must be one of", lambda: kv.fwht(TWO, norm=LONG)),
    (ValueError, "each once, and it is [0, 0", lambda: kv.fwht(TWO, axis=[0] * 10**5)),
    (TypeError, "not an integer", lambda: kv.fwht(np.array([1, LONG], object))),
    (ValueError, "an integer dtype", lambda: kv.convolve("poly", [1.0, 2], TWO)),
    (TypeError, "only transform", lambda: kv.convolve("xor", [1j, 2], TWO)),
    (TypeError, "imaginary", lambda: kv.fwht([1j, 2], dtype=float)),
    (TypeError, "no residues", lambda: kv.fwht([1j, 2], mod=7)),
    (TypeError, "cannot hold the residues", lambda: kv.fwht(TWO, mod=257, dtype=np.uint8)),
    (TypeError, "out must be an array", lambda: kv.fwht(TWO, out=[0, 0])),
    (TypeError, "give only one", lambda: kv.fwht(TWO, dtype=int, out=np.zeros(2))),
    (ValueError, "out has (3,)", lambda: kv.fwht(TWO, out=np.zeros(3))),
    (MemoryError, "the engine's `memory`", lambda: kv.Engine(memory="1K").fwht(np.ones(1024))),
    (MemoryError, "bits", lambda: kv.power("xor", TWO, 10**18, dtype=object)),
    (RuntimeError, "no such card", lambda: kv.Engine(device="gpu", adapter="no such card").fwht(TWO)),
    (ValueError, "device must be one of", lambda: kv.Engine(device="cuda")),
    (ValueError, "threads must be from 1", lambda: kv.Engine(threads=-1)),
    (ValueError, "such as '256M'", lambda: kv.Engine(memory="lots")),
    (TypeError, "progress must be", lambda: kv.Engine(progress="yes")),
    (TypeError, "a GPU holds no object", lambda: kv.Engine().upload([2**70])),
]


@pytest.mark.parametrize(("error", "words", "call"), REFUSALS, ids=[words for _, words, _ in REFUSALS])
def test_bad_input_is_refused_briefly_with_its_cause(error, words, call):
    with pytest.raises(error, match=re.escape(words)) as caught:
        call()
    assert not re.search(r"--[a-z]|::|\b[iuf](32|64)\b", str(caught.value))
    assert len(str(caught.value)) < 1500


def test_a_file_name_that_looks_like_a_type_is_quoted_as_it_is(tmp_path):
    path = tmp_path / "my f32 data.txt"
    path.write_text("1 0.5\n0 1\n")
    with pytest.raises(ValueError, match=r"my f32 data\.txt.*dtype=float64 \(or float32\)"):
        kv.transform(f"matrix:{path}", TWO, mod=7)
