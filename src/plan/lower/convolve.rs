//! Convolutions and powers over axes, exact whatever the modulus lacks.

use super::builder::{Builder, Granularity};
use super::digits::{Digit, Spectral};
use super::spectrum::Operand;
use super::split::{has_large_prime, is_split_unevenly};
use crate::algebra::number::squarings;
use crate::algebra::{Axis, Overflow};
use crate::plan::padding::MAX_POLY_TERMS;
use crate::plan::program::Mode;
use crate::plan::view::{MID, View};
use crate::{Error, Result};

/// Padding an axis up to quadruples the array, so only this many are padded by choice.
const PADDED_AXES: usize = 2;

/// Timed beside an NTT of the same [work](crate::plan::program::Step::work), the steps of a composite length take about
/// this many times as long. Their short strides fill few vectors.
const UNEVEN_SLOWDOWN: f64 = 2.5;

/// A way to convolve that leaves every axis as long as it is.
enum Unpadded {
    InBlocks(Box<Spectral>),
    RoundTrip,
    OverPrimes(Vec<u64>),
}

impl Unpadded {
    fn find(spectral: &Spectral, granularity: Granularity) -> Option<Self> {
        (spectral.in_blocks(granularity).map(Box::new).map(Self::InBlocks))
            .or_else(|| spectral.has_transform().then_some(Self::RoundTrip))
            .or_else(|| spectral.primes_for_product(spectral.order()).map(Self::OverPrimes))
    }
}

impl Builder<'_> {
    /// Convolves `array` with `other` in place. `other` has as many rows or one, and is ruined.
    pub fn convolve(&mut self, spectral: Spectral, array: View, other: View) -> Result<()> {
        self.convolve_padding(spectral, array, other, PADDED_AXES)
    }

    /// Convolves `array` with `other`, which is left as it is unless it is `array` itself.
    pub fn convolve_with_copy(&mut self, spectral: &Spectral, array: View, other: View) -> Result<()> {
        let copy = self.duplicate(spectral.domain, other);
        self.convolve(spectral.clone(), array, copy)?;
        self.release(&[copy]);
        Ok(())
    }

    /// As [`convolve`](Self::convolve), where `pads` more axes may be padded by choice.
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
        let alone = spectral.digits.first().filter(|_| spectral.digits.len() == 1);
        let padded = alone.or(awkward).or(longest(|len| !len.is_power_of_two()));
        let padded = padded.filter(|digit| digit.axis.len() <= MAX_POLY_TERMS);
        let by_padding = |builder: &mut Self| match padded {
            Some(digit) => {
                builder.folded_product(&spectral, digit, array, [array, other], pads.saturating_sub(1))
            }
            None => Err(too_few_primes(spectral.order())),
        };
        let Some(method) = Unpadded::find(&spectral, self.granularity).filter(|_| awkward.is_none()) else {
            return by_padding(self);
        };
        let as_it_is = |builder: &mut Self| builder.unpadded_product(&spectral, &method, array, other);
        // A composite length is split into short matrices, with twiddles between. Those may cost more than padding.
        let has_choice =
            pads > 0 && padded.is_some_and(|digit| digit.axis.wraps() && is_split_unevenly(digit.axis.len()));
        let padded_work = has_choice.then(|| self.work_of(by_padding).ok()).flatten();
        match padded_work {
            Some(work) if work < UNEVEN_SLOWDOWN * self.work_of(as_it_is)? => by_padding(self),
            _ => as_it_is(self),
        }
    }

    fn unpadded_product(
        &mut self,
        spectral: &Spectral,
        method: &Unpadded,
        array: View,
        other: View,
    ) -> Result<()> {
        match method {
            Unpadded::InBlocks(blocks) => {
                self.note(format!(
                    "the NTT stops at blocks of {}, which multiply as polynomials",
                    blocks.block_len
                ));
                self.round_trip(blocks, array, Operand::Array(other))
            }
            Unpadded::RoundTrip => self.exact_round_trip(spectral, array, Operand::Array(other)),
            Unpadded::OverPrimes(primes) => self.over_primes(spectral, primes, array, other),
        }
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
            self.convolve_with_copy(&spectral, array, if squares { array } else { base })?;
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
