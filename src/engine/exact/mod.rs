//! Jobs on integers, as one job in wrapping words or as one under each of several primes.

mod files;
mod primes;
mod slices;
mod words;

use super::Engine;
use super::execute::Execution;
use crate::error::refuse;
use crate::exact::{ExactJob, IntegerSlice};
use crate::progress::Meter;
use crate::{Integer, Integers, Job, Modulus, Number, Result};

/// From this many entries, an input is worth surveying on all threads.
const SHARED_SURVEY: usize = 1 << 20;

impl Engine {
    /// Runs a job with [`Modulus::NONE`] on integers of any type, and gives its answer however large that is.
    ///
    /// The inputs bound the answer. While that bound fits 64 bits, most jobs run once in wrapping words. Otherwise a
    /// job runs once for each 30 bits of it, and holds a word for each. A bound too large for memory is refused at once.
    ///
    /// ```
    /// use kronvolve::{BigInt, Engine, Job, Modulus, Op};
    ///
    /// let product = Engine::new().run_exact(&Job::convolve(Op::Poly, Modulus::NONE), &[&[2i64], &[1 << 62]])?;
    /// assert_eq!(product.get(0), Some(BigInt::from(1u64 << 63)));
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn run_exact<I: Integer>(&self, job: &Job, inputs: &[&[I]]) -> Result<Integers> {
        let slices: Vec<IntegerSlice> = inputs.iter().map(|input| I::sliced(input)).collect();
        self.timed(|stats| {
            let mut execution = Execution::new(self, stats);
            execution.integers(&self.exact_job(job, &slices, &execution.meter())?, &slices)
        })
    }

    /// As [`run_exact`](Engine::run_exact) on what files held, in A's own memory if it can. `explain` is told the plan.
    #[doc(hidden)]
    pub fn run_exact_overwriting(
        &self,
        job: &Job,
        mut inputs: Vec<Integers>,
        explain: Option<&dyn Fn(String)>,
    ) -> Result<Integers> {
        self.timed(|stats| {
            let mut execution = Execution::new(self, stats);
            let exact = self.exact_job(job, &slices_of(&inputs), &execution.meter())?;
            let mut words: Vec<_> = inputs.iter_mut().filter_map(Integers::words_mut).collect();
            let direct = exact.cheapest_words().filter(|&(_, width)| {
                words.len() == job.inputs() && words.iter().all(|(number, _)| number.width() == width)
            });
            let in_place = direct.filter(|_| exact.shape.check_in_place().is_ok());
            if let Some(explain) = explain {
                explain(execution.explain(&exact)?);
            }
            let Some((in_words, width)) = in_place else {
                return execution.integers(&exact, &slices_of(&inputs));
            };
            let b = (words.len() > 1).then(|| words.remove(1).1);
            execution.words_in_place(&exact, &in_words, width, words[0].1, b)?;
            Ok(exact.label(inputs.swap_remove(0)))
        })
    }

    /// Checks a job's inputs, and bounds its answer.
    pub(super) fn exact_job<'a>(
        &self,
        job: &'a Job,
        inputs: &[IntegerSlice],
        meter: &Meter,
    ) -> Result<ExactJob<'a>> {
        if job.modulus != Modulus::NONE {
            refuse!("{job} has the modulus {}, and an exact answer needs `Modulus::NONE`", job.modulus);
        }
        let threads = &self.shared.cpu.threads;
        if threads.count == 1 || inputs.iter().all(|input| input.len() < SHARED_SURVEY) {
            return ExactJob::new(job, inputs, 1, meter);
        }
        let mut exact = None;
        threads.run(|threads| exact = Some(ExactJob::new(job, inputs, threads, meter)));
        exact.expect("the work has run")
    }
}

fn slices_of(inputs: &[Integers]) -> Vec<IntegerSlice<'_>> {
    inputs.iter().map(|input| input.slice().expect("a file's integers are not held as residues")).collect()
}

impl Execution<'_> {
    /// The answer, by the cheapest method. It works in copies of the inputs.
    pub(in crate::engine) fn integers(
        &mut self,
        exact: &ExactJob,
        inputs: &[IntegerSlice],
    ) -> Result<Integers> {
        self.integers_then(exact, inputs, |answer, _| Ok(exact.label(answer)))
    }

    /// The same in a type that it may not fit.
    pub(in crate::engine) fn numbers<N: Number>(
        &mut self,
        exact: &ExactJob,
        inputs: &[IntegerSlice],
    ) -> Result<Vec<N>> {
        self.integers_then(exact, inputs, |answer, meter| answer.as_numbers(meter))
    }

    /// Gives the answer to `finish`. If it is held as residues, that is still part of the job, and can be cancelled.
    fn integers_then<T>(
        &mut self,
        exact: &ExactJob,
        inputs: &[IntegerSlice],
        finish: impl FnOnce(Integers, &Meter) -> Result<T>,
    ) -> Result<T> {
        match exact.cheapest_words() {
            Some((job, width)) => finish(self.in_copied_words(exact, &job, width, inputs)?, &Meter::silent()),
            None => {
                let (answer, primes) = self.under_primes(exact, inputs)?;
                self.joining(primes, |meter| {
                    exact.check_whole(&answer, meter).and_then(|()| finish(answer, meter))
                })
            }
        }
    }

    fn explain(&mut self, exact: &ExactJob) -> Result<String> {
        let (how, job, width) = match exact.cheapest_words() {
            Some((job, width)) => (format!("once, in wrapping words of {} bits", 32 * width), job, width),
            None => {
                self.admit(exact, 4 * exact.fewest_primes().saturating_mul(exact.shape.output_len()))?;
                let primes = exact.primes(&self.meter())?;
                (
                    format!("under each of {} primes", primes.len()),
                    exact.job.modulo(Modulus::new(primes[0])?),
                    1,
                )
            }
        };
        let plan = self.plan_within(exact, &job, width, 0)?;
        Ok(format!(
            "{} has an answer of at most {} bits and a sign, so it runs {how}:\n{plan}",
            exact.job,
            exact.bits()
        ))
    }
}
