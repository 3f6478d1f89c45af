//! How a plan holds a float as one of its [constants](super::Domain#constants).

use super::entry::NumberType;

/// The constant for a float: the bits of an `f64`, except that 1.0 trades places with the bits 1.
pub fn constant(value: f64) -> u128 {
    trade_ones(value.to_bits()).into()
}

/// The inverse of [`constant`].
pub fn value(constant: u128) -> f64 {
    f64::from_bits(trade_ones(constant as u64))
}

/// The bits of the nearest float of this many words.
#[inline]
pub fn stored(width: u64, constant: u128) -> u64 {
    NumberType::float(width).rounded(value(constant))
}

fn trade_ones(bits: u64) -> u64 {
    const ONE: u64 = 1f64.to_bits();
    if bits == 1 || bits == ONE { bits ^ 1 ^ ONE } else { bits }
}
