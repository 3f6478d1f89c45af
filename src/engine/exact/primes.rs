//! Integers from their residues under several primes.

use std::sync::Arc;

use super::words::given_up;
use crate::engine::execute::Execution;
use crate::exact::{Crt, ExactJob, IntegerSlice, Reducer};
use crate::memory::AlignedWords;
use crate::progress::Meter;
use crate::{Integers, Modulus, Result};

impl Execution<'_> {
    /// The answer's residues, and the number of primes. Each prime is one part of the call's progress, and
    /// [joining](Self::joining) them is the last.
    pub(super) fn under_primes(
        &mut self,
        exact: &ExactJob,
        inputs: &[IntegerSlice],
    ) -> Result<(Integers, usize)> {
        let (len, meter) = (exact.shape.output_len(), self.meter());
        let words_a_prime = len + inputs.iter().map(|&input| Reducer::words_a_prime(input)).sum::<u64>();
        let held = |primes: u64| primes.saturating_mul(4 * words_a_prime).saturating_add(Crt::bytes(primes));
        // Even finding the primes would take long for a bound that is far too large.
        self.admit(exact, held(exact.fewest_primes()))?;
        let primes = exact.primes(&meter)?;
        let (count, held) = (primes.len(), held(primes.len() as u64));
        self.admit(exact, held)?;
        // Each plan counts its own result.
        let beside = held - 4 * len + inputs.iter().map(|input| input.bytes()).sum::<u64>();

        // Every prime's plan is much like the first's, so a refusal comes before anything large is held.
        self.plan_within(exact, &exact.job.modulo(Modulus::new(primes[0])?), 1, beside)?;

        let crt = Arc::new(Crt::new(primes, &meter)?);
        let reducers =
            inputs.iter().map(|&input| Reducer::new(input, &crt, &meter)).collect::<Result<Vec<_>>>()?;
        let mut copies =
            inputs.iter().map(|input| AlignedWords::zeroed(input.len())).collect::<Result<Vec<_>>>()?;
        let mut planes = AlignedWords::zeroed(count * len as usize)?;
        for (place, plane) in planes.chunks_mut(len as usize).enumerate() {
            let job = exact.job.modulo(Modulus::new(crt.primes()[place])?);
            for ((reducer, input), copy) in reducers.iter().zip(inputs).zip(&mut copies) {
                // Counts are exponents, and the bound keeps them far below a word.
                if exact.job.takes_counts() { input.wrap_into(1, copy) } else { reducer.fill(place, copy) }
            }
            self.part(place, count + 1, |mut part| {
                let plan = part.plan_within(exact, &job, 1, beside)?;
                part.fill_output(plan, given_up(&mut copies), plane)
            })?;
        }
        Ok((Integers::from_residues(planes, crt), count))
    }

    /// The last part of a call that has run under so many primes.
    pub(super) fn joining<T>(&mut self, primes: usize, join: impl FnOnce(&Meter) -> Result<T>) -> Result<T> {
        self.part(primes, primes + 1, |part| {
            let meter = part.meter();
            join(&meter).inspect(|_| meter.finish())
        })
    }
}
