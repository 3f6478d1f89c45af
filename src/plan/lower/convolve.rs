//! Convolutions and powers over axes, exact whatever the modulus lacks.

use super::builder::Builder;
use super::digits::{Digit, Spectral};
use super::spectrum::Operand;
use super::split::has_large_prime;
use crate::algebra::number::squarings;
use crate::algebra::{Axis, Overflow};
use crate::plan::padding::MAX_POLY_TERMS;
use crate::plan::program::Mode;
use crate::plan::view::{MID, View};
use crate::{Error, Result};

/// Padding an axis up to quadruples the array, so only this many are padded by choice.
const PADDED_AXES: usize = 2;

impl Builder<'_> {
    /// Convolves `array` with `other` in place. `other` has as many rows or one, and is ruined.
    pub fn convolve(&mut self, spectral: Spectral, array: View, other: View) -> Result<()> {
        self.convolve_padding(spectral, array, other, PADDED_AXES)
    }

    /// The same, where `pads` more axes may be padded by choice.
    pub fn convolve_padding(
        &mut self,
        spectral: Spectral,
        array: View,
        other: View,
        pads: usize,
    ) -> Result<()> {
        if spectral.axes().any(Axis::truncates) {
            return self.truncated(&spectral, array, other, pads);
        }
        let longest = |which: fn(u64) -> bool| {
            spectral.cycles().filter(|digit| which(digit.axis.len())).max_by_key(|digit| digit.axis.len())
        };
        let awkward = longest(has_large_prime).filter(|_| pads > 0);
        if awkward.is_none() {
            if let Some(blocks) = spectral.in_blocks(self.granularity) {
                self.note(format!(
                    "the NTT stops at blocks of {}, which multiply as polynomials",
                    blocks.block_len
                ));
                return self.round_trip(&blocks, array, Operand::Array(other));
            }
            if spectral.has_transform() {
                return self.exact_round_trip(&spectral, array, Operand::Array(other));
            }
            if let Some(primes) = spectral.primes_for_product(spectral.order()) {
                return self.over_primes(&spectral, &primes, array, other);
            }
        }
        let alone = spectral.digits.first().filter(|_| spectral.digits.len() == 1);
        let padded = alone.or(awkward).or(longest(|len| !len.is_power_of_two()));
        let Some(digit) = padded.filter(|digit| digit.axis.len() <= MAX_POLY_TERMS) else {
            return Err(too_few_primes(spectral.order()));
        };
        self.folded_product(&spectral, digit, array, [array, other], pads.saturating_sub(1))
    }

    /// Finds the product as one of polynomials along a digit that adds, and folds that into the target.
    /// The factors are left as they are, unless the first is the target.
    pub fn folded_product(
        &mut self,
        spectral: &Spectral,
        digit: &Digit,
        target: View,
        factors: [View; 2],
        pads: usize,
    ) -> Result<()> {
        let (ring, len, stride) = (spectral.ring(), digit.axis.len(), digit.stride);
        let is_alone = len == target.row_len() && len <= MAX_POLY_TERMS;
        let size = if is_alone { 2 * len - 1 } else { (2 * len - 1).next_power_of_two() };
        let long = self.scratch(ring.width, target.rows(), target.row_len() / len * size);
        if is_alone {
            self.note(format!("the axis of {len} is a polynomial product, folded"));
            self.poly(ring, long, factors[0], factors[1])?;
        } else {
            self.note(format!(
                "an axis of {len} is padded to {size} so that it doesn't wrap, and then folded"
            ));
            let long_other = self.scratch(ring.width, factors[1].rows(), long.row_len());
            for (long, short) in [long, long_other].into_iter().zip(factors) {
                self.copy(ring, long.digit(size, stride).slice(MID, 0, len), short.digit(len, stride));
                self.fill(ring, long.digit(size, stride).slice(MID, len, size - len), 0);
            }
            let padded = spectral
                .replacing(|it| [if it.stride == stride { Axis::cycle(size) } else { it.axis.clone() }]);
            self.convolve_padding(padded, long, long_other, pads)?;
            self.release(&[long_other]);
        }
        let (short, product) = (target.digit(len, stride), long.digit(size, stride));
        self.copy(ring, short, product.slice(MID, 0, len));
        let sign = match digit.axis.overflow() {
            Some(Overflow::Wraps) => Some(1),
            Some(Overflow::WrapsNegated) => Some(ring.minus_one()),
            Some(Overflow::Vanishes) | None => None,
        };
        if let Some(sign) = sign {
            self.map(ring, Mode::Add, short.slice(MID, 0, len - 1), sign, product.slice(MID, len, len - 1));
        }
        self.release(&[long]);
        Ok(())
    }

    /// Raises an array to a power, in place.
    pub fn power(&mut self, spectral: Spectral, array: View, exponent: u64) -> Result<()> {
        let domain = spectral.domain;
        if exponent == 0 {
            // The identity has the spectrum 1.
            let mut rootless = spectral;
            for digit in &mut rootless.digits {
                digit.axis = digit.axis.with_same_identity();
            }
            self.fill(domain, array, 1);
            return self.one_way(&rootless, array, true, 1);
        }
        if spectral.has_transform() {
            return self.exact_round_trip(&spectral, array, Operand::Exponent(exponent));
        }
        if spectral.suits_adjoining() {
            return self.adjoined_power(&spectral, array, exponent);
        }
        self.note("there is no transform, and no root that is worth adjoining: square and multiply".into());
        // A round trip that leaves the array as it is: it reduces it, and refuses a singular matrix.
        self.round_trip(&spectral.only(Axis::may_be_singular), array, Operand::Exponent(1))?;
        let base = self.duplicate(domain, array);
        for squares in squarings(exponent) {
            let factor = self.duplicate(domain, if squares { array } else { base });
            self.convolve(spectral.clone(), array, factor)?;
            self.release(&[factor]);
        }
        self.release(&[base]);
        Ok(())
    }
}

pub fn too_few_primes(order: u64) -> Error {
    Error::TooLarge(format!(
        "too few one-word primes have a root of unity of order {order}; shorten the longest axis that adds (alone, one \
         may have 2^30 entries), or use a prime modulus that has this root"
    ))
}
