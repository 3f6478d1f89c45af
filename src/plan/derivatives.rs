//! The derivatives of a series' function at a constant term, from which composition grows the whole series.

use num_bigint::BigInt;

use super::job::Series;
use crate::Result;
use crate::algebra::{Domain, NumberType, Ring, Semiring};
use crate::progress::Meter;

/// The derivatives of orders 0 to `highest`, or none if the series' program takes none. The point and the results are
/// the bits of entries.
pub fn derivatives_at(
    domain: &Domain,
    series: &Series,
    point: u128,
    highest: u64,
    meter: &Meter,
) -> Result<Vec<u128>> {
    match (domain, series) {
        (Domain::Residues(ring) | Domain::Integers(ring), _) => in_ring(ring, series, point, highest, meter),
        (&Domain::Floats { width }, _) => {
            let number = NumberType::float(width);
            let values = on_floats(series, number.float_of(point as u64), highest, meter)?;
            Ok(values.into_iter().map(|value| number.rounded(value).into()).collect())
        }
        (&Domain::Semiring(semiring, number), &Series::Power(_, exponent)) => Ok((0..=highest)
            .map(|order| of_semiring_power(semiring, number, point, exponent, order))
            .collect()),
        (Domain::Semiring(..) | Domain::PackedBits, _) => Ok(Vec::new()),
    }
}

fn in_ring(ring: &Ring, series: &Series, point: u128, highest: u64, meter: &Meter) -> Result<Vec<u128>> {
    let reciprocal = || {
        let inverse = ring.invert(point).unwrap_or(0);
        (1..=i128::from(highest) + 1).scan(inverse, move |next, order| {
            Some(std::mem::replace(next, ring.mul(ring.mul(*next, inverse), ring.residue(-order))))
        })
    };
    Ok(match series {
        Series::Exp | Series::Log | Series::Project(_) | Series::Tree => Vec::new(),
        Series::ComposeIntegers(_) | Series::ComposeFloats(_) => {
            unreachable!("a job that runs in a ring has residues for coefficients")
        }
        Series::Inverse => reciprocal().collect(),
        &Series::Power(_, exponent) => {
            let derivative = |falling: &mut u128, order: u64| {
                // Past the exponent, the falling factorial is zero.
                let rest = exponent.saturating_sub(order);
                let value = ring.mul(*falling, ring.pow(point, rest));
                *falling = ring.mul(*falling, rest.into());
                Some(value)
            };
            (0..=highest).scan(1, derivative).collect()
        }
        Series::Compose(polynomial) => {
            let coefficients = polynomial.iter().map(|&coefficient| coefficient.into());
            let step =
                |own, times: usize, lower| (ring.mul(own, point) + times as u128 * lower) % ring.modulus;
            by_horner(coefficients, highest, step, meter)?
        }
    })
}

fn on_floats(series: &Series, point: f64, highest: u64, meter: &Meter) -> Result<Vec<f64>> {
    let of_polynomial = |coefficients: Vec<f64>| {
        let step = |own: f64, times: usize, lower: f64| own * point + times as f64 * lower;
        by_horner(coefficients.into_iter(), highest, step, meter)
    };
    match series {
        Series::Exp | Series::Log | Series::Project(_) | Series::Tree => Ok(Vec::new()),
        // Its lowering on floats needs no higher order.
        Series::Inverse => Ok(vec![1.0 / point]),
        &Series::Power(_, exponent) => {
            Ok((0..=highest).map(|it| of_float_power(point, exponent, it)).collect())
        }
        Series::Compose(all) => of_polynomial(all.iter().map(|&whole| whole as f64).collect()),
        Series::ComposeIntegers(all) => of_polynomial(all.iter().map(nearest_float).collect()),
        Series::ComposeFloats(all) => of_polynomial(all.iter().map(|&bits| f64::from_bits(bits)).collect()),
    }
}

fn nearest_float(value: &BigInt) -> f64 {
    value.to_string().parse().expect("an integer's digits are a float's too")
}

/// Horner's rule on every derivative at once: `(x G + c)^(k) = x G^(k) + k G^(k - 1)`. The coefficients come with the
/// constant first, and `step(a, k, b)` is `x a + k b`.
fn by_horner<T: Copy + Default>(
    coefficients: impl DoubleEndedIterator<Item = T>,
    highest: u64,
    step: impl Fn(T, usize, T) -> T,
    meter: &Meter,
) -> Result<Vec<T>> {
    let mut values = vec![T::default(); highest as usize + 1];
    for (done, coefficient) in coefficients.rev().enumerate() {
        if (done + 1).is_multiple_of(1024) {
            meter.poll()?;
        }
        for order in (1..values.len()).rev() {
            values[order] = step(values[order], order, values[order - 1]);
        }
        values[0] = step(values[0], 1, coefficient);
    }
    Ok(values)
}

/// The factors `exponent`, `exponent - 1` and so on that a power's derivative of this order has.
fn falling_factors(exponent: u64, order: u64) -> impl Iterator<Item = f64> {
    (0..order).map(move |taken| (exponent - taken) as f64)
}

fn of_float_power(point: f64, exponent: u64, order: u64) -> f64 {
    let Some(rest) = exponent.checked_sub(order) else { return 0.0 };
    // As a float, a huge exponent would lose its parity.
    let sign = if point < 0.0 && rest % 2 == 1 { -1.0 } else { 1.0 };
    falling_factors(exponent, order)
        .fold(sign * point.abs().powf(rest as f64), |product, factor| product * factor)
}

/// The power `exponent - order` of the point, added to itself once for each way to choose the other factors in order.
fn of_semiring_power(semiring: Semiring, number: NumberType, point: u128, exponent: u64, order: u64) -> u128 {
    let [zero, one] = [0, 1].map(|constant| Domain::Semiring(semiring, number).stored(constant));
    let (point, rest) = match exponent.checked_sub(order) {
        Some(0) => (one, 1),
        Some(rest) if point != zero => (point, rest),
        _ => return zero,
    };
    if semiring.is_bottleneck() {
        return point;
    }
    if !number.is_float() {
        // The bound on the answer has made sure that this fits, so its low bits are all of it.
        return point.wrapping_mul(rest.into());
    }
    let log_of_count =
        if semiring.chooses() { 0.0 } else { falling_factors(exponent, order).map(f64::ln).sum() };
    number.rounded(number.float_of(point as u64) * rest as f64 + log_of_count).into()
}
