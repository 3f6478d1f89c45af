//! The values of arguments. A bad one is bad usage, which clap reports with exit status 2.

use kronvolve::Op;
use kronvolve::internals::{parse_integer, parse_size};

/// The ops, for the help of the commands that take one.
pub const OPS: &str = "\
OP says how indices i and j combine:
  xor, or, and   i ^ j, i | j, i & j
  add:K          base-K digits added without carry
  nega:K         the same, and a digit that wraps changes the sign: modulo x^K + 1
  trunc:K        the same, only where no digit wraps: modulo x^K (no transform)
  same:K         the digit that both have, only where they agree
  max:K, min:K   the larger or the smaller of each base-K digit
  matrix:FILE    as the K x K matrix in FILE transforms each digit
  add:3,xor,...  an op for each digit, least significant first; xor@4 is four of xor
  subset         i | j, only where i & j = 0 (no transform)
  poly           i + j, the product of polynomials (no transform)";

/// Checks an op and keeps its text. One with a matrix waits until the modulus is known and files are read.
pub fn op(text: &str) -> Result<String, String> {
    if !text.to_ascii_lowercase().contains("matrix:") {
        text.parse::<Op>().map_err(|error| error.to_string())?;
    }
    Ok(text.into())
}

pub fn word(text: &str) -> Result<u64, &'static str> {
    integer(text).ok_or("expected a whole number from 0 to 2^64 - 1, such as 12, 1e18 or 2^40")
}

/// A word, or the negative of one.
pub fn signed(text: &str) -> Result<i128, &'static str> {
    let magnitude = i128::from(word(text.strip_prefix('-').unwrap_or(text))?);
    Ok(if text.starts_with('-') { -magnitude } else { magnitude })
}

/// The set whose witnesses are wanted, where `None` is the last.
#[derive(Clone, Copy)]
pub struct WantedSet(pub Option<u64>);

pub fn set(text: &str) -> Result<WantedSet, &'static str> {
    if text.eq_ignore_ascii_case("all") {
        return Ok(WantedSet(None));
    }
    let bits = text.strip_prefix("0b").or(text.strip_prefix("0B"));
    let index = bits.map_or_else(|| integer(text), |bits| u64::from_str_radix(bits, 2).ok());
    index.map(|index| WantedSet(Some(index))).ok_or("expected all, or an index such as 11, 0b1011 or 0xb")
}

pub fn length(text: &str) -> Result<u64, &'static str> {
    let length = integer(text).filter(|length| (1..=1 << 40).contains(length));
    length.ok_or("expected a length from 1 to the limit of 2^40, such as 1000 or 2^28")
}

pub fn count(text: &str) -> Result<u64, &'static str> {
    length(text).or(Err("expected a count from 1 to the limit of 2^40, such as 1 or 100"))
}

pub fn column(text: &str) -> Result<String, &'static str> {
    match text.trim() {
        "" | "0" => Err("expected the name of a column, or its number from 1"),
        name => Ok(name.into()),
    }
}

pub fn size(text: &str) -> Result<u64, &'static str> {
    parse_size(text).ok_or("expected a size above 0, such as 256M or 8G")
}

fn integer(text: &str) -> Option<u64> {
    parse_integer(text)?.try_into().ok()
}
