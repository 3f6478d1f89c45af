//! The settings and other terms that messages and notes mention. Each front end has its own names for them.
//!
//! A message is put together from its own words, the caller's words and [`Term`]s. A front end's names go in as the
//! terms are printed, so nothing has to search a message, and a file name that looks like a term stays as it is.

use std::fmt;
use std::sync::OnceLock;

use crate::algebra::NumberType;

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
    /// `Job::semiring`.
    Semiring,
    /// `ReadOptions::key_form`.
    KeyForm,
    /// `ReadOptions::keys_from`.
    KeysFrom,
    /// `ReadOptions::by_size`.
    BySize,
}

impl Setting {
    fn plain_name(self) -> &'static str {
        match self {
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
            Self::Semiring => "the semiring",
            Self::KeyForm => "the key form option",
            Self::KeysFrom => "the keys-from option",
            Self::BySize => "the by-size option",
        }
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        Term::Setting(*self).fmt(out)
    }
}

/// A part of a message for which a front end may have its own name.
#[derive(Clone, Copy, Debug)]
pub enum Term {
    /// One of the options or arguments.
    Setting(Setting),
    /// A type of entry.
    Type(NumberType),
    /// The way to ask for integers of any size.
    AnySize,
    /// The job that counts subsets by their sums.
    SubsetSums,
    /// A job's first input.
    InputA,
    /// A job's second input.
    InputB,
    /// The job that gives the NTT of FIPS 203.
    Fips203Ntt,
    /// The start of a sentence on what streaming would allow.
    FromFiles,
}

/// Gives a front end's name for a term, or `None` to keep the plain one.
pub type Vocabulary = fn(Term) -> Option<&'static str>;

static VOCABULARY: OnceLock<Vocabulary> = OnceLock::new();

/// Makes all later messages use these names. It is for a front end that has this copy of the crate to itself, as the
/// program and the Python package do. Only the first call counts.
pub fn use_vocabulary(vocabulary: Vocabulary) {
    VOCABULARY.get_or_init(|| vocabulary);
}

impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(name) = VOCABULARY.get().and_then(|name_of| name_of(*self)) {
            return out.write_str(name);
        }
        match self {
            Self::Setting(setting) => out.write_str(setting.plain_name()),
            Self::Type(number) => number.fmt(out),
            Self::AnySize => out.write_str("integers of any size"),
            Self::SubsetSums => out.write_str("subset-sums"),
            Self::InputA => out.write_str("A"),
            Self::InputB => out.write_str("B"),
            Self::FromFiles => out.write_str("From .npy or raw files"),
            Self::Fips203Ntt => out.write_str(
                "the transform by nega:128 with the root 17, in reversed order, along axis 0 of 128 rows of 2",
            ),
        }
    }
}
