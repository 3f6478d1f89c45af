//! Python's integers as `BigInt`, and back. PyO3's own conversions go a byte at a time, and took longer than a transform.

use kronvolve::BigInt;
use num_bigint::{BigUint, Sign};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyInt, PyList, PyString};

/// The items are of the type `int` itself, so none of their methods is Python code.
pub fn from_list(list: &Bound<PyList>) -> PyResult<Vec<BigInt>> {
    let [bit_length, to_bytes, little] =
        ["bit_length", "to_bytes", "little"].map(|it| PyString::intern(list.py(), it));
    let mut digits = Vec::new();
    let convert = |item: Bound<PyAny>| {
        let item = item.cast_exact::<PyInt>()?;
        let bits: usize = item.call_method0(&bit_length)?.extract()?;
        if bits < i64::BITS as usize {
            return item.extract::<i64>().map(BigInt::from);
        }
        let arguments = (4 * bits.div_ceil(32), &little);
        let bytes = item.abs()?.call_method1(&to_bytes, arguments)?;
        digits.clear();
        digits.extend(
            bytes.cast::<PyBytes>()?.as_bytes().as_chunks().0.iter().copied().map(u32::from_le_bytes),
        );
        let sign = if item.lt(0)? { Sign::Minus } else { Sign::Plus };
        Ok(BigInt::from_biguint(sign, BigUint::from_slice(&digits)))
    };
    list.iter().map(convert).collect()
}

pub fn to_object<'py>(py: Python<'py>, value: &BigInt) -> PyResult<Bound<'py, PyAny>> {
    if let Ok(small) = i64::try_from(value) {
        return Ok(PyInt::new(py, small).into_any());
    }
    let digits = value.iter_u64_digits();
    let bytes = PyBytes::new_with(py, 8 * digits.len(), |bytes| {
        bytes.as_chunks_mut().0.iter_mut().zip(digits).for_each(|(own, digit)| *own = digit.to_le_bytes());
        Ok(())
    })?;
    let magnitude = py.get_type::<PyInt>().call_method1("from_bytes", (bytes, "little"))?;
    if value.sign() == Sign::Minus { magnitude.neg() } else { Ok(magnitude) }
}
