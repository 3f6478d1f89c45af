//! The forms in which a direct sum multiplies and adds. Each is chosen so that a product costs few instructions.

use std::f64::consts::LOG2_E;
use std::marker::PhantomData;

use fearless_simd::prelude::*;

use super::logarithms::{Real, at_least, exp, log, plus_logs_of_two, power_of_four};
use super::ordered::Least;
use super::plain::Element;
use super::{Isa, Ordered};

/// A vector of terms. Most kinds use only its first part.
pub type Term<S> = [<S as Simd>::u32s; 2];

/// The arithmetic of one form. A *lane* is a single term as it lies in a row, where `cpu/direct/coding.rs` puts it.
pub trait Terms: Copy + Sync {
    /// Anything as wide as a lane.
    type Lane: Element;
    /// The vectors of words in a [`Term`].
    const PARTS: usize = 1;
    /// Whether a sum rounds. Then short sums are made apart and joined, which is both faster and more accurate.
    const ROUNDS: bool = false;

    #[inline(always)]
    fn of_lanes<S: Isa>(_: S, lanes: S::u32s) -> Term<S> {
        [lanes; 2]
    }

    #[inline(always)]
    fn lanes<S: Isa>(_: S, term: Term<S>) -> S::u32s {
        term[0]
    }

    fn mul<S: Isa>(isa: S, x: Term<S>, y: Term<S>) -> Term<S>;
    fn add<S: Isa>(isa: S, product: Term<S>, sum: Term<S>) -> Term<S>;

    #[inline(always)]
    fn mul_add<S: Isa>(isa: S, x: Term<S>, y: Term<S>, sum: Term<S>) -> Term<S> {
        Self::add(isa, Self::mul(isa, x, y), sum)
    }

    /// The product of a sum and a weight, fit to be a factor in turn.
    #[inline(always)]
    fn weigh<S: Isa>(self, isa: S, sum: Term<S>, weight: Term<S>) -> Term<S> {
        Self::mul(isa, sum, weight)
    }
}

/// A vector with the same lane throughout.
#[inline(always)]
pub fn repeated<S: Isa, T: Terms>(isa: S, lane: u128) -> S::u32s {
    isa.repeat(&bytemuck::cast::<u128, [u32; 4]>(lane)[..T::Lane::WIDTH])
}

/// The least of the totals. A product is a plain sum, with no test for the zero, so integers need a stand-in for
/// infinity that is far from every finite value.
#[derive(Clone, Copy)]
pub struct LeastTotal<V> {
    /// The lane for the zero, as a factor.
    pub zero: u128,
    /// Sums from this lane up are the zero.
    pub limit: u128,
    /// What to add to a sum and a weight, so that the result has the offset of one factor and not of three.
    pub correction: u128,
    pub lane: PhantomData<V>,
}

impl<V: Ordered> Terms for LeastTotal<V> {
    type Lane = Least<V>;

    #[inline(always)]
    fn mul<S: Isa>(isa: S, x: Term<S>, y: Term<S>) -> Term<S> {
        [V::plus(isa, x[0], y[0]); 2]
    }

    #[inline(always)]
    fn add<S: Isa>(isa: S, product: Term<S>, sum: Term<S>) -> Term<S> {
        [V::least(isa, product[0], sum[0]); 2]
    }

    #[inline(always)]
    fn weigh<S: Isa>(self, isa: S, [sum, _]: Term<S>, [weight, _]: Term<S>) -> Term<S> {
        let (zero, limit) = (repeated::<S, Self>(isa, self.zero), repeated::<S, Self>(isa, self.limit));
        let total = V::plus(isa, V::plus(isa, sum, weight), repeated::<S, Self>(isa, self.correction));
        [V::if_less(isa, sum, limit, [V::if_less(isa, weight, zero, [total, zero]), zero]); 2]
    }
}

/// The least of the bottlenecks.
#[derive(Clone, Copy)]
pub struct LeastBottleneck<V>(pub PhantomData<V>);

impl<V: Ordered> Terms for LeastBottleneck<V> {
    type Lane = Least<V>;

    #[inline(always)]
    fn mul<S: Isa>(isa: S, x: Term<S>, y: Term<S>) -> Term<S> {
        [V::greatest(isa, x[0], y[0]); 2]
    }

