//! Fractions as Julia writes them, such as `7//4`.

use crate::algebra::NumberType;
use crate::io::meaning::{Flaw, Meaning};

/// The digits of the numerator and of the denominator, if `body` is a fraction with no sign.
pub(super) fn split(body: &str) -> Option<(&str, &str)> {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    body.split_once("//").filter(|&(above, below)| is_digits(above) && is_digits(below))
}

/// The bits of the entry for a fraction. An integer type takes one that is whole.
pub(super) fn value(negative: bool, (above, below): (&str, &str), meaning: Meaning) -> Result<u64, Flaw> {
    let (Ok(above), Ok(below)) = (above.parse::<u64>(), below.parse::<u64>()) else {
        return Err(Flaw::LongFraction);
    };
    match (above, below) {
        (0, 0) => Err(Flaw::Missing),
        (_, 0) => meaning.infinity(negative),
        _ if above.is_multiple_of(below) => meaning.value(negative, above / below),
        _ if meaning.is_float() => meaning.float(negative, quotient(above, below, meaning.number_type())),
        _ => Err(Flaw::Fraction),
    }
}

/// The quotient, rounded once to a type of float. Dividing two floats would round long parts first.
fn quotient(above: u64, below: u64, number: NumberType) -> f64 {
    // The integer quotient then has 63 bits or more, and its lowest can stand for any remainder.
    let shift = u128::from(above).leading_zeros() - 1;
    let (scaled, below) = (u128::from(above) << shift, u128::from(below));
    let bits = (scaled / below) | u128::from(scaled % below != 0);
    let rounded = if number == NumberType::F32 { f64::from(bits as f32) } else { bits as f64 };
    rounded / (1u128 << shift) as f64
}
