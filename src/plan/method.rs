//! The runs that a job takes, and how their results make its answer.
//!
//! A job on residues or floats is one run. For a job on integers, `exact/` chooses a [`Method`] from their sizes.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use super::job::Job;
use super::request::Request;
use crate::algebra::NumberType;
use crate::{Error, Modulus};

/// A job on entries of one type, which one plan carries out.
#[derive(Clone, Debug)]
pub struct Run<'a> {
    pub job: Cow<'a, Job>,
    pub number: NumberType,
    /// The result has yet to be divided by 2 to this power, which must leave no remainder.
    pub shift: u32,
}

impl<'a> Run<'a> {
    /// The job as it stands.
    pub fn of(job: &'a Job, number: NumberType) -> Self {
        Self { job: Cow::Borrowed(job), number, shift: 0 }
    }

    /// A job on integers, on their residues in words of this width.
    pub fn modulo(job: &Job, modulus: Modulus, width: u64) -> Self {
        Self { job: Cow::Owned(job.modulo(modulus)), number: NumberType::unsigned(width), shift: 0 }
    }

    /// A job on integers, under a prime of one word.
    pub fn under_prime(job: &Job, prime: u64) -> Self {
        Self::modulo(job, Modulus::new(prime).expect("a prime is not 0"), 1)
    }
}

/// How a job on integers finds its answer.
#[derive(Clone, Debug)]
pub struct Method {
    /// Every entry of the answer is smaller than 2 to this power.
    pub bits: f64,
    pub runs: Runs,
    /// The bytes of RAM that the call holds besides those of the run at hand, such as the other runs' results.
    pub bytes_beside: u64,
}

#[derive(Clone, Debug)]
pub enum Runs {
    /// One run in wrapping words, straight from the caller's inputs to the caller's result.
    Direct(Run<'static>),
    /// One run in wrapping words, on copies in RAM. Its result is checked and converted.
    InCopies(Run<'static>),
    /// A run under each of these primes. The Chinese remainder theorem joins their results.
    UnderPrimes(Arc<[u64]>),
    /// Runs on copies in RAM, in which each entry is cut into limbs.
    ByLimbs(Limbs),
}

impl Runs {
    /// Into how many parts they cut a call's progress, if their results take a last part to join. They then give all
    /// of the answer, even if only its top is wanted.
    pub fn parts_before_joining(&self) -> Option<usize> {
        match self {
            Self::Direct(_) | Self::InCopies(_) => None,
            Self::UnderPrimes(primes) => Some(primes.len()),
            Self::ByLimbs(limbs) => Some(limbs.run_count()),
        }
    }
}

/// How integers are cut, and what runs on their limbs. Its job has those as a last dimension, which it leaves alone.
#[derive(Clone, Debug)]
pub struct Limbs {
    /// The bits in a limb of an input.
    pub bits: u32,
    /// The limbs in an entry of the answer.
    pub count: u64,
    pub runs: LimbRuns,
}

#[derive(Clone, Debug)]
pub enum LimbRuns {
    /// One run in wrapping words. The joined integers have yet to be divided by 2 to the power `shift`.
    Sums { run: Run<'static>, shift: u32 },
    /// Under each prime: an NTT along the limbs, the job, and the inverse NTT.
    Products { job: Job, primes: Arc<[u64]> },
}

impl Limbs {
    /// The NTTs of both inputs count as one.
    pub fn run_count(&self) -> usize {
        match &self.runs {
            LimbRuns::Sums { .. } => 1,
            LimbRuns::Products { primes, .. } => 3 * primes.len(),
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "the answer has at most {} bits and a sign, so the job runs ", self.bits)?;
        let bits = |run: &Run| 32 * run.number.width();
        match &self.runs {
            Runs::Direct(run) => write!(out, "once, in wrapping words of {} bits", bits(run)),
            Runs::InCopies(run) if run.job.is_in_semiring() => {
                write!(out, "once, on copies in {}", run.number)
            }
            Runs::InCopies(run) => write!(out, "once, on copies in wrapping words of {} bits", bits(run)),
            Runs::UnderPrimes(primes) => write!(out, "as below under each of {} primes", primes.len()),
            Runs::ByLimbs(Limbs { bits, count, runs: LimbRuns::Sums { .. } }) => {
                write!(out, "once, on {count} limbs of {bits} bits for each entry")
            }
            Runs::ByLimbs(Limbs { bits, count, runs: LimbRuns::Products { primes, .. } }) => write!(
                out,
                "under each of {} primes, between NTTs along {count} limbs of {bits} bits, of which the first is below",
                primes.len()
            ),
        }
    }
}

/// The refusal of a job whose integers may have this many bits.
pub fn too_large(request: &Request, bits: f64, why: fmt::Arguments) -> Error {
    let (job, len) = (&request.job, request.whole_len());
    let remedy = match job.top {
        _ if job.is_in_semiring() => "floats",
        Some(_) => "a modulus, and take the whole result",
        None => "a modulus",
    };
    Error::TooLarge(format!("{job} may give {len} integers of up to {bits} bits, {why}; use {remedy}"))
}
