//! Conversions between `float16` and `float32`, which NumPy does one value at a time.

use half::f16;
use half::slice::{HalfBitsSliceExt, HalfFloatSliceExt};
use pyo3::prelude::*;

use crate::arrays::{Array, readable, writable};

/// `halves` has the bits of as many `float16` as `floats` has room for.
#[pyfunction]
pub fn widen_halves(halves: &Array, floats: &Array) -> PyResult<()> {
    let (halves, mut floats) = (readable::<u16>(halves)?, writable::<f32>(floats)?);
    halves.as_slice()?.reinterpret_cast::<f16>().convert_to_f32_slice(floats.as_slice_mut()?);
    Ok(())
}

/// The other way, to the nearest. It says whether all the results are finite.
#[pyfunction]
pub fn narrow_to_halves(floats: &Array, halves: &Array) -> PyResult<bool> {
    let (floats, mut halves) = (readable::<f32>(floats)?, writable::<u16>(halves)?);
    let halves = halves.as_slice_mut()?.reinterpret_cast_mut::<f16>();
    halves.convert_from_f32_slice(floats.as_slice()?);
    Ok(halves.iter().fold(true, |all, half| all & half.is_finite()))
}
