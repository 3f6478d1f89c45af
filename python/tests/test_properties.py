"""Random shapes, strides, types, axes and broadcasts, beside the definitions."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as npst

import definitions
import kronvolve as kv
from definitions import MODULI, assert_same, reduced

pytestmark = pytest.mark.filterwarnings("ignore:an input was padded")

TRANSFORMS = ["xor", "or", "and", "max:3", "min:3", "same:2", ["max:3", "xor"]]
CONVOLUTIONS = [*TRANSFORMS, "subset", "poly", "add:3", "nega:2", "trunc:3"]
INTEGERS = st.one_of(npst.boolean_dtypes(), npst.integer_dtypes(), npst.unsigned_integer_dtypes())


def misaligned(array):
    room = np.zeros(array.nbytes + 1, np.uint8)[1:].view(array.dtype).reshape(array.shape)
    room[...] = array
    return room


def read_only(array):
    array.flags.writeable = False
    return array


def strided(array):
    return np.repeat(array[..., None], 2, axis=-1)[..., 0]


def backwards(array):
    return np.flip(np.flip(array).copy()) if array.ndim else array


def fortran(array):
    return array.copy(order="F")


WRITABLE_LAYOUTS = [np.array, fortran, strided, backwards, misaligned]


@st.composite
def arrays(draw, shape, dtypes=INTEGERS):
    dtype = draw(dtypes)
    small = st.integers(0, 1 if dtype.kind == "b" else 9)
    elements = small if dtype.kind in "fc" else draw(st.sampled_from([small, npst.from_dtype(dtype)]))
    array = draw(npst.arrays(dtype, shape, elements=elements))
    return draw(st.sampled_from([*WRITABLE_LAYOUTS, read_only]))(array)


@st.composite
def shapes_and_axes(draw):
    """Two shapes that broadcast outside the axes, and may be empty there. The second may be ()."""
    ndim = draw(st.integers(1, 3))
    axes = draw(st.lists(st.integers(0, ndim - 1), min_size=1, max_size=2, unique=True))
    lengths = []
    for place in range(ndim):
        if place in axes:
            lengths.append((draw(st.integers(1, 5)), draw(st.integers(1, 5))))
        else:
            length = draw(st.sampled_from([2, 3, 1, 2, 3, 0]))
            lengths.append(draw(st.sampled_from([(length, length), (length, 1), (1, length)])))
    a, b = zip(*lengths, strict=True)
    axes = tuple(axis - ndim * draw(st.booleans()) for axis in axes)
    return a, b[draw(st.sampled_from([0, 0, 1, ndim])) :], axes


def check(call, expected, mod, inputs, data):
    """Calls it twice as it is, since a repeated call takes another path, and then with an `out`."""
    originals = [array.copy() for array in inputs]
    expected = reduced(expected, mod)
    dtype = np.int64 if mod is None else np.uint32 if mod <= 2**32 else np.uint64
    out = data.draw(st.sampled_from(WRITABLE_LAYOUTS))(np.full(expected.shape, 5, dtype))
    if mod is None and any(not -(2**63) <= value < 2**63 for value in expected.flat):
        with pytest.raises(OverflowError, match="dtype=object"):
            call(out=out)
        assert (out == 5).all()
        assert_same(call(dtype=object), expected, object)
    else:
        assert_same(call(), expected, dtype)
        assert_same(call(), expected, dtype)
        assert call(out=out) is out
        assert_same(out, expected)
    for array, original in zip(inputs, originals, strict=True):
        assert_same(array, original)


def check_transform(engine, data):
    shape, _, axes = data.draw(shapes_and_axes())
    op, mod, a = data.draw(st.tuples(st.sampled_from(TRANSFORMS), st.sampled_from(MODULI), arrays(shape)))
    expected = definitions.transform(op, a, axes)
    check(lambda **more: engine.transform(op, a, mod=mod, axis=axes, **more), expected, mod, [a], data)


def check_convolution(engine, data):
    *shapes, axes = data.draw(shapes_and_axes())
    a, b = data.draw(st.permutations([data.draw(arrays(shape)) for shape in shapes]))
    op, mod = data.draw(st.sampled_from(CONVOLUTIONS)), data.draw(st.sampled_from(MODULI))
    expected = definitions.convolve(op, a, b, axes)
    check(lambda **more: engine.convolve(op, a, b, mod=mod, axis=axes, **more), expected, mod, [a, b], data)


@settings(max_examples=300)
@given(st.data())
def test_any_transform_is_as_defined(data):
    check_transform(kv, data)


@settings(max_examples=400)
@given(st.data())
def test_any_convolution_is_as_defined(data):
    check_convolution(kv, data)


@settings(max_examples=12)
@given(data=st.data())
def test_any_job_on_an_adapter_is_as_defined(gpu, data):
    check_transform(gpu, data)
    check_convolution(gpu, data)


@settings(max_examples=100)
@given(st.data())
def test_any_cube_is_two_convolutions(data):
    shape, _, axes = data.draw(shapes_and_axes())
    op, mod, a = data.draw(st.tuples(st.sampled_from(CONVOLUTIONS), st.sampled_from(MODULI), arrays(shape)))
    axes = axes[:1]
    expected = definitions.convolve(op, definitions.convolve(op, a, a, axes), a, axes)
    check(lambda **more: kv.power(op, a, 3, mod=mod, axis=axes, **more), expected, mod, [a], data)


@settings(max_examples=150)
@given(st.data())
def test_floats_and_complex_numbers_keep_their_type(data):
    shape, _, axes = data.draw(shapes_and_axes())
    a = data.draw(arrays(shape, npst.floating_dtypes() | npst.complex_number_dtypes()))
    a = a * 1j + 1 if a.dtype.kind == "c" and data.draw(st.booleans()) else a
    op = data.draw(st.sampled_from(TRANSFORMS))
    dtype = np.float32 if a.itemsize == 2 else a.dtype.newbyteorder("=")
    assert_same(kv.transform(op, a, axis=axes), definitions.transform(op, a, axes), dtype)


@settings(max_examples=200)
@given(st.data())
def test_an_out_that_overlaps_the_inputs_gets_the_right_answer(data):
    dtype, mod = data.draw(
        st.sampled_from([("i8", None), ("f4", None), ("u4", 97), ("i8", 97), ("O", None), (">i4", None)])
    )
    room = np.arange(-10 if dtype == "i8" else 0, 40).astype(dtype)
    steps = st.sampled_from([1, 1, 1, 2, -1])
    a, b, out = (room[data.draw(st.sampled_from([8, 8, 9, 16])) :: data.draw(steps)][:8] for _ in range(3))
    a, b, out = (array.reshape(2, 4) for array in (a, b, out))
    op = data.draw(st.sampled_from(["xor", "or"] if dtype == "f4" else ["xor", "or", "subset"]))
    if op == "or":
        expected = definitions.transform(op, a)
        kv.transform(op, a, mod=mod, out=out)
    else:
        expected = definitions.convolve(op, a, b)
        kv.convolve(op, a, b, mod=mod, out=out)
    assert_same(out, reduced(expected, mod))
