//! The jobs that need only sums and products, straight from their definitions, in `f64`.
//!
//! A word is the bits of a value, less those of the semiring's zero. So the word 0 is padding here too.

use super::axes::{Axes, Axis};
use super::lines::for_lines;
use super::random::Random;
use crate::algebra::NumberType;
use crate::{Op, Semiring};

/// A rounded result may be off by this many times its type's precision.
const TOLERANCE: f64 = 256.0;

/// The definitions in one semiring.
#[derive(Clone, Copy)]
pub struct InSemiring(pub Semiring);

impl InSemiring {
    /// What adds nothing.
    pub fn zero(self) -> f64 {
        match self.0 {
            Semiring::PlusTimes => 0.0,
            Semiring::MinPlus | Semiring::MinMax => f64::INFINITY,
            _ => f64::NEG_INFINITY,
        }
    }

    /// What changes no product.
    pub fn one(self) -> f64 {
        match self.0 {
            Semiring::PlusTimes => 1.0,
            Semiring::MinMax | Semiring::MaxMin => -self.zero(),
            _ => 0.0,
        }
    }

    /// The semiring's sum.
    pub fn plus(self, x: f64, y: f64) -> f64 {
        match self.0 {
            Semiring::PlusTimes => x + y,
            Semiring::MinPlus | Semiring::MinMax => x.min(y),
            Semiring::LogSumExp if x.min(y) != self.zero() => x.max(y) + (-(x - y).abs()).exp().ln_1p(),
            _ => x.max(y),
        }
    }

    /// The semiring's product.
    pub fn times(self, x: f64, y: f64) -> f64 {
        match self.0 {
            Semiring::PlusTimes => x * y,
            Semiring::MinMax => x.max(y),
            Semiring::MaxMin => x.min(y),
            _ => x + y,
        }
    }

    pub(super) fn word(self, value: f64) -> u64 {
        value.to_bits() ^ self.zero().to_bits()
    }

    pub(super) fn value(self, word: u64) -> f64 {
        f64::from_bits(word ^ self.zero().to_bits())
    }

    /// The values of some words, padded to a length.
    pub(super) fn values(self, words: &[u64], len: usize) -> Vec<f64> {
        (0..len).map(|index| self.value(words.get(index).copied().unwrap_or(0))).collect()
    }

    /// The sum of some terms. They are added in pairs, so that rounding errors stay small.
    fn sum(self, mut terms: Vec<f64>) -> f64 {
        while terms.len() > 1 {
            terms = terms
                .chunks(2)
                .map(|pair| self.plus(pair[0], *pair.get(1).unwrap_or(&self.zero())))
                .collect();
        }
        terms.pop().unwrap_or(self.zero())
    }

    /// The sum of `a[T] * b[S - T]` over the subsets T of a set S that hold the elements `kept`.
    fn over_splits(self, a: &[f64], b: &[f64], set: usize, kept: usize) -> f64 {
        let free = set ^ kept;
        let parts = std::iter::successors(Some(free), |&part| (part > 0).then(|| (part - 1) & free));
        self.sum(parts.map(|part| self.times(a[kept | part], b[free ^ part])).collect())
    }

    /// Subset convolution, for arrays whose length is one power of two.
    pub fn convolve(self, a: &[f64], b: &[f64]) -> Vec<f64> {
        (0..a.len()).map(|set| self.over_splits(a, b, set, 0)).collect()
    }

    /// The subset convolution of `exponent` copies.
    pub fn power(self, a: &[f64], exponent: u64) -> Vec<f64> {
        let identity = (0..a.len()).map(|set| if set == 0 { self.one() } else { self.zero() }).collect();
        (0..exponent).fold(identity, |power: Vec<f64>, _| self.convolve(&power, a))
    }

    /// The sums over partitions. Each has one block with the set's lowest element.
    pub fn exp(self, a: &[f64]) -> Vec<f64> {
        let mut result = vec![self.one()];
        for set in 1..a.len() {
            result.push(self.over_splits(a, &result, set, 1 << set.trailing_zeros()));
        }
        result
    }

    /// The sums over binary trees. One child of the root has the set's lowest element.
    pub fn tree(self, a: &[f64]) -> Vec<f64> {
        let mut result = vec![self.zero(); a.len()];
        for set in 1..a.len() {
            let splits = self.over_splits(&result, &result, set, 1 << set.trailing_zeros());
            result[set] = if set.is_power_of_two() { a[set] } else { self.times(a[set], splits) };
        }
        result
    }

    pub(super) fn transform(self, op: &Op, a: &[u64]) -> Option<Vec<u64>> {
        let shape = Axes::covering(op, a.len())?;
        let mut words = a.to_vec();
        words.resize(shape.len(), 0);
        let scan = |line: &mut dyn Iterator<Item = &mut u64>| {
            let mut sum = self.zero();
            for word in line {
                sum = self.plus(sum, self.value(*word));
                *word = self.word(sum);
            }
        };
        for (axis, stride) in shape.digits() {
            match axis {
                Axis::Max(len) => for_lines(&mut words, len, stride, |line| scan(&mut line.iter_mut())),
                Axis::Min(len) => for_lines(&mut words, len, stride, |line| scan(&mut line.iter_mut().rev())),
                Axis::Same(_) => {}
                _ => return None,
            }
        }
        if matches!(op, Op::Or | Op::And | Op::Max(_) | Op::Min(_)) {
            words.truncate(a.len());
        }
        Some(words)
    }

    /// An entry for a test, which every type holds exactly, and so every total of 27. If `is_wide`, only 64 bits do.
    pub(super) fn entry(self, random: &mut Random, may_be_zero: bool, is_wide: bool) -> f64 {
        let (kind, drawn) = (random.below(16), random.below(1 << 18) as f64);
        match self.0 {
            _ if kind < 2 && may_be_zero => self.zero(),
            _ if kind == 2 => self.one(),
            Semiring::PlusTimes => drawn / f64::from(1 << 18),
            // They are close enough for every term to show in a sum.
            Semiring::LogSumExp => drawn / f64::from(1 << 15) - 4.0,
            _ => (drawn - f64::from(1 << 17)) * if is_wide { f64::from((1 << 30) - 1) } else { 1.0 },
        }
    }

    /// Whether a result in this type is the expected value, or as near to it as rounding allows.
    pub(super) fn agree(self, number: NumberType, found: f64, expected: f64) -> bool {
        let precision = if number == NumberType::F32 { f32::EPSILON.into() } else { f64::EPSILON };
        let scale = match self.0 {
            Semiring::PlusTimes => expected,
            Semiring::LogSumExp if expected.is_finite() => expected.abs().max(1.0),
            _ => 0.0,
        };
        found == expected || (found - expected).abs() <= TOLERANCE * precision * scale
    }
}
