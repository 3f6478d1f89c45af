//! `kronvolve._core`: the crate's public API, on arrays that Python code has already given the right type and layout.
//!
//! `python/kronvolve/_core.pyi` has the signatures.

mod arrays;
mod digit;
mod engine;
mod errors;
mod exact;
mod exit;
mod halves;
mod job;
mod keys;
mod long_integers;
mod moduli;
mod op;
mod repeat;
mod resident;
mod runner;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    use numpy::prelude::*;
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::digit::{Digit, name_on_bits, op_of};
    #[pymodule_export]
    use super::engine::{Engine, parse_size};
    #[pymodule_export]
    use super::exit::{begin_exit, forget_jobs, running_jobs};
    #[pymodule_export]
    use super::halves::{narrow_to_halves, widen_halves};
    #[pymodule_export]
    use super::job::Job;
    #[pymodule_export]
    use super::keys::{Places, zero_of};
    #[pymodule_export]
    use super::moduli::{Moduli, root_of_unity};
    #[pymodule_export]
    use super::op::{Op, parse_modulus};
    #[pymodule_export]
    use super::repeat::{Precedent, repeat};
    #[pymodule_export]
    use super::resident::Resident;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    const INDEX_BITS: u32 = kronvolve::internals::INDEX_BITS;

    #[pymodule_export]
    const NO_COMPLEX_MATRIX: &str = kronvolve::io::NO_COMPLEX_MATRIX;

    #[pymodule_init]
    fn set_up(module: &Bound<PyModule>) -> PyResult<()> {
        kronvolve::internals::use_vocabulary(super::errors::name_of);
        // rust-numpy runs Python code the first time that it makes or borrows an array. `exit.rs` says why no job may.
        let array = numpy::PyArray1::from_vec(module.py(), vec![0u32]);
        array.try_readonly()?;
        array.dtype().itemsize();
        Ok(())
    }
}
