//! Exponentials and logarithms of whole vectors, and the semiring whose sum is `log(e^x + e^y)`.

use std::f64::consts::{LN_2, LOG2_E, SQRT_2};

use fearless_simd::prelude::*;

use super::fitted::Fitted;
use super::plain::Element;
use super::{Isa, Ordered, unrolled};

/// A float type, with what the functions here need to know of it.
pub trait Real: Ordered {
    type Vector<S: Isa>: SimdFloat<S>;
    /// The bits after the point.
    const PLACES: u32;
    /// The exponent of 1, as it is stored.
    const BIAS: f64;
    const LARGEST: f64;
    /// log 2 in two positive parts. The first ends in so many zeros that its product with an exponent is exact.
    const LOG_OF_TWO: [f64; 2];

    fn of_words<S: Isa>(words: S::u32s) -> Self::Vector<S>;
    fn words<S: Isa>(vector: Self::Vector<S>) -> S::u32s;
    fn all<S: Isa>(isa: S, value: f64) -> Self::Vector<S>;
}

macro_rules! real {
    ($type:ty, $vector:ident, $log_of_two:expr) => {
        impl Real for $type {
            type Vector<S: Isa> = S::$vector;
            const PLACES: u32 = <$type>::MANTISSA_DIGITS - 1;
            const BIAS: f64 = (<$type>::MAX_EXP - 1) as f64;
            const LARGEST: f64 = <$type>::MAX as f64;
            const LOG_OF_TWO: [f64; 2] = $log_of_two;

            #[inline(always)]
            fn of_words<S: Isa>(words: S::u32s) -> S::$vector {
                words.bitcast()
            }
            #[inline(always)]
            fn words<S: Isa>(vector: S::$vector) -> S::u32s {
                vector.bitcast()
            }
            #[inline(always)]
            fn all<S: Isa>(isa: S, value: f64) -> S::$vector {
                S::$vector::splat(isa, value as $type)
            }
        }
    };
}

real!(f32, f32s, [0.693_145_751_953_125, 1.428_606_820_309_417_3e-6]);
real!(f64, f64s, [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10]);

/// The greater of a vector and a constant. A NaN becomes the constant.
#[inline(always)]
pub fn at_least<S: Isa, F: Real>(isa: S, x: F::Vector<S>, floor: f64) -> F::Vector<S> {
    F::of_words::<S>(F::greatest(isa, F::words::<S>(x), F::words::<S>(F::all(isa, floor))))
}

/// Adding this to a float leaves it, rounded to a whole number, in the lowest bits.
const fn rounder<F: Real>() -> f64 {
    (1u64 << F::PLACES) as f64
}

/// 2 to a power, given the power plus the bias in the lowest bits. If those are 0, so is the result.
#[inline(always)]
fn from_low_bits<S: Isa, F: Real>(rounded: F::Vector<S>) -> F::Vector<S> {
    F::Vector::<S>::from_bits(rounded.to_bits() << F::PLACES)
}

/// 4 to a whole power of at most 0. Where that would underflow, or the power is NaN, it is 0.
#[inline(always)]
pub fn power_of_four<S: Isa, F: Real>(isa: S, power: F::Vector<S>) -> F::Vector<S> {
    // Half the rounder leaves twice the power in the lowest bits.
    let raised = at_least::<S, F>(isa, power, -F::BIAS / 2.0) + F::all(isa, (rounder::<F>() + F::BIAS) / 2.0);
    from_low_bits::<S, F>(raised)
}

/// `x + times * factor * log 2`, where `times` is a whole number and `factor` is a power of two, of either sign.
#[inline(always)]
pub fn plus_logs_of_two<S: Isa, F: Real>(
    isa: S,
    x: F::Vector<S>,
    times: F::Vector<S>,
    factor: f64,
) -> F::Vector<S> {
    let [high, low] = F::LOG_OF_TWO;
    times.mul_add(F::all(isa, factor * low), times.mul_add(F::all(isa, factor * high), x))
}

/// The value of a polynomial. Estrin's scheme keeps its chain of dependent steps short.
#[inline(always)]
fn polynomial<S: Isa, F: Real>(
    isa: S,
    &Fitted { ref coefficients, count }: &Fitted,
    x: F::Vector<S>,
) -> F::Vector<S> {
    macro_rules! joined {
        ($first:expr, $half:expr, $power:expr, $low:expr, $high:expr) => {
            if $first + $half < count { $high.mul_add($power, $low) } else { $low }
        };
    }
    let (square, fourth) = (x * x, x * x * (x * x));
    macro_rules! two {
        ($first:expr) => {
            joined!($first, 1, x, F::all(isa, coefficients[$first]), F::all(isa, coefficients[$first + 1]))
        };
    }
    macro_rules! four {
        ($first:expr) => {
            joined!($first, 2, square, two!($first), two!($first + 2))
        };
    }
    let (low, high) = (joined!(0, 4, fourth, four!(0), four!(4)), joined!(8, 4, fourth, four!(8), four!(12)));
    joined!(0, 8, fourth * fourth, low, high)
}

