//! Finds a job's integers by runs on copies of its inputs, which are in other words or reduced by a prime.

use std::borrow::Cow;
use std::sync::Arc;

use super::execute::{Arrays, Execution};
use super::in_memory::{Inputs, Output};
use super::plans::Question;
use crate::algebra::NumberType;
use crate::exact::{Crt, ExactJob, IntegerSlice, Reducer, SemiringJob, convert_keeping_infinities};
use crate::memory::AlignedWords;
use crate::plan::method::{Method, Run, Runs};
use crate::plan::per_input::PerInput;
use crate::plan::place::Place;
use crate::{Integers, Result};

pub(super) type Originals<'a> = PerInput<IntegerSlice<'a>>;

impl Execution<'_> {
    /// The answer in wrapping words, or as residues that have yet to be joined. Residues hold all of the result, even
    /// if only its top is wanted.
    pub async fn in_copies(
        &mut self,
        exact: &ExactJob,
        method: &Method,
        inputs: Originals<'_>,
    ) -> Result<Integers> {
        // The plan of each run counts its copies and its own result.
        let mut bytes_beside = inputs.iter().map(|input| input.bytes()).sum();
        bytes_beside += match &method.runs {
            Runs::UnderPrimes(primes) => {
                exact.residue_bytes(&inputs, primes.len() as u64) - 4 * exact.shape.whole_len()
            }
            Runs::ByLimbs(limbs) => 4 * exact.limb_words(limbs) * exact.shape.whole_len(),
            Runs::Direct(_) | Runs::InCopies(_) => 0,
        };
        let method = Method { bytes_beside, ..method.clone() };
        let mut execution = Execution { method: Some(&method), ..self.reborrow() };
        match &method.runs {
            Runs::Direct(run) | Runs::InCopies(run) => execution.in_other_words(exact, run, inputs).await,
            Runs::UnderPrimes(primes) => execution.in_residues(exact, primes, inputs).await,
            Runs::ByLimbs(limbs) => execution.in_limbs(exact, limbs, inputs).await,
        }
    }

    /// The result of a job in a semiring, in another type than that of its inputs. Each of its values fits theirs.
    pub async fn in_other_type(
        &mut self,
        job: &SemiringJob,
        other: NumberType,
        inputs: Originals<'_>,
    ) -> Result<AlignedWords> {
        let run = Run { job: Cow::Owned(job.shape.job.clone()), number: other, shift: 0 };
        let output_bytes = 4 * job.shape.width() * job.shape.output_len();
        let bytes_beside = output_bytes + inputs.iter().map(|input| input.bytes()).sum::<u64>();
        let method = Method { bits: job.bits(), runs: Runs::InCopies(run.clone()), bytes_beside };
        let execution = &mut Execution { method: Some(&method), ..self.reborrow() };

        let mut copies = execution.room_for_copies(&run, inputs)?;
        for (input, copy) in inputs.iter().zip(&mut copies) {
            let IntegerSlice::Words(number, words) = *input else { unreachable!("a semiring takes words") };
            convert_keeping_infinities(other, copy, number, words);
        }
        let mut result = AlignedWords::zeroed((job.shape.output_len() * other.width()) as usize)?;
        given_up(&mut copies).to(Output::Given(&mut result)).run(execution, &run).await?;
        job.check_fits(other, &result).map(|()| result)
    }

    async fn in_other_words(
        &mut self,
        exact: &ExactJob,
        run: &Run<'_>,
        inputs: Originals<'_>,
    ) -> Result<Integers> {
        let (width, len) = (run.number.width(), exact.shape.output_len());
        let len_apart = if exact.shape.fits_in_place() { 0 } else { len };
        self.engine.admit(exact, 4 * width * (exact.shape.lens().sum::<u64>() + len_apart))?;
        let mut copies = self.room_for_copies(run, inputs)?;
        inputs.iter().zip(&mut copies).for_each(|(input, copy)| input.wrap_into(width, copy));
        let words = if exact.shape.fits_in_place() {
            given_up(&mut copies).to(Output::InPlace).run(self, run).await?;
            copies.swap_remove(0)
        } else {
            let mut result = AlignedWords::zeroed((len * width) as usize)?;
            given_up(&mut copies).to(Output::Given(&mut result)).run(self, run).await?;
            result
        };
        Ok(Integers::from_words(NumberType::signed(width), words, len as usize))
    }

    async fn in_residues(
        &mut self,
        exact: &ExactJob,
        primes: &[u64],
        inputs: Originals<'_>,
    ) -> Result<Integers> {
        let (job, len, meter) =
            (&exact.shape.job.without_top(), exact.shape.whole_len() as usize, self.meter());
        // Every prime's plan is much like the first's.
        let mut copies = self.room_for_copies(&Run::under_prime(job, primes[0]), inputs)?;
        let crt = Arc::new(Crt::new(primes.to_vec(), &meter)?);
        let reducers =
            inputs.iter().map(|&input| Reducer::new(input, &crt, &meter)).collect::<Result<Vec<_>>>()?;
        let mut planes = AlignedWords::zeroed(primes.len() * len)?;
        let fill_plane = async |part: &mut Execution<'_>, run: &Run<'_>, place: usize| {
            for ((reducer, input), copy) in reducers.iter().zip(&*inputs).zip(&mut copies) {
                // Counts are exponents, and the bound keeps them far below a word.
                if job.takes_counts() { input.wrap_into(1, copy) } else { reducer.fill(place, copy) }
            }
            given_up(&mut copies).to(Output::Given(&mut planes[place * len..][..len])).run(part, run).await
        };
        self.under_primes(job, primes, fill_plane).await?;
        Ok(Integers::from_residues(planes, crt))
    }

    /// Plans the run first, so that a refusal comes before anything large is held.
    fn room_for_copies(&mut self, run: &Run, inputs: Originals) -> Result<Vec<AlignedWords>> {
        let (lens, number) = (inputs.map(|input| input.len() as u64), run.number);
        self.plan(Question { job: &run.job, lens: &lens, number, count_bits: 0, place: Place::Memory })?;
        lens.iter().map(|len| AlignedWords::zeroed((len * number.width()) as usize)).collect()
    }
}

pub(super) fn given_up(copies: &mut [AlignedWords]) -> Inputs<'_> {
    let (a, others) = copies.split_at_mut(1);
    Inputs::given_up::<u32>(&mut a[0], others.first_mut().map(|b| &mut **b))
}
