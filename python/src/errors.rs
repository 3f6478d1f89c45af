//! The library's errors as Python's, in the words of Python's arguments.

use kronvolve::internals::{NumberType, Term};
use kronvolve::{Error, Setting};
use pyo3::exceptions::{PyMemoryError, PyOverflowError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// What Python calls the things that the library's messages mention.
pub fn name_of(term: Term) -> Option<&'static str> {
    Some(match term {
        Term::Setting(Setting::Memory) => "the engine's `memory`",
        Term::Setting(Setting::GpuMemory) => "the engine's `gpu_memory`",
        Term::Setting(Setting::Integers) => "an integer dtype",
        Term::Setting(Setting::Floats) => "dtype=float64",
        Term::Setting(Setting::Inverse) => "with inverse=True",
        Term::Setting(Setting::Modulus) => "with mod =",
        Term::Setting(Setting::Dimensions) => "`axis`",
        Term::Setting(Setting::Semiring) => "`semiring`",
        Term::Setting(Setting::KeyForm) => "the `key_form` of kronvolve.from_keys",
        Term::Setting(Setting::KeysFrom) => "the `keys_from` of kronvolve.from_keys",
        Term::Setting(_) | Term::Type(NumberType::I128) => return None,
        Term::Type(NumberType::I32) => "int32",
        Term::Type(NumberType::I64) => "int64",
        Term::Type(NumberType::U32) => "uint32",
        Term::Type(NumberType::U64) => "uint64",
        Term::Type(NumberType::F32) => "float32",
        Term::Type(NumberType::F64) => "float64",
        Term::AnySize => "dtype=object",
        Term::SubsetSums => "subset_sums",
        Term::InputA => "a",
        Term::InputB => "b",
        Term::FromFiles => "With the kronvolve program, from .npy or raw files",
        Term::Fips203Ntt => {
            r#"transform("nega:128", numpy.reshape(a, (128, 2)), mod=3329, root=17, order="reversed", axis=0)"#
        }
    })
}

/// A message that quotes an absurdly long argument keeps this many bytes at each end.
const KEPT_BYTES: usize = 400;

fn shortened(message: &str) -> String {
    if message.len() <= 3 * KEPT_BYTES {
        return message.into();
    }
    let ends = [&message.as_bytes()[..KEPT_BYTES], &message.as_bytes()[message.len() - KEPT_BYTES..]];
    ends.map(String::from_utf8_lossy).join(" ... ")
}

pub fn raised(error: Error) -> PyErr {
    let message = shortened(&error.to_string());
    match error {
        Error::Invalid(_) => PyValueError::new_err(message),
        Error::TooLarge(_) => PyMemoryError::new_err(message),
        Error::Overflow(_) => PyOverflowError::new_err(message),
        Error::Io { source, .. } => std::io::Error::new(source.kind(), message).into(),
        _ => PyRuntimeError::new_err(message),
    }
}

/// The value of an argument that is one of a few words.
pub fn choice<T: Copy>(argument: &str, given: &str, choices: &[(&str, T)]) -> PyResult<T> {
    choices.iter().find(|(word, _)| *word == given).map(|&(_, value)| value).ok_or_else(|| {
        let words: Vec<String> = choices.iter().map(|(word, _)| format!("'{word}'")).collect();
        PyValueError::new_err(shortened(&format!(
            "{argument} must be one of {}, not '{given}'",
            words.join(", ")
        )))
    })
}
