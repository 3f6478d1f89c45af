//! The library's errors as Python's, in the words of Python's arguments.

use kronvolve::{Error, Setting};
use pyo3::exceptions::{PyMemoryError, PyOverflowError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

const ARGUMENTS: [(Setting, &str); 7] = [
    (Setting::Memory, "the engine's `memory`"),
    (Setting::GpuMemory, "the engine's `gpu_memory`"),
    (Setting::Integers, "an integer dtype"),
    (Setting::Floats, "dtype=float64"),
    (Setting::Inverse, "with inverse=True"),
    (Setting::Modulus, "with mod ="),
    (Setting::Dimensions, "`axis`"),
];

/// What else the library calls by another name.
const NAMES: [(&str, &str); 11] = [
    ("integers of any size", "dtype=object"),
    ("subset-sums", "subset_sums"),
    ("A[0]", "a[0]"),
    ("input A", "input a"),
    ("input B", "input b"),
    (" i32", " int32"),
    (" i64", " int64"),
    (" u32", " uint32"),
    (" u64", " uint64"),
    (" f32", " float32"),
    (" f64", " float64"),
];

/// A message that quotes an absurdly long argument keeps this many bytes at each end.
const KEPT_BYTES: usize = 400;

fn shortened(message: &str) -> String {
    if message.len() <= 3 * KEPT_BYTES {
        return message.into();
    }
    let ends = [&message.as_bytes()[..KEPT_BYTES], &message.as_bytes()[message.len() - KEPT_BYTES..]];
    ends.map(String::from_utf8_lossy).join(" ... ")
}

pub fn reworded(message: &str) -> String {
    let arguments = ARGUMENTS.iter().map(|(setting, ours)| (setting.to_string(), ours));
    let names = NAMES.iter().map(|(theirs, ours)| (theirs.to_string(), ours));
    arguments.chain(names).fold(shortened(message), |message, (theirs, ours)| message.replace(&theirs, ours))
}

pub fn raised(error: Error) -> PyErr {
    let message = reworded(&error.to_string());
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
