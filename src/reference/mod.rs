//! The plain reference for every job, which the tests and `kronvolve check` compare the engines with.
//!
//! It shares no arithmetic with them: every product is a `u128` and a `%`. Each function takes any words as
//! their residues and pads as the engines do. It returns `None` where the job has no answer.

mod adding;
mod along;
mod arrays;
mod axes;
mod case;
mod catalogue;
mod cyclic;
mod lines;
mod random;
mod residues;
mod semirings;
mod series;
mod task;
#[cfg(test)]
mod tests;

pub use along::Along;
pub use case::Case;
pub use catalogue::{array_catalogue, catalogue, checked_cases, plain_catalogue, semiring_catalogue};
pub use random::Random;
pub use semirings::InSemiring;
pub use series::{compose, exp, inverse, log, project};
pub use task::Task;

use crate::{Modulus, Norm, Op, Order, Semiring};
use axes::{Axes, Axis};
use residues::Residues;

/// A transform's order, scale and root, and a job's semiring, in the open. A root must suit the op.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is the method of `Job` with the same name")]
pub struct Conventions {
    pub order: Order,
    pub norm: Norm,
    pub root: Option<u64>,
    /// With one, even plus-times, words are those of [`InSemiring`] and not residues.
    pub semiring: Option<Semiring>,
}

/// The forward transform.
pub fn transform(op: &Op, a: &[u64], modulus: Modulus) -> Option<Vec<u64>> {
    directed_transform(op, a, modulus, Conventions::default(), false)
}

/// The inverse transform, which carries the 1/N.
pub fn inverse_transform(op: &Op, a: &[u64], modulus: Modulus) -> Option<Vec<u64>> {
    directed_transform(op, a, modulus, Conventions::default(), true)
}

fn directed_transform(
    op: &Op,
    a: &[u64],
    modulus: Modulus,
    how: Conventions,
    backward: bool,
) -> Option<Vec<u64>> {
    let (ring, shape) = (Residues::from(modulus), Axes::covering(op, a.len())?);
    let len = if matches!(op, Op::Or | Op::And | Op::Max(_) | Op::Min(_)) { a.len() } else { shape.len() };
    let natural = natural_indices(op, how.order, len)?;
    let mut values = ring.padded(a, shape.len());
    if backward {
        natural.iter().zip(ring.padded(a, len)).for_each(|(&index, value)| values[index] = value);
    }
    for (axis, stride) in shape.digits() {
        axis.transform(&mut values, stride, ring, how.root, backward)?;
    }
    let gain = shape.digits().filter_map(|(axis, stride)| axis.cycle(stride)).map(|cycle| cycle.len as u64);
    let scale = match (how.norm, backward) {
        (Norm::Ortho, _) => return None,
        (Norm::Backward, true) | (Norm::Forward, false) => ring.invert(gain.product())?,
        _ => 1,
    };
    let origin = |place: usize| if backward { place } else { natural[place] };
    Some((0..len).map(|place| ring.mul(values[origin(place)], scale)).collect())
}

/// For each place in a spectrum of this order, its index in the natural one.
fn natural_indices(op: &Op, order: Order, len: usize) -> Option<Vec<usize>> {
    let reversed = |index: usize| (0..len.ilog2()).fold(0, |high, bit| 2 * high + (index >> bit & 1));
    let is_xor = |op: &Op| matches!(op, Op::Xor | Op::Add(2));
    let only_xor = if let Op::Digits(ops) = op { ops.iter().all(is_xor) } else { is_xor(op) };
    match order {
        Order::Natural => Some((0..len).collect()),
        Order::Reversed => len.is_power_of_two().then(|| (0..len).map(reversed).collect()),
        Order::Sequency => {
            only_xor.then(|| (0..len).map(|changes| reversed(changes ^ changes >> 1)).collect())
        }
    }
}

/// `c[t]`, the sum of `a[i] * b[j]` over all i and j that `op` combines into t.
pub fn convolve(op: &Op, a: &[u64], b: &[u64], modulus: Modulus) -> Option<Vec<u64>> {
    let (ring, longer) = (Residues::from(modulus), a.len().max(b.len()));
    match op {
        Op::Subset => {
            let len = longer.next_power_of_two();
            Some(series::product(&ring.padded(a, len), &ring.padded(b, len), ring))
        }
        Op::Poly => {
            let len = a.len() + b.len() - 1;
            let mut product = convolve(&Op::Add(len.next_power_of_two().max(2) as u64), a, b, modulus)?;
            product.truncate(len);
            Some(product)
        }
        _ => {
            let shape = Axes::covering(op, longer)?;
            let (mut a, mut b) = (ring.padded(a, shape.len()), ring.padded(b, shape.len()));
            let others = || shape.digits().filter(|(axis, _)| !axis.adds());
            for (axis, stride) in others() {
                axis.transform(&mut a, stride, ring, None, false)?;
                axis.transform(&mut b, stride, ring, None, false)?;
            }
            let axes: Vec<Axis> = shape.digits().map(|(axis, _)| axis).collect();
            let mut product = adding::product(&axes, &a, &b, ring);
            for (axis, stride) in others() {
                axis.transform(&mut product, stride, ring, None, true)?;
            }
            Some(product)
        }
    }
}

/// `a[i] * b[i]`.
pub fn multiply(a: &[u64], b: &[u64], modulus: Modulus) -> Option<Vec<u64>> {
    let ring = Residues::from(modulus);
    (a.len() == b.len()).then(|| a.iter().zip(b).map(|(&x, &y)| ring.mul(x, y)).collect())
}

/// The convolution of `exponent` copies of `a`.
pub fn power(op: &Op, a: &[u64], exponent: u64, modulus: Modulus) -> Option<Vec<u64>> {
    let ring = Residues::from(modulus);
    let mut result = match op {
        Op::Poly => ring.padded(&[1], 1),
        Op::Subset => ring.padded(&[1], a.len().next_power_of_two()),
        _ => Axes::covering(op, a.len())?.identity(ring)?,
    };
    if let Some(spectrum) = transform(op, &ring.padded(a, result.len()), modulus) {
        let raised: Vec<u64> = spectrum.iter().map(|&x| ring.pow(x, exponent)).collect();
        if let Some(result) = inverse_transform(op, &raised, modulus) {
            return Some(result);
        }
    }
    for bit in falling_bits(exponent) {
        result = convolve(op, &result, &result, modulus)?;
        if exponent >> bit & 1 == 1 {
            result = convolve(op, &result, a, modulus)?;
        }
    }
    Some(result)
}

/// The product over v of `(1 + x^v)^counts[v]`.
pub fn subset_sums(op: &Op, counts: &[u64], modulus: Modulus) -> Option<Vec<u64>> {
    let (ring, shape) = (Residues::from(modulus), Axes::covering(op, counts.len())?);
    if !shape.digits().all(|(axis, _)| matches!(axis, Axis::Add(_))) {
        return None;
    }
    let mut result = shape.identity(ring)?;
    for bit in falling_bits(*counts.iter().max()?) {
        result = convolve(op, &result, &result, modulus)?;
        for item in (0..counts.len()).filter(|&item| counts[item] >> bit & 1 == 1) {
            for (index, ways) in result.clone().into_iter().enumerate() {
                let sum = shape.add(index, item);
                result[sum] = ring.add(result[sum], ways);
            }
        }
    }
    Some(result)
}

fn falling_bits(value: u64) -> impl Iterator<Item = u32> {
    (0..u64::BITS - value.leading_zeros()).rev()
}
