//! Finds primes under which a job's residues determine its integers.

use super::bound::hadamard_bound;
use super::job::ExactJob;
use super::size::Size;
use crate::algebra::number::lcm;
use crate::algebra::roots::primes_with_root;
use crate::algebra::{Axis, Domain, Matrix, Ring};
use crate::error::refuse;
use crate::plan::job::Task;
use crate::plan::{is_split_unevenly, product_order, too_few_primes};
use crate::progress::Meter;
use crate::{Op, Result};

/// A smaller prime is not worth a run of the job.
const LEAST_PRIME: u64 = 1 << 24;

impl ExactJob {
    /// The order of the root of unity that saves the job from finding its products under further primes. It is 2 if
    /// the job needs no root.
    pub(super) fn root_order(&self) -> u64 {
        let shape = &self.shape;
        if shape.job.op() == Some(&Op::Poly) && shape.work_len > 2 {
            return product_order(shape.work_len.next_power_of_two());
        }
        if let (Task::Convolve(_), [axis]) = (&shape.job.task, &shape.axes[..])
            && axis.wraps()
            && is_split_unevenly(axis.len())
        {
            // Alone, such an axis is faster as a product of polynomials.
            return product_order((2 * axis.len()).next_power_of_two());
        }
        // Truncating axes are joined into one cycle, which must not wrap.
        let joined: u64 = shape.axes.iter().filter(|axis| axis.truncates()).map(Axis::len).product();
        let orders = shape.axes.iter().map(Axis::root_order).chain([(2 * joined - 1).next_power_of_two()]);
        orders.filter(|&order| order > 2).map(product_order).fold(2, lcm)
    }

    /// The bits that the product of the primes must pass: a sign, and enough to [tell fractions](Self::check_whole).
    fn needed_bits(&self) -> f64 {
        self.bits() + 1.0 + self.bound.denominator.map_or(0.0, |denominator| denominator.bits() + 1.0)
    }

    /// A lower bound on the number of [primes](Self::primes), which is found at once.
    pub(super) fn fewest_primes(&self) -> u64 {
        (self.needed_bits() / 32.0) as u64 + 1
    }

    /// All of them have a root of the order that is `needed`, and as many as can have the job's own too.
    pub(super) fn primes(&self, needed: u64, meter: &Meter) -> Result<Vec<u64>> {
        self.primes_past(self.needed_bits(), needed, meter)
    }

    /// The same, until their product has more than so many bits.
    pub(super) fn primes_past(&self, needed_bits: f64, needed: u64, meter: &Meter) -> Result<Vec<u64>> {
        let order = lcm(self.root_order(), needed);
        let rootless = primes_with_root(needed).filter(|prime| prime % order != 1);
        let mut candidates = primes_with_root(order).filter(|&prime| prime > LEAST_PRIME).chain(rootless);
        let mut matrices: Vec<Inverted> = match self.bound.denominator {
            Some(_) => self.shape.axes.iter().filter_map(Axis::matrix).map(Inverted::new).collect(),
            None => Vec::new(),
        };
        matrices.dedup_by_key(|it| it.matrix);
        let (mut primes, mut bits) = (Vec::new(), 0.0);
        while bits <= needed_bits + 0.5 {
            meter.poll()?;
            let prime = candidates.next().ok_or_else(|| too_few_primes(needed))?;
            if matrices
                .iter_mut()
                .try_fold(true, |all, it| it.has_inverse(prime, meter).map(|has| all && has))?
            {
                primes.push(prime);
                bits += (prime as f64).log2();
            }
        }
        Ok(primes)
    }
}

/// A matrix that must have an inverse under each prime.
struct Inverted<'a> {
    matrix: &'a Matrix,
    /// The product of the primes that divide its determinant.
    divisors: Size,
    failures: u64,
}

impl<'a> Inverted<'a> {
    fn new(matrix: &'a Matrix) -> Self {
        Self { matrix, divisors: Size::ONE, failures: 0 }
    }

    fn has_inverse(&mut self, prime: u64, meter: &Meter) -> Result<bool> {
        if self.matrix.inverse_if_any(Ring::new(prime.into()).into(), meter)?.is_some() {
            return Ok(true);
        }
        self.divisors = self.divisors * Size::of(prime as f64);
        self.failures += 1;
        // For a large matrix, enough primes to be sure would take hours. Then floats have the last word.
        let has_tried_enough = self.failures > 1 + (1 << 26) / (self.matrix.size() as u64).pow(3);
        if self.divisors > hadamard_bound(self.matrix).with_margin()
            || (has_tried_enough && self.matrix.inverse_if_any(Domain::F64, meter)?.is_none())
        {
            refuse!("the matrix has no inverse: its determinant is 0. Only its forward transform exists");
        }
        Ok(false)
    }
}
