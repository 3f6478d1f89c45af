//! A job on integers whose sizes are known.

use std::fmt;
use std::sync::Arc;

use super::bound::AnswerBound;
use super::crt::Crt;
use super::integers::{Integers, shortened};
use super::size::Size;
use super::slice::{IntegerSlice, Reducer};
use super::survey::Magnitudes;
use crate::algebra::NumberType;
use crate::error::refuse;
use crate::plan::job::{Job, Series, Task};
use crate::plan::lines::InputLines;
use crate::plan::method::{LimbRuns, Limbs, too_large};
use crate::plan::offered::takes_floats;
use crate::plan::request::Request;
#[cfg(feature = "gpu")]
use crate::plan::top::INDEX_BITS;
use crate::progress::Meter;
use crate::setting::Setting;
use crate::setting::Term::InputA;
use crate::{Error, Result};

/// The most bits in an entry of an answer. One such entry takes minutes.
const MAX_BITS: f64 = (1 << 26) as f64;

/// The shapes of a job on integers, and the errors that don't depend on their values.
pub fn shape_of(job: &Job, lens: &[u64]) -> Result<Arc<Request>> {
    Request::new(job, NumberType::I64, lens, 0).map(Arc::new)
}

/// A job without a modulus, with a bound on its answer.
#[derive(Debug)]
pub struct ExactJob {
    pub shape: Arc<Request>,
    pub(super) bound: AnswerBound,
    /// No row of A has a larger sum of absolute values.
    pub(super) sum_of_a: Size,
    /// The entries of A, and those of B, are smaller than 2 to these powers.
    pub input_bits: [f64; 2],
}

impl ExactJob {
    /// Checks and surveys the inputs. With several threads, this must run on a worker of their pool.
    pub fn new(shape: Arc<Request>, inputs: &[IntegerSlice], threads: usize, meter: &Meter) -> Result<Self> {
        let job = &shape.job;
        check_values(&shape, inputs[0])?;
        // Elsewhere, taking a row of several lines for one costs only a few bits.
        let grows_fast = matches!(job.task, Task::Series(_) | Task::SubsetSums(_) | Task::Power(_, 2..));
        let survey = |(index, &input)| match grows_fast && shape.dimensions.len() > 1 {
            true => Magnitudes::of_lines(&shape, index, input),
            false => Magnitudes::of(job, index, input, threads),
        };
        let magnitudes: Vec<Magnitudes> = inputs.iter().enumerate().map(survey).collect();
        Self::surveyed(shape, &magnitudes, meter)
    }

    /// For inputs that have been surveyed already, and a job that takes any values.
    pub fn surveyed(shape: Arc<Request>, inputs: &[Magnitudes], meter: &Meter) -> Result<Self> {
        let input_bits = [&inputs[0], &inputs[inputs.len() - 1]].map(|input| input.largest.bits());
        let bound = AnswerBound::new(&shape, inputs, meter)?;
        let exact = Self { bound, sum_of_a: inputs[0].sum, input_bits, shape };
        if exact.bits() > MAX_BITS {
            return Err(exact.too_large(format_args!("and the limit is 2^{} bits an entry", MAX_BITS.log2())));
        }
        Ok(exact)
    }

    /// Every entry of the answer is smaller than 2 to this power.
    pub fn bits(&self) -> f64 {
        self.bound.largest.bits()
    }

    pub fn too_large(&self, why: fmt::Arguments) -> Error {
        too_large(&self.shape, self.bits(), why)
    }

    /// What is known of the answer as an input of another job.
    #[cfg(feature = "gpu")]
    pub fn result_magnitudes(&self) -> Magnitudes {
        let index_part = self.shape.job.top.map_or(Size::ZERO, |_| Size::two_to(INDEX_BITS.into()));
        let largest = self.bound.largest.max(index_part).with_margin();
        Magnitudes { sum: largest * Size::of(self.shape.output_len() as f64), largest, by_size: Vec::new() }
    }

    /// The bytes that it takes to hold the answer in RAM, as its residues under so many primes.
    pub fn residue_bytes(&self, inputs: &[IntegerSlice], primes: u64) -> u64 {
        let words = self.shape.whole_len() + inputs.iter().copied().map(Reducer::words_a_prime).sum::<u64>();
        primes.saturating_mul(4 * words).saturating_add(Crt::bytes(primes))
    }

    /// The most words that a method by limbs holds, for each entry of the answer.
    pub fn limb_words(&self, limbs: &Limbs) -> u64 {
        let (inputs, answer) = (self.shape.lens().sum::<u64>(), self.shape.whole_len());
        let words = match &limbs.runs {
            LimbRuns::Sums { .. } => 2 * (inputs + if inputs == answer { 0 } else { answer }),
            // An input's limbs and their residues, and then the answer's residues and its integers.
            LimbRuns::Products { primes, .. } => 3 * inputs + (primes.len() as u64 + 2) * answer,
        };
        words.saturating_mul(limbs.count).div_ceil(answer)
    }

    pub fn may_give_fractions(&self) -> bool {
        self.bound.denominator.is_some()
    }

    /// Refuses an answer that is held as residues, or part of one, if they stand for fractions.
    ///
    /// Small integers and the true answer have the same residues. Clearing its denominators leaves both below half the
    /// primes' product, so then they are equal.
    pub fn check_whole(&self, answer: &Integers, meter: &Meter) -> Result<()> {
        let is_in_doubt = self.may_give_fractions() && answer.is_in_residues();
        if is_in_doubt && !answer.all_within(self.bits(), meter)? {
            return Err(fractions(&self.shape.job));
        }
        Ok(())
    }
}

pub fn fractions(job: &Job) -> Error {
    let advice = match takes_floats(job) {
        true => Setting::Floats.to_string(),
        false => "a prime modulus, under which a fraction is a residue. The op takes no floats".into(),
    };
    Error::Invalid(format!("{job} gives fractions on these integers; use {advice}"))
}

/// Checks a series' constant terms, and the counts of subset sums.
fn check_values(shape: &Request, input: IntegerSlice) -> Result<()> {
    let job = &shape.job;
    let (needed, allowed): (_, &[i128]) = match job.task {
        Task::Series(Series::Exp) => ("= 0", &[0]),
        Task::Series(Series::Log) => ("= 1", &[1]),
        Task::Series(Series::Inverse) => ("to be invertible, so 1 or -1", &[1, -1]),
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
        refuse!(
            "{job} needs {InputA}[0] {needed}, but {InputA}[0] is {}{place}",
            shortened(&input.get(start))
        );
    }
    Ok(())
}
