//! The settings that messages and notes mention. Each front end has its own way to give them.

use std::fmt;

/// A setting that messages mention. It prints as plain words, which a front end may exchange for the name of its own
/// flag or argument.
///
/// ```
/// use kronvolve::{Engine, Modulus, Op, Setting};
///
/// let error = Engine::new().inverse_transform(Op::Xor, &mut [1i32, 0], Modulus::NONE).unwrap_err();
/// assert!(error.to_string().replace(&Setting::Floats.to_string(), "doubles").ends_with("use doubles"));
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Setting {
    /// `Options::memory` and `ReadOptions::memory`.
    Memory,
    /// `Options::gpu_memory`.
    GpuMemory,
    /// `ReadOptions::column`.
    Column,
    /// `Job::batch`. Its value follows it.
    RowLen,
    /// `Modulus::NONE` with an integer type.
    Integers,
    /// `Modulus::NONE` with `f64`.
    Floats,
    /// `Job::inverse_transform`.
    Inverse,
    /// The job's modulus. Its value follows it.
    Modulus,
    /// `Job::along`.
    Dimensions,
    /// `ReadOptions::keys`.
    Keys,
    /// `ReadOptions::bits`.
    Bits,
    /// `ReadOptions::hex`.
    Hex,
}

impl fmt::Display for Setting {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Memory => "the memory limit",
            Self::GpuMemory => "the GPU memory limit",
            Self::Column => "the column option",
            Self::RowLen => "a row length of",
            Self::Integers => "exact integers",
            Self::Floats => "the type f64",
            Self::Inverse => "in the inverse direction",
            Self::Modulus => "with a modulus of",
            Self::Dimensions => "the dimensions to work along",
            Self::Keys => "the keys option",
            Self::Bits => "the bits option",
            Self::Hex => "the hex option",
        })
    }
}
