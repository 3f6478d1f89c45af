//! The moduli of a job whose arrays are in blocks, which a caller transforms and multiplies apart.

use std::sync::Arc;

use num_bigint::BigInt;

use super::crt::Crt;
use super::integers::Integers;
use super::job::{ExactJob, shape_of};
use super::method::Storage;
use super::survey::Magnitudes;
use crate::algebra::number::{is_prime, lcm};
use crate::algebra::roots::primes_for_products;
use crate::algebra::{Axis, MAX_ENTRIES, NumberType, Ring, split_into};
use crate::error::refuse;
use crate::memory::AlignedWords;
use crate::plan::method::Runs;
use crate::plan::{Spectral, product_order, too_few_primes};
use crate::progress::Meter;
use crate::{Job, Modulus, Norm, Op, Result, Word};

/// The moduli that keep a job exact when you spread it over machines.
///
/// Cut the arrays into blocks by their high digits. Under each modulus, transform across the blocks, convolve within
/// each, and transform back with [`norm`](Self::norm). Then [`join`](Self::join) the answers, a block at a time.
///
/// ```
/// use kronvolve::{Engine, Job, Moduli, Modulus, Op};
///
/// // Two blocks of two entries, so 2 must have an inverse, or the ring must have room to divide by it.
/// let moduli = Moduli::for_product(Modulus::new(10)?, &Op::Xor, &Op::Xor)?.expect("10 is even");
/// let (engine, wider) = (Engine::new(), moduli.each()[0]);
///
/// let across = Job::transform(Op::Xor, wider).along(&[2, 2], &[0]);
/// let (a, b) = (engine.run::<u32>(&across, &[&[1, 2, 3, 4]])?, engine.run(&across, &[&[5, 6, 7, 8]])?);
/// let product = engine.run(&Job::convolve(Op::Xor, wider).batch(2), &[&a, &b])?;
/// let back = Job::inverse_transform(Op::Xor, wider).along(&[2, 2], &[0]).norm(moduli.norm());
/// assert_eq!(moduli.join(&[&engine.run(&back, &[&product])?])?.to_numbers::<u32>()?, [0, 8, 2, 0]);
/// # Ok::<(), kronvolve::Error>(())
/// ```
#[derive(Debug)]
pub struct Moduli {
    each: Vec<Modulus>,
    joining: Joining,
}

#[derive(Debug)]
enum Joining {
    /// The one modulus is this many times the job's, and so is its answer.
    Divide(u64),
    /// The primes give a product of integers, which is then reduced.
    Reduce(Crt, Modulus),
    /// The primes give the integers themselves.
    Integers(Arc<Crt>, Box<ExactJob>),
}

/// Upper bounds on the absolute values of an input, for [`Moduli::for_integers`].
///
/// A line is the entries that a job combines: a row of a batch, or all of a plain array.
#[derive(Clone, Debug)]
pub struct InputBounds {
    /// On their sum over any line.
    pub sum: BigInt,
    /// On any of them.
    pub largest: BigInt,
    /// On the first of any line.
    pub constant: BigInt,
}

impl Moduli {
    /// For one convolution of residues, or `None` if their own modulus serves.
    ///
    /// `across` has the digits that are transformed across blocks, and `within` those of the product in a block. Each
    /// is one digit or a list. Where the choice is primes, the inputs must be fully reduced first. Transform any `or`,
    /// `and`, `max`, `min` and matrix digits beforehand, under the job's own modulus, and leave them out here.
    ///
    /// A single multiple of the modulus serves a power too.
    pub fn for_product(modulus: Modulus, across: &Op, within: &Op) -> Result<Option<Self>> {
        if modulus == Modulus::NONE {
            refuse!("the moduli of a product of integers depend on their sizes; use `Moduli::for_integers`");
        }
        let (across, within) = (digits(across)?, digits(within)?);
        if across.iter().chain(&within).any(Axis::may_be_singular) || across.iter().any(Axis::truncates) {
            refuse!("a product across blocks takes no matrix, and takes `trunc` only within them");
        }
        let spectral = Spectral::new(Ring::new(modulus.get()), &across);
        let (order, divisor) = (spectral.order(), spectral.divisor());
        // A caller's transform takes a longer root only under a prime.
        let has_root =
            order <= 2 || u64::try_from(modulus.get()).is_ok_and(is_prime) && spectral.has_transform();
        if has_root && divisor == 1 {
            return Ok(None);
        }
        if has_root && let Ok(wider) = Modulus::of_value(spectral.lifted().ring().modulus) {
            return Ok(Some(Self { each: vec![wider], joining: Joining::Divide(divisor) }));
        }

        let pairs = |axis: &Axis| if axis.is_left_alone() { 1 } else { axis.len() };
        let terms = across.iter().chain(&within).map(pairs).fold(1, u64::saturating_mul).min(MAX_ENTRIES);
        // One more bit is for the sign, and one keeps the product clear of the ends of the primes' range.
        let primes = |order| primes_for_products(order, 4 * terms, modulus.get());
        let fastest = within.iter().fold(order, |order, axis| lcm(order, product_order(axis.root_order())));
        let primes = primes(fastest).or_else(|| primes(order)).ok_or_else(|| too_few_primes(order))?;
        let (each, crt) = (as_moduli(&primes)?, Crt::new(primes, &Meter::silent())?);
        Ok(Some(Self { each, joining: Joining::Reduce(crt, modulus) }))
    }

