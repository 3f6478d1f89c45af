//! Products and powers where the backward transform must divide by a number that has no inverse.

use super::builder::Builder;
use super::digits::Spectral;
use super::spectrum::Operand;
use crate::Result;
use crate::algebra::Ring;
use crate::plan::program::{Kernel, Mode};
use crate::plan::view::View;

impl Builder<'_> {
    /// A round trip in a ring that has the root, and the division that is left, if any is.
    pub fn exact_round_trip(&mut self, spectral: &Spectral, array: View, operand: Operand) -> Result<()> {
        if spectral.divisor() == 1 {
            return self.round_trip(spectral, array, operand);
        }
        let (ring, lifted) = (spectral.ring(), spectral.lifted());
        let twos = (ring.mask + 1) * u128::from(spectral.divisor());
        if lifted.domain.width() > ring.width && (ring.odd > 1 || twos <= 1 << 64) {
            let least = Ring::new(twos);
            let words = if least.width <= 2 { Ring::of_words(least.width) } else { least };
            return self.by_odd_part_and_twos(spectral, words, array, operand);
        }
        let mut copies = Vec::new();
        let mut widen = |view: View| {
            if view.width == lifted.domain.width() {
                return view;
            }
            copies.push(self.duplicate(lifted.domain, view));
            copies[copies.len() - 1]
        };
        let (wide, operand) = (widen(array), operand.map(&mut widen));
        self.round_trip(&lifted, wide, operand)?;
        self.divide(&lifted, array, wide);
        self.release(&copies);
        Ok(())
    }

    /// Leaves a lifted ring.
    pub fn divide(&mut self, lifted: &Spectral, target: View, source: View) {
        let (divisor, modulus) = (lifted.divisor(), lifted.ring().modulus);
        if divisor > 1 && !lifted.has_room() {
            self.note(format!(
                "{divisor} has no inverse, so the work is modulo {modulus} and ends by dividing"
            ));
        }
        self.step(Kernel::Divide { divisor, signed: lifted.has_room() }, lifted.domain, target, &[source]);
    }

    /// Only `xor` has its root under an even modulus, so the divisor is a power of two. The modulus's odd part has
    /// its inverse, and its power of two needs only `words`, which wrap. Both are faster than a wider modular ring.
    fn by_odd_part_and_twos(
        &mut self,
        spectral: &Spectral,
        words: Ring,
        array: View,
        operand: Operand,
    ) -> Result<()> {
        let (ring, divisor) = (spectral.ring(), spectral.divisor());
        let (odd, twos) = (Ring::new(ring.odd), Ring::new(ring.mask + 1));
        self.note(format!(
            "{divisor} has no inverse, so the work is modulo {} and modulo {}, and ends by dividing",
            odd.modulus, words.modulus
        ));
        let low = self.round_trip_of_copies(
            &Spectral { domain: words.into(), base: twos.into(), ..spectral.clone() },
            array,
            operand,
        )?;
        let divide = Kernel::Divide { divisor, signed: false };
        if odd.modulus == 1 {
            self.step(divide, words, array, &[low]);
            if ring != Ring::of_words(ring.width) {
                self.copy(ring, array, array);
            }
            self.release(&[low]);
            return Ok(());
        }
        let quotient = self.scratch(twos.width, array.rows(), array.row_len());
        self.step(divide, words, quotient, &[low]);
        self.release(&[low]);
        let under_odd = spectral.under(odd);
        let rest = match odd.width == ring.width {
            true => self.round_trip(&under_odd, array, operand).map(|()| array)?,
            false => self.round_trip_of_copies(&under_odd, array, operand)?,
        };
        // It is 1 modulo the power of two, and 0 modulo the odd part.
        let picks_low = odd.modulus * twos.invert(odd.modulus % twos.modulus).expect("it is odd");
        self.map(ring, Mode::Set, array, ring.modulus + 1 - picks_low, rest);
        self.map(ring, Mode::Add, array, picks_low, quotient);
        self.release(&[quotient]);
        self.release((rest != array).then_some(rest).as_slice());
        Ok(())
    }

    /// It leaves the inputs as they are, and gives the result in scratch.
    fn round_trip_of_copies(&mut self, spectral: &Spectral, array: View, operand: Operand) -> Result<View> {
        let copy = self.duplicate(spectral.domain, array);
        let operand = operand.map(|other| self.duplicate(spectral.domain, other));
        self.round_trip(spectral, copy, operand)?;
        if let Operand::Array(other) = operand {
            self.release(&[other]);
        }
        Ok(copy)
    }
}
