//! Finds a job's integers by runs on their limbs. `exact/by_limbs.rs` has the method.

use super::copies::{Originals, given_up};
use super::execute::{Arrays, Execution};
use super::in_memory::{Inputs, Output};
use crate::algebra::NumberType;
use crate::exact::{Crt, ExactJob, IntegerSlice, LimbArray, Reducer, cut, fractions, join};
use crate::memory::{self, AlignedWords};
use crate::plan::method::{LimbRuns, Limbs, Run};
use crate::progress::Meter;
use crate::{Integers, Job, Modulus, Op, Order, Result};

impl Execution<'_> {
    /// All of the answer, even if only its top is wanted.
    pub(super) async fn in_limbs(
        &mut self,
        exact: &ExactJob,
        limbs: &Limbs,
        inputs: Originals<'_>,
    ) -> Result<Integers> {
        match &limbs.runs {
            LimbRuns::Sums { run, shift } => {
                let (bits, count) = (limbs.bits, limbs.count as usize);
                let (mut words, len) =
                    (cut(inputs[0], bits, count, &self.meter())?, exact.shape.whole_len() as usize);
                let mut apart =
                    (len != inputs[0].len()).then(|| AlignedWords::zeroed(2 * count * len)).transpose()?;
                let output = apart.as_deref_mut().map_or(Output::InPlace, Output::Given);
                let mut arrays = Inputs::given_up::<u32>(&mut words, None).to(output);
                self.part(0, 1, async |part| arrays.run(part, run).await).await?;
                let words = apart.unwrap_or(words);
                let answer = LimbArray { words, count, bits, shift: *shift };
                if answer.is_whole() {
                    Ok(Integers::from_limbs(answer))
                } else {
                    Err(fractions(&exact.shape.job))
                }
            }
            LimbRuns::Products { job, primes } => {
                self.multiply_limbs(exact, limbs, job, primes, inputs).await
            }
        }
    }

    async fn multiply_limbs(
        &mut self,
        exact: &ExactJob,
        limbs: &Limbs,
        job: &Job,
        primes: &[u64],
        inputs: Originals<'_>,
    ) -> Result<Integers> {
        let (count, meter, runs) = (limbs.count as usize, self.meter(), limbs.run_count());
        let (crt, plane_len) = (Crt::new(primes.to_vec(), &meter)?, count * exact.shape.whole_len() as usize);
        let cut_input = |(&input, bits): (&IntegerSlice, f64)| {
            let own_count = ((bits / f64::from(limbs.bits)).ceil() as usize).max(1);
            cut(input, limbs.bits, own_count, &meter).map(|words| (words, own_count))
        };
        let factors: Vec<_> = inputs.iter().zip(exact.input_bits).map(cut_input).collect::<Result<_>>()?;
        let mut copies: Vec<_> = inputs
            .iter()
            .map(|input| AlignedWords::in_huge_pages(count * input.len()))
            .collect::<Result<_>>()?;
        let mut planes = AlignedWords::in_huge_pages(primes.len() * plane_len)?;

        for (place, (plane, &prime)) in planes.chunks_exact_mut(plane_len).zip(primes).enumerate() {
            // Any order of the spectrum will do, and this one costs least.
            let ntt = |direction: fn(Op, Modulus) -> Job| {
                let job = direction(Op::Add(limbs.count), Modulus::NONE).order(Order::Reversed).batch(count);
                Run::under_prime(&job, prime)
            };
            let first_run = place * runs / primes.len();
            for ((words, own_count), copy) in factors.iter().zip(&mut copies) {
                fill_rows(copy, count, words, *own_count, &crt, place, &meter)?;
            }
            let forward = async |part: &mut Execution<'_>| {
                for (input, copy) in copies.iter_mut().enumerate() {
                    let one =
                        async |part: &mut Execution<'_>| in_place(part, &ntt(Job::transform), copy).await;
                    part.part(input, inputs.len(), one).await?;
                }
                Ok(())
            };
            self.part(first_run, runs, forward).await?;
            let product = async |part: &mut Execution<'_>| {
                given_up(&mut copies).to(Output::Given(plane)).run(part, &Run::under_prime(job, prime)).await
            };
            self.part(first_run + 1, runs, product).await?;
            let backward =
                async |part: &mut Execution<'_>| in_place(part, &ntt(Job::inverse_transform), plane).await;
            self.part(first_run + 2, runs, backward).await?;
        }
        drop((factors, copies));

        let (mut answer, mut places) = (memory::with_room(plane_len / count)?, vec![0; count]);
        for first in (0..plane_len).step_by(count) {
            meter.poll()?;
            crt.small_integers(&planes[first..], plane_len, &mut places);
            answer.push(join(places.iter().copied(), limbs.bits));
        }
        Ok(Integers::from_big(answer))
    }
}

async fn in_place(execution: &mut Execution<'_>, run: &Run<'_>, words: &mut [u32]) -> Result<()> {
    Inputs::given_up(words, None).to(Output::InPlace).run(execution, run).await
}

/// Starts each row of `row_len` with the residues of one entry's `count` limbs under a prime, and zeroes the rest.
fn fill_rows(
    rows: &mut [u32],
    row_len: usize,
    limbs: &[u32],
    count: usize,
    crt: &Crt,
    place: usize,
    meter: &Meter,
) -> Result<()> {
    for (row, own) in rows.chunks_exact_mut(row_len).zip(limbs.chunks_exact(2 * count)) {
        Reducer::new(IntegerSlice::Words(NumberType::I64, own), crt, meter)?.fill(place, &mut row[..count]);
        row[count..].fill(0);
    }
    meter.poll()
}
