//! The settings that messages and notes mention. Each front end has its own way to give them.

use std::fmt;

/// It prints as plain words, which a front end may exchange for the name of its own flag or argument.
#[derive(Clone, Copy, Debug)]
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
