//! Integers from their residues under several primes.

use std::sync::Arc;

use super::words::given_up;
use crate::engine::execute::Execution;
use crate::exact::{Crt, ExactJob, IntegerSlice, Reducer};
use crate::memory::AlignedWords;
use crate::{Integers, Modulus, Result};

impl Execution<'_> {
    pub(super) fn under_primes(&mut self, exact: &ExactJob, inputs: &[IntegerSlice]) -> Result<Integers> {
        let len = exact.shape.output_len();
        let words_a_prime = len + inputs.iter().map(|&input| Reducer::words_a_prime(input)).sum::<u64>();
        let held = |primes: u64| primes.saturating_mul(4 * words_a_prime).saturating_add(Crt::bytes(primes));
        // Even finding the primes would take long for a bound that is far too large.
        self.admit(exact, held(exact.fewest_primes()))?;
        let primes = exact.primes()?;
        let (count, held) = (primes.len(), held(primes.len() as u64));
        self.admit(exact, held)?;
        // Each plan counts its own result.
        let beside = held - 4 * len + inputs.iter().map(|input| input.bytes()).sum::<u64>();

        // Every prime's plan is much like the first's, so a refusal comes before anything large is held.
        self.plan_within(exact, &exact.job.modulo(Modulus::new(primes[0])?), 1, beside)?;

        let crt = Arc::new(Crt::new(primes));
        let reducers: Vec<Reducer> = inputs.iter().map(|&input| Reducer::new(input, &crt)).collect();
        let mut copies =
            inputs.iter().map(|input| AlignedWords::zeroed(input.len())).collect::<Result<Vec<_>>>()?;
        let mut planes = AlignedWords::zeroed(count * len as usize)?;
        for (place, plane) in planes.chunks_mut(len as usize).enumerate() {
            let plan =
                self.plan_within(exact, &exact.job.modulo(Modulus::new(crt.primes()[place])?), 1, beside)?;
            for ((reducer, input), copy) in reducers.iter().zip(inputs).zip(&mut copies) {
                // Counts are exponents, and the bound keeps them far below a word.
                if exact.job.takes_counts() { input.wrap_into(1, copy) } else { reducer.fill(place, copy) }
            }
            self.part(place, count, |part| part.fill_output(plan, given_up(&mut copies), plane))?;
        }
        let answer = Integers::from_residues(planes, crt);
        exact.check_whole(&answer).map(|()| answer)
    }
}
