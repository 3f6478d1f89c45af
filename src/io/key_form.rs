//! The ways in which a key may be written.

use std::str::FromStr;

use super::message::quote;
use crate::error::refuse;
use crate::{Error, Result};

/// How the keys of a table or a dictionary are written. [`ReadOptions::key_form`](super::ReadOptions::key_form) has an
/// example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum KeyForm {
    /// Integers, which may have `0x` or `0b` before them. The array ends at the largest.
    Integer,
    /// Digits in this base, from 2 to 10, most significant first. So bit strings are `Digits(2)`. Blanks among the
    /// digits are skipped, and leading zeros may be left out. The array has an entry for every key as long as the longest.
    Digits(u32),
    /// The elements of a set, as in `0,2`, `{0, 2}`, `(0, 2)` or `[0, 2]`. The empty set is an empty list, or the word
    /// `empty`. The array has an entry for every set of the elements up to the largest.
    Members,
}

impl KeyForm {
    pub(super) const BITS: Self = Self::Digits(2);

    pub(super) fn is_valid(self) -> bool {
        !matches!(self, Self::Digits(..2 | 11..))
    }
}

impl FromStr for KeyForm {
    type Err = Error;

    /// Reads `int`, `bits`, `base:K` or `members`.
    fn from_str(text: &str) -> Result<Self> {
        let form = match text.trim().to_ascii_lowercase().as_str() {
            "int" => Some(Self::Integer),
            "bits" => Some(Self::BITS),
            "members" => Some(Self::Members),
            other => other.strip_prefix("base:").and_then(|base| base.parse().ok()).map(Self::Digits),
        };
        match form.filter(|form| form.is_valid()) {
            Some(form) => Ok(form),
            None => refuse!(
                "{} is not a form of key; the forms are int, bits, base:K with K from 2 to 10, and members",
                quote(text)
            ),
        }
    }
}
