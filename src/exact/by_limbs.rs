//! Sizes the limbs of a job on long integers. Limbs cost about as much as the integers have bits, while a prime for each
//! 30 bits costs the square of that.
//!
//! A linear job takes each limb alone. A product is one of polynomials in the limbs, so it takes each point of their
//! spectrum alone. Either way, the same job runs with one more dimension, which it leaves alone.

use super::bound::{AnswerBound, gain};
use super::job::{ExactJob, shape_of};
use super::method::wrapping_run;
use super::size::Size;
use super::survey::Magnitudes;
use crate::Result;
use crate::algebra::Axis;
use crate::plan::job::{ArrayTask, Job, Series, Task};
use crate::plan::method::{LimbRuns, Limbs};
use crate::plan::program::Reduction;
use crate::progress::Meter;

/// With shorter limbs, primes are as fast.
const SHORTEST_LIMB: f64 = 16.0;

/// The limbs of an entry fill whole vectors of this many, or else are a power of two.
const VECTOR_LIMBS: u64 = 8;

/// From this many primes a product is faster by limbs, which hold two to four times as many residues. A subset
/// convolution spends far more on each residue, and so needs more.
const MANY_PRIMES: u64 = 8;
const MANY_PRIMES_FOR_SUBSETS: u64 = 48;

/// A product of limbs takes up to this many primes, since `i128` holds what those tell apart.
const MOST_PRIMES: u32 = 4;

/// The bits of a prime with a long root, at a guess. The limbs are sized by it before the primes are sought.
const PRIME_BITS: f64 = 29.5;

impl ExactJob {
    /// The method by limbs, if the job has one and it is faster than primes.
    pub(super) fn by_limbs(&self, meter: &Meter) -> Result<Option<Limbs>> {
        let (job, axes) = (&self.shape.job, &self.shape.axes);
        let has_matrix = axes.iter().any(Axis::may_be_singular);
        let [a, b] = self.input_bits;
        let many_primes = if job.is_over_subsets() { MANY_PRIMES_FOR_SUBSETS } else { MANY_PRIMES };
        let takes_many = self.fewest_primes() >= many_primes && !has_matrix;
        match job.task {
            Task::Transform { inverse: true, .. } if has_matrix => Ok(None),
            Task::Transform { .. } | Task::Array(ArrayTask::Reduce(Reduction::Sum)) => {
                self.sums_of_limbs(meter)
            }
            Task::Convolve(_) | Task::Multiply if takes_many => self.products_of_limbs(&[a, b], meter),
            Task::Power(_, exponent @ 2..=3) | Task::Series(Series::Power(_, exponent @ 2..=3))
                if takes_many =>
            {
                self.products_of_limbs(&[a; 3][..exponent as usize], meter)
            }
            _ => Ok(None),
        }
    }

    fn sums_of_limbs(&self, meter: &Meter) -> Result<Option<Limbs>> {
        let shift = if self.shape.job.divides() { gain(&self.shape.axes).ilog2() } else { 0 };
        let bits = 63.0 - (self.growth(meter)? * Size::two_to(shift.into())).bits();
        if bits < SHORTEST_LIMB.max(shift.into()) {
            return Ok(None);
        }
        let needed = (self.input_bits[0] / bits).ceil() as u64;
        let count = needed.next_power_of_two().min(needed.next_multiple_of(VECTOR_LIMBS));
        let (job, lens) = self.with_limbs(count);
        // The limbs may pass the limit on entries.
        let Ok(shape) = shape_of(&job, &lens) else { return Ok(None) };
        let runs = LimbRuns::Sums { run: wrapping_run(&shape, 2), shift };
        Ok(Some(Limbs { bits: bits as u32, count, runs }))
    }

    /// Each term of the answer has a factor with each of these numbers of bits.
    fn products_of_limbs(&self, factor_bits: &[f64], meter: &Meter) -> Result<Option<Limbs>> {
        let (growth, factors) = (self.growth(meter)?, factor_bits.len() as f64);
        // For a given choice of limbs in all factors but the longest, that one has at most one to add to a place.
        let longest = factor_bits.iter().copied().fold(1.0, f64::max);
        let terms = |bits: f64| {
            let limbs = |own: f64| Size::of((own / bits).ceil().max(1.0));
            growth * factor_bits.iter().copied().map(limbs).product() / limbs(longest)
        };
        let sized_for = |primes: u32| {
            let room = f64::from(primes) * PRIME_BITS - terms(SHORTEST_LIMB).bits() - 3.0;
            let bits = (room / factors).floor().min(62.0);
            let places =
                factor_bits.iter().map(|own| (own / bits).ceil().max(1.0)).sum::<f64>() - factors + 1.0;
            (bits >= SHORTEST_LIMB).then(|| (primes, bits, (places as u64).next_power_of_two().max(2)))
        };
        let sizes = (2..=MOST_PRIMES).filter_map(sized_for);
        let Some((_, bits, count)) = sizes.min_by_key(|&(primes, _, count)| u64::from(primes) * count) else {
            return Ok(None);
        };
        let (job, lens) = self.with_limbs(count);
        // One bit is for the sign, and one lets a rounding join the residues.
        let needed_bits = (terms(bits) * Size::two_to(bits * factors)).bits() + 2.0;
        let primes = match self.primes_past(needed_bits, count, meter) {
            Ok(primes) => primes,
            Err(_) => return meter.poll().map(|()| None),
        };
        let fit_i128 = primes.iter().map(|&prime| Size::of(prime as f64)).product::<Size>().bits() < 127.0;
        let is_within_limits = shape_of(&job, &lens).is_ok();
        let runs = LimbRuns::Products { job, primes: primes.into() };
        Ok((fit_i128 && is_within_limits).then_some(Limbs { bits: bits as u32, count, runs }))
    }

    /// A bound on the answer, if no entry of an input is larger than 1.
    fn growth(&self, meter: &Meter) -> Result<Size> {
        let (line_len, sizes) = (self.shape.line_len(), self.shape.line_len().ilog2() as usize + 1);
        let by_size = if self.shape.job.is_over_subsets() { vec![Size::ONE; sizes] } else { Vec::new() };
        let ones = Magnitudes { sum: Size::of(line_len as f64), largest: Size::ONE, by_size };
        AnswerBound::new(&self.shape, &[ones], meter).map(|bound| bound.largest)
    }

    /// The job for all of its answer, with so many limbs in place of each entry, and the lengths of its inputs.
    fn with_limbs(&self, count: u64) -> (Job, Vec<u64>) {
        let (job, inputs) = (self.shape.job.without_top(), &self.shape.inputs);
        let (shapes, along) = match &job.shapes {
            Some(shapes) => (shapes.inputs.clone(), shapes.along.clone()),
            None => ([inputs[0], inputs[inputs.len() - 1]].map(|(rows, len)| vec![rows, len]), vec![-1]),
        };
        let [a, b] =
            shapes.map(|shape| shape.into_iter().chain([count]).map(|len| len as usize).collect::<Vec<_>>());
        // A dimension that counts from the end is now one further from it.
        let along: Vec<isize> =
            along.into_iter().map(|number| (number - i64::from(number < 0)) as isize).collect();
        (job.along_of(&a, &b, &along), self.shape.lens().map(|len| len.saturating_mul(count)).collect())
    }
}