/// e^x for an x that does not overflow it. Where it would underflow, or x is NaN, it is 0.
#[inline(always)]
pub fn exp<S: Isa, F: Real>(isa: S, x: F::Vector<S>) -> F::Vector<S> {
    exp_of_reduced::<S, F>(isa, reduced_for_exp::<S, F>(isa, x))
}

/// A rest and a power of two, whose product with `e^rest` is e^x.
#[inline(always)]
fn reduced_for_exp<S: Isa, F: Real>(isa: S, x: F::Vector<S>) -> [F::Vector<S>; 2] {
    let (x, shift) = (at_least::<S, F>(isa, x, -F::BIAS * LN_2), F::all(isa, rounder::<F>() + F::BIAS));
    let rounded = x.mul_add(F::all(isa, LOG2_E), shift);
    [plus_logs_of_two::<S, F>(isa, x, rounded - shift, -1.0), from_low_bits::<S, F>(rounded)]
}

#[inline(always)]
fn exp_of_reduced<S: Isa, F: Real>(isa: S, [rest, power]: [F::Vector<S>; 2]) -> F::Vector<S> {
    polynomial::<S, F>(isa, &const { Fitted::exp(F::PLACES) }, rest).mul_add(rest * power, power)
}

/// For t from 0 to 1, the z and h with `log(1 + t) = 2 atanh(z) + h log 2`.
#[inline(always)]
fn reduced_for_log<S: Isa, F: Real>(isa: S, t: F::Vector<S>) -> [F::Vector<S>; 2] {
    // Past the root of 2, this takes the logarithm of half as much. Either way z is within 0.172 of 0.
    let is_halved = t.simd_gt(F::all(isa, SQRT_2 - 1.0));
    let halvings = is_halved.select(F::all(isa, 1.0), F::all(isa, 0.0));
    [(t - halvings) / (t + halvings + F::all(isa, 2.0)), halvings]
}

#[inline(always)]
fn log_of_reduced<S: Isa, F: Real>(isa: S, [z, halvings]: [F::Vector<S>; 2]) -> F::Vector<S> {
    // A smaller z changes nothing in the series, and its powers would underflow, which is slow on some processors.
    let size = at_least::<S, F>(isa, z.abs(), 1.0 / (1u64 << (F::PLACES / 2 + 3)) as f64);
    let series = polynomial::<S, F>(isa, &const { Fitted::atanh(F::PLACES) }, size * size);
    z.mul_add(series, halvings * F::all(isa, LN_2))
}

/// The logarithm of a positive float that is not subnormal. That of 0 is some finite number.
#[inline(always)]
pub fn log<S: Isa, F: Real>(isa: S, x: F::Vector<S>) -> F::Vector<S> {
    let (one, stored) = (F::all(isa, 1.0), x.to_bits() >> F::PLACES);
    let mantissa = F::Vector::<S>::from_bits((x.to_bits() - (stored << F::PLACES)) | one.to_bits());
    let raised = F::Vector::<S>::from_bits(stored | F::all(isa, rounder::<F>()).to_bits());
    let exponent = raised - F::all(isa, rounder::<F>() + F::BIAS);
    exponent * F::all(isa, LN_2) + log_of_reduced::<S, F>(isa, reduced_for_log::<S, F>(isa, mantissa - one))
}

/// Entries whose sum is `log(e^x + e^y)`.
#[derive(Clone, Copy)]
pub struct LogSum<F>(F);

impl<F: Real> LogSum<F> {
    /// It takes each stage for all the sums before the next, so that a processor finds independent steps close together.
    #[inline(always)]
    fn sums<S: Isa, const N: usize>(isa: S, x: [S::u32s; N], y: [S::u32s; N]) -> [S::u32s; N] {
        let (mut larger, mut sums) = ([F::all(isa, 0.0); N], x);
        let (mut ratios, mut reduced) = (larger, [[larger[0]; 2]; N]);
        unrolled!(index < N => {
            let (x, y) = (F::of_words::<S>(x[index]), F::of_words::<S>(y[index]));
            // The gap between equal infinities is NaN, whose exponential here is 0.
            (larger[index], reduced[index]) = (x.max(y), reduced_for_exp::<S, F>(isa, -(x - y).abs()));
        });
        unrolled!(index < N => ratios[index] = exp_of_reduced::<S, F>(isa, reduced[index]));
        unrolled!(index < N => reduced[index] = reduced_for_log::<S, F>(isa, ratios[index]));
        unrolled!(index < N => sums[index] = F::words::<S>(larger[index] + log_of_reduced::<S, F>(isa, reduced[index])));
        sums
    }
}

impl<F: Real> Element for LogSum<F> {
    const HAS_SLOW_SUM: bool = true;

    #[inline(always)]
    fn add<S: Isa>(isa: S, x: S::u32s, y: S::u32s) -> S::u32s {
        Self::sums(isa, [x], [y])[0]
    }

    #[inline(always)]
    fn add_four<S: Isa>(isa: S, x: [S::u32s; 4], y: [S::u32s; 4]) -> [S::u32s; 4] {
        Self::sums(isa, x, y)
    }
}
