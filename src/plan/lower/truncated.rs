//! Products along k axes that truncate, from k products along one.
//!
//! Read those digits as one number, and multiply as polynomials in one variable. The unwanted terms are those whose
//! indices carry when they add, of which a term has fewer than k. Call the carries on the way from 0 to an index its
//! grade: each carry in i + j leaves the sum's grade one above those of i and j together. So scaling entry i of both
//! factors by `t^grade(i)`, and the product by the inverse of that, leaves a polynomial in 1/t whose constant term is
//! the answer. Its values at k points give that term.

use super::builder::Builder;
use super::convolve::too_few_primes;
use super::digits::{Digit, Spectral};
use super::dimensions::Exchange;
use super::poly::product_order;
use super::recipe::Recipe;
use crate::Result;
use crate::algebra::number::lcm;
use crate::algebra::{Axis, Overflow, Ring};
use crate::plan::program::Mode;
use crate::plan::view::{MID, View};

/// The bases that are tried. Under a modulus with no small factor nearly any will do.
const BASES: std::ops::Range<u128> = 2..64;

/// The points t are the powers of a base, from 0 up.
struct Points {
    base: u128,
    /// Lagrange's: the constant term is the sum of these times the values.
    weights: Vec<u128>,
}

impl Points {
    /// The points, and their differences, must be units.
    fn find(ring: Ring, count: u64) -> Option<Self> {
        let weights_for = |base: u128| {
            let inverse = ring.invert(base)?;
            let at: Vec<u128> = (0..count).map(|exponent| ring.pow(inverse, exponent)).collect();
            let weight = |own: usize| {
                let mut others = (0..at.len()).filter(|&other| other != own).map(|other| at[other]);
                others.try_fold(1, |weight, other| {
                    let gap = ring.invert(ring.residue(other as i128 - at[own] as i128))?;
                    Some(ring.mul(weight, ring.mul(other, gap)))
                })
            };
            (0..at.len()).map(weight).collect::<Option<Vec<u128>>>()
        };
        BASES
            .map(|base| base % ring.modulus)
            .find_map(|base| Some(Self { base, weights: weights_for(base)? }))
    }
}

impl Builder<'_> {
    /// As [`convolve_padding`](Self::convolve_padding), where some digit truncates.
    pub fn truncated(&mut self, spectral: &Spectral, array: View, other: View, pads: usize) -> Result<()> {
        let ring = spectral.ring();
        let lens: Vec<u64> = spectral.axes().filter(|axis| axis.truncates()).map(Axis::len).collect();
        let lowest = spectral.digits.iter().rfind(|digit| digit.axis.truncates()).expect("one truncates");
        if lens.len() == 1 {
            return self.folded_product(spectral, lowest, array, [array, other], pads);
        }
        let axis = Axis::Add { len: lens.iter().product(), overflow: Overflow::Vanishes };
        let digit = Digit { axis, stride: lowest.stride };
        let joined = spectral.replacing(|it| match it.axis.truncates() {
            true => (it.stride == digit.stride).then(|| digit.axis.clone()),
            false => Some(it.axis.clone()),
        });
        let Some(points) = Points::find(ring, lens.len() as u64) else {
            let order = joined.axes().fold(1, |order, axis| lcm(order, product_order(axis.root_order())));
            let primes = joined.primes_for_product(order).ok_or_else(|| too_few_primes(order))?;
            return self.over_primes(spectral, &primes, array, other);
        };
        self.note(format!(
            "{0} axes that truncate are {0} products along one of {1}",
            lens.len(),
            digit.axis.len()
        ));

        let above = spectral.digits.iter().take_while(|it| it.stride >= digit.stride);
        let above: Vec<(u64, bool)> = above.map(|it| (it.axis.len(), it.axis.truncates())).collect();
        let exchanges = Exchange::gathering(&above, digit.stride);
        let graded = Graded { spectral: &joined, digit: &digit, lens, points, pads };
        if exchanges.is_empty() {
            // A product entry by entry needs them reduced.
            self.copy(ring, array, array);
            self.copy(ring, other, other);
            return self.graded(&graded, array, other);
        }
        let [first, second] = [array, other].map(|apart| {
            let together = self.scratch(ring.width, apart.rows(), apart.row_len());
            self.exchange_into(ring.into(), together, apart, &exchanges);
            together
        });
        self.graded(&graded, first, second)?;
        self.exchange_into(ring.into(), array, first, &Exchange::undoing(&exchanges));
        self.release(&[first, second]);
        Ok(())
    }

    /// In place on reduced factors. The sum is scaled along with them, and all of that is undone at the end.
    fn graded(&mut self, graded: &Graded, array: View, other: View) -> Result<()> {
        let Graded { spectral, digit, points: Points { base, weights }, .. } = graded;
        let ring = spectral.ring();
        let scale = |builder: &mut Self, view: View, base: u128| {
            let table = builder.along(Recipe::Grades { ring, base, lens: graded.lens.clone() }, MID);
            builder.map(ring, Mode::Multiply, view.digit(digit.axis.len(), digit.stride), 1, table);
        };
        let [sum, product] = [0; 2].map(|_| self.scratch(ring.width, array.rows(), array.row_len()));
        for (point, &weight) in weights.iter().enumerate() {
            if point > 0 {
                [array, other, sum].into_iter().for_each(|view| scale(self, view, *base));
            }
            self.folded_product(spectral, digit, product, [array, other], graded.pads)?;
            self.map(ring, if point == 0 { Mode::Set } else { Mode::Add }, sum, weight, product);
        }
        let last_point = ring.pow(*base, weights.len() as u64 - 1);
        scale(self, sum, ring.invert(last_point).expect("the points are units"));
        self.copy(ring, array, sum);
        self.release(&[sum, product]);
        Ok(())
    }
}

/// A product whose truncating digits are neighbours, and have been joined into `digit`.
struct Graded<'a> {
    spectral: &'a Spectral,
    digit: &'a Digit,
    /// Those of the digits that were joined, least significant first.
    lens: Vec<u64>,
    points: Points,
    pads: usize,
}
