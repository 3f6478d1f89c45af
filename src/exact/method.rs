//! Chooses the moduli under which a job finds its integers.

use super::bound::{AnswerBound, gain, hadamard_bound};
use super::integers::{Integers, shortened};
use super::size::Size;
use super::slice::IntegerSlice;
use super::survey::Magnitudes;
use crate::algebra::number::lcm;
use crate::algebra::roots::primes_with_root;
use crate::algebra::{Axis, Domain, Matrix, NumberType, Ring};
use crate::error::refuse;
use crate::plan::job::{Job, Series, Task};
use crate::plan::lines::InputLines;
use crate::plan::request::Request;
use crate::plan::{product_order, too_few_primes};
use crate::progress::Meter;
use crate::setting::Setting;
use crate::{Error, Modulus, Norm, Op, Order, Result};

/// The most bits in an entry of an answer. One such entry takes minutes.
const MAX_BITS: f64 = (1 << 26) as f64;

/// A smaller prime is not worth a run of the job.
const LEAST_PRIME: u64 = 1 << 24;

/// The shapes of a job on integers, and the errors that don't depend on their values.
pub fn shape_of(job: &Job, lens: &[u64]) -> Result<Request> {
    Request::new(job, NumberType::I64, lens, 0)
}

/// What a job comes to in wrapping words, if they hold everything. Its transforms leave out any division.
pub fn in_any_words(job: &Job, shape: &Request, width: u64) -> Job {
    let job = job.modulo(Modulus::of_words(width));
    let has_matrix = shape.axes.iter().any(Axis::may_be_singular);
    match &job.task {
        Task::Transform { op, inverse } => {
            let inverse = *inverse && !has_matrix;
            let task = Task::Transform { op: op.clone(), inverse };
            Job { task, ..job }.norm(if inverse { Norm::Forward } else { Norm::Backward })
        }
        // A matrix is inverted under primes.
        _ if has_matrix => job.modulo(first_prime()),
        _ if shape.axes.iter().any(|axis| axis.root_order() > 2) => job,
        _ => Job { modulus: Modulus::NONE, ..job },
    }
}

fn first_prime() -> Modulus {
    primes_with_root(2).next().and_then(|prime| Modulus::new(prime).ok()).expect("there are primes")
}

/// A job without a modulus, on integers of known sizes.
pub struct ExactJob<'a> {
    pub job: &'a Job,
    pub shape: Request,
    bound: AnswerBound,
}

impl<'a> ExactJob<'a> {
    /// With several threads, this must run on a worker of their pool.
    pub fn new(job: &'a Job, inputs: &[IntegerSlice], threads: usize, meter: &Meter) -> Result<Self> {
        let lens: Vec<u64> = inputs.iter().map(|input| input.len() as u64).collect();
        let shape = shape_of(job, &lens)?;
        check_values(&shape, inputs[0])?;
        // Elsewhere, taking a row of several lines for one costs only a few bits.
        let grows_fast = matches!(job.task, Task::Series(_) | Task::SubsetSums(_))
            || matches!(job.task, Task::Power(_, 2..));
        let survey = |(index, &input)| match grows_fast && shape.dimensions.len() > 1 {
            true => Magnitudes::of_lines(&shape, index, input),
            false => Magnitudes::of(job, index, input, threads),
        };
        let magnitudes: Vec<Magnitudes> = inputs.iter().enumerate().map(survey).collect();
        Self::surveyed(job, shape, &magnitudes, meter)
    }

    /// For a job that takes any values.
    pub fn surveyed(job: &'a Job, shape: Request, inputs: &[Magnitudes], meter: &Meter) -> Result<Self> {
        let exact = Self { job, bound: AnswerBound::new(job, &shape, inputs, meter)?, shape };
        if exact.bits() > MAX_BITS {
            return Err(exact.too_large(format!("and the limit is 2^{} bits an entry", MAX_BITS.log2())));
        }
        Ok(exact)
    }

    /// Every entry of the answer is smaller than 2 to this power.
    pub fn bits(&self) -> f64 {
        self.bound.largest.bits()
    }

    pub fn too_large(&self, why: String) -> Error {
        let (job, bits, len) = (self.job, self.bits(), self.shape.output_len());
        Error::TooLarge(format!("{job} may give {len} integers of up to {bits} bits, {why}; use a modulus"))
    }

    #[cfg_attr(not(feature = "gpu"), allow(dead_code))]
    pub fn result_magnitudes(&self) -> Magnitudes {
        self.bound.magnitudes(self.shape.output_len())
    }

    /// For subset sums, as in a [`Request`].
    pub fn count_bits(&self) -> u32 {
        // The answer's bound is 2 to the total of the counts.
        if self.job.takes_counts() { (self.bits() as u64).ilog2() + 1 } else { 0 }
    }

    /// Gives an answer the shape of this job.
    pub fn label(&self, mut answer: Integers) -> Integers {
        answer.dimensions = self.shape.result_shape().into_iter().map(|len| len as usize).collect();
        answer.notes = Vec::new();
        answer
    }

    /// An `xor` transform that divides is one that doesn't, and then a division by 2 to this power. For other jobs it
    /// is 0.
    pub fn shift(&self) -> u32 {
        let only_xor = || self.shape.axes.iter().all(|axis| axis.wraps() || axis.is_left_alone());
        if self.job.divides() && only_xor() { gain(&self.shape.axes).ilog2() } else { 0 }
    }

    /// Whether the input can be had back from a result that has turned out to need fractions.
    pub fn can_undo(&self) -> bool {
        self.shift() == 0 || self.job.conventions.order == Order::Natural
    }

