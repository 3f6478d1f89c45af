//! The linear-time look at its input that a series or a subset sum needs before it starts.

use super::job::{Job, Series};
use crate::Result;
use crate::algebra::Ring;
use crate::error::refuse;

/// Checks each row's constant term. For every function but exp, returns the second input of the series' program:
/// its derivatives there, of orders 0 to `bits`, in words of the modulus's width.
pub fn derivatives(
    job: &Job,
    series: &Series,
    constants: impl ExactSizeIterator<Item = u64>,
    bits: u32,
) -> Result<Option<Vec<u32>>> {
    let ring = Ring::new(job.modulus.get());
    let (rows, mut previous) = (constants.len(), None);
    let row_words = (bits as usize + 1) * ring.width as usize;
    let mut words = Vec::with_capacity(if *series == Series::Exp { 0 } else { rows * row_words });
    for (row, constant) in constants.enumerate() {
        let constant = u128::from(constant) % ring.modulus;
        if previous.replace(constant) == Some(constant) {
            words.extend_from_within(words.len().saturating_sub(row_words)..);
            continue;
        }
        let needed = match series {
            Series::Exp if constant != 0 => Some("A[0] = 0"),
            Series::Log if constant != 1 % ring.modulus => Some("A[0] = 1"),
            Series::Inverse if ring.invert(constant).is_none() => {
                Some("an A[0] that is coprime to the modulus")
            }
            _ => None,
        };
        if let Some(needed) = needed {
            let place = if rows > 1 { format!(" in row {}", row + 1) } else { String::new() };
            refuse!("{job} needs {needed}, but A[0] is {constant} modulo {}{place}", job.modulus);
        }
        for derivative in derivatives_at(&ring, series, constant, bits.into()) {
            words.extend((0..ring.width).map(|limb| (derivative >> (32 * limb)) as u32));
        }
    }
    Ok((*series != Series::Exp).then_some(words))
}

fn derivatives_at(ring: &Ring, series: &Series, point: u128, highest: u64) -> Vec<u128> {
    let reciprocal = || {
        let inverse = ring.invert(point).unwrap_or(0);
        (1..=i128::from(highest) + 1).scan(inverse, move |next, order| {
            Some(std::mem::replace(next, ring.mul(ring.mul(*next, inverse), ring.residue(-order))))
        })
    };
    match series {
        Series::Exp => Vec::new(),
        Series::Inverse => reciprocal().collect(),
        Series::Log => [0].into_iter().chain(reciprocal().take(highest as usize)).collect(),
        &Series::Power(exponent) => {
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
            // Horner's rule on every derivative at once: (x G + c)^(k) = x G^(k) + k G^(k - 1).
            let mut values = vec![0; highest as usize + 1];
            for &coefficient in polynomial.iter().rev() {
                for order in (0..values.len()).rev() {
                    let lower =
                        if order == 0 { coefficient.into() } else { order as u128 * values[order - 1] };
                    values[order] = (ring.mul(values[order], point) + lower) % ring.modulus;
                }
            }
            values
        }
    }
}

/// The bits in the largest total of a row of counts.
pub fn count_bits<W: Copy + Into<u64>>(counts: &[W], row_len: usize) -> Result<u32> {
    let totals =
        counts.chunks(row_len.max(1)).map(|row| row.iter().map(|&count| u128::from(count.into())).sum());
    let total: u128 = totals.max().unwrap_or(0);
    if total >> 64 != 0 {
        refuse!("subset-sums takes counts that total less than 2^64; these total {total}");
    }
    Ok(u128::BITS - total.leading_zeros())
}
