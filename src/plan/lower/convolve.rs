//! Convolutions and powers over axes, exact whatever the modulus lacks.

use super::adjoined::MAX_POWER_PLANES;
use super::builder::Builder;
use super::digits::{Digit, Spectral};
use super::spectrum::Operand;
use super::split::has_large_prime;
use crate::algebra::number::squarings;
use crate::algebra::{Axis, Ring};
use crate::plan::program::{Kernel, Mode};
use crate::plan::request::MAX_POLY_TERMS;
use crate::plan::shortcut::Overlay;
use crate::plan::view::{MID, View};
use crate::{Error, Result};

/// Padding an axis up to quadruples the array, so only this many are padded by choice.
const PADDED_AXES: usize = 2;

impl Builder<'_> {
    /// Convolves `array` with `other` in place. `other` has as many rows or one, and is ruined.
    pub fn convolve(&mut self, spectral: Spectral, array: View, other: View) -> Result<()> {
        self.convolve_padding(spectral, array, other, PADDED_AXES)
    }

    fn convolve_padding(&mut self, spectral: Spectral, array: View, other: View, pads: usize) -> Result<()> {
        let awkward = spectral.cycles().filter(|&(len, _)| has_large_prime(len)).max().filter(|_| pads > 0);
        if awkward.is_none() {
            if spectral.has_transform() {
                return self.exact_round_trip(&spectral, array, Operand::Array(other));
            }
            if let Some(primes) = spectral.primes_for_product() {
                return self.over_primes(&spectral, &primes, array, other);
            }
        }
        let ring = spectral.ring;
        if spectral.digits.len() == 1 && array.row_len() <= MAX_POLY_TERMS {
            self.note(format!("add:{} is a polynomial product, folded", array.row_len()));
            let product = self.scratch(ring.width, array.rows(), 2 * array.row_len() - 1);
            self.poly(ring, product, array, other)?;
            self.wrap(ring, array, product);
            self.release(&[product]);
            return Ok(());
        }
        let uneven = spectral.cycles().filter(|(len, _)| !len.is_power_of_two()).max();
        let Some((len, stride)) = awkward.or(uneven).filter(|&(len, _)| len <= MAX_POLY_TERMS) else {
            return Err(Error::TooLarge(format!(
                "too few one-word primes have a root of unity of order {}; shorten the longest add axis (alone, one \
                 may have 2^30 entries), or use a prime modulus that has this root",
                spectral.order()
            )));
        };
        let size = (2 * len - 1).next_power_of_two();
        self.note(format!(
            "add:{len} is padded to add:{size} so that it doesn't wrap, and folded afterwards"
        ));
        let [long, long_other] = [array, other].map(|short| {
            let long = self.scratch(ring.width, short.rows(), short.row_len() / len * size);
            self.copy(ring, long.digit(size, stride).slice(MID, 0, len), short.digit(len, stride));
            self.fill(ring, long.digit(size, stride).slice(MID, len, size - len), 0);
            long
        });
        let mut padded = spectral;
        for digit in padded.digits.iter_mut().filter(|digit| digit.stride >= stride) {
            *digit = match digit.stride == stride {
                true => Digit { axis: Axis::cycle(size), stride },
                false => Digit { axis: digit.axis.clone(), stride: digit.stride / len * size },
            };
        }
        self.convolve_padding(padded, long, long_other, pads.saturating_sub(1))?;
        let (short, product) = (array.digit(len, stride), long.digit(size, stride));
        self.copy(ring, short, product.slice(MID, 0, len));
        self.add(ring, short.slice(MID, 0, len - 1), product.slice(MID, len, len - 1));
        self.release(&[long, long_other]);
        Ok(())
    }

    /// A round trip in a ring that has the root, widened if the backward transform must divide by a non-unit.
    fn exact_round_trip(&mut self, spectral: &Spectral, array: View, operand: Operand) -> Result<()> {
        if spectral.divisor() == 1 {
            return self.round_trip(spectral, array, operand);
        }
        let lifted = spectral.lifted();
        let mut copies = Vec::new();
        let mut widen = |view: View| {
            if view.width == lifted.ring.width {
                return view;
            }
            copies.push(self.duplicate(lifted.ring, view));
            copies[copies.len() - 1]
        };
        let wide = widen(array);
        let operand =
            if let Operand::Array(other) = operand { Operand::Array(widen(other)) } else { operand };
        self.round_trip(&lifted, wide, operand)?;
        self.divide(&lifted, array, wide);
        self.release(&copies);
        Ok(())
    }

    /// Leaves a lifted ring.
    pub fn divide(&mut self, lifted: &Spectral, target: View, source: View) {
        let (divisor, modulus) = (lifted.divisor(), lifted.ring.modulus);
        if divisor > 1 && !lifted.has_room {
            self.note(format!(
                "{divisor} has no inverse, so the work is modulo {modulus} and ends by dividing"
            ));
        }
        self.step(Kernel::Divide { divisor, signed: lifted.has_room }, lifted.ring, target, &[source]);
    }

    /// Finds the product along the `add` digits over the integers, from its residues under primes that have the
    /// root. The other digits are transformed under the modulus itself, and are then just a batch.
    fn over_primes(&mut self, spectral: &Spectral, primes: &[u64], array: View, other: View) -> Result<()> {
        let rest = spectral.only(|axis| !axis.wraps());
        // Even with no digit this reduces the inputs, which bounds the product.
        self.one_way(&rest, array, false, 1)?;
        self.one_way(&rest, other, false, 1)?;
        self.product_over_primes(spectral, primes, array, [array, other], array.row_len())?;
        if rest.digits.is_empty() { Ok(()) } else { self.one_way(&rest, array, true, 1) }
    }

    /// Sets `target` to the start of the product along the `add` digits. The factors are reduced, and are padded to
    /// `len` entries. The first may be the target.
    pub fn product_over_primes(
        &mut self,
        spectral: &Spectral,
        primes: &[u64],
        target: View,
        [first, second]: [View; 2],
        len: u64,
    ) -> Result<()> {
        let (order, adds) = (spectral.order(), spectral.only(Axis::wraps));
        self.note(format!("no root of order {order}, so the product is found from the primes {primes:?}"));
        // Garner's digits: the product is d0 + d1 p0 + d2 p0 p1 + ..., with each di below pi.
        let weight =
            |ring: Ring, count: usize| primes[..count].iter().fold(1, |it, &p| ring.mul(it, p.into()));
        let mut digits = Vec::new();
        for (count, &prime) in primes.iter().enumerate() {
            let ring = Ring::new(prime.into());
            let scale = ring.invert(weight(ring, count)).expect("the primes are distinct");
            let [product, factor] = [target, second].map(|array| self.scratch(1, array.rows(), len));
            self.load(ring, Overlay::aligned(product, first), scale);
            self.load(ring, Overlay::aligned(factor, second), 1);
            self.round_trip(&Spectral { ring, base: ring, ..adds.clone() }, product, Operand::Array(factor))?;
            self.release(&[factor]);
            let digit = product.range(0, target.row_len());
            for (place, &known) in digits.iter().enumerate() {
                self.map(ring, Mode::Add, digit, ring.modulus - ring.mul(weight(ring, place), scale), known);
            }
            digits.push(digit);
        }
        for (place, &digit) in digits.iter().enumerate() {
            let mode = if place == 0 { Mode::Set } else { Mode::Add };
            self.map(spectral.ring, mode, target, weight(spectral.ring, place), digit);
        }
        self.release(&digits);
        Ok(())
    }

    /// Raises an array to a power, in place.
    pub fn power(&mut self, spectral: Spectral, array: View, exponent: u64) -> Result<()> {
        let ring = spectral.ring;
        if exponent == 0 {
            // The identity has the spectrum 1.
            let mut rootless = spectral;
            for digit in &mut rootless.digits {
                digit.axis = digit.axis.with_same_identity();
            }
            self.fill(ring, array, 1);
            return self.one_way(&rootless, array, true, 1);
        }
        if spectral.has_transform() {
            return self.exact_round_trip(&spectral, array, Operand::Exponent(exponent));
        }
        if spectral.adjoined_planes() <= MAX_POWER_PLANES {
            return self.adjoined_power(&spectral, array, exponent);
        }
        self.note(format!(
            "a root of order {} is too large to adjoin: square and multiply",
            spectral.order()
        ));
        // A round trip that leaves the array as it is: it reduces it, and refuses a singular matrix.
        self.round_trip(&spectral.only(Axis::may_be_singular), array, Operand::Exponent(1))?;
        let base = self.duplicate(ring, array);
        for squares in squarings(exponent) {
            let factor = self.duplicate(ring, if squares { array } else { base });
            self.convolve(spectral.clone(), array, factor)?;
            self.release(&[factor]);
        }
        self.release(&[base]);
        Ok(())
    }
}