    #[inline(always)]
    fn add<S: Isa>(isa: S, product: Term<S>, sum: Term<S>) -> Term<S> {
        [V::least(isa, product[0], sum[0]); 2]
    }
}

/// Ordinary sums of products.
#[derive(Clone, Copy)]
pub struct PlainFloats<F>(pub PhantomData<F>);

impl<F: Real> Terms for PlainFloats<F> {
    type Lane = Least<F>;
    const ROUNDS: bool = true;

    #[inline(always)]
    fn mul<S: Isa>(_: S, x: Term<S>, y: Term<S>) -> Term<S> {
        [F::words::<S>(F::of_words::<S>(x[0]) * F::of_words::<S>(y[0])); 2]
    }

    #[inline(always)]
    fn add<S: Isa>(isa: S, product: Term<S>, sum: Term<S>) -> Term<S> {
        [F::plus(isa, product[0], sum[0]); 2]
    }

    #[inline(always)]
    fn mul_add<S: Isa>(_: S, x: Term<S>, y: Term<S>, sum: Term<S>) -> Term<S> {
        [F::words::<S>(F::of_words::<S>(x[0]).mul_add(F::of_words::<S>(y[0]), F::of_words::<S>(sum[0]))); 2]
    }
}

/// Sums of exponentials. A lane x becomes a mantissa m and a whole exponent k with `e^x = m 4^k`, so nothing underflows.
///
/// The exponent is a float too, and is minus infinity for the zero. With the base 2, that of the largest x would overflow.
#[derive(Clone, Copy)]
pub struct Exponentials<F>(pub PhantomData<F>);

impl<F: Real> Exponentials<F> {
    /// An exponent that has overflowed stays finite, so that its sum with the zero's is still the zero's.
    #[inline(always)]
    fn factor<S: Isa>(isa: S, [mantissa, exponent]: Term<S>) -> Term<S> {
        [mantissa, F::least(isa, exponent, F::words::<S>(F::all(isa, F::LARGEST)))]
    }
}

impl<F: Real> Terms for Exponentials<F> {
    type Lane = Least<F>;
    const PARTS: usize = 2;
    const ROUNDS: bool = true;

    #[inline(always)]
    fn of_lanes<S: Isa>(isa: S, lanes: S::u32s) -> Term<S> {
        let x = F::of_words::<S>(lanes);
        let exponent = (x * F::all(isa, LOG2_E / 2.0)).round_ties_even();
        // Where x is too large to have a fraction, the rest is only the rounding of the exponent.
        let rest = at_least::<S, F>(isa, plus_logs_of_two::<S, F>(isa, x, exponent, -2.0), -1.0);
        let mantissa = exp::<S, F>(isa, rest.min(F::all(isa, 1.0)));
        Self::factor(isa, [F::words::<S>(mantissa), F::words::<S>(exponent)])
    }

    #[inline(always)]
    fn lanes<S: Isa>(isa: S, [mantissa, exponent]: Term<S>) -> S::u32s {
        let of_mantissa = log::<S, F>(isa, F::of_words::<S>(mantissa));
        F::words::<S>(plus_logs_of_two::<S, F>(isa, of_mantissa, F::of_words::<S>(exponent), 2.0))
    }

    #[inline(always)]
    fn mul<S: Isa>(isa: S, x: Term<S>, y: Term<S>) -> Term<S> {
        [F::words::<S>(F::of_words::<S>(x[0]) * F::of_words::<S>(y[0])), F::plus(isa, x[1], y[1])]
    }

    #[inline(always)]
    fn add<S: Isa>(isa: S, product: Term<S>, sum: Term<S>) -> Term<S> {
        let exponent = F::of_words::<S>(F::greatest(isa, product[1], sum[1]));
        let of_product = power_of_four::<S, F>(isa, F::of_words::<S>(product[1]) - exponent);
        let of_sum = power_of_four::<S, F>(isa, F::of_words::<S>(sum[1]) - exponent);
        let mantissa = F::of_words::<S>(sum[0]).mul_add(of_sum, F::of_words::<S>(product[0]) * of_product);
        [F::words::<S>(mantissa), F::words::<S>(exponent)]
    }

    #[inline(always)]
    fn weigh<S: Isa>(self, isa: S, sum: Term<S>, weight: Term<S>) -> Term<S> {
        Self::factor(isa, Self::mul(isa, Self::factor(isa, sum), weight))
    }
}