    /// The job in wrapping words of this width, if they hold its answer and no other method would be faster. Its
    /// result is in two's complement, and has yet to be [shifted](Self::shift).
    pub fn in_words(&self, width: u64) -> Option<Job> {
        let is_one_way = matches!(self.job.task, Task::Transform { .. }) && self.shift() == 0;
        let gain = if is_one_way { 1 } else { gain(&self.shape.axes) };
        let fits = (self.bound.largest * Size::of(gain as f64)).bits() < 32.0 * width as f64;
        let needs_primes = self.needs_a_root() || (self.bound.denominator.is_some() && self.shift() == 0);
        (fits && !needs_primes).then(|| in_any_words(self.job, &self.shape, width))
    }

    /// The same in the narrowest words, and their width.
    pub fn cheapest_words(&self) -> Option<(Job, u64)> {
        [1, 2].into_iter().find_map(|width| Some((self.in_words(width)?, width)))
    }

    /// The job in wrapping words of this width if they hold its answer, however slowly. It needs no shift.
    pub fn in_one_run(&self, width: u64) -> Option<Job> {
        let fits = self.bits() < 32.0 * width as f64 && self.bound.denominator.is_none();
        fits.then(|| self.in_words(width).unwrap_or_else(|| self.job.modulo(Modulus::of_words(width))))
    }

    fn needs_a_root(&self) -> bool {
        // Finding the order is a good part of a tiny job.
        let may_need =
            self.job.op() == Some(&Op::Poly) || self.shape.axes.iter().any(|axis| axis.root_order() > 2);
        may_need && self.root_order() > 2
    }

    /// The root that saves the job from finding its products under further primes.
    fn root_order(&self) -> u64 {
        match self.job.op() {
            Some(Op::Poly) if self.shape.work_len > 2 => {
                product_order(self.shape.work_len.next_power_of_two())
            }
            _ => {
                let axes = || self.shape.axes.iter();
                let joined: u64 = axes().filter(|axis| axis.truncates()).map(Axis::len).product();
                let orders = axes().map(Axis::root_order).chain([(2 * joined - 1).next_power_of_two()]);
                orders.fold(2, |order, own| lcm(order, product_order(own)))
            }
        }
    }

    /// The bits that the product of the primes must pass: a sign, and enough to [tell fractions](Self::check_whole).
    fn needed_bits(&self) -> f64 {
        self.bits() + 1.0 + self.bound.denominator.map_or(0.0, |denominator| denominator.bits() + 1.0)
    }

    /// No fewer will do.
    pub fn fewest_primes(&self) -> u64 {
        (self.needed_bits() / 32.0) as u64 + 1
    }

    pub fn primes(&self, meter: &Meter) -> Result<Vec<u64>> {
        self.primes_with_root(2, meter)
    }

    /// All of them have a root of the order that is `needed`, and as many as can have the job's own too.
    pub fn primes_with_root(&self, needed: u64, meter: &Meter) -> Result<Vec<u64>> {
        let order = lcm(self.root_order(), needed);
        let rootless = primes_with_root(needed).filter(|prime| prime % order != 1);
        let mut candidates = primes_with_root(order).filter(|&prime| prime > LEAST_PRIME).chain(rootless);
        let mut matrices: Vec<Inverted> = match self.bound.denominator {
            Some(_) => self.shape.axes.iter().filter_map(Axis::matrix).map(Inverted::new).collect(),
            None => Vec::new(),
        };
        matrices.dedup_by_key(|it| it.matrix);
        let (mut primes, mut bits) = (Vec::new(), 0.0);
        while bits <= self.needed_bits() + 0.5 {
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

    pub fn may_give_fractions(&self) -> bool {
        self.bound.denominator.is_some()
    }

    /// Refuses an answer from [`primes`](Self::primes), or part of one, that stands for fractions.
    ///
    /// Small integers and the true answer have the same residues. Clearing its denominators leaves both below half the
    /// primes' product, so then they are equal.
    pub fn check_whole(&self, answer: &Integers, meter: &Meter) -> Result<()> {
        let is_whole = !self.may_give_fractions() || answer.all_within(self.bits(), meter)?;
        if is_whole { Ok(()) } else { Err(self.fractions()) }
    }

    pub fn fractions(&self) -> Error {
        Error::Invalid(format!("{} gives fractions on these integers; use {}", self.job, Setting::Floats))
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

/// Checks a series' constant terms, and the counts of subset sums.
fn check_values(shape: &Request, input: IntegerSlice) -> Result<()> {
    let job = &shape.job;
    let (needed, allowed): (_, &[i128]) = match job.task {
        Task::Series(Series::Exp) => ("A[0] = 0", &[0]),
        Task::Series(Series::Log) => ("A[0] = 1", &[1]),
        Task::Series(Series::Inverse) => ("an invertible A[0], so 1 or -1", &[1, -1]),
        Task::SubsetSums(_) => {
            let is_negative = |index: &usize| input.get(*index).sign() == num_bigint::Sign::Minus;
            if let Some(index) = (0..input.len()).find(is_negative) {
                refuse!(
                    "{job} takes counts of 0 or more, but entry {index} is {}",
                    shortened(&input.get(index))
                );
            }
            return Ok(());
        }
        _ => return Ok(()),
    };
    let is_wrong =
        |&(_, start): &(usize, usize)| input.small(start).is_none_or(|constant| !allowed.contains(&constant));
    if let Some((row, start)) = InputLines::new(shape, 0).starts().enumerate().find(is_wrong) {
        let place = if shape.lines() > 1 { format!(" in row {}", row + 1) } else { String::new() };
        refuse!("{job} needs {needed}, but A[0] is {}{place}", shortened(&input.get(start)));
    }
    Ok(())
}
