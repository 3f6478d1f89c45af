//! Products over the integers, from their residues under several primes, by Garner's method.

use super::builder::Builder;
use super::digits::Spectral;
use crate::Result;
use crate::algebra::{Axis, Ring};
use crate::plan::program::Mode;
use crate::plan::shortcut::Overlay;
use crate::plan::view::View;

impl Builder<'_> {
    /// Finds the product along the digits that add over the integers. The other digits are transformed under the
    /// modulus itself, and are then just a batch.
    pub fn over_primes(
        &mut self,
        spectral: &Spectral,
        primes: &[u64],
        array: View,
        other: View,
    ) -> Result<()> {
        let rest = spectral.only(|axis| !axis.adds());
        // Even with no digit this reduces the inputs, which bounds the product.
        self.one_way(&rest, array, false, 1)?;
        self.one_way(&rest, other, false, 1)?;
        self.product_over_primes(spectral, primes, array, [array, other], array.row_len())?;
        if rest.axes().all(Axis::is_left_alone) { Ok(()) } else { self.one_way(&rest, array, true, 1) }
    }

    /// Sets `target` to the start of the product along the digits that add. The primes suffice for the factors, which are padded to
    /// `len` entries. The first may be the target.
    pub fn product_over_primes(
        &mut self,
        spectral: &Spectral,
        primes: &[u64],
        target: View,
        [first, second]: [View; 2],
        len: u64,
    ) -> Result<()> {
        let (order, adds) = (spectral.order(), spectral.only(Axis::adds));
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
            self.convolve_padding(adds.under(ring), product, factor, 0)?;
            self.release(&[factor]);
            let digit = product.range(0, target.row_len());
            for (place, &known) in digits.iter().enumerate() {
                self.map(ring, Mode::Add, digit, ring.modulus - ring.mul(weight(ring, place), scale), known);
            }
            digits.push(digit);
        }
        let (ring, top) = (spectral.ring(), primes.len() - 1);
        if spectral.is_signed() {
            // Half the top digit's range makes the product positive, and the target starts that far below 0.
            let half = primes[top] / 2;
            self.add_constant(Ring::new(primes[top].into()), digits[top], half);
            self.fill(ring, target, ring.mul(ring.residue(-i128::from(half)), weight(ring, top)) as u64);
        }
        for (place, &digit) in digits.iter().enumerate() {
            let mode = if place == 0 && !spectral.is_signed() { Mode::Set } else { Mode::Add };
            self.map(ring, mode, target, weight(ring, place), digit);
        }
        self.release(&digits);
        Ok(())
    }

    fn add_constant(&mut self, ring: Ring, target: View, residue: u64) {
        let constant = self.fresh(ring.width, 1, 1);
        self.fill(ring, constant, residue);
        self.add(ring, target, constant);
    }
}