    /// For a job without a modulus, on inputs of these lengths and sizes. It is `None` for a transform in which every
    /// value on the way fits `i64`.
    ///
    /// They are primes under which the digits of `across` have a transform, and they serve the whole job.
    pub fn for_integers(
        job: &Job,
        lens: &[u64],
        across: &Op,
        inputs: &[InputBounds],
    ) -> Result<Option<Self>> {
        if job.modulus != Modulus::NONE || job.takes_counts() || inputs.len() != lens.len() {
            refuse!("{job}: give a job without a modulus, other than subset sums, and bounds for each input");
        }
        let shape = shape_of(job, lens)?;
        let inputs: Vec<Magnitudes> = inputs
            .iter()
            .map(|it| {
                Magnitudes::from_bounds(job, [&it.sum, &it.largest, &it.constant].map(BigInt::magnitude))
            })
            .collect();
        let root_order = digits(across)?.iter().map(Axis::root_order).fold(2, lcm);
        let meter = &Meter::silent();
        let exact = ExactJob::surveyed(shape, &inputs, meter)?;
        let Runs::UnderPrimes(primes) = exact.method(Storage::Blocks { root_order }, |_| Ok(()), meter)?.runs
        else {
            return Ok(None);
        };
        let (each, crt) = (as_moduli(&primes)?, Crt::new(primes.to_vec(), meter)?);
        Ok(Some(Self { each, joining: Joining::Integers(Arc::new(crt), Box::new(exact)) }))
    }

    /// The moduli.
    pub fn each(&self) -> &[Modulus] {
        &self.each
    }

    /// That of a product's transform back. Where it doesn't divide, [`join`](Self::join) does.
    pub fn norm(&self) -> Norm {
        if matches!(self.joining, Joining::Divide(_)) { Norm::Forward } else { Norm::Backward }
    }

    /// The job's answer, or any part of it, from that under each modulus in turn.
    pub fn join<W: Word>(&self, answers: &[&[W]]) -> Result<Integers> {
        let len = answers.first().map_or(0, |answer| answer.len());
        if answers.len() != self.each.len() || answers.iter().any(|answer| answer.len() != len) {
            refuse!(
                "joining takes an answer under each of the {} moduli, all of one length",
                self.each.len()
            );
        }
        // Primes have one word.
        let residue = |word: &W| (*word).into() as u32;
        match &self.joining {
            Joining::Divide(divisor) => words_of(len, |index| answers[0][index].into() >> divisor.ilog2()),
            Joining::Reduce(crt, modulus) => {
                let reduce = crt.reducer(modulus.get());
                words_of(len, |index| reduce(&mut answers.iter().map(|answer| residue(&answer[index]))))
            }
            Joining::Integers(crt, exact) => {
                let mut planes = AlignedWords::zeroed(answers.len() * len)?;
                planes
                    .iter_mut()
                    .zip(answers.iter().copied().flatten())
                    .for_each(|(to, word)| *to = residue(word));
                let answer = Integers::from_residues(planes, crt.clone());
                exact.check_whole(&answer, &Meter::silent()).map(|()| answer)
            }
        }
    }
}

fn digits(op: &Op) -> Result<Vec<Axis>> {
    let axes: Vec<Axis> = op.parts().iter().map(Op::axis).collect::<Result<_>>()?;
    if axes.iter().map(Axis::len).fold(1, u64::saturating_mul) > MAX_ENTRIES {
        refuse!("`{op}` has more entries than any job");
    }
    Ok(axes)
}

fn as_moduli(primes: &[u64]) -> Result<Vec<Modulus>> {
    primes.iter().map(|&prime| Modulus::new(prime)).collect()
}

fn words_of(len: usize, entry: impl Fn(usize) -> u64) -> Result<Integers> {
    let mut words = AlignedWords::zeroed(2 * len)?;
    for (index, words) in words.chunks_exact_mut(2).enumerate() {
        split_into(words, entry(index));
    }
    Ok(Integers::from_words(NumberType::U64, words, len))
}
