//! Chooses between wrapping words, limbs and primes. No other code makes that choice.

use super::bound::gain;
use super::job::{ExactJob, shape_of};
use super::size::Size;
use crate::algebra::roots::primes_with_root;
use crate::algebra::{Axis, NumberType};
use crate::plan::job::{Job, Task};
use crate::plan::method::{Method, Run, Runs};
use crate::plan::request::Request;
use crate::progress::Meter;
use crate::{Modulus, Norm, Order, Result};

/// The widths of wrapping words, the cheaper first.
const WIDTHS: [u64; 2] = [1, 2];

/// Where a call's integers are, and where its answer goes. That limits the runs that can work on them directly.
#[derive(Clone, Copy)]
pub enum Storage {
    /// Slices of this type, and a new array of it.
    NewArray(NumberType),
    /// The same with the caller's own output, which a refusal must leave as it was.
    GivenOutput(NumberType),
    /// The same in place, where a refusal must leave A as it was.
    InPlace(NumberType),
    /// RAM, where the answer may be held in any way. If the inputs may be overwritten, this is their type.
    AnySize(Option<NumberType>),
    /// Files, which can be read as words of any width.
    Files,
    /// Resident arrays of this type.
    #[cfg_attr(not(feature = "gpu"), allow(dead_code))]
    Gpu(NumberType),
    /// Blocks that the caller transforms itself, with a root of unity of this order.
    Blocks { root_order: u64 },
}

impl ExactJob {
    /// The cheapest method. `admit` may refuse a number of primes, or of words for each entry. It is asked before the
    /// primes are sought, too, since that would take long for a bound that is far too large.
    pub fn method(
        &self,
        storage: Storage,
        mut admit: impl FnMut(u64) -> Result<()>,
        meter: &Meter,
    ) -> Result<Method> {
        let can_copy = !matches!(storage, Storage::Files | Storage::Blocks { .. });
        let runs = if let Some(run) = self.direct_run(storage) {
            Runs::Direct(run)
        } else if let Some(run) = self.in_narrowest_words().filter(|_| can_copy) {
            Runs::InCopies(run)
        } else if can_copy
            && let Some(limbs) = self.by_limbs(meter)?
            && admit(self.limb_words(&limbs)).is_ok()
        {
            Runs::ByLimbs(limbs)
        } else {
            admit(self.fewest_primes())?;
            let root_order = if let Storage::Blocks { root_order } = storage { root_order } else { 2 };
            let primes = self.primes(root_order, meter)?;
            admit(primes.len() as u64)?;
            Runs::UnderPrimes(primes.into())
        };
        Ok(Method { bits: self.bits(), runs, bytes_beside: 0 })
    }

    /// The run that gives the answer straight from the caller's arrays, if there is one.
    pub fn direct_run(&self, storage: Storage) -> Option<Run<'static>> {
        let signed_width = |number: NumberType| number.is_signed_integer().then(|| number.width());
        match storage {
            Storage::NewArray(number) => self.in_words(signed_width(number)?),
            // A shift finds fractions only after the result has been written.
            Storage::GivenOutput(number) => self.in_words(signed_width(number)?).filter(|run| run.shift == 0),
            Storage::InPlace(number) => {
                let can_be_undone = self.shape.job.conventions.order == Order::Natural;
                self.in_words(signed_width(number)?).filter(|run| run.shift == 0 || can_be_undone)
            }
            Storage::AnySize(number) => {
                let width = signed_width(number?)?;
                self.in_narrowest_words()
                    .filter(|run| run.number.width() == width && self.shape.fits_in_place())
            }
            Storage::Files => self.in_one_trip(&WIDTHS),
            Storage::Gpu(number) => {
                let width = signed_width(number)?;
                self.in_words(width).or_else(|| self.in_one_trip(&[width]))
            }
            // The caller goes on in `i64` with exact jobs, so every value on the way must fit, and not just the answer.
            Storage::Blocks { .. } => {
                let is_transform = matches!(self.shape.job.task, Task::Transform { .. });
                let only_sums = is_transform && !self.shape.axes.iter().any(Axis::may_be_singular);
                (only_sums && self.sum_of_a.bits() < 64.0).then(|| wrapping_run(&self.shape, 2))
            }
        }
    }

    fn in_narrowest_words(&self) -> Option<Run<'static>> {
        WIDTHS.into_iter().find_map(|width| self.in_words(width))
    }

    /// The job in wrapping words of this width, if they hold its answer and primes would be no faster.
    fn in_words(&self, width: u64) -> Option<Run<'static>> {
        let (Request { job, axes, .. }, shift) = (&*self.shape, self.shift());
        let is_one_way = matches!(job.task, Task::Transform { .. }) && shift == 0;
        let gain = if is_one_way { 1 } else { gain(axes) };
        let fits = (self.bound.largest * Size::of(gain as f64)).bits() < 32.0 * width as f64;
        // A shift finds fractions only if it sees every entry.
        let finds_fractions = shift > 0 && job.top.is_none();
        let needs_primes = self.root_order() > 2 || (self.may_give_fractions() && !finds_fractions);
        (fits && !needs_primes).then(|| Run { shift, ..wrapping_run(&self.shape, width) })
    }

    /// For arrays that are expensive to go through again: a run that needs no shift, even if it is a slow one.
    fn in_one_trip(&self, widths: &[u64]) -> Option<Run<'static>> {
        if self.may_give_fractions() {
            return None;
        }
        widths.iter().find_map(|&width| self.in_words(width)).or_else(|| {
            let &width = widths.iter().find(|&&width| self.bits() < 32.0 * width as f64)?;
            Some(Run::modulo(&self.shape.job, Modulus::of_words(width), width))
        })
    }

    /// An `xor` transform that divides is one that doesn't, and then a division by 2 to this power.
    fn shift(&self) -> u32 {
        let Request { job, axes, .. } = &*self.shape;
        let only_xor = || axes.iter().all(|axis| axis.wraps() || axis.is_left_alone());
        if job.divides() && only_xor() { gain(axes).ilog2() } else { 0 }
    }
}

/// The run to plan before any value is known. Integers are taken to fit their own words.
pub fn likely_run<'a>(job: &'a Job, number: NumberType, lens: &[u64]) -> Result<Run<'a>> {
    Ok(match job.is_on_integers(number) {
        true => wrapping_run(&*shape_of(job, lens)?, number.width()),
        false => Run::of(job, number),
    })
}

/// What a job comes to in wrapping words, if they hold everything. A transform leaves out its division.
pub(super) fn wrapping_run(Request { job, axes, .. }: &Request, width: u64) -> Run<'static> {
    let mut run = Run::modulo(job, Modulus::of_words(width), width);
    let has_matrix = axes.iter().any(Axis::may_be_singular);
    let in_words = run.job.to_mut();
    if let Task::Transform { inverse, .. } = &mut in_words.task {
        *inverse &= !has_matrix;
        in_words.conventions.norm = if *inverse { Norm::Forward } else { Norm::Backward };
    } else if has_matrix {
        // Only a prime can invert it.
        let prime = primes_with_root(2).next().expect("there are primes");
        return Run { number: run.number, ..Run::under_prime(job, prime) };
    } else if axes.iter().any(|axis| axis.root_order() > 2) {
        // The methods for a missing root take residues.
        return run;
    }
    in_words.modulus = Modulus::NONE;
    Run { number: NumberType::signed(width), ..run }
}
